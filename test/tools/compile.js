// From source to artifacts, with the real tools.
import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { filesIn, folderWith, once, readFolder, scratch, unzip, zipFile } from './files.js';
import { dexer, javaTool } from './java-tools.js';
import { debianJars, ROOT, succeed } from './machine.js';
import { tool } from './setup.js';

export const RUNTIME_JAR = join(ROOT, 'data/methodhook-runtime.jar');
const FRAMEWORK_RESOURCES = '/usr/share/android-framework-res/framework-res.apk';

/** `sources` is a folder, or texts by path. Gives a folder of classes. */
export async function javac(sources, { release = 8, classpath = [], flags = ['-g'] } = {}) {
  const files = filesIn(typeof sources === 'string' ? sources : folderWith(sources)).filter((file) =>
    file.endsWith('.java'),
  );
  const classes = folderWith();
  await javaTool(
    'javac',
    '--release',
    release,
    '-nowarn',
    '-encoding',
    'UTF-8',
    ...flags,
    '-cp',
    [classes, ...classpath].join(delimiter),
    '-d',
    classes,
    ...files,
  );
  return classes;
}

export async function compileJar(sources, options) {
  return zipFile('app.jar', readFolder(await javac(sources, options)));
}

export const ANDROID_JAR = tool('android.jar');

/** Gives a ZIP of DEX files. */
export async function dex(jars, { minApi = 21, release = false, classpath = [], flags = [], version = 3 } = {}) {
  const output = scratch('app.zip');
  await dexer(
    'D8',
    version,
    release ? '--release' : '--debug',
    '--min-api',
    minApi,
    ...flags,
    ...classpath.flatMap((jar) => ['--classpath', jar]),
    '--output',
    output,
    ...[jars].flat(),
  );
  return output;
}

/** Gives what R8 makes of some JARs, and its mapping. Without `minApi` that is class files. */
export async function shrink(jars, rules, { version = 9, minApi, libraries = [], flags = [] } = {}) {
  const [input, mapping] = [scratch('app.zip'), scratch('mapping.txt')];
  await dexer(
    'R8',
    version,
    '--release',
    ...(minApi ? ['--min-api', minApi] : ['--classfile']),
    ...libraries.flatMap((jar) => ['--lib', jar]),
    ...flags,
    '--pg-conf',
    scratch('rules.pro', `-dontwarn **\n${rules}`),
    '--pg-map-output',
    mapping,
    '--output',
    input,
    ...[jars].flat(),
  );
  return { input, mapping };
}

/** The two versions of Kotlin, each with its compiler and its libraries. */
export const KOTLIN = { 1.9: (jar) => tool('kotlin', jar), 2.4: (jar) => tool('kotlin-2', jar) };

/** `sources` is a folder, or texts by path. Gives a JAR. */
export async function kotlinc(sources, { version = 2.4, classpath = [], flags = [] } = {}) {
  const jar = scratch('app.jar');
  await javaTool(
    `${KOTLIN[version]('kotlin-compiler.jar')}|org.jetbrains.kotlin.cli.jvm.K2JVMCompiler`,
    '-no-stdlib',
    '-no-reflect',
    '-nowarn',
    ...flags,
    '-cp',
    [KOTLIN[version]('kotlin-stdlib.jar'), ...classpath].join(delimiter),
    '-d',
    jar,
    typeof sources === 'string' ? sources : folderWith(sources),
  );
  return jar;
}

/** Gives a bare DEX file from the texts of some classes. */
export async function smali(classes, api = 26) {
  const output = scratch('app.dex');
  const folder = folderWith(Object.fromEntries([classes].flat().map((text, index) => [`${index}.smali`, text])));
  const printed = await javaTool(
    'org.jf.smali.Main',
    'assemble',
    '--api',
    api,
    '--jobs',
    1,
    '--output',
    output,
    folder,
  );
  if (printed) throw new Error(printed);
  return output;
}

const helpers = once(() =>
  javac(join(import.meta.dirname, 'java'), { release: 17, classpath: debianJars('asm', 'baksmali', 'dexlib2') }),
);

/** Runs a class of tools/java. */
export const helper = async (name, ...args) => javaTool(`${await helpers()}|${name}`, ...args);

/** Gives class files by path, from text that tools/java/Assemble.java describes. */
export async function assemble(text) {
  const output = folderWith();
  await helper('Assemble', scratch('classes.txt', text), output);
  return readFolder(output);
}

export function manifestText({ minSdk = 21, attributes = '', inside = '<application/>' } = {}) {
  return `<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example" android:versionCode="1" ${attributes}>
    <uses-sdk android:minSdkVersion="${minSdk}" android:targetSdkVersion="29"/>${inside}</manifest>`;
}

/** The entries that aapt2 makes of a manifest. */
export async function linkManifest(text, ...flags) {
  const output = scratch('resources.apk');
  await succeed('aapt2', [
    'link',
    '-I',
    FRAMEWORK_RESOURCES,
    '--manifest',
    scratch('AndroidManifest.xml', text),
    '-o',
    output,
    ...flags,
  ]);
  return unzip(output);
}

/** An unsigned APK, from a DEX file or a ZIP of them. */
export async function apkOf(code, { extra, ...manifest } = {}) {
  const linked = await linkManifest(manifestText(manifest));
  const dexFiles = !code ? {} : code.endsWith('.dex') ? { 'classes.dex': readFileSync(code) } : await unzip(code);
  return zipFile('app.apk', {
    ...linked,
    'resources.arsc': [linked['resources.arsc'], { compression: 'STORE' }],
    ...dexFiles,
    ...extra,
  });
}
