import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { frameworkJar, startApk } from '../tools/android.js';
import { debianTest, JVM, linesOf, onBackEnds } from '../tools/back-ends.js';
import { keepMain } from '../tools/builds.js';
import { apkOf, compileJar, dex, KOTLIN, kotlinc, RUNTIME_JAR, shrink } from '../tools/compile.js';
import { folderWith, once, scratch, unzip, zipFile } from '../tools/files.js';
import { commonKey } from '../tools/keys.js';
import { hostOf, samplePlugins } from '../tools/plugins.js';
import { checkPlugins, faultOf, packPlugin } from '../tools/product.js';
import { tool } from '../tools/setup.js';

const MAIN = 'org.example.host.Main';
const POLITE = { id: 'polite', entry: 'org.example.polite.Polite' };
const LOUD = { id: 'loud', entry: 'org.example.loud.Loud', needs: ['polite'] };
const STDLIB = KOTLIN[2.4]('kotlin-stdlib.jar');

const politeWith = async (body) =>
  compileJar(
    {
      'Polite.java': `package org.example.polite; public class Polite implements org.example.host.api.Greeting { ${body} }`,
    },
    { classpath: [(await samplePlugins()).host] },
  );
const joinedJars = async (...jars) => zipFile('plugin.jar', Object.assign({}, ...(await Promise.all(jars.map(unzip)))));
const kotlinPlugin = once(async () =>
  kotlinc(
    {
      'Entry.kt':
        'package chat\nclass Entry : org.example.host.api.Greeting { override fun greet(name: String) = listOf("Hi", name).map { "<$it>" }.first() }',
    },
    { classpath: [(await samplePlugins()).host] },
  ),
);

onBackEnds('a plugin', (backEnd) => {
  const host = once(async () => hostOf(await backEnd.build((await samplePlugins()).host)));
  async function packer(hostFile, common) {
    const folder = folderWith();
    let count = 0;
    return async (jar, options) =>
      (
        await packPlugin({
          input: await backEnd.build(await jar),
          host: await hostFile,
          output: join(folder, `${count++}.plugin`),
          ...common,
          ...options,
        })
      ).output;
  }
  /** The host's loader names classes of Android, which it does not use here. */
  const run = async (hostFile, ...plugins) =>
    (
      await backEnd.run(
        [await hostFile, ...(backEnd.isDex ? [await backEnd.build(await frameworkJar())] : [])],
        MAIN,
        ...plugins,
      )
    ).map((line) => line.replace(/\/\S+\.plugin /g, ''));

  test('loads after the one that it needs, and a newer version replaces an older one', async () => {
    const { polite, loud } = await samplePlugins();
    const pack = await packer(host());
    const first = await pack(polite, POLITE);
    const user = await pack(loud, LOUD);
    const second = await (await packer(host()))(politeWith('public String greet(String name) { return "Hello"; }'), {
      ...POLITE,
      pluginVersion: 2,
    });
    expect(await run(host(), user, first, second, user, first)).toEqual([
      'loud 1: Good day, world!!!',
      'polite 1: Good day, world',
      'polite 2: Hello',
      'loud 1: Hello!!!',
      'Refused: has the version 1, and 2 is loaded',
    ]);
  });

  test('that is refused leaves the others running', async () => {
    const { host: plain, polite, loud } = await samplePlugins();
    const pack = await packer(host());
    const good = await pack(polite, POLITE);
    const alone = scratch('a.plugin', readFileSync(await pack(loud, LOUD)));
    const bytes = readFileSync(good);
    const otherKey = await pack(polite, {
      ...POLITE,
      host: await backEnd.build(plain),
      ...(await commonKey()).options,
    });
    const throwing = await pack(
      politeWith('public Polite() { throw new Error("no"); } public String greet(String name) { return ""; }'),
      { ...POLITE, pluginVersion: 2 },
    );
    const untrusted = 'Refused: is damaged, or not signed with the key that this app trusts';
    expect(
      await run(
        host(),
        alone,
        good,
        otherKey,
        scratch('a.plugin', bytes.fill(bytes[300] ^ 1, 300, 301)),
        throwing,
        alone,
      ),
    ).toEqual([
      'Refused: needs the plugin polite, which is not loaded or beside it',
      'polite 1: Good day, world',
      untrusted,
      untrusted,
      expect.stringMatching(/^Refused: \S*\s*cannot be started: java.lang.Error: no/),
      'loud 1: Good day, world!!!',
    ]);
    expect((await faultOf(checkPlugins({ inputs: [otherKey], host: await host() }))).code).toBe('untrusted-key');
  });

  test('loses the classes that the host has, and sees only what is shared', async () => {
    const { host: plain } = await samplePlugins();
    const peeks = politeWith(
      `public String greet(String name) { try { return Class.forName("${MAIN}").getName(); } catch (ClassNotFoundException e) { return "hidden"; } }`,
    );
    const whole = await packPlugin({
      ...POLITE,
      input: await backEnd.build(await joinedJars(await peeks, plain)),
      host: await host(),
      output: scratch('a.plugin'),
    });
    expect(whole.commonClasses).toEqual(expect.arrayContaining([{ name: MAIN, differs: false }]));
    expect(whole.savedBytes).toBeGreaterThan(300);
    const narrow = await (await packer(host()))(peeks, {
      ...POLITE,
      pluginVersion: 2,
      share: ['org.example.host.api'],
    });
    expect(await run(host(), whole.output, narrow)).toEqual([`polite 1: ${MAIN}`, 'polite 2: hidden']);
  });

  test('in Java or Kotlin gets the names of a minified host, and fits only that build', async () => {
    const { host: plain, polite, loud } = await samplePlugins();
    const keep = `${keepMain(MAIN)}\n-keep,allowobfuscation class org.example.host.api.** { *; }\n-repackageclasses`;
    const { input, mapping } = await shrink([plain], keep, {
      minApi: backEnd.isDex ? 24 : undefined,
      libraries: [RUNTIME_JAR],
    });
    const minified = await hostOf(input, { mapping });
    const pack = await packer(minified, { hostMapping: mapping, share: ['org.example.host.api'] });
    await pack(polite, POLITE);
    const small = await shrink([await kotlinPlugin(), STDLIB], '-keep class chat.Entry { *; }\n-repackageclasses', {
      libraries: [plain],
    });
    const plugins = [await pack(loud, LOUD), await pack(small.input, { id: 'chat', entry: 'chat.Entry' })];
    expect(await run(minified, ...plugins)).toEqual(['loud 1: Good day, world!!!', 'chat 1: <Hi>']);
    expect(await run(host(), plugins[1])).toEqual(['Refused: is packed for another build of this app']);
    expect(
      await faultOf(checkPlugins({ ...POLITE, inputs: [await backEnd.build(polite)], host: minified })),
    ).toMatchObject({
      code: 'missing-class',
      hint: expect.stringContaining('--host-mapping'),
    });
  });
});

