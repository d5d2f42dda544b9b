// Each kind of artifact.
import { chmodSync, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { artObjections } from '../tools/art.js';
import { ART, debianDescribe, debianTest, JVM } from '../tools/back-ends.js';
import { everywhere, hooksDex, hooksJar, PAIR } from '../tools/common-hooks.js';
import { apkOf, compileJar, dex, javac, linkManifest, manifestText } from '../tools/compile.js';
import { folderWith, once, readFolder, scratch, unzip, zipFile, zipOf } from '../tools/files.js';
import { QUICK_JVM } from '../tools/java-tools.js';
import { judgeApk } from '../tools/judges.js';
import { commonKey, STORE_PASSWORD } from '../tools/keys.js';
import { succeed } from '../tools/machine.js';
import { packedEntries } from '../tools/packed-entries.js';
import { codesOf, faultOf, find, hook, methodhook, SAMPLE_APK, SAMPLE_JAR } from '../tools/product.js';
import { tool } from '../tools/setup.js';

const classes = once(async () =>
  readFolder(
    await javac({
      'Main.java': 'public class Main { public static void main(String[] args) { new lib.Child().work(); } }',
      'lib/Parent.java': 'package lib; public class Parent implements Cloneable {}',
      'lib/Child.java':
        'package lib; public class Child extends Parent { public void work() { System.out.println("work"); } }',
    }),
  ),
);
const only = async (...names) =>
  Object.fromEntries(
    await Promise.all(names.map(async (name) => [`${name}.class`, (await classes())[`${name}.class`]])),
  );
const under = (prefix, files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [prefix + name, content]));
const dexOf = async (...names) =>
  (await unzip(await dex(await zipFile('part.jar', await only(...names)))))['classes.dex'];

/** It needs the hierarchy of two classes, which the tests put in different places. */
const RULES = `r { superClass = java.lang.Cloneable, methods = work, ${PAIR}, around = H.around }`;
const PRINTED = ['> lib.Child.work()->void', 'work', '< lib.Child.work()->void'];
const hookJvm = async (input, options) => hook(input, RULES, { hooks: [await hooksJar()], ...options });
const hookDex = async (input, options) => hook(input, RULES, { hooks: [await hooksDex()], ...options });
const bundletool = (...args) => succeed('java', [...QUICK_JVM, '-jar', tool('bundletool.jar'), ...args]);

