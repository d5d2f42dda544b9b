import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loaderStubs } from '../tools/android.js';
import { debianTest, onBackEnds } from '../tools/back-ends.js';
import { keepMain } from '../tools/builds.js';
import { apkOf, compileJar, dex, KOTLIN, shrink } from '../tools/compile.js';
import { once, unzip, zipFile } from '../tools/files.js';
import { samplePlugins } from '../tools/plugins.js';
import { checkPlugins, codesOf, faultOf, faultsOf, MethodhookError, methodhook } from '../tools/product.js';
import { APP_CLASSES, link } from '../tools/resources.js';
import { tool } from '../tools/setup.js';

/** `[[a||b||c]]` is the original and its changes. Some of them break the plugin, and some do not. */
const API = {
  Tools: `[[public||]] class Tools [[||extends Thread]] {
    [[public static||public||static||private static||public static final||public static synchronized]] int twice([[int||long||Integer]] n) { return 2; }
    [[public||protected||public static||public final]] [[Object||String]] name() { return "a"; }
    [[public int count;||public long count;||public static int count;||public final int count = 1;||int count;||public volatile int count;||]]
    [[public static Object shared;||public Object shared;||public static final Object shared = null;||]]
    [[public Tools(long n) {}||Tools(long n) {}||public Tools() {}||public Tools() {} public Tools(long n) {}]]
    [[public void unused() {}||]]
  }`,
  Base: `public [[abstract||]] class Base [[extends Top||]] {
    [[protected||public||private||]] int helper() { return 1; }
    [[public||public final||protected]] int step() { return 1; }
    public int all() throws Exception { return step() + ((Integer) getClass().getMethod("hook").invoke(this)); }
  }`,
  Top: 'public class Top { [[public int inherited() { return 1; }||]] public static void take(Top top) {} }',
  Listener: 'public interface Listener { int on(); [[||int more();||default int more() { return 1; }]] }',
  Maker:
    '[[public class Maker { public static int make() { return 1; } }||public abstract class Maker { public static int make() { return 1; } }||class Other {}]]',
  Kind: 'public [[class Kind { public int f() { return 1; } }||interface Kind { default int f() { return 1; } }||final class Kind { public int f() { return 1; } }||abstract class Kind { public int f() { return 1; } }]]',
};
const PLUGIN = `package plugin; import api.*;
public class Entry extends Base implements Listener {
  public int on() { return 1; }
  public int step() { return 2; }
  public int hook() { return helper() + inherited(); }
  public Entry() throws Exception {
    Tools tools = new Tools(5L);
    tools.count = Tools.twice(tools.count) + Maker.make() + new Kind().f() + all();
    tools.name();
    Object shared = Tools.shared;
    Top.take(this);
    Calls.all(this);
  }
}`;
const RUNNER = `import java.io.File; public class Runner {
  public static void main(String[] hosts) throws Exception {
    for (int index = 1; index < hosts.length; index++) {
      Throwable failure = null;
      try { loader(hosts[0], loader(hosts[index], Runner.class.getClassLoader())).loadClass("plugin.Entry").getConstructor().newInstance(); } catch (Throwable thrown) { failure = thrown; }
      while (failure instanceof java.lang.reflect.InvocationTargetException) failure = failure.getCause();
      System.out.println(failure == null ? "links" : failure instanceof LinkageError || failure instanceof ClassNotFoundException ? "fails" : failure);
    }
  }
  static ClassLoader loader(String path, ClassLoader parent) throws Exception { return LOADER; }
}`;
const CHOICES = /\[\[(.*?)\]\](?!\])/gs;
const sizes = Object.values(API).flatMap((text) =>
  [...text.matchAll(CHOICES)].map(([, all]) => all.split('||').length),
);

async function hostsWith(choices) {
  const hosts = [];
  for (const choice of choices) {
    let slot = 0;
    const texts = Object.entries(API).map(([name, text]) => [
      name,
      text.replace(CHOICES, (_, all) => all.split('||')[choice[slot++] ?? 0]),
    ]);
    const hasMore = texts.some(([, text]) => text.includes('more()'));
    texts.push([
      'Calls',
      `public class Calls { public static void all(Listener listener) { listener.on(); ${hasMore ? 'listener.more();' : ''} } }`,
    ]);
    hosts.push(
      await compileJar(Object.fromEntries(texts.map(([name, text]) => [`${name}.java`, `package api; ${text}`]))),
    );
  }
  return hosts;
}

/** The original, each single change, and some seeded pairs. */
const hosts = once(() => {
  const singles = sizes.flatMap((size, slot) =>
    Array.from({ length: size - 1 }, (_, index) => ({ [slot]: index + 1 })),
  );
  const pairs = fc.sample(fc.subarray(singles, { minLength: 2, maxLength: 2 }), {
    seed: Number(process.env.METHODHOOK_SEED ?? 15),
    numRuns: 6,
  });
  return hostsWith([{}, ...singles, ...pairs.map((pair) => Object.assign({}, ...pair))]);
});
const pluginJar = once(async () => compileJar({ 'Entry.java': PLUGIN }, { classpath: [(await hosts())[0]] }));

