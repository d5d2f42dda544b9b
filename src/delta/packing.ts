// Deflates an entry again, to the very bytes that its archive had.
import { Deflate, Z_FINISH, Z_SYNC_FLUSH } from 'pako';
import { CHUNK_BYTES, LEVEL, WINDOW_BYTES } from '../zip/deflate.js';

/** 1 to 9 are the levels of zlib, and so of Java and Gradle. Then come those of Chromium's zlib, which Node has. */
export const NOT_PACKED = 0;
const CHROMIUM = 9;
/** What methodhook itself writes: level 5 in chunks, with Chromium's zlib or, where Node is linked to it, the classic one. */
const CHUNKED = 19;
const CHUNKED_CLASSIC = 20;
export const LAST_PACKING = CHUNKED_CLASSIC;

/** The likeliest first. */
const ALL = [6, 1, 9, CHUNKED, CHUNKED_CLASSIC, 5, 2, 3, 4, 7, 8, ...[6, 9, 1, 5].map((level) => CHROMIUM + level)];

class Mismatch extends Error {}

export function pack(bytes: Buffer, packing: number, emit: (piece: Uint8Array) => void): void {
  const isChunked = packing >= CHUNKED;
  const level = isChunked ? LEVEL : ((packing - 1) % CHROMIUM) + 1;
  const chunkBytes = isChunked ? CHUNK_BYTES : bytes.length + 1;
  for (let start = 0; start === 0 || start < bytes.length; start += chunkBytes) {
    const dictionary = start > 0 ? bytes.subarray(start - WINDOW_BYTES, start) : undefined;
    const deflate = new Deflate({
      level,
      raw: true,
      legacyHash: packing <= CHROMIUM || packing === CHUNKED_CLASSIC,
      // With too little room, a flush could be written twice.
      chunkSize: isChunked ? Math.min(bytes.length, CHUNK_BYTES) * 2 + 64 : 4096,
      ...(dictionary && { dictionary }),
    });
    deflate.onData = emit;
    deflate.push(
      bytes.subarray(start, start + chunkBytes),
      start + chunkBytes >= bytes.length ? Z_FINISH : Z_SYNC_FLUSH,
    );
  }
}

function gives(bytes: Buffer, packing: number, packed: Buffer): boolean {
  let at = 0;
  try {
    pack(bytes, packing, (piece) => {
      if (!packed.subarray(at, at + piece.length).equals(piece)) throw new Mismatch();
      at += piece.length;
    });
  } catch (error) {
    if (!(error instanceof Mismatch)) throw error;
    return false;
  }
  return at === packed.length;
}

/** The entries of one archive are mostly packed alike, so it tries first what fitted last. */
export class PackingFinder {
  private order = ALL;

  find(bytes: Buffer, packed: Buffer): number | undefined {
    const found = this.order.find((packing) => gives(bytes, packing, packed));
    if (found !== undefined) this.order = [found, ...this.order.filter((each) => each !== found)];
    return found;
  }
}