describe('class files', () => {
  test('a folder of classes becomes a new folder, with its other files and their modes', async () => {
    const input = folderWith({ ...(await classes()), 'data/run.sh': 'echo' });
    chmodSync(join(input, 'data/run.sh'), 0o755);
    const { output, kind } = await hookJvm(input);
    expect(kind).toBe('folder');
    expect(await JVM.run(output, 'Main')).toEqual(PRINTED);
    expect(statSync(join(output, 'data/run.sh')).mode & 0o777).toBe(0o755);
    await hookJvm(input, { output });
    expect(await JVM.run(output, 'Main')).toEqual(PRINTED);
  });

  test('a folder in place', async () => {
    const input = folderWith(await classes());
    await hookJvm(input, { output: undefined, inPlace: true });
    expect(await JVM.run(input, 'Main')).toEqual(PRINTED);
  });

  test('a bare class file, with the hooks on the class path', async () => {
    const input = scratch('Main.class', (await classes())['Main.class']);
    const { output } = await hook(input, `r { exactClass = Main, methods = main, ${PAIR} }`, {
      classpath: [await hooksJar()],
    });
    expect(await JVM.run([join(output, '..'), folderWith(await classes()), await hooksJar()], 'Main')).toHaveLength(3);
  });

  test('a bare class file has no room for another class, and says so', async () => {
    const input = scratch('Main.class', (await classes())['Main.class']);
    expect(await faultOf(hook(input, 'r { exactClass = Main, methods = main, type = log }'))).toMatchObject({
      code: 'no-room',
    });
  });

  test.each([
    ['war', 'WEB-INF'],
    ['spring-boot', 'BOOT-INF'],
  ])('a %s with nested JARs, which stay stored', async (expectedKind, root) => {
    const nested = async (files) => [await zipOf(files), { compression: 'STORE' }];
    const input = await zipFile('app.bin', {
      ...under('launcher/', await only('lib/Child')),
      ...under(`${root}/classes/`, await only('Main')),
      [`${root}/lib/child.jar`]: await nested(await only('lib/Child')),
      [`${root}/lib/parent.jar`]: await nested(await only('lib/Parent')),
    });
    const { output, kind, hooked } = await hookJvm(input);
    expect({ kind, hooked: hooked.length }).toEqual({ kind: expectedKind, hooked: 1 });
    const [before, after, files] = [await packedEntries(input), await packedEntries(output), await unzip(output)];
    expect(after[`${root}/lib/child.jar`].equals(files[`${root}/lib/child.jar`])).toBe(true);
    for (const name of [`${root}/lib/parent.jar`, 'launcher/lib/Child.class'])
      expect(after[name].equals(before[name])).toBe(true);
    const unpacked = join(folderWith(files), root);
    expect(await JVM.run([join(unpacked, 'classes'), join(unpacked, 'lib/*')], 'Main')).toEqual(PRINTED);
  });

  test('each version of a multi-release class is hooked', async () => {
    const newer = readFolder(
      await javac(
        {
          'Child.java':
            'package lib; public class Child extends Parent { public void work() { System.out.println("newer"); } }',
        },
        { release: 11, classpath: [folderWith(await classes())] },
      ),
    );
    const input = await zipFile('app.jar', {
      'META-INF/MANIFEST.MF': 'Manifest-Version: 1.0\nMulti-Release: true\n\n',
      ...(await classes()),
      ...under('META-INF/versions/11/', newer),
    });
    const { output, hooked } = await hookJvm(input);
    expect(hooked).toHaveLength(1);
    expect(await JVM.run(output, 'Main')).toEqual(PRINTED.with(1, 'newer'));
    expect(await JVM.run(output, '-Djdk.util.jar.version=8', 'Main')).toEqual(PRINTED);
  });

  test('a module keeps its module-info, and can see the classes that are added', async () => {
    const compiled = await javac(
      {
        'module-info.java': 'module app {}',
        'app/Main.java': 'package app; public class Main { public static void main(String[] args) {} }',
      },
      { release: 11 },
    );
    const input = scratch('app.jar');
    await succeed('jar', ['--create', '--file', input, '--main-class', 'app.Main', '-C', compiled, '.']);
    const { output } = await hook(input, 'r { exactClass = app.Main, methods = main, type = trace }');
    expect(await JVM.run([], '-p', output, '-m', 'app')).toEqual([]);
    expect(Object.keys(await unzip(output))).toEqual(
      expect.arrayContaining(['module-info.class', 'methodhook/own/module_app/Tracer.class']),
    );
  });

  debianTest('DEX cannot be added to a JAR', async () => {
    const hooks = [await zipFile('hooks.zip', { 'classes.dex': await dexOf('Main') })];
    expect((await faultOf(hookJvm(await zipFile('app.jar', await classes()), { hooks }))).message).toContain(
      'DEX cannot be added',
    );
  });
});

describe('signed JARs', () => {
  const signed = once(async () => {
    const jar = await zipFile('app.jar', {
      'META-INF/MANIFEST.MF': 'Manifest-Version: 1.0\nMain-Class: Main\n\nName: lib/\nSealed: true\n\n',
      ...(await classes()),
    });
    await succeed('jarsigner', [
      '-keystore',
      (await commonKey()).options.ks,
      '-storepass',
      STORE_PASSWORD,
      jar,
      'upload',
    ]);
    return jar;
  });

  test('a signature that no longer holds is dropped, with a warning', async () => {
    const { output, warnings } = await hookJvm(await signed(), { sign: undefined });
    expect(codesOf(warnings)).toEqual(['signature-dropped']);
    const files = await unzip(output);
    expect(Object.keys(files).filter((name) => name.startsWith('META-INF'))).toEqual(['META-INF/MANIFEST.MF']);
    expect(Object.keys(files)[0]).toBe('META-INF/MANIFEST.MF');
    expect(String(files['META-INF/MANIFEST.MF'])).toMatch(/Name: lib\/\r\nSealed: true\r\n\r\n$/);
    expect(await JVM.run([], '-jar', output)).toEqual(PRINTED);
  });

  test('with a key it is signed again', async () => {
    const { output, warnings } = await hookJvm(await signed(), (await commonKey()).options);
    expect(warnings).toEqual([]);
    expect(await succeed('jarsigner', ['-verify', output])).toMatch(/^\s*jar verified\.(?!.*unsigned entries)/s);
    expect(await JVM.run([], '-jar', output)).toEqual(PRINTED);
  });
});

