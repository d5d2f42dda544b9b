// Fixes from the builds before R8, for a release that went through R8 9. `npm run edits` tries all edits.
import { expect, test } from 'vitest';
import { debianTest, onBackEnds } from '../tools/back-ends.js';
import { apkOf, compileJar, dex } from '../tools/compile.js';
import { once, scratch } from '../tools/files.js';
import { buildOf, drive, PATCHABLE, release, versionsOf } from '../tools/fixes.js';
import { compileAll, editsOfSeed, judge } from '../tools/kotlin-edits.js';
import { hotfix, MethodhookError } from '../tools/product.js';
import { tool } from '../tools/setup.js';

const STORED = ['stored-listener', 'stored-object', 'stored-lambda', 'referenced-function', 'new-catch', 'text'];
const SEEDED = [editsOfSeed(1), editsOfSeed(2)];
const NEW_TYPES = ['new-implementation', 'new-override', 'data-class-property', 'other-property', 'new-private-fun'];
const compiled = once(() => compileAll([STORED, ...SEEDED, NEW_TYPES, ['new-collection']]));

onBackEnds('a Kotlin release', ({ isDex }) => {
  async function verdictOn(edits, options) {
    await compiled();
    return judge(isDex ? 'ART' : 'JVM', edits, options);
  }
  const carried = { outcome: expect.stringMatching(/^(?:right|warned)$/) };

  test('its lambdas that exist run the new code', async () => {
    expect(await verdictOn(STORED)).toMatchObject({ outcome: 'right' });
  });

  test('takes new classes, overrides and properties', async () => {
    expect(await verdictOn(NEW_TYPES)).toMatchObject(carried);
  });

  test('takes two seeded fixes in a row', async () => {
    expect(await verdictOn(SEEDED[1], { earlier: SEEDED[0] })).toMatchObject(carried);
  });

  test("a refusal is one line, with the user's method and what it needs", async () => {
    const details = [expect.stringMatching(/store\.AppKt\.browse\(Catalog\)->void: .* needs the class kotlin\./)];
    expect(await verdictOn(['new-collection'])).toEqual({ outcome: 'refused', details });
  });
});

const FOLDED = `public class Main {
  enum Size { SMALL, LARGE }
  static class Box { final Size size; final int margin = [[2||3]]; Box(Size size) { this.size = size; } }
  static Box kept;
  static int rate() { return [[5||7]]; }
  static String note(boolean isLoud) { return isLoud ? "LOUD" : "quiet"; }
  static String owner(int id) { return [[||id > 0 ? null : ]]"nobody" + id; }
  public static void main(String[] args) {
    kept = new Box(args.length == 0 ? Size.[[SMALL||LARGE]] : Size.[[LARGE||SMALL]]);
    String owner = owner(args.length + 1);
    System.out.println(rate() + " " + note([[false||true]]) + " " + (owner == null ? "none" : owner));
    System.out.println((kept.size == Size.LARGE ? 100 : 10) + kept.margin);
  }
}`;

/** Each method that main calls shows one thing that R8 has concluded from the old code. */
const CONCLUDED = `public class Main {
  interface Probe { boolean on(int n); }
  static class A implements Probe { public boolean on(int n) { System.out.print("a"); return false; } }
  static class B implements Probe { public boolean on(int n) { System.out.print("b"); return [[false||n > 0]]; } }
  static class Conf { final int id; Conf(int n) { id = n[[|| + 1]]; } }
  static Conf kept;
  static int pure(int n) { [[||System.out.print("effect ");]] return n * n + n % 7; }
  static int middle(int n) { return pure(n) + pure(n + 1); }
  public static void dropped(int n) { middle(n); System.out.println("dropped"); }
  public static void used(int n) { System.out.println(middle(n) + middle(n + 1) > 0); }
  public static void forwarded(int n) { Conf made = new Conf(n); kept = made; System.out.println(made.id); }
  public static void constant(int n) { for (Probe each : new Probe[] { new A(), new B() }) System.out.println(each.on(n)); }
  public static void main(String[] args) {
    dropped(args.length + 1); used(args.length + 1); forwarded(args.length + 1); constant(args.length + 1);
    System.out.println(kept.id);
  }
}`;
const concluded = once(() => Promise.all(versionsOf(CONCLUDED).map((text) => compileJar({ 'Main.java': text }))));
const folded = once(() => Promise.all(versionsOf(FOLDED).map((text) => compileJar({ 'Main.java': text }))));

