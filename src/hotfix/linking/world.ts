// What is known before any code is linked, and what each attempt at linking finds out.
import type { Build, Class, Field, Method } from '../../compare/build.js';
import type { CodeChanges } from '../../compare/code-changes.js';
import type { Platform } from '../../model/program.js';
import type { Known } from '../../model/trace.js';
import type { Program, Remnants } from '../../source/index.js';
import type { Release } from '../release.js';
import type { Origins } from './origins.js';
import type { Purity } from './purity.js';
import type { Users } from './users.js';

export interface World {
  /** The two builds before R8. */
  readonly old: Build;
  readonly next: Build;
  readonly changes: CodeChanges;
  readonly origins: { readonly old: Origins; readonly next: Origins };
  readonly purity: { readonly old: Purity; readonly next: Purity };
  /** Of the old build. */
  readonly users: Users;
  /** What R8 made of the old build, with its mapping. */
  readonly released: Program;
  /** The same without the mapping. Each class and member is its own partner. */
  readonly plain: Build;
  readonly release: Release;
  readonly remnants: Remnants;
  readonly platform: Platform;
  /** It is in the packages of the changed classes, such as `com.acme.**`. */
  isOwnCode(owner: Class): boolean;
}

/** All are of the new build. They only grow, and the fix is linked again until they stay as they are. */
export class Findings {
  /** The methods that the fix has to replace, beside the changed ones. Each has the changed method that needs it. */
  readonly stale = new Map<Method, Method>();
  /** They may give other results than their released code. */
  readonly novel = new Set<Method>();
  /** The release does not have their code, so R8 has not seen what they pass on. */
  readonly unseen = new Set<Method>();
  /** The parameters that may get values which R8 has not seen there. */
  readonly newInputs = new Map<Method, Set<number>>();
  /** Those of them that may get objects of the fix's own classes. */
  readonly ownInputs = new Map<Method, Set<number>>();
  /** The classes that the fix declares, and those of them that it makes objects of. */
  readonly declared = new Set<Class>();
  readonly created = new Set<Class>();
  /** The lambdas of which the fix has its own class, though the release has one. */
  readonly givenUp = new Set<Class>();
  /** The types of the values that come from the release, or from a cast of any object. */
  readonly received = new Set<Class>();
  /** The fields whose values the fix keeps itself. */
  readonly moved = new Set<Field>();
  /** The fields that may hold values which R8 has not seen there. */
  readonly widened = new Set<Field>();
  /** For each parameter of a copy, what all calls agree in: a constant, or the type of an object. */
  readonly passed = new Map<Method, Known[]>();
  /** The same for the types alone, of values that may be null too. */
  readonly bounds = new Map<Method, Known[]>();
  /** How often one of those has been given up. */
  losses = 0;

  count(): number {
    const inputs = [...this.newInputs.values(), ...this.ownInputs.values()];
    const { stale, novel, unseen, declared, created, givenUp, received, moved, widened } = this;
    const all = [stale, novel, unseen, declared, created, givenUp, received, moved, widened, ...inputs];
    return all.reduce((sum, { size }) => sum + size, this.losses);
  }
}
