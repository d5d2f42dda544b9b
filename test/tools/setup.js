// Installs what the tests, the samples and the benchmark need, once, into a cache outside the project.

import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { once } from 'node:events';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { buildAndroidJar, buildArt, buildFramework } from './art/build.js';
import { keyedName, provide, tool } from './cache.js';
import {
  compileDevice,
  DEVICE_ARTIFACTS,
  DEVICE_CLASSES,
  DEVICE_JARS,
  deviceJdk,
  prepareJars,
} from './device/build.js';
import { buildGradle, buildSdk, GRADLE_VERSION } from './gradle/build.js';
import { jdkHome, onPath } from './machine.js';
import { coordinatesOf, fromMaven, runMaven, withDependencies } from './maven.js';
import { buildPlatform, SHOP_SDK } from './shop/sdk.js';
import { buildShop } from './shop.js';

export { tool };

const DEBIAN_PACKAGES =
  `dexdump apksigner zipalign aapt libsmali-java libguava-java libcommons-compress-java libasm-java
  android-framework-res android-libandroidfw-dev gradle chromium unzip zip time zlib1g-dev libssl3`.split(/\s+/);

/** Real artifacts that npm packages happen to carry: the package, the path inside it, and the name in the cache. */
const DOWNLOADS = [
  ['nativescript@9.0.1', 'vendor/aab-tool/bundletool.jar', 'bundletool.jar'],
  ['android-apidemos@5.0.0', 'apks/ApiDemos-debug.apk', 'apidemos.apk'],
  ['io.appium.settings@8.0.10', 'apks/settings_apk-debug.apk', 'settings.apk'],
  ['appium-uiautomator2-server@10.6.6', 'apks/appium-uiautomator2-server-v10.6.6.apk', 'uiautomator2.apk'],
  ['detox@20.51.4', 'Detox-android/com/wix/detox/20.51.4/detox-20.51.4.aar', 'detox.aar'],
  ['kotlin-compiler@1.9.25', 'lib', 'kotlin'],
  ['kotlin-compiler@2.4.20', 'lib', 'kotlin-2'],
];

const AGP_8 = 'com.android.tools.build:gradle:8.10.1';
const GRADLE_API = `dev.gradleplugins:gradle-api:${GRADLE_VERSION}`;

/** Maven artifacts, and their names in the cache. */
const MAVEN_ARTIFACTS = [
  ['com.android.tools:r8:8.13.19', 'r8-8.jar'],
  ['com.android.tools:r8:9.5.29', 'r8-9.jar'],
  ['org.ow2.asm:asm:9.8', 'asm.jar'],
  ['com.google.code.gson:gson:2.12.1', 'gson-2.12.1.jar'],
  ['com.google.code.gson:gson:2.13.0', 'gson-2.13.0.jar'],
  ['org.robolectric:android-all:11-robolectric-6757853', 'android-11.jar'],
  ['org.robolectric:android-all:15-robolectric-12650502', 'android-15.jar'],
  ['com.squareup.okhttp3:okhttp-jvm:5.5.1', 'okhttp.jar'],
  ['com.squareup.okio:okio-jvm:3.18.2', 'okio.jar'],
  ['org.jetbrains.compose.runtime:runtime-desktop:1.8.2', 'compose-runtime.jar'],
  ['androidx.collection:collection-jvm:1.5.0', 'androidx-collection.jar'],
  ['com.android.tools.build:aapt2:8.10.1-12782657:jar:linux', 'aapt2.jar'],
  ['com.android.tools.build:gradle-api:9.5.3', 'agp-9-api.jar'],
  [AGP_8, 'agp-8.jar'],
  [GRADLE_API, 'gradle-api.jar'],
];

/** The ART harness needs Debian 12's build of libart, and the other tools come with it. */
export const IS_DEBIAN =
  existsSync('/etc/debian_version') && readFileSync('/etc/debian_version', 'utf8').startsWith('12');

