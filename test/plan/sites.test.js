// reads, writes and creates.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { artObjections } from '../tools/art.js';
import { debianTest, JVM, linesOf, onBackEnds, program } from '../tools/back-ends.js';
import { BUILDS, keepMain } from '../tools/builds.js';
import { WITH_RUNTIME } from '../tools/common-hooks.js';
import { compileJar, KOTLIN, kotlinc } from '../tools/compile.js';
import { fixture, fixturePath, once, scratch } from '../tools/files.js';
import { judgeJar } from '../tools/judges.js';
import { ROOT } from '../tools/machine.js';
import { codesOf, faultOf, find, hook, methodhook, reasonsOf } from '../tools/product.js';
import { IS_DEBIAN, tool } from '../tools/setup.js';

const app = program(fixturePath('sites/java'));
const hooksJar = once(() => compileJar({ 'hooks/Sites.java': fixture('sites/Sites.java') }, WITH_RUNTIME));
const kotlinJar = once(() => kotlinc(fixturePath('sites/kotlin')));
const hooksFor = async (backEnd) => [await backEnd.build(await hooksJar(), WITH_RUNTIME.classpath)];

const READ = 'end { hook = hooks.Sites.read, args = [name, callee, result] }';
const WRITE = 'begin { hook = hooks.Sites.write, args = [name, callee, arg0] }';
const MADE = 'end { hook = hooks.Sites.made, args = [name, callee, args] }';
const watching = (reads, writes, creates) =>
  `a { reads = ${reads}, ${READ}, priority = 1 }\nb { writes = ${writes}, ${WRITE}, priority = 2 }\nc { creates = ${creates}, ${MADE} }`;

const PROGRAMS = {
  Java: {
    jars: async () => [await app.jar()],
    main: 'app.Main',
    rules: watching(
      '[app.Main.Base.total, app.Main.Account.label]',
      '[app.Main.Base.total, app.Main.Account.label, app.Main.Account.number]',
      '[app.Main.Account, "java.lang.Thread(Runnable, String)"]',
    ),
    trace: `<init> writes app.Main$Account.label new
      <init> writes app.Main$Account.number 2
      bank creates app.Main$Account(long) [2]
      add reads app.Main$Base.total 0
      add writes app.Main$Base.total 5
      bank writes app.Main$Account.label named 0
      named 0
      bank reads app.Main$Account.label named 0
      bank reads app.Main$Base.total 5
      named 0 5 2 1 7
      threads creates java.lang.Thread(Runnable,String) [null, plain]
      plain
      sub
      threads creates java.lang.Thread(Runnable,String) [null, reference]
      reference`,
  },
  Kotlin: {
    jars: async () => [await kotlinJar(), KOTLIN[2.4]('kotlin-stdlib.jar')],
    main: 'app.MainKt',
    rules: watching('app.Cart.total', '[app.Cart.total, app.Cart.made]', 'app.Cart'),
    trace: `main creates app.Cart(String,int) [Ann0, 3]
      charge writes app.Cart.total 4
      charge reads app.Cart.total 4
      4
      setMade writes app.Cart.made 1`,
  },
};

for (const [language, { jars, main, rules, trace }] of Object.entries(PROGRAMS)) {
  describe.skipIf(!IS_DEBIAN)(`the same sites in each build of a ${language} program`, () => {
    test.each(['JVM', 'D8 9, minSdk 26', 'R8 9, minSdk 21', 'R8 9, class files'])('%s', async (build) => {
      const [own, ...libraries] = await jars();
      const keep = `${keepMain(main)}\n-keep,allowobfuscation class app.** { *; }`;
      const { input, mapping, backEnd } =
        build === 'JVM' ? { input: own, backEnd: JVM } : await BUILDS[build]([own, ...libraries], keep);
      const { output, warnings } = await hook(input, rules, { mapping, hooks: await hooksFor(backEnd) });
      expect(warnings).toEqual([]);
      const run = (artifact) => backEnd.run(build === 'JVM' ? [artifact, ...libraries] : artifact, main);
      expect(await run(output)).toEqual(linesOf(trace));
      const everyNew = await hook(input, 'a { class = "app.**", creates = "*", type = cover }', {
        mapping,
        hooks: await hooksFor(backEnd),
      });
      expect([everyNew.warnings, await run(everyNew.output)]).toEqual([[], await run(input)]);
    });
  });
}

