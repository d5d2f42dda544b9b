// The docs' examples run, and their links and flags exist.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { frameworkJar, launcherJar } from '../tools/android.js';
import { artObjections } from '../tools/art.js';
import { onBackEnds } from '../tools/back-ends.js';
import { ANDROID_JAR, compileJar, RUNTIME_JAR } from '../tools/compile.js';
import { codeBlocks } from '../tools/docs.js';
import { once, readFolder } from '../tools/files.js';
import { judgeJar } from '../tools/judges.js';
import { ROOT } from '../tools/machine.js';
import { hook, methodhook } from '../tools/product.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const EXAMPLES = PAGES.flatMap((page) => codeBlocks(page, 'hocon').map((text, index) => [page, index + 1, text]));
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');

const app = once(async () => {
  const sources = { ...readFolder(join(ROOT, 'samples/android/src')), ...readFolder(join(ROOT, 'samples/recipes')) };
  return compileJar(sources, { classpath: [ANDROID_JAR, await launcherJar(), RUNTIME_JAR] });
});

test('there are examples', () => expect(EXAMPLES.length).toBeGreaterThan(5));

onBackEnds('config example', (backEnd) => {
  test.each(EXAMPLES)('%s, number %i, hooks the samples without a warning', async (_page, _index, text) => {
    const stubs = await backEnd.build(await frameworkJar());
    const { output, warnings } = await hook(await backEnd.build(await app()), text);
    expect(warnings).toEqual([]);
    if (backEnd.isDex) expect(await artObjections([output, stubs])).toEqual([]);
    else expect(await judgeJar(output, stubs)).toBeGreaterThan(20);
  });
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const broken = [...textOf(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(join(ROOT, target))) return true;
    return anchor && ![...textOf(target).matchAll(/^#+ (.*)/gm)].some(([, heading]) => anchorOf(heading) === anchor);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test.each([
  'instrument',
  'find',
  'check',
  'init',
  'view',
  'compare',
  'hotfix',
  'diff',
  'patch',
  'plugin check',
  'plugin pack',
])('each flag of %s is in the manual', async (command) => {
  const flags = [
    ...(await methodhook([...command.split(' '), '--help'])).stdout.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm),
  ].map(([, flag]) => flag);
  expect(flags.length).toBeGreaterThan(2);
  expect(flags.filter((flag) => flag !== '--help' && !textOf('docs/command-line.md').includes(flag))).toEqual([]);
});

test.each(PAGES)('the commands of %s have no single quotes, which cmd.exe would pass on', (page) => {
  expect(textOf(page).match(/^methodhook .*'.*|`methodhook [^`]*'[^`]*`/gm)).toBeNull();
});
