// Real libraries, judged by the JVM.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { debianDescribe, JVM, java } from '../tools/back-ends.js';
import { ACTIONS, EVERYTHING, everywhere, hooksJar, PAIR } from '../tools/common-hooks.js';
import { compileJar } from '../tools/compile.js';
import { folderWith, once } from '../tools/files.js';
import { judgeJar } from '../tools/judges.js';
import { debianJars } from '../tools/machine.js';
import { hook, reasonsOf, SAMPLE_JAR, SAMPLE_JAR_CONFIG } from '../tools/product.js';
import { tool } from '../tools/setup.js';

describe('JARs', () => {
  test('the sample runs and prints its hooks', async () => {
    const { output } = await hook(SAMPLE_JAR, readFileSync(SAMPLE_JAR_CONFIG));
    const method = 'org.example.Greeter.greet(String)->String';
    expect(await JVM.run([], '-jar', output)).toEqual([`start ${method}`, `end ${method}`, 'Hello, world']);
  });

  async function runD8(jar) {
    const output = folderWith();
    const { status, stdout } = await java(
      jar,
      'com.android.tools.r8.D8',
      '--lib',
      tool('java-api.jar'),
      '--output',
      output,
      SAMPLE_JAR,
    );
    expect(status).toBe(0);
    return { stdout, dex: readFileSync(join(output, 'classes.dex')) };
  }
  const reference = once(() => runD8(tool('bundletool.jar')));

  test('bundletool.jar with every method hooked writes the same DEX, and begin and end balance', async () => {
    const counter = await compileJar({
      'H.java': `public class H {
        static final Thread MAIN = Thread.currentThread();
        static long begun, ended;
        static { Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println(begun + " " + ended))); }
        public static void begin(String a, String b, String c) { if (Thread.currentThread() == MAIN) begun++; }
        public static void end(String a, String b, String c) { if (Thread.currentThread() == MAIN) ended++; }
      }`,
    });
    const { output, skipped } = await hook(tool('bundletool.jar'), `r { ${EVERYTHING}, ${PAIR} }`, {
      hooks: [counter],
    });
    expect(reasonsOf(skipped).filter((reason) => !/compiler|is abstract|is native/.test(reason))).toEqual([]);
    const { stdout, dex } = await runD8(output);
    expect(dex.equals((await reference()).dex)).toBe(true);
    const [begun, ended] = stdout.trim().split(' ').map(Number);
    expect(begun).toBeGreaterThan(10_000);
    expect(ended).toBe(begun);
    expect(await judgeJar(output)).toBeGreaterThan(13_000);
  });

  test.each(['values', 'around'])('bundletool.jar with %s on every method writes the same DEX', async (kind) => {
    const { output, hooked } = await hook(tool('bundletool.jar'), everywhere(kind), { hooks: [await hooksJar()] });
    expect(hooked.length).toBeGreaterThan(90_000);
    expect((await runD8(output)).dex.equals((await reference()).dex)).toBe(true);
  });
});

debianDescribe('guava.jar', () => {
  const [GUAVA] = debianJars('guava');

  test.each([
    ...Object.keys(ACTIONS).map((kind) => [kind, everywhere(kind)]),
    ['guards', 'r { type = patchable, class = "*", methods = [] }'],
    ['calls', `r { class = "*", calls = "*", ${ACTIONS.values}, ${ACTIONS.around} }`],
  ])('every class verifies with %s', async (_, rules) =>
    expect(await judgeJar((await hook(GUAVA, rules, { hooks: [await hooksJar()] })).output)).toBeGreaterThan(2_000),
  );
});
