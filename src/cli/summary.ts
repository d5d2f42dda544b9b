// What `instrument` prints when it is done.

import { traitsOf } from '../artifact/kinds.js';
import type { Edit, SkippedMethod } from '../model/report.js';
import type { InstrumentResult, SignerSummary } from '../pipeline/types.js';
import { colorsFor, counted, figure, plain } from './terminal.js';

const MOST_REASONS = 3;
const MOST_EDITS = 5;
const LONGEST_EDIT = 200;
const KEY_SOURCES = {
  given: 'your key',
  'debug-keystore': 'the Android debug key',
  generated: "methodhook's own key",
} as const;

export function summaryLines(
  result: InstrumentResult,
  milliseconds: number,
  verbose: boolean,
  keepRulesFile: string | undefined,
): string[] {
  const { rules, hooked, skipped, signer, addedClasses } = result;
  const colors = colorsFor(process.stdout);
  const lines: string[] = [];
  for (const row of verbose ? hooked : [])
    lines.push(`hooked  ${plain(`${row.class}.${row.method}  [${row.rule}, id ${row.id}]`)}`);
  for (const row of verbose ? skipped : [])
    lines.push(`skipped ${plain(`${row.class}.${row.method}  [${row.rule}]: ${row.reason}`)}`);

  const width = Math.min(30, Math.max(...rules.map(({ name }) => plain(name).length)));
  for (const rule of rules) {
    const count = (rule.hooked > 0 ? colors.green : colors.yellow)(`${figure(rule.hooked)} hooked`);
    lines.push(`${colors.bold(plain(rule.name).padEnd(width))}  ${count}, ${figure(rule.skipped)} skipped`);
    if (rule.skipped > 0 && !verbose)
      lines.push(...reasonLines(skipped.filter((row) => row.rule === rule.name)).map(colors.dim));
  }
  lines.push(...editLines(result.edits ?? [], verbose));
  if (addedClasses > 0) lines.push(`Added ${counted(addedClasses, 'class', 'classes')}`);
  if (signer) lines.push(...signerLines(signer));
  else if (traitsOf(result).isAndroidApp) lines.push('Not signed');
  if (result.trusts)
    lines.push(
      `Trusts code that is signed with ${KEY_SOURCES[result.trusts.source]}: ${plain(`${result.trusts.subject} (${result.trusts.file})`)}`,
    );
  for (const [verb, names] of Object.entries({
    Kept: result.signingBlock?.kept,
    Dropped: result.signingBlock?.dropped,
  }))
    if (names?.length) lines.push(`${verb} from the input's signing block: ${names.join(', ')}`);
  if (result.keepRules)
    lines.push(`Wrote ${plain(keepRulesFile!)} with ${counted(result.keepRules.length, 'keep rule')}`);
  const seconds = `${(milliseconds / 1000).toFixed(2)} s`;
  const output = colors.bold(plain(result.output));
  lines.push(result.dryRun ? `Dry run: did not write ${output} (${seconds})` : `Wrote ${output} in ${seconds}`);
  if (result.recording && !result.dryRun) lines.push(...recordingLines(result.recording.fetch));
  return lines;
}

function recordingLines(fetch: string | undefined): string[] {
  const view = '  methodhook view methodhook.rec -o page.html';
  return fetch
    ? ['Use the app, which has to be debuggable, and then fetch and view its recording:', `  ${fetch}`, view]
    : ['Run it with -Dmethodhook.record=methodhook.rec, and then view that recording:', view];
}

/** What is said of the whole app, such as that it is debuggable, always shows. */
function editLines(edits: readonly Edit[], verbose: boolean): string[] {
  const isShown = (edit: Edit): boolean =>
    verbose || edit.target === 'the app' || edits.filter(({ rule }) => rule === edit.rule).indexOf(edit) < MOST_EDITS;
  const shown = edits
    .filter(isShown)
    .map(({ rule, target, change }) => plain(`${rule}: ${target} ${change}`.slice(0, LONGEST_EDIT)));
  return shown.length < edits.length
    ? [...shown, `  --verbose lists ${figure(edits.length - shown.length)} more`]
    : shown;
}

function reasonLines(skipped: readonly SkippedMethod[]): string[] {
  const counts = new Map<string, number>();
  for (const { reason } of skipped) counts.set(reason, (counts.get(reason) ?? 0) + 1);
  const lines = [...counts]
    .sort((a, b) => b[1] - a[1])
    .map(([reason, count]) => `  ${figure(count)} skipped: ${plain(reason)}`);
  return lines.length > MOST_REASONS ? [...lines.slice(0, MOST_REASONS), '  --verbose lists the others'] : lines;
}

function signerLines({ source, file, subject, replaces }: SignerSummary): string[] {
  const lines = [`Signed with ${KEY_SOURCES[source]}: ${plain(`${subject} (${file})`)}`];
  if (replaces)
    lines.push(
      `The signer differs from the input's (${plain(replaces.subject)}): uninstall that app before you install this one`,
    );
  return lines;
}
