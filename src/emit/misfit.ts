// Why some code cannot be written for one method. The caller catches these, and decides how loud to be.
import { keepRule, type SourceMethod } from '../source/index.js';

/** A rule cannot be applied to one method. */
export class Misfit {
  readonly reason: string;
  readonly hint: string | undefined;
  readonly keepRules: string[] | undefined;

  constructor(reason: string, hint?: string, keepRules?: string[]) {
    this.reason = reason;
    this.hint = hint;
    this.keepRules = keepRules;
  }

  /** The same, with its place before the reason. */
  at(place: string): Misfit {
    return new (this.constructor as typeof Misfit)(`${place}: ${this.reason}`, this.hint, this.keepRules);
  }
}

/** The rule fits the source, but a compiler has left too little of it. That is always a warning. */
export class Lost extends Misfit {}

/** A keep rule for `method` brings it back. */
export function lostToR8(reason: string, method: SourceMethod): Lost {
  return new Lost(reason, undefined, [keepRule(method)]);
}
