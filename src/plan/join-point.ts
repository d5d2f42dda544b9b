import type { Match } from '../match/select.js';
import type { BoundRule } from './bound-rule.js';
import type { Misfit } from './values.js';

/** One rule's claim on a method. It ends as hooked, or with a reason why not. */
export interface Claim {
  readonly bound: BoundRule;
  readonly match: Match;
  skip: string | undefined;
  /** Set when the skip has to fail the run or warn. */
  trouble: { readonly severity: 'error' | 'warning'; readonly hint?: string | undefined } | undefined;
}

/** A method, a lambda or a new override, with the rules that select it, outermost first. */
export interface Subject {
  readonly match: Match;
  readonly className: string;
  readonly display: string;
  readonly claims: Claim[];
  /** For claims that hook some of the method's calls: why not the others. */
  missedCalls: readonly Claim[] | undefined;
  id: number;
}

export const ALREADY_HOOKED = 'it is already hooked';

/** What cannot work is an error where the rule names the method, and a skip where a pattern found it. */
export function drop(claim: Claim, { reason, hint }: Misfit, named = claim.match.named): void {
  claim.skip = reason;
  if (named) claim.trouble = { severity: 'error', hint };
}

/** For what the rule rightly asks, but the code rules out. */
export function giveUp(claims: readonly Claim[], reason: string): void {
  for (const claim of claims) {
    if (claim.skip) continue;
    claim.skip = reason;
    claim.trouble = { severity: 'warning' };
  }
}

export function isLive({ skip }: Claim): boolean {
  return skip === undefined;
}

/** The method whose code holds the subject. */
export function hostOf({ match }: Subject): Match['method'] {
  return match.lambda?.host ?? match.method;
}
