// After a fix the released build prints what the fixed build prints, and after revert what it printed before.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { debianTest, onBackEnds } from '../tools/back-ends.js';
import { compileJar, KOTLIN, kotlinc } from '../tools/compile.js';
import { fixture, once } from '../tools/files.js';
import { buildOf, drive, PATCHABLE, release, versionsOf } from '../tools/fixes.js';
import { compileAll, dexed, editsOfSeed, judge } from '../tools/kotlin-edits.js';
import { compare, hook, reasonsOf } from '../tools/product.js';
import { programs } from '../tools/programs.js';
import { tool } from '../tools/setup.js';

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

const SEEDED_EDITS = [editsOfSeed(1), editsOfSeed(2)];
const STORED_EDITS = ['stored-listener', 'stored-object', 'stored-lambda', 'new-var'];
const compiledEdits = once(() => compileAll([...SEEDED_EDITS, STORED_EDITS, ['stored-lazy'], ['first-value']]));

const STDLIB = KOTLIN[2.4]('kotlin-stdlib.jar');
const COMPOSE = [
  tool('compose-runtime.jar'),
  tool('androidx-collection.jar'),
  KOTLIN[2.4]('kotlinx-coroutines-core-jvm.jar'),
];
/** What a composable remembers, and what it shows of that. Only the first of these leaves the slots as they are. */
const SLOT_EDITS = [
  (name) => `val ${name} = remember { Box("${name}", 0) }; text += [["old "||"new "]] + ${name}.use()`,
  (name) => `[[||val ${name} = remember { Box("${name}", 0) }; text += ${name}.use()]]`,
  (name) => `[[val ${name} = remember { Box("${name}", 0) }; text += ${name}.use()||]]`,
  (name) => `val ${name} = remember { Box([["${name}"||"other"]], 0) }; text += ${name}.use()`,
  (name) => `val ${name} = remember { Box("${name}", [[10||20]]) }; text += ${name}.use()`,
];

/** Function N has edit N, at a seeded place among slots that stay. */
const composedPair = once(() => {
  const places = fc.sample(fc.nat(2), { seed: 24, numRuns: SLOT_EDITS.length });
  const functions = SLOT_EDITS.map((edit, index) => {
    const slots = ['a', 'b'].map(SLOT_EDITS[0]).toSpliced(places[index], 0, edit('c'));
    return `@Composable fun Part${index}(round: Int) { var text = ""\n${slots.join('\n')}\nprintln("$round $text") }`;
  });
  const text = `@file:JvmName("Main")
    import androidx.compose.runtime.*
    class Box(val name: String, var uses: Int) { fun use() = name + uses++ }
    class NoNodes : AbstractApplier<Unit>(Unit) {
      override fun insertTopDown(index: Int, instance: Unit) {}
      override fun insertBottomUp(index: Int, instance: Unit) {}
      override fun remove(index: Int, count: Int) {}
      override fun move(from: Int, to: Int, count: Int) {}
      override fun onClear() {}
    }
    ${functions.join('\n')}
    val composition = Composition(NoNodes(), Recomposer(kotlin.coroutines.EmptyCoroutineContext))
    var rounds = 0
    fun main(args: Array<String>) {
      val round = ++rounds
      composition.setContent { ${functions.map((_, index) => `Part${index}(round)`).join('; ')} }
    }`;
  const options = {
    classpath: COMPOSE,
    flags: ['-jvm-target', '11', `-Xplugin=${KOTLIN[2.4]('compose-compiler-plugin.jar')}`],
  };
  return Promise.all(versionsOf(text).map((each) => kotlinc({ 'Main.kt': each }, options)));
});

onBackEnds('what a Kotlin program holds before the fix', (backEnd) => {
  async function verdictOn(edits, earlier) {
    await compiledEdits();
    return judge(backEnd.isDex ? 'ART' : 'JVM', edits, { isShrunk: false, earlier });
  }

  test('its listeners and objects run the new code', async () => {
    expect(await verdictOn(STORED_EDITS)).toEqual({ outcome: 'right', details: [] });
  });

  test('takes two seeded fixes in a row', async () => {
    const [earlier, edits] = SEEDED_EDITS;
    expect(await verdictOn(edits, earlier)).toMatchObject({ outcome: expect.stringMatching(/right|warned/) });
  });

  test.each([
    ['stored-lazy', /a lazy value that was read before/],
    ['first-value', /Cart\.<init>.*keeps what the released constructor gave it/],
  ])('is warned of for the edit %s', async (edit, pattern) => {
    const details = expect.arrayContaining([expect.stringMatching(pattern)]);
    expect(await verdictOn([edit])).toEqual({ outcome: 'warned', details });
  });

  test('a composition goes on as in the new build, or the warning names the function', async () => {
    const classpath = [...COMPOSE, STDLIB];
    const build = (jar) =>
      backEnd.isDex ? dexed(jar, jar === STDLIB ? [] : classpath.filter((each) => each !== jar)) : jar;
    const [old, next, ...libraries] = await Promise.all([...(await composedPair()), ...classpath].map(build));
    const { released, fixTo } = await release({ input: old }, PATCHABLE, { classpath });
    const { output, warnings } = await fixTo({ input: next }, { classpath });
    const secondRun = async (file, ...steps) =>
      (await drive(backEnd, [file, ...libraries], 'run', ...steps, 'run')).slice(SLOT_EDITS.length);
    const expected = await secondRun((await release({ input: next }, PATCHABLE, { classpath })).released);
    const printed = await secondRun(released, `apply=${output}`);
    const { message } = warnings.find((each) => each.message.includes('Compose remembers'));
    const outcomes = expected.map((line, index) => [printed[index] === line, message.includes(`Part${index}`)]);
    expect(expected[0]).toMatch(/^2 new \w1/);
    expect(outcomes[0]).toEqual([true, false]);
    expect(outcomes.filter(([isRight, isNamed]) => !isRight && !isNamed)).toEqual([]);
  });
});
