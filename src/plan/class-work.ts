// What the planning of one class's methods, calls and lambdas has in common.

import type { ClassBuilder } from '../emit/class-builder.js';
import { Misfit } from '../emit/misfit.js';
import { cast } from '../emit/values.js';
import type { CodeBody, Redirect, Value, Watch } from '../model/edit.js';
import type { ClassInfo, MethodInfo } from '../model/program.js';
import { OBJECT } from '../model/types.js';
import { hasAction, hooksOf, type Rule } from '../rules/rule.js';
import type { Written } from '../source/index.js';
import { type Advice, drop, type JoinPoint } from './join-point.js';
import type { Context, Scope, Step, Values } from './scope.js';
import type { StepBuilder } from './steps.js';

export interface ClassWork {
  readonly owner: ClassInfo;
  readonly context: Context;
  readonly steps: StepBuilder;
  readonly builder: ClassBuilder;
  readonly redirects: Map<MethodInfo, Redirect[]>;
  readonly watches: Map<MethodInfo, Watch[]>;
  /** The methods in which each hooked call has to go to a helper. */
  readonly needHelpers: ReadonlySet<MethodInfo>;
}

/** The code of a method with all that is planned for its sites, which is then no longer pending. */
export function takeCode({ redirects, watches }: ClassWork, method: MethodInfo): CodeBody {
  const body: CodeBody = { kind: 'code', method, redirects: redirects.get(method) ?? [], watches: watches.get(method) };
  redirects.delete(method);
  watches.delete(method);
  return body;
}

/** `call$pay` for a call in `pay`, so that a stack trace still names the caller. */
export function purposeIn(purpose: string, { name }: Written): string {
  return `${purpose}$${name.replace(/^<(.*)>$/, '$1').replace(/[^\w$]/g, '_')}`;
}

export const SERIALIZABLE_LAMBDA = 'a serializable lambda has to keep the method that it refers to';

/** `incoming` is all that the method of the artifact receives. */
export function valuesOf(
  { placement }: Written,
  incoming: readonly (Value | undefined)[],
  isStatic: boolean,
  canName: (type: string) => boolean = () => false,
): Values {
  if (!placement)
    return { target: isStatic ? null : incoming[0], args: incoming.slice(isStatic ? 0 : 1), result: 'kept' };
  const { self, casts, result } = placement;
  const args = placement.args.map((at, index) => {
    const [value, type] = [at === undefined ? at : incoming[at], casts?.[index]];
    return value?.type === OBJECT && type && canName(type) ? cast(value, type) : value;
  });
  return { target: typeof self === 'number' ? incoming[self] : self === 'removed' ? undefined : null, args, result };
}

export function scopeOf(
  { owner, builder }: ClassWork,
  { match, className, display, id }: JoinPoint,
  parameters: readonly Value[],
  { target, args, result }: Values,
  returns: string,
): Scope {
  const { original, method } = match;
  return {
    owner,
    builder,
    method: original,
    className,
    display,
    id,
    self: target,
    inner: original,
    parameters,
    target,
    args,
    result,
    returns,
    declaration: method,
  };
}

/** The steps of the advices that fit, up to the first that replaces all further in. */
export function stack(
  work: ClassWork,
  advices: readonly Advice[],
  scope: Scope | ((advice: Advice) => Scope),
  refuse: (advice: Advice, misfit: Misfit, named?: false) => void = drop,
): readonly Step[] {
  let steps: readonly Step[] = [];
  let replacer: string | undefined;
  let counted: Rule | undefined;
  for (const advice of advices) {
    if (advice.skip) continue;
    if (replacer !== undefined) {
      refuse(advice, new Misfit(`the rule ${replacer} replaces it`), false);
      continue;
    }
    const { rule } = advice.bound;
    if (counted && counted.type === rule.type && hooksOf(rule).length === 0 && !hasAction(rule)) {
      refuse(advice, new Misfit(`the rule ${counted.name} ${rule.type!.appliesOnce} it`), false);
      continue;
    }
    try {
      const own = work.steps.build(
        advice.bound,
        typeof scope === 'function' ? scope(advice) : scope,
        advice.match.annotation,
      );
      steps = steps.length === 0 ? own : [...steps, ...own];
      if (own.at(-1)!.replacement) replacer = rule.name;
      if (rule.type?.appliesOnce) counted = rule;
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      refuse(advice, error);
    }
  }
  return steps;
}
