// Follows each guide as a reader would: saves its files, and runs its commands in order.

import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { javac } from '../tools/compile.js';
import { folderWith, once, readFolder, unzip, zipOf } from '../tools/files.js';
import { execute, ROOT } from '../tools/machine.js';
import { samplePlugins } from '../tools/plugins.js';
import { CLI, SAMPLE_APK, SAMPLE_JAR } from '../tools/product.js';
import { HAS_DEVICE, IS_DEBIAN, tool } from '../tools/setup.js';
import { SHOP_MAPPING, SHOP_RELEASE } from '../tools/shop.js';

/** What the commands of each guide have to print, in this order. */
const PRINTS = {
  'getting-started.md': [
    '2 hooked',
    'Success',
    'D/methodhook: --> org.example.MainActivity.onCreate(null)',
    'org.example.MainActivity.onCreate',
    'Added 1 class',
    'Wrote clicks.conf',
  ],
  'guides/audit.md': ['methods selected', 'reads java.lang.System.out  (line', 'creates java.lang.StringBuilder'],
  'guides/change-behaviour.md': ['Nothing to say', 'everyone', '!!!'],
  'guides/hot-fix.md': ['Running as released', 'Hello, world', 'fixes org.example.Greeter.greet', 'Howdy, world'],
  'guides/live-hooks.md': ['Hello, dear world!!!'],
  'guides/delivery.md': [
    'changed method   org.example.Greeter.greet',
    'hot',
    'Wrote update.delta',
    'Wrote rebuilt.jar',
  ],
  'guides/update.md': ['Wrote next.update', 'Installed', 'Hello, world', 'Running update 1', 'Howdy, world'],
  'guides/plugins.md': ['loud, version 1, links, and needs polite', 'Wrote loud.plugin', 'loud 1: Good day, world!!!'],
  'guides/record.md': [
    'debuggable',
    'adb exec-out run-as org.example cat',
    'Success',
    'org.example.MainActivity.onCreate',
    'org.example.Greeter.greet',
    'Wrote trace.json',
    'never ran',
  ],
  'guides/track.md': ['Wrote hooks/Clicks.java', 'Success', 'D/Screens: list', 'D/Network: GET'],
  'guides/test-build.md': ['debuggable', 'INTERNET', 'Wrote staging.apk', 'Success'],
};
const GUIDES = ['getting-started.md', ...readdirSync(join(ROOT, 'docs/guides')).map((name) => `guides/${name}`)];

const pageOf = (guide) => readFileSync(join(ROOT, 'docs', guide), 'utf8');

/** The sample with another greeting. */
const nextJar = once(async () => {
  const sources = readFolder(join(ROOT, 'samples/jvm/src'));
  const name = 'org/example/Greeter.java';
  const classes = await javac({ ...sources, [name]: String(sources[name]).replace('Hello', 'Howdy') });
  return zipOf({ ...(await unzip(SAMPLE_JAR)), ...readFolder(classes) });
});

async function follow(guide) {
  const [cwd, bin] = [
    folderWith({
      'app.apk': readFileSync(SAMPLE_APK),
      'app.jar': readFileSync(SAMPLE_JAR),
      'next.jar': await nextJar(),
    }),
    folderWith(),
  ];
  for (const [name, jar] of Object.entries(await samplePlugins())) symlinkSync(jar, join(cwd, `${name}.jar`));
  symlinkSync(SHOP_RELEASE, join(cwd, 'shop.apk'));
  symlinkSync(SHOP_MAPPING, join(cwd, 'mapping.txt'));
  symlinkSync(CLI, join(bin, 'methodhook'));
  symlinkSync(join(ROOT, 'test/tools/device/adb.js'), join(bin, 'adb'));
  const env = {
    METHODHOOK_DEVICE: folderWith(),
    METHODHOOK_TEST_TOOLS: tool(),
    PATH: bin + delimiter + process.env.PATH,
    HOME: folderWith(),
    ANDROID_HOME: tool('android-sdk'),
    FORCE_COLOR: undefined,
  };
  const page = pageOf(guide);
  let printed = '';
  for (const [, file, language, text] of page.matchAll(
    /(?:Save\s+this\s+as\s+`([^`]+)`:\n\n)?^```(\w*)\n(.*?)^```/gms,
  )) {
    if (file) writeFileSync(join(cwd, file), text);
    for (const line of language === 'sh' ? text.split('\n').filter(Boolean) : []) {
      const { status, stdout, stderr } = await execute('sh', ['-c', line], { cwd, env });
      expect([line, status, stderr]).toEqual([line, 0, expect.not.stringContaining('warning')]);
      printed += stdout + stderr;
    }
  }
  for (const text of PRINTS[guide]) {
    expect(printed).toContain(text);
    printed = printed.slice(printed.indexOf(text));
  }
}

for (const guide of GUIDES) {
  const needsDevice = /^adb /m.test(pageOf(guide));
  test.runIf(needsDevice ? HAS_DEVICE : IS_DEBIAN)(guide, () => follow(guide));
}
