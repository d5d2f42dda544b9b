// Fixes that change more than the code of methods: static initialisers, fields, overrides, and objects that exist.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { onBackEnds } from '../tools/back-ends.js';
import { compileJar, KOTLIN, kotlinc } from '../tools/compile.js';
import { fixture, once } from '../tools/files.js';
import { drive, PATCHABLE, release, versionsOf } from '../tools/fixes.js';

const javaPair = (text) => Promise.all(versionsOf(text).map((each) => compileJar({ 'Main.java': each })));
const [structure, existing] = ['structure', 'existing'].map((name) =>
  once(() => javaPair(fixture(`hotfix/${name}/Main.java`))),
);

const KOTLIN_APP = `@file:JvmName("Main")
  enum class State { FAILED, IDLE, BUSY }
  fun label(state: State) = when (state) { [[||State.FAILED -> "failed";]] State.IDLE -> "idle"; else -> "busy" }
  fun numbers() = sequence { yield(1); yield([[2||3]]) }
  [[||private val MARKS = arrayOf("!", "?")]]
  object Prices { val tea = String(charArrayOf('2')); [[||private val cake = tea + "0";]] fun show() = tea[[|| + cake + MARKS[1] ]] }
  class Cart { [[||private val names = mutableListOf<String>();]] fun add(name: String) = [[1||names.run { add(name); size + 1 }]] }
  fun main(args: Array<String>) {
    for (state in State.values()) System.out.println(label(state))
    for (number in numbers()) System.out.println(number)
    System.out.println(Prices.show() + Cart().add("tea"))
  }`;
const kotlinPair = once(() => Promise.all(versionsOf(KOTLIN_APP).map((text) => kotlinc({ 'Main.kt': text }))));

/** Each class has fields that stay, come, go or change, and that use those before them. */
const VALUES = [
  'N',
  'P + N',
  'twice(P) - N',
  'P > N ? P : N',
  'sum(new int[] {N, P, 0})',
  '(int) (P * 3L + N)',
  'String.valueOf(P).length() + N',
];
const fields = fc.array(
  fc.record({
    value: fc.constantFrom(...VALUES),
    fate: fc.constantFrom('stays', 'stays', 'comes', 'goes', 'changes'),
    number: fc.nat(3),
    inLoop: fc.boolean(),
  }),
  { minLength: 2, maxLength: 6 },
);

function classWith(name, list) {
  let previous = 'twice(1)';
  const lines = list.map(({ value, fate, number, inLoop }, index) => {
    const made = value
      .replaceAll('P', previous)
      .replaceAll('N', fate === 'changes' ? `[[${number}||${number + 1}]]` : number);
    const line = inLoop
      ? `static int f${index}; static { int sum = 0; for (int at = 0; at < 3; at++) sum += ${made}; f${index} = sum; }`
      : `static int f${index} = ${made};`;
    if (fate === 'comes') return [`[[||${line}]]`, `[[|| + " " + f${index}]]`];
    if (fate === 'goes') return [`[[${line}||]]`, `[[ + " " + f${index}||]]`];
    previous = `f${index}`;
    return [line, ` + " " + f${index}`];
  });
  return `static class ${name} { ${lines.map(([line]) => line).join('\n')} static String show() { return ""${lines.map(([, use]) => use).join('')}; } }`;
}

const generatedPair = once(() => {
  const classes = fc.sample(fields, { seed: 24, numRuns: 60 }).map((list, index) => classWith(`C${index}`, list));
  return javaPair(`public class Main {
    static int twice(int value) { return 2 * value; }
    static int sum(int[] values) { return values[0] + values[1] + values[2]; }
    ${classes.join('\n')}
    public static void main(String[] args) { ${classes.map((_, index) => `System.out.println(C${index}.show());`).join('\n')} }
  }`);
});

onBackEnds('a fix', (backEnd) => {
  async function fixOf(jars, classpath = []) {
    const [old, next] = await Promise.all(jars.map(async (jar) => ({ input: await backEnd.build(jar) })));
    const others = await Promise.all(classpath.map((jar) => backEnd.build(jar)));
    const { released, fixTo } = await release(old, PATCHABLE, { classpath });
    const fix = await fixTo(next, { classpath });
    const [before, after] = await Promise.all([old, next].map(({ input }) => backEnd.run([input, ...others], 'Main')));
    const run = (...steps) =>
      drive(backEnd, [released, ...others], ...steps.map((step) => step.replace('apply', `apply=${fix.output}`)));
    return { ...fix, before, after, run };
  }

  test('of fields, initialisers and overrides does what the new build does', async () => {
    const { run, before, after } = await fixOf(await structure());
    expect(after).not.toEqual(before);
    expect(await run('apply', 'run')).toEqual(after);
    // The released initialiser has run by then, and no part of it runs again.
    expect(await run('run', 'apply', 'run')).toEqual([...before, ...after.slice(1)]);
  });

  test('reaches the listeners and the objects that exist, each with its own code', async () => {
    const { run, warnings } = await fixOf(await existing());
    expect(await run('run', 'apply', 'run')).toEqual([
      'saves the text',
      'accepts',
      'declines',
      'refunds in full',
      '[tea] -1[tea, cake] 0',
    ]);
    expect(warnings).toMatchObject([
      { code: 'existing-state', message: expect.stringMatching(/^Main.register\(\)->void: a lambda/) },
    ]);
  });

  test('of generated static initialisers does what the new build does', async () => {
    const { run, before, after } = await fixOf(await generatedPair());
    expect(after.filter((line, index) => line !== before[index]).length).toBeGreaterThan(40);
    expect(await run('run', 'apply', 'run')).toEqual([...before, ...after]);
  });

  test('carries a branch of when, a sequence, and properties in Kotlin', async () => {
    const { run, before, after } = await fixOf(await kotlinPair(), [KOTLIN[2.4]('kotlin-stdlib.jar')]);
    expect(after).toEqual(['failed', 'idle', 'busy', '1', '3', '220?2']);
    expect(await run('run', 'apply', 'run')).toEqual([...before, ...after]);
  });
});
