// Finds the attributes of a class, a member or code.
import { ByteReader } from '../../bytes/reader.js';
import type { Pool } from './pool.js';

export interface Attribute {
  readonly name: string;
  readonly nameIndex: number;
  /** The range of its contents, after name and length. */
  readonly start: number;
  readonly end: number;
}

export const ATTRIBUTE_HEADER_SIZE = 6;

export function readAttributes(reader: ByteReader, pool: Pool): Attribute[] {
  const attributes: Attribute[] = new Array(reader.u16be());
  for (let index = 0; index < attributes.length; index++) {
    const nameIndex = reader.u16be();
    const start = reader.skip(reader.u32be());
    attributes[index] = { name: pool.attributeName(nameIndex), nameIndex, start, end: reader.at };
  }
  return attributes;
}

export function findAttribute(attributes: readonly Attribute[], name: string): Attribute | undefined {
  for (let index = 0; index < attributes.length; index++)
    if (attributes[index]!.name === name) return attributes[index];
  return undefined;
}

export function readerOf(pool: Pool, attribute: Attribute): ByteReader {
  return new ByteReader(pool.bytes, pool.file, attribute.start);
}
