// Recordings that a real program has made.
import { JVM, program } from './back-ends.js';
import { fixturePath, once, scratch } from './files.js';

export const recorded = program(fixturePath('recording'));
export const RECORD = 'r { type = record, class = Main, methods = [fib, fail, größe, unused, deep, die] }';

export async function record(backEnd, artifacts, args, { file = scratch('methodhook.rec'), flags = [] } = {}) {
  return { file, ...(await backEnd.start(artifacts, `-Dmethodhook.record=${file}`, ...flags, ...args)) };
}

export const sampleRecording = once(
  async () => (await record(JVM, (await recorded.hook(JVM, RECORD)).output, ['Main', 'work'])).file,
);
