import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { artObjections } from '../tools/art.js';
import { debianDescribe } from '../tools/back-ends.js';
import { fixture, fixturePath, folderWith, once, scratch, unzip } from '../tools/files.js';
import { judgeApk } from '../tools/judges.js';
import { faultOf, find, hook, instrument, methodhook, SAMPLE_APK } from '../tools/product.js';
import {
  aapt2,
  androidReading,
  changed,
  link,
  resourceApp,
  resourceBundle,
  tableOf,
  universalOf,
  xmlOf,
} from '../tools/resources.js';

const MODULE_FLAGS = ['--package-id', '0x64', '--allow-reserved-package-id'];
const moduleWith = (options) => link('module', { flags: MODULE_FLAGS, classes: ['org.tools.Panel'], ...options });
const module = once(moduleWith);
const addModule = (input, apk) => instrument({ input, config: [], module: [apk], output: scratch('out') });
const TRUST = ['E: certificates', 'A: src="user"', 'A: overridePins=true'];

debianDescribe('the manifest', () => {
  describe.each([
    ['an APK', resourceApp, (output) => output],
    ['a bundle', resourceBundle, universalOf],
  ])('of %s', (_, input, apkOf) => {
    test('gets each edit, and no other', async () => {
      const rules = `m { type = manifest, debuggable = true, profileable = true, trustUserCertificates = true
        addPermissions = android.permission.INTERNET, removePermissions = CAMERA, merge = "${fixturePath('resources/extra.xml')}"
        metaData { "org.example.CHANNEL" = "007", org.example.LEVEL = 3 } }`;
      const [before, after] = await Promise.all([
        apkOf(await input()),
        apkOf((await hook(await input(), rules, { sign: true })).output),
      ]);
      const added = `A: android:name="android.permission.INTERNET"; E: uses-feature; A: android:name="android.hardware.wifi"; A: android:required=false
        A: android:debuggable=true; A: android:largeHeap=true; E: profileable; A: android:shell=true
        E: meta-data; A: android:name="org.example.CHANNEL"; A: android:value="007"; E: meta-data; A: android:name="org.example.LEVEL"; A: android:value=3
        E: activity; A: android:name="org.example.Extra"; A: android:exported=true; A: android:taskAffinity="org.example.extra"
        A: android:launchMode=2; A: android:configChanges=0x00000084; E: intent-filter; E: action; A: android:name="android.intent.action.VIEW"`;
      expect(changed(await xmlOf(before), await xmlOf(after)).sort()).toEqual(
        ['- A: android:name="android.permission.CAMERA"', ...added.split(/; |\n +/).map((line) => `+ ${line}`)].sort(),
      );
      // This looks attributes up as Android does, which needs them in order.
      expect(await aapt2('dump', 'badging', after)).toContain('application-debuggable');
      const network = (apk) => xmlOf(apk, 'res/xml/network.xml');
      expect(changed(await network(before), await network(after)).sort()).toEqual(
        [...TRUST, ...TRUST, 'E: base-config', 'E: trust-anchors', 'E: certificates', 'A: src="system"']
          .map((line) => `+ ${line}`)
          .sort(),
      );
      expect(await tableOf(after)).toEqual(await tableOf(before));
      await judgeApk(after);
    });

    test("gets a module's components, with its classes, resources and assets", async () => {
      const apk = await apkOf((await addModule(await input(), await module())).output);
      const [read, files] = [await androidReading(apk), await unzip(apk)];
      expect([await read('string/title'), await read('array/tabs'), await read('style/Plain.Wide')]).toEqual([
        'Shop',
        'Debug panel\nLog',
        '5:00000201\n11:00000004',
      ]);
      const withoutFiles = (lines) =>
        lines.filter((line) => !/\(file\)|Binary APK|^$|DynamicRef|0x64 ->|splits0|type xml/.test(line));
      expect(
        changed(
          withoutFiles([...(await tableOf(await resourceApp())), ...(await tableOf(await module()))]),
          withoutFiles(await tableOf(apk)),
        ),
      ).toEqual([]);
      expect(await xmlOf(apk, 'res/layout/main_2.xml')).toEqual(await xmlOf(await module(), 'res/layout/main.xml'));
      expect(await xmlOf(apk)).toEqual(
        expect.arrayContaining(['A: android:name="org.tools.Panel"', 'A: android:name="android.permission.VIBRATE"']),
      );
      expect(String(files['assets/help.txt'])).toBe('help\n');
      expect((await find({ input: apk, class: 'org.tools.*', methods: '<init>' })).methods).toHaveLength(1);
      expect(await artObjections(apk)).toEqual([]);
      await judgeApk(apk);
    });
  });

  test.each([
    ['ids', { flags: [] }, /package id 0x7f/],
    ['classes', { classes: ['org.tools.Panel', 'org.example.Screen'] }, /class org.example.Screen already/],
    [
      'components',
      {
        files: {
          'AndroidManifest.xml': fixture('resources/module/AndroidManifest.xml').replace(
            '.Panel',
            'org.example.Screen',
          ),
        },
      },
      /activity org.example.Screen is in the app already/,
    ],
    ['assets', { files: { 'assets/config/server.txt': 'other' } }, /another asset/],
  ])("a clash of a module's %s is an error", async (_, options, message) => {
    expect((await faultOf(addModule(await resourceApp(), await moduleWith(options)))).message).toMatch(message);
  });

  test.each([
    ['android:launchMode', 'android:lunchMode', 4, /no attribute android:lunchMode.*android:launchMode/],
    ['|locale', '|local', 5, /no value of configChanges.*locale/],
    ['android:exported="true"', '', 4, /Android 12 would not install/],
    ['.Extra', '.Extro', 4, /no class org.example.Extro.*org.example.Extra/],
    ['</activity>', '</service>', 7, /end tag/],
    [/^(.*)singleTask/s, '<!DOCTYPE a [<!ENTITY e SYSTEM "extra.xml">]>$1&e;', 4, /entity/],
  ])('merging with %s as %s is an error with its line', async (from, to, line, message) => {
    const file = scratch('extra.xml', fixture('resources/extra.xml').replace(from, to));
    const fault = await faultOf(hook(await resourceApp(), `m { type = manifest, merge = "${file}" }`));
    expect(fault).toMatchObject({ file, line });
    expect(`${fault.message} ${fault.hint}`).toMatch(message);
  });

  test('init --preset inspect gives an app without a network config one, and the summary says what that means', async () => {
    const cwd = folderWith({ 'app.apk': readFileSync(SAMPLE_APK) });
    await methodhook(['init', 'app.apk', '--preset', 'inspect'], { cwd });
    const { stdout } = await methodhook(['instrument', 'app.apk', '-c', 'hook.conf'], { cwd });
    expect(stdout).toMatch(/the app is debuggable\n.*\n.*the app trusts the certificates that a user has installed/);
    const apk = join(cwd, 'app-hooked.apk');
    const path = await (await androidReading(apk))('xml/methodhook_network_security');
    expect(await xmlOf(apk, path)).toEqual(expect.arrayContaining(['A: src="system"', ...TRUST]));
    expect((await xmlOf(apk)).join()).toContain('android:networkSecurityConfig=@0x7f010000');
    await judgeApk(apk);
  });

  test('a new network config keeps cleartext allowed', async () => {
    const manifest = fixture('resources/app/AndroidManifest.xml').replace(
      /networkSecurityConfig=".*"/,
      'usesCleartextTraffic="true"',
    );
    const input = await link('app', { classes: ['org.example.Screen'], files: { 'AndroidManifest.xml': manifest } });
    const { output } = await hook(input, 'm { type = manifest, trustUserCertificates = true }');
    expect(await xmlOf(output, 'res/xml/methodhook_network_security.xml')).toContain(
      'A: cleartextTrafficPermitted=true',
    );
  });
});
