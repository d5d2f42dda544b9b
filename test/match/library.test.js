// A rule with `library` is optional in an app without that library, and warns of a version that it does not fit.
import { expect, test } from 'vitest';
import { debianTest, onBackEnds, program } from '../tools/back-ends.js';
import { BUILDS, keepMain } from '../tools/builds.js';
import { compileJar } from '../tools/compile.js';
import { scratch } from '../tools/files.js';
import { codesOf, faultsOf, find, hook } from '../tools/product.js';

const SOURCES = {
  'Main.java': 'public class Main { public static void main(String[] args) { new net.http.Call().run(); } }',
  'net/http/Call.java': 'package net.http; public class Call { public void run() { System.out.println(this); } }',
};
const app = program(SOURCES);
const MAIN = 'main { exactClass = Main, methods = main, type = log }';
const ruleFor = (library, methods) => `r { library = ${library}, class = "**.Call", methods = ${methods}, type = log }`;

onBackEnds('library', (backEnd) => {
  const warningsOf = async (rule) => (await app.hook(backEnd, `${MAIN}\n${rule}`)).warnings;

  test('is quiet where the rule fits in part, and where the app lacks the library', async () => {
    expect(await warningsOf(ruleFor('net.http', '[run, ran]'))).toEqual([]);
    expect(await warningsOf(ruleFor('net.ht', 'start'))).toEqual([]);
  });

  test('names the library whose version is unknown, in instrument and in find', async () => {
    const rule = ruleFor('[other, net]', 'start');
    const warning = { code: 'unknown-version', message: expect.stringMatching(/version of net: .*start/) };
    expect(await warningsOf(rule)).toMatchObject([warning]);
    const input = await backEnd.build(await compileJar(SOURCES));
    expect((await find({ input, config: scratch('hook.conf', rule) })).warnings).toMatchObject([warning]);
  });

  test('says what a run that hooks nothing was looking for', async () => {
    const faults = await faultsOf(app.hook(backEnd, ruleFor('okhttp3', 'start')));
    expect(faults).toMatchObject([{ code: 'nothing-hooked', hint: expect.stringContaining('uses okhttp3') }]);
  });
});

debianTest('after R8 it needs the mapping to tell', async () => {
  const keep = `${keepMain('Main')}\n-keep,allowobfuscation class net.** { *; }`;
  const { input, mapping } = await BUILDS['R8 9, minSdk 21']([await compileJar(SOURCES)], keep);
  const rules = `${MAIN}\n${ruleFor('net.http', 'start')}`;
  expect(codesOf((await hook(input, rules)).warnings)).toEqual(['mapping']);
  expect(codesOf((await hook(input, rules, { mapping })).warnings)).toEqual(['unknown-version']);
});
