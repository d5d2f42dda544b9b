// Chooses among a hook's overloads, and fits the values to its parameters.

import { Misfit } from '../emit/misfit.js';
import { fit, invoke, zeroOf } from '../emit/values.js';
import type { Invoke, Value } from '../model/edit.js';
import type { MethodRef } from '../model/program.js';
import { descriptorOf, OBJECT, signatureOf, slashed, typeName } from '../model/types.js';
import type { HookUse } from '../rules/rule.js';
import { displayName } from '../source/index.js';
import type { Context } from './scope.js';

export interface BoundHook {
  readonly use: HookUse;
  /** Empty for a hook that a library's user will bring, whose signature is then assumed. */
  readonly overloads: readonly MethodRef[];
}

/** Absent where there is no result or no exception. */
export type HookValues = readonly (Value | undefined)[];

const ASSUMED_AS_OBJECT: readonly string[] = ['this', 'receiver', 'result', 'outcome', 'position', 'named'];

/** One call for each list of operands, all of the same overload. */
export function callHook(
  hook: BoundHook,
  lists: readonly HookValues[],
  context: Context,
  assumedResult = 'V',
): Invoke[] {
  const overloads = hook.overloads.length > 0 ? hook.overloads : [assume(hook.use, lists, assumedResult)];
  let best: Invoke[] | undefined;
  for (const overload of overloads) {
    const calls = tryOverload(overload, lists, context);
    if (calls && (!best || isMoreSpecific(overload, best[0]!.target, context))) best = calls;
  }
  if (!best) throw misfit(hook.use, overloads, lists, context);
  return best;
}

function tryOverload(overload: MethodRef, lists: readonly HookValues[], { hierarchy }: Context): Invoke[] | undefined {
  const { parameters } = signatureOf(overload.descriptor);
  const calls: Invoke[] = new Array(lists.length);
  for (let list = 0; list < lists.length; list++) {
    const operands = lists[list]!;
    if (operands.length !== parameters.length) return undefined;
    const args: Value[] = new Array(parameters.length);
    for (let index = 0; index < parameters.length; index++) {
      const operand = operands[index];
      const fitted = operand ? fit(operand, parameters[index]!, hierarchy) : zeroOf(parameters[index]!);
      if (!fitted) return undefined;
      args[index] = fitted;
    }
    calls[list] = invoke('static', overload, args);
  }
  return calls;
}

/** As in Java, the overload whose own parameters would fit the other one. */
function isMoreSpecific(one: MethodRef, other: MethodRef, { hierarchy }: Context): boolean {
  const wider = signatureOf(other.descriptor).parameters;
  return signatureOf(one.descriptor).parameters.every((type, index) => {
    const avoidsBoxing = type.length < wider[index]!.length && type.length === 1;
    return avoidsBoxing || fit({ kind: 'parameter', type, index }, wider[index]!, hierarchy);
  });
}

function assume({ owner, name, args }: HookUse, lists: readonly HookValues[], returns: string): MethodRef {
  const types = lists[0]!.map((operand, index) =>
    ASSUMED_AS_OBJECT.includes(args[index]?.kind ?? '') ? OBJECT : (operand ?? lists[1]![index]!).type,
  );
  return { owner: slashed(owner), name, descriptor: descriptorOf(types, returns) };
}

function misfit(
  use: HookUse,
  overloads: readonly MethodRef[],
  lists: readonly HookValues[],
  { hierarchy, names }: Context,
): Misfit {
  const hook = `${use.owner}.${use.name}`;
  const nameOf = (type: string): string => typeName(names.originalTypes(type));
  const { parameters } = signatureOf(overloads[0]!.descriptor);
  const canBlameOneArgument =
    overloads.length === 1 && use.args.length === parameters.length && use.args[0]?.kind !== 'spread';
  if (canBlameOneArgument) {
    for (const operands of lists) {
      const index = operands.findIndex((operand, at) => operand && !fit(operand, parameters[at]!, hierarchy));
      if (index < 0) continue;
      const reason = `${use.args[index]!.text} is ${nameOf(operands[index]!.type)}, but ${hook} takes ${nameOf(parameters[index]!)} there`;
      return new Misfit(
        reason,
        'Let the hook take Object, narrow the rule, or give --classpath the JAR that relates the two types.',
      );
    }
  }
  const passed = lists[0]!.map((operand, index) => nameOf((operand ?? lists[1]?.[index])?.type ?? OBJECT));
  const found = overloads.map(({ descriptor }) =>
    displayName({ name: use.name, descriptor: names.originalTypes(descriptor) }),
  );
  return new Misfit(`${hook} cannot take (${passed.join(', ')})`, `The hook is ${found.join(' or ')}.`);
}
