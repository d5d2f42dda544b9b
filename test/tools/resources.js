// Builds apps with resources, and reads them with aapt2, bundletool and Android's own reader.
import { join } from 'node:path';
import { compileJar, dex } from './compile.js';
import { fixturePath, folderWith, once, readFolder, scratch, unzip, zipFile } from './files.js';
import { QUICK_JVM } from './java-tools.js';
import { commonKey } from './keys.js';
import { succeed } from './machine.js';
import { tool } from './setup.js';

export const aapt2 = (...args) => succeed(tool('android-sdk/build-tools/36.0.0/aapt2'), args);
/** One pixel. */
export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==',
  'base64',
);

/** `name` is a folder of fixtures/resources. `files` are added to it. */
export async function link(name, { flags = [], minSdk = 21, files = {}, classes = [] } = {}) {
  const folder = folderWith({
    'res/mipmap-mdpi/icon.png': PNG,
    'res/mipmap-xhdpi/icon.png': PNG,
    ...readFolder(fixturePath(`resources/${name}`)),
    ...files,
  });
  const [compiled, output] = [scratch('res.zip'), scratch('app.apk')];
  await aapt2('compile', '--dir', join(folder, 'res'), '-o', compiled);
  await aapt2(
    'link',
    '-I',
    tool('android.jar'),
    '--manifest',
    join(folder, 'AndroidManifest.xml'),
    '-A',
    join(folder, 'assets'),
    '--min-sdk-version',
    minSdk,
    '--target-sdk-version',
    34,
    '--version-code',
    1,
    '-o',
    output,
    ...flags,
    compiled,
  );
  const sources = classes.map((each) => [
    `${each.replaceAll('.', '/')}.java`,
    each.replace(/(.*)\.(.*)/, 'package $1; public class $2 {}'),
  ]);
  const entries = {
    ...(await unzip(output)),
    ...(await unzip(await dex(await compileJar(Object.fromEntries(sources))))),
  };
  if (entries['resources.arsc']) entries['resources.arsc'] = [entries['resources.arsc'], { compression: 'STORE' }];
  return zipFile('app.apk', entries);
}

export const APP_CLASSES = ['org.example.Screen', 'org.example.Extra'];
export const resourceApp = once(() => link('app', { classes: APP_CLASSES }));

const bundletool = (...args) => succeed('java', [...QUICK_JVM, '-jar', tool('bundletool.jar'), ...args]);

export const resourceBundle = once(async () => {
  const {
    'AndroidManifest.xml': manifest,
    'classes.dex': code,
    ...rest
  } = await unzip(await link('app', { classes: APP_CLASSES, flags: ['--proto-format'] }));
  const base = await zipFile('base.zip', {
    'manifest/AndroidManifest.xml': manifest,
    'dex/classes.dex': code,
    ...rest,
  });
  const output = scratch('app.aab');
  await bundletool('build-bundle', `--modules=${base}`, `--output=${output}`);
  return output;
});

/** Gives the entries of the set of APKs. */
export async function apksOf(bundle, ...flags) {
  const [output, { ks, ksPass }] = [scratch('app.apks'), (await commonKey()).options];
  await bundletool(
    'build-apks',
    `--bundle=${bundle}`,
    `--output=${output}`,
    `--ks=${ks}`,
    `--ks-pass=${ksPass}`,
    '--ks-key-alias=upload',
    ...flags,
  );
  return unzip(output);
}

export const universalOf = async (bundle) =>
  scratch('app.apk', (await apksOf(bundle, '--mode=universal'))['universal.apk']);

export const tableOf = async (apk) =>
  (await aapt2('dump', 'resources', apk)).split('\n').filter((line) => !line.includes('Flag disabled values'));
export const xmlOf = async (apk, file = 'AndroidManifest.xml') =>
  (await aapt2('dump', 'xmltree', '--file', file, apk))
    .replace(/ \((?:line=\d+|Raw: .*)\)|http:\/\/schemas.android.com\/apk\/res[/-]|\(0x\w+\)/g, '')
    .split('\n')
    .map((line) => line.trim());

/** The lines that only one of two dumps has. */
export function changed(before, after) {
  const without = (lines, others) => {
    const counts = new Map();
    for (const line of others) counts.set(line, (counts.get(line) ?? 0) + 1);
    return lines
      .filter((line) => counts.set(line, (counts.get(line) ?? 0) - 1).get(line) < 0)
      .map((line) => line.trim());
  };
  return [...without(before, after).map((line) => `- ${line}`), ...without(after, before).map((line) => `+ ${line}`)];
}

/** Gives a function from a resource and a device to what Android reads there: a text, or `type:data` in hex. */
export async function androidReading(apks) {
  const dump = (await Promise.all([apks].flat().map(tableOf))).flat().join('\n');
  return async (name, device = 'en') => {
    const [, id] = new RegExp(`resource (0x\\w+) ${name}( PUBLIC)?$`, 'm').exec(dump);
    return (await succeed(tool('resource-reader'), [device, id, ...[apks].flat()])).slice(0, -1);
  };
}
