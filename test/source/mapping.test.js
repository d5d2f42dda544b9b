// Minified builds, on real R8 output.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ART, debianTest, JVM, linesOf, onBackEnds } from '../tools/back-ends.js';
import { compileJar } from '../tools/compile.js';
import { fixture, once, scratch } from '../tools/files.js';
import { javaTool, r8 } from '../tools/java-tools.js';
import { succeed } from '../tools/machine.js';
import { codesOf, faultOf, faultsOf, find, hook, namesOf } from '../tools/product.js';

const app = once(() =>
  compileJar({
    'shop/Main.java': `package shop;
      public class Main {
        public static void main(String[] args) {
          Log.start("", "", "");
          Cart[] carts = {new Cart(), new GiftCart()};
          for (Cart cart : carts) System.out.println(cart.add(new Item(args.length), args.length));
          System.out.println(Prices.tiny(args.length));
        }
      }`,
    'shop/Cart.java': fixture('shop/Cart.java'),
    'shop/Log.java': `package shop;
      public class Log {
        public static void start(String a, String b, String c) { if (!a.isEmpty()) System.out.println(a + " " + b + " " + c); }
        public static void dropped(String a, String b, String c) {}
      }`,
  }),
);

const KEEP = `-keep class shop.Main { public static void main(java.lang.String[]); }
  -keep,allowobfuscation class shop.Cart { *; }
  -keep,allowobfuscation class shop.GiftCart
  -keep,allowobfuscation class shop.Item
  -keep,allowobfuscation class shop.Log { void start(...); }
  -keepattributes SourceFile,LineNumberTable`;

async function minify(flags, keep = KEEP) {
  const [input, mapping] = [scratch('app.zip'), scratch('mapping.txt')];
  await r8(
    '--release',
    ...flags,
    '--pg-conf',
    scratch('rules.pro', keep),
    '--pg-map-output',
    mapping,
    '--output',
    input,
    await app(),
  );
  return { input, mapping };
}

const ADD = 'r { exactClass = shop.Cart, methods = "add(Item, int)", begin = shop.Log.start, end = shop.Log.start }';
const retrace = (mapping, trace) =>
  javaTool('com.android.tools.r8.retrace.Retrace', mapping, scratch('trace.txt', trace));

onBackEnds('--mapping', (backEnd) => {
  const flags = backEnd.isDex ? ['--min-api', 21] : ['--classfile'];
  const minified = once(() => minify(flags));
  const hookMinified = async (rules) => hook((await minified()).input, rules, { mapping: (await minified()).mapping });

  test('rules, hooks, hook strings and reports use the original names', async () => {
    expect(readFileSync((await minified()).mapping, 'utf8')).toMatch(
      /shop\.Cart -> shop\.\w:.*shop\.Log -> shop\.\w:/s,
    );
    const { output, hooked, warnings } = await hookMinified(ADD);
    expect({ hooked: namesOf(hooked), warnings }).toEqual({ hooked: ['shop.Cart.add(Item,int)->int'], warnings: [] });
    const pair = (runtimeClass) => [...Array(2).fill(`${runtimeClass} shop.Cart add(Item,int)->int`), '0'];
    expect(await backEnd.run(output, 'shop.Main')).toEqual([...pair('shop.Cart'), ...pair('shop.GiftCart'), '1']);
  });

  test('find takes it too', async () => {
    expect(
      namesOf((await find({ ...(await minified()), superClass: 'shop.Cart', methods: 'toString' })).methods),
    ).toEqual(['shop.GiftCart.toString()->String']);
  });

  test('an inlined target is named with a keep rule, which makes it hookable', async () => {
    const rules = 'r { exactClass = shop.Prices, methods = tiny, begin = shop.Log.start }';
    const [fault] = await faultsOf(hookMinified(rules));
    expect(fault).toMatchObject({
      message: expect.stringMatching(/shop\.Prices/),
      hint: expect.stringContaining('-keep class shop.Prices {'),
    });
    const { input, mapping } = await minify(flags, `${KEEP}\n${/-keep.*/.exec(fault.hint)[0]}`);
    expect(await backEnd.run((await hook(input, rules, { mapping })).output, 'shop.Main')).toContain(
      'shop.Prices shop.Prices tiny(int)->int',
    );
  });

  test('the report says that R8 inlined it', async () => {
    const { skipped, warnings } = await hookMinified(
      `${ADD}\ns { exactClass = shop.Item, methods = fail, begin = shop.Log.start }`,
    );
    expect(skipped).toEqual([{ rule: 's', class: 'shop.Item', method: 'fail(int)->void', reason: 'R8 inlined it' }]);
    expect(warnings).toMatchObject([
      { code: 'inlined', hint: expect.stringContaining('-keep class shop.Item { void fail(int); }') },
    ]);
  });

  test('a removed hook is an error with the keep rule', async () => {
    expect((await faultOf(hookMinified(ADD.replaceAll('start', 'dropped')))).hint).toContain(
      '-keep class shop.Log { *** dropped(...); }',
    );
  });

  test("another build's mapping warns, and a file that is none is refused", async () => {
    const { input } = await minified();
    const rules = 'r { exactClass = shop.Main, methods = main, type = log }';
    expect(codesOf((await hook(input, rules, { mapping: scratch('mapping.txt', 'x.Y -> z.z:\n') })).warnings)).toEqual([
      'mapping',
    ]);
    expect(await faultOf(hook(input, rules, { mapping: scratch('seeds.txt', 'shop.Main\n') }))).toMatchObject({
      code: 'mapping',
      line: 1,
    });
  });

  test('a mapping that is cut off warns, and one that a tool has only added to does not', async () => {
    const { input, mapping } = await minified();
    const text = readFileSync(mapping, 'utf8');
    const rules = 'r { exactClass = shop.Cart, methods = add, type = log }';
    const warningsWith = async (content) =>
      (await hook(input, rules, { mapping: scratch('mapping.txt', content) })).warnings.map(({ message }) => message);
    const cutOff = [expect.stringContaining('the mapping is cut off')];
    expect(await warningsWith(text.slice(0, text.indexOf('\nshop.Item ->') + 1))).toEqual(cutOff);
    expect(await warningsWith(text.slice(0, -3))).toEqual(cutOff);
    expect(await warningsWith(`${text}# uploaded\n`.replaceAll('\n', '\r\n'))).toEqual([]);
  });
});

