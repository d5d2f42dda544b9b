// The locals for a new handler in the middle of a body, without inferring any type.
//
// What it throws again goes to the method's own handlers, so it has to know each local that one of their frames asks for. The
// instruction that it covers was under those handlers too, and so has all of these locals.

import { Unweavable } from '../../model/edit.js';
import { type Code, entriesAt } from '../read/code.js';
import { type Frame, type FrameType, slotsOf, VerificationTag } from '../read/frames.js';

/** Nothing where no handler of the method covers the address. */
export function localsOfHandlersAt(code: Code, frames: readonly Frame[], address: number): FrameType[] | undefined {
  const [first, ...others] = new Set(entriesAt(code, address).map(({ handler }) => handler));
  if (first === undefined) return undefined;
  const slotsAt = (handler: number): FrameType[] =>
    (frames.find(({ at }) => at === handler)?.locals ?? []).flatMap((type) =>
      slotsOf(type) === 2 ? [type, SECOND_HALF] : type,
    );
  const slots = slotsAt(first);
  for (const other of others) {
    // A handler inside another's range has all that the other asks for.
    if (entriesAt(code, first).some(({ handler }) => handler === other)) continue;
    for (const [slot, type] of slotsAt(other).entries()) {
      const own = slots[slot] ?? VerificationTag.top;
      if (own === VerificationTag.top) slots[slot] = type;
      else if (type !== VerificationTag.top && nameOf(type, code) !== nameOf(own, code))
        throw new Unweavable('its handlers disagree about a local');
    }
  }
  return slots.filter((type) => type !== SECOND_HALF);
}

/** Of a long or a double. */
const SECOND_HALF = -1;

/** A class can be given by its name, or by any of several constants. */
function nameOf(type: FrameType, { pool }: Code): FrameType {
  return typeof type === 'number' && (type & 0xff) === VerificationTag.object ? pool.className(type >> 8) : type;
}