describe('AAR', () => {
  test('classes.jar and libs/ are hooked, and the hooks go into classes.jar', async () => {
    const input = await zipFile('library.zip', {
      'AndroidManifest.xml': manifestText(),
      'R.txt': '',
      'classes.jar': await zipOf(await only('Main', 'lib/Parent')),
      'libs/more.jar': await zipOf(await only('lib/Child')),
    });
    const { output, kind } = await hookJvm(input);
    expect(kind).toBe('aar');
    const unpacked = folderWith(await unzip(output));
    expect(Object.keys(await unzip(join(unpacked, 'classes.jar')))).toContain('H.class');
    expect(await JVM.run([join(unpacked, 'classes.jar'), join(unpacked, 'libs/more.jar')], 'Main')).toEqual(PRINTED);
  });

  debianTest('detox.aar with every method hooked goes through D8 and ART', async () => {
    const { output, hooked } = await hook(tool('detox.aar'), everywhere('values'), { hooks: [await hooksJar()] });
    expect(hooked.length).toBeGreaterThan(1_000);
    const unpacked = folderWith(await unzip(output));
    const jars = Object.keys(readFolder(unpacked)).filter((name) => /^(?:classes|libs\/.*)\.jar$/.test(name));
    const entries = (await Promise.all(jars.map((name) => unzip(join(unpacked, name))))).flatMap(Object.entries);
    // This D8 predates sealed classes, and passes over their attribute under another name.
    const unsealed = entries.map(([name, bytes]) => [
      name,
      Buffer.from(bytes.toString('latin1').replace('PermittedSubclasses', 'PermittedSubclassez'), 'latin1'),
    ]);
    expect(
      await artObjections(await dex(await zipFile('all.jar', Object.fromEntries(unsealed)), { minApi: 26 })),
    ).toEqual([]);
  });
});

