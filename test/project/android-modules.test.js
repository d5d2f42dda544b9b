// An app with a library, a dynamic feature and unit tests, built by the real Android Gradle Plugin.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ANDROID, ANDROID_ROOT } from '../tools/android-project.js';
import { ART, debianDescribe } from '../tools/back-ends.js';
import { once, unzip, zipFile } from '../tools/files.js';
import { APPLY, GRADLE, projectWith } from '../tools/gradle.js';
import { judgeApk } from '../tools/judges.js';
import { commonKey, STORE_PASSWORD } from '../tools/keys.js';
import { mavenFolder } from '../tools/setup.js';

const android = (name) => `android { ${ANDROID}; namespace = "org.example${name}" }`;
const manifest = (body = '') =>
  `<manifest xmlns:android="http://schemas.android.com/apk/res/android" xmlns:dist="http://schemas.android.com/apk/distribution">${body}</manifest>`;
const FEATURE = manifest(`<dist:module dist:instant="false">
  <dist:delivery><dist:install-time /></dist:delivery><dist:fusing dist:include="true" /></dist:module>`);
const spy = (name) =>
  `package hooks; public class ${name} { public static void begin(String name) { System.out.println("hook " + name); } }`;

function filesWith(ks) {
  return {
    ...ANDROID_ROOT,
    'settings.gradle': "include 'about', 'app', 'extra', 'lib'",
    'lib/build.gradle': `apply plugin: 'com.android.library'\n${APPLY}\n${android('.lib')}
      android.buildTypes { early {} }
      tasks.matching { it.name ==~ /extract.*Annotations/ }.configureEach { enabled = false }
      androidMethodHook { configs { release { addConfig('lib.conf'); addHooks('LibSpy.java'); replaceOutput = true } } }`,
    'lib/lib.conf':
      'lib { exactClass = lib.Prices, methods = price, begin { hook = hooks.LibSpy.begin, args = [name] } }',
    'lib/LibSpy.java': spy('LibSpy'),
    'lib/src/main/AndroidManifest.xml': manifest(),
    'lib/src/main/java/lib/Prices.java':
      'package lib; public class Prices { public static int price() { return 42; } }',

    'app/build.gradle': `apply plugin: 'com.android.application'\n${APPLY}\n${android('')}
      android {
        dynamicFeatures += [':about', ':extra']
        signingConfigs { upload { storeFile = file('${ks}'); keyAlias = 'upload'; storePassword = keyPassword = '${STORE_PASSWORD}' } }
        buildTypes { early { minifyEnabled = true; proguardFiles 'rules.pro' } }
      }
      dependencies { implementation project(':lib'); testImplementation fileTree('${mavenFolder('junit', ['junit:junit:4.13.2'])}') }
      androidComponents.onVariants(androidComponents.selector().withName('release')) { it.signingConfig.setConfig(android.signingConfigs.upload) }
      androidMethodHook { configs {
        release { addConfig('release.conf'); addHooks('Spy.java'); replaceOutput = true }
        for (name in ['debug', 'early']) "$name" { addConfig('classes.conf'); addHooks('Spy.java'); addHooks('Around.java'); beforeShrinking = true; args('--strict') }
      } }`,
    'app/release.conf': `main { exactClass = org.example.Main, methods = main, begin { hook = hooks.Spy.begin, args = [name] } }
      dir = texts
      terms { type = resource, asset = terms.txt, file = \${dir}"/terms.txt" }`,
    'app/texts/terms.txt': 'first',
    'app/classes.conf': `main { exactClass = org.example.Main, methods = total, begin { hook = hooks.Spy.begin, args = [name] } }
      extra { exactClass = extra.Extra, methods = open, begin { hook = hooks.Spy.begin, args = [name] }, type = trace, around = hooks.Around.pass }`,
    'app/Spy.java': spy('Spy'),
    'app/Around.java':
      'package hooks; public class Around { public static Object pass(methodhook.Call call) { return call.proceed(); } }',
    'app/rules.pro': '-keep class * { public static void main(java.lang.String[]); }\n-dontwarn **',
    'app/src/main/AndroidManifest.xml': manifest('<application />'),
    'app/src/main/java/org/example/Main.java': `package org.example;
      public class Main {
        public static int total() { return lib.Prices.price(); }
        public static void main(String[] args) { System.out.println(total()); }
      }`,
    'app/src/test/java/org/example/MainTest.java': `package org.example;
      public class MainTest { @org.junit.Test public void total() { System.out.println(Main.total()); } }`,

    ...Object.fromEntries(
      ['about', 'extra'].flatMap((name) => [
        [`${name}/src/main/AndroidManifest.xml`, FEATURE],
        [
          `${name}/build.gradle`,
          `apply plugin: 'com.android.dynamic-feature'\n${android(`.${name}`).replace('; versionCode = 1', '')}
          android.buildTypes { early {} }
          dependencies { implementation project(':app') }`,
        ],
      ]),
    ),
    'extra/src/main/java/extra/Extra.java': `package extra;
      public class Extra {
        static int open() { return org.example.Main.total() + 1; }
        public static void main(String[] args) { System.out.println(open()); }
      }`,
  };
}

