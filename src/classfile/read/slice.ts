// A static initialiser with some of its statements only. The others become `nop`, so every address stays.
import { ByteWriter } from '../../bytes/writer.js';
import { isInRanges, type Range, type Step } from '../../model/statements.js';
import { Op } from '../opcodes.js';
import { ATTRIBUTE_HEADER_SIZE, type Attribute, findAttribute } from './attributes.js';
import type { Code } from './code.js';
import { type Frame, type FrameType, Kind, readFrames, slotsOf, VerificationTag } from './frames.js';
import { stepsOf } from './statements.js';

/** Gives the bytes of the whole class. `attribute` is the one that holds `code`. */
export function classWithSlice(code: Code, attribute: Attribute, kept: readonly Range[]): Buffer {
  const { bytes } = code;
  const instructions = Buffer.from(bytes.subarray(code.base, code.base + code.size));
  for (let at = 0; at < code.size; at++) if (!isInRanges(kept, at)) instructions[at] = Op.nop;
  if (!isInRanges(kept, code.size - 1)) instructions[code.size - 1] = Op.return;

  const out = new ByteWriter();
  out.u16be(code.maxStack).u16be(code.maxLocals).u32be(code.size).copy(instructions, 0, code.size);
  const exceptions = code.exceptions.filter(({ start }) => isInRanges(kept, start));
  out.u16be(exceptions.length);
  for (const { start, end, handler, type } of exceptions) out.u16be(start).u16be(end).u16be(handler).u16be(type);
  const [lines, table] = ['LineNumberTable', 'StackMapTable'].map((name) => findAttribute(code.attributes, name));
  out.u16be(Number(Boolean(lines)) + Number(Boolean(table)));
  if (lines) out.copy(bytes, lines.start - ATTRIBUTE_HEADER_SIZE, lines.end);
  if (table) {
    const length = out.u16be(table.nameIndex).claim(4);
    writeFullFrames(out, framesFor(code, kept));
    out.setU32be(length, out.length - length - 4);
  }
  const head = Buffer.from(bytes.subarray(0, attribute.start));
  head.writeUInt32BE(out.length, attribute.start - 4);
  return Buffer.concat([head, out.bytes.subarray(0, out.length), bytes.subarray(attribute.end)]);
}

/** A frame may still list a local that a statement before this one left behind. */
function framesFor(code: Code, kept: readonly Range[]): Frame[] {
  const steps = stepsOf(code);
  return readFrames(code, []).flatMap((frame) => {
    const { at } = frame;
    const home = kept.find(({ from, to }) => from <= at && at < to);
    if (!home) return kept.some(({ to }) => to === at) ? { ...frame, locals: [] } : [];
    const isEarlier = (step: Step): boolean => home.from <= step.at && step.at < at;
    const own = new Set(steps.filter(isEarlier).flatMap(({ writes }) => writes));
    let slot = 0;
    const locals = frame.locals.flatMap((type): FrameType[] => {
      const isOwn = own.has(slot);
      slot += slotsOf(type);
      return isOwn ? [type] : new Array(slotsOf(type)).fill(VerificationTag.top);
    });
    return { ...frame, locals };
  });
}

function writeFullFrames(out: ByteWriter, frames: readonly Frame[]): void {
  out.u16be(frames.length);
  for (const [index, { at, locals, stack }] of frames.entries()) {
    out.u8(Kind.full).u16be(at - (frames[index - 1]?.at ?? -1) - 1);
    for (const types of [locals, stack] as number[][]) {
      out.u16be(types.length);
      for (const type of types) {
        out.u8(type & 0xff);
        if ((type & 0xff) >= VerificationTag.object) out.u16be(type >> 8);
      }
    }
  }
}
