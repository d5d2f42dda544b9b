// Each config in configs/recipes, on the demo app in samples/recipes.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { frameworkJar, launcherJar } from '../tools/android.js';
import { linesOf, onBackEnds } from '../tools/back-ends.js';
import { ANDROID_JAR, compileJar, RUNTIME_JAR } from '../tools/compile.js';
import { once } from '../tools/files.js';
import { ROOT } from '../tools/machine.js';
import { PRESET_NAMES } from '../tools/presets.js';
import { hook } from '../tools/product.js';

const RECIPES = {
  lifecycle: [
    'LifecycleDemo',
    `
    Log.d Lifecycle org.example.LifecycleDemo$Home onCreate
    Activity.onCreate
    Log.d Lifecycle org.example.LifecycleDemo$Home onStart
    Log.d Lifecycle org.example.LifecycleDemo$Home onResume
    Log.d Lifecycle org.example.LifecycleDemo$Home onPause
    Log.d Lifecycle org.example.LifecycleDemo$Home onStop
    Log.d Lifecycle org.example.LifecycleDemo$Home onDestroy
    Log.d Lifecycle org.example.LifecycleDemo$Details onCreate
    Log.d Lifecycle org.example.LifecycleDemo$Details onDestroy`,
  ],
  touch: [
    'TouchDemo',
    `
    Log.d Touches org.example.TouchDemo.onTouchEvent(action 0) = true
    Log.d Touches org.example.TouchDemo.dispatchTouchEvent(action 0) = true
    Log.d Touches org.example.TouchDemo.onTouchEvent(action 1) = false
    Log.d Touches org.example.TouchDemo.dispatchTouchEvent(action 1) = false`,
  ],
  timing: [
    'AnnotationsDemo',
    `
    loading
    Log.d Timing org.example.AnnotationsDemo.load took TIME`,
  ],
  systrace: [
    'StackedDemo',
    `
    Trace.beginSection app:StackedDemo.main(String[])
    Trace.beginSection app:StackedDemo.add(int,int)
    Trace.endSection
    8
    Trace.endSection`,
  ],
  safe: [
    'AnnotationsDemo',
    `
    Log.e methodhook org.example.AnnotationsDemo.divide threw java.lang.IllegalArgumentException: b is zero java.lang.IllegalArgumentException: b is zero
    2 0`,
  ],
  'log-method': [
    'AnnotationsDemo',
    `
    Log.d methodhook --> org.example.AnnotationsDemo.greet("world", [1, 2])
    Log.d methodhook <-- org.example.AnnotationsDemo.greet = "Hello, world" [TIME]`,
  ],
  cacheable: [
    'AnnotationsDemo',
    `
    computing 3
    computing 4
    9 9 16`,
  ],
  prefs: [
    'AnnotationsDemo',
    `
    Activity.onCreate
    stored in results: user=guest`,
  ],
  async: [
    'AnnotationsDemo',
    `
    returned
    photo.jpg on background`,
  ],
  webview: [
    'CallsDemo',
    `
    WebView loads https://example.org/a
    WebView loads https://example.org/b with headers`,
  ],
  'after-call': [
    'CallsDemo',
    `
    before
    in foo()->void, org.example.CallsDemo.bar()->int gave 7
    after`,
  ],
  constant: ['ConstantDemo', 'debug menu: true'],
  stacked: [
    'StackedDemo',
    `
    inner sees (10, 6) and 16
    outer sees (5, 3) and 17
    17`,
  ],
};

const hooksJar = once(async () =>
  compileJar(join(ROOT, 'samples/recipes/hooks'), { classpath: [ANDROID_JAR, RUNTIME_JAR] }),
);
const appJar = once(async () =>
  compileJar(join(ROOT, 'samples/recipes/app'), { classpath: [ANDROID_JAR, await launcherJar(), await hooksJar()] }),
);

test('every recipe has a test and a place in the docs', () => {
  // These need no hook class, and run in the tests of the manifest, of sites, of live hooks, of fixes and of the guides.
  const elsewhere = ['inspect', 'threads', 'privacy', 'record', 'coverage', 'live', 'patchable'];
  const onDevice = ['clicks', 'screens', 'network'];
  expect([...Object.keys(RECIPES), ...elsewhere, ...onDevice].sort()).toEqual(PRESET_NAMES.toSorted());
  const page = readFileSync(join(ROOT, 'docs/recipes.md'), 'utf8');
  expect(PRESET_NAMES.filter((name) => !page.includes(`${name}.conf`))).toEqual([]);
});

onBackEnds('recipe', (backEnd) => {
  test.each(Object.keys(RECIPES))('%s', async (name) => {
    const [demo, expected] = RECIPES[name];
    const [app, hooks, stubs] = [
      await backEnd.build(await appJar()),
      await backEnd.build(await hooksJar()),
      await backEnd.build(await frameworkJar()),
    ];
    const { output, warnings } = await hook(app, readFileSync(join(ROOT, `configs/recipes/${name}.conf`)), {
      hooks: [hooks],
    });
    expect(warnings).toEqual([]);
    const lines = await backEnd.run([output, stubs], `org.example.${demo}`, name);
    // A start time of zero would give a far longer figure.
    expect(lines.map((line) => line.replace(/\b\d{1,7} us|\b\d{1,4}\.\d{3} ms/, 'TIME'))).toEqual(linesOf(expected));
  });
});
