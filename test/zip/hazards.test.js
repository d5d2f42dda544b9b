import { readFileSync } from 'node:fs';
import JSZip from 'jszip';
import { describe, expect, test } from 'vitest';
import { debianDescribe, debianTest, JVM } from '../tools/back-ends.js';
import { apkOf } from '../tools/compile.js';
import { once, scratch, unzip, zipFile, zipOf } from '../tools/files.js';
import { javaTool } from '../tools/java-tools.js';
import { judgeApk } from '../tools/judges.js';
import { succeed } from '../tools/machine.js';
import { packedEntries } from '../tools/packed-entries.js';
import {
  codesOf,
  faultOf,
  hook,
  SAMPLE_APK,
  SAMPLE_APK_CONFIG,
  SAMPLE_JAR,
  SAMPLE_JAR_CONFIG,
} from '../tools/product.js';

const STORED = { compression: 'STORE' };
const sampleDex = once(async () => (await unzip(SAMPLE_APK))['classes.dex']);
const sampleClasses = once(() => unzip(SAMPLE_JAR));
const apkWith = async (extra, options) =>
  apkOf(undefined, { extra: { 'classes.dex': await sampleDex(), ...extra }, ...options });
const hookApk = (apk) => hook(apk, readFileSync(SAMPLE_APK_CONFIG), { sign: true });

async function hookJar(jar) {
  const result = await hook(jar, readFileSync(SAMPLE_JAR_CONFIG));
  expect(await JVM.run([], '-jar', result.output)).toHaveLength(3);
  return result.output;
}

/** No ZIP library writes a name twice, so a twin is renamed afterwards. */
const withTwin = (bytes) => Buffer.from(bytes.toString('latin1').replaceAll('twin-b', 'twin-a'), 'latin1');
const TWINS = { 'twin-a': 'first', 'twin-b': 'second' };

debianDescribe('APK', () => {
  test('stored entries stay stored and aligned, and stored .so files align to 16 KiB', async () => {
    const stored = {
      'a.txt': ['odd', STORED],
      'lib/arm64-v8a/libx.so': ['ELF marker', STORED],
      'res/b.png': ['image', STORED],
      'classes.dex': [await sampleDex(), STORED],
    };
    const { output } = await hookApk(await apkWith(stored));
    await judgeApk(output);
    const [contents, packed] = [await unzip(output), await packedEntries(output)];
    for (const name of [...Object.keys(stored), 'resources.arsc'])
      expect(packed[name].equals(contents[name])).toBe(true);
    expect(readFileSync(output).indexOf('ELF marker') % 16384).toBe(0);
  });

  test.each([
    [17, 'SHA1-Digest'],
    [18, 'SHA-256-Digest'],
    [23, 'SHA-256-Digest'],
  ])('minSdk %i gets v1 with %s, beside v2 and v3', async (minSdk, digest) => {
    const { output } = await hookApk(await apkWith({}, { minSdk }));
    expect((await judgeApk(output)).schemes).toEqual(['v1', 'v2', 'v3']);
    expect(String((await unzip(output))['META-INF/MANIFEST.MF'])).toContain(digest);
  });

  test('minSdk 24 gets v2 and v3 alone; old signature files go, and META-INF/services stays', async () => {
    const old = {
      'META-INF/MANIFEST.MF': 'Manifest-Version: 1.0\n\n',
      'META-INF/OLD.SF': '',
      'META-INF/OLD.RSA': '',
      'stamp-cert-sha256': '',
      'META-INF/services/a.B': 'a.C',
    };
    const { output } = await hookApk(await apkWith(old, { minSdk: 24 }));
    expect((await judgeApk(output)).schemes).toEqual(['v2', 'v3']);
    expect(Object.keys(await unzip(output)).filter((name) => name in old)).toEqual(['META-INF/services/a.B']);
  });

  test('long names and names in other scripts are signed', async () => {
    const { output } = await hookApk(await apkWith({ [`assets/${'名前'.repeat(40)}.txt`]: 'x', 'assets/empty': '' }));
    expect((await judgeApk(output)).schemes).toContain('v1');
  });

  test('DEX files under assets/ are data', async () => {
    const { output, hooked } = await hookApk(
      await apkWith({ 'assets/classes.dex': await sampleDex(), 'assets/broken.dex': 'dex\n' }),
    );
    expect(hooked).toHaveLength(2);
    expect((await unzip(output))['assets/classes.dex'].equals(await sampleDex())).toBe(true);
  });

  test('a baseline profile that cannot be read is a warning', async () => {
    expect(codesOf((await hookApk(await apkWith({ 'assets/dexopt/baseline.prof': 'pro' }))).warnings)).toEqual([
      'stale-profile',
    ]);
  });

  test('a duplicate name is refused, as Android would', async () => {
    const input = scratch('app.apk', withTwin(readFileSync(await apkWith(TWINS))));
    expect(await faultOf(hookApk(input))).toMatchObject({
      code: 'duplicate-entry',
      file: expect.stringContaining('!/twin-a'),
    });
  });
});

