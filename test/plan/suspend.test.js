// Real kotlinx.coroutines, which suspend, go on in other threads, fail and are cancelled.
import { describe, expect, test } from 'vitest';
import { ART, JVM } from '../tools/back-ends.js';
import { BUILDS, keepMain } from '../tools/builds.js';
import { WITH_RUNTIME } from '../tools/common-hooks.js';
import { compileJar, dex, KOTLIN, kotlinc } from '../tools/compile.js';
import { fixture, once } from '../tools/files.js';
import { hook } from '../tools/product.js';
import { IS_DEBIAN } from '../tools/setup.js';

const librariesOf = (version) => ['kotlin-stdlib.jar', 'kotlinx-coroutines-core-jvm.jar'].map(KOTLIN[version]);
const compile = (version) =>
  once(() => kotlinc({ 'Main.kt': fixture('coroutines/Main.kt') }, { version, classpath: librariesOf(version) }));
const [old, current] = [compile(1.9), compile(2.4)];
const hooksJar = once(() => compileJar({ 'hooks/Hooks.java': fixture('coroutines/Hooks.java') }, WITH_RUNTIME));

/** The rules that the library's JAR brings, and one that keeps the functions from being inlined. */
const KEEP = `${keepMain('app.MainKt')}
  -keepclassmembers class kotlinx.coroutines.** { volatile <fields>; }
  -keepclassmembers,allowobfuscation class app.Client, app.Mirror { java.lang.Object *(...); }`;
const minified = (build) => async () => BUILDS[build]([await current(), ...librariesOf(2.4)], KEEP);

const APPS = {
  'Kotlin 1.9, JVM': async () => ({ input: await old(), backEnd: JVM, libraries: librariesOf(1.9) }),
  'Kotlin 2.4, JVM': async () => ({ input: await current(), backEnd: JVM, libraries: librariesOf(2.4) }),
  'Kotlin 2.4, ART': async () => ({
    input: await dex(await current(), { version: 9, classpath: librariesOf(2.4) }),
    backEnd: ART,
    libraries: [await dex(librariesOf(2.4), { version: 9, release: true })],
  }),
  'R8 9, JVM': minified('R8 9, class files'),
  'R8 9, ART': minified('R8 9, minSdk 21'),
};

const WATCH = `wholeCall = true, begin { hook = hooks.Hooks.begin, args = [name, arg0] }
  end { hook = hooks.Hooks.end, args = [token, arg0, result, thrown] }`;
const HOME = 'page home from other to main 1';
const CART = 'page cart from other to main 2';

for (const [name, build] of Object.entries(APPS)) {
  describe.skipIf(name.endsWith('ART') && !IS_DEBIAN)(`suspend functions (${name})`, () => {
    const app = once(build);
    async function hooked(action, selector = 'exactClass = app.Client, methods = [fetch, count, relay, fail, hang]') {
      const { input, mapping, backEnd, libraries = [] } = await app();
      const hooks = [await backEnd.build(await hooksJar(), WITH_RUNTIME.classpath)];
      const { output, warnings } = await hook(input, `r { ${selector}, ${action} }`, { mapping, hooks });
      expect(warnings).toEqual([]);
      return (scenario) => backEnd.run([output, ...libraries], 'app.MainKt', scenario);
    }

    test('wholeCall gives one pair for a call, with its real arguments and outcome', async () => {
      const run = await hooked(WATCH);
      expect(await run('fetch')).toEqual([
        '> fetch home',
        `< 7 home gave ${HOME}`,
        '> fetch cart',
        `< 7 cart gave ${CART}`,
        HOME,
        CART,
      ]);
      const counts = (extra) => ['> count 0', '< 7 0 gave 0', `${extra}`, '> count 2', '< 7 2 gave 3', `${extra + 3}`];
      expect(await run('count')).toEqual([...counts(0), ...counts(100)]);
      expect(await run('relay')).toEqual([
        '> relay a',
        '< 7 a gave relayed a',
        '> relay b',
        '< 7 b gave relayed b',
        'relayed a on main',
        'relayed b on main',
      ]);
      expect(await run('fail')).toEqual([
        '> fail false',
        '< 7 false threw early',
        'caught early',
        '> fail true',
        '< 7 true threw late',
        'caught late',
      ]);
      expect(await run('cancel')).toEqual(
        ['one', 'two'].flatMap((job) => [`> hang ${job}`, `cleaned ${job}`, `< 7 ${job} threw cancelled`]),
      );
    });

    test('around runs once for a call', async () => {
      const run = await hooked('around { hook = hooks.Hooks.around, args = [call, name] }');
      expect(await run('fetch')).toEqual(['around fetch home', 'around fetch cart', HOME, CART]);
      expect(await run('fail')).toEqual(['around fail false', 'caught early', 'around fail true', 'caught late']);
      expect(await run('cancel')).toEqual(['around hang one', 'cleaned one', 'around hang two', 'cleaned two']);
    });

    test('around can change the arguments or skip the call, and returns replaces it', async () => {
      const fetch = async (action) => (await hooked(action, 'exactClass = app.Client, methods = fetch'))('fetch');
      expect(await fetch('around = hooks.Hooks.redirect')).toEqual([
        HOME.replace('home', 'other'),
        CART.replace('cart', 'other'),
      ]);
      expect(await fetch('around = hooks.Hooks.skip')).toEqual(['skipped', 'skipped']);
      expect(await fetch('returns = fixed')).toEqual(['fixed', 'fixed']);
    });

    test('wholeCall works on calls too', async () => {
      const run = await hooked(WATCH.replace('[name,', '[rule,'), 'packageId = app, calls = app.Client.fail');
      expect(await run('fail')).toEqual([
        '> r false',
        '< 7 false threw early',
        'caught early',
        '> r true',
        '< 7 true threw late',
        'caught late',
      ]);
    });
  });
}
