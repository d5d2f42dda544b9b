// type = record and type = cover, read back with view.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { debianTest, JVM, onBackEnds, program } from '../tools/back-ends.js';
import { BUILDS, keepMain } from '../tools/builds.js';
import { KOTLIN, kotlinc } from '../tools/compile.js';
import { folderWith, once, scratch } from '../tools/files.js';
import { execute } from '../tools/machine.js';
import { codesOf, faultOf, hook, namesOf, view } from '../tools/product.js';
import { RECORD, record, recorded, sampleRecording } from '../tools/recordings.js';

const FIB_CALLS = { 2: 3, 3: 5, 10: 177, 15: 1973, 24: 150_049 };
const SMALL = { flags: ['-Dmethodhook.record.megabytes=1'] };
const callsOf = ({ methods }) => Object.fromEntries(methods.map(({ method, calls }) => [method.split('(')[0], calls]));

onBackEnds('a recording', (backEnd) => {
  const app = once(async () => (await recorded.hook(backEnd, RECORD)).output);
  const run = async (scenario, options) => record(backEnd, await app(), ['Main', scenario], options);

  test('counts the calls of all threads exactly, and names what never ran', async () => {
    const file = scratch('methodhook.rec');
    expect(await backEnd.run(await app(), `-Djava.io.tmpdir=${dirname(file)}`, 'Main', 'work')).toEqual(['meant']);
    const result = await view({ input: file });
    expect(callsOf(result)).toEqual({ fib: 8 * FIB_CALLS[15] + FIB_CALLS[2], fail: 1, größe: 1 });
    expect(namesOf(result.neverRan)).toEqual(['Main.deep(int)->int', 'Main.die()->void', 'Main.unused()->void']);
    expect(result.threads.filter((name) => /^worker \d$/.test(name))).toHaveLength(8);
    expect(result).toMatchObject({ droppedEvents: 0, unfinishedCalls: 0, warnings: [] });
    const [fib, fail, outer] = ['fib', 'fail', 'größe'].map((name) =>
      result.methods.find(({ method }) => method.startsWith(name)),
    );
    expect([fib.threw, fail.threw]).toEqual([0, 1]);
    // All the time under the outermost call of fib is in fib.
    expect(fib.totalNanos).toBe(fib.selfNanos);
    expect(outer.selfNanos).toBeLessThan(outer.totalNanos);
  });

  test('goes on after a stack overflow', async () => {
    const { file, stdout, status } = await run('overflow');
    expect([status, stdout.trim()]).toEqual([0, 'overflow']);
    const calls = callsOf(await view({ input: file }));
    expect(calls.fib).toBe(FIB_CALLS[3]);
    expect(calls.deep).toBeGreaterThan(100);
  });

  test('keeps the newest events within its size, and counts the others', async () => {
    const { file } = await run('flood', SMALL);
    const trace = scratch('trace.json');
    const result = await view({ input: file, output: trace });
    expect(statSync(file).size).toBe(1 << 20);
    expect([callsOf(result).größe, ...codesOf(result.warnings)]).toEqual([1, 'dropped-events']);
    // Only the ends of the calls that were open at the oldest event have no start.
    const lone = 2 * (FIB_CALLS[24] + FIB_CALLS[2] + 1) - result.droppedEvents - 2 * (callsOf(result).fib + 1);
    expect(lone).toBeGreaterThan(0);
    expect(lone).toBeLessThanOrEqual(24);
    expect(JSON.parse(readFileSync(trace)).traceEvents.at(-1).name).toBe('Main.größe()->void');
  });

  test('reuses the blocks of threads that have ended', async () => {
    const result = await view({ input: (await run('short threads', SMALL)).file });
    expect(callsOf(result).größe).toBe(1);
    expect(2 * callsOf(result).fib + result.droppedEvents).toBe(2 * (300 + FIB_CALLS[2]));
  });

  test('loses nothing when the process dies, and survives the next start', async () => {
    const { file, status } = await run('die');
    await run('interrupted', { file });
    const result = await view({ input: join(dirname(file), 'methodhook-previous.rec') });
    expect([status, callsOf(result), result.unfinishedCalls]).toEqual([3, { fib: FIB_CALLS[10], die: 1 }, 1]);
  });

  test('starts in an interrupted thread, which stays interrupted', async () => {
    const { file, stdout } = await run('interrupted');
    expect([stdout.trim(), callsOf(await view({ input: file }))]).toEqual(['55 true', { fib: FIB_CALLS[10] }]);
  });

  test('of a second process gets its own file', async () => {
    const folder = folderWith();
    const [file, a, b] = ['methodhook.rec', 'a', 'b'].map((name) => join(folder, name));
    const runs = await Promise.all(
      [
        [a, b],
        [b, a],
      ].map(async (args) => record(backEnd, await app(), ['Main', ...args], { file })),
    );
    expect(runs).toMatchObject([
      { status: 0, stderr: '' },
      { status: 0, stderr: '' },
    ]);
    for (const input of [file, join(folder, 'methodhook-2.rec')])
      expect(callsOf(await view({ input }))).toEqual({ fib: FIB_CALLS[3] });
  });

  test('that cannot be written costs one line on standard error', async () => {
    const { status, stdout, stderr } = await run('work', { file: join(scratch('file', ''), 'methodhook.rec') });
    expect([status, stdout.trim()]).toEqual([0, 'meant']);
    expect(stderr.trim()).toMatch(/^methodhook: cannot record to .*$/);
  });

  test('is shared by a hooked library and a hooked app, and can cover or record calls', async () => {
    const library = program({
      'Lib.java': 'public class Lib { static int twice(int n) { return Math.abs(n) * 2; } static void idle() {} }',
    });
    const main = program(
      { 'Main.java': 'public class Main { public static void main(String[] a) { Lib.twice(Lib.twice(1)); } }' },
      async () => ({ classpath: [await library.jar()] }),
    );
    const outputs = [
      (
        await library.hook(
          backEnd,
          'a { type = record, calls = java.lang.Math.abs }\nb { type = cover, class = Lib, methods = "*" }',
        )
      ).output,
      (
        await main.hook(
          backEnd,
          'a { type = record, class = Main, methods = main }\nb { type = record, class = "*", methods = "*" }',
        )
      ).output,
    ];
    const result = await view({ input: (await record(backEnd, outputs, ['Main'])).file });
    expect([callsOf(result), namesOf(result.neverRan), result.hookedMethods]).toEqual([
      { main: 1, abs: 2 },
      ['Lib.idle()->void'],
      4,
    ]);
  });
});

