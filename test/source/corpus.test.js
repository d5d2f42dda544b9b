// The promise: one program and one rule give the same hook calls in every build, or the run names what it missed.

import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { debianTest, JVM, linesOf } from '../tools/back-ends.js';
import { BUILDS, DESUGARED_BUILDS, keepMain } from '../tools/builds.js';
import { compileJar, dex, KOTLIN, kotlinc } from '../tools/compile.js';
import { fixture, fixturePath, once, scratch, unzip, zipFile } from '../tools/files.js';
import { hook } from '../tools/product.js';
import { tool } from '../tools/setup.js';

const ALL_BUILDS = { ...BUILDS, ...DESUGARED_BUILDS };
const hooksJar = once(() =>
  compileJar({ 'Trace.java': fixture('corpus/Trace.java'), 'Typed.java': fixture('corpus/Typed.java') }),
);
const hooksDex = once(async () => dex(await hooksJar()));

const JAVA = {
  folder: 'corpus/java',
  main: 'org.example.depot.Main',
  keep: '',
  jars: once(async () => [await compileJar(fixturePath('corpus/java'))]),
};

const kotlin = (version, folder = 'corpus/kotlin') => ({
  folder,
  main: 'shop.MainKt',
  keep: '-keepattributes *Annotation*\n-keep @interface shop.Traced\n-keepclassmembers class * { @shop.Traced *; }',
  jars: once(async () => {
    const classpath = [await kotlinc(fixturePath(folder), { version }), KOTLIN[version]('kotlin-stdlib.jar')];
    return [...classpath, await compileJar(fixturePath(folder), { classpath })];
  }),
});

const COMPOSE = {
  folder: 'corpus/compose',
  main: 'ui.ScreensKt',
  keep: '',
  jars: once(async () => {
    const classpath = [
      tool('compose-runtime.jar'),
      tool('androidx-collection.jar'),
      KOTLIN[2.4]('kotlinx-coroutines-core-jvm.jar'),
    ];
    const flags = [`-Xplugin=${KOTLIN[2.4]('compose-compiler-plugin.jar')}`];
    return [
      await kotlinc(fixturePath('corpus/compose'), { classpath, flags }),
      ...classpath,
      KOTLIN[2.4]('kotlin-stdlib.jar'),
    ];
  }),
};

const LIBRARY = {
  folder: 'corpus/library',
  main: 'depot.Main',
  keep: '-keep class depot.Main { *** show(...); }',
  jars: once(async () => [await compileJar(fixturePath('corpus/library'))]),
};

/** For each build, the rules of which its compiler leaves too little. All others must give the whole trace. */
const CORPUS = [
  [
    'Java',
    JAVA,
    {
      'D8 3, minSdk 21': 'backport',
      'D8 8, minSdk 21': 'backport',
      'D8 9, minSdk 26': '',
      'R8 3, minSdk 21': 'backport badges days journal referenceCalls staticMethod twice',
      'R8 8, minSdk 26': 'announce countCalls days defaultMethod filters journal referenceCalls staticMethod twice',
      'R8 9, minSdk 21': 'announce backport badges days journal referenceCalls staticMethod twice',
      'R8 9, class files': 'announce days journal twice',
    },
  ],
  [
    'Kotlin 1.9',
    kotlin(1.9),
    {
      'D8 3, minSdk 21': '',
      'R8 3, minSdk 21': 'companion companionCalls interfaceBody namedCompanion',
      'R8 8, minSdk 26': 'companion companionCalls interfaceBody internal namedCompanion property',
    },
  ],
  [
    'Kotlin 2.4',
    kotlin(2.4),
    {
      'D8 8, minSdk 21': '',
      'D8 9, minSdk 26': '',
      'R8 8, minSdk 26': 'companion companionCalls internal namedCompanion property',
      'R8 9, minSdk 21': 'companion companionCalls interfaceBody internal namedCompanion property',
      'R8 9, class files':
        'accessor companion companionCalls fileClass interfaceBody interfaceCompanion internal mangled mangledCalls namedCompanion property valueClass',
    },
  ],
  [
    'lambdas of Kotlin 1.9',
    kotlin(1.9, 'corpus/lambdas'),
    { 'D8 3, minSdk 21': '', 'R8 8, minSdk 26': 'valueCreations' },
  ],
  [
    'lambdas of Kotlin 2.4',
    kotlin(2.4, 'corpus/lambdas'),
    { 'D8 9, minSdk 26': '', 'R8 9, minSdk 21': 'valueCreations', 'R8 9, class files': 'valueCreations' },
  ],
  ['Compose', COMPOSE, { 'D8 9, minSdk 26': '', 'R8 9, minSdk 21': '' }],
  [
    'the newer java.*',
    LIBRARY,
    { 'D8 9, minSdk 26': '', 'D8 9, desugared library': '', 'R8 9, desugared library': '' },
  ],
];

