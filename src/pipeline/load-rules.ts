// Checks configs for the library and for the command "check".
import { keepForFixes } from '../match/keep-selection.js';
import { readRules } from '../rules/read-rules.js';
import type { LoadedRules } from './types.js';

/** Reads and checks configs without an artifact. Throws a `MethodhookError` with all of their faults. */
export function loadRules(config: string | readonly string[]): LoadedRules {
  const { rules, edits, files, warnings } = readRules([config].flat());
  const patchable = rules.filter(({ type }) => type?.takesFixes);
  return {
    rules: [...rules, ...edits].map(({ name, origin }) => ({ name, file: origin.file, line: origin.line })),
    files: [...files],
    namedFiles: edits.flatMap((rule) => (rule.type === 'resource' ? rule.file : rule.merge) ?? []),
    isPatchable: patchable.length > 0,
    keepRules: [...new Set(patchable.flatMap(({ selector }) => keepForFixes(selector)))],
    warnings: [...warnings],
  };
}
