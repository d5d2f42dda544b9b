// Hooks that are written against the source's names, on a minified build.
import { describe, expect, test } from 'vitest';
import { BUILDS, keepMain } from '../tools/builds.js';
import { compileJar, RUNTIME_JAR } from '../tools/compile.js';
import { once } from '../tools/files.js';
import { faultOf, hook } from '../tools/product.js';
import { IS_DEBIAN } from '../tools/setup.js';

const app = once(() =>
  compileJar({
    'shop/Main.java': `package shop;
      public class Main {
        static void pay(Cart cart) { System.out.println("paid " + cart.total()); }
        public static void main(String[] args) { Cart cart = new Cart(); cart.items = args.length + 2; pay(cart); }
      }`,
    'shop/Cart.java': `package shop;
      @Tag(size = Size.LARGE, type = Cart.class) public class Cart {
        public static String currency = "EUR";
        public int items;
        public int total() { return items * 5; }
        public int total(Discount discount) { return discount.apply(total()); }
        public static Cart[] split(Cart cart) { return new Cart[] {cart, new Cart()}; }
        public void check() throws Refusal { throw new Refusal(); }
        public int unused() { return 1; }
        public int forgotten;
      }`,
    'shop/Discount.java': 'package shop; public interface Discount { int apply(int price); }',
    'shop/Refusal.java': 'package shop; public class Refusal extends Exception {}',
    'shop/Size.java': 'package shop; public enum Size { SMALL, LARGE }',
    'shop/Worker.java': `package shop;
      public class Worker extends Thread { public String label; public static Object SHARED; public Worker() {} public Worker(int size) {} }`,
    'shop/Spot.java':
      'package shop; public class Spot extends java.io.StreamTokenizer { public Spot() { super((java.io.Reader) null); } }',
    'shop/Gone.java': 'package shop; public class Gone {}',
    'shop/Tag.java': `package shop; import java.lang.annotation.*;
      @Retention(RetentionPolicy.RUNTIME) public @interface Tag { Size size(); Class<?> type(); }`,
  }),
);

const KEEP = `${keepMain('shop.Main')}
  -keepattributes *Annotation*
  -keep,allowobfuscation class shop.Main { *** pay(...); }
  -keep,allowobfuscation class shop.Cart { <init>(); *** items; *** currency; *** total(...); *** split(...); *** check(); }
  -keep,allowobfuscation class shop.Discount, shop.Refusal, shop.Size, shop.Tag { *; }
  -keep,allowobfuscation class shop.Worker, shop.Spot { <init>(); }`;
const RULE = 'r { exactClass = shop.Main, methods = pay, begin { hook = hooks.Spy.begin, args = [arg0] } }';

for (const build of ['R8 9, class files', 'R8 3, minSdk 21', 'R8 9, minSdk 21']) {
  describe.skipIf(!IS_DEBIAN && !build.includes('class'))(`renaming hooks (${build})`, () => {
    const minified = once(async () => BUILDS[build]([await app()], KEEP));
    async function withHook(body, rules = RULE) {
      const { input, mapping, backEnd } = await minified();
      const classpath = [await app()];
      const source = `package hooks; import shop.*;
        public class Spy {
          public static void say(Object a, Object b) { System.out.println(a + " " + b); }
          public static void begin(Cart cart) { ${body} }
        }`;
      const hooks = [await backEnd.build(await compileJar({ 'hooks/Spy.java': source }, { classpath }), classpath)];
      const { output, warnings } = await hook(input, rules, { mapping, hooks });
      expect(warnings).toEqual([]);
      return backEnd.run(output, 'shop.Main');
    }

    test('types, methods, fields, arrays and handlers', async () => {
      const body = `say(cart.items++, Cart.currency);
        Object first = Cart.split(cart)[0];
        say(first instanceof Cart, ((Cart) first).total());
        try { cart.check(); } catch (Refusal refusal) { say("refused", Cart.class.getName().equals("shop.Cart")); }`;
      expect(await withHook(body)).toEqual(['2 EUR', 'true 15', 'refused false', 'paid 15']);
    });

    test('overrides, lambdas and method references', async () => {
      const body = `say(cart.total(price -> price - 1), cart.total(new Discount() { public int apply(int price) { return 1; } }));
        java.util.concurrent.Callable<Integer> total = new Cart() { public int total() { return super.total() + 7; } }::total;
        try { say("own", total.call()); } catch (Exception never) {}`;
      expect(await withHook(body)).toEqual(['9 1', 'own 7', 'paid 10']);
    });

    test("an annotation's enum constant and class have their original names", async () => {
      const rules = `r { annotatedWith = shop.Tag, methods = "total()", begin { hook = hooks.Spy.say, args = [annotation.size, annotation.type] } }`;
      expect(await withHook('', rules)).toEqual(['LARGE shop.Cart', 'paid 10']);
    });

    test('a field that a class of the app inherits from the platform is there', async () => {
      expect(await withHook('if (cart == null) say(new Spot().sval, 0);')).toEqual(['paid 10']);
    });

    test('a live hook is checked too, though no rule names it', async () => {
      const { input, mapping, backEnd } = await minified();
      const classpath = [await app(), RUNTIME_JAR];
      const source = `public class Live { @methodhook.live.Before("shop.Main.pay") void before() { new shop.Gone(); } }`;
      const hooks = [await backEnd.build(await compileJar({ 'Live.java': source }, { classpath }), classpath)];
      const fault = await faultOf(
        hook(input, 'r { type = hookable, class = shop.Main, methods = pay }', { mapping, hooks }),
      );
      expect(fault).toMatchObject({ code: 'hook-dependency', keepRules: ['-keep class shop.Gone'] });
    });

    test.each([
      ['cart.unused();', /shop\.Cart\.unused/, /-keep.* shop\.Cart \{.* unused\(/],
      ['say(cart.forgotten, 0);', /shop\.Cart\.forgotten/, /-keep.* shop\.Cart \{.* forgotten;/],
      ['say(new Worker().label, 0);', /shop\.Worker\.label/, /-keep.* shop\.Worker \{.* label;/],
      ['say(Worker.SHARED, 0);', /shop\.Worker\.SHARED/, /-keep.* shop\.Worker \{.* SHARED;/],
      ['new Worker(1);', /shop\.Worker\.<init>/, /-keep.* shop\.Worker \{ <init>\(int\)/],
      ['new Gone();', /shop\.Gone/, /-keep class shop\.Gone/],
    ])('%s needs what R8 removed, which is an error with the keep rule', async (body, message, hint) => {
      expect(await faultOf(withHook(body))).toMatchObject({
        code: 'hook-dependency',
        message: expect.stringMatching(message),
        hint: expect.stringMatching(hint),
      });
    });
  });
}
