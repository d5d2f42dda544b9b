// R8 removes parameters, sorts them, narrows their types and makes methods static. The mapping gives only the two
// signatures, so a parameter counts as found where the types leave no other choice.
import { signatureOf } from '../model/types.js';
import { DEFAULT_ARGUMENTS } from './kotlinc.js';
import type { Placement, SourceMethod } from './written.js';

/** Whether R8 can have turned a type of the source into one of the artifact. Both have their original names. */
export type MayBecome = (source: string, residual: string) => boolean;

/** For each of `sources`, its position among `residuals`. */
function pair(sources: readonly string[], residuals: readonly string[], mayBecome: MayBecome): (number | undefined)[] {
  const feeders = residuals.map((type) => sources.flatMap((source, index) => (mayBecome(source, type) ? index : [])));
  const found: (number | undefined)[] = sources.map(() => undefined);
  // What is settled is no choice for the others, which may settle those.
  for (let progress = true; progress; ) {
    progress = false;
    residuals.forEach((type, position) => {
      if (found.includes(position)) return;
      const open = feeders[position]!.filter((index) => found[index] === undefined);
      // Sorting keeps the order among parameters of one type.
      const alike = residuals.flatMap((other, at) => (other === type && !found.includes(at) ? at : []));
      if (open.length !== alike.length) return;
      for (const [rank, index] of open.entries()) found[index] = alike[rank];
      progress = true;
    });
  }
  return found;
}

export interface Residual {
  /** With original names. */
  readonly descriptor: string;
  readonly isStatic: boolean;
  /** For an instance method: its receiver is that of the source's method too. */
  readonly sharesReceiver: boolean;
}

export function inferPlacement(source: SourceMethod, residual: Residual, mayBecome: MayBecome): Placement {
  const [before, after] = [signatureOf(source.descriptor), signatureOf(residual.descriptor)];
  const result =
    before.returns === after.returns
      ? 'kept'
      : after.returns.length > 1 && mayBecome(before.returns, after.returns)
        ? 'narrowed'
        : 'removed';
  const first = residual.isStatic ? 0 : 1;
  const self = residual.isStatic ? 'unknown' : residual.sharesReceiver ? 0 : 'removed';
  if (before.parameters.join() === after.parameters.join())
    return { self, args: before.parameters.map((_, index) => first + index), result };
  // `f$default` was static all along, and its last parameter is always null, so that is the first to go.
  if (
    source.name.endsWith(DEFAULT_ARGUMENTS) &&
    residual.isStatic &&
    after.parameters.length < before.parameters.length
  )
    return {
      self: 'none',
      args: [...pair(before.parameters.slice(0, -1), after.parameters, mayBecome), undefined],
      result,
    };
  if (!residual.isStatic) {
    // A constructor may also gain parameters, which R8 adds to tell it from others.
    const fits = source.name === '<init>' ? (one: string, other: string): boolean => one === other : mayBecome;
    return {
      self,
      args: pair(before.parameters, after.parameters, fits).map((at) => (at === undefined ? at : at + 1)),
      result,
    };
  }
  const [receiver, ...args] = pair([`L${source.owner};`, ...before.parameters], after.parameters, (from, to) =>
    // R8 moves `this` to a parameter for a default method and for an enum that it turns into an int.
    from === `L${source.owner};` && to === 'I' && after.parameters.length <= before.parameters.length
      ? false
      : mayBecome(from, to),
  );
  const isObject = receiver !== undefined && after.parameters[receiver]!.length > 1;
  return { self: isObject ? receiver : receiver === undefined ? 'unknown' : 'removed', args, result };
}

/** For a method whose whole body R8 put into a lambda's class. What comes before the lambda's own arguments is captured. */
export function placementInLambda(
  source: SourceMethod,
  residual: string,
  casts: (type: string) => string | undefined,
): Placement {
  const [before, after] = [signatureOf(source.descriptor), signatureOf(residual)];
  const shift = after.parameters.length - before.parameters.length;
  const isUsable = (type: string, at: number): boolean =>
    at >= 0 && (after.parameters[at] === type || (type.length > 1 && after.parameters[at]!.length > 1));
  return {
    self: shift === 1 ? 1 : 'unknown',
    args: before.parameters.map((type, index) => (isUsable(type, index + shift) ? index + shift + 1 : undefined)),
    casts: before.parameters.map(casts),
    result:
      before.returns === after.returns
        ? 'kept'
        : after.returns === 'V' || before.returns === 'V'
          ? 'removed'
          : 'narrowed',
  };
}
