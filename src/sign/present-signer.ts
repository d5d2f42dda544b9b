import { LIMITS } from '../errors/limits.js';
import type { Zip } from '../zip/entry.js';
import { readEntry } from '../zip/inflate.js';
import { Der } from './der.js';
import { type Identity, identityOf } from './signer.js';
import { entriesOf, firstSigner, SchemeId } from './signing-block.js';

export function presentSigner(zip: Zip): Identity | undefined {
  try {
    const certificate = fromSigningBlock(zip) ?? fromJarSignature(zip);
    return certificate && identityOf(certificate);
  } catch {
    // A signature that cannot be read names no one, and is about to be replaced.
    return undefined;
  }
}

function fromSigningBlock(zip: Zip): Buffer | undefined {
  const entries = entriesOf(zip);
  const scheme = entries.get(SchemeId.v31) ?? entries.get(SchemeId.v3) ?? entries.get(SchemeId.v2);
  return scheme && firstSigner(scheme, zip.file).certificate;
}

function fromJarSignature(zip: Zip): Buffer | undefined {
  const block = zip.entries.find(({ name }) => /^META-INF\/[^/]*\.(?:RSA|DSA|EC)$/i.test(name));
  return block && new Der(readEntry(block, undefined, LIMITS.keyBytes)).at(1, 0, 3, 0).encoded;
}