const kotlinApp = once(() =>
  kotlinc({
    'Main.kt': `package app
  class Cart { internal fun add(item: String, count: Int = 1) = println("$count $item"); fun clear() = println("none") }
  fun main(args: Array<String>) { val cart = Cart(); cart.add("a"); cart.add("b", 2); if (args.size > 5) cart.clear() }`,
  }),
);

debianTest.each(['R8 9, minSdk 21', 'R8 9, class files'])(
  'names are those of the Kotlin source (%s)',
  async (build) => {
    const keep = `${keepMain('app.MainKt')}\n-keep,allowobfuscation class app.Cart { *; }`;
    const { input, mapping, backEnd } = await BUILDS[build](
      [await kotlinApp(), KOTLIN[2.4]('kotlin-stdlib.jar')],
      keep,
    );
    const { output } = await hook(input, 'r { type = record, exactClass = app.Cart, methods = "*" }', { mapping });
    const { methods, neverRan } = await view({ input: (await record(backEnd, output, ['app.MainKt'])).file });
    expect(methods).toMatchObject([{ class: 'app.Cart', method: 'add(String,int)->void', calls: 2 }]);
    expect(namesOf(neverRan)).toEqual(['app.Cart.clear()->void']);
  },
);

debianTest('a file that may not grow leaves the app running', async () => {
  const [{ output }, file] = [await recorded.hook(JVM, RECORD), scratch('methodhook.rec')];
  const args = [
    '-c',
    'ulimit -f 2048; exec "$@"',
    '-',
    'java',
    `-Dmethodhook.record=${file}`,
    '-cp',
    output,
    'Main',
    'work',
  ];
  const { status, stdout, stderr } = await execute('bash', args);
  expect([status, stdout.trim(), existsSync(file)]).toEqual([0, 'meant', true]);
  expect(stderr).toContain('cannot record');
});

test('the trace has each call inside its caller', async () => {
  const output = scratch('trace.json');
  const { methods } = await view({ input: await sampleRecording(), output });
  const events = JSON.parse(readFileSync(output)).traceEvents;
  const calls = events.filter(({ ph }) => ph === 'X');
  expect(calls).toHaveLength(methods.reduce((sum, each) => sum + each.calls, 0));
  expect(events.filter(({ name }) => name === 'thread_name')).toHaveLength(9);
  const [inner, outer] = calls.slice(-2);
  expect([inner.name, outer.name, inner.tid]).toEqual(['Main.fib(int)->int', 'Main.größe()->void', outer.tid]);
  expect(inner.ts >= outer.ts && inner.dur <= outer.dur).toBe(true);
});

test('a cut-off recording shows what it has, and other files are refused', async () => {
  const bytes = readFileSync(await sampleRecording());
  const result = await view({ input: scratch('cut.rec', bytes.subarray(0, 20_003)) });
  expect(codesOf(result.warnings)).toEqual(['cut-off']);
  expect(callsOf(result).fib).toBeGreaterThan(100);
  expect((await faultOf(view({ input: scratch('a.rec', 'PK') }))).code).toBe('not-a-recording');
  expect((await faultOf(view({ input: scratch('a.rec', Buffer.from(bytes).fill(2, 8, 9)) }))).code).toBe('unsupported');
});
