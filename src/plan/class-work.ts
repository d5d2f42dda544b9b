// What the planning of one class's methods, calls and lambdas has in common.
import type { Redirect, Value } from '../model/edit.js';
import type { ClassInfo, MethodInfo } from '../model/program.js';
import type { ClassBuilder } from './class-builder.js';
import { type Advice, drop, type JoinPoint } from './join-point.js';
import type { Context, Scope } from './scope.js';
import type { Step, StepBuilder } from './steps.js';
import { Misfit } from './values.js';

export interface ClassWork {
  readonly owner: ClassInfo;
  readonly context: Context;
  readonly steps: StepBuilder;
  readonly builder: ClassBuilder;
  readonly redirects: Map<MethodInfo, Redirect[]>;
}

export const SERIALIZABLE_LAMBDA = 'a serializable lambda has to keep the method that it refers to';

export function scopeOf(
  { owner }: ClassWork,
  { match, className, display, id }: JoinPoint,
  parameters: readonly Value[],
  self: Value | undefined,
  args: readonly Value[],
  returns: string,
): Scope {
  const { original, method } = match;
  return {
    owner,
    method: original,
    className,
    display,
    id,
    self,
    inner: original,
    parameters,
    target: self,
    args,
    returns,
    declaration: method,
  };
}

/** The steps of the advices that fit, up to the first that replaces all further in. */
export function stack(
  work: ClassWork,
  advices: readonly Advice[],
  scope: Scope,
  refuse: (advice: Advice, misfit: Misfit, named?: false) => void = drop,
): Step[] {
  const steps: Step[] = [];
  let replacer: string | undefined;
  for (const advice of advices) {
    if (advice.skip) continue;
    if (replacer !== undefined) {
      refuse(advice, new Misfit(`the rule ${replacer} replaces it`), false);
      continue;
    }
    try {
      const step = work.steps.build(advice.bound, scope, advice.match.annotation);
      steps.push(step);
      if (step.replacement) replacer = advice.bound.rule.name;
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      refuse(advice, error);
    }
  }
  return steps;
}
