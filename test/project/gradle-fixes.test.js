// A release and its fixes, with the real Android Gradle Plugin under the configuration cache. Three builds serve all tests.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ANDROID, ANDROID_ROOT, WITH_PLUGIN } from '../tools/android-project.js';
import { ART } from '../tools/back-ends.js';
import { fixturePath, folderWith, once, readFolder, unzip } from '../tools/files.js';
import { APPLY, GRADLE, gradle9Describe, projectWith } from '../tools/gradle.js';
import { commonKey, STORE_PASSWORD } from '../tools/keys.js';
import { aapt2 } from '../tools/resources.js';
import { device } from '../tools/updates.js';

const script = (keystore) => `${WITH_PLUGIN}
  apply plugin: 'com.android.application'
  ${APPLY}
  android {
    ${ANDROID}
    signingConfigs { upload { storeFile = file('${keystore}'); keyAlias = 'upload'; storePassword = keyPassword = '${STORE_PASSWORD}' } }
    buildTypes {
      debug { signingConfig = signingConfigs.upload }
      release { signingConfig = signingConfigs.upload; minifyEnabled = true; proguardFiles 'rules.pro' }
      early { initWith(release) }
    }
  }
  androidMethodHook { configs {
    debug { replaceOutput = true; args('--updatable'); sequence = 7 }
    release { leaveOut('string/version') }
    early { beforeShrinking = true }
    all { config ->
      config.addConfig('patchable.conf')
      config.addHooks('Fixes.java')
      if (file("kept/$config.name").exists()) config.released = file("kept/$config.name")
    }
  } }`;

gradle9Describe('a patchable Android app', () => {
  const released = once(async () => {
    const project = projectWith({
      ...readFolder(fixturePath('android')),
      ...readFolder(fixturePath('gradle-fixes')),
      ...ANDROID_ROOT,
      'build.gradle': script((await commonKey()).options.ks),
    });
    await GRADLE.build(project, 'methodhookDebug', 'methodhookRelease', 'methodhookBundleRelease');
    const at = (path) => join(project, path);
    cpSync(at('build/outputs/methodhook'), at('kept'), { recursive: true });
    return at;
  });

  /** Edits a file and builds. It gives the log, and a copy of the outputs. */
  async function buildWith(path, from, to, ...tasks) {
    const at = await released();
    writeFileSync(at(path), readFileSync(at(path), 'utf8').replace(from, to));
    const { stdout, stderr } = await GRADLE.run(at(''), '--continue', '--warning-mode=fail', ...tasks);
    const copy = folderWith();
    cpSync(at('build/outputs/methodhook'), copy, { recursive: true });
    return { at, log: stdout + stderr, output: (name) => join(copy, name) };
  }
  const withNewCode = once(() =>
    buildWith(
      'src/main/java/org/example/Cart.java',
      'price + 1',
      'twice() + 2',
      ...['methodhookHotfixDebug', 'methodhookUpdateDebug', 'methodhookHotfixRelease'],
    ),
  );
  const withNewResources = once(async () => {
    const { at } = await withNewCode();
    // The plugin would keep the ids of its own last debug build.
    rmSync(at('build/intermediates/stable_resource_ids_file'), { recursive: true });
    // From here on, the release is the bundle.
    rmSync(at('kept/release/app-release.apk'));
    cpSync(at('kept/releaseBundle'), at('kept/release'), { recursive: true });
    return buildWith(
      'src/main/res/values/strings.xml',
      '<string',
      '<string name="about">About</string><string name="version">2</string><string',
      ...['methodhookDebug', 'methodhookHotfixRelease', 'methodhookEarly', 'methodhookUpdateEarly'],
    );
  });
  const run = (apk, ...args) => ART.run(apk, 'org.example.Main', ...args);

  test("the folder holds all that a fix needs, and the plugin's own gets none of it", async () => {
    const at = await released();
    const namesIn = (path) => readdirSync(at(path)).filter((name) => !/^(output-metadata|baselineProf)/.test(name));
    const shrunk = ['mapping.txt', 'resource-ids.txt', 'rules.sha256', 'unshrunk.jar'];
    expect(namesIn('kept/release')).toEqual(['app-release.apk', ...shrunk]);
    expect(namesIn('kept/releaseBundle')).toEqual(['app-release.aab', ...shrunk]);
    expect(namesIn('kept/debug')).toEqual(['app-debug.apk', 'resource-ids.txt', 'rules.sha256']);
    expect(namesIn('build/outputs/apk/debug')).toEqual(['app-debug.apk']);
    expect(Object.keys(await unzip(at('kept/release/unshrunk.jar'))).sort()).toEqual(
      ['Cart', 'Main', 'R$string', 'R', 'Screen'].map((name) => `org/example/${name}.class`),
    );
  });

  test('R8 renames the patchable classes and keeps their members, but still drops R', async () => {
    const at = await released();
    const mapping = readFileSync(at('kept/release/mapping.txt'), 'utf8');
    expect(mapping).toMatch(/^org\.example\.Cart -> (?!org\.example\.Cart|R8)/m);
    for (const member of ['int price ->', 'int total()', 'int twice()']) expect(mapping).toContain(member);
    expect(mapping).not.toMatch(/^org\.example\.R\b.* -> (?!R8)/m);
    expect(await run(at('kept/release/app-release.apk'))).toEqual(['total 21']);
  });

  test('a variant that is not shrunk takes its hot fix', async () => {
    const { at, output, log } = await withNewCode();
    expect(existsSync(output('app-debug.hotfix')), log).toBe(true);
    expect(await run(at('kept/debug/app-debug.apk'), output('app-debug.hotfix'))).toEqual(['fix 7', 'total 42']);
    expect(log).not.toContain(STORE_PASSWORD);
    expect(log).not.toContain('the hooks have changed');
  });

  test('a shrunk variant takes its hot fix', async () => {
    const { at, output, log } = await withNewCode();
    expect(log).toContain('BUILD SUCCESSFUL');
    expect(await run(at('kept/release/app-release.apk'), output('app-release.hotfix'))).toEqual(['fix 1', 'total 42']);
  });

  test('the update runs from the next start', async () => {
    const { at, output } = await withNewCode();
    const installed = device(true, at('kept/debug/app-debug.apk'), { main: 'org.example.Main' });
    expect((await installed.run(output('app-debug.update'))).at(-1)).toBe('total 21');
    expect((await installed.run()).at(-1)).toBe('total 42');
  });

  test('a new resource does not move the released ids', async () => {
    const { output } = await withNewResources();
    const table = await aapt2('dump', 'resources', output('debug/app-debug.apk'));
    expect(table.match(/0x\w+ string\/\w+/g)).toEqual([
      '0x7f010000 string/title',
      '0x7f010001 string/about',
      '0x7f010002 string/version',
    ]);
  });

  test('a change that class files do not show is refused, unless it is left out', async () => {
    const { output, log } = await withNewResources();
    expect(log).toMatch(/A hot fix cannot carry this:\s+added resource string\/about\s+Take these/);
    expect(existsSync(output('app-release.hotfix'))).toBe(false);
  });

  test('beforeShrinking with a patchable rule fails, and so does a task without a release', async () => {
    const { log } = await withNewResources();
    expect(log).toContain('no fix would fit the app. Use replaceOutput in place of beforeShrinking.');
    expect(log).toContain('early has no released build.');
  });
});
