// Sums up the calls of each method.

import type { MethodTotals } from '../model/report.js';
import { Ending, visitCalls } from './calls.js';
import type { Recording } from './format.js';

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