/** Below minSdk 24, R8 moves the code of an interface to a class that no keep rule can name. Nor does one stop a backport. */
const BEYOND_KEEP_RULES = {
  'R8 3, minSdk 21': 'badges countCalls defaultMethod filters staticMethod',
  'R8 9, minSdk 21': 'staticMethod',
};

const ruleOf = (line) => /^hook (\w+)/.exec(line)?.[1];

/** The expected lines that did not come. Nothing else may come, and nothing in another order. */
function missingFrom(actual, expected) {
  const rest = [...actual];
  const missing = expected.filter((line) => line !== rest[0] || !rest.shift());
  expect(rest).toEqual([]);
  return missing;
}

describe.each(CORPUS)('%s', (_, { folder, main, keep, jars }, builds) => {
  const rules = fixture(`${folder}/rules.conf`);
  const expected = linesOf(fixture(`${folder}/trace.txt`));

  test('as its compiler wrote it', async () => {
    const input = await zipFile('app.jar', Object.assign({}, ...(await Promise.all((await jars()).map(unzip)))));
    const { output, warnings } = await hook(input, rules, { hooks: [await hooksJar()] });
    expect(warnings).toEqual([]);
    expect(await JVM.run(output, main)).toEqual(expected);
  });

  debianTest.each(Object.entries(builds))('%s', async (build, destroyed) => {
    const { input, mapping, backEnd } = await ALL_BUILDS[build](await jars(), `${keepMain(main)}\n${keep}`);
    const keepRules = scratch('keep.pro');
    const hooks = [await (backEnd.isDex ? hooksDex() : hooksJar())];
    const { output, warnings } = await hook(input, rules, { mapping, hooks, keepRules });
    const missing = missingFrom(await backEnd.run(output, main), expected);
    const short = [...new Set(missing.map(ruleOf))].sort();
    const silent = missing.filter((line) => {
      const said = warnings.filter(({ message }) => message.startsWith(`the rule ${ruleOf(line)} `));
      // A rule on calls prints the caller's name, and a lambda has none.
      const callee = new RegExp(`^${ruleOf(line)} .* calls = [\\w.]+\\.(\\w+)`, 'm').exec(rules)?.[1];
      const names = [callee ?? line.split(/[ (]/).find((word, at) => at > 1 && !word.includes('.')), 'lambda$'];
      return !said.some(
        ({ message }) => /matches nothing/.test(message) || names.some((name) => message.includes(name)),
      );
    });
    expect(silent).toEqual([]);
    expect(short.join(' ')).toBe(destroyed);
    if (!mapping) return;

    // One more build with the rules that the run wrote.
    const next = await ALL_BUILDS[build](
      await jars(),
      `${keepMain(main)}\n${keep}\n${readFileSync(keepRules, 'utf8')}`,
    );
    const again = await hook(next.input, rules, { mapping: next.mapping, hooks });
    const left = again.warnings.filter(({ message }) => !message.startsWith('the rule backport '));
    expect(left.filter(({ hint }) => !hint.includes('Below minSdk 24'))).toEqual([]);
    const stillMissing = missingFrom(await backEnd.run(again.output, main), expected);
    const hopeless = `backport ${(folder === JAVA.folder && BEYOND_KEEP_RULES[build]) || ''}`.split(' ');
    expect(stillMissing.filter((line) => !hopeless.includes(ruleOf(line)))).toEqual([]);
  });
});
