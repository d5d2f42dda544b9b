// Checks configs for the library and for the command "check".
import { readRules } from '../rules/read-rules.js';
import type { LoadedRules } from './types.js';

/** Reads and checks configs without an artifact. Throws a `MethodhookError` with all of their faults. */
export function loadRules(config: string | readonly string[]): LoadedRules {
  const { rules, edits, files, warnings } = readRules([config].flat());
  return {
    rules: [...rules, ...edits].map(({ name, origin }) => ({ name, file: origin.file, line: origin.line })),
    files: [...files],
    namedFiles: edits.flatMap((rule) => (rule.type === 'resource' ? rule.file : rule.merge) ?? []),
    warnings: [...warnings],
  };
}