test("a real stack trace retraces to the right lines with the app's own mapping", async () => {
  const { input, mapping } = await minify(['--classfile']);
  const traceOf = async (jar) => {
    const failure = await JVM.run(jar, 'shop.Main', 'fail').catch((error) => error.message);
    return linesOf(await retrace(mapping, failure.slice(failure.indexOf('Exception in'))));
  };
  const before = await traceOf(input);
  expect(before.slice(1)).toEqual([
    'at shop.Item.fail(Item.java:16)',
    'at shop.Cart.add(Cart.java:5)',
    'at shop.Main.main(Main.java:6)',
  ]);
  expect(await traceOf((await hook(input, ADD, { mapping })).output)).toEqual(before);
});

/** The frames that ART would show at each instruction that makes an object or throws, as dexdump reads them. */
async function framesIn(zip) {
  const methods = (await succeed('dexdump', ['-d', zip])).split(/^(?=[0-9a-f]+: +\|\[)/m).slice(1);
  return methods.flatMap((text) => {
    const [, name] = /\] ([^:]+):/.exec(text);
    const positions = [...text.matchAll(/0x([0-9a-f]+) line=(\d+)/g)].map(([, address, line]) => [
      Number.parseInt(address, 16),
      line,
    ]);
    return [...text.matchAll(/\|([0-9a-f]+): (?:new-instance|invoke-virtual .*println)/g)].map(([, hex]) => {
      const address = Number.parseInt(hex, 16);
      // Without positions, the address is the line.
      return `\tat ${name}(SourceFile:${positions.length > 0 ? positions.findLast(([start]) => start <= address)[1] : address})`;
    });
  });
}

debianTest.each([
  ['shared debug info', 21, KEEP],
  ['addresses for lines', 26, KEEP.replace('-keepattributes SourceFile,LineNumberTable', '')],
  ['addresses for lines, with the attributes kept', 26, KEEP],
])('with %s, each DEX instruction retraces as before', async (_, minApi, keep) => {
  const { input, mapping } = await minify(['--min-api', minApi], keep);
  const { output } = await hook(
    input,
    'r { class = "shop.*", methods = "*", begin = shop.Log.start, end = shop.Log.start }',
    { mapping },
  );
  await ART.run(output, 'shop.Main');
  const ownFrames = async (zip) => (await framesIn(zip)).filter((frame) => !frame.includes('methodhook')).join('\n');
  const before = await retrace(mapping, await ownFrames(input));
  expect(before).toContain('shop.Item.fail(');
  expect(await retrace(mapping, await ownFrames(output))).toBe(before);
});
