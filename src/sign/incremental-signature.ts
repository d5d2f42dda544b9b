// APK Signature Scheme v4: the .idsig file beside an APK, which lets adb install it while it is being copied.
import { hash } from 'node:crypto';
import { blocks, type Parts, totalLength } from '../bytes/source.js';
import { ByteWriter } from '../bytes/writer.js';
import { ALGORITHM_IDS, sized, u32 } from './apk-signature.js';
import type { Signer } from './signer.js';

const VERSION = 2;
const SHA_256 = 1;
const PAGE_BITS = 12;
const PAGE = 1 << PAGE_BITS;

/** `digest` is the one in the APK's own v3 signature. */
export function incrementalSignature(apk: Parts, digest: Buffer, signer: Signer): Buffer {
  const levels = [digestsOfPages(blocks(apk))];
  while (levels[0]!.length > PAGE) levels.unshift(digestsOfPages([levels[0]!]));
  const [salt, root] = [sized(), sized(hash('sha256', levels[0]!, 'buffer'))];
  const hashing = Buffer.concat([u32(SHA_256), Buffer.of(PAGE_BITS), salt, root]);
  const identity = Buffer.concat([sized(digest), sized(signer.chain[0]!), sized()]);
  const data = new ByteWriter().u64le(totalLength(apk)).copy(hashing).copy(identity).view();
  // This length counts itself.
  const signature = signer.sign('sha256', Buffer.concat([u32(data.length + 4), data]));
  const signing = sized(identity, sized(signer.publicKey), u32(ALGORITHM_IDS[signer.type]), sized(signature));
  return Buffer.concat([u32(VERSION), sized(hashing), signing, sized(...levels)]);
}

/** One level of the tree. Only the last of the pieces may end inside a page. */
function digestsOfPages(pieces: Iterable<Buffer>): Buffer {
  const out = new ByteWriter();
  for (const piece of pieces)
    for (let at = 0; at < piece.length; at += PAGE)
      out.copy(hash('sha256', Buffer.concat([piece.subarray(at, at + PAGE)], PAGE), 'buffer'));
  return Buffer.concat([out.view()], Math.ceil(out.length / PAGE) * PAGE);
}
