// What one rule does in one scope.

import type { Invoke, Layer, Value } from '../model/edit.js';
import type { Annotation, MethodRef } from '../model/program.js';
import { isInitializer, MAX_ARGUMENT_WORDS, OBJECT, signatureOf, typeName, wordsOfAll } from '../model/types.js';
import { type Argument, hasAction } from '../rules/rule.js';
import { CALL_TYPE, isSuspend } from '../source/index.js';
import { Arguments, allArguments, allOperands, type Moment } from './arguments.js';
import type { BoundRule } from './bound-rule.js';
import { builtInLayer } from './built-ins.js';
import { constantOf } from './constants.js';
import { type BoundHook, callHook, type Operands } from './hook-calls.js';
import type { Hookables } from './hookable.js';
import type { Probes } from './probes.js';
import { fromObject } from './runtime.js';
import type { Context, Scope } from './scope.js';
import { continuationOf, WholeCalls } from './suspend.js';
import { fit, Lost, lostToR8, Misfit, withoutCast } from './values.js';

export interface Step {
  readonly scope: Scope;
  readonly priority?: number;
  /** In a suspend function it runs when that is called, and not when it is resumed. */
  readonly isPerCall?: boolean;
  /** Outermost first. They are outside the rest of the step. */
  readonly layers: readonly Layer[];
  /** Gives what to compute in place of the body, from the `Call` that runs it. */
  readonly around?: (call: Value) => Value;
  /** With this, `around` counts only while this gives an object, which is then its first operand. */
  readonly gate?: Invoke;
  /** Takes the place of the body and of all steps further in. */
  readonly replacement?: Value;
}

/** Leaves room for the parameters that tell moved bodies apart. */
const MOST_WORDS_AROUND = MAX_ARGUMENT_WORDS - 8;

export class StepBuilder {
  private readonly context: Context;
  private readonly arguments: Arguments;
  private readonly wholeCalls: WholeCalls;
  private readonly probes: Probes;
  private readonly hookables: Hookables | undefined;

  constructor(context: Context, probes: Probes, hookables: Hookables | undefined) {
    this.hookables = hookables;
    this.probes = probes;
    this.context = context;
    this.arguments = new Arguments(context);
    this.wholeCalls = new WholeCalls(context);
  }

  /** Outermost first. Throws a `Misfit` if the rule cannot work there. */
  build({ rule, hooks }: BoundRule, scope: Scope, annotation: Annotation | undefined): Step[] {
    const { hierarchy, platform } = this.context;
    const { priority, wholeCall, builtIn } = rule;
    if (builtIn === 'hookable') return [this.hookable(scope, priority)];
    const moment: Moment = { rule, scope, annotation };
    const suspends = (wholeCall || hasAction(rule) || builtIn === 'safe') && !scope.inner.use && isSuspend(scope.inner);
    const resultType = suspends ? this.wholeCalls.resultType(scope) : scope.returns;
    const layers = hooks.begin || hooks.end ? [this.beginAndEnd(hooks.begin, hooks.end, moment)] : [];
    if (builtIn === 'record' || builtIn === 'cover') layers.push(this.probes.layer(builtIn, scope));
    else if (builtIn && builtIn !== 'patchable')
      layers.push(builtInLayer(builtIn, rule.msgPrefix, scope, platform, resultType));
    if (suspends && (wholeCall || hooks.around)) this.checkAround(scope);
    const steps: Step[] =
      suspends && wholeCall
        ? layers.map((layer) => ({ ...this.wholeCalls.watch(layer, scope), priority }))
        : [{ scope, priority, layers }];
    if (!hasAction(rule)) return steps;

    const action = hooks.around ? 'around' : hooks.replaceWith ? 'replaceWith' : 'returns';
    if (scope.inner.name === '<init>' && !scope.inner.use)
      throw new Misfit(`${action} cannot work on a constructor, which has to call super(...)`, 'Use begin and end.');
    if (scope.result !== 'kept') throw lostToR8('R8 changed its result', scope.inner);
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

  private hookable(scope: Scope, priority: number): Step {
    if (isInitializer(scope.inner.name)) throw new Misfit('a constructor or a static initialiser cannot be hookable');
    if (scope.result !== 'kept') throw lostToR8('R8 changed its result', scope.inner);
    this.checkAround(scope);
    allArguments(scope);
    return { scope, priority, layers: [], ...this.hookables!.step(scope) };
  }

  private operands({ use }: BoundHook, moment: Moment): Operands {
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

  private checkAround({ inner, owner, parameters, returns }: Scope): void {
    if (isInitializer(inner.name) && !inner.use)
      throw new Misfit(
        'around cannot work on a static initialiser, which alone may set final fields',
        'Use begin and end.',
      );
    const types = parameters.map(({ type }) => type);
    if (wordsOfAll(types) > MOST_WORDS_AROUND) throw new Misfit('it has too many parameters for around');
    const hidden = [returns, ...types].find((type) => !this.context.hierarchy.isAccessible(type, owner.name));
    if (hidden) throw new Misfit(`around needs a cast to ${typeName(hidden)}, which is private to another package`);
  }

  private around(hook: BoundHook, moment: Moment, suspends: boolean): (call: Value) => Value {
    const { scope } = moment;
    this.checkAround(scope);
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
    if (inner.layout?.self === 'unknown' && hook.overloads.length > 0 && hook.overloads.every(isOneMore))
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
