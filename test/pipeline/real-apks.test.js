// Real apps, judged by ART, apksigner, zipalign and baksmali.

import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { classesOf } from '../../src/dex/read/classes.js';
import { DexFile } from '../../src/dex/read/file.js';
import { DexDraft } from '../../src/dex/weave/draft.js';
import { link, whole } from '../../src/dex/write/link.js';
import { frameworkDex } from '../tools/android.js';
import { artObjections } from '../tools/art.js';
import { ART, debianDescribe } from '../tools/back-ends.js';
import { everywhere, hooksDex, PAIR } from '../tools/common-hooks.js';
import { helper } from '../tools/compile.js';
import { once, scratch, unzip } from '../tools/files.js';
import { judgeApk } from '../tools/judges.js';
import { packedEntries } from '../tools/packed-entries.js';
import { hook, reasonsOf, SAMPLE_APK, SAMPLE_APK_CONFIG } from '../tools/product.js';
import { tool } from '../tools/setup.js';

/** Each action runs on a real app, and the two that change the most run on several. */
const APKS = [
  ['apidemos.apk', ['begin and end', 'trace', 'around']],
  ['settings.apk', ['values', 'log', 'safe']],
  ['uiautomator2.apk', ['values', 'around']],
];

debianDescribe('APKs', () => {
  const ACTIVITIES = `r { superClass = android.app.Activity, packageId = io.appium.android.apis, methods = [onCreate], ${PAIR} }`;
  const hookActivities = async () => hook(tool('apidemos.apk'), ACTIVITIES, { hooks: [await hooksDex()], sign: true });
  const activities = once(hookActivities);

  test('the 324 onCreate methods of apidemos.apk', async () => {
    const { hooked, output, warnings } = await activities();
    expect(hooked).toHaveLength(324);
    expect(warnings).toEqual([]);
    expect((await judgeApk(output)).schemes).toEqual(['v1', 'v2', 'v3']);
  });

  test('two runs give the same bytes, and untouched entries keep their compressed bytes', async () => {
    const { output } = await activities();
    expect(readFileSync((await hookActivities()).output).equals(readFileSync(output))).toBe(true);
    const [before, after] = [await packedEntries(tool('apidemos.apk')), await packedEntries(output)];
    const changed = Object.keys(before).filter((name) => !after[name]?.equals(before[name]));
    expect(changed.sort()).toEqual(['META-INF/CERT.RSA', 'META-INF/CERT.SF', 'META-INF/MANIFEST.MF', 'classes.dex']);
  });

  test("the sample's onCreate runs under ART and prints its hooks", async () => {
    const { output } = await hook(SAMPLE_APK, readFileSync(SAMPLE_APK_CONFIG), { sign: true });
    await judgeApk(output);
    const line = (verb, owner) =>
      `Log.d MethodHook ${verb} org.example.${owner}.onCreate(Bundle)->void on org.example.MainActivity`;
    expect(await ART.run([output, await frameworkDex()], 'android.app.Launcher', 'org.example.MainActivity')).toEqual([
      line('start', 'MainActivity'),
      line('start', 'AbstractActivity'),
      'Activity.onCreate',
      line('end', 'AbstractActivity'),
      'Activity.setContentView',
      line('end', 'MainActivity'),
    ]);
  });

  describe.each(APKS)('%s', (name, actions) => {
    test.each(actions)('%s on every method', async (kind) => {
      // Its one DEX has no room for a second method beside each of its libraries' methods.
      const narrowed = name === 'apidemos.apk' && kind === 'around';
      const { output, hooked, skipped } = await hook(
        tool(name),
        everywhere(kind, narrowed ? 'packageId = io.appium.android.apis' : ''),
        { hooks: [await hooksDex()] },
      );
      expect(hooked.length).toBeGreaterThan(narrowed ? 2_000 : 24_000);
      expect(reasonsOf(skipped).filter((reason) => !/compiler|is abstract|is native/.test(reason))).toEqual([]);
      expect(await artObjections(output, { withFramework: true })).toEqual([]);
    });
  });

  test('guards on every method, the loader of plugins and that of updates verify', async () => {
    const rules = 'r { type = patchable, class = "*", methods = [] }';
    const { output, hooked } = await hook(tool('settings.apk'), rules, { updatable: true, pluginHost: true });
    expect(hooked.length).toBeGreaterThan(24_000);
    expect(await artObjections(output, { withFramework: true })).toEqual([]);
  });

  describe.each(['apidemos.apk', 'settings.apk'])('%s', (name) => {
    test('each DEX, rewritten with new strings, disassembles as before', async () => {
      const files = Object.entries(await unzip(tool(name))).filter(([entry]) => /^classes\d*\.dex$/.test(entry));
      expect(files.length).toBeGreaterThan(0);
      for (const [entry, bytes] of files) {
        const dex = new DexFile(bytes, entry);
        const draft = new DexDraft(dex, classesOf(dex));
        for (const text of ['\u0001first', 'Lmiddle', 'middle', '\uffff last']) draft.ids.string(text);
        draft.ids.method({ owner: 'A', name: 'a', descriptor: '(LA;)B' });
        const rewritten = link([whole(draft)], dex.version);
        expect(new DexFile(rewritten, entry).counts[0]).toBeGreaterThan(dex.counts[0] + 3);
        const [before, after] = await Promise.all(
          [bytes, rewritten].map((each) => helper('Disassemble', scratch(entry, each), 'digest')),
        );
        expect(after.split('\n')).toEqual(before.split('\n'));
      }
    });
  });
});
