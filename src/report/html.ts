// One page that needs nothing else. Its script builds the content from data, and only ever as text.
import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { packageFile } from '../bytes/data-files.js';
import { describePlace } from '../errors/diagnostic.js';
import { cached } from '../model/cached.js';
import type { Report } from '../model/report.js';
import { escapeUnit } from './json.js';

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
  const data = JSON.stringify({
    title,
    rules: report.rules,
    warnings,
    edits: report.edits ?? [],
    texts: [...indexes.keys()],
    hooked,
    skipped,
  }).replace(/</g, escapeUnit);

  // A checkout on Windows may have changed the line endings, which browsers change back before they hash.
  const [body, style, script] = ['body.html', 'page.css', 'page.js'].map((name) =>
    readFileSync(packageFile('dist', 'report', name), 'utf8').replaceAll('\r', ''),
  );
  const allow = (text = ''): string => `'sha256-${hash('sha256', text, 'base64')}'`;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${allow(style)}; script-src ${allow(script)}">
<title>methodhook report</title>
<style>${style}</style>
${body}<script type="application/json" id="data">${data}</script>
<script>${script}</script>
</html>
`;
}
