// type = hookable: each selected method first asks whether a hook is registered on it, and then runs their chain.

import { Misfit } from '../emit/misfit.js';
import { fromObject, Runtime, visitRuntimeCalls } from '../emit/runtime-calls.js';
import { int, invoke } from '../emit/values.js';
import { type Diagnostic, fault } from '../errors/diagnostic.js';
import { Matcher } from '../match/select.js';
import type { Value } from '../model/edit.js';
import { isInitializer, OBJECT } from '../model/types.js';
import { allArguments } from '../plan/arguments.js';
import { checkAround, checkResultIsKept } from '../plan/around.js';
import type { Feature } from '../plan/feature.js';
import type { Context, Scope, Step } from '../plan/scope.js';
import type { Rule } from '../rules/rule.js';
import { isSuspend } from '../source/index.js';
import { Hookables } from './hookable-methods.js';
import { ADAPTERS, LiveHooks } from './live-hooks.js';

const CHAIN: Value = { kind: 'result', type: OBJECT };

const NO_LIVE_HOOKS: Diagnostic = {
  code: 'no-live-hooks',
  message: 'no class has a hook method for the hookable methods',
  hint: 'Add one with --hooks. If R8 removed their annotations, add the rules of methodhook.pro.',
};

/** Throws if a hook does not fit. */
export function hookableFeature(context: Context, rules: readonly Rule[]): Feature {
  if (context.hierarchy.isInput(ADAPTERS))
    throw fault('already-hookable', 'an earlier run has made methods of this input hookable', {
      hint: 'Start from the plain build, and give all hookable rules to one run.',
    });
  const matchers = rules.flatMap(({ type, selector }) =>
    type?.name === 'hookable' ? new Matcher(selector, context) : [],
  );
  const hookables = new Hookables(context);
  for (const owner of context.hierarchy.input)
    for (const matcher of matchers) for (const match of matcher.matchesIn(owner)) hookables.add(owner, match);
  const liveHooks = new LiveHooks(context, hookables);
  return {
    signsOf: () => [Runtime.hooksOf],
    step: (scope) => chainAround(scope, hookables, context),
    touches: (owner) => liveHooks.touches(owner),
    amend: (edit) => liveHooks.amend(edit),
    woven: (edit) =>
      visitRuntimeCalls(edit, ({ target, args: [id] }) => {
        if (target === Runtime.hooksOf && id?.kind === 'number') hookables.woven.add(Number(id.number));
      }),
    finish: ({ hooks }) => ({
      classes: [liveHooks.adapters()],
      editsOfHooks: hooks
        .filter((each) => liveHooks.touches(each))
        .map((target) => liveHooks.amend({ target, methods: [], companions: [], stamps: [] })),
      runtime: [Runtime.hooker.owner, Runtime.runChain.owner, Runtime.nothing.owner],
      warnings: liveHooks.isEmpty ? [NO_LIVE_HOOKS] : [],
    }),
  };
}

function chainAround(scope: Scope, hookables: Hookables, context: Context): Pick<Step, 'around' | 'gate'> {
  if (isInitializer(scope.inner.name)) throw new Misfit('a constructor or a static initialiser cannot be hookable');
  checkResultIsKept(scope);
  checkAround(scope, context);
  // This throws where R8 has removed one.
  allArguments(scope);
  if (isSuspend(scope.inner)) throw new Misfit('a suspend function cannot be hookable', 'Give it an around hook.');
  const hookable = hookables.find(scope.method);
  if (!hookable || scope.inner.kind === 'lambda') throw new Misfit('a lambda has no name that a hook could give');
  return {
    gate: invoke('static', Runtime.hooksOf, [int(hookable.id)]),
    around: (call) => fromObject(invoke('static', Runtime.runChain, [CHAIN, call]), scope.returns),
  };
}
