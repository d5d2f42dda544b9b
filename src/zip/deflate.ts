// Compresses one entry. The bytes never depend on how many threads there are.
import { constants, crc32, deflateRaw, deflateRawSync } from 'node:zlib';
import { inMemory } from '../bytes/source.js';
import { Method, type Packed } from './entry.js';

/** Level 5 takes a fifth less time than the default, and its output is within 0.4%. */
export const LEVEL = 5;
export const CHUNK_BYTES = 1 << 19;
export const WINDOW_BYTES = 1 << 15;

export function stored(bytes: Buffer): Packed {
  return { method: Method.stored, crc: bytes.length > 0 ? crc32(bytes) : 0, size: bytes.length, data: inMemory(bytes) };
}

/** More than deflate can make of this many bytes. */
function deflateBound(length: number): number {
  return length + (length >> 8) + 64;
}

export function deflateNow(bytes: Buffer): Buffer {
  return deflateRawSync(bytes, { level: LEVEL, chunkSize: deflateBound(bytes.length) });
}

/** Works on the threads of Node's pool, and starts before it returns. */
export async function deflated(bytes: Buffer): Promise<Packed> {
  const chunks: Promise<Buffer>[] = [];
  for (let start = 0; start === 0 || start < bytes.length; start += CHUNK_BYTES)
    chunks.push(deflateChunk(bytes, start));
  const { crc, size } = stored(bytes);
  return { method: Method.deflated, crc, size, data: inMemory(Buffer.concat(await Promise.all(chunks))) };
}

/** A chunk is primed with the window before it and ends on a byte boundary, so the chunks join into one stream. */
function deflateChunk(bytes: Buffer, start: number): Promise<Buffer> {
  const chunk = bytes.subarray(start, start + CHUNK_BYTES);
  const flush = start + CHUNK_BYTES >= bytes.length ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
  const dictionary = start > 0 ? bytes.subarray(start - WINDOW_BYTES, start) : undefined;
  // With the flush on the first write and room for all of the output, zlib never has to wait for the main thread.
  const options = { level: LEVEL, flush, finishFlush: flush, dictionary, chunkSize: deflateBound(chunk.length) };
  return new Promise((resolve, reject) =>
    deflateRaw(chunk, options, (error, out) => (error ? reject(error) : resolve(out))),
  );
}
