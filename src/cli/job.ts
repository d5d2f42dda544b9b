// What all commands that do a job have in common: interrupts, warnings, --json and --quiet.
import { constants } from 'node:os';
import type { Diagnostic } from '../errors/diagnostic.js';
import { toJson } from '../report/json.js';
import { printDiagnostics } from './diagnostics.js';
import { colorsFor, counted, plain, print } from './terminal.js';

export interface ReportingFlags {
  json?: boolean;
  quiet?: boolean;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export async function interruptible(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const interrupt = new AbortController();
  // A second signal of a kind ends the process at once.
  for (const name of SIGNALS) process.once(name, () => interrupt.abort(name));
  try {
    await work(interrupt.signal);
  } catch (error) {
    if (!interrupt.signal.aborted) throw error;
    printDiagnostics('error', [{ code: 'interrupted', message: 'interrupted, so nothing was written' }]);
    process.exitCode = 128 + constants.signals[interrupt.signal.reason as (typeof SIGNALS)[number]];
  }
}

export function runJob<Result extends { warnings: readonly Diagnostic[] }>(
  { json, quiet }: ReportingFlags,
  job: (signal: AbortSignal) => Promise<Result>,
  linesOf: (result: Result) => string[],
): Promise<void> {
  return interruptible(async (signal) => {
    const result = await job(signal);
    printDiagnostics('warning', result.warnings);
    if (json) process.stdout.write(toJson(result));
    else if (!quiet) print(linesOf(result));
  });
}

export function wrote({ output, bytes }: { output: string; bytes: number }): string {
  return `Wrote ${colorsFor(process.stdout).bold(plain(output))}, ${counted(bytes, 'byte')}`;
}
