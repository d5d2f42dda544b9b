// The file of --keep-rules. The corpus and Shop show that one more build with it is enough.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { linesOf, onBackEnds } from '../tools/back-ends.js';
import { BUILDS, keepMain } from '../tools/builds.js';
import { compileJar } from '../tools/compile.js';
import { folderWith, once, scratch } from '../tools/files.js';
import { faultOf, faultsOf, hook, methodhook, namesOf, SAMPLE_JAR, SAMPLE_JAR_CONFIG } from '../tools/product.js';

const app = once(() =>
  compileJar({
    'shop/Main.java': `package shop;
      public class Main {
        static Cart cart;
        public static void main(String[] args) {
          if (args.length < 5) cart = new Cart(String.valueOf(args.length));
          System.out.println(cart.getName() + cart.getShort() + cart.first() + cart.second() + new Cart.Line().price(args));
        }
      }`,
    'shop/Cart.java': `package shop;
      public class Cart {
        static class Line { String price(String[] all) { return java.util.Arrays.toString(all); } }
        private final String name;
        Cart(String name) { this.name = name; }
        String getName() { return name; }
        String getShort() { return name.toString(); }
        String first() { return name.substring(0); }
        String second() { return name.concat(""); }
        String unused() { return ""; }
      }`,
  }),
);
const EVERY = 'r { type = log, packageId = shop, methods = "*", skipTrivial = true }';
const rulesIn = (file) => linesOf(readFileSync(file, 'utf8')).filter((line) => !line.startsWith('#'));

onBackEnds('--keep-rules', (backEnd) => {
  const build = async (rules = '') =>
    BUILDS[backEnd.isDex ? 'R8 9, minSdk 21' : 'R8 9, class files'](
      [await app()],
      `${keepMain('shop.Main')}\n${rules}`,
    );
  const shrunk = once(build);

  test('the report and the file have every rule, and the hint the first three', async () => {
    const { input, mapping } = await shrunk();
    const keepRules = scratch('keep.pro');
    const result = await hook(input, `${EVERY}\n${EVERY.replace('r {', 'again {')}`, {
      mapping,
      keepRules,
      dryRun: true,
    });
    expect(namesOf(result.skipped.filter(({ rule }) => rule === 'r'))).toEqual([
      'shop.Cart$Line.price(String[])->String',
      'shop.Cart.first()->String',
      'shop.Cart.getShort()->String',
      'shop.Cart.second()->String',
    ]);
    const [{ hint, keepRules: asked }] = result.warnings;
    expect(asked).toHaveLength(4);
    expect(hint).toContain(`${asked.slice(0, 3).join('\n')}\nand 1 more, which --keep-rules FILE writes.`);
    expect(rulesIn(keepRules)).toEqual([
      ...asked,
      '-keep,allowshrinking,allowobfuscation class shop.** { <methods>; }',
    ]);
    expect(result.keepRules).toEqual(rulesIn(keepRules));
  });

  test.each([
    ['a method that nothing calls', 'exactClass = shop.Cart, methods = unused'],
    ['a method that left no trace, beside one that is there', 'class = "shop.*", methods = [main, unused]'],
    ['a nested class, written with a dot', 'exactClass = shop.Cart.Line, methods = price'],
    ['an inlined callee', 'calls = "shop.Cart.first"'],
    ['a creation', 'creates = "shop.Cart.Line"'],
    ['all but some classes', 'class = "shop.*", exclude = shop.Main, methods = ["f*", "<init>", "<clinit>"]'],
  ])('a run that fails over %s writes rules that mend it, and the next file is empty', async (_, selector) => {
    const { input, mapping } = await shrunk();
    const [rule, keepRules] = [`r { type = log, ${selector} }`, scratch('keep.pro')];
    await faultsOf(hook(input, rule, { mapping, keepRules, strict: true }));
    const next = await build(readFileSync(keepRules, 'utf8'));
    const { output } = await hook(next.input, rule, { mapping: next.mapping, keepRules, strict: true });
    expect(await backEnd.run(output, 'shop.Main')).toContain('0000[]');
    expect(readFileSync(keepRules, 'utf8')).toBe('');
  });

  test('the mapping of the build before is refused', async () => {
    const [{ mapping }, next] = [await shrunk(), await build('-keep class shop.Cart { *** first(); }')];
    expect((await faultOf(hook(next.input, EVERY, { mapping }))).message).toMatch(/the mapping of another build/);
  });

  test("a name from the mapping cannot become an option of the user's build", async () => {
    const { input, mapping } = await shrunk();
    const forged = scratch('mapping.txt', readFileSync(mapping, 'utf8').replaceAll('.first(', '.f;}-printusage#('));
    const { keepRules } = await hook(input, EVERY, { mapping: forged, keepRules: scratch('keep.pro') });
    expect(keepRules).toContain('-keep class shop.Cart { java.lang.String f??-printusage?(); }');
  });
});

test('the summary names the file', async () => {
  const cwd = folderWith();
  const args = ['instrument', SAMPLE_JAR, '-c', SAMPLE_JAR_CONFIG, '--dry-run', '--keep-rules', 'r8/keep.pro'];
  expect((await methodhook(args, { cwd })).stdout).toContain('Wrote r8/keep.pro with 0 keep rules');
  expect(existsSync(join(cwd, 'r8/keep.pro'))).toBe(true);
});

test("it replaces neither the user's own rules nor another file of the run", async () => {
  const { input, mapping } = await BUILDS['R8 9, class files']([await app()], keepMain('shop.Main'));
  const [written, output] = [scratch('keep.pro'), scratch('out.jar')];
  await hook(input, EVERY, { mapping, keepRules: written });
  for (const text of ['-keep class a.B\n', '# Only a comment\n', `${readFileSync(written)}-keep class a.B\n`]) {
    const own = scratch('proguard-rules.pro', text);
    expect((await faultOf(hook(SAMPLE_JAR, EVERY, { keepRules: own }))).message).toMatch(/did not write/);
    expect(readFileSync(own, 'utf8')).toBe(text);
  }
  for (const keepRules of [SAMPLE_JAR, output])
    expect(await faultOf(hook(SAMPLE_JAR, EVERY, { keepRules, output }))).toMatchObject({ code: 'usage' });
  expect(existsSync(output)).toBe(false);
});
