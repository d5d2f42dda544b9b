// A Node with another V8, and with the system's zlib, has to write the same content.
import { hash } from 'node:crypto';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { everywhere, hooksDex } from '../tools/common-hooks.js';
import { once, scratch, unzip, zipFile } from '../tools/files.js';
import { execute, ROOT } from '../tools/machine.js';
import { CLI, hook, SAMPLE_APK } from '../tools/product.js';
import { profilesFor } from '../tools/profiles.js';
import { HAS_CONDA_FORGE, IS_DEBIAN, tool } from '../tools/setup.js';

const PROFILE = 'assets/dexopt/baseline.prof';
const RULES = everywhere('begin and end');
const node = (...args) => execute(tool('node-26/bin/node'), args);

async function contentOf(apk) {
  const entries = await unzip(apk);
  const all = { ...entries, [PROFILE]: inflateSync(entries[PROFILE].subarray(17)) };
  return Object.entries(all).map(([name, bytes]) => `${name} ${hash('sha256', bytes)}`);
}

describe.skipIf(!IS_DEBIAN || !HAS_CONDA_FORGE)('on Node 26', () => {
  const job = once(async () => {
    const apk = tool('settings.apk');
    const profiles = await profilesFor(apk, 'HSPL**Activity;->on**(**)**\nSL**View;->**(**)**\nPL**;->run()V');
    const input = await zipFile('app.apk', { ...(await unzip(apk)), [PROFILE]: profiles['010'] });
    const hooks = await hooksDex();
    const expected = await contentOf((await hook(input, RULES, { hooks: [hooks] })).output);
    return { input, hooks, expected, config: scratch('hook.conf', RULES) };
  });

  test("the command line writes the same, and knows V8's flags", async () => {
    const { input, hooks, expected, config } = await job();
    const output = scratch('app.apk');
    for (const args of [
      ['instrument', input, '-c', config, '--hooks', hooks, '-o', output, '--no-sign', '-q'],
      ['compare', SAMPLE_APK, SAMPLE_APK],
    ])
      expect(await node(CLI, ...args)).toMatchObject({ status: 0, stderr: expect.not.stringContaining('flag') });
    expect(await contentOf(output)).toEqual(expected);
  });

  test('so does the library, once it is hot', async () => {
    const { input, hooks, expected, config } = await job();
    const output = scratch('app.apk');
    const call = `instrument(${JSON.stringify({ input, config, hooks: [hooks], output, sign: false })})`;
    const script = `const { instrument } = require(${JSON.stringify(join(ROOT, 'dist/index.cjs'))}); ${call}.then(() => ${call})`;
    // Without the last compiler, code stays in the one that mixes up the profile's checksums.
    expect(await node('--no-turbofan', '-e', script)).toMatchObject({ status: 0, stderr: '' });
    expect(await contentOf(output)).toEqual(expected);
  });
});
