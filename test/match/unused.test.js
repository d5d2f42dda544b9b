// An item of a list that selects nothing is a warning where it looks like a slip, and a note where it does not.
import { expect, test } from 'vitest';
import { JVM, onBackEnds, program } from '../tools/back-ends.js';
import { compileJar, kotlinc } from '../tools/compile.js';
import { faultOf, find, hook } from '../tools/product.js';

const app = program({
  'shop/cart/Cart.java': `package shop.cart;
    public class Cart { @Deprecated int total() { return Math.abs("price".length()); } void clear() {} }`,
  'shop/pay/Card.java':
    'package shop.pay; public class Card implements Runnable { public void run() { toString().trim(); } }',
});

onBackEnds('items that select nothing', (backEnd) => {
  const run = (selector) => app.hook(backEnd, `r { ${selector}, type = log }`);

  test.each([
    ['packageId = [shop.cart, shop.pai], methods = "*"', 'shop.pai', 'shop.pay'],
    ['class = [shop.cart.Cart, shop.pay.Crad], methods = "*"', 'shop.pay.Crad', 'shop.pay.Card'],
    ['packageId = shop, methods = [total, claer]', 'claer', 'clear'],
    ['packageId = shop, calls = [java.lang.Math.abs, java.lang.String.trimm]', 'trimm', 'trim'],
    ['packageId = shop, methods = "*", exclude = shop.pay.Crad', 'shop.pay.Crad', 'shop.pay.Card'],
    ['packageId = shop, methods = "*", exclude = shop.pay', 'shop.pay', 'shop.pay.**'],
    ['interfaces = [java.lang.Runnable, java.lang.Runable], methods = run', 'java.lang.Runable', 'java.lang.Runnable'],
  ])('%s warns, with the near name', async (selector, item, near) => {
    const { warnings } = await run(selector);
    expect(warnings).toHaveLength(1);
    expect(warnings[0]).toMatchObject({ message: expect.stringContaining(item), hint: expect.stringContaining(near) });
  });

  test('one that this app just does not use is a note', async () => {
    const { warnings, notes } = await run(
      'packageId = shop, calls = [java.lang.Math.abs, android.webkit.WebView.loadUrl]',
    );
    expect(warnings).toEqual([]);
    expect(notes).toMatchObject([{ code: 'unused-item', message: expect.stringContaining('loadUrl') }]);
  });

  test('a list whose items all match is quiet', async () => {
    const { warnings, notes = [] } = await run('packageId = [shop.cart, shop.pay], methods = [total, run]');
    expect([...warnings, ...notes]).toEqual([]);
  });
});

test("a top-level function that is looked for in its file's namesake leads to the file class", async () => {
  const jar = await JVM.build(
    await kotlinc({ 'Util.kt': 'package app\nclass Util\nfun slug(text: String) = text.trim()' }),
  );
  const fault = await faultOf(hook(jar, 'r { exactClass = app.Util, methods = slug, type = log }'));
  expect(fault.hint).toContain('app.UtilKt');
});

onBackEnds('a call that is only in a lambda', (backEnd) => {
  test('gets a hint on insideLambdas, alone or as one item', async () => {
    const input = await backEnd.build(
      await compileJar({
        'A.java': 'class A { Runnable f() { System.gc(); return () -> System.nanoTime(); } }',
      }),
    );
    const hintsFor = async (...calls) =>
      (await find({ input, class: 'A', methods: 'f', calls })).warnings.map(({ hint }) => hint);
    const hint = [expect.stringContaining('insideLambdas = true')];
    expect([await hintsFor('nanoTime'), await hintsFor('nanoTime', 'gc')]).toEqual([hint, hint]);
  });
});
