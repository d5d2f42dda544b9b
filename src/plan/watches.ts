// A call that rules only watch stays in its method, at its line. Any other goes to a helper.

import { invoke, parametersOf } from '../emit/values.js';
import type { MatchedCall } from '../match/match.js';
import { cached } from '../model/cached.js';
import { type Invoke, type Layer, needsScratch, substitute, type Value } from '../model/edit.js';
import type { MethodInfo } from '../model/program.js';
import { hasAction, type Rule } from '../rules/rule.js';
import { isSuspend } from '../source/index.js';
import type { ClassWork } from './class-work.js';
import type { Step } from './scope.js';

/** Whether all of these rules can leave the call where it is. */
export function canStay(
  work: ClassWork,
  method: MethodInfo,
  { site, callee }: MatchedCall,
  rules: readonly Rule[],
): boolean {
  const isFieldUse = callee.written.use === 'reads' || callee.written.use === 'writes';
  if (site.lambda || isFieldUse || work.needHelpers.has(method)) return false;
  const changesCall = (rule: Rule): boolean =>
    hasAction(rule) || rule.type?.givesResult === true || (rule.wholeCall === true && isSuspend(callee.written));
  // A handler there would have `this` unbuilt.
  const catchesTooEarly =
    method.name === '<init>' && rules.some(({ end, type }) => end ?? type) && !method.hasThisAt(site.at);
  return !rules.some(changesCall) && !catchesTooEarly;
}

/** The layers of these steps, with each call that cannot be made in the middle of a body moved to a helper. */
export function layersInPlace({ builder }: ClassWork, steps: readonly Step[], purpose: string): Layer[] {
  const helpers = new Map<Invoke, Invoke>();
  const throughHelper = (call: Invoke): Invoke => {
    const passed: Value[] = [];
    const inside = substitute(call, (leaf) => {
      if (!['parameter', 'result', 'thrown', 'token'].includes(leaf.kind)) return leaf;
      return { kind: 'parameter', type: leaf.type, index: passed.push(leaf) - 1 };
    });
    const parameters = parametersOf(passed.map(({ type }) => type));
    return invoke('static', builder.helper(purpose, { parameters, returns: call.type }, [], inside), passed);
  };
  const inPlace = (call: Invoke | undefined): Invoke | undefined =>
    call && needsScratch(call) ? cached(helpers, call, throughHelper) : call;
  return steps
    .flatMap(({ layers }) => layers)
    .map(({ enter, exit, fail }) => ({ enter: inPlace(enter), exit: inPlace(exit), fail: inPlace(fail) }));
}