test("on the JVM, a plugin's loader has its resources", async () => {
  const { host } = await samplePlugins();
  const jar = await politeWith(
    'public String greet(String name) { return new java.util.Scanner(getClass().getResourceAsStream("/a.txt")).next(); }',
  );
  const released = await hostOf(host);
  const input = await joinedJars(jar, await zipFile('a.jar', { 'a.txt': 'resource' }));
  const { output } = await packPlugin({ ...POLITE, input, host: released, output: scratch('a.plugin') });
  expect(await JVM.run(released, MAIN, output)).toEqual(['polite 1: resource']);
});

debianTest("on Android, the host gets a plugin's resources, libraries and components", async () => {
  const classpath = [RUNTIME_JAR, await frameworkJar()];
  const hostCode = await compileJar(
    {
      'Main.java': `import android.app.Boot; public class Main { public static void main(String[] paths) throws Exception {
        Boot.startActivity("chat.Screen");
        methodhook.Plugin plugin = methodhook.Plugins.load(new java.io.File(paths[0]));
        System.out.println(plugin.id() + " " + plugin.version() + " " + plugin.entry().getClass().getName());
        Boot.startActivity("chat.Screen");
        Object path = plugin.classLoader().getClass().getMethod("findLibrary", String.class).invoke(plugin.classLoader(), "a");
        System.out.println("library " + (char) new java.io.FileInputStream(new java.io.File((String) path)).read());
        plugin.unload();
        System.out.println("asset " + Boot.context.getResources().letterOf("a.txt")); } }`,
    },
    { classpath },
  );
  const screen =
    'package chat; public class Screen extends android.app.Activity { protected void onCreate(android.os.Bundle state) { System.out.println("asset " + getResources().letterOf("a.txt")); } }';
  const input = await apkOf(await dex(await compileJar({ 'Screen.java': screen }, { classpath })), {
    inside:
      '<application><activity android:name="chat.Screen"/><meta-data android:name="plugin.entryClass" android:value="chat.Screen"/></application>',
    extra: { 'assets/a.txt': 'p', 'lib/x86/liba.so': '?', 'lib/x86_64/liba.so': 'n' },
  });
  const plain = await apkOf(await dex(hostCode));
  const options = { input, classpath: [await frameworkJar()], output: scratch('a.plugin') };
  // The hint is followed to the letter.
  const [, rule, element] = /host: (.*}), and put (.*) in/.exec(
    (await faultOf(packPlugin({ ...options, host: plain }))).hint,
  );
  const xml = `<manifest xmlns:android="http://schemas.android.com/apk/res/android"><application>${element}</application></manifest>`;
  const host = await hostOf(plain, { config: join(folderWith({ 'a.conf': rule, 'plugins.xml': xml }), 'a.conf') });
  const { output } = await packPlugin({ ...options, host });
  const { stdout, stderr } = await startApk(host, { main: 'Main' }, output);
  expect([linesOf(stdout), stderr.trim()]).toEqual([
    ['Activity.onCreate', 'finished', 'org.example 1 chat.Screen', 'asset p', 'library n', 'asset -'],
    '',
  ]);
  expect((await startApk(host, { main: 'Main', api: 29 }, output)).stderr).toContain('its resources need Android 11');
});

debianTest("the runtime uses only what Android's own classes have, and what its public API lists", async () => {
  const host = await hostOf((await samplePlugins()).host);
  const entries = Object.entries(await unzip(RUNTIME_JAR));
  const generated = Object.entries(await unzip(host)).filter(([name]) => name === 'methodhook/Released.class');
  const input = await zipFile(
    'runtime.jar',
    Object.fromEntries([...entries.filter(([name]) => !/Suspen|live/.test(name)), ...generated]),
  );
  for (const classpath of [[tool('android.jar')], []]) {
    const { warnings, plugins } = await checkPlugins({
      inputs: [input],
      entry: 'methodhook.AndroidFactory',
      host: (await samplePlugins()).host,
      classpath,
    });
    expect([warnings, plugins[0].absentClasses]).toEqual([[], []]);
  }
});
