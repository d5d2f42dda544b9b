// The command "instrument".

import { uptime } from '../artifact/workspace.js';
import { instrument } from '../index.js';
import type { InstrumentOptions } from '../pipeline/types.js';
import { toJson } from '../report/json.js';
import { printDiagnostics } from './diagnostics.js';
import { favourMainThread } from './engine.js';
import { interruptible } from './job.js';
import { ProgressLine } from './progress.js';
import { summaryLines } from './summary.js';
import { print } from './terminal.js';

export interface InstrumentFlags extends Omit<InstrumentOptions, 'input'> {
  verbose?: boolean;
  quiet?: boolean;
  json?: boolean;
}

export async function runInstrument(
  input: string,
  { verbose = false, quiet, json, ...options }: InstrumentFlags,
): Promise<void> {
  favourMainThread();
  const progress = new ProgressLine(!quiet);
  await interruptible(async (signal) => {
    const result = await instrument({
      ...options,
      input,
      signal,
      onProgress: (each) => progress.update(each),
    }).finally(() => progress.clear());
    const milliseconds = Math.round(uptime());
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
    else if (!quiet) print(summaryLines(result, milliseconds, verbose, options.keepRules));
  });
}
