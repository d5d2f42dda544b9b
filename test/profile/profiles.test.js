// A baseline profile has to name the same methods and classes after hooking, for ART's reader and for profgen.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { profileOf } from '../tools/art.js';
import { debianDescribe } from '../tools/back-ends.js';
import { everywhere, hooksDex } from '../tools/common-hooks.js';
import { folderWith, once, unzip, zipFile, zipOf } from '../tools/files.js';
import { codesOf, hook, SAMPLE_APK } from '../tools/product.js';
import { profilesFor, rulesIn } from '../tools/profiles.js';
import { resourceBundle } from '../tools/resources.js';
import { tool } from '../tools/setup.js';

const PROFILE = 'assets/dexopt/baseline.prof';
const RULES = 'HSPL**Activity;->on**(**)**\nSL**View;->**(**)**\nPL**;->run()V\nL**Activity;';
const withEntries = async (apk, entries) => zipFile('app.apk', { ...(await unzip(apk)), ...entries });
const hookAll = async (input, kind = 'begin and end') => hook(input, everywhere(kind), { hooks: [await hooksDex()] });
/** Without the count and the sizes before it. */
const metadataBody = (bytes) => inflateSync(bytes.subarray(bytes.toString('latin1', 4, 7) === '001' ? 17 : 18));

debianDescribe('baseline profiles', () => {
  const sample = once(() => profilesFor(SAMPLE_APK, RULES));

  test.each(['001', '002'])('stay true in a real APK, with metadata %s', async (version) => {
    const profiles = await profilesFor(tool('settings.apk'), RULES);
    const input = await withEntries(tool('settings.apk'), {
      [PROFILE]: profiles['010'],
      [`${PROFILE}m`]: profiles[version],
    });
    const { output, warnings } = await hookAll(input);
    expect(codesOf(warnings)).not.toContain('stale-profile');
    expect((await profileOf(input)).length).toBeGreaterThan(500);
    expect(await profileOf(output)).toEqual(await profileOf(input));
    const [ours, fresh] = [(await unzip(output))[`${PROFILE}m`], (await profilesFor(output, RULES))[version]];
    expect(metadataBody(ours).equals(metadataBody(fresh))).toBe(true);
  });

  test('follow classes to another DEX file, and bodies that around moves', async () => {
    // At its own minSdk, the one DEX of this app could not be split.
    const code = { 'classes.dex': (await unzip(tool('apidemos.apk')))['classes.dex'] };
    const plain = await withEntries(SAMPLE_APK, code);
    const input = await withEntries(plain, { [PROFILE]: (await profilesFor(plain, RULES))['010'] });
    const { output } = await hookAll(input, 'around');
    expect(Object.keys(await unzip(output))).toContain('classes3.dex');
    const [before, after] = [await profileOf(input), await profileOf(output)];
    const isMoved = (line) => line.includes('methodhook.Call)');
    expect(after.filter((line) => !isMoved(line))).toEqual(before);
    const bodies = after.filter(isMoved).map((line) => line.replace(/(?:, )?methodhook\.Call|\$methodhook(?=\()/g, ''));
    expect(bodies.length).toBeGreaterThan(500);
    expect(bodies.filter((line) => !before.includes(line))).toEqual([]);
  });

  test('stay true in a bundle', async () => {
    const name = 'BUNDLE-METADATA/com.android.tools.build.profiles/baseline.prof';
    const code = { 'base/dex/classes.dex': (await unzip(SAMPLE_APK))['classes.dex'] };
    const input = await withEntries(await resourceBundle(), { ...code, [name]: (await sample())['010'] });
    const read = async (bundle) => {
      const entries = await unzip(bundle);
      return profileOf(
        await zipFile('app.apk', { 'classes.dex': entries['base/dex/classes.dex'], [PROFILE]: entries[name] }),
      );
    };
    expect(await read(input)).not.toEqual([]);
    expect(await read((await hookAll(input)).output)).toEqual(await read(input));
  });

  test('ART refuses one that was left as it was', async () => {
    const stale = await withEntries((await hookAll(SAMPLE_APK)).output, { [PROFILE]: (await sample())['010'] });
    await expect(profileOf(stale)).rejects.toThrow('refused');
  });

  test.each(['010', '015'])('of version %s stay true in the .dm file beside a split', async (version) => {
    const profile = (await sample())[version];
    const sidecar = await zipOf({ 'primary.prof': profile, 'primary.profm': (await sample())['002'] });
    const { output } = await hookAll(folderWith({ 'base.apk': readFileSync(SAMPLE_APK), 'base.dm': sidecar }));
    const updated = (await unzip(join(output, 'base.dm')))['primary.prof'];
    expect(updated.equals(profile)).toBe(false);
    expect(await rulesIn(SAMPLE_APK, profile)).toContain(
      'HSPLorg/example/MainActivity;->onCreate(Landroid/os/Bundle;)V',
    );
    expect(await rulesIn(join(output, 'base.apk'), updated)).toEqual(await rulesIn(SAMPLE_APK, profile));
  });

  test.each([
    ['damaged', (bytes) => bytes.subarray(0, -5), /damaged|corrupt|ends/],
    ['unknown', (bytes) => Buffer.concat([Buffer.from('pro\x00099\0'), bytes.subarray(8)]), /version 099/],
  ])('that are %s give a warning, and are left as they are', async (_, change, message) => {
    const profile = change((await sample())['010']);
    const { output, warnings } = await hookAll(await withEntries(SAMPLE_APK, { [PROFILE]: profile }));
    expect(warnings).toMatchObject([{ code: 'stale-profile', message: expect.stringMatching(message) }]);
    expect((await unzip(output))[PROFILE]).toEqual(profile);
  });
});
