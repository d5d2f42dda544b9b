// The page of `view`.

import type { MethodTotals } from '../model/report.js';
import type { Recording } from '../recording/format.js';
import { flameOf, timelineOf } from '../recording/pictures.js';
import { framePage } from './page-frame.js';

export function recordingPage(
  recording: Recording,
  totals: readonly MethodTotals[],
  title: string,
  warnings: readonly string[],
): string {
  return framePage('viewer', 'methodhook recording', {
    title,
    warnings,
    methods: totals.map((each, index) => [
      each.class,
      each.method,
      each.calls,
      each.totalNanos,
      each.selfNanos,
      Number(recording.methods[index]!.ran),
    ]),
    threads: recording.threads.map(({ name }) => name),
    timeline: timelineOf(recording),
    flame: flameOf(recording),
  });
}
