// With Debian's Gradle 4.4.1, offline.
import { appendFileSync, cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { debianDescribe, JVM } from '../tools/back-ends.js';
import { codeBlocks } from '../tools/docs.js';
import { folderWith, once } from '../tools/files.js';
import { judgeApk } from '../tools/judges.js';
import { commonKey, STORE_PASSWORD } from '../tools/keys.js';
import { execute, ROOT } from '../tools/machine.js';
import { SAMPLE_APK, SAMPLE_JAR_CONFIG } from '../tools/product.js';

const home = once(folderWith);
const gradle = (cwd, ...args) =>
  execute(
    'gradle',
    ['--offline', '--console=plain', '-g', home(), '-Dorg.gradle.jvmargs=-XX:TieredStopAtLevel=1', ...args],
    { cwd },
  );

async function build(cwd, ...args) {
  const { status, stdout, stderr } = await gradle(cwd, ...args);
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

function copy(folder, ...paths) {
  for (const path of paths) cpSync(join(ROOT, path), join(folder, path), { recursive: true });
}

/** A project that has the package in node_modules. */
function projectWith(files) {
  const project = folderWith({ 'settings.gradle': "rootProject.name = 'app'", ...files });
  copy(join(project, 'node_modules/methodhook'), 'bin', 'dist', 'data', 'gradle', 'package.json');
  for (const name of ['commander', 'picocolors', 'fastest-levenshtein']) copy(project, `node_modules/${name}`);
  return project;
}

const APPLY = 'apply from: "$rootDir/node_modules/methodhook/gradle/methodhook.gradle"';

debianDescribe('Gradle', () => {
  afterAll(() => gradle(home(), '--stop'));

  test('the sample project is hooked, and is up to date until an input changes', async () => {
    const root = projectWith({});
    copy(root, 'samples/gradle', 'samples/jvm', 'configs', 'bin', 'dist', 'data', 'gradle', 'package.json');
    const project = join(root, 'samples/gradle');
    const isUpToDate = async () => (await build(project, 'methodhookJar')).includes(':methodhookJar UP-TO-DATE');

    expect(await build(project, 'methodhookJar')).toContain('hooked  org.example.Greeter.greet(String)->String');
    expect(await JVM.run([], '-jar', join(project, 'build/outputs/methodhook/sample.jar'))).toHaveLength(3);
    expect(await isUpToDate()).toBe(true);

    writeFileSync(join(root, 'configs/more.conf'), '_a = 1');
    appendFileSync(join(root, 'configs/jvm-sample.conf'), 'include "more"\n');
    expect([await isUpToDate(), await isUpToDate()]).toEqual([false, true]);
    writeFileSync(join(root, 'configs/more.conf'), '_a = 2');
    expect(await isUpToDate()).toBe(false);
    appendFileSync(join(root, 'samples/jvm/src/org/example/Main.java'), 'class Added {}');
    expect(await isUpToDate()).toBe(false);
  });

  test("a variant's task gets its mapping and its signing config, with the passwords in the environment", async () => {
    const { options, sha256 } = await commonKey();
    const project = projectWith({
      'apk/app-demo-release.apk': readFileSync(SAMPLE_APK),
      'apk/output-metadata.json': '{}',
      'mapping.txt': 'org.example.Original -> org.example.MainActivity:\n',
      'hook.conf': 'r { exactClass = org.example.Original, methods = onCreate, type = log }',
      'build.gradle': `${APPLY}
        apply plugin: 'com.android.application'
        android.buildTypes.release.minifyEnabled = true
        android.productFlavors.demo.signingConfig = [storeFile: file('${options.ks}'), storePassword: '${STORE_PASSWORD}', keyAlias: 'upload', keyPassword: '${STORE_PASSWORD}']
        androidMethodHook.forceLogging = true
        androidMethodHook { configs { demoRelease { addConfig('./hook.conf') } } }`,
    });
    cpSync(join(import.meta.dirname, '../fixtures/fake-agp'), join(project, 'buildSrc'), { recursive: true });
    const log = await build(project, '--info', 'methodhookDemoRelease');
    expect(log).toContain('hooked  org.example.Original.onCreate');
    expect(log).toContain('--ks-pass env:');
    expect(log).not.toContain(STORE_PASSWORD);
    expect((await judgeApk(join(project, 'build/outputs/methodhook/demoRelease/app-demo-release.apk'))).sha256).toBe(
      sha256,
    );
    expect(await build(project, 'methodhookDemoRelease')).toContain(':methodhookDemoRelease UP-TO-DATE');
    expect(await build(project, 'tasks')).toContain('methodhookBundleDemoRelease');
  });

  test('configs for a name that does not exist fail the build', async () => {
    const project = projectWith({
      'build.gradle': `apply plugin: 'java'\n${APPLY}\nandroidMethodHook { configs { debgu { addConfig('hook.conf') } } }`,
    });
    expect(await gradle(project, 'jar')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/'debgu'.*There are: jar/),
    });
  });

  test('the plain Exec task of the docs works', async () => {
    const task = codeBlocks('docs/gradle-and-ci.md', 'groovy').find((block) => block.includes('type: Exec'));
    const project = projectWith({
      'build.gradle': `apply plugin: 'java'\n${task}`,
      'hook.conf': readFileSync(SAMPLE_JAR_CONFIG),
    });
    cpSync(join(ROOT, 'samples/jvm/src'), join(project, 'src/main/java'), { recursive: true });
    await build(project, 'hookJar');
    expect(await JVM.run(join(project, 'build/app-hooked.jar'), 'org.example.Main')).toHaveLength(3);
    expect(await build(project, 'hookJar')).toContain(':hookJar UP-TO-DATE');
  });
});
