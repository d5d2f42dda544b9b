// Writes the Code attribute of a woven method.
import type { ByteWriter } from '../../bytes/writer.js';
import { Unweavable } from '../../model/edit.js';
import type { MethodRef } from '../../model/program.js';
import { findAttribute } from '../read/attributes.js';
import type { Code } from '../read/code.js';
import type { FrameType } from '../read/frames.js';
import type { Assembler } from './assembler.js';
import { beginAttribute, endAttribute } from './attributes.js';
import { copyMovedTable } from './debug-tables.js';
import { writeFrames } from './frames.js';
import type { PoolBuilder } from './pool-builder.js';

const FIRST_WITH_FRAMES = 50;
const MAX_U16 = 0xffff;

/** What the methods of one class share while they are written. */
export interface ClassContext {
  readonly name: string;
  readonly version: number;
  readonly thisIndex: number;
  readonly pool: PoolBuilder;
  redirectLambda(dynamicIndex: number, helper: MethodRef): number;
}

export interface Variable {
  readonly name: string;
  readonly type: string;
  readonly slot: number;
}

export interface WovenCode {
  /** The parameters of code that has no `original` to name them. */
  readonly variables: readonly Variable[] | undefined;
  readonly line: number | undefined;
  readonly assembler: Assembler;
  readonly original: Code | undefined;
  readonly initial: readonly FrameType[];
  readonly parameterSlots: number;
  readonly maxStack: number;
  readonly maxLocals: number;
}

export function writeCodeAttribute(out: ByteWriter, { pool, version }: ClassContext, woven: WovenCode): void {
  const { assembler, original } = woven;
  const exceptions = assembler.exceptionTable();
  if (Math.max(woven.maxLocals, woven.maxStack, exceptions.length) > MAX_U16) {
    throw new Unweavable('the method would need more than 65,535 locals, stack slots or handlers');
  }
  const length = beginAttribute(out, original?.nameIndex ?? pool.utf8('Code'));
  out
    .u16be(woven.maxStack)
    .u16be(woven.maxLocals)
    .u32be(assembler.out.length)
    .copy(assembler.out.bytes, 0, assembler.out.length);
  out.u16be(exceptions.length);
  for (const { start, end, handler, type } of exceptions) out.u16be(start).u16be(end).u16be(handler).u16be(type);

  const countOffset = out.claim(2);
  let count = 0;
  for (const attribute of original?.attributes ?? []) {
    if (copyMovedTable(out, original!, attribute, woven.parameterSlots, assembler)) count++;
  }
  if (woven.line !== undefined && !original && woven.line <= MAX_U16) {
    const tableLength = beginAttribute(out, pool.utf8('LineNumberTable'));
    endAttribute(out.u16be(1).u16be(0).u16be(woven.line), tableLength);
    count++;
  }
  if (woven.variables) {
    const tableLength = beginAttribute(out, pool.utf8('LocalVariableTable'));
    out.u16be(woven.variables.length);
    for (const { name, type, slot } of woven.variables)
      out.u16be(0).u16be(assembler.out.length).u16be(pool.utf8(name)).u16be(pool.utf8(type)).u16be(slot);
    endAttribute(out, tableLength);
    count++;
  }
  if (version >= FIRST_WITH_FRAMES && assembler.frames.length > 0) {
    const old = original && findAttribute(original.attributes, 'StackMapTable');
    const framesLength = beginAttribute(out, old?.nameIndex ?? pool.utf8('StackMapTable'));
    writeFrames(out, assembler.frames, woven.initial, pool, (address) => assembler.move(address));
    endAttribute(out, framesLength);
    count++;
  }
  out.setU16be(countOffset, count);
  endAttribute(out, length);
}
