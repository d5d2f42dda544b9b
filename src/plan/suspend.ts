// Rules on the whole call of a Kotlin suspend function, which returns each time that it suspends.

import { lostToR8 } from '../emit/misfit.js';
import { fromObject, Runtime, toObject } from '../emit/runtime-calls.js';
import { boxed, cast, invoke, unwrapped, zeroOf } from '../emit/values.js';
import { HookRenaming } from '../match/hook-renaming.js';
import { type Condition, type Layer, substitute, type Value } from '../model/edit.js';
import { has, type MethodInfo } from '../model/program.js';
import { Access, OBJECT, THROWABLE, typeOfClass } from '../model/types.js';
import type { Rule } from '../rules/rule.js';
import {
  CALL_TYPE,
  CONTINUATION,
  CONTINUATION_IMPL,
  keepClass,
  labelOf,
  type Program,
  resultOfSuspend,
} from '../source/index.js';
import type { Context, Scope, Step } from './scope.js';

const flag = (value: boolean): Value => ({ kind: 'number', type: 'Z', number: Number(value) });
const CONSTRUCTORS = [`(${CONTINUATION})V`, `(${CONTINUATION}Lkotlin/coroutines/CoroutineContext;)V`].map(
  (descriptor) => ({ owner: CONTINUATION_IMPL, name: '<init>', descriptor }),
);

/** What the runtime's `Suspension` uses of Kotlin's library. */
const USED_BY_RUNTIME = {
  [CONTINUATION_IMPL]: '<init>(...);',
  'kotlin/coroutines/jvm/internal/BaseContinuationImpl': '*** invokeSuspend(...);',
  'kotlin/coroutines/Continuation': '*;',
  'kotlin/coroutines/intrinsics/CoroutineSingletons': '*** COROUTINE_SUSPENDED;',
  'kotlin/Result$Failure': '*** exception;',
};

export function keepForWholeCalls({ wholeCall, around }: Rule, { names }: Program): string[] {
  if (!(wholeCall || around) || !names.knowsClass(CONTINUATION_IMPL)) return [];
  return Object.entries(USED_BY_RUNTIME).map(([name, members]) => keepClass(name, members));
}

export class WholeCalls {
  private readonly context: Context;
  private linked: number | undefined = undefined;

  constructor(context: Context) {
    this.context = context;
  }

  /** The real type of the function's result, as far as it is known and can be named here. */
  resultType({ declaration, returns }: Scope): string {
    const type = resultOfSuspend(declaration);
    return returns === OBJECT && unwrapped(type) ? type : returns;
  }

  /** Runs `enter` when the function is called, and `exit` or `fail` when it completes. */
  watch(layer: Layer, scope: Scope): Step {
    const { enter, exit, fail, fallback } = layer;
    const continuation = continuationOf(scope);
    if (!exit && !fail) return { scope, layers: [layer], isPerCall: true };
    const passesContext = this.checkRuntime(continuation, scope);
    const { parameters, builder } = scope;
    const around = (body: Value): Value => {
      const end = builder.closure(
        [...parameters, enter ? toObject(enter) : zeroOf(OBJECT)],
        2,
        ([result, thrown], captured) => {
          const later = (value: Value): Value =>
            substitute(value, (leaf) => {
              if (leaf.kind === 'parameter') return fromObject(captured[leaf.index]!, leaf.type);
              if (leaf.kind === 'token') return fromObject(captured.at(-1)!, leaf.type);
              return leaf.kind === 'result' || leaf.kind === 'thrown'
                ? cast(leaf.kind === 'result' ? result! : thrown!, leaf.type)
                : leaf;
            });
          const failed: Condition = {
            value: { kind: 'instanceOf', type: 'Z', of: thrown!, tested: THROWABLE },
            is: '!=',
            to: 0,
          };
          // A void operand is computed, and takes no place among the arguments.
          const swallowed = fail && fallback && invoke('static', Runtime.same, [later(fail), boxed(fallback)]);
          return [
            { when: [failed], value: swallowed ?? (fail ? toObject(later(fail)) : zeroOf(OBJECT)) },
            { when: [], value: exit ? toObject(later(exit)) : zeroOf(OBJECT) },
          ];
        },
      );
      return invoke('static', Runtime.watch, [end, body, flag(fallback !== undefined), passesContext]);
    };
    return { scope: { ...scope, args: [continuation] }, layers: [], isPerCall: true, around };
  }

  /** `callHook` gives the call of the around hook, from its `Call`. */
  around(callHook: (call: Value) => Value, scope: Scope): (body: Value) => Value {
    const passesContext = this.checkRuntime(continuationOf(scope), scope);
    return (body) => {
      const hook = scope.builder.closure(scope.parameters, 1, ([call], captured) => {
        const value = substitute(callHook({ kind: 'token', type: CALL_TYPE }), (leaf) =>
          leaf.kind === 'parameter'
            ? fromObject(captured[leaf.index]!, leaf.type)
            : leaf.kind === 'token'
              ? cast(call!, CALL_TYPE)
              : leaf,
        );
        return [{ when: [], value: toObject(value) }];
      });
      return invoke('static', Runtime.aroundSuspending, [hook, body, passesContext]);
    };
  }

  /** Gives the runtime's `passesContext`. */
  private checkRuntime(continuation: Value, scope: Scope): Value {
    const { names, hierarchy } = this.context;
    if (!names.isMapped) return flag(false);
    const renaming = new HookRenaming([], this.context);
    this.linked ??= CONSTRUCTORS.findIndex((each) => renaming.links(each));
    if (this.linked < 0) throw lostToR8("R8 changed the constructors of Kotlin's continuations", CONSTRUCTORS[0]!);
    const own = typeOfClass(renaming.class(CONTINUATION_IMPL));
    if (
      scope.result !== 'kept' ||
      (continuation.type !== CONTINUATION && !hierarchy.isAssignable(own, continuation.type))
    )
      throw lostToR8('R8 changed its continuation or its result', scope.inner);
    return flag(this.linked === 1);
  }
}

export function continuationOf({ args, inner }: Scope): Value {
  const continuation = args.at(-1);
  if (continuation?.kind !== 'parameter') throw lostToR8('R8 removed its continuation', inner);
  return continuation;
}

/** What holds when the function's own continuation calls it to go on. Nothing if that never happens. */
export function resumptionOf(method: MethodInfo, scope: Scope): Condition[] | undefined {
  const continuation = continuationOf(scope);
  const label =
    continuation.kind === 'parameter' && !has(method, Access.abstract)
      ? labelOf(method, continuation.index)
      : undefined;
  if (!label) return undefined;
  const tested = typeOfClass(label.owner);
  return [
    { value: { kind: 'instanceOf', type: 'Z', of: continuation, tested }, is: '!=', to: 0 },
    {
      value: { kind: 'field', type: 'I', of: { kind: 'cast', type: tested, of: continuation }, field: label },
      is: '<',
      to: 0,
    },
  ];
}
