// What the app does with a fix: checks, switching, and restarts.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ART, debianTest, onBackEnds } from '../tools/back-ends.js';
import { compileJar, RUNTIME_JAR } from '../tools/compile.js';
import { folderWith, once, scratch } from '../tools/files.js';
import { drive, PATCHABLE, release } from '../tools/fixes.js';
import { keystore } from '../tools/keys.js';
import { ROOT } from '../tools/machine.js';
import { faultOf } from '../tools/product.js';

const sourceOf = (a, b) => `public class Main {
  static String a() { return "${a}"; }
  static String b() { return new StringBuilder("${b}").toString().trim(); }
  public static void main(String[] args) { System.out.println(a() + " " + b()); }
}`;
const jars = once(() =>
  Promise.all(
    [
      ['a0', 'b0'],
      ['a1', 'b0'],
      ['a0', 'b2'],
    ].map((texts) => compileJar({ 'Main.java': sourceOf(...texts) })),
  ),
);
const PRESET = readFileSync(join(ROOT, 'configs/recipes/patchable.conf'), 'utf8').replace(
  'packageId = "org.example"',
  'class = Main',
);
const ecKey = once(async () => ({ ...(await keystore({ algorithm: 'EC' })).options, sign: undefined }));

const RACE = (value) => `import java.io.File; import methodhook.HotFix;
public class Main {
  static volatile boolean stops;
  static int first() { return ${value}; }
  static int second() { return ${value}; }
  public static void main(String[] args) throws Exception {
    Thread[] threads = new Thread[3];
    for (int index = 0; index < threads.length; index++) {
      threads[index] = new Thread(() -> {
        // Once a thread has seen one method fixed, it must see the other one fixed.
        for (boolean last = false; !last; ) {
          last = stops;
          if (first() > second() || second() > first()) System.out.println("in part");
          if (last) System.out.println(first());
        }
      });
      threads[index].start();
    }
    HotFix.apply(new File(args[0]));
    stops = true;
    for (Thread each : threads) each.join();
  }
}`;

async function fixesOn(backEnd) {
  const [old, ...later] = await Promise.all((await jars()).map(async (jar) => ({ input: await backEnd.build(jar) })));
  const { released, fixTo } = await release(old, PRESET);
  const [one, two] = await Promise.all(later.map((next, index) => fixTo(next, { sequence: index + 1 })));
  return { old, later, released, fixTo, one: one.output, two: two.output };
}

onBackEnds('a hot fix', (backEnd) => {
  const fixes = once(() => fixesOn(backEnd));

  test('takes the place of an earlier one, and an older one is refused', async () => {
    const { released, one, two } = await fixes();
    const steps = [`apply=${one}`, `apply=${one}`, 'run', `apply=${two}`, 'run', `apply=${one}`, 'run', 'sequence'];
    expect(await drive(backEnd, released, ...steps, 'revert', 'sequence')).toEqual([
      'a1 b0',
      'a0 b2',
      'refused has the sequence 1, and fix 2 is active',
      'a0 b2',
      'sequence 2',
      'sequence 0',
    ]);
  });

  test('is refused with any byte changed, or cut off anywhere', async () => {
    const { released, one } = await fixes();
    const bytes = readFileSync(one);
    const places = [
      ...Array(20).keys(),
      ...Array.from({ length: 40 }, (_, n) => Math.floor(((n + 1) * (bytes.length - 1)) / 40)),
    ];
    const damaged = places.flatMap((at) => [Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1), bytes.subarray(0, at)]);
    const lines = await drive(backEnd, released, ...damaged.map((each) => `apply=${scratch('f', each)}`), 'run');
    expect(lines).toEqual([...damaged.map(() => expect.stringMatching(/^refused is /)), 'a0 b0']);
  });

  test('is for one key and one build', async () => {
    const { old, later, released, fixTo, one } = await fixes();
    const [otherKey, otherBuild] = [await release(old, PATCHABLE, await ecKey()), await release(later[1])];
    const signedWithEc = (await otherKey.fixTo(later[0], await ecKey())).output;
    expect(
      await drive(
        backEnd,
        released,
        `apply=${signedWithEc}`,
        `apply=${(await otherBuild.fixTo(later[0])).output}`,
        'run',
      ),
    ).toEqual([
      'refused is damaged, or not signed with the key that this app trusts',
      'refused is a fix for another build',
      'a0 b0',
    ]);
    expect((await drive(backEnd, otherKey.released, `apply=${one}`, `apply=${signedWithEc}`, 'run'))[1]).toBe('a1 b0');
    expect((await faultOf(fixTo(later[0], await ecKey()))).code).toBe('untrusted-key');
  });

  test('is kept over restarts, until three in a row have crashed', async () => {
    const { released, one } = await fixes();
    const folder = folderWith();
    const start = async (...steps) => (await drive(backEnd, released, `start=${folder}`, ...steps, 'run')).join();
    expect(await start(`apply=${one}`)).toBe('a1 b0');
    const printed = [];
    for (const steps of [[], [], ['started'], [], [], [], []]) printed.push(await start(...steps));
    expect(printed).toEqual([...Array(6).fill('a1 b0'), 'a0 b0']);
    expect(existsSync(join(folder, 'kept.hotfix'))).toBe(false);
  });

  test('switches all methods at once while other threads run them', async () => {
    const [old, next] = await Promise.all(
      [0, 1].map(async (value) => ({
        input: await backEnd.build(await compileJar({ 'Main.java': RACE(value) }, { classpath: [RUNTIME_JAR] })),
      })),
    );
    const { released, fixTo } = await release(old);
    expect(await backEnd.run(released, 'Main', (await fixTo(next)).output)).toEqual(['1', '1', '1']);
  });

  test('still runs the other rules on its methods and calls', async () => {
    const { old, later } = await fixes();
    const hooks = await compileJar({
      'K.java': `public class K { public static void end(Object result) { System.out.println("end " + result); }
        public static String trim(String text) { return text + "!"; } }`,
    });
    const { released, fixTo } = await release(
      old,
      `${PATCHABLE}\nend { class = Main, methods = b, priority = 1, end { hook = K.end, args = [result] } }
      call { class = Main, methods = b, priority = 2, calls = "java.lang.String.trim", replaceWith = K.trim }`,
      { hooks: [await backEnd.build(hooks)] },
    );
    const { output, methods } = await fixTo(later[1]);
    expect(methods).toEqual(['Main.b()->String']);
    expect(await drive(backEnd, released, `apply=${output}`, 'run')).toEqual(['end b2!', 'a0 b2!']);
  });
});

debianTest('before API 26, a fix is loaded from a file', async () => {
  const { released, one } = await fixesOn(ART);
  expect(await drive(ART, released, '-Dart.api=25', `apply=${one}`, 'run')).toEqual(['a1 b0']);
});