onBackEnds('sites', (backEnd) => {
  const hooked = async (rules) => app.hook(backEnd, rules, { hooks: await hooksFor(backEnd) });
  const run = async (rules) => backEnd.run((await hooked(rules)).output, 'app.Main');

  test('take returns, replaceWith and around', async () => {
    const lines = await run(`a { reads = app.Main.Account.opened, methods = bank, returns = 99, priority = 1 }
      b { reads = app.Main.Account.label, replaceWith = hooks.Sites.label, priority = 2 }
      c { writes = app.Main.Base.total, around = hooks.Sites.doubled, priority = 3 }
      d { creates = java.lang.Thread, replaceWith = hooks.Sites.thread }
      e { creates = app.Main.Account, around = hooks.Sites.doubled, priority = 4 }`);
    expect(lines).toEqual(['named 0', 'replaced 10 4 99 7', 'our plain', 'sub', 'our reference']);
    expect((await run('a { writes = app.Main.Account.label, returns = null }')).slice(0, 2)).toEqual([
      'named 0',
      'null 5 2 1 7',
    ]);
  });

  test('of a final field can only be watched', async () => {
    const { message } = await faultOf(hooked('a { writes = app.Main.Account.number, returns = null }'));
    expect(message).toContain('at its write of app.Main$Account.number: the field is final');
  });

  test('in a shared accessor are hooked there, or named if the caller matters', async () => {
    const rule = (args) =>
      `a { writes = [app.Main.Account.uses, app.Main.Account.opened], begin { hook = hooks.Sites.seen, args = [${args}] } }`;
    expect(await run(rule('callee'))).toContain('seen app.Main$Account.uses');
    expect((await hooked(rule('name'))).warnings).toMatchObject([
      { code: 'left-unhooked', message: expect.stringContaining('app.Main.bank') },
    ]);
  });

  test('warn of an inlined constant and of a slip, unless the rule is optional', async () => {
    const rule = (more) =>
      `a { reads = [app.Main.Account.LIMIT, app.Main.Account.opened, app.Main.Account.lable], type = log, ${more} }`;
    expect((await hooked(rule(''))).warnings).toMatchObject([
      { code: 'inlined' },
      { hint: expect.stringContaining('Account.label') },
    ]);
    expect(codesOf((await hooked(rule('optional = true'))).warnings)).toEqual(['inlined']);
  });

  test('show with their lines in find and in the report', async () => {
    const sites = [
      { kind: 'reads', callee: 'app.Main$Base.total', line: 16 },
      { kind: 'writes', callee: 'app.Main$Base.total', line: 16 },
    ];
    const selector = { methods: 'add', reads: 'total', writes: 'total' };
    expect((await find({ input: await app.on(backEnd), ...selector })).methods).toEqual([
      { class: 'app.Main$Account', method: 'add(long)->void', sites },
    ]);
    expect((await hooked('a { methods = add, reads = total, writes = total, type = log }')).hooked[0].sites).toEqual(
      sites,
    );
  });

  test('the threads preset logs who makes a thread', async () => {
    const { output, warnings } = await hooked(readFileSync(join(ROOT, 'configs/recipes/threads.conf')));
    const { stdout, stderr } = await backEnd.start(output, 'app.Main');
    expect([
      warnings,
      (stdout + stderr).match(/--> app\.Main\.threads creates [\w.$]+/g).map((line) => line.split(' ').at(-1)),
    ]).toEqual([[], ['java.lang.Thread', 'app.Main$1', 'java.lang.Thread']]);
  });
});

const EVERY_SITE = 'a { reads = "*", writes = "*", creates = "*", type = log }';
const EXPECTED_SKIPS = /before super|not known|compiler/;

debianTest('every site of a real APK and of a real JAR verifies', async () => {
  const apk = await hook(
    tool('settings.apk'),
    EVERY_SITE.replace('type', 'packageId = [io.appium, kotlin, androidx.core], type'),
  );
  expect(apk.hooked.length).toBeGreaterThan(2000);
  expect(await artObjections(apk.output, { withFramework: true })).toEqual([]);
  const jar = await hook('/usr/share/java/guava.jar', EVERY_SITE);
  expect(await judgeJar(jar.output)).toBeGreaterThan(1500);
  expect(reasonsOf([...apk.skipped, ...jar.skipped]).filter((reason) => !EXPECTED_SKIPS.test(reason))).toEqual([]);
});

debianTest('the privacy preset audits a real APK without a warning', async () => {
  const config = join(ROOT, 'configs/recipes/privacy.conf');
  const { stdout, stderr } = await methodhook(['find', tool('settings.apk'), '-c', config]);
  expect(stderr).toBe('');
  expect(stdout).toMatch(
    /^clipboard:\n.*\n {2}calls android\.content\.ClipboardManager\.getPrimaryClip\(\)->ClipData {2}\(line \d+\)$/m,
  );
  const { warnings, hooked } = await hook(tool('apidemos.apk'), readFileSync(config), {
    report: scratch('report.html'),
  });
  expect(warnings).toEqual([]);
  expect(hooked.flatMap(({ sites }) => sites.map(({ callee }) => callee))).toContain(
    'android.provider.ContactsContract$Contacts.CONTENT_URI',
  );
});
