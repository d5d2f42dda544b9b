// Copies the attributes of code that hold addresses: lines, local variables and type annotations.
import type { ByteReader } from '../../bytes/reader.js';
import type { ByteWriter } from '../../bytes/writer.js';
import { readAnnotation } from '../read/annotations.js';
import { type Attribute, readerOf } from '../read/attributes.js';
import type { Code } from '../read/code.js';
import { beginAttribute, endAttribute } from './attributes.js';

enum Target {
  localVariable = 0x40,
  resourceVariable = 0x41,
  exceptionParameter = 0x42,
  firstWithTypeArgument = 0x47,
}

export interface Relocation {
  /** The new address of an old instruction, or of the old end. */
  move(address: number): number;
  /** The same for a table that the JVM does not check: an address inside an instruction counts as the next one. */
  moveLeniently(address: number): number;
  /** How many new entries of the exception table come before the old ones. */
  readonly entriesAhead: number;
}

/** Copies one attribute with its addresses moved. Returns false for one that it does not know, which has to go. */
export function copyMovedTable(
  out: ByteWriter,
  code: Code,
  attribute: Attribute,
  parameterSlots: number,
  to: Relocation,
): boolean {
  const { pool } = code;
  const { name } = attribute;
  const lines = name === 'LineNumberTable';
  const variables = name === 'LocalVariableTable' || name === 'LocalVariableTypeTable';
  if (!lines && !variables && name !== 'RuntimeVisibleTypeAnnotations' && name !== 'RuntimeInvisibleTypeAnnotations')
    return false;
  const reader = readerOf(pool, attribute);
  const length = beginAttribute(out, attribute.nameIndex);
  const count = reader.u16be();
  out.u16be(count);
  for (let row = 0; row < count; row++) {
    if (lines) {
      // The first line also covers what is put before the body.
      const start = reader.u16be();
      out.u16be(start === 0 ? 0 : to.moveLeniently(start)).u16be(reader.u16be());
    } else if (variables) {
      copyRange(out, reader, pool.u16(reader.at + 8) < parameterSlots, to);
      out.copy(pool.bytes, reader.skip(6), reader.at);
    } else copyTypeAnnotation(out, code, reader, to);
  }
  endAttribute(out, length);
  return true;
}

function copyRange(out: ByteWriter, reader: ByteReader, isParameter: boolean, to: Relocation): void {
  const start = reader.u16be();
  const end = to.moveLeniently(start + reader.u16be());
  const moved = start === 0 && isParameter ? 0 : to.moveLeniently(start);
  out.u16be(moved).u16be(end - moved);
}

function copyTypeAnnotation(out: ByteWriter, code: Code, reader: ByteReader, to: Relocation): void {
  const target = reader.u8();
  const operand = reader.u16be();
  out.u8(target);
  if (target === Target.localVariable || target === Target.resourceVariable) {
    out.u16be(operand);
    for (let row = 0; row < operand; row++) {
      copyRange(out, reader, false, to);
      out.u16be(reader.u16be());
    }
  } else out.u16be(target === Target.exceptionParameter ? operand + to.entriesAhead : to.moveLeniently(operand));
  const rest = reader.skip(target >= Target.firstWithTypeArgument ? 1 : 0);
  reader.skip(reader.u8() * 2);
  readAnnotation(code.pool, reader, 0);
  out.copy(reader.bytes, rest, reader.at);
}
