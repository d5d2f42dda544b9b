// What one rule does in one scope.

import type { Invoke, Layer, Value } from '../model/edit.js';
import type { Annotation } from '../model/program.js';
import { isInitializer, MAX_ARGUMENT_WORDS, OBJECT, typeName, wordsOfAll } from '../model/types.js';
import type { Argument } from '../rules/rule.js';
import { CALL_TYPE } from '../source/methodhook.js';
import { Arguments, intact, type Moment } from './arguments.js';
import type { BoundRule } from './bound-rule.js';
import { builtInLayer } from './built-ins.js';
import { constantOf } from './constants.js';
import { type BoundHook, callHook, type Operands } from './hook-calls.js';
import { fromObject } from './runtime.js';
import type { Context, Scope } from './scope.js';
import { fit, Misfit } from './values.js';

export interface Step {
  /** Outermost first. They are outside the rest of the step. */
  readonly layers: readonly Layer[];
  /** Gives what to compute in place of the body, from the `Call` that runs it. */
  readonly around?: (call: Value) => Value;
  /** Takes the place of the body and of all steps further in. */
  readonly replacement?: Value;
}

/** Leaves room for the parameters that tell moved bodies apart. */
const MOST_WORDS_AROUND = MAX_ARGUMENT_WORDS - 8;

export class StepBuilder {
  private readonly context: Context;
  private readonly arguments: Arguments;

  constructor(context: Context) {
    this.context = context;
    this.arguments = new Arguments(context);
  }

  /** Throws a `Misfit` if the rule cannot work there. */
  build({ rule, hooks }: BoundRule, scope: Scope, annotation: Annotation | undefined): Step {
    const { hierarchy, platform } = this.context;
    const moment: Moment = { rule, scope, annotation };
    const layers = hooks.begin || hooks.end ? [this.beginAndEnd(hooks.begin, hooks.end, moment)] : [];
    if (rule.builtIn) layers.push(builtInLayer(rule.builtIn, rule.msgPrefix, scope, platform));
    if (!hooks.around && !hooks.replaceWith && !rule.returns) return { layers };

    const action = hooks.around ? 'around' : hooks.replaceWith ? 'replaceWith' : 'returns';
    if (scope.inner.name === '<init>')
      throw new Misfit(`${action} cannot work on a constructor, which has to call super(...)`, 'Use begin and end.');
    intact(scope);
    if (hooks.around) return { layers, around: this.around(hooks.around, moment) };
    return {
      layers,
      replacement: hooks.replaceWith
        ? this.replacement(hooks.replaceWith, scope)
        : constantOf(rule.returns!, scope.returns, hierarchy),
    };
  }

  private operands({ use }: BoundHook, moment: Moment): Operands {
    if (use.args[0]?.kind === 'spread') return intact(moment.scope).args;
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

  private around(hook: BoundHook, moment: Moment): (call: Value) => Value {
    const { hierarchy } = this.context;
    const { inner, owner, parameters, returns } = moment.scope;
    if (isInitializer(inner.name))
      throw new Misfit(
        'around cannot work on a static initialiser, which alone may set final fields',
        'Use begin and end.',
      );
    const types = parameters.map(({ type }) => type);
    if (wordsOfAll(types) > MOST_WORDS_AROUND) throw new Misfit('it has too many parameters for around');
    const hidden = [returns, ...types].find((type) => !hierarchy.isAccessible(type, owner.name));
    if (hidden) throw new Misfit(`around needs a cast to ${typeName(hidden)}, which is private to another package`);
    const build = (call: Value): Value => {
      const invoked = callHook(hook, [this.operands(hook, { ...moment, call })], this.context, OBJECT)[0]!;
      return invoked.type === OBJECT ? fromObject(invoked, returns) : this.returned(invoked, hook, returns);
    };
    // A trial, so that a misfit shows before any body is moved.
    build({ kind: 'token', type: CALL_TYPE });
    return build;
  }

  private replacement(hook: BoundHook, { target, args, returns }: Scope): Value {
    return this.returned(callHook(hook, [target ? [target, ...args] : args], this.context, returns)[0]!, hook, returns);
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
