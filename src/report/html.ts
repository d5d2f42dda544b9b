// The page of `--report`.
import { describePlace } from '../errors/diagnostic.js';
import { cached } from '../model/cached.js';
import type { Report } from '../model/report.js';
import { framePage } from './page-frame.js';

export function toHtml(report: Report, title: string): string {
  // Names repeat, so rows refer to them by number.
  const indexes = new Map<string, number>();
  const index = (text: string): number => cached(indexes, text, () => indexes.size);
  const hooked = report.hooked.flatMap((row) => [index(row.rule), index(row.class), index(row.method), row.id]);
  const skipped = report.skipped.flatMap((row) => [
    index(row.rule),
    index(row.class),
    index(row.method),
    index(row.reason),
  ]);
  const warnings = report.warnings.map((each) => [describePlace(each), each.message, each.hint]);
  const sites = report.hooked.map(
    (row) => row.sites?.flatMap(({ kind, callee, line = 0 }) => [index(`${kind} ${callee}`), line]) ?? 0,
  );
  return framePage('page', 'methodhook report', {
    title,
    rules: report.rules,
    warnings,
    edits: report.edits ?? [],
    texts: [...indexes.keys()],
    hooked,
    skipped,
    sites,
  });
}