debianDescribe('bundles and splits', () => {
  const DIST = 'xmlns:dist="http://schemas.android.com/apk/distribution"';
  const FEATURE =
    '<dist:module><dist:delivery><dist:install-time><dist:removable dist:value="true"/></dist:install-time></dist:delivery><dist:fusing dist:include="true"/></dist:module><application/>';

  const bundle = once(async () => {
    const module = async (name, manifest, code) => {
      const linked = await linkManifest(manifestText(manifest), '--proto-format');
      return zipFile(`${name}.zip`, {
        'manifest/AndroidManifest.xml': linked['AndroidManifest.xml'],
        'dex/classes.dex': code,
      });
    };
    const base = await module('base', { minSdk: 23 }, await dexOf('Main', 'lib/Parent'));
    const feature = await module(
      'feature',
      { minSdk: 23, attributes: `${DIST} split="feature" android:isFeatureSplit="true"`, inside: FEATURE },
      await dexOf('lib/Child'),
    );
    const output = scratch('app.aab');
    await bundletool('build-bundle', `--modules=${base},${feature}`, `--output=${output}`);
    return output;
  });

  async function buildApks(aab, ...flags) {
    const output = scratch('app.apks');
    const { ks, ksPass } = (await commonKey()).options;
    await bundletool(
      'build-apks',
      `--bundle=${aab}`,
      `--output=${output}`,
      `--ks=${ks}`,
      `--ks-pass=${ksPass}`,
      '--ks-key-alias=upload',
      ...flags,
    );
    return output;
  }

  test('an AAB: bundletool validates it, and builds an APK that runs', async () => {
    const { output, kind } = await hookDex(await bundle(), (await commonKey()).options);
    expect(kind).toBe('aab');
    expect((await find({ input: output })).artifact).toMatchObject({
      package: 'org.example',
      minSdk: 23,
      signer: { subject: 'CN=upload' },
    });
    expect(await bundletool('validate', `--bundle=${output}`)).toContain('dex/classes2.dex');
    expect(await succeed('jarsigner', ['-verify', output])).toContain('jar verified.');
    const universal = scratch(
      'universal.apk',
      (await unzip(await buildApks(output, '--mode=universal')))['universal.apk'],
    );
    expect(await ART.run(universal, 'Main')).toEqual(PRINTED);
  });

  const splits = once(async () => {
    const all = await unzip(await buildApks(await bundle()));
    const config = await apkOf(undefined, {
      minSdk: 23,
      attributes: 'split="config.de"',
      inside: '<application android:hasCode="false"/>',
    });
    return { ...all, 'splits/config.de.apk': readFileSync(config) };
  });

  test.each([
    ['.apks', async () => zipFile('app.apks', await splits())],
    [
      '.xapk',
      async () =>
        zipFile('app.xapk', {
          ...Object.fromEntries(
            Object.entries(await splits()).flatMap(([name, apk]) =>
              name.endsWith('.apk') ? [[name.slice('splits/'.length), apk]] : [],
            ),
          ),
          'manifest.json': '{}',
        }),
    ],
    ['a folder', async () => folderWith(await splits())],
  ])('split APKs as %s: one hierarchy, one signer', async (_, make) => {
    const { output, kind, signer } = await hookDex(await make(), { sign: true });
    expect(kind).toBe('splits');
    const folder = statSync(output).isDirectory() ? output : folderWith(await unzip(output));
    const apks = Object.keys(readFolder(folder))
      .filter((name) => name.endsWith('.apk'))
      .map((name) => join(folder, name));
    const printed = await Promise.all(apks.map((apk) => succeed('apksigner', ['verify', '--print-certs', apk])));
    for (const text of printed) expect(text).toContain(signer.sha256);
    for (const apk of apks) await succeed('zipalign', ['-c', '-p', '4', apk]);
    expect(
      await ART.run(
        apks.filter((apk) => apk.endsWith('-master.apk')),
        'Main',
      ),
    ).toEqual(PRINTED);
  });

  test('files that describe the old bytes of a split are not copied', async () => {
    const beside = {
      'splits/base-master.apk.idsig': 'old',
      'splits/feature-master.dm': 'old',
      'splits/info.json': '{}',
    };
    const { output } = await hookDex(folderWith({ ...(await splits()), ...beside }));
    expect(Object.keys(readFolder(output)).filter((name) => name in beside)).toEqual(['splits/info.json']);
  });

  test("an AAB's own mapping is the default", async () => {
    const mapping = { 'BUNDLE-METADATA/com.android.tools.build.obfuscation/proguard.map': 'shop.Start -> Main:\n' };
    const input = await zipFile('app.aab', { ...(await unzip(await bundle())), ...mapping });
    const { hooked, output } = await hook(input, 'r { exactClass = shop.Start, methods = main, type = log }');
    expect(hooked).toMatchObject([{ class: 'shop.Start' }]);
    expect(await unzip(output)).toHaveProperty(Object.keys(mapping));
  });

  test('a hook that only a feature has is refused for code in the base', async () => {
    const feature = await apkOf(await hooksDex(), { attributes: 'split="feature"' });
    const input = folderWith({
      'base.apk': readFileSync(await apkOf(await dex(await zipFile('app.jar', await classes())))),
      'feature.apk': readFileSync(feature),
    });
    expect(await faultOf(hookDex(input))).toMatchObject({
      code: 'hook-in-feature',
      file: expect.stringContaining('feature.apk'),
    });
  });

  test('a split without its base is refused', async () => {
    const input = scratch('feature.apk', (await splits())['splits/feature-master.apk']);
    expect((await faultOf(hookDex(input))).message).toContain('without its base');
  });
});

