// Looks back on what a rule did, for all that fell short of what its author meant.
import type { Diagnostic } from '../errors/diagnostic.js';
import type { Hierarchy } from '../hierarchy/hierarchy.js';
import { explainNoMatch, explainUnmatchedNames } from '../match/explain.js';
import { inlinedReason, inlinedTargets } from '../match/inlined.js';
import type { ClassEdit } from '../model/edit.js';
import { has } from '../model/program.js';
import type { SkippedMethod } from '../model/report.js';
import { Access, dotted } from '../model/types.js';
import type { SourceMethod } from '../source/mapping-file.js';
import { displayName, keepRule } from '../source/names.js';
import type { BoundRule } from './bound-rule.js';
import type { Context } from './scope.js';

export interface Tally {
  readonly bound: BoundRule;
  hooked: number;
  readonly skipped: SkippedMethod[];
  /** The overrides that createIfMissing asked for. */
  readonly created: SourceMethod[];
  /** How many of the skipped methods an earlier run has hooked. */
  repeated: number;
}

const MOST_NAMED = 3;

/** Adds what R8 inlined to the tally's skipped methods. */
export function review(tally: Tally, context: Context): Diagnostic[] {
  const { rule, matcher, stamp } = tally.bound;
  const warnings: Diagnostic[] = [];
  const warn = (code: string, message: string, hint?: string): number =>
    warnings.push({ code, message: `the rule ${rule.name} ${message}`, ...rule.origin, hint });
  const [firstSkipped] = tally.skipped;

  // A replaced body or a redirected call no longer matches.
  if (tally.hooked === 0 && context.hierarchy.input.some((owner) => owner.stamps().includes(stamp)))
    tally.repeated ||= 1;
  const inlined = inlinedTargets(matcher, context);
  for (const method of inlined) {
    const reason = inlinedReason(method);
    tally.skipped.push({ rule: rule.name, class: dotted(method.owner), method: displayName(method), reason });
  }
  if (inlined.length > 0) {
    const named = listOf(inlined.map((method) => `${dotted(method.owner)}.${displayName(method)}`));
    warn(
      'inlined',
      `misses calls of ${named}, which R8 inlined`,
      `To hook all calls, add to your R8 rules:\n${inlined.slice(0, MOST_NAMED).map(keepRule).join('\n')}`,
    );
  }
  if (tally.repeated > 0)
    warn(
      'already-hooked',
      'was applied to this input before, and is not applied twice',
      'To apply changed rules, start from the original input.',
    );
  else if (tally.hooked > 0) {
    const unmatched = explainUnmatchedNames(matcher, [...tally.created, ...inlined], context);
    if (unmatched) warn('no-match', `matches only in part: ${unmatched.message}`, unmatched.hint);
  } else if (firstSkipped) {
    warn(
      'all-skipped',
      `hooks nothing: all that it matches is skipped, such as ${firstSkipped.class}.${firstSkipped.method}, since ${firstSkipped.reason}`,
    );
  } else if (inlined.length === 0) {
    const { message, hint } = explainNoMatch(matcher, context);
    warn('no-match', `matches nothing: ${message}`, hint || undefined);
  }
  return warnings;
}

function listOf(names: readonly string[]): string {
  return (
    names.slice(0, MOST_NAMED).join(', ') + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '')
  );
}

/** Without a serialVersionUID, Java derives one from all members that are not private. */
export function changesSerialForm({ target, methods }: ClassEdit, hierarchy: Hierarchy): boolean {
  if (
    has(target, Access.interface) ||
    !methods.some((method) => method.access !== method.replaces?.access && !has(method, Access.private))
  )
    return false;
  const ancestors = hierarchy.ancestors(target.name);
  const isExempt = ancestors.has('java/lang/Enum') || ancestors.has('java/lang/Record');
  return ancestors.has('java/io/Serializable') && !isExempt && !target.fieldNames().includes('serialVersionUID');
}

export function serialFormWarning(classes: readonly string[]): Diagnostic {
  return {
    code: 'serial-version',
    message: `new methods change the default serialVersionUID of ${listOf(classes)}`,
    hint: 'This matters only if objects are stored by one build and read by another. Then declare serialVersionUID.',
  };
}
