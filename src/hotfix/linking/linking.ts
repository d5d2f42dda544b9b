// What the parts of the linker ask of it.
import type { Class, Entity, Method } from '../../compare/build.js';
import type { Caveat } from '../../compare/caveats.js';
import type { Declared } from '../../hierarchy/hierarchy.js';
import type { Case, MethodEdit, Redirect, Value } from '../../model/edit.js';
import type { CallSite, MethodRef } from '../../model/program.js';
import type { Holder } from '../holders.js';
import type { FixParts } from '../parts.js';
import type { Way } from '../reach.js';
import type { Calls } from './calls.js';
import type { Constructors } from './constructors.js';
import type { Homes } from './homes.js';
import type { Novelty } from './novelty.js';
import type { Reachable } from './reachable.js';
import type { ReleasedCode } from './released-code.js';
import type { Residuals } from './residuals.js';
import type { Shells } from './shells.js';
import type { Staleness } from './staleness.js';
import type { Statics } from './statics.js';
import type { Types } from './types.js';
import type { Usage } from './users.js';
import type { Findings, World } from './world.js';

/** What becomes of a constructor's `super(…)`: it runs a copy of that constructor, or nothing, or stays, or goes elsewhere. */
export type Chaining = 'copied' | 'skipped' | 'kept' | Redirect;

export interface Linking {
  readonly world: World;
  readonly findings: Findings;
  readonly homes: Homes;
  readonly residuals: Residuals;
  readonly types: Types;
  readonly novelty: Novelty;
  readonly reachable: Reachable;
  readonly staleness: Staleness;
  readonly calls: Calls;
  readonly constructors: Constructors;
  readonly statics: Statics;
  readonly shells: Shells;
  readonly releasedCode: ReleasedCode;
  readonly parts: FixParts;
  /** Runs a static copy of the method, whatever the receiver's class is. Without a site, it may get any values. */
  copy(method: Method, from?: Usage): Way;
  /** The same for a constructor, without its call of `super(…)`. */
  copyPastSuper(method: Method): Way;
  /** The same with this in the place of that call, and a `self` in the place of `this`. */
  copyWith(method: Method, from: Usage, chaining: Redirect, self: string): Way;
  /** Its code, with each site led to what it means in the fix. */
  bodyOf(method: Method, chaining: Chaining): MethodEdit['body'];
  /** Does what the site does, from a helper. */
  performing(user: Method, site: CallSite): Way;
  holderOf(owner: Class): Holder;
  helper(
    owner: Class,
    label: string,
    types: readonly string[],
    returns: string,
    content: (operands: Value[]) => Value | readonly Case[],
  ): MethodRef;
  /** Computes the void values first, and then gives the last one. */
  inTurn(owner: Class, steps: readonly Value[], last: Value): Value;
  guardOf(method: Declared): number | undefined;
  /** Makes the release's code of a method stale, in the next attempt. */
  replace(method: Method | undefined): void;
  /** Runs the job later. A `Misfit` that it throws becomes an obstacle for the changed method that needs this one. */
  attempt(place: Method | Class, job: () => void): void;
  refuse(cause: Entity, reason: string): void;
  warn(kind: Caveat['kind'], entity: Entity): void;
  warnOfEarlierFix(entity: Entity): void;
}
