// What the parts of the carrier ask of it.
import type { Build, Class, Entity, Method } from '../compare/build.js';
import type { Caveat } from '../compare/caveats.js';
import type { CodeChanges } from '../compare/code-changes.js';
import type { Redirect, Value } from '../model/edit.js';
import type { CallSite } from '../model/program.js';
import type { Holder } from './holders.js';
import type { User, Way } from './reach.js';

export interface Carrying {
  readonly next: Build;
  readonly changes: CodeChanges;
  holderOf(owner: Class): Holder;
  /** Runs the job later. A `Misfit` that it throws becomes an obstacle at this place. */
  attempt(place: Class | Method, job: () => void): void;
  redirectsIn(method: Method, user: User): Redirect[];
  /** Does what the site does, from a helper. */
  performing(site: CallSite, user: User): Way;
  /** Runs this very code, in a copy, whatever the receiver's class is. */
  wayToCopy(method: Method): Way;
  /** A void value that starts the static initialiser of a released class. */
  starting(owner: Class): Value;
  /** `isNamed` where an instruction names the type, so that it has to be accessible. */
  useType(descriptor: string, isNamed: boolean): void;
  warn(kind: Caveat['kind'], entity: Entity): void;
  warnOfEarlierFix(entity: Entity): void;
}
