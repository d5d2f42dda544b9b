// Builds with the real Android Gradle Plugin, under the configuration cache.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { profileOf } from '../tools/art.js';
import { ART, debianDescribe, JVM } from '../tools/back-ends.js';
import { fixturePath, once, readFolder, scratch, unzip, zipFile } from '../tools/files.js';
import { APPLY, GRADLE, projectWith } from '../tools/gradle.js';
import { judgeApk } from '../tools/judges.js';
import { commonKey, STORE_PASSWORD } from '../tools/keys.js';
import { succeed } from '../tools/machine.js';
import { tool } from '../tools/setup.js';

function androidProject(plugin, script) {
  return projectWith({
    ...readFolder(fixturePath('android')),
    'local.properties': `sdk.dir=${tool('sdk')}`,
    'gradle.properties': `android.builder.sdkDownload=false\nandroid.aapt2FromMavenOverride=${tool('sdk/build-tools/35.0.0/aapt2')}`,
    'build.gradle': `buildscript { dependencies { classpath fileTree('${tool('agp')}') } }
      apply plugin: '${plugin}'
      ${APPLY}
      android { namespace = 'org.example'; compileSdk = 30; defaultConfig { minSdk = 26; versionCode = 1 }; lint.checkReleaseBuilds = false }
      ${script}`,
  });
}

const run = (file) => ART.run(file, 'org.example.Main');

debianDescribe('an Android app', () => {
  const built = once(async () => {
    const { options, sha256 } = await commonKey();
    const project = androidProject(
      'com.android.application',
      `android {
        flavorDimensions += 'way'
        productFlavors { beside {}; replaced {}; early {} }
        buildTypes.release { minifyEnabled = true; proguardFiles 'rules.pro' }
      }
      androidMethodHook { configs {
        release { addHooks('Spy.java') }
        besideRelease { addConfig('main.conf') }
        replaced { addConfig('main.conf'); replaceOutput = true; args('--strict') }
        early { addConfig('all.conf'); beforeShrinking = true }
      } }`,
    );
    const injected = {
      'store.file': options.ks,
      'store.password': STORE_PASSWORD,
      'key.alias': 'upload',
      'key.password': STORE_PASSWORD,
    };
    const args = [
      ...Object.entries(injected).map(([name, value]) => `-Pandroid.injected.signing.${name}=${value}`),
      ...['methodhookBesideRelease', 'assembleReplacedRelease', 'bundleReplacedRelease', 'methodhookEarlyRelease'],
    ];
    const log = await GRADLE.build(project, ...args);
    return { project, args, log, sha256, output: (path) => join(project, 'build/outputs', path) };
  });

  test("the task writes a hooked copy, with the variant's mapping and the injected key", async () => {
    const { output, sha256, log } = await built();
    const apk = output('methodhook/besideRelease/app-beside-release.apk');
    expect(await run(apk)).toEqual(['hook main', '42']);
    expect((await judgeApk(apk)).sha256).toBe(sha256);
    expect(await run(output('apk/beside/release/app-beside-release.apk'))).toEqual(['42']);
    expect(readFileSync(output('../tmp/methodhook/methodhookBesideRelease/arguments.txt'), 'utf8')).toMatch(
      /--mapping\n.*mapping.txt/,
    );
    expect(log).not.toContain(STORE_PASSWORD);
  });

  test('replaceOutput hooks what assemble and bundle make, and what the IDE installs', async () => {
    const { output, sha256 } = await built();
    const apk = output('apk/replaced/release/app-replaced-release.apk');
    expect(await run(apk)).toEqual(['hook main', '42']);
    expect((await judgeApk(apk)).sha256).toBe(sha256);
    expect(await profileOf(apk)).toEqual(await profileOf(output('apk/beside/release/app-beside-release.apk')));
    const listing = JSON.parse(readFileSync(output('apk/replaced/release/output-metadata.json')));
    const listed = [
      listing.elements[0].outputFile,
      ...listing.baselineProfiles.flatMap((each) => each.baselineProfiles),
    ];
    expect(listed.filter((name) => !existsSync(output(`apk/replaced/release/${name}`)))).toEqual([]);

    const bundle = output('bundle/replacedRelease/app-replaced-release.aab');
    const code = Object.entries(await unzip(bundle)).filter(([name]) => name.startsWith('base/dex/'));
    const dexFiles = await zipFile('base.zip', Object.fromEntries(code.map(([name, bytes]) => [name.slice(9), bytes])));
    expect(await run(dexFiles)).toEqual(['hook main', '42']);
    expect(await succeed('jarsigner', ['-verify', bundle])).toContain('jar verified.');
  });

  test('beforeShrinking hooks a method that R8 then inlines', async () => {
    const { output } = await built();
    for (const folder of ['apk/early/release', 'methodhook/earlyRelease'])
      expect(await run(output(`${folder}/app-early-release.apk`))).toEqual(['hook main', 'hook twice', '42']);
  });

  test('a second build reuses the configuration, and hooks nothing again', async () => {
    const { project, args } = await built();
    const log = await GRADLE.build(project, ...args);
    expect(log).toContain('Reusing configuration cache');
    expect(log.match(/:methodhook\w+.*/g).filter((line) => !line.endsWith('UP-TO-DATE'))).toEqual([]);
  });
});

