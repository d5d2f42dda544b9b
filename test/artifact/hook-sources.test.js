// --hooks given as Java or Kotlin source.

import { readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { frameworkDex } from '../tools/android.js';
import { ART, debianDescribe, JVM } from '../tools/back-ends.js';
import { BUILDS, keepMain } from '../tools/builds.js';
import { compileJar, KOTLIN } from '../tools/compile.js';
import { folderWith, once, scratch } from '../tools/files.js';
import { jdkHome } from '../tools/machine.js';
import { methodhook, SAMPLE_APK } from '../tools/product.js';
import { tool } from '../tools/setup.js';

const app = once(() =>
  compileJar({
    'shop/Main.java': `package shop; public class Main {
      static void pay(Cart cart) { System.out.println("paid"); }
      public static void main(String[] args) { pay(new Cart()); }
    }`,
    'shop/Size.java': 'package shop; public enum Size { SMALL, LARGE }',
    'shop/Cart.java': `package shop; public class Cart {
      public static class Line { public int price = 5; }
      public Line getFirst() { return new Line(); }
    }`,
  }),
);
const KEEP = `${keepMain('shop.Main')}\n-keep,allowobfuscation class shop.** { *; }`;
const config = () =>
  scratch(
    'hook.conf',
    'r { exactClass = shop.Main, methods = pay, around { hook = hooks.Spy.around, args = [call, arg0] } }',
  );
const JAVA = `package hooks;
public class Spy {
  public static Object around(methodhook.Call call, shop.Cart cart) {
    shop.Cart.Line line = cart.getFirst();
    Runnable say = () -> System.out.println("price " + line.price);
    switch (shop.Size.SMALL) {
      case SMALL: say.run();
    }
    return call.proceed();
  }
}`;
const KOTLIN_SOURCE = `@file:JvmName("Spy")
package hooks
fun around(call: methodhook.Call, cart: shop.Cart): Any? {
  println("price " + cart.first.price)
  return call.proceed()
}`;

const kotlinHome = once(() => {
  const home = folderWith({ 'bin/kotlinc': '', 'build.txt': '2.4.20' });
  symlinkSync(dirname(KOTLIN[2.4]('any')), join(home, 'lib'));
  return home;
});

async function instrument({ input, mapping }, hooks, env, flags = []) {
  const output = scratch('out.zip');
  const args = [
    'instrument',
    input,
    '-c',
    config(),
    '--hooks',
    hooks,
    '-o',
    output,
    '--json',
    ...flags,
    ...(mapping ? ['--mapping', mapping] : []),
  ];
  const { stdout } = await methodhook(args, {
    env: { ANDROID_HOME: tool('android-sdk'), KOTLIN_HOME: kotlinHome(), ...env },
  });
  return { ...JSON.parse(stdout), output };
}

debianDescribe('hooks from source', () => {
  const plain = async () => ({ input: await app(), backEnd: JVM });
  const via = (name) => async () => BUILDS[name]([await app()], KEEP);

  describe.each([
    ['class files', plain],
    ['DEX', via('D8 8, minSdk 21')],
    ['minified DEX', via('R8 9, minSdk 21')],
  ])('for %s', (name, make) => {
    const build = once(make);

    test.each([
      ['a Java file', () => scratch('Spy.java', JAVA)],
      // kotlinc is slow, and minified DEX takes all steps that plain DEX does.
      ...(name === 'DEX' ? [] : [['a folder of Kotlin', () => folderWith({ 'hooks/Spy.kt': KOTLIN_SOURCE })]]),
    ])("%s is compiled against the input's own classes", async (_, hooks) => {
      const { errors, warnings, output } = await instrument(await build(), hooks());
      expect(errors ?? warnings).toEqual([]);
      expect(await (await build()).backEnd.run(output, 'shop.Main')).toEqual(['price 5', 'paid']);
    });
  });

  test.each([
    ['Spy.java', JAVA.replace('getFirst', 'getLast'), 'getLast'],
    ['Spy.kt', KOTLIN_SOURCE.replace('first', 'last'), 'last'],
  ])('an error in %s has its file and line', async (name, text, word) => {
    const file = scratch(name, text);
    const { errors } = await instrument(await plain(), file);
    expect(errors[0]).toMatchObject({ code: 'compile', file, line: 4, source: expect.stringContaining(word) });
  });

  describe.each(['R8 9, class files', 'R8 9, minSdk 21'])('after %s has removed what a hook uses', (name) => {
    const shrunk = async (rules = '') => BUILDS[name]([await app()], `${keepMain('shop.Main')}\n${rules}`);
    const bare = once(shrunk);

    test.each([['Spy.java', JAVA], ...(name.includes('class') ? [['Spy.kt', KOTLIN_SOURCE]] : [])])(
      'the errors in %s call for keep rules, and one more build is enough',
      async (file, text) => {
        const [source, keepRules] = [scratch(file, text), scratch('keep.pro')];
        const { errors } = await instrument(await bare(), source, {}, ['--keep-rules', keepRules]);
        expect(errors[0]).toMatchObject({ code: 'compile', hint: expect.stringContaining('-keep class shop.Cart') });
        const next = await shrunk(readFileSync(keepRules, 'utf8'));
        const again = await instrument(next, source);
        expect(again.errors ?? again.warnings).toEqual([]);
        expect(await next.backEnd.run(again.output, 'shop.Main')).toEqual(['price 5', 'paid']);
      },
    );
  });

  test.each(['R8 9, class files', 'R8 9, minSdk 21'])(
    'after %s, an inlined overload is not swapped for another',
    async (name) => {
      const jar = await compileJar({
        'shop/Main.java': `package shop; public class Main {
        static void pay(Cart cart) { Cart.show(cart.hashCode() & 0); Cart.show("text"); }
        public static void main(String[] args) { pay(new Cart()); }
      }`,
        'shop/Cart.java': `package shop; public class Cart {
        public static void show(int cents) { System.out.println("cents"); }
        public static void show(Object any) { System.out.println("any"); }
      }`,
      });
      const rules = `${keepMain('shop.Main')}
      -keep class shop.Main { *; }
      -keep class shop.Cart { void show(java.lang.Object); }`;
      const source = scratch(
        'Spy.java',
        `package hooks; public class Spy {
        public static Object around(methodhook.Call call, Object cart) { shop.Cart.show(1); return null; }
      }`,
      );
      const { errors } = await instrument(await BUILDS[name]([jar], rules), source);
      expect(errors.map(({ keepRules }) => keepRules)).toEqual([['-keep class shop.Cart { void show(int); }']]);
      const next = await BUILDS[name]([jar], `${rules}\n${errors[0].keepRules}`);
      expect(await next.backEnd.run((await instrument(next, source)).output, 'shop.Main')).toEqual(['cents']);
    },
  );

  test.each([
    ['a slip in a name of the JDK', 'println', 'prntln'],
    ['a fault of syntax', 'say.run();', 'say.run()'],
  ])('%s is not blamed on R8', async (_, before, after) => {
    const { errors } = await instrument(
      await via('R8 9, class files')(),
      scratch('Spy.java', JAVA.replace(before, after)),
    );
    expect(errors.map(({ code, keepRules }) => [code, keepRules])).toEqual([['compile', undefined]]);
  });

  test.each([
    ['Spy.java', /Install Android Studio or a JDK/],
    ['Spy.kt', /Install Kotlin/],
  ])('without a compiler, %s says what to install', async (name, hint) => {
    const { errors } = await instrument(await plain(), scratch(name, ''), { PATH: '', JAVA_HOME: '', KOTLIN_HOME: '' });
    expect(errors).toMatchObject([{ code: 'no-compiler', hint: expect.stringMatching(hint) }]);
  });

  test("after init --preset, the one command that it prints gives a hooked app, with Android Studio's JDK and SDK", async () => {
    const cwd = folderWith({ 'app.apk': readFileSync(SAMPLE_APK), 'Android/empty': '', 'android-studio/empty': '' });
    symlinkSync(tool('android-sdk'), join(cwd, 'Android/Sdk'));
    symlinkSync(jdkHome(), join(cwd, 'android-studio/jbr'));
    const options = { cwd, env: { HOME: cwd, PATH: '', JAVA_HOME: '' } };
    const { stdout } = await methodhook(['init', 'app.apk', '--preset', 'lifecycle'], options);
    expect(await methodhook(/Next:\n +methodhook (.*)\n$/.exec(stdout)[1].split(' '), options)).toMatchObject({
      status: 0,
    });
    const lines = await ART.run(
      [join(cwd, 'app-hooked.apk'), await frameworkDex()],
      'android.app.Launcher',
      'org.example.MainActivity',
    );
    expect(lines.join('\n')).toMatch(/Log\.\w .*MainActivity.*onCreate/);
  });
});
