// The command "check".
import { MethodhookError } from '../errors/diagnostic.js';
import { loadRules } from '../pipeline/load-rules.js';
import { toJson } from '../report/json.js';
import { printDiagnostics } from './diagnostics.js';
import { counted, plain, print } from './terminal.js';

export interface CheckFlags {
  config?: string[];
  strict?: boolean;
  quiet?: boolean;
  json?: boolean;
}

export function runCheck({ config = [], strict, quiet, json }: CheckFlags): void {
  const loaded = loadRules(config);
  if (strict && loaded.warnings.length > 0) throw new MethodhookError(loaded.warnings);
  printDiagnostics('warning', loaded.warnings);
  if (json) process.stdout.write(toJson(loaded));
  else if (!quiet)
    print([`${counted(loaded.rules.length, 'valid rule')}: ${plain(loaded.rules.map(({ name }) => name).join(', '))}`]);
}