debianDescribe('an Android library', () => {
  test('each way gives a hooked AAR', async () => {
    const project = androidProject(
      'com.android.library',
      // The task that extracts annotations would download Android's lint.
      `tasks.matching { it.name ==~ /extract.*Annotations/ }.configureEach { enabled = false }
      tasks.matching { it.name ==~ /compile.*JavaWithJavac/ }.configureEach { doLast {
        for (type in ['Debug', 'Release'])
          file("build/intermediates/annotations_typedef_file/\${type.toLowerCase()}/extract\${type}Annotations/typedefs.txt").with { parentFile.mkdirs(); text = '' }
      } }
      androidMethodHook { configs {
        debug { addConfig('main.conf'); addHooks('Spy.java'); replaceOutput = true }
        release { addConfig('main.conf'); addHooks('Spy.java'); beforeShrinking = true }
      } }`,
    );
    await GRADLE.build(project, 'methodhookDebug', 'methodhookRelease', '--no-configuration-cache');
    for (const name of ['aar/app-debug', 'aar/app-release', 'methodhook/app-debug', 'methodhook/app-release']) {
      const classes = (await unzip(join(project, `build/outputs/${name}.aar`)))['classes.jar'];
      expect(await JVM.run(scratch('classes.jar', classes), 'org.example.Main')).toEqual(['hook main', '42']);
    }
  });

  test('version 9 of the plugin still has each member that the script uses', async () => {
    const used = {
      'variant.AndroidComponentsExtension': 'onVariants selector',
      'variant.AndroidComponents': 'getSdkComponents',
      'artifact.ArtifactTransformationRequest': 'submit',
      'variant.BuiltArtifact': 'getOutputFile',
      'variant.VariantSelector': 'all',
      'variant.ComponentIdentity': 'getName getBuildType getProductFlavors',
      'variant.Component': 'getArtifacts getCompileClasspath',
      'dsl.SdkComponents': 'getSdkDirectory getBootClasspath',
      'dsl.ApplicationExtension': 'getBuildTypes getProductFlavors getDefaultConfig',
      'dsl.ApplicationVariantDimension': 'getSigningConfig',
      'dsl.SigningConfig': 'getStoreFile getStorePassword getKeyAlias getKeyPassword',
      'artifact.Artifacts': 'get use forScope',
      'artifact.TaskBasedOperation': 'wiredWithFiles wiredWithDirectories',
      'artifact.InAndOutFileOperationRequest': 'toTransform',
      'artifact.InAndOutDirectoryOperationRequest': 'toTransformMany',
      'variant.ScopedArtifacts': 'use',
      'variant.ScopedArtifactsOperation': 'toTransform',
      'variant.ScopedArtifacts$Scope': 'ALL PROJECT',
      'artifact.ScopedArtifact$CLASSES': 'INSTANCE',
      ...Object.fromEntries(
        ['APK', 'BUNDLE', 'AAR', 'OBFUSCATION_MAPPING_FILE'].map((kind) => [
          `artifact.SingleArtifact$${kind}`,
          'INSTANCE',
        ]),
      ),
    };
    const printed = await succeed('javap', [
      '-cp',
      tool('agp-9-api.jar'),
      ...Object.keys(used).map((name) => `com.android.build.api.${name}`),
    ]);
    const classes = printed.split(/^Compiled from.*\n/m).slice(1);
    const missing = Object.entries(used).flatMap(([name, members], index) =>
      members
        .split(' ')
        .flatMap((member) => (new RegExp(` ${member}[(;]`).test(classes[index]) ? [] : `${name}.${member}`)),
    );
    expect(missing).toEqual([]);
  });
});
