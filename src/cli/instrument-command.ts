// The command "instrument".
import { constants } from 'node:os';
import { instrument } from '../index.js';
import type { InstrumentOptions } from '../pipeline/types.js';
import { toJson } from '../report/json.js';
import { printDiagnostics } from './diagnostics.js';
import { tuneEngine } from './engine.js';
import { ProgressLine } from './progress.js';
import { summaryLines } from './summary.js';
import { print } from './terminal.js';

export interface InstrumentFlags extends Omit<InstrumentOptions, 'input'> {
  verbose?: boolean;
  quiet?: boolean;
  json?: boolean;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export async function runInstrument(
  input: string,
  { verbose = false, quiet, json, ...options }: InstrumentFlags,
): Promise<void> {
  tuneEngine();
  const interrupt = new AbortController();
  // A second signal of a kind ends the process at once.
  for (const name of SIGNALS) process.once(name, () => interrupt.abort(name));
  const progress = new ProgressLine(!quiet);
  try {
    const result = await instrument({
      ...options,
      input,
      signal: interrupt.signal,
      onProgress: (each) => progress.update(each),
    }).finally(() => progress.clear());
    const milliseconds = Math.round(performance.now());
    printDiagnostics('warning', result.warnings, verbose);
    if (verbose) printDiagnostics('note', result.notes ?? []);
    if (json)
      process.stdout.write(
        toJson({
          ...result,
          ...(!verbose && { hooked: undefined, skipped: undefined, notes: undefined }),
          milliseconds,
        }),
      );
    else if (!quiet) print(summaryLines(result, milliseconds, verbose));
  } catch (error) {
    if (!interrupt.signal.aborted) throw error;
    printDiagnostics('error', [{ code: 'interrupted', message: 'interrupted, so nothing was written' }]);
    process.exitCode = 128 + constants.signals[interrupt.signal.reason as (typeof SIGNALS)[number]];
  }
}