describe('JAR', () => {
  debianTest('the manifest stays first, and a launch script and Unix modes stay', async () => {
    const script = Buffer.from('#!/bin/sh\nexec java -jar "$0" "$@"\n');
    const input = scratch(
      'app',
      Buffer.concat([
        script,
        await zipOf({ ...(await sampleClasses()), 'run.sh': ['echo', { unixPermissions: 0o100750 }] }),
      ]),
    );
    await succeed('chmod', ['+x', input]);
    const output = await hookJar(input);
    expect(await succeed(output, ['script'])).toContain('Hello, script');
    const { files } = await JSZip.loadAsync(readFileSync(output));
    expect(Object.keys(files)[0]).toBe('META-INF/MANIFEST.MF');
    expect(files['run.sh'].unixPermissions).toBe(0o100750);
  });

  test('data descriptors, comments, and names that differ only in case', async () => {
    const entries = { ...(await sampleClasses()), 'a.txt': ['lower', { comment: 'of the entry' }], 'A.txt': 'upper' };
    const zip = await JSZip.loadAsync(
      readFileSync(await hookJar(await zipFile('app.jar', entries, { streamFiles: true, comment: 'of the archive' }))),
      { checkCRC32: true },
    );
    expect([zip.comment, zip.files['a.txt'].comment]).toEqual(['of the archive', 'of the entry']);
    expect([await zip.files['a.txt'].async('text'), await zip.files['A.txt'].async('text')]).toEqual([
      'lower',
      'upper',
    ]);
  });

  test('duplicate names both stay', async () => {
    const output = await hookJar(scratch('app.jar', withTwin(await zipOf({ ...(await sampleClasses()), ...TWINS }))));
    expect((await javaTool('jar', 'tf', output)).match(/twin-a/g)).toHaveLength(2);
  });

  test('ZIP64, for more than 65,535 entries', async () => {
    const input = scratch('app.jar');
    const source = scratch(
      'Many.java',
      `import java.io.*; import java.util.zip.*;
      class Many { public static void main(String[] args) throws IOException {
        try (ZipOutputStream out = new ZipOutputStream(new BufferedOutputStream(new FileOutputStream(args[1]))); ZipFile in = new ZipFile(args[0])) {
          for (ZipEntry entry : java.util.Collections.list(in.entries())) { out.putNextEntry(new ZipEntry(entry.getName())); in.getInputStream(entry).transferTo(out); }
          for (int n = 0; n < 66000; n++) out.putNextEntry(new ZipEntry("f" + n));
        }
      } }`,
    );
    await JVM.run([], source, SAMPLE_JAR, input);
    expect((await javaTool('jar', 'tf', await hookJar(input))).trim().split('\n')).toHaveLength(66004);
  });

  test("macOS's resource forks are not taken for classes", async () => {
    const output = await hookJar(
      await zipFile('app.jar', { ...(await sampleClasses()), '__MACOSX/org/example/._Main.class': 'fork' }),
    );
    expect(String((await unzip(output))['__MACOSX/org/example/._Main.class'])).toBe('fork');
  });
});
