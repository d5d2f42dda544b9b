// Cuts a static initialiser into statements: the shortest runs of code between which neither a jump nor a value passes.
//
//   DIGITS = compile("[0-9]+");      one statement
//   for (…) TABLE.put(…);            another
//
// A hot fix can then run the new ones, and leave out those that the released class has run.
import type { Listing } from './listing.js';

export interface Range {
  readonly from: number;
  readonly to: number;
}

export interface Statement extends Range {
  /** The same for the same statement, wherever it stands. */
  readonly listing: Listing;
}

/** One instruction. Its variables are registers, or locals. */
export interface Step {
  readonly at: number;
  readonly reads: readonly number[];
  readonly writes: readonly number[];
  /** Where it may jump to, its handlers too. */
  readonly targets: readonly number[];
  /** It takes something from the instruction before it, as through the stack. */
  readonly continues: boolean;
  readonly isConstant: boolean;
  /** It stores a register in a static field, from which a later statement could have it again. It counts as a write. */
  readonly isStore: boolean;
  readonly returns: boolean;
}

export interface Cuts {
  readonly ranges: readonly Range[];
  /** The addresses of the constants that are loaded on every path. D8 shares them between statements. */
  readonly sharedConstants: ReadonlySet<number>;
  /** The same for stores. D8 goes on using the register, where the source reads the field. */
  readonly sharedStores: ReadonlySet<number>;
}

export function cutIntoStatements(steps: readonly Step[]): Cuts {
  const end = steps.at(-1)!.at + 1;
  const jumps = steps.flatMap(({ at, targets, returns }) =>
    [...targets, ...(returns && at + 1 < end ? [end] : [])].map((target) => ({
      // The target of a jump may start the next statement, but a jump back belongs to its loop.
      from: Math.min(at, target),
      to: target > at ? target : at + 1,
    })),
  );
  const isConditional = insideOf(steps, jumps);
  const sharedConstants = new Set(
    steps.flatMap(({ at, isConstant }) => (isConstant && !isConditional.has(at) ? at : [])),
  );
  const sharedStores = new Set(steps.flatMap(({ at, isStore }) => (isStore && !isConditional.has(at) ? at : [])));
  const shared = new Set([...sharedConstants, ...sharedStores]);
  const sequels = steps.flatMap(({ at, continues }, index) =>
    continues && index > 0 ? { from: steps[index - 1]!.at, to: at + 1 } : [],
  );
  const isJoined = insideOf(steps, [...jumps, ...sequels, ...flowsOf(steps, isConditional, shared)]);
  const starts = steps.filter(({ at }) => !isJoined.has(at));
  const following = new Map(steps.map((step, index) => [step, steps[index + 1]?.at]));
  const ranges = starts.flatMap((step, index) => {
    const to = starts[index + 1]?.at ?? Number.POSITIVE_INFINITY;
    const isAlone = (following.get(step) ?? to) === to;
    return isAlone && (step.returns || sharedConstants.has(step.at)) ? [] : { from: step.at, to };
  });
  return { ranges, sharedConstants, sharedStores };
}

/** The addresses after the start of a range, and before its end. */
function insideOf(steps: readonly Step[], ranges: readonly Range[]): Set<number> {
  const reach = new Map<number, number>();
  for (const { from, to } of ranges) reach.set(from, Math.max(to, reach.get(from) ?? 0));
  const inside = new Set<number>();
  let until = 0;
  for (const { at } of steps) {
    if (at < until) inside.add(at);
    until = Math.max(until, reach.get(at) ?? 0);
  }
  return inside;
}

/** From the earliest write that a read may see, to that read. */
function flowsOf(steps: readonly Step[], isConditional: ReadonlySet<number>, shared: ReadonlySet<number>): Range[] {
  const isTarget = new Set(steps.flatMap(({ targets }) => targets));
  const earliest = new Map<number, number>();
  const latest = new Map<number, number>();
  let inBlock = new Map<number, number>();
  const flows: Range[] = [];
  for (const { at, reads, writes } of steps) {
    if (isTarget.has(at)) inBlock = new Map();
    for (const variable of reads) {
      const from = inBlock.get(variable) ?? earliest.get(variable);
      if (from === undefined) continue;
      const isSure = inBlock.has(variable) || latest.get(variable) === from;
      if (!isSure || !shared.has(from)) flows.push({ from, to: at + 1 });
    }
    for (const variable of writes) {
      if (!isConditional.has(at) || !earliest.has(variable)) earliest.set(variable, at);
      latest.set(variable, at);
      inBlock.set(variable, at);
    }
  }
  return flows;
}

export function isInRanges(ranges: readonly Range[], address: number): boolean {
  return ranges.some(({ from, to }) => from <= address && address < to);
}
