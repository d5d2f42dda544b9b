// Stack-map frames, read into full form so that locals can be added.
import type { ByteReader } from '../../bytes/reader.js';
import { classOfType, isReference } from '../../model/types.js';
import { findAttribute, readerOf } from './attributes.js';
import type { Code } from './code.js';

/** A tag, with a pool index or an address above its low byte; or the name of a class that may not be in the pool yet. */
export type FrameType = number | string;

export enum VerificationTag {
  top = 0,
  int = 1,
  float = 2,
  double = 3,
  long = 4,
  unbuiltThis = 6,
  object = 7,
  unbuilt = 8,
}

export interface Frame {
  readonly at: number;
  /** A long or a double is one entry. */
  readonly locals: readonly FrameType[];
  readonly stack: readonly FrameType[];
}

export enum Kind {
  oneItem = 64,
  reserved = 128,
  oneItemExtended = 247,
  sameExtended = 251,
  full = 255,
}
const PRIMITIVE_ITEMS: Record<string, number> = {
  F: VerificationTag.float,
  D: VerificationTag.double,
  J: VerificationTag.long,
};
export const EMPTY: readonly FrameType[] = [];
const NO_FRAMES: readonly Frame[] = [];

export function frameTypeOf(type: string): FrameType {
  return isReference(type) ? classOfType(type) : (PRIMITIVE_ITEMS[type] ?? VerificationTag.int);
}

export function slotsOf(type: FrameType): number {
  return type === VerificationTag.long || type === VerificationTag.double ? 2 : 1;
}

export function readFrames(code: Code, initial: readonly FrameType[]): readonly Frame[] {
  const attribute = findAttribute(code.attributes, 'StackMapTable');
  if (!attribute) return NO_FRAMES;
  const reader = readerOf(code.pool, attribute);
  const frames: Frame[] = [];
  let locals = initial;
  let at = -1;
  for (let count = reader.u16be(); count > 0; count--) {
    const kind = reader.u8();
    at += 1 + (kind < Kind.reserved ? kind % Kind.oneItem : reader.u16be());
    let stack = EMPTY;
    if (kind === Kind.full) {
      locals = readTypes(reader, reader.u16be());
      stack = readTypes(reader, reader.u16be());
    } else if (kind > Kind.sameExtended) locals = locals.concat(readTypes(reader, kind - Kind.sameExtended));
    else if (kind > Kind.oneItemExtended && kind < Kind.sameExtended)
      locals = locals.slice(0, kind - Kind.sameExtended);
    else if (kind >= Kind.oneItem && kind !== Kind.sameExtended) stack = readTypes(reader, 1);
    const reserved = kind >= Kind.reserved && kind < Kind.oneItemExtended;
    if (reserved || at >= code.size || locals.length > code.maxLocals)
      throw code.corrupt(0, 'has a malformed stack-map frame');
    frames.push({ at, locals, stack });
  }
  return frames;
}

function readTypes(reader: ByteReader, count: number): FrameType[] {
  const types: FrameType[] = [];
  while (types.length < count) {
    const tag = reader.u8();
    types.push(tag >= VerificationTag.object ? tag | (reader.u16be() << 8) : tag);
  }
  return types;
}
