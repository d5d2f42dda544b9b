// Makes deltas, and applies them with both appliers.
import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runOnArt } from './art.js';
import { compileJar, dex, RUNTIME_JAR } from './compile.js';
import { fixturePath, once, scratch } from './files.js';
import { execute, ROOT } from './machine.js';
import { diff, patch } from './product.js';

const applier = once(() => compileJar(fixturePath('delta'), { classpath: [RUNTIME_JAR] }));
const applierDex = once(async () => dex(await applier()));

export const digestOf = (file) => hash('sha256', readFileSync(file));

/** Each job is the three paths of `Delta.apply`. Gives a line for each. `shell` runs before the JVM. */
export async function applyInJava(isDex, jobs, shell = '') {
  const { status, stdout, stderr } = isDex
    ? await runOnArt([join(ROOT, 'data/methodhook-runtime.dex'), await applierDex()], 'Apply', ...jobs.flat())
    : await execute('sh', [
        '-c',
        `${shell} exec java -Xverify:all -Xmx64m "$@"`,
        '-',
        '-cp',
        `${RUNTIME_JAR}:${await applier()}`,
        'Apply',
        ...jobs.flat(),
      ]);
  if (status !== 0) throw new Error(`the applier ended with ${status}\n${stderr}`);
  return stdout.trim().split('\n');
}

/** Takes paths or bytes. Gives the result of diff with the two paths, once patch has given the new file. */
export async function deltaOf(old, next) {
  const [base, input] = [old, next].map((each) => (typeof each === 'string' ? each : scratch('file', each)));
  const made = await diff({ base, input, output: scratch('delta') });
  const { output } = await patch({ base, delta: made.output, output: scratch('new') });
  if (digestOf(output) !== digestOf(input)) throw new Error('patch gave another file');
  return { ...made, base, input };
}

/** Makes a damaged delta pass its checksum, so that the damage reaches the decoder. */
export function withValidCheck(bytes) {
  if (bytes.length > 16) hash('sha256', bytes.subarray(16), 'buffer').copy(bytes, 12, 0, 4);
  return bytes;
}
