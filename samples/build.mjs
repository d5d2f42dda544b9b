// Rebuilds android/sample.apk and jvm/sample.jar from their sources. Needs Debian 12, like the tests.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ANDROID_JAR, compileJar, dex, javac, linkManifest } from '../test/tools/compile.js';
import { readFolder, scratch, unzip, zipFile } from '../test/tools/files.js';
import { succeed } from '../test/tools/machine.js';
import { setup } from '../test/tools/setup.js';

const sample = (path) => join(import.meta.dirname, path);

async function buildApk() {
  const classpath = [ANDROID_JAR];
  const code = await unzip(await dex(await compileJar(sample('android/src'), { classpath }), { classpath }));
  const linked = await linkManifest(readFileSync(sample('android/AndroidManifest.xml')));
  const packed = await zipFile('packed.apk', {
    ...linked,
    'resources.arsc': [linked['resources.arsc'], { compression: 'STORE' }],
    ...code,
  });
  const [aligned, keystore] = [scratch('aligned.apk'), scratch('throwaway.p12')];
  await succeed('zipalign', ['-p', '4', packed, aligned]);
  await succeed('keytool', [
    '-genkeypair',
    '-keyalg',
    'RSA',
    '-validity',
    '20000',
    '-dname',
    'CN=methodhook sample',
    '-keystore',
    keystore,
    '-storepass',
    'throwaway',
  ]);
  await succeed('apksigner', [
    'sign',
    '--v4-signing-enabled',
    'false',
    '--ks',
    keystore,
    '--ks-pass',
    'pass:throwaway',
    '--out',
    sample('android/sample.apk'),
    aligned,
  ]);
}

async function buildJar() {
  const manifest = 'Manifest-Version: 1.0\r\nMain-Class: org.example.Main\r\n\r\n';
  const classes = readFolder(await javac(sample('jvm/src')));
  copyFileSync(await zipFile('sample.jar', { 'META-INF/MANIFEST.MF': manifest, ...classes }), sample('jvm/sample.jar'));
}

await setup();
await buildApk();
await buildJar();