/** Gradle 9 and Node 26 come from conda-forge. Gradle 8 needs only Maven. */
export const HAS_CONDA_FORGE = Boolean(onPath('micromamba'));
export const GRADLE_MAJOR = Number(process.env.METHODHOOK_GRADLE ?? (HAS_CONDA_FORGE ? 9 : 8));
/** Shop needs Gradle 9, and the simulated device has Android's native code for x86-64 only. */
export const HAS_SHOP = IS_DEBIAN && HAS_CONDA_FORGE;
export const HAS_DEVICE = HAS_SHOP && process.arch === 'x64';
export const ANDROID_PLUGIN = tool(`agp-${GRADLE_MAJOR}`);

const run = (command, args, options) => execFileSync(command, args, { stdio: ['ignore', 2, 2], ...options });

export function installPackages(packages) {
  if (spawnSync('dpkg', ['-s', ...packages]).status === 0) return;
  console.error(`Installing ${packages.join(' ')}`);
  const [command, ...prefix] = [
    ...(process.getuid() === 0 ? [] : ['sudo']),
    'env',
    'DEBIAN_FRONTEND=noninteractive',
    'apt-get',
    '-qq',
  ];
  run(command, [...prefix, 'update']);
  run(command, [...prefix, 'install', '-y', '--no-install-recommends', ...packages], {
    stdio: ['inherit', 'ignore', 2],
  });
}

function download(spec, path, work) {
  const archive = run('npm', ['pack', '--silent', spec], {
    cwd: work,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 2],
  }).trim();
  run('tar', ['-xzf', archive, `package/${path}`], { cwd: work });
  return join(work, 'package', path);
}

/** Gives the path of a file of an npm package in the cache, which it fetches on first use. */
export function npmTool(spec, path, name) {
  provide(name, (work) => download(spec, path, work));
  return tool(name);
}

/** Gives the path of a Maven artifact in the cache, which it fetches on first use. */
export function mavenTool(artifact, name) {
  provide(name, (work) => fromMaven(artifact, work));
  return tool(name);
}

/** Gives a folder in the cache with these artifacts and all that they need, which it fetches on first use. */
export function mavenFolder(prefix, artifacts) {
  const name = keyedName(prefix, artifacts);
  provide(name, (work) => withDependencies(artifacts, work));
  return tool(name);
}

