// Copies and starts attributes.
import type { ByteWriter } from '../../bytes/writer.js';
import { ATTRIBUTE_HEADER_SIZE, type Attribute } from '../read/attributes.js';
import type { Pool } from '../read/pool.js';

export function copyAttribute(out: ByteWriter, pool: Pool, { start, end }: Attribute): void {
  out.copy(pool.bytes, start - ATTRIBUTE_HEADER_SIZE, end);
}

/** Starts an attribute. Pass the result to `endAttribute` after its contents. */
export function beginAttribute(out: ByteWriter, nameIndex: number): number {
  return out.u16be(nameIndex).claim(4);
}

export function endAttribute(out: ByteWriter, lengthOffset: number): void {
  out.setU32be(lengthOffset, out.length - lengthOffset - 4);
}
