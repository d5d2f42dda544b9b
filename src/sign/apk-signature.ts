// APK Signature Schemes v2 and v3.
import { createHash } from 'node:crypto';
import { blocks, inMemory, type Parts, totalLength } from '../bytes/source.js';
import { ByteWriter } from '../bytes/writer.js';
import { NO_BYTES, SIGNING_BLOCK_MAGIC } from '../zip/entry.js';
import type { ZipSections } from '../zip/write.js';
import type { Signer } from './signer.js';
import { type Inherited, PROOF_OF_ROTATION, SchemeId } from './signing-block.js';

/** Both with SHA-256. */
export const ALGORITHM_IDS = { rsa: 0x0103, ec: 0x0201 } as const;
/** In a v2 signature, says which later scheme must be there too. */
const STRIPPING_PROTECTION = 0xbeeff00d;
const V3_SDK_RANGE = Buffer.concat([u32(24), u32(0x7fffffff)]);
const DIRECTORY_OFFSET_AT = 16;

export function u32(value: number): Buffer {
  return new ByteWriter(4).u32le(value).view();
}

/** The parts after their total length. */
export function sized(...parts: Buffer[]): Buffer {
  const content = Buffer.concat(parts);
  return Buffer.concat([u32(content.length), content]);
}

export function signApk(
  { body, directory, end }: ZipSections,
  signer: Signer,
  { entries, rotation }: Inherited,
): { parts: Parts; digest: Buffer } {
  const digest = contentDigest([body, [inMemory(directory)], [inMemory(end)]]);
  const pairs = new ByteWriter();
  // After a rotation, v2 would need the first key.
  const schemes: [number, Buffer][] = rotation
    ? [[SchemeId.v3, schemeBlock(signer, digest, V3_SDK_RANGE, sized(u32(PROOF_OF_ROTATION), rotation))]]
    : [
        [SchemeId.v2, schemeBlock(signer, digest, NO_BYTES, sized(u32(STRIPPING_PROTECTION), u32(3)))],
        [SchemeId.v3, schemeBlock(signer, digest, V3_SDK_RANGE, NO_BYTES)],
      ];
  for (const [id, value] of [...schemes, ...entries])
    pairs
      .u64le(4 + value.length)
      .u32le(id)
      .copy(value);
  const size = pairs.length + 8 + SIGNING_BLOCK_MAGIC.length;
  const block = new ByteWriter()
    .u64le(size)
    .copy(pairs.view())
    .u64le(size)
    .copy(Buffer.from(SIGNING_BLOCK_MAGIC))
    .view();
  const movedEnd = Buffer.from(end);
  movedEnd.writeUInt32LE(totalLength(body) + block.length, DIRECTORY_OFFSET_AT);
  return { parts: [...body, inMemory(block), inMemory(directory), inMemory(movedEnd)], digest };
}

/** A digest of the digests of each section's 1 MiB blocks. */
function contentDigest(sections: readonly Parts[]): Buffer {
  const digestOf = (marker: number, count: number, bytes: Buffer): Buffer =>
    createHash('sha256').update(Buffer.of(marker)).update(u32(count)).update(bytes).digest();
  const digests = sections.flatMap((section) =>
    Array.from(blocks(section), (block) => digestOf(0xa5, block.length, block)),
  );
  return digestOf(0x5a, digests.length, Buffer.concat(digests));
}

function schemeBlock(signer: Signer, digest: Buffer, sdkRange: Buffer, attributes: Buffer): Buffer {
  const listOfOne = (value: Buffer): Buffer => sized(sized(u32(ALGORITHM_IDS[signer.type]), sized(value)));
  const certificates = sized(...signer.chain.map((certificate) => sized(certificate)));
  const signed = Buffer.concat([listOfOne(digest), certificates, sdkRange, sized(attributes)]);
  return sized(sized(sized(signed), sdkRange, listOfOne(signer.sign('sha256', signed)), sized(signer.publicKey)));
}