debianDescribe('DEX', () => {
  const apk = once(async () => apkOf(await dex(await zipFile('app.jar', await classes()))));

  test('the kind is recognised by content', async () => {
    const named = (name, file) => find({ input: scratch(name, file) }).then(({ artifact }) => artifact.kind);
    expect(await named('app.jar', readFileSync(await apk()))).toBe('apk');
    expect(await named('app.apk', await zipOf(await classes()))).toBe('jar');
    expect(await named('app.class', await dexOf('Main'))).toBe('dex');
  });

  test('a bare DEX file takes the hooks in', async () => {
    const { output } = await hookDex(scratch('app.dex', await dexOf('Main', 'lib/Parent', 'lib/Child')));
    expect(await ART.run(output, 'Main')).toEqual(PRINTED);
  });

  /** A program named d8 that runs the real one. */
  const d8Script = `#!/bin/sh\nexec java ${QUICK_JVM.join(' ')} -cp '${tool('bundletool.jar')}' com.android.tools.r8.D8 "$@"\n`;
  function withD8(path, script = d8Script) {
    const folder = folderWith({ [path]: script });
    chmodSync(join(folder, path), 0o755);
    return folder;
  }

  async function instrumentWith(hooks, env, ...flags) {
    const output = scratch('out.apk');
    const result = await methodhook(
      ['instrument', await apk(), '-c', scratch('hook.conf', RULES), '--hooks', hooks, '-o', output, ...flags],
      { env },
    );
    return { ...result, output };
  }

  test.each([
    [
      'a JAR, with the newest d8 of ANDROID_HOME',
      async () => [await hooksJar(), { ANDROID_HOME: join(sdk(), 'the sdk') }],
    ],
    [
      'a JAR, with the SDK where Android Studio puts it',
      async () => [await hooksJar(), { HOME: withD8('Android/Sdk/build-tools/34.0.0/d8') }],
    ],
    [
      'a folder, with d8 on the PATH',
      async () => [folderWith(await unzip(await hooksJar())), { PATH: `${withD8('d8')}:${process.env.PATH}` }],
    ],
    [
      'an AAR, with --d8 as a JAR',
      async () => [
        await zipFile('hooks.aar', {
          'AndroidManifest.xml': manifestText(),
          'classes.jar': readFileSync(await hooksJar()),
        }),
        {},
        '--d8',
        tool('bundletool.jar'),
      ],
    ],
  ])('--hooks as %s', async (_, make) => {
    const { status, stderr, output } = await instrumentWith(...(await make()));
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    await judgeApk(output);
    expect(await ART.run(output, 'Main')).toEqual(PRINTED);
  });

  function sdk() {
    const folder = withD8('the sdk/build-tools/34.0.0/d8');
    mkdirSync(join(folder, 'the sdk/build-tools/9.0.0'));
    writeFileSync(join(folder, 'the sdk/build-tools/9.0.0/d8'), 'too old');
    return folder;
  }

  test('without a d8, the error says how to get a .dex', async () => {
    const { status, stderr, output } = await instrumentWith(await hooksJar(), { PATH: folderWith() });
    expect(status).toBe(1);
    expect(stderr).toContain('d8 --min-api 21');
    expect(existsSync(output)).toBe(false);
  });

  test("a d8 that fails has its say, without Java's stack trace", async () => {
    const d8 = join(withD8('d8', '#!/bin/sh\nprintf "Error: too new\\n\\tat a.B.c(B.java)\\n" >&2; exit 1'), 'd8');
    const { stderr } = await instrumentWith(await hooksJar(), {}, '--d8', d8);
    expect(stderr).toContain('Error: too new');
    expect(stderr).not.toContain('B.java');
  });

  test("hooks that need a newer Android than the app's minSdk are refused", async () => {
    const modern = await dex(await compileJar({ 'I.java': 'interface I { default void f() {} }' }), { minApi: 24 });
    expect(await faultOf(hookDex(await apk(), { hooks: [await hooksDex(), modern] }))).toMatchObject({
      code: 'hooks-too-new',
      hint: expect.stringContaining('--min-api 21'),
    });
  });
});

test("R8's ZIP is DEX code, though it has a class that R8 copied from a multi-release JAR", async () => {
  const stray = Object.entries(await unzip(SAMPLE_JAR)).find(([name]) => name.endsWith('.class'));
  const input = await zipFile('r8.zip', {
    'classes.dex': (await unzip(SAMPLE_APK))['classes.dex'],
    [`META-INF/versions/9/${stray[0]}`]: stray[1],
  });
  expect((await find({ input })).artifact.kind).toBe('dex');
});
