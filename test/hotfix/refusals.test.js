import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { onBackEnds } from '../tools/back-ends.js';
import { keepMain } from '../tools/builds.js';
import { compileJar, shrink } from '../tools/compile.js';
import { scratch } from '../tools/files.js';
import { release, versionsOf } from '../tools/fixes.js';
import { compare, faultOf, faultsOf, hotfix } from '../tools/product.js';

const STRUCTURE = `public class Main {
  static class Field { [[||@Deprecated @Mark int count;]] }
  @java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME) @interface Mark { int most() default [[1||2]]; }
  static class Query { void find([[||@Mark]] String words) {} }
  static class Maker { Maker() {} [[||Maker(int size) {}]] }
  static class Single { static final Single IT = new Single([[1||2]]); Single(int size) {} }
  static class Shy { [[private||protected]] void greet() {} }
  static class Bold extends Shy { protected void greet() {} }
  enum Kind { ONE[[||, TWO]] }
  static class Override { [[||public String toString() { return ""; }]] }
  static class Parent [[||extends Thread]] {}
  static class Start { static { System.out.println([[1||2]]); } }
  static class Early extends Exception { Early() { super([["a"||"b"]]); } }
  static class Closed { int f() { return [[1||2]]; } }
  static int fine() { return [[1||2]]; }
}`;
const INLINED = `public class Main {
  static int small(int n) { return [[1||2]] / n; }
  public static void main(String[] args) { System.out.println(small(args.length)); }
}`;
const jarsOf = (text) => Promise.all(versionsOf(text).map((each) => compileJar({ 'Main.java': each })));

onBackEnds('hotfix', (backEnd) => {
  test('gives each reason and its place, as compare does, and writes nothing', async () => {
    const [old, next] = await Promise.all(
      (await jarsOf(STRUCTURE)).map(async (jar) => ({ input: await backEnd.build(jar) })),
    );
    const { fixTo, pairWith } = await release(old, 'r { type = patchable, class = "*", exclude = "Main$Closed" }');
    const output = scratch('fix.hotfix');
    const reasons = (await faultsOf(fixTo(next, { output }))).map(({ message }) =>
      message.replace('a hot fix cannot carry this: ', ''),
    );
    expect(reasons).toEqual(
      expect.arrayContaining([
        'Main$Field.count: it is new, and reflection could not find it by its annotations',
        'Main$Mark.most()->int: its annotations changed',
        'Main$Query.find(String)->void: its annotations changed',
        'Main$Maker.<init>(int)->void: it is a new constructor',
        'Main$Kind.TWO: it is a new enum constant',
        'Main$Bold.greet()->void: it has changed whether it overrides a released method',
        expect.stringMatching(/^Main.Single.<clinit>.*there has to be just one/),
        'Main$Override.toString()->String: it is a new override, and the method that its class has inherited so far is not patchable',
        'Main$Parent: its superclass or its interfaces changed',
        'Main$Start.<clinit>()->void: the static initialiser changed in more than the values of its fields',
        'Main$Early.<init>()->void: it changed before super(...) has returned',
        'Main$Closed.f()->int: it changed, and is not patchable',
      ]),
    );
    expect(reasons.join()).not.toContain('fine');
    expect(existsSync(output)).toBe(false);
    expect(await compare(pairWith(next))).toMatchObject({ verdict: 'cold', reasons });
    expect((await faultOf(hotfix({ base: old.input, input: next.input, output }))).code).toBe('not-patchable');
  });

  test("after R8, gives the user's own reasons and sums up those in libraries", async () => {
    const parts = Array.from({ length: 9 }, (_, index) => `public static int f${index}() { return [[1||2]]; }`);
    const sources = {
      'app/Cart.java': 'package app; public class Cart { public Cart() {} [[||public Cart(int size) {}]] }',
      'lib/Parts.java': `package lib; public class Parts { ${parts.join(' ')} }`,
    };
    const [old, next] = await Promise.all(
      [0, 1].map(async (side) => {
        const jar = await compileJar(
          Object.fromEntries(Object.entries(sources).map(([name, text]) => [name, versionsOf(text)[side]])),
        );
        return shrink(jar, '-keep,allowobfuscation class * { *; }', { minApi: backEnd.isDex ? 24 : undefined });
      }),
    );
    const { fixTo } = await release(old, 'r { type = patchable, packageId = app }');
    expect(await faultsOf(fixTo(next))).toMatchObject([
      { message: expect.stringContaining('app.Cart.<init>(int)') },
      { message: expect.stringMatching(/lib.Parts.* and 7 more/), hint: expect.stringContaining('--at-restart') },
    ]);
  });

  test('names what R8 inlined into a method that is not patchable', async () => {
    const keep = `${keepMain('Main')}\n-keepattributes LineNumberTable\n-keep class Main { <init>(); }`;
    const [old, next] = await Promise.all(
      (await jarsOf(INLINED)).map((jar) => shrink(jar, keep, { minApi: backEnd.isDex ? 24 : undefined })),
    );
    const { fixTo } = await release(old, 'r { type = patchable, class = Main, methods = "<init>" }');
    expect((await faultOf(fixTo(next))).message).toMatch(
      /Main.main.* what R8 inlined into it did \(Main.small\), and is not patchable/,
    );
  });
});
