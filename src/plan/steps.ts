// Builds the steps of one rule in one scope.

import { Lost, lostToR8, Misfit } from '../emit/misfit.js';
import { fromObject } from '../emit/runtime-calls.js';
import { fit, withoutCast } from '../emit/values.js';
import type { Invoke, Layer, Value } from '../model/edit.js';
import type { Annotation, MethodRef } from '../model/program.js';
import { OBJECT, signatureOf, typeName } from '../model/types.js';
import { type Argument, hasAction } from '../rules/rule.js';
import { CALL_TYPE, isSuspend } from '../source/index.js';
import { Arguments, allArguments, allOperands, type Moment } from './arguments.js';
import { checkAround, checkResultIsKept } from './around.js';
import type { BoundRule } from './bound-rule.js';
import { constantOf } from './constants.js';
import { type BoundHook, callHook, type HookValues } from './hook-calls.js';
import type { Context, Scope, Step } from './scope.js';
import { continuationOf, WholeCalls } from './suspend.js';

export class StepBuilder {
  private readonly context: Context;
  private readonly arguments: Arguments;
  private readonly wholeCalls: WholeCalls;

  constructor(context: Context) {
    this.context = context;
    this.arguments = new Arguments(context);
    this.wholeCalls = new WholeCalls(context);
  }

  /** Outermost first. Throws a `Misfit` if the rule cannot work there. */
  build({ rule, hooks, feature }: BoundRule, scope: Scope, annotation: Annotation | undefined): Step[] {
    const { hierarchy } = this.context;
    const { priority, wholeCall, type } = rule;
    if (feature?.step) return [{ scope, priority, layers: [], ...feature.step(scope) }];
    const moment: Moment = { rule, scope, annotation };
    const suspends = (wholeCall || type?.givesResult || hasAction(rule)) && !scope.inner.use && isSuspend(scope.inner);
    const resultType = suspends ? this.wholeCalls.resultType(scope) : scope.returns;
    const layers = hooks.begin || hooks.end ? [this.beginAndEnd(hooks.begin, hooks.end, moment)] : [];
    if (feature?.layer) layers.push(feature.layer(rule, scope, resultType));
    if (suspends && (wholeCall || hooks.around)) checkAround(scope, this.context);
    const steps: Step[] =
      suspends && wholeCall
        ? layers.map((layer) => ({ ...this.wholeCalls.watch(layer, scope), priority }))
        : [{ scope, priority, layers }];
    if (!hasAction(rule)) return steps;

    const action = hooks.around ? 'around' : hooks.replaceWith ? 'replaceWith' : 'returns';
    if (scope.inner.name === '<init>' && !scope.inner.use)
      throw new Misfit(`${action} cannot work on a constructor, which has to call super(...)`, 'Use begin and end.');
    checkResultIsKept(scope);
    if (hooks.around)
      return [
        ...steps,
        { scope, priority, layers: [], isPerCall: suspends, around: this.around(hooks.around, moment, suspends) },
      ];
    const replacement = hooks.replaceWith
      ? this.replacement(hooks.replaceWith, scope)
      : constantOf(rule.returns!, resultType, hierarchy);
    return [...steps, { scope, priority, layers: [], replacement }];
  }

  private operands({ use }: BoundHook, moment: Moment): HookValues {
    if (use.args[0]?.kind === 'spread') return allArguments(moment.scope);
    return use.args.map((argument) => this.arguments.valueOf(argument, moment));
  }

  private beginAndEnd(begin: BoundHook | undefined, end: BoundHook | undefined, moment: Moment): Layer {
    const { context } = this;
    const enter = begin && callHook(begin, [this.operands(begin, moment)], context)[0];
    if (!end) return { enter };
    const twin = enter && twinOf(enter, begin.use.args, end);
    if (twin) return { enter, exit: twin, fail: twin };
    const lists = (['result', 'thrown'] as const).map((outcome) =>
      this.operands(end, { ...moment, outcome, tokenType: enter?.type }),
    );
    const [exit, fail] = callHook(end, lists, context);
    return { enter, exit, fail };
  }

  private around(hook: BoundHook, moment: Moment, suspends: boolean): (call: Value) => Value {
    const { scope } = moment;
    checkAround(scope, this.context);
    if (allArguments(scope).some((each) => withoutCast(each).kind !== 'parameter'))
      throw new Lost(
        'the call leaves out a default, which around could not change',
        'Hook the function itself, with methods.',
      );
    // A hook that is a suspend function itself takes the caller's continuation last.
    const takesMore = ({ descriptor }: MethodRef): boolean =>
      signatureOf(descriptor).parameters.length > hook.use.args.length;
    const overloads = hook.overloads.filter((each) => takesMore(each) === (suspends && hook.overloads.some(takesMore)));
    if (overloads.length === 0 && hook.overloads.length > 0)
      throw new Misfit('it is no suspend function, as its hook is');
    const more = overloads.some(takesMore) ? [continuationOf(scope)] : [];
    const build = (call: Value): Value => {
      const invoked = callHook(
        { ...hook, overloads },
        [[...this.operands(hook, { ...moment, call }), ...more]],
        this.context,
        OBJECT,
      )[0]!;
      return invoked.type === OBJECT ? fromObject(invoked, scope.returns) : this.returned(invoked, hook, scope.returns);
    };
    // A trial, so that a misfit shows before any body is moved.
    build({ kind: 'token', type: CALL_TYPE });
    return suspends ? this.wholeCalls.around(build, scope) : build;
  }

  private replacement(hook: BoundHook, scope: Scope): Value {
    const { returns, inner } = scope;
    const operands = allOperands(scope);
    const isOneMore = ({ descriptor }: MethodRef): boolean =>
      signatureOf(descriptor).parameters.length === operands.length + 1;
    if (inner.placement?.self === 'unknown' && hook.overloads.length > 0 && hook.overloads.every(isOneMore))
      throw lostToR8('R8 made it static', inner);
    // The replacement of a lambda takes no receiver, since a class file has none.
    const takesLambda =
      inner.kind === 'lambda' &&
      scope.target &&
      !hook.overloads.some(({ descriptor }) => signatureOf(descriptor).parameters.length === operands.length);
    return this.returned(
      callHook(hook, [takesLambda ? operands.slice(1) : operands], this.context, returns)[0]!,
      hook,
      returns,
    );
  }

  private returned(invoked: Invoke, { use }: BoundHook, returns: string): Value {
    const fitted = returns === 'V' ? invoked : fit(invoked, returns, this.context.hierarchy);
    if (!fitted)
      throw new Misfit(
        `it returns ${typeName(returns)}, but ${use.owner}.${use.name} returns ${typeName(invoked.type)}`,
      );
    return fitted;
  }
}

/** An end hook that takes just what the begin hook took can use the same values, unless begin could change them. */
function twinOf(enter: Invoke, beginArgs: readonly Argument[], { use, overloads }: BoundHook): Invoke | undefined {
  const [target] = overloads;
  if (overloads.length !== 1 || target!.descriptor !== enter.target.descriptor || use.args.length !== beginArgs.length)
    return undefined;
  for (let index = 0; index < beginArgs.length; index++) {
    if (beginArgs[index]!.text !== use.args[index]!.text || enter.args[index]!.kind === 'array') return undefined;
  }
  return { kind: 'invoke', type: enter.type, dispatch: 'static', target: target!, args: enter.args };
}
