// From the key options to a signer.
import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { readBounded } from '../bytes/source.js';
import { decodeText } from '../bytes/text.js';
import { fault, MethodhookError } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import { MalformedDer, Tag } from './der.js';
import { generatedKeyFile } from './generated-key.js';
import { JKS_MAGIC, readJks } from './jks.js';
import { type Keystore, type StoredKey, unsupportedKeystore, wrongStorePassword } from './keystore.js';
import { Passwords } from './passwords.js';
import { readPkcs12 } from './pkcs12.js';
import { type KeySource, type Signer, signerFor } from './signer.js';

/** As in apksigner. A password is `pass:TEXT`, `env:NAME` or `file:PATH`. */
export interface KeyOptions {
  /** A JKS or PKCS12 keystore. */
  ks?: string;
  ksPass?: string;
  ksKeyAlias?: string;
  /** Default: the keystore's password. */
  keyPass?: string;
  /** A private key, as PEM or PKCS#8, in place of a keystore. */
  key?: string;
  cert?: string;
}

const JCEKS_MAGIC = 'cececece';
const DEBUG_KEY = { ksPass: 'pass:android', ksKeyAlias: 'androiddebugkey' };

export function checkKeyOptions({ ks, ksPass, ksKeyAlias, keyPass, key, cert }: KeyOptions): void {
  const rules: [broken: unknown, message: string][] = [
    [ks === '' || key === '', 'the path of the key is empty'],
    [ks && (key || cert), 'give either --ks, or --key with --cert'],
    [!key !== !cert, '--key and --cert go together'],
    [ks && ksPass === undefined, '--ks needs --ks-pass, such as --ks-pass env:KEYSTORE_PASSWORD'],
    [!ks && (ksPass ?? ksKeyAlias), '--ks-pass and --ks-key-alias need --ks'],
    [!ks && !key && keyPass, '--key-pass needs --ks or --key'],
  ];
  for (const [broken, message] of rules) if (broken) throw fault('usage', message);
}

export async function loadSigner(options: KeyOptions): Promise<Signer> {
  if (options.ks) return fromKeystore(options.ks, options, 'given');
  if (options.key) return fromFiles(options.key, options.cert!, options.keyPass, 'given');
  const debugKeystore = androidUserHomes()
    .map((folder) => join(folder, 'debug.keystore'))
    .find(existsSync);
  if (debugKeystore) return fromKeystore(debugKeystore, DEBUG_KEY, 'debug-keystore');
  const generated = await generatedKeyFile();
  return fromFiles(generated, generated, undefined, 'generated');
}

/** In the order in which the Android tools look. */
function androidUserHomes(): string[] {
  const { ANDROID_USER_HOME, ANDROID_PREFS_ROOT, ANDROID_SDK_HOME, XDG_CONFIG_HOME } = process.env;
  const parents = [ANDROID_PREFS_ROOT, ANDROID_SDK_HOME, XDG_CONFIG_HOME, homedir()];
  return [ANDROID_USER_HOME || [], parents.flatMap((parent) => (parent ? join(parent, '.android') : []))].flat();
}

async function fromKeystore(file: string, options: KeyOptions, source: KeySource): Promise<Signer> {
  const passwords = new Passwords();
  const storePassword = passwords.read('--ks-pass', options.ksPass!);
  const keyPassword = options.keyPass === undefined ? storePassword : passwords.read('--key-pass', options.keyPass);
  try {
    const { keys, certificates, isDamaged } = await readKeystore(file, storePassword);
    const stored = chooseKey(keys, options.ksKeyAlias, file);
    const pkcs8 = await stored.unlock(keyPassword);
    if (!pkcs8)
      throw fault('key', `the password of the key ${stored.alias} is wrong`, { file, hint: 'Check --key-pass.' });
    const key = parsing(file, 'private key', () => createPrivateKey({ key: pkcs8, format: 'der', type: 'pkcs8' }));
    const parsed = parseCertificates(certificates, file);
    // A damaged certificate would sign as someone else. Those of Android keys are self-signed, and prove themselves whole.
    if (!parsed.every(isSelfSigned) && isDamaged?.()) throw wrongStorePassword(file);
    return await signerFor(key, parsed, source, file);
  } catch (error) {
    throw error instanceof MalformedDer
      ? fault('key', 'the keystore is damaged, or is not a keystore', { file })
      : error;
  }
}

function isSelfSigned(certificate: X509Certificate): boolean {
  try {
    return certificate.verify(certificate.publicKey);
  } catch {
    // Its algorithm is unknown here, which does no harm unless it is the key's own.
    return false;
  }
}

async function readKeystore(file: string, password: string): Promise<Keystore> {
  const bytes = readBounded(file, LIMITS.keyBytes);
  const magic = bytes.toString('hex', 0, 4);
  if (magic === JKS_MAGIC) return readJks(bytes, file, password);
  if (magic === JCEKS_MAGIC) throw unsupportedKeystore(file, 'a JCEKS keystore');
  if (bytes[0] === Tag.sequence) return readPkcs12(bytes, file, password);
  throw fault('key', 'this is not a JKS or PKCS12 keystore', { file, hint: 'For PEM files use --key and --cert.' });
}

function chooseKey(keys: readonly StoredKey[], alias: string | undefined, file: string): StoredKey {
  const chosen = alias === undefined ? keys : keys.filter((key) => key.alias.toLowerCase() === alias.toLowerCase());
  if (chosen.length === 1) return chosen[0]!;
  if (keys.length === 0) throw fault('key', 'the keystore holds no private key', { file });
  const message =
    alias === undefined ? 'the keystore holds several keys' : `the keystore has no key with the alias ${alias}`;
  throw fault('key', message, {
    file,
    hint: `Give --ks-key-alias one of: ${keys.map((key) => key.alias).join(', ')}.`,
  });
}

function fromFiles(keyFile: string, certFile: string, keyPass: string | undefined, source: KeySource): Promise<Signer> {
  const passphrase = keyPass === undefined ? '' : new Passwords().read('--key-pass', keyPass);
  const keyBytes = readBounded(keyFile, LIMITS.keyBytes);
  const certBytes = readBounded(certFile, LIMITS.keyBytes);
  const parseKey = (): KeyObject =>
    keyBytes[0] === Tag.sequence
      ? createPrivateKey({ key: keyBytes, format: 'der', type: 'pkcs8', passphrase })
      : createPrivateKey({ key: decodeText(keyBytes), passphrase });
  const key = parsing(
    keyFile,
    'private key',
    parseKey,
    'It must be PEM or PKCS#8. If it is encrypted, check --key-pass.',
  );
  const certificates = decodeText(certBytes).match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? [
    certBytes,
  ];
  return signerFor(key, parseCertificates(certificates, certFile), source, keyFile);
}

function parseCertificates(encoded: readonly (Buffer | string)[], file: string): X509Certificate[] {
  return parsing(file, 'certificate', () => encoded.map((each) => new X509Certificate(each)));
}

function parsing<T>(file: string, what: string, parse: () => T, hint?: string): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof MethodhookError ? error : fault('key', `the ${what} cannot be read`, { file, hint });
  }
}
