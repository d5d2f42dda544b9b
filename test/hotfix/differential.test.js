// After a fix the released build prints what the fixed build prints, and after revert what it printed before.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { debianTest } from '../tools/back-ends.js';
import { compileJar, KOTLIN, kotlinc } from '../tools/compile.js';
import { fixture, once } from '../tools/files.js';
import { buildOf, drive, PATCHABLE, release, versionsOf } from '../tools/fixes.js';
import { compare, hook, reasonsOf } from '../tools/product.js';
import { programs } from '../tools/programs.js';

async function expectSameAsFixed(builds, libraries = []) {
  const [old, next] = builds;
  const { backEnd } = old;
  const others = await Promise.all(libraries.map((jar) => backEnd.build(jar)));
  const [before, after] = await Promise.all(builds.map(({ input }) => backEnd.run([input, ...others], 'Main')));
  expect(after).not.toEqual(before);
  const { released, fixTo, pairWith } = await release(old, PATCHABLE, { classpath: libraries });
  const { output } = await fixTo(next, { classpath: libraries });
  const printed = await drive(backEnd, [released, ...others], 'run', `apply=${output}`, 'run', 'revert', 'run');
  expect(printed).toEqual([...before, ...after, ...before]);
  expect((await compare({ ...pairWith(next), classpath: libraries })).verdict).toBe('hot');
}

const testOf = (build) => (/minSdk/.test(build) ? debianTest : test);
const javaPair = (text, options) =>
  Promise.all(versionsOf(text).map((each) => compileJar({ 'Main.java': each }, options)));
const buildAll = (name, jars, keep) => Promise.all(jars.map((jar) => buildOf(name, [jar], keep)));

/** R8 may otherwise change the shape of a class from one build to the next, which no fix can carry. */
const STEADY = `-keep class Main { public static void main(java.lang.String[]); }
  -keep,allowobfuscation class * { <init>(...); <fields>; !private !static <methods>; }`;

for (const [build, javaVersion] of [
  ['javac', 8],
  ['javac', 17],
  ['D8 3, minSdk 21', 8],
  ['D8 9, minSdk 26', 17],
  ['R8 8, minSdk 26', 8],
  ['R8 9, class files', 8],
]) {
  testOf(build)(`Java ${javaVersion} through ${build}`, async () => {
    const text = fixture('hotfix/java/Main.java');
    // In class files R8 loads values ahead of super(...), and such a constructor gets no guard.
    const carried = /class files/.test(build) ? text.replace('[["cart"||"basket"]]', '"cart"') : text;
    await expectSameAsFixed(await buildAll(build, await javaPair(carried, { release: javaVersion }), STEADY));
  });
}

const kotlinPair = once(() =>
  Promise.all(versionsOf(fixture('hotfix/kotlin/Main.kt')).map((text) => kotlinc({ 'Main.kt': text }))),
);

for (const build of ['kotlinc', 'D8 9, minSdk 26', 'R8 9, minSdk 21']) {
  testOf(build)(`Kotlin through ${build}`, async () => {
    const library = KOTLIN[2.4]('kotlin-stdlib.jar');
    const jars = await kotlinPair();
    if (!build.startsWith('R8')) return expectSameAsFixed(await buildAll(build, jars), [library]);
    await expectSameAsFixed(
      await Promise.all(
        jars.map((jar) =>
          buildOf(
            build,
            [jar, library],
            `${STEADY.replace('class * ', 'class !kotlin.**, * ')}\n-keep,allowobfuscation,allowshrinking class kotlin.** { *; }`,
          ),
        ),
      ),
    );
  });
}

for (const [seed, build] of ['javac', 'D8 8, minSdk 21', 'R8 9, minSdk 21'].entries()) {
  testOf(build)(`a generated pair through ${build}`, async () => {
    const [text] = fc.sample(programs, { seed, numRuns: 1 });
    // Every third constant and comparison changes, and each run starts afresh.
    let count = 0;
    const changed = (line) =>
      line.replace(/\(-?\d\)|(?<= )==(?= )/g, (found) =>
        count++ % 3 > 0 ? found : `[[${found}||${found === '==' ? '<=' : '(11)'}]]`,
      );
    // R8 moves a constructor's constants ahead of super(...).
    const pair = text
      .replace(/.+/g, (line) => (build.startsWith('R8') && /\{ M\d+\(/.test(line) ? line : changed(line)))
      .replace('main(String[] args) {', '$& ticks = 0;');
    await expectSameAsFixed(await buildAll(build, await javaPair(pair), STEADY));
  });
}

test('a constructor that keeps values on the stack over super(...) gets no guard, and still runs', async () => {
  const [jar] = await javaPair(fixture('hotfix/java/Main.java'));
  const { input, mapping, backEnd } = await buildOf('R8 9, class files', [jar], STEADY);
  const { output, skipped } = await hook(input, PATCHABLE, { mapping });
  expect(reasonsOf(skipped)).toContain('it computes before super(...)');
  expect(await backEnd.run(output, 'Main')).toEqual(await backEnd.run(input, 'Main'));
});
