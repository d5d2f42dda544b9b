import { createPrivateKey, X509Certificate } from 'node:crypto';
import { mkdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { debianDescribe } from '../tools/back-ends.js';
import { apkOf } from '../tools/compile.js';
import { folderWith, scratch, unzip } from '../tools/files.js';
import { judgeApk } from '../tools/judges.js';
import { commonKey, digestOf, keystore, STORE_PASSWORD } from '../tools/keys.js';
import { execute, succeed } from '../tools/machine.js';
import { faultOf, hook, methodhook, SAMPLE_APK, SAMPLE_APK_CONFIG } from '../tools/product.js';

const P256 = ['ec', '-pkeyopt', 'ec_paramgen_curve:P-256'];

const sign = (options, input = SAMPLE_APK) => hook(input, readFileSync(SAMPLE_APK_CONFIG), { sign: true, ...options });

async function expectSignedBy(sha256, options) {
  const [first, second] = [await sign(options), await sign(options)];
  expect(await judgeApk(first.output)).toEqual({ schemes: ['v1', 'v2', 'v3'], sha256 });
  expect(readFileSync(first.output).equals(readFileSync(second.output))).toBe(true);
}

async function pemFiles(flags) {
  const [key, cert] = [scratch('key.pem'), scratch('cert.pem')];
  await succeed('openssl', [
    'req',
    '-x509',
    '-subj',
    '/CN=pem',
    '-days',
    '9999',
    '-keyout',
    key,
    '-out',
    cert,
    ...flags,
  ]);
  return { key, cert };
}

async function instrumentSample(flags, env) {
  const output = scratch('out.apk');
  return {
    output,
    ...(await methodhook(['instrument', SAMPLE_APK, '-c', SAMPLE_APK_CONFIG, '-o', output, ...flags], { env })),
  };
}

debianDescribe('keys', () => {
  test.each([
    ['PKCS12, RSA', {}],
    ['PKCS12, EC', { algorithm: 'EC' }],
    ['PKCS12 as Java 8 wrote it', { flags: ['-J-Dkeystore.pkcs12.legacy'] }],
    ['JKS, RSA', { type: 'JKS' }],
    ['JKS, EC on P-384', { type: 'JKS', algorithm: 'EC', flags: ['-groupname', 'secp384r1'] }],
  ])('%s signs, and gives the same bytes twice', async (_, kind) => {
    const { options, sha256 } = await keystore(kind);
    await expectSignedBy(sha256, options);
  });

  test.each([
    ['RSA', ['-newkey', 'rsa:2048', '-nodes'], {}],
    ['encrypted EC', ['-newkey', ...P256, '-passout', 'pass:pem-secret'], { keyPass: 'pass:pem-secret' }],
  ])('PEM, %s', async (_, flags, options) => {
    const { key, cert } = await pemFiles(flags);
    const fingerprint = await succeed('openssl', ['x509', '-in', cert, '-noout', '-fingerprint', '-sha256']);
    await expectSignedBy(fingerprint.trim().split('=')[1].replaceAll(':', '').toLowerCase(), { key, cert, ...options });
  });

  test.each([
    ['an RSA key with a damaged prime', ['rsa:2048'], 'p', 0x10],
    ['an EC key with a damaged secret', P256, 'd', 0x11],
    ['an EC key with a secret out of range', P256, 'd', 0xff],
  ])('%s is refused, though its public half fits the certificate', async (_, kind, part, filler) => {
    const { key, cert } = await pemFiles(['-nodes', '-newkey', ...kind]);
    const good = createPrivateKey(readFileSync(key));
    const secret = Buffer.from(good.export({ format: 'jwk' })[part], 'base64url');
    const der = good.export({ format: 'der', type: 'pkcs8' });
    const damaged = scratch('damaged.pk8', der.fill(filler, der.indexOf(secret), der.indexOf(secret) + secret.length));
    expect(await faultOf(sign({ key: damaged, cert }))).toMatchObject({
      file: damaged,
      message: expect.stringContaining('private key is damaged'),
    });
  });

  test.each(['sha1', 'sha256', 'sha512'])(
    'a PKCS12 MAC with %s tells an issued certificate from a damaged one',
    async (digest) => {
      const issuer = await pemFiles(['-nodes', '-newkey', ...P256]);
      const { key, cert } = await pemFiles(['-nodes', '-newkey', ...P256, '-CA', issuer.cert, '-CAkey', issuer.key]);
      const [ks, ksPass] = [scratch('keys.p12'), `pass:${STORE_PASSWORD}`];
      const flags = ['-certpbe', 'NONE', '-macalg', digest, '-passout', ksPass];
      await succeed('openssl', ['pkcs12', '-export', '-inkey', key, '-in', cert, '-out', ks, ...flags]);
      const { raw } = new X509Certificate(readFileSync(cert));
      await expectSignedBy(digestOf(raw), { ks, ksPass });

      const damaged = readFileSync(ks);
      damaged[damaged.indexOf(raw) + raw.length - 1] ^= 1;
      expect((await faultOf(sign({ ks: scratch('damaged.p12', damaged), ksPass }))).message).toContain('damaged');
    },
  );

  test('several keys, a password of its own, and passwords from a file and the environment', async () => {
    const { options } = await keystore({ type: 'JKS', alias: 'first' });
    const { sha256 } = await keystore({ type: 'JKS', alias: 'second', ks: options.ks, keyPassword: 'key-s3cret' });
    expect((await faultOf(sign(options))).hint).toMatch(/first, second|second, first/);
    expect((await faultOf(sign({ ...options, ksKeyAlias: 'second' }))).message).toContain(
      'password of the key second is wrong',
    );
    const flags = [
      '--ks',
      options.ks,
      '--ks-key-alias',
      'second',
      '--ks-pass',
      `file:${scratch('pass.txt', `${STORE_PASSWORD}\r\n`)}`,
      '--key-pass',
      'env:KEY_PASSWORD',
    ];
    expect((await judgeApk((await instrumentSample(flags, { KEY_PASSWORD: 'key-s3cret' })).output)).sha256).toBe(
      sha256,
    );
  });

  test('an EC key below minSdk 18 is refused, since Android could not verify it', async () => {
    const input = await apkOf(scratch('a.dex', (await unzip(SAMPLE_APK))['classes.dex']), { minSdk: 17 });
    expect((await faultOf(sign((await keystore({ algorithm: 'EC' })).options, input))).hint).toContain('RSA');
  });

  test('with no key, the debug keystore signs, and the summary says that the signer differs', async () => {
    const HOME = folderWith();
    mkdirSync(join(HOME, '.android'));
    const { sha256 } = await keystore({
      ks: join(HOME, '.android/debug.keystore'),
      alias: 'androiddebugkey',
      password: 'android',
    });
    const { stdout, output } = await instrumentSample([], { HOME });
    expect(stdout).toMatch(/Android debug key.*\n.*differs from the input's \(CN=methodhook sample\)/);
    expect((await judgeApk(output)).sha256).toBe(sha256);
    const again = await methodhook(['instrument', output, '-c', SAMPLE_APK_CONFIG, '--dry-run'], { env: { HOME } });
    expect(again.stdout).toContain('Android debug key');
    expect(again.stdout).not.toContain('differs');
  });

  test.each([
    ['ANDROID_USER_HOME', ''],
    ['ANDROID_PREFS_ROOT', '.android'],
  ])('the debug keystore is found through %s', async (variable, below) => {
    const folder = folderWith({ '.android/empty': '' });
    const ks = join(folder, below, 'debug.keystore');
    const { sha256 } = await keystore({ ks, alias: 'androiddebugkey', password: 'android' });
    expect((await judgeApk((await instrumentSample([], { [variable]: folder })).output)).sha256).toBe(sha256);
  });

  test('without one, a key is made once and kept private, also by runs that race', async () => {
    const env = { XDG_CONFIG_HOME: folderWith() };
    const runs = [
      ...(await Promise.all([instrumentSample([], env), instrumentSample([], env)])),
      await instrumentSample([], env),
    ];
    expect(runs[0].stdout).toContain("methodhook's own key");
    expect(new Set(runs.map(({ output }) => readFileSync(output, 'base64'))).size).toBe(1);
    expect(statSync(join(env.XDG_CONFIG_HOME, 'methodhook/signing-key.pem')).mode & 0o777).toBe(0o600);
    await judgeApk(runs[0].output);
  });

  test('--no-sign gives aligned, unsigned output', async () => {
    const { output, stdout } = await instrumentSample(['--no-sign']);
    expect(stdout).toContain('Not signed');
    await succeed('zipalign', ['-c', '-p', '4', output]);
    expect((await execute('apksigner', ['verify', output])).stderr).toContain('DOES NOT VERIFY');
    expect(Object.keys(await unzip(output)).filter((name) => name.startsWith('META-INF'))).toEqual([]);
  });
});

test.each([
  ['a wrong password', (ks) => ['--ks', ks, '--ks-pass', 'pass:hunter2'], 1, 'password is wrong'],
  [
    'a wrong alias',
    (ks) => ['--ks', ks, '--ks-pass', `pass:${STORE_PASSWORD}`, '--ks-key-alias', 'uplaod'],
    1,
    'one of: upload',
  ],
  [
    'a file that is no keystore',
    () => ['--ks', SAMPLE_APK_CONFIG, '--ks-pass', 'pass:hunter2'],
    1,
    'not a JKS or PKCS12',
  ],
  ['a password without its prefix', (ks) => ['--ks', ks, '--ks-pass', 'hunter2'], 2, 'pass:, env: or file:'],
  ['a password in place of a variable', (ks) => ['--ks', ks, '--ks-pass', 'env:hunter2'], 1, 'is not set'],
  ['a password after a mistyped flag', (ks) => ['--ks', ks, '--ks-pas=hunter2'], 2, 'Did you mean --ks-pass'],
  ['a password in place of a path', () => ['--ks', 'pass:hunter2', '--ks-pass', 'pass:hunter2'], 1, 'no such file'],
  ['no password', (ks) => ['--ks', ks], 2, '--ks needs --ks-pass'],
])('%s is a clear error that shows no password', async (_, flagsFor, expectedStatus, message) => {
  const { status, stdout, stderr } = await instrumentSample([...flagsFor((await commonKey()).options.ks), '--json'], {
    GITHUB_ACTIONS: 'true',
  });
  expect({ status, stderr }).toEqual({ status: expectedStatus, stderr: expect.stringContaining(message) });
  expect(stdout + stderr).not.toMatch(new RegExp(`hunter2|${STORE_PASSWORD}`));
});

test('--keep-signer takes only the key that signed the input, and any for an unsigned one', async () => {
  const { options } = await commonKey();
  const rules = 'again { type = manifest, debuggable = true }';
  const [signed, unsigned] = [await sign(options), await sign({ sign: false })];
  const again = (input, more) => hook(input, rules, { sign: true, keepSigner: true, ...more });
  expect((await again(signed.output, options)).signer.replaces).toBeUndefined();
  expect((await again(unsigned.output, { sign: false })).signer).toBeUndefined();
  const refusal = (text) => ({ code: 'other-signer', message: expect.stringMatching(text) });
  expect(await faultOf(again(signed.output, { sign: false }))).toMatchObject(refusal(/CN=upload.*would be unsigned/));
  expect(await faultOf(again(signed.output))).toMatchObject(refusal(/CN=upload.*would be signed by/));
});
