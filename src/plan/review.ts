// Looks back on what a rule did, for all that fell short of what its author meant.

import type { DiagnosticCode } from '../errors/codes.js';
import type { Diagnostic, Remedy } from '../errors/diagnostic.js';
import { firstRules, listOf } from '../errors/suggest.js';
import { explainNoMatch, explainUnmatchedNames } from '../match/explain.js';
import { explainMissedLibrary } from '../match/library.js';
import { inlinedTargets, rewrittenCallees } from '../match/missed.js';
import { missedFields } from '../match/missed-fields.js';
import type { UnusedItems } from '../match/unused.js';
import { append } from '../model/cached.js';
import { has } from '../model/program.js';
import type { SkippedMethod } from '../model/report.js';
import { Access, dotted } from '../model/types.js';
import { shownItem } from '../rules/filter.js';
import { hooksOf } from '../rules/rule.js';
import { displayName, keepRule, qualifiedName, type Written } from '../source/index.js';
import type { BoundRule } from './bound-rule.js';
import type { Context } from './scope.js';

export interface Tally {
  readonly bound: BoundRule;
  hooked: number;
  readonly skipped: SkippedMethod[];
  /** The skipped methods that the rule means, but of which a compiler has left too little. */
  readonly losses: { name: string; reason: string; remedy: Remedy }[];
  /** Hooked methods that are static after R8, and may not have been so in the source. */
  readonly withoutThis: Written[];
  /** How many of the skipped methods an earlier run has hooked. */
  repeated: number;
}

type Warn = (code: DiagnosticCode, message: string, remedy?: Remedy) => void;

const INTERFACE_CODE_LEVEL = 24;
const MOVED_FIRST = `Below minSdk ${INTERFACE_CODE_LEVEL}, R8 may inline a static or default method of an interface in spite of any rule. For that, raise minSdk.`;
const BEFORE_SHRINKING = "Or hook the classes before R8 sees them, which Gradle's beforeShrinking does.";

/** Adds what R8 inlined to the tally's skipped methods, and what is no fault to `notes`. */
export function review(tally: Tally, context: Context, unused: UnusedItems, notes: Diagnostic[]): Diagnostic[] {
  const { rule, feature, matcher, stamp } = tally.bound;
  const warnings: Diagnostic[] = [];
  const about = (code: DiagnosticCode, message: string, { hint, keepRules }: Remedy = {}): Diagnostic => ({
    code,
    message: `the rule ${rule.name} ${message}`,
    ...rule.origin,
    hint: hint || undefined,
    ...(keepRules?.length ? { keepRules } : {}),
  });
  const warn: Warn = (...finding) => warnings.push(about(...finding));
  const [firstSkipped] = tally.skipped;

  // A replaced body or a redirected call no longer matches.
  if (tally.hooked === 0 && context.hierarchy.input.some((owner) => owner.stamps().includes(stamp)))
    tally.repeated ||= 1;
  if (!rule.type?.meansCompiledCode) reviewLosses(tally, context, warn);
  const isExplained = warnings.length > 0;
  const own = tally.hooked > 0 ? feature?.warning?.() : undefined;
  if (own) warn(own.code, own.message, own);
  if (tally.repeated > 0)
    warn('already-hooked', 'was applied to this input before, and is not applied twice', {
      hint: 'To apply changed rules, start from the original input.',
    });
  else if (rule.isOptional) return warnings;
  else if (rule.libraries.length > 0 && (tally.hooked > 0 || !firstSkipped || isExplained)) {
    const missed = tally.hooked > 0 || isExplained ? undefined : explainMissedLibrary(rule.libraries, matcher, context);
    if (missed) warn(missed.code, missed.message, missed);
  } else if (tally.hooked > 0 || isExplained) {
    const unmatched = explainUnmatchedNames(matcher, context);
    if (unmatched) warn('no-match', `matches only in part: ${unmatched.message}`, unmatched);
    for (const { key, text, filter, remedy } of unused.of(matcher)) {
      const message = `has ${shownItem(filter, text)} under ${key}, which ${key === 'exclude' ? 'leaves nothing out' : 'selects nothing'}`;
      if (key === 'methods' && unmatched?.methods.includes(text)) continue;
      if (remedy) warn('no-match', message, remedy);
      else notes.push(about('unused-item', message));
    }
  } else if (firstSkipped) {
    warn(
      'all-skipped',
      `hooks nothing: all that it matches is skipped, such as ${firstSkipped.class}.${firstSkipped.method}, since ${firstSkipped.reason}`,
    );
  } else {
    const explanation = explainNoMatch(matcher, context);
    warn('no-match', `matches nothing: ${explanation.message}`, explanation);
  }
  return warnings;
}

