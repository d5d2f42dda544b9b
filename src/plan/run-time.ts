// What patchable and hookable rules have to know of the whole program before its first class is woven.
import { fault } from '../errors/diagnostic.js';
import { Matcher } from '../match/select.js';
import { packageOf } from '../model/types.js';
import type { BuiltIn, Rule } from '../rules/rule.js';
import { Guards } from './guards.js';
import { Hookables } from './hookable.js';
import { ADAPTERS, LiveHooks } from './live-hooks.js';
import type { Context } from './scope.js';

function matchersOf(kind: BuiltIn, rules: readonly Rule[], context: Context): Matcher[] {
  return rules.filter(({ builtIn }) => builtIn === kind).map(({ selector }) => new Matcher(selector, context));
}

export function guardsFor(rules: readonly Rule[], context: Context): Guards | undefined {
  const matchers = matchersOf('patchable', rules, context);
  if (matchers.length === 0) return undefined;
  const packages = new Set<string>();
  for (const owner of context.hierarchy.input)
    if (!packages.has(packageOf(owner.name)) && matchers.some((each) => each.matchesIn(owner).length > 0))
      packages.add(packageOf(owner.name));
  return new Guards(context, packages);
}

export function liveHooksFor(rules: readonly Rule[], context: Context): LiveHooks | undefined {
  const matchers = matchersOf('hookable', rules, context);
  if (matchers.length === 0) return undefined;
  if (context.hierarchy.isInput(ADAPTERS))
    throw fault('already-hookable', 'an earlier run has made methods of this input hookable', {
      hint: 'Start from the plain build, and give all hookable rules to one run.',
    });
  const hookables = new Hookables(context);
  for (const owner of context.hierarchy.input)
    for (const matcher of matchers) for (const match of matcher.matchesIn(owner)) hookables.add(owner, match);
  return new LiveHooks(context, hookables);
}
