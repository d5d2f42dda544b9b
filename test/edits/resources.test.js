import { describe, expect, test } from 'vitest';
import { debianDescribe } from '../tools/back-ends.js';
import { filesIn, fixture, fixturePath, folderWith, once, scratch, unzip, zipFile } from '../tools/files.js';
import { judgeApk } from '../tools/judges.js';
import { succeed } from '../tools/machine.js';
import { faultOf, find, hook, methodhook, SAMPLE_JAR } from '../tools/product.js';
import {
  APP_CLASSES,
  aapt2,
  androidReading,
  apksOf,
  changed,
  link,
  PNG,
  resourceApp,
  resourceBundle,
  tableOf,
  universalOf,
  xmlOf,
} from '../tools/resources.js';
import { tool } from '../tools/setup.js';

const set = (resource, value, more = '') =>
  `"${resource} ${more.replaceAll('"', '')}" { type = resource, resource = "${resource}", value = ${JSON.stringify(value)}, ${more} }\n`;
const replace = (resource, file) => `"${resource}" { type = resource, resource = "${resource}", file = "${file}" }\n`;
const TRICKY = `"It's" 100% <b> & \\n 😀`;
const IMAGE = Buffer.concat([PNG, Buffer.from('new')]);

debianDescribe('resources', () => {
  test.each([
    ['apidemos.apk', tool('apidemos.apk'), 'string/activity_sample_code'],
    ['settings.apk', tool('settings.apk'), 'string/app_name'],
    ['framework-res.apk', '/usr/share/android-framework-res/framework-res.apk', 'string/ok'],
  ])('in %s, an edit changes its own lines, and undoing it gives the same dump', async (_, input, name) => {
    const [{ values }] = (await find({ input, resource: name })).resources;
    const old = values.find(({ qualifiers }) => qualifiers === '').value;
    const both = (text, flag) =>
      `${set(name, text, 'qualifiers = ""')}m { type = manifest, ${flag}Permissions = VIBRATE2 }`;
    const { output } = await hook(input, both('Staging', 'add'), { sign: true });
    const [table, manifest] = [await tableOf(input), await xmlOf(input)];
    expect(changed(table, await tableOf(output))).toEqual([`- () "${old}"`, '+ () "Staging"']);
    expect(changed(manifest, await xmlOf(output))).toEqual([
      '+ E: uses-permission',
      '+ A: android:name="android.permission.VIBRATE2"',
    ]);
    expect(await (await androidReading(output))(name, 'zz')).toBe('Staging');
    await succeed('apksigner', ['verify', output]);
    await succeed('zipalign', ['-c', '-p', '4', output]);
    const undone = (await hook(output, both(old, 'remove'))).output;
    expect(changed(table, await tableOf(undone))).toEqual([]);
    const fullManifest = (apk) => aapt2('dump', 'xmltree', '--file', 'AndroidManifest.xml', apk);
    expect(await fullManifest(undone)).toBe(await fullManifest(input));
  });

  test('uiautomator2.apk, which has only styles, gains a resource and nothing else', async () => {
    const input = tool('uiautomator2.apk');
    const { output } = await hook(input, 'm { type = manifest, trustUserCertificates = true }');
    expect(changed(await tableOf(input), await tableOf(output))).toEqual([
      '+ type xml id=02 entryCount=1',
      '+ resource 0x7f020000 xml/methodhook_network_security',
      '+ () (file) res/xml/methodhook_network_security.xml type=XML',
    ]);
  });

  test.each([
    ['dense', 21, []],
    ['sparse', 32, ['--enable-sparse-encoding']],
    ['compact, with short offsets', 34, ['--enable-compact-entries']],
  ])('a %s table changes only where it is edited', async (name, minSdk, flags) => {
    const many = Array.from({ length: 40 }, (_, index) => `<string name="s${index}">${index}</string>`).join('');
    const input = await link('app', {
      minSdk,
      flags,
      classes: APP_CLASSES,
      files: { 'res/values/many.xml': `<resources>${many}</resources>` },
    });
    const table = (await unzip(input))['resources.arsc'];
    // The flags of each type chunk.
    const offsetFlags = [...table.toString('hex').matchAll(/01025400.{10}(..)/g)].map(([, each]) => Number(each));
    expect(offsetFlags).toContain({ d: 0, s: 1, c: 2 }[name[0]]);
    const { output } = await hook(input, set('string/title', 'New'));
    expect(changed(await tableOf(input), await tableOf(output))).toEqual([
      '- () "Shop"',
      '- (de) "Laden"',
      '+ () "New"',
      '+ (de) "New"',
    ]);
    const undone = await hook(output, set('string/title', 'Shop') + set('string/title', 'Laden', 'qualifiers = de'));
    expect(await tableOf(undone.output)).toEqual(await tableOf(input));
  });

  const splits = async () =>
    folderWith(
      Object.fromEntries(
        Object.entries(await apksOf(await resourceBundle())).filter(([name]) =>
          /^splits\/base-(?:master|de|xhdpi)\.apk/.test(name),
        ),
      ),
    );

  describe.each([
    ['an APK', resourceApp, (output) => [output]],
    ['a bundle', resourceBundle, async (output) => [await universalOf(output)]],
    ['splits', splits, (output) => filesIn(output).sort().reverse()],
  ])('in %s', (kind, input, apksIn) => {
    const edited = once(async () => {
      const rules = [
        set('string/title', TRICKY),
        set('string/title', 'Testlauf', 'qualifiers = de'),
        set('string/title', 'Essai', 'qualifiers = "b+sr+Latn-land"'),
        set('string/styled', 'x'.repeat(kind === 'a bundle' ? 20_000 : 40_000)),
        set('string/alias', '@string/title'),
        set('bool/beta', true),
        set('integer/limit', -7),
        set('color/accent', '#80123456', 'qualifiers = night'),
        set('dimen/gap', '1.5sp'),
        set('array/sizes', ['M', '12', '@string/title']),
        replace('mipmap/icon', scratch('icon.png', IMAGE)),
        replace('layout/main', fixturePath('resources/layout.xml')),
        replace('raw/terms', scratch('terms.md', 'new terms')),
        `data { type = resource, asset = "config/server.txt", file = "${scratch('a.txt', 'staging')}" }`,
      ];
      const result = await hook(await input(), rules.join(''), { sign: true });
      const apks = await apksIn(result.output);
      return {
        ...result,
        apks,
        read: await androidReading(apks),
        files: Object.assign({}, ...(await Promise.all(apks.map(unzip)))),
      };
    });

    test('Android reads each new value in its configuration', async () => {
      const { read, apks, edits, warnings } = await edited();
      expect(warnings).toEqual([]);
      expect(edits).toContainEqual({ rule: 'bool/beta ', target: 'bool/beta', change: 'is true' });
      const titles = ['en', 'de-rAT', 'b+sr+Latn-land', 'b+sr+Latn-port'].map((device) => read('string/title', device));
      expect(await Promise.all(titles)).toEqual([TRICKY, 'Testlauf', 'Essai', TRICKY]);
      expect(await read('string/styled')).toMatch(kind === 'a bundle' ? /^x{20000}$/ : /^x{40000}$/);
      expect(await read('string/alias', 'de')).toBe('Testlauf');
      expect(await Promise.all(['bool/beta', 'integer/limit', 'dimen/gap'].map((name) => read(name)))).toEqual([
        '12:ffffffff',
        '10:fffffff9',
        '5:00c00022',
      ]);
      expect([await read('color/accent', 'night'), await read('color/accent', 'notnight')]).toEqual([
        '1c:80123456',
        '1d:ffff0000',
      ]);
      expect(await read('array/sizes')).toBe(`M\n12\n${TRICKY}`);
      for (const apk of kind === 'splits' ? [] : apks) await judgeApk(apk);
    });

    test('files are replaced, and an image takes the place of an adaptive icon', async () => {
      const { read, files } = await edited();
      expect(files[await read('mipmap/icon', 'xhdpi')]).toEqual(IMAGE);
      expect([files[await read('raw/terms')], files['assets/config/server.txt']].map(String)).toEqual([
        'new terms',
        'staging',
      ]);
      expect(Object.keys(files).filter((name) => /terms.txt|anydpi/.test(name))).toEqual([]);
    });

    test('a layout is compiled as aapt2 compiles it', async () => {
      const { apks, read } = await edited();
      const reference = await link('app', {
        classes: APP_CLASSES,
        files: { 'res/layout/main.xml': fixture('resources/layout.xml') },
      });
      expect(await xmlOf(apks[0], await read('layout/main'))).toEqual(await xmlOf(reference, 'res/layout/main.xml'));
    });
  });

  test('a shortened path is followed, and a new id is added', async () => {
    const input = scratch('short.apk');
    await aapt2('optimize', '--shorten-resource-paths', '-o', input, await resourceApp());
    const layout = scratch('a.xml', '<View xmlns:a="http://schemas.android.com/apk/res/android" a:id="@+id/second"/>');
    const { output } = await hook(
      input,
      replace('mipmap/icon', scratch('icon.png', IMAGE)) + replace('layout/main', layout),
    );
    const path = await (await androidReading(output))('mipmap/icon', 'mdpi');
    expect([path.length, (await unzip(output))[path]]).toEqual(['res/ab.png'.length, IMAGE]);
    expect((await tableOf(output)).join('\n')).toMatch(/resource 0x7f\w\w0003 id\/second/);
  });

  test.each([
    [set('string/titel', 'x'), /no resource string\/titel.*Did you mean string\/title/],
    [set('bool/beta', 'maybe'), /takes a boolean/],
    [set('integer/limit', 2 ** 31), /takes an integer/],
    [set('string/title', '@string/title'), /refer to itself/],
    [set('string/title', '@bool/beta'), /cannot refer to a bool/],
    [set('array/sizes', 'M'), /takes a list/],
    [set('string/title', 'x', 'qualifiers = "de-sideways"'), /takes qualifiers/],
    [replace('layout/main', 'icon.png'), /cannot take this file/],
    [replace('mipmap/icon', scratch('icon.png', '<html>')), /is not an image/],
    ['a { type = resource, asset = "../x", file = y }', /path below assets/],
    ['a { resource = "string/title", value = x }', /needs type = resource/],
  ])('%s is an error with its line', async (rules, message) => {
    const fault = await faultOf(hook(await resourceApp(), rules));
    expect(`${fault.message} ${fault.hint}`).toMatch(message);
    expect(fault.line).toBe(1);
  });

  test('a JAR has none', async () => {
    expect((await faultOf(hook(SAMPLE_JAR, set('string/a', 'b')))).message).toContain('only an APK');
  });

  test('a damaged table is an error, but only for a run that edits it', async () => {
    const entries = await unzip(await resourceApp());
    const input = await zipFile('app.apk', {
      ...entries,
      'resources.arsc': entries['resources.arsc'].subarray(0, 300),
    });
    expect(await faultOf(hook(input, set('string/title', 'x')))).toMatchObject({
      code: 'corrupt',
      file: expect.stringContaining('!/resources.arsc'),
    });
    expect((await hook(input, 'r { class = "*", methods = "<init>", type = log }')).hooked).toHaveLength(2);
  });

  test.each([resourceApp, resourceBundle])('find --resource lists configurations and values', async (input) => {
    const { stdout } = await methodhook(['find', await input(), '--resource', 'string/ti*', '--resource', 'gap']);
    expect(stdout).toMatch(
      /^dimen\/gap {2}0x7f\w+\n {2}\(default\) 8dp\nstring\/title {2}0x7f\w+\n {2}\(default\) Shop\n {2}\(de\) Laden\n$/,
    );
  });
});
