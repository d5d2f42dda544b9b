// The v4 signature, and what else an input's signing block may hold.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { debianDescribe } from '../tools/back-ends.js';
import { apkOf } from '../tools/compile.js';
import { once, scratch, unzip } from '../tools/files.js';
import { judgeApk } from '../tools/judges.js';
import { commonKey, keystore, STORE_PASSWORD } from '../tools/keys.js';
import { succeed } from '../tools/machine.js';
import { hook, SAMPLE_APK, SAMPLE_APK_CONFIG } from '../tools/product.js';
import { tool } from '../tools/setup.js';

const flagsOf = ({ options }) => ['--ks', options.ks, '--ks-pass', options.ksPass];
const hookWith = (input, { options }, rules = readFileSync(SAMPLE_APK_CONFIG)) =>
  hook(input, rules, { ...options, sign: true });
const otherKey = once(() => keystore({ algorithm: 'EC' }));

async function signed(apk, ...flags) {
  const output = scratch('base.apk');
  await succeed('apksigner', ['sign', ...flags, '--out', output, apk]);
  return output;
}

/** As the tools that mark a channel do it, without signing again. */
function withEntries(apk, entries) {
  const bytes = readFileSync(apk);
  const directory = bytes.readUInt32LE(bytes.length - 6);
  const size = Number(bytes.readBigUInt64LE(directory - 24));
  const pairs = Buffer.concat(
    entries.map(([id, text]) => {
      const head = Buffer.alloc(12);
      head.writeUInt32LE(4 + text.length);
      head.writeUInt32LE(id, 8);
      return Buffer.concat([head, Buffer.from(text)]);
    }),
  );
  const out = Buffer.concat([bytes.subarray(0, directory - 24), pairs, bytes.subarray(directory - 24)]);
  for (const at of [directory - size - 8, directory - 24 + pairs.length]) out.writeUInt32LE(size + pairs.length, at);
  out.writeUInt32LE(directory + pairs.length, out.length - 6);
  return scratch('app.apk', out);
}

debianDescribe('signing blocks', () => {
  const verifyV4 = (apk) => succeed('apksigner', ['verify', '-v', '--v4-signature-file', `${apk}.idsig`, apk]);
  const V4 = '(APK Signature Scheme v4): true';

  test.each([
    ['a small APK', () => SAMPLE_APK, otherKey],
    ['one whose tree has two levels', () => tool('settings.apk'), commonKey],
  ])('%s gets a v4 signature if it had one', async (_, apk, key) => {
    const input = await signed(apk(), ...flagsOf(await commonKey()), '--v4-signing-enabled', 'true');
    const rules = 'r { superClass = android.app.Activity, methods = onCreate, type = log }';
    const { output } = await hookWith(input, await key(), rules);
    expect(await verifyV4(output)).toContain(V4);
    expect(await verifyV4(join((await hookWith(dirname(input), await key(), rules)).output, 'base.apk'))).toContain(V4);
    expect(existsSync(`${(await hookWith(apk(), await key(), rules)).output}.idsig`)).toBe(false);
  });

  test('a channel stays, and a signature of the old bytes goes', async () => {
    const input = withEntries(SAMPLE_APK, [
      [0x71777777, '{"channel":"beta"}'],
      [0x2146444e, 'frosting'],
      [0x1234, 'own'],
    ]);
    const { output, signingBlock } = await hookWith(input, await commonKey());
    expect(signingBlock).toEqual({
      kept: ['a Walle channel', 'the entry 0x00001234'],
      dropped: ["Google Play's metadata"],
    });
    expect(['"beta"', 'frosting'].map((text) => readFileSync(output).includes(text))).toEqual([true, false]);
    await judgeApk(output);
  });

  test.each([
    [28, 'kept'],
    [24, 'dropped'],
  ])('at minSdk %i, a key rotation is %s', async (minSdk, outcome) => {
    const [first, last, lineage] = [await otherKey(), await commonKey(), scratch('lineage')];
    await succeed('apksigner', [
      'rotate',
      '--out',
      lineage,
      '--old-signer',
      ...flagsOf(first),
      '--new-signer',
      ...flagsOf(last),
    ]);
    const apk = await apkOf(scratch('classes.dex', (await unzip(SAMPLE_APK))['classes.dex']), { minSdk });
    const input = await signed(apk, ...flagsOf(first), '--next-signer', ...flagsOf(last), '--lineage', lineage);
    const { output, signingBlock } = await hookWith(input, last);
    expect(signingBlock[outcome]).toEqual(['the key rotation']);
    await succeed('apksigner', ['verify', output]);
    if (outcome === 'kept')
      expect(await succeed('apksigner', ['lineage', '--in', output, '--print-certs'])).toContain(first.sha256);
  });

  test('a keystore may also hold a certificate of an unknown algorithm', async () => {
    const key = await keystore({});
    const certificate = scratch('other.der');
    await succeed('keytool', [
      '-exportcert',
      '-keystore',
      (await commonKey()).options.ks,
      '-storepass',
      STORE_PASSWORD,
      '-alias',
      'upload',
      '-file',
      certificate,
    ]);
    const [rsa, unknown] = ['2a864886f70d010101', '2a864886f70d01017f'];
    const changed = scratch('other.der', Buffer.from(readFileSync(certificate, 'hex').replace(rsa, unknown), 'hex'));
    await succeed('keytool', [
      '-importcert',
      '-noprompt',
      '-keystore',
      key.options.ks,
      '-storepass',
      STORE_PASSWORD,
      '-alias',
      'other',
      '-file',
      changed,
    ]);
    expect((await judgeApk((await hookWith(SAMPLE_APK, key)).output)).sha256).toBe(key.sha256);
  });
});
