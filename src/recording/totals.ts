// Sums up the calls of each method.
import { Ending, visitCalls } from './calls.js';
import type { MethodName, Recording } from './format.js';

export interface MethodTotals extends MethodName {
  calls: number;
  /** A recursive call counts once, with its outermost call. */
  totalNanos: number;
  /** Without the time in other recorded calls. */
  selfNanos: number;
  /** How many of the calls ended with an exception. */
  threw: number;
}

/** One for each of the recording's methods, in their order. */
export function totalsOf(recording: Recording): { totals: MethodTotals[]; unfinishedCalls: number } {
  const count = recording.methods.length;
  const [calls, total, self, threw] = Array.from({ length: 4 }, () => new Float64Array(count));
  const open = new Int32Array(count);
  let unfinishedCalls = 0;
  visitCalls(recording, {
    enter: (method) => open[method]!++,
    exit(_thread, method, _depth, start, end, inner, ending) {
      calls![method]!++;
      self![method]! += end - start - inner;
      if (--open[method]! === 0) total![method]! += end - start;
      if (ending === Ending.threw) threw![method]!++;
      else if (ending === Ending.unfinished) unfinishedCalls++;
    },
  });
  const totals = recording.methods.map((each, index) => ({
    class: each.class,
    method: each.method,
    calls: calls![index]!,
    totalNanos: total![index]!,
    selfNanos: self![index]!,
    threw: threw![index]!,
  }));
  return { totals, unfinishedCalls };
}
