// Writes stack-map frames in their shortest form.
import type { ByteWriter } from '../../bytes/writer.js';
import { EMPTY, type Frame, type FrameType, Kind, VerificationTag } from '../read/frames.js';
import type { PoolBuilder } from './pool-builder.js';

/** `move` gives the new address of a `new` instruction that a frame refers to. */
export function writeFrames(
  out: ByteWriter,
  frames: readonly Frame[],
  initial: readonly FrameType[],
  pool: PoolBuilder,
  move: (address: number) => number,
): void {
  const writeTypes = (types: readonly FrameType[], from = 0): void => {
    for (let index = from; index < types.length; index++) {
      const type = types[index]!;
      if (typeof type === 'string') out.u8(VerificationTag.object).u16be(pool.class(type));
      else if ((type & 0xff) < VerificationTag.object) out.u8(type);
      else out.u8(type).u16be((type & 0xff) === VerificationTag.unbuilt ? move(type >> 8) : type >> 8);
    }
  };
  let previous: Frame = { at: -1, locals: initial, stack: EMPTY };
  out.u16be(frames.length);
  for (const frame of frames) {
    const { locals, stack } = frame;
    const step = frame.at - previous.at - 1;
    const growth = locals.length - previous.locals.length;
    const related = Math.abs(growth) <= 3 && startAlike(locals, previous.locals);
    if (related && growth === 0 && stack.length <= 1) {
      if (step < Kind.oneItem) out.u8(step + stack.length * Kind.oneItem);
      else out.u8(stack.length === 0 ? Kind.sameExtended : Kind.oneItemExtended).u16be(step);
    } else if (related && stack.length === 0) {
      out.u8(Kind.sameExtended + growth).u16be(step);
      writeTypes(locals, previous.locals.length);
    } else {
      out.u8(Kind.full).u16be(step).u16be(locals.length);
      writeTypes(locals);
      out.u16be(stack.length);
    }
    writeTypes(stack);
    previous = frame;
  }
}

function startAlike(a: readonly FrameType[], b: readonly FrameType[]): boolean {
  if (a === b) return true;
  for (let index = Math.min(a.length, b.length) - 1; index >= 0; index--) if (a[index] !== b[index]) return false;
  return true;
}
