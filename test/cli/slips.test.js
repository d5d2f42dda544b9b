// Small slips that would otherwise pass unnoticed, or stop a run for no reason.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { java, onBackEnds, program } from '../tools/back-ends.js';
import { compileJar, javac } from '../tools/compile.js';
import { folderWith, scratch } from '../tools/files.js';
import { codesOf, faultOf, hook, loadRules, SAMPLE_JAR } from '../tools/product.js';

const RULE = 'r { exactClass = org.example.Greeter, methods = greet, type = log }';
const warningsOf = async (...args) => codesOf((await hook(...args)).warnings);

test('an output that ends in a slash is a folder', async () => {
  const folder = join(folderWith(), 'out');
  await hook(SAMPLE_JAR, RULE, { output: `${folder}/` });
  expect(readdirSync(folder)).toEqual([expect.stringMatching(/^sample.*\.jar$/)]);
});

test("the Finder's files do not keep an output folder from being replaced, and a user's do", async () => {
  const input = await javac({ 'A.java': 'class A { void f() {} }' });
  const again = (output) => hook(input, 'r { exactClass = A, methods = f, type = log }', { output });
  const { output } = await again(scratch('out'));
  writeFileSync(join(output, '.DS_Store'), '');
  expect((await again(output)).hooked).toHaveLength(1);
  writeFileSync(join(output, 'notes.txt'), '');
  expect((await faultOf(again(output))).message).toContain('notes.txt');
});

test('two rules of one name are a warning', async () => {
  const other = 'r { exactClass = org.example.Main, methods = main, type = log }';
  expect(await warningsOf(SAMPLE_JAR, `${RULE}\n${other}`)).toEqual(['same-name']);
  expect(await warningsOf(SAMPLE_JAR, '', { config: [RULE, other].map((text) => scratch('a.conf', text)) })).toEqual([
    'same-name',
  ]);
  expect(await warningsOf(SAMPLE_JAR, `${RULE}\nr.priority = 1`)).toEqual([]);
});

test.each([
  [`/* why */\n${RULE}`, /#|\/\//],
  ['r { exactClass = A, methods = f, after = H.end }', /\bend\b/],
])('%s leads to what is meant', async (text, hint) => {
  expect((await faultOf(() => loadRules(scratch('hook.conf', text)))).hint).toMatch(hint);
});

test('a mapping of no class is a warning, and one with CR for line ends is read', async () => {
  expect(await warningsOf(SAMPLE_JAR, RULE, { mapping: scratch('mapping.txt', '') })).toEqual(['mapping']);
  const mapping = scratch('mapping.txt', '# compiler: R8\rshop.Host -> org.example.Greeter:\r');
  expect(await warningsOf(SAMPLE_JAR, RULE.replace('org.example.Greeter', 'shop.Host'), { mapping })).toEqual([]);
});

test('trace on a program for the JVM is a warning', async () => {
  expect(await warningsOf(SAMPLE_JAR, RULE.replace('log', 'trace'))).toEqual(['no-trace']);
});

const hooks = (text) => ({
  'K.java': `public class K { public static void begin(String a, String b, String c) { System.out.println("${text}"); } }`,
});
const app = program({
  ...hooks('old'),
  'Main.java': 'public class Main { public static void main(String[] args) { Math.abs(-3); } }',
});

test('log on calls names the caller', async () => {
  const { output } = await hook(await app.jar(), 'r { exactClass = Main, calls = java.lang.Math.abs, type = log }');
  expect((await java(output, 'Main')).stderr).toMatch(/Main\.main.* calls .*Math\.abs.*-3/);
});

onBackEnds('a hook class that the input has too', (backEnd) => {
  test('is a warning where the two differ', async () => {
    const rules = 'r { exactClass = Main, methods = main, begin = K.begin }';
    const given = async (text) => ({ hooks: [await backEnd.build(await compileJar(hooks(text)))] });
    expect(await warningsOf(await app.on(backEnd), rules, await given('new'))).toEqual(['stale-hook']);
    expect(await warningsOf(await app.on(backEnd), rules, await given('old'))).toEqual([]);
  });
});