onBackEnds('a Java release, with class files as the builds before R8', (backEnd) => {
  const shrinker = backEnd.isDex ? 'R8 9, minSdk 21' : 'R8 9, class files';
  const released = once(async () => {
    const [old, next] = await folded();
    const built = await buildOf(shrinker, [old]);
    const { released: base } = await release(built, PATCHABLE);
    return { base, baseMapping: built.mapping, baseUnshrunk: old, input: next, d8: tool('r8-9.jar') };
  });
  const fixWith = async (more) => hotfix({ ...(await released()), output: scratch('fix.hotfix'), ...more });

  test('a constant, a flag, a null and an enum that R8 has folded all change', async () => {
    const { output } = await fixWith();
    const printed = await drive(backEnd, (await released()).base, 'run', `apply=${output}`, 'run');
    expect(printed).toEqual(['5 quiet nobody1', '12', '7 LOUD none', '103']);
  });

  test('a dropped call, a forwarded field and a result that was always false all change', async () => {
    const [old, next] = await concluded();
    const built = await buildOf(shrinker, [old], '-keep class Main { public static *; }');
    const { released: base } = await release(built, PATCHABLE);
    const [baseUnshrunk, input] = await Promise.all([old, next].map((jar) => backEnd.build(jar)));
    const { output } = await fixWith({ base, baseMapping: built.mapping, baseUnshrunk, input });
    expect(await drive(backEnd, base, `apply=${output}`, 'run')).toEqual(await backEnd.run(input, 'Main'));
  });

  test("an override calls that of a library, which calls the platform's and is not patchable", async () => {
    const library =
      'package lib; public class Base extends Thread { public void run() { super.run(); System.out.println("base"); } }';
    const own =
      'public class Main extends lib.Base { public void run() { super.run(); System.out.println([[1||2]]); } public static void main(String[] args) { new Main().run(); } }';
    const jars = await Promise.all(
      versionsOf(own).map((text) => compileJar({ 'Main.java': text, 'Base.java': library })),
    );
    const built = await buildOf(shrinker, [jars[0]], '-keep class * { public *; }');
    const { released: base } = await release(built, 'own { type = patchable, exactClass = Main }');
    const [baseUnshrunk, input] = await Promise.all(jars.map((jar) => backEnd.build(jar)));
    const { output } = await fixWith({ base, baseMapping: built.mapping, baseUnshrunk, input });
    expect(await drive(backEnd, base, `apply=${output}`, 'run')).toEqual(['base', '2']);
  });

  test.each([
    ['no mapping', async () => ({ baseMapping: undefined }), /needs --base-mapping/],
    ['a mapping of the new build', async () => ({ mapping: 'mapping.txt' }), /goes without --mapping/],
    [
      'the build of another app',
      async () => ({ baseUnshrunk: await compileJar({ 'A.java': 'class A {}' }) }),
      /this one lacks: Main/,
    ],
  ])('%s is an error', async (_, more, message) => {
    const failure = await fixWith(await more()).catch((error) => error);
    expect(failure).toBeInstanceOf(MethodhookError);
    expect(failure.diagnostics[0].message).toMatch(message);
  });
});

debianTest('new code that loads a resource which the release has lost is refused', async () => {
  const text = `class R { static class string { static int unused = 0x7f010001; } }
    public class Main { public static void main(String[] args) { System.out.println([[1||R.string.unused]]); } }`;
  const jars = await Promise.all(versionsOf(text).map((each) => compileJar({ 'Main.java': each })));
  const built = await buildOf('R8 9, minSdk 21', [jars[0]]);
  const { released: base } = await release({ ...built, input: await apkOf(built.input) });
  const [baseUnshrunk, input] = await Promise.all(jars.map((jar) => dex(jar, { version: 9, release: true })));
  const options = { base, baseMapping: built.mapping, baseUnshrunk, input, output: scratch('fix.hotfix') };
  await expect(hotfix(options)).rejects.toThrow(/Main.main.*loads the resource string\/unused/);
});
