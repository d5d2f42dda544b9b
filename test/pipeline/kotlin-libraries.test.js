// Real Kotlin libraries, in real use.
import { expect, test } from 'vitest';
import { ART, debianTest, JVM, onBackEnds } from '../tools/back-ends.js';
import { ACTIONS, everywhere, hooksFor } from '../tools/common-hooks.js';
import { compileJar, dex, KOTLIN, kotlinc } from '../tools/compile.js';
import { fixture, folderWith, once } from '../tools/files.js';
import { hook } from '../tools/product.js';
import { tool } from '../tools/setup.js';

const STDLIB = KOTLIN[2.4]('kotlin-stdlib.jar');
const OKHTTP = [tool('okhttp.jar'), tool('okio.jar')];
const KINDS = ['begin and end', 'values', 'around'];
const user = (name) =>
  once(() => compileJar({ [name]: fixture(`libraries/${name}`) }, { release: 17, classpath: [...OKHTTP, STDLIB] }));
const [fetcher, parser] = [user('Fetch.java'), user('Parse.java')];

test.each(KINDS)('OkHttp with %s on every method talks to a server as before', async (kind) => {
  const { output, hooked } = await hook(OKHTTP[0], everywhere(kind), { hooks: [await hooksFor(JVM)] });
  expect(hooked.length).toBeGreaterThan(2_000);
  expect(await JVM.run([await fetcher(), output, OKHTTP[1], STDLIB], 'Fetch', folderWith())).toEqual([
    '200 GET /page',
    '200 GET /page from the cache',
    '404 GET /gone',
    '200 POST /form a+b=c%26d',
    'refused',
  ]);
});

const okHttpDex = once(async () => dex([await parser(), ...OKHTTP], { version: 9, classpath: [STDLIB] }));
const stdlibDex = once(() => dex(STDLIB, { version: 9, release: true }));

debianTest.each(KINDS)('OkHttp with %s on every method verifies and parses under ART', async (kind) => {
  const { output } = await hook(await okHttpDex(), everywhere(kind), { hooks: [await hooksFor(ART)] });
  expect(await ART.run([output, await stdlibDex()], 'Parse')).toEqual(['[a, b] 60', 'YStiPWMlMjZk']);
});

const COMPOSE = [
  tool('compose-runtime.jar'),
  tool('androidx-collection.jar'),
  KOTLIN[2.4]('kotlinx-coroutines-core-jvm.jar'),
];
const screen = once(() =>
  kotlinc(
    { 'Screen.kt': fixture('libraries/Screen.kt') },
    { classpath: COMPOSE, flags: [`-Xplugin=${KOTLIN[2.4]('compose-compiler-plugin.jar')}`] },
  ),
);

onBackEnds('composable functions', (backEnd) => {
  test('are named by the parameters of the source, and hooked at each composition', async () => {
    const options = { version: 9, release: true, classpath: [...COMPOSE, STDLIB] };
    const input = backEnd.isDex ? await dex(await screen(), options) : await screen();
    const libraries = backEnd.isDex
      ? [await dex(COMPOSE, { ...options, classpath: [STDLIB] }), await stdlibDex()]
      : options.classpath;
    const rules = `r { exactClass = ui.ScreenKt, methods = ["Title(String)", Counter], begin { hook = H.say, args = [arg0] }, ${ACTIONS.around} }`;
    const { output, warnings } = await hook(input, rules, { hooks: [await hooksFor(backEnd)] });
    expect(warnings).toEqual([]);
    expect(await backEnd.run([output, ...libraries], 'ui.ScreenKt')).toEqual([
      ...['content', 'shop', 'title shop', 'items', 'items 0'],
      // Compose calls Title again, and skips its body.
      ...['content', 'shop', 'items', 'items 1'],
    ]);
  });
});
