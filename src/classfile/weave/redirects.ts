// What the stack needs around the call of a helper that stands for a write or for `new`.
import { Unweavable } from '../../model/edit.js';
import type { Trace } from '../../model/trace.js';
import { wordsOf } from '../../model/types.js';
import { Op } from '../opcodes.js';
import type { Code } from '../read/code.js';

/** An object and a long. */
export const MOST_COPIED_WORDS = 3;

/** By the number of words above the unbuilt object: puts the top of the stack in its place. */
const PAST_WORDS = [
  [],
  [Op.dupX2, Op.pop, Op.swap, Op.pop],
  [Op.dupX2, Op.pop, Op.dup2X2, Op.pop2, Op.swap, Op.pop, Op.dupX2, Op.pop],
];

/** The instructions that put the operands of a write on the stack once more. */
export function copyOperands(code: Code, at: number): number[] {
  const isWide = wordsOf(code.pool.field(code.u16(at + 1)).descriptor) === 2;
  if (code.u8(at) === Op.putstatic) return [isWide ? Op.dup2 : Op.dup];
  return isWide ? [Op.dup2X1, Op.pop2, Op.dupX2, Op.dupX2, Op.pop, Op.dup2X1] : [Op.dup2];
}

/**
 * The `new` stays, and so do the frames that name its object. These instructions put the helper's object in the place
 * of that one, which is never built.
 */
export function dropUnbuilt(trace: Trace, at: number, locals: number): number[] {
  const { slots = [] } = trace.copiesOfNew(at) ?? {};
  // R8 may keep a copy in a local.
  const stores = slots
    .filter((slot) => slot < locals)
    .flatMap((slot) => [Op.dup, Op.wide, Op.astore, slot >> 8, slot & 0xff]);
  const stacked = slots.filter((slot) => slot >= locals);
  const between = stacked.at(-1)! - stacked[0]! + 1 - stacked.length;
  const dropOne = [Op.swap, Op.pop];
  if (between === 0)
    return [...stores, ...stacked.flatMap(() => dropOne), ...stacked.slice(1).map(() => Op.dup), Op.pop];
  if (stacked.length === 2 && between <= 2) return [...stores, ...dropOne, ...PAST_WORDS[between]!];
  throw new Unweavable('it moves a new object around before its constructor has run');
}