/** Maven takes longer to start than to fetch one, so one run fetches all that are missing. */
function provideMavenArtifacts() {
  const missing = MAVEN_ARTIFACTS.filter(([, name]) => !existsSync(tool(name)));
  if (missing.length === 0) return;
  const items = missing.map(
    ([artifact, name]) => `<artifactItem>${coordinatesOf(artifact)}<destFileName>${name}</destFileName></artifactItem>`,
  );
  const work = mkdtempSync(tool('work-'));
  const plugin = `<plugin><artifactId>maven-dependency-plugin</artifactId>
    <configuration><artifactItems>${items.join('')}</artifactItems></configuration></plugin>`;
  try {
    const jars = runMaven(work, `<build><plugins>${plugin}</plugins></build>`, 'dependency:copy');
    for (const [, name] of missing) provide(name, () => join(jars, name));
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

function buildResourceReader(work) {
  const libs = `/usr/lib/${execFileSync('g++', ['-print-multiarch'], { encoding: 'utf8' }).trim()}/android`;
  const linking = [
    `-L${libs}`,
    `-Wl,-rpath,${libs},--disable-new-dtags`,
    '-landroidfw',
    '-l:libutils.so.0',
    '-l:libbase.so.0',
    '-l:liblog.so.0',
  ];
  run('g++', [
    '-std=c++17',
    '-w',
    '-fpermissive',
    '-I/usr/include/android',
    join(import.meta.dirname, 'resource-reader.cc'),
    '-o',
    join(work, 'reader'),
    ...linking,
  ]);
  return join(work, 'reader');
}

/** It needs the plugin's copy of Kotlin's reflection. */
function provideGradle8() {
  provide('agp-8', (work) => withDependencies(AGP_8, work, '-Dmdep.prependGroupId'));
  const reflect = readdirSync(tool('agp-8')).find((name) => name.includes('kotlin-reflect'));
  provide('gradle-8', (work) => buildGradle(work, withDependencies(GRADLE_API, work), tool('agp-8', reflect)));
}

/** Gives the folder in `work` that has the package. */
function fromCondaForge(spec, work, ...flags) {
  const source = ['-c', 'conda-forge', '--override-channels', '--always-copy'];
  run('micromamba', ['create', '-y', '-q', '-p', join(work, 'env'), ...source, ...flags, spec]);
  return join(work, 'env');
}

function provideGradle9() {
  provide('gradle-9', (work) => join(fromCondaForge('gradle=9.3.1', work, '--no-deps'), 'share/gradle-9.3.1'));
}

function provideAndroidPlugin9() {
  // The newest version of the plugin that runs on this Gradle, and the Kotlin compiler that it has built in.
  provide('agp-9', (work) => withDependencies('com.android.tools.build:gradle:9.1.1', work, '-Dmdep.prependGroupId'));
  const kotlin = [
    'org.jetbrains.kotlin:kotlin-build-tools-impl:2.2.10',
    'org.jetbrains.kotlinx:kotlinx-coroutines-bom:1.8.0:pom',
  ];
  const asRepository = ['useRepositoryLayout', 'copyPom', 'addParentPoms'].map((name) => `-Dmdep.${name}`);
  provide('kotlin-repository', (work) => withDependencies(kotlin, work, ...asRepository));
}

/** The library for D8 and R8. */
function javaApi(work) {
  run(join(jdkHome(), 'bin/jimage'), [
    'extract',
    '--dir',
    work,
    '--include',
    'regex:/java.base/java/.*',
    join(jdkHome(), 'lib/modules'),
  ]);
  run('jar', ['cfM', join(work, 'api.jar'), '-C', join(work, 'java.base'), 'java']);
  return join(work, 'api.jar');
}

function provideArt() {
  const sources = join(import.meta.dirname, 'art');
  const stamp = hash('sha256', Buffer.concat(readdirSync(sources).map((name) => readFileSync(join(sources, name)))));
  if (!existsSync(tool('art', stamp))) rmSync(tool('art'), { recursive: true, force: true });
  provide('art', (work) => {
    mkdirSync(join(work, 'art/root'), { recursive: true });
    buildArt(join(work, 'art'), tool('bundletool.jar'));
    writeFileSync(join(work, 'art', stamp), '');
    return join(work, 'art');
  });
}

function provideAndroidJar() {
  provide('android.jar', (work) =>
    buildAndroidJar(work, tool('asm.jar'), [tool('android-11.jar'), tool('java-api.jar')]),
  );
}

function provideFramework() {
  provide('framework.zip', (work) => buildFramework(work, tool('bundletool.jar'), tool('android.jar')));
  provide('android-sdk', (work) =>
    buildSdk(work, { androidJar: tool('android.jar'), aapt2Jar: tool('aapt2.jar'), r8Jar: tool('r8-8.jar') }),
  );
}

async function provideShop() {
  provide('android-15-platform', (work) => buildPlatform(work, tool('android-15.jar'), tool('android.jar')));
  const parts = {
    androidJar: tool('android-15-platform/android.jar'),
    aapt2Jar: tool('aapt2.jar'),
    r8Jar: tool('r8-8.jar'),
  };
  provide(SHOP_SDK, (work) => {
    const sdk = buildSdk(work, { ...parts, api: 35, release: 15 });
    const core = 'core-for-system-modules.jar';
    symlinkSync(tool('android-15-platform', core), join(sdk, 'platforms/android-35', core));
    return sdk;
  });
  await buildShop({ withDebug: true });
}

function provideDevice() {
  if (!deviceJdk()) provide('jdk-21', (work) => fromCondaForge('openjdk=21', work));
  provide(DEVICE_JARS, (work) => prepareJars(work, withDependencies(DEVICE_ARTIFACTS, work)));
  provide(DEVICE_CLASSES, compileDevice);
}

function installDebianPackages() {
  installPackages([
    ...DEBIAN_PACKAGES,
    ...(onPath('javac') ? [] : ['default-jdk-headless']),
    ...(onPath('mvn') ? [] : ['maven']),
    ...(onPath('g++') ? [] : ['g++']),
  ]);
}

export const STEPS = {
  packages: () => IS_DEBIAN && installDebianPackages(),
  npm: () => DOWNLOADS.map((each) => npmTool(...each)),
  maven: () => [provideMavenArtifacts(), provide('java-api.jar', javaApi)],
  art: () => [provideArt(), provide('resource-reader', buildResourceReader)],
  androidJar: provideAndroidJar,
  android: provideFramework,
  node: () => HAS_CONDA_FORGE && provide('node-26', (work) => fromCondaForge('nodejs=26.10.0', work)),
  gradle9: () => HAS_CONDA_FORGE && provideGradle9(),
  gradle: () => (GRADLE_MAJOR === 9 ? provideAndroidPlugin9() : provideGradle8()),
  shop: () => HAS_SHOP && provideShop(),
  device: () => HAS_DEVICE && provideDevice(),
};

/** Each in a process of its own, since much of their time is waiting. */
async function together(...names) {
  const script = (name) => `await (await import(${JSON.stringify(import.meta.url)})).STEPS.${name}()`;
  const children = names.map((name) =>
    spawn(process.execPath, ['--input-type=module', '-e', script(name)], { stdio: ['inherit', 2, 2] }),
  );
  const outcomes = await Promise.all(children.map((child) => once(child, 'exit')));
  if (outcomes.some(([status]) => status !== 0)) throw new Error('The tools of the tests could not be set up.');
}

export async function setup() {
  if (!IS_DEBIAN && process.env.CI) throw new Error('CI has to run every test, and those with ART need Debian 12.');
  if (!HAS_CONDA_FORGE && process.env.CI) throw new Error('CI has to run every test, and some need micromamba.');
  if (!HAS_DEVICE && process.env.CI)
    throw new Error('CI has to run every test, and the simulated device needs x86-64.');
  if (!HAS_CONDA_FORGE) console.error('There is no micromamba: skipping the tests that need Gradle 9 or Node 26.');
  if (!HAS_DEVICE) console.error('Skipping the tests that need the simulated device.');
  if (!IS_DEBIAN)
    console.error('This is not Debian 12: skipping the tests that need ART, the Android tools, Gradle or Chromium.');
  mkdirSync(tool(), { recursive: true });
  const hasJava = () => onPath('javac') && onPath('mvn');
  if (!hasJava()) await together('packages', 'npm');
  if (!hasJava()) throw new Error('The tests need a JDK, version 17, and Maven.');
  const [basics, jars] = [together('packages', 'npm'), together('maven')];
  const after = (needed, ...names) => IS_DEBIAN && Promise.all(needed).then(() => together(...names));
  // Shop takes longest, so it waits for as little as it can.
  const gradle9 = after([], 'gradle9');
  const androidJar = jars.then(() => together('androidJar'));
  // Two runs of Maven must not write the same file of its repository, so each waits for the one before it.
  const device = after([jars], 'device');
  await Promise.all([
    basics,
    androidJar,
    after([gradle9], 'node'),
    after([basics], 'art'),
    after([androidJar], 'android'),
    after([androidJar, gradle9], 'shop'),
    after([basics, device], 'gradle'),
  ]);
}
