// Errors and warnings as data.
import type { DiagnosticCode } from './codes.js';
/** Where a fault is: a position in a config, or an entry, class and method of an artifact. */
export interface Place {
  /** A path. Entries of an archive follow it after `!/`. */
  file?: string;
  line?: number;
  column?: number;
  /** The text of `line`. */
  source?: string;
  class?: string;
  method?: string;
}

export interface Diagnostic extends Place {
  /** A stable name for the kind of fault. */
  code: DiagnosticCode;
  message: string;
  /** What to do about it. */
  hint?: string;
  /** Where R8 is or may be the cause: the rules with which it leaves what is missing. The hint shows the first few. */
  keepRules?: string[];
}

/** What to do about a fault. */
export type Remedy = Pick<Diagnostic, 'hint' | 'keepRules'>;

/** A fault in the input, the rules or the options. It carries every fault that the run found. */
export class MethodhookError extends Error {
  override readonly name = 'MethodhookError';
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map((each) => [describePlace(each), each.message].filter(Boolean).join(': ')).join('\n'));
    this.diagnostics = diagnostics;
  }
}

export function describePlace(place: Place): string {
  const position = [place.file, place.line, place.column].filter((part) => part !== undefined).join(':');
  const member = [place.class, place.method].filter(Boolean).join('.');
  return [position, member].filter(Boolean).join(': ');
}

export function fault(code: DiagnosticCode, message: string, details: Place & { hint?: string } = {}): MethodhookError {
  return new MethodhookError([{ code, message, ...details }]);
}

export function corrupt(file: string, cause: string): MethodhookError {
  return fault('corrupt', `truncated or corrupt: ${cause}`, { file, hint: 'Build or download the file again.' });
}
