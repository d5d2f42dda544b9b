// What the kinds of keystore have in common.
import { fault, type MethodhookError } from '../errors/diagnostic.js';

export interface Keystore {
  readonly keys: readonly StoredKey[];
  /** Of all the keys, as DER. */
  readonly certificates: readonly Buffer[];
  /** A check of the whole file that is too slow to run every time. */
  readonly isDamaged?: () => boolean;
}

export interface StoredKey {
  readonly alias: string;
  /** The key as PKCS#8, or nothing if the password is wrong. */
  unlock(password: string): Promise<Buffer | undefined>;
}

export function wrongStorePassword(file: string): MethodhookError {
  return fault('key', 'the keystore password is wrong, or the file is damaged', { file, hint: 'Check --ks-pass.' });
}

export function unsupportedKeystore(file: string, what: string): MethodhookError {
  const hint = 'Convert it: keytool -importkeystore -srckeystore OLD -destkeystore new.p12 -deststoretype PKCS12';
  return fault('key', `${what} is not supported`, { file, hint });
}

export function utf16be(text: string): Buffer {
  return Buffer.from(text, 'utf16le').swap16();
}