debianDescribe('an app with modules', () => {
  const TASKS = [':app:assembleRelease', ':app:bundleDebug', ':app:bundleEarly', ':app:testDebugUnitTest'];
  const built = once(async () => {
    const { options, sha256 } = await commonKey();
    const project = projectWith(filesWith(options.ks));
    const log = await GRADLE.build(project, ...TASKS);
    return { project, log, sha256, built: (path) => join(project, 'app/build', path) };
  });
  const releaseApk = async () => (await built()).built('outputs/apk/release/app-release.apk');

  test('a key that the variant API sets signs the hooked release', async () => {
    expect((await judgeApk(await releaseApk())).sha256).toBe((await built()).sha256);
  });

  test("a library's replaceOutput reaches the app", async () => {
    expect(await ART.run(await releaseApk(), 'org.example.Main')).toEqual(['hook main', 'hook price', '42']);
  });

  test.each(['debug', 'early'])('beforeShrinking hooks the dynamic feature of %s, in its own module', async (type) => {
    const bundle = await unzip((await built()).built(`outputs/bundle/${type}/app-${type}.aab`));
    const dexOf = (module) =>
      Object.keys(bundle).flatMap((name) => (name.startsWith(`${module}/dex/`) ? [bundle[name]] : []));
    expect(dexOf('base').some((dex) => dex.includes('Lextra/'))).toBe(false);
    const entries = [...dexOf('base'), ...dexOf('extra')].map((dex, at) => [`classes${at ? at + 1 : ''}.dex`, dex]);
    const code = await zipFile('all.zip', Object.fromEntries(entries));
    expect(await ART.run(code, 'extra.Extra')).toEqual([
      'hook open',
      'Trace.beginSection Extra.open()',
      'hook total',
      'Trace.endSection',
      '43',
    ]);
  });

  test('a feature that Gradle reads before the app gets a warning with the remedy', async () => {
    const { log } = await built();
    expect(log).toMatch(/does not reach the dynamic feature :about.*evaluationDependsOn\(':app'\)/);
    expect(log).not.toContain('does not reach the dynamic feature :extra');
  });

  test('unit tests run with the hooks of beforeShrinking', async () => {
    const report = (await built()).built('test-results/testDebugUnitTest/TEST-org.example.MainTest.xml');
    expect(readFileSync(report, 'utf8')).toContain('hook total\n42');
  });

  test('a file that a config names through a substitution is an input', async () => {
    const { project } = await built();
    writeFileSync(join(project, 'app/texts/terms.txt'), 'second');
    const log = await GRADLE.build(project, ...TASKS);
    expect(log).toContain('Reusing configuration cache');
    expect(log).toContain(':app:methodhookClassesEarly UP-TO-DATE');
    expect(String((await unzip(await releaseApk()))['assets/terms.txt'])).toBe('second');
  });
});
