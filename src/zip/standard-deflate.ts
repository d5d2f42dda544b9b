// Deflates as Java and Gradle do, which the tools of stores can repeat. It is slower than Node's zlib.
import { deflateRaw } from 'pako';
import { inMemory } from '../bytes/source.js';
import { stored } from './deflate.js';
import { Method, type Packed } from './entry.js';

export function standardDeflated(bytes: Buffer): Packed {
  return {
    ...stored(bytes),
    method: Method.deflated,
    data: inMemory(Buffer.from(deflateRaw(bytes, { legacyHash: true }))),
  };
}
