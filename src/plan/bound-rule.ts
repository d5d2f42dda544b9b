// A rule with its hooks looked up in one program.
import { type Diagnostic, MethodhookError } from '../errors/diagnostic.js';
import { type Hook, lookUpHook } from '../match/hook-lookup.js';
import type { Needs } from '../match/match.js';
import { Matcher } from '../match/select.js';
import { STAMP_PREFIX } from '../model/program.js';
import { slashed } from '../model/types.js';
import { type HookUse, hooksOf, type Role, type Rule } from '../rules/rule.js';
import type { Feature, Features, Sign } from './feature.js';
import type { BoundHook } from './hook-calls.js';
import type { Context } from './scope.js';

export interface BoundRule {
  readonly rule: Rule;
  readonly feature: Feature | undefined;
  readonly matcher: Matcher;
  readonly hooks: Partial<Record<Role, BoundHook>>;
  readonly stamp: string;
  /** Calls by which a method shows that it has this rule's action already. */
  readonly signs: readonly Sign[];
}

export interface Binding {
  /** Outermost first. */
  readonly rules: readonly BoundRule[];
  readonly hooks: readonly Hook[];
  readonly warnings: readonly Diagnostic[];
}

export function bindRules(rules: readonly Rule[], features: Features, context: Context): Binding {
  const found: Hook[] = [];
  const errors: Diagnostic[] = [];
  const warnings: Diagnostic[] = [];
  const bind = (use: HookUse, rule: Rule): BoundHook => {
    const { hooks, fault } = lookUpHook(use, context);
    found.push(...hooks);
    // What a begin hook returns cannot be guessed.
    const givesToken = use.role === 'begin' && rule.end?.args.some(({ kind }) => kind === 'token');
    if (fault?.code === 'missing-hook' && !context.platform.isApp && !givesToken) {
      warnings.push({ ...fault, message: `${fault.message}, so it has to be there at run time` });
    } else if (fault) errors.push(fault);
    return { use, overloads: hooks.map(({ ref }) => ref) };
  };
  const bound = rules.map((rule): BoundRule => {
    const hooks = hooksOf(rule).map((use) => bind(use, rule));
    const signs = hooks.map(({ use, overloads }) => overloads[0] ?? { owner: slashed(use.owner), name: use.name });
    const feature = rule.type && features.get(rule.type);
    return {
      rule,
      feature,
      matcher: new Matcher(rule.selector, context, needsOf(rule)),
      hooks: Object.fromEntries(hooks.map((hook) => [hook.use.role, hook])),
      stamp: STAMP_PREFIX + rule.fingerprint,
      signs: feature ? [...signs, ...feature.signsOf(rule)] : signs,
    };
  });
  if (errors.length > 0) throw new MethodhookError(distinct(errors));
  return { rules: bound.sort((a, b) => b.rule.priority - a.rule.priority), hooks: found, warnings: distinct(warnings) };
}

const OF_CALLER = ['runtimeClass', 'class', 'method', 'name', 'descriptor', 'id', 'this', 'line'];
const OF_ARGUMENTS = ['args', 'spread', 'position', 'named'];

function needsOf(rule: Rule): Needs {
  const kinds = hooksOf(rule).flatMap(({ args }) => args.map(({ kind }) => kind));
  return {
    caller: kinds.some((kind) => OF_CALLER.includes(kind)),
    values:
      Boolean(rule.around ?? rule.replaceWith ?? rule.type?.needsArguments) ||
      kinds.some((kind) => OF_ARGUMENTS.includes(kind)),
  };
}

function distinct(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  return diagnostics.filter(
    ({ message }, index) => diagnostics.findIndex((other) => other.message === message) === index,
  );
}