onBackEnds('plugin check', (backEnd) => {
  test('objects exactly when running the plugin gives a linkage error', async () => {
    const built = [];
    for (const jar of await hosts()) built.push(await backEnd.build(jar));
    const plugin = await backEnd.build(await pluginJar());
    const loader = backEnd.isDex
      ? 'new dalvik.system.PathClassLoader(path, null, parent)'
      : 'new java.net.URLClassLoader(new java.net.URL[] {new File(path).toURI().toURL()}, parent)';
    const runner = await compileJar(
      { 'Runner.java': RUNNER.replace('LOADER', loader) },
      { classpath: [await loaderStubs()] },
    );
    const outcomes = await backEnd.run(await backEnd.build(runner), 'Runner', plugin, ...built);
    const verdicts = [];
    for (const host of built)
      verdicts.push(
        await checkPlugins({ inputs: [plugin], host, entry: 'plugin.Entry' }).then(
          () => 'links',
          (error) => (error instanceof MethodhookError ? 'fails' : error),
        ),
      );
    const numbered = (list) => list.map((each, index) => `${index} ${each}`);
    expect(numbered(verdicts)).toEqual(numbered(outcomes));
    for (const outcome of ['links', 'fails'])
      expect(outcomes.filter((each) => each === outcome).length).toBeGreaterThan(10);
  });

  test("names the user, the used and the keep rule for what the host's R8 removed", async () => {
    const main = await compileJar({ 'Main.java': 'public class Main { public static void main(String[] args) {} }' });
    const jars = [main, (await hosts())[0]];
    const options = { minApi: backEnd.isDex ? 24 : undefined };
    const check = async (keep) => {
      const { input, mapping } = await shrink(jars, `${keepMain('Main')}\n${keep}`, options);
      return checkPlugins({
        inputs: [await backEnd.build(await pluginJar())],
        host: input,
        hostMapping: mapping,
        entry: 'plugin.Entry',
      });
    };
    const most = '-keep,allowobfuscation class !api.Maker, api.** { *; }\n-keep,allowobfuscation class api.Maker';
    const faults = await faultsOf(check(most));
    expect(faults).toMatchObject([
      {
        code: 'missing-member',
        class: 'plugin.Entry',
        method: '<init>()->void',
        message: expect.stringContaining('api.Maker.make'),
      },
    ]);
    expect((await check(`${most}\n${/-keep.*/.exec(faults[0].hint)}`)).warnings).toEqual([]);
  });
});

test('it finds faults of the entry class, of sharing and of dependencies', async () => {
  const { host, polite, loud } = await samplePlugins();
  const codeFor = async (inputs, options) => (await faultOf(checkPlugins({ inputs, host, ...options }))).code;
  const named = async (name, jar) => zipFile(name, await unzip(jar));
  const [a, b] = [await named('polite.jar', polite), await named('loud.jar', loud)];
  expect((await checkPlugins({ inputs: [b, a], host })).plugins).toMatchObject([
    { id: 'loud', needs: ['polite'] },
    { id: 'polite' },
  ]);
  expect(await codeFor([a], { entry: 'org.example.polite.Police' })).toBe('entry-class');
  expect(await codeFor([await compileJar({ 'A.java': 'public class A { A(int n) {} }' })], { entry: 'A' })).toBe(
    'entry-class',
  );
  expect(await codeFor([a], { share: ['org.example.other'] })).toBe('not-shared');
  expect(await codeFor([b], { needs: ['polite'] })).toBe('missing-dependency');
  expect(await codeFor([b, a], { needs: [] })).toBe('missing-class');
  expect(await codeFor([a, b], { needs: ['loud'] })).toBe('circular-dependency');
  expect(await codeFor([a, b], { id: 'loud' })).toBe('duplicate-id');
  const other = await compileJar({ 'Main.java': 'package org.example.host; public class Main {}' });
  expect(codesOf((await checkPlugins({ inputs: [other], host })).warnings)).toEqual(['class-differs']);
  expect(await methodhook(['plugin', 'check', b, '--host', host])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('org.example.loud.Loud'),
  });
});

debianTest('it finds what an APK needs of its host', async () => {
  const code = await dex((await samplePlugins()).host);
  const host = await link('app', { classes: APP_CLASSES });
  const withLibraries = await zipFile('host.apk', { ...(await unzip(host)), 'lib/arm64-v8a/liba.so': 'a' });
  const inside = '<uses-permission android:name="a.B"/><application><service android:name="a.S"/></application>';
  const plugin = await apkOf(code, { minSdk: 26, inside, extra: { 'lib/x86/libb.so': 'b' } });
  expect(codesOf(await faultsOf(checkPlugins({ inputs: [plugin], host: withLibraries })))).toEqual([
    'missing-permission',
    'missing-component',
    'missing-abi',
    'min-sdk',
  ]);
  expect(codesOf(await faultsOf(checkPlugins({ inputs: [host], host })))).toEqual(['resource-clash']);
});

test('it raises no alarm on real libraries and their optional dependencies', async () => {
  const stdlib = KOTLIN[2.4]('kotlin-stdlib.jar');
  const { plugins, warnings } = await checkPlugins({
    inputs: [tool('okhttp.jar'), tool('okio.jar')],
    host: stdlib,
    entry: 'okhttp3.OkHttpClient',
  });
  expect(warnings).toEqual([]);
  expect(plugins[0]).toMatchObject({
    needs: ['okio'],
    absentClasses: expect.arrayContaining(['org.conscrypt.Conscrypt']),
  });
  const compose = await checkPlugins({
    inputs: [tool('compose-runtime.jar'), tool('androidx-collection.jar')],
    host: stdlib,
    classpath: [KOTLIN[2.4]('kotlinx-coroutines-core-jvm.jar')],
  });
  expect(compose.warnings).toEqual([]);
});
