// The entries of an input's APK signing block, and which of them stay valid when the APK changes.
import { ByteReader } from '../bytes/reader.js';
import { MethodhookError } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import type { Zip } from '../zip/entry.js';

export enum SchemeId {
  v2 = 0x7109871a,
  v3 = 0xf05368c0,
  v31 = 0x1b93ad61,
}
/** In a v3 signature: the earlier keys, each of which vouches for the next. */
export const PROOF_OF_ROTATION = 0x3ba06f8c;
/** Before this, Android reads only the older schemes, which need the first key of a rotation. */
const FIRST_SDK_WITH_V3 = 28;
const PADDING = 0x42726577;
const ROTATION = 'the key rotation';
/** Signatures of the old bytes. */
const VOID = new Map([
  [0x2b09189e, 'the source stamp'],
  [0x6dff800d, 'the source stamp'],
  [0x2146444e, "Google Play's metadata"],
  [SchemeId.v31, ROTATION],
]);
const NAMES = new Map([
  [0x504b4453, 'the list of dependencies'],
  [0x71777777, 'a Walle channel'],
  [0x881155ff, 'a VasDolly channel'],
]);

export interface Inherited {
  readonly entries: readonly (readonly [id: number, value: Buffer])[];
  readonly rotation: Buffer | undefined;
  /** Both in words. */
  readonly kept: readonly string[];
  readonly dropped: readonly string[];
}

export function entriesOf({ signingBlock, file }: Zip): Map<number, Buffer> {
  const entries = new Map<number, Buffer>();
  const pairs = new ByteReader(
    signingBlock?.read(0, Math.min(signingBlock.length, LIMITS.keyBytes)) ?? Buffer.alloc(0),
    file,
  );
  while (pairs.remaining > 0) {
    const pair = new ByteReader(pairs.view(pairs.u64le()), file);
    entries.set(pair.u32le(), pair.view(pair.remaining));
  }
  return entries;
}

/** The first signer of a scheme. The reader is left after its certificates. */
export function firstSigner(scheme: Buffer, file: string): { certificate: Buffer; reader: ByteReader } {
  // Past the lengths of the signers, the first signer and its signed data come the digests, and then the certificates.
  const reader = new ByteReader(scheme, file, 12);
  reader.skip(reader.u32le());
  const certificates = new ByteReader(reader.view(reader.u32le()), file);
  return { certificate: certificates.view(certificates.u32le()), reader };
}

/** `certificate` is that of the new signer. Without one there is no block, so nothing can stay. */
export function inheritedFrom(zip: Zip, certificate: Buffer | undefined, minSdk: number): Inherited {
  try {
    const all = entriesOf(zip);
    const others = [...all].filter(([id]) => id !== SchemeId.v2 && id !== SchemeId.v3 && id !== PADDING);
    const entries = certificate ? others.filter(([id]) => !VOID.has(id)) : [];
    const former = all.has(SchemeId.v3) ? rotationIn(all.get(SchemeId.v3)!, zip.file) : undefined;
    const holds =
      certificate && former?.to.equals(certificate) && minSdk >= FIRST_SDK_WITH_V3 && !all.has(SchemeId.v31);
    const nameOf = ([id]: readonly [number, Buffer]): string =>
      VOID.get(id) ?? NAMES.get(id) ?? `the entry 0x${id.toString(16).padStart(8, '0')}`;
    const dropped = others.filter((each) => !entries.includes(each)).map(nameOf);
    return {
      entries,
      rotation: holds ? former!.proof : undefined,
      kept: [...entries.map(nameOf), ...(holds ? [ROTATION] : [])],
      dropped: [...new Set([...dropped, ...(former && !holds ? [ROTATION] : [])])],
    };
  } catch (error) {
    if (!(error instanceof MethodhookError)) throw error;
    return { entries: [], rotation: undefined, kept: [], dropped: ['entries that cannot be read'] };
  }
}

function rotationIn(v3: Buffer, file: string): { proof: Buffer; to: Buffer } | undefined {
  const { certificate, reader } = firstSigner(v3, file);
  // The range of API levels.
  reader.skip(8);
  for (const attributes = new ByteReader(reader.view(reader.u32le()), file); attributes.remaining > 0; ) {
    const attribute = new ByteReader(attributes.view(attributes.u32le()), file);
    if (attribute.u32le() === PROOF_OF_ROTATION) return { proof: attribute.view(attribute.remaining), to: certificate };
  }
  return undefined;
}
