// Each row of the table of selectors is a key of a rule, an option of find, a flag, and in the docs.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SELECTORS } from '../../src/rules/selectors.ts';
import { scratch } from '../tools/files.js';
import { ROOT } from '../tools/machine.js';
import { find, methodhook, namesOf, SAMPLE_APK } from '../tools/product.js';

/** Each selects some of the sample's methods, and not all. */
const VALUES = {
  superClass: 'android.app.Activity',
  exactClass: 'org.example.MainActivity',
  class: 'org.example.Main*',
  packageId: 'org.nowhere',
  exclude: 'org.example.Main*',
  interfaces: 'android.view.Window.Callback',
  methods: 'on*',
  annotatedWith: 'java.lang.Deprecated',
  modifiers: 'static',
  returnType: 'int',
  descriptor: '(Landroid/os/Bundle;)V',
  usesString: 'MethodHook',
  skipTrivial: true,
  calls: 'android.util.Log.d',
  reads: 'java.lang.System.out',
  writes: 'org.example.MainActivity.*',
  creates: 'android.widget.TextView',
  insideLambdas: true,
  createIfMissing: true,
};
const page = (name) => readFileSync(join(ROOT, 'docs', name), 'utf8');

test.each(Object.entries(SELECTORS))('%s selects the same in all three ways', async (key, { flag }) => {
  expect(VALUES, 'each selector needs a row in VALUES').toHaveProperty(key);
  const keys = { class: '*', methods: key === 'createIfMissing' ? 'onStop' : '*', [key]: VALUES[key] };
  if (key === 'insideLambdas') Object.assign(keys, { methods: 'onCreate', calls: 'android.util.Log.d' });
  const flagOf = (name) => SELECTORS[name].flag.split(' ')[0];
  const flags = Object.entries(keys).flatMap(([name, value]) => [flagOf(name), ...(value === true ? [] : [value])]);
  const config = scratch('hook.conf', `r ${JSON.stringify({ ...keys, type: 'log' })}`);

  const expected = namesOf((await find({ input: SAMPLE_APK, ...keys })).methods);
  expect(namesOf((await find({ input: SAMPLE_APK, config })).methods)).toEqual(expected);
  expect(namesOf(JSON.parse((await methodhook(['find', SAMPLE_APK, '--json', ...flags])).stdout).methods)).toEqual(
    expected,
  );
  const { [key]: _, ...without } = keys;
  // The sample has no lambda and no getter.
  if (key !== 'skipTrivial' && key !== 'insideLambdas')
    expect(namesOf((await find({ input: SAMPLE_APK, class: '*', ...without })).methods)).not.toEqual(expected);
  expect(page('config.md')).toContain(`\`${key}`);
  expect(page('command-line.md')).toContain(`\`${flag.split(' ')[0]}\``);
});

test('a slip in the only item of a filter gets a hint', async () => {
  const { warnings } = await find({ input: SAMPLE_APK, class: '*', returnType: 'viod' });
  expect(warnings).toMatchObject([{ message: expect.stringContaining('returnType viod'), hint: 'Did you mean void?' }]);
});

test('an unknown flag is an error in JSON too', async () => {
  const { status, stdout } = await methodhook(['find', SAMPLE_APK, '--metod', 'x', '--json']);
  expect([status, JSON.parse(stdout).errors[0].code]).toEqual([2, 'usage']);
});
