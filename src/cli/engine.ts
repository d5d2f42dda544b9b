// Tunes Node for one short run. Only the command line may do this: the library shares its process with others.
import { readdirSync, stat } from 'node:fs';
import { getPriority, setPriority } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { avoidEngineFault } from '../pipeline/engine-fault.js';

/** With its defaults, V8 spends more time on optimising the weavers than they take to run. */
const V8_FLAGS = [
  '--max-inlined-bytecode-size=60',
  '--max-inlined-bytecode-size-cumulative=200',
  '--no-turbo-loop-peeling',
];
/** Weaving drops nearly all that it makes. */
const FOR_SHORT_LIVES = [
  '--no-parallel-scavenge',
  // A few classes that stay decoded would make V8 allocate all later ones as long-lived.
  '--no-allocation-site-pretenuring',
];
/** Comparing keeps nearly all. */
const FOR_LONG_LIVES = ['--semi-space-growth-factor=16', '--heap-growing-percent=400'];
/** V8 complains on standard error about a flag that it does not know, so only measured versions get them. */
const MEASURED_V8 = /^1[1-4]\./;
const HELPER_NICENESS = 5;
const LOWEST_PRIORITY = 19;

export function setEngineFlags(command: string): void {
  avoidEngineFault();
  const forHeap = ['compare', 'hotfix', 'plugin'].includes(command) ? FOR_LONG_LIVES : FOR_SHORT_LIVES;
  if (MEASURED_V8.test(process.versions.v8)) setFlagsFromString([...V8_FLAGS, ...forHeap].join(' '));
}

/** Eight threads compile and compress, and on two cores they would crowd out the one that all of them wait for. */
export function favourMainThread(): void {
  if (process.platform !== 'linux') return;
  // The first asynchronous call starts the threads of Node's pool.
  stat('.', () => {});
  try {
    const priority = Math.min(LOWEST_PRIORITY, getPriority() + HELPER_NICENESS);
    for (const thread of readdirSync('/proc/self/task').map(Number))
      if (thread !== process.pid) setPriority(thread, priority);
  } catch {
    // A sandbox may forbid it, and the run is then only slower.
  }
}
