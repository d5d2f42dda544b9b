// A private key with its certificates, ready to sign.
import { createPublicKey, hash, type KeyObject, sign, verify, X509Certificate } from 'node:crypto';
import { fault } from '../errors/diagnostic.js';

export type KeySource = 'given' | 'debug-keystore' | 'generated';

export interface Identity {
  readonly subject: string;
  /** Of the certificate, in hex, as apksigner prints it. */
  readonly sha256: string;
}

export interface Signer {
  readonly source: KeySource;
  readonly file: string;
  readonly type: 'rsa' | 'ec';
  /** The key's own certificate, and then those that issued it, as DER. */
  readonly chain: readonly Buffer[];
  readonly publicKey: Buffer;
  sign(digest: string, data: Buffer): Buffer;
}

const CURVES = { prime256v1: 'p256', secp384r1: 'p384', secp521r1: 'p521' } as const;

export function identityOf(certificate: Buffer): Identity {
  const subject = (new X509Certificate(certificate).subject ?? '').split('\n').reverse().join(', ');
  return { subject, sha256: hash('sha256', certificate) };
}

export async function signerFor(
  key: KeyObject,
  certificates: readonly X509Certificate[],
  source: KeySource,
  file: string,
): Promise<Signer> {
  const type = key.asymmetricKeyType;
  if (type !== 'rsa' && type !== 'ec')
    throw fault('key', `${type?.toUpperCase()} keys are not supported`, { file, hint: 'Use an RSA or EC key.' });
  const own = certificates.find((each) => each.checkPrivateKey(key));
  if (!own) throw fault('key', 'the certificate does not belong to the key', { file });
  const chain = [own];
  for (const last of chain) {
    const issuer =
      last.issuer === last.subject
        ? undefined
        : certificates.find((each) => !chain.includes(each) && last.checkIssued(each));
    if (issuer) chain.push(issuer);
  }
  const unverified: Signer['sign'] =
    type === 'rsa' ? (digest, data) => sign(digest, data, key) : await deterministicEcdsa(key, file);
  return {
    source,
    file,
    type,
    chain: chain.map(({ raw }) => raw),
    publicKey: createPublicKey(key).export({ type: 'spki', format: 'der' }),
    sign: verified(unverified, own, file),
  };
}

/** A key stores its public half beside its secret, so one whose secret is damaged still matches its certificate. */
function verified(unverified: Signer['sign'], { publicKey }: X509Certificate, file: string): Signer['sign'] {
  return (digest, data) => {
    try {
      const signature = unverified(digest, data);
      if (verify(digest, data, publicKey, signature)) return signature;
    } catch {
      // Some damage makes signing fail outright.
    }
    throw fault('key', 'the private key is damaged: it makes no signature that its certificate accepts', { file });
  };
}

/** Node's ECDSA is random, and the same input has to give the same bytes. RFC 6979 derives the nonce instead. */
async function deterministicEcdsa(key: KeyObject, file: string): Promise<Signer['sign']> {
  const name = key.asymmetricKeyDetails?.namedCurve as keyof typeof CURVES;
  if (!CURVES[name])
    throw fault('key', `Android does not support the curve ${name}`, { file, hint: 'Use P-256, P-384 or P-521.' });
  const curve = (await import('@noble/curves/nist.js'))[CURVES[name]];
  return (digest, data) => {
    const secret = Buffer.from(key.export({ format: 'jwk' }).d!, 'base64url');
    return Buffer.from(curve.sign(hash(digest, data, 'buffer'), secret, { prehash: false, format: 'der' }));
  };
}
