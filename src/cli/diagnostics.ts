// Warnings and errors for a terminal, and as annotations for GitHub Actions.
import { relative, sep } from 'node:path';
import { type Diagnostic, describePlace } from '../errors/diagnostic.js';
import { type Colors, colorsFor, plain, withoutPasswords } from './terminal.js';

export type Severity = 'error' | 'warning' | 'note';

const MOST_WARNINGS = 30;
const WIDEST_SOURCE = 160;

export function printDiagnostics(severity: Severity, diagnostics: readonly Diagnostic[], all = true): void {
  const shown = all ? diagnostics : diagnostics.slice(0, MOST_WARNINGS);
  const colors = colorsFor(process.stderr);
  const lines = shown
    .map(redacted)
    .flatMap((each) => [
      ...format(severity, each, colors),
      ...(process.env.GITHUB_ACTIONS === 'true' && severity !== 'note' ? [annotation(severity, each)] : []),
    ]);
  if (shown.length < diagnostics.length)
    lines.push(`and ${diagnostics.length - shown.length} more warnings, which --verbose and --report list`);
  if (lines.length > 0) process.stderr.write(`${lines.join('\n')}\n`);
}

export function redacted(diagnostic: Diagnostic): Diagnostic {
  const entries = Object.entries(diagnostic).map(([key, value]) => [
    key,
    typeof value === 'string' ? withoutPasswords(value) : value,
  ]);
  return Object.fromEntries(entries);
}

function format(severity: Severity, diagnostic: Diagnostic, colors: Colors): string[] {
  const place = describePlace(diagnostic);
  const label = colors.bold({ error: colors.red, warning: colors.yellow, note: colors.cyan }[severity](`${severity}:`));
  const hints = diagnostic.hint?.split('\n') ?? [];
  return [
    `${label} ${place && `${colors.bold(plain(place))}: `}${plain(diagnostic.message)}`,
    ...excerpt(diagnostic, colors),
    ...hints.map((line, index) => `  ${index === 0 ? colors.cyan('hint:') : '     '} ${plain(line)}`),
  ];
}

function excerpt({ source, line, column }: Diagnostic, colors: Colors): string[] {
  if (!source?.trim() || line === undefined) return [];
  const at = (column ?? 1) - 1;
  const start = Math.max(0, at - WIDEST_SOURCE / 2);
  const show = (end: number): string => plain(source.slice(start, end).replaceAll('\t', '  '));
  const lines = [`  ${colors.dim(`${line} |`)} ${show(start + WIDEST_SOURCE)}`];
  if (column !== undefined)
    lines.push(
      `  ${colors.dim(`${' '.repeat(String(line).length)} |`)} ${' '.repeat(show(at).length)}${colors.green('^')}`,
    );
  return lines;
}

function annotation(severity: Severity, diagnostic: Diagnostic): string {
  const { file, line, column, message, hint } = diagnostic;
  const encode = (text: string): string => plain(text.replace(/[%\r\n]/g, encodeURIComponent));
  // Only a line of a config can be shown in place, by its path from the root of the repository.
  const path =
    file !== undefined && line !== undefined && relative(process.env.GITHUB_WORKSPACE ?? '', file).replaceAll(sep, '/');
  const position = path
    ? `,file=${encode(path).replace(/[:,]/g, encodeURIComponent)},line=${line},col=${column ?? 1}`
    : '';
  const text = [path ? '' : describePlace(diagnostic), message].filter(Boolean).join(': ');
  return `::${severity} title=methodhook${position}::${encode(hint ? `${text}\n${hint}` : text)}`;
}
