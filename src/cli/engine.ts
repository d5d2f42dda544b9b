// Tunes Node for one short run. Only the command line may do this: the library shares its process with others.
// Each way stays only while `npm run bench -- tuning` shows 5% of time or 10% of memory for it.
import { readdirSync, stat } from 'node:fs';
import { getPriority, setPriority } from 'node:os';
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { avoidEngineFault } from '../pipeline/engine-fault.js';

/** With its defaults, V8 spends more time on optimising the weavers than they take to run. */
const V8_FLAGS = [
  '--max-inlined-bytecode-size=60',
  '--max-inlined-bytecode-size-cumulative=200',
  '--no-turbo-loop-peeling',
];
/** Weaving drops nearly all that it makes. */
const FOR_SHORT_LIVES = ['--no-parallel-scavenge'];
/** A few classes that stay decoded would make V8 allocate all later ones as long-lived. What a mapping yields does stay. */
const WITHOUT_MAPPING = ['--no-allocation-site-pretenuring'];
/** Comparing keeps nearly all. */
const FOR_LONG_LIVES = ['--semi-space-growth-factor=16', '--heap-growing-percent=400'];
/** V8 complains on standard error about a flag that it does not know, so only measured versions get them. */
const MEASURED_V8 = /^1[1-4]\./;
const HELPER_NICENESS = 5;
const LOWEST_PRIORITY = 19;

const LONG_LIVED_COMMANDS = ['compare', 'hotfix', 'plugin'];
/** Both halves. V8 would let it grow to twice as much, and from Node 24 on to eight times. */
const YOUNG_BYTES = 16 << 20;
const WATCH_MILLISECONDS = 20;

export function setEngineFlags(command: string, hasMapping: boolean): void {
  // Any flag voids the code cache of Node's own modules, so the largest has to be loaded first.
  if (/^[a-z]/.test(command)) process.getBuiltinModule('node:crypto');
  avoidEngineFault();
  if (!MEASURED_V8.test(process.versions.v8)) return;
  const keepsMost = LONG_LIVED_COMMANDS.includes(command);
  const forWeaving = hasMapping ? FOR_SHORT_LIVES : [...FOR_SHORT_LIVES, ...WITHOUT_MAPPING];
  setFlagsFromString([...V8_FLAGS, ...(keepsMost ? FOR_LONG_LIVES : forWeaving)].join(' '));
  if (command === 'instrument') limitYoungGeneration();
}

/** Its limit is fixed before a script runs, but its rate of growth is not. Each new worker sets that back. */
function limitYoungGeneration(): void {
  setInterval(() => {
    const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space');
    if (young && young.space_size >= YOUNG_BYTES) setFlagsFromString('--semi-space-growth-factor=1');
  }, WATCH_MILLISECONDS).unref();
  // The code cache has to be written under the flags that the next run starts with.
  process.once('exit', () => setFlagsFromString('--semi-space-growth-factor=2'));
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
