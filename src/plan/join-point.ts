// A join point is a place that rules select, and an advice is what one rule wants there.

import { Lost, type Misfit } from '../emit/misfit.js';
import type { Remedy } from '../errors/diagnostic.js';
import type { Match, MatchedCall } from '../match/match.js';
import type { BoundRule } from './bound-rule.js';

/** What one rule wants at a join point. It ends as hooked, or with a reason why not. */
export interface Advice {
  readonly bound: BoundRule;
  readonly match: Match;
  skip: string | undefined;
  /** Those of the match's calls that are hooked. */
  hookedCalls?: readonly MatchedCall[];
  /** Set when the skip has to fail the run or warn. */
  trouble: (Remedy & { readonly severity: 'error' | 'warning' | 'loss' }) | undefined;
}

/** A method, a lambda or a new override, with the rules that select it, outermost first. */
export interface JoinPoint {
  readonly match: Match;
  readonly className: string;
  readonly display: string;
  readonly advices: Advice[];
  /** For advices that hook some of the method's calls: why not the others. */
  missedCalls: readonly Advice[] | undefined;
  id: number;
}

export const ALREADY_HOOKED = 'it is already hooked';

/** What cannot work is an error where the rule names the method, and a skip where a pattern found it. */
export function drop(advice: Advice, misfit: Misfit, named = advice.match.named): void {
  advice.skip = misfit.reason;
  if (misfit instanceof Lost) advice.trouble = { severity: 'loss', hint: misfit.hint, keepRules: misfit.keepRules };
  else if (named) advice.trouble = { severity: 'error', hint: misfit.hint };
}

/** For what the rule rightly asks, but the code rules out. */
export function giveUp(advices: readonly Advice[], reason: string): void {
  for (const advice of advices) {
    if (advice.skip) continue;
    advice.skip = reason;
    advice.trouble = { severity: 'warning' };
  }
}

export function isLive({ skip }: Advice): boolean {
  return skip === undefined;
}

/** The method whose code holds the point. */
export function hostOf({ match }: JoinPoint): Match['method'] {
  return match.lambda?.host ?? match.method;
}
