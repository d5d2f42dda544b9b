// Whatever state the code cache is in, it changes nothing but the time.
import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, scratch } from '../tools/files.js';
import { methodhook, SAMPLE_JAR, SAMPLE_JAR_CONFIG } from '../tools/product.js';

async function hookWith(env) {
  const output = scratch('app.jar');
  const run = await methodhook(['instrument', SAMPLE_JAR, '-c', SAMPLE_JAR_CONFIG, '-o', output, '-q'], { env });
  expect(run).toMatchObject({ status: 0, stdout: '', stderr: '' });
  return readFileSync(output);
}

test('it is written once, and again when it is damaged, stale or open to others', async () => {
  const env = { XDG_CACHE_HOME: folderWith() };
  const expected = await hookWith(env);
  const folder = join(env.XDG_CACHE_HOME, 'methodhook');
  const file = join(folder, readdirSync(folder)[0]);
  const good = readFileSync(file);
  const isRewritten = async (change, more) => {
    change();
    const { ino } = statSync(file);
    expect(await hookWith({ ...env, ...more })).toEqual(expected);
    return statSync(file).ino !== ino;
  };
  expect(await isRewritten(() => {})).toBe(false);
  expect(await isRewritten(() => writeFileSync(file, Buffer.from(good).fill(7, 5000, 90_000)))).toBe(true);
  expect(await isRewritten(() => writeFileSync(file, ''))).toBe(true);
  expect(await isRewritten(() => chmodSync(file, 0o666))).toBe(true);
  expect(await isRewritten(() => {}, { NODE_OPTIONS: '--disallow-code-generation-from-strings' })).toBe(true);
  expect(readdirSync(folder)).toHaveLength(1);
});

test('it may be unwritable, or turned off', async () => {
  const folder = folderWith();
  const expected = await hookWith({ XDG_CACHE_HOME: folder, METHODHOOK_NO_CACHE: '1' });
  expect(readdirSync(folder)).toEqual([]);
  expect(await hookWith({ XDG_CACHE_HOME: scratch('file', 'no folder') })).toEqual(expected);
});
