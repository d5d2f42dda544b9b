// Builds with the real Android Gradle Plugin, under the configuration cache.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ANDROID, ANDROID_ROOT, PROPERTIES, SDK, WITH_PLUGIN } from '../tools/android-project.js';
import { profileOf } from '../tools/art.js';
import { ART, debianDescribe, JVM } from '../tools/back-ends.js';
import { codeBlocks } from '../tools/docs.js';
import { fixturePath, once, readFolder, scratch, unzip, zipFile } from '../tools/files.js';
import { APPLY, GRADLE, gradle9Describe, projectWith } from '../tools/gradle.js';
import { judgeApk } from '../tools/judges.js';
import { commonKey, STORE_PASSWORD } from '../tools/keys.js';
import { succeed } from '../tools/machine.js';
import { tool } from '../tools/setup.js';

const androidProject = (plugin, script) =>
  projectWith({
    ...readFolder(fixturePath('android')),
    ...ANDROID_ROOT,
    'build.gradle': `${WITH_PLUGIN}
      apply plugin: '${plugin}'
      ${APPLY}
      android { ${ANDROID} }
      ${script}`,
  });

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

  test("Android Studio's Run gets the hooked APK, and is warned of one from the bundle", async () => {
    const { project, args, output } = await built();
    const log = await GRADLE.build(
      project,
      ...args.filter((each) => each.startsWith('-P')),
      ...['-Pandroid.injected.invoked.from.ide=true', '-Pandroid.injected.build.abi=arm64-v8a'],
      ...['assembleReplacedRelease', 'methodhookReplacedRelease', 'makeApkFromBundleForReplacedRelease'],
    );
    const folder = output('../intermediates/apk/replaced/release');
    const { outputFile } = JSON.parse(readFileSync(join(folder, 'output-metadata.json'))).elements[0];
    expect(await run(join(folder, outputFile))).toEqual(['hook main', '42']);
    const copied = Object.keys(readFolder(output('methodhook/replacedRelease')));
    expect(copied.filter((name) => name.endsWith('.apk'))).toEqual([outputFile]);
    expect(log).toContain('warning: replaceOutput does not reach APKs that are made from the bundle');
  });
});

gradle9Describe('an isolated module in Kotlin, with a script in Kotlin', () => {
  const built = once(async () => {
    const [settings, execTask] = codeBlocks('docs/gradle-and-ci.md', 'kotlin');
    const rule = 'twice { exactClass = org.example.Numbers, methods = twice, type = log }';
    const module = {
      ...readFolder(fixturePath('android')),
      ...readFolder(fixturePath('android-kotlin')),
      'methodhook/activity.conf': rule,
      'hook.conf': rule.replace('methods = twice', 'methods = half'),
      'build.gradle.kts': `${settings}
        repositories { maven(file("${tool('kotlin-repository')}")) }
        android {
          ${ANDROID}
          buildTypes { release { optimization { enable = true }; proguardFiles("rules.pro") } }
        }
        the<methodhook.gradle.MethodHookExtension>().configs.create("release") { addConfig("methodhook/activity.conf") }
        ${execTask}`,
    };
    const project = projectWith({
      ...Object.fromEntries(Object.entries(module).map(([name, content]) => [`app/${name}`, content])),
      ...SDK,
      'settings.gradle': "include 'app'",
      'build.gradle': WITH_PLUGIN,
      'gradle.properties': `${PROPERTIES}\nandroid.r8.gradual.support=true\nkotlin.compiler.execution.strategy=in-process`,
    });
    const strictest = ['--warning-mode=fail', '-Dorg.gradle.unsafe.isolated-projects=true'];
    await GRADLE.build(project, 'hookDebug', 'methodhookRelease', ...strictest);
    return (path) => join(project, 'app/build', path);
  });
  const linesOf = (apk) => ART.run(apk, 'org.example.Numbers');
  const logOf = (name, args, result) =>
    [`--> org.example.Numbers.${name}(${args})`, `<-- org.example.Numbers.${name} = ${result}`].map((text) =>
      expect.stringContaining(text),
    );
  const TWICE = logOf('twice', '21, 2', 42);

  test("the manual's settings and its Exec task hook the debug build", async () => {
    const output = await built();
    expect(await linesOf(output('outputs/apk/debug/app-debug.apk'))).toEqual([...TWICE, '21']);
    expect(await linesOf(output('app-debug-hooked.apk'))).toEqual([...TWICE, ...logOf('half', 42, 21), '21']);
  });

  test('a build that the optimization block shrinks is hooked through its mapping', async () => {
    const output = await built();
    expect(readFileSync(output('outputs/mapping/release/mapping.txt'), 'utf8')).toMatch(/ twice\(int,int\).* -> \w$/m);
    expect(await linesOf(output('outputs/apk/release/app-release-unsigned.apk'))).toEqual(['21']);
    expect(await linesOf(output('outputs/methodhook/release/app-release-unsigned.apk'))).toEqual([...TWICE, '21']);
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

  test('the newest version of the plugin still has each member that the script uses', async () => {
    const used = {
      'variant.AndroidComponentsExtension': 'onVariants selector',
      'variant.AndroidComponents': 'getSdkComponents',
      'artifact.ArtifactTransformationRequest': 'submit',
      'variant.BuiltArtifact': 'getOutputFile',
      'variant.DslLifecycle': 'finalizeDsl',
      'variant.HasHostTests': 'getHostTests',
      'variant.HostTest': 'configureTestTask',
      'variant.ApplicationVariant': 'getSigningConfig getAndroidResources',
      'variant.AndroidResources': 'getAaptAdditionalParameters',
      'variant.Variant': 'getProguardFiles',
      'variant.VariantSelector': 'all',
      'variant.ComponentIdentity': 'getName getBuildType getProductFlavors',
      'variant.Component': 'getArtifacts getCompileClasspath',
      'dsl.SdkComponents': 'getSdkDirectory getBootClasspath',
      'dsl.ApplicationExtension': 'getBuildTypes getProductFlavors getDefaultConfig getDynamicFeatures',
      'dsl.ApplicationVariantDimension': 'getSigningConfig',
      'dsl.SigningConfig': 'getStoreFile getStorePassword getKeyAlias getKeyPassword',
      'artifact.Artifacts': 'get use forScope',
      'artifact.TaskBasedOperation': 'wiredWithFiles wiredWithDirectories',
      'artifact.InAndOutFileOperationRequest': 'toTransform',
      'artifact.InAndOutDirectoryOperationRequest': 'toTransformMany',
      'variant.ScopedArtifacts': 'use',
      'variant.ScopedArtifactsOperation': 'toTransform toGet',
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