function reviewLosses(tally: Tally, context: Context, warn: Warn): void {
  const { rule, matcher } = tally.bound;
  const inlined = inlinedTargets(matcher, context);
  for (const { method, reason } of inlined)
    tally.skipped.push({ rule: rule.name, class: dotted(method.owner), method: displayName(method), reason });
  const methods = inlined.map(({ method }) => method);
  if (inlined.length > 0)
    warn(
      'inlined',
      `misses calls of ${listOf(methods.map(qualifiedName))}, which R8 inlined`,
      keeping(
        methods.map(keepRule),
        methods.some((method) => isBeyondKeepRules(method, context)) ? MOVED_FIRST : undefined,
      ),
    );

  const byReason = new Map<string, Tally['losses']>();
  for (const loss of tally.losses) append(byReason, loss.reason, loss);
  for (const [reason, losses] of byReason)
    warn(
      'left-unhooked',
      `leaves out ${listOf([...new Set(losses.map(({ name }) => name))])}: ${reason}`,
      forAll(losses.map(({ remedy }) => remedy)),
    );

  for (const { name, reason, remedy } of missedFields(matcher, context))
    warn('inlined', `misses the uses of ${name}, ${reason}`, forAll([remedy]));

  const rewritten = rewrittenCallees(matcher, context.platform.dexedFor);
  if (rewritten.length > 0)
    warn(
      'inlined',
      `misses any calls of ${listOf(rewritten.map(qualifiedName))}, which D8 replaces with a few instructions at this minSdk`,
      { hint: 'Raise minSdk, or hook the class files.' },
    );
  if (tally.withoutThis.length > 0 && hooksOf(rule).some(({ args }) => args.some(({ kind }) => kind === 'this')))
    warn(
      'no-this',
      `passes null as this in ${listOf(tally.withoutThis.map(qualifiedName))}, which R8 may have made static`,
      keeping(tally.withoutThis.map(keepRule)),
    );
}

/** R8 moves it to a class of its own making, which no rule can name. */
function isBeyondKeepRules({ owner }: Written, { source, platform }: Context): boolean {
  const home = source.classes.find(owner);
  return home !== undefined && has(home, Access.interface) && (platform.dexedFor ?? Infinity) < INTERFACE_CODE_LEVEL;
}

function forAll(remedies: readonly Remedy[]): Remedy {
  const rules = remedies.flatMap(({ keepRules }) => keepRules ?? []);
  return rules.length > 0 ? keeping(rules) : { hint: remedies.find(({ hint }) => hint)?.hint };
}

function keeping(rules: readonly string[], caveat?: string): Remedy {
  const keepRules = [...new Set(rules)];
  const lines = ['To hook all calls, add to your R8 rules:', firstRules(keepRules), caveat, BEFORE_SHRINKING];
  return { hint: lines.filter(Boolean).join('\n'), keepRules };
}

export function serialFormWarning(classes: readonly string[]): Diagnostic {
  return {
    code: 'serial-version',
    message: `new methods change the default serialVersionUID of ${listOf(classes)}`,
    hint: 'This matters only if objects are stored by one build and read by another. Then declare serialVersionUID.',
  };
}
