import { expect, test } from 'vitest';
import { debianDescribe } from '../tools/back-ends.js';
import { scratch } from '../tools/files.js';
import { faultOf, find, hook, methodhook, SAMPLE_JAR } from '../tools/product.js';
import { APP_CLASSES, aapt2, link, resourceApp, resourceBundle } from '../tools/resources.js';

const idsOf = async (apk) => (await aapt2('dump', 'resources', apk)).match(/(?<=resource )0x\w+ \S+/g);

debianDescribe('find --stable-ids', () => {
  test.each([
    ['an APK', resourceApp],
    ['a bundle', resourceBundle],
  ])('aapt2 keeps the ids of %s when a new name and a new type come first', async (_, input) => {
    const { stdout } = await methodhook(['find', await input(), '--stable-ids']);
    const files = {
      'res/values/new.xml': '<resources><string name="a">A</string></resources>',
      'res/anim/a.xml': '<set/>',
    };
    const linked = async (...flags) => idsOf(await link('app', { classes: APP_CLASSES, files, flags }));
    const before = await idsOf(await resourceApp());
    expect(await linked('--stable-ids', scratch('ids.txt', stdout))).toEqual(expect.arrayContaining(before));
    expect(await linked()).not.toEqual(expect.arrayContaining(before));
    const { stableIds } = JSON.parse((await methodhook(['find', await input(), '--stable-ids', '--json'])).stdout);
    expect(stableIds.map(({ name, id }) => `${id} ${name.split(':')[1]}`)).toEqual(before);
  });

  test('the ids of another package are left out, since aapt2 would refuse them', async () => {
    const flags = ['--package-id', '0x64', '--allow-reserved-package-id'];
    const module = [await link('module', { flags, classes: ['org.tools.Panel'] })];
    const { output } = await hook(await resourceApp(), 'm { type = manifest, debuggable = true }', { module });
    expect(await idsOf(output)).toContainEqual(expect.stringMatching(/^0x64/));
    const listed = async (input) => (await find({ input, stableIds: true })).stableIds;
    expect(await listed(output)).toEqual(await listed(await resourceApp()));
  });

  test('obfuscated names are left out, with a warning', async () => {
    const input = scratch('collapsed.apk');
    await aapt2('optimize', '--collapse-resource-names', '-o', input, await resourceApp());
    const { stableIds, warnings } = await find({ input, stableIds: true });
    expect(stableIds.filter(({ name }) => name.includes(':string/'))).toEqual([]);
    expect(warnings).toMatchObject([{ message: expect.stringContaining('share a name') }]);
  });

  test('it takes only an app, and no selector', async () => {
    expect(await faultOf(find({ input: SAMPLE_JAR, stableIds: true }))).toMatchObject({ code: 'unsupported' });
    expect(await faultOf(find({ input: SAMPLE_JAR, stableIds: true, methods: 'a' }))).toMatchObject({ code: 'usage' });
  });
});
