// Which methods can have the guard that leads to a hot fix. The run that adds guards and the run that makes a fix must agree.

import type { Redirect } from '../model/edit.js';
import type { Listing } from '../model/listing.js';
import { type ClassInfo, has, incomingTypes, type MethodInfo } from '../model/program.js';
import { Access, MAX_ARGUMENT_WORDS, signatureOf, wordsOfAll } from '../model/types.js';
import { isNullCheck, type Program } from '../source/index.js';
import { hasDefaultSerialVersion } from './serial-form.js';

/** What other rules did to a method, which a fix of it has to do too. */
export interface Woven {
  readonly guard: number | undefined;
  readonly redirects: readonly Redirect[];
}

/** What a released build says of its guards. */
export interface GuardNotes {
  readonly isPatchable: boolean;
  /** The classes that other rules changed, as they were: DEX or class files in Base64. */
  readonly plainCode: readonly string[];
  /** For each of those classes and its methods. */
  readonly woven: Readonly<Record<string, Readonly<Record<string, Woven>>>>;
}

export const NO_GUARDS: GuardNotes = { isPatchable: false, plainCode: [], woven: {} };

/** R8 may move that ahead of super(...). */
const BOXING = /^method java\/lang\/(?!String)\w+\.valueOf \([ZBSCIJFD]\)/;

/**
 * A fix runs a constructor's start once more, so that has to be free of effects. Gives how many references lead up to
 * and include `super(...)`, or nothing.
 */
export function repeatableStart({ references, straightFor }: Listing): number | undefined {
  const index = references.findIndex(
    (each) => each.kind === 'method' && !isNullCheck(each.member.name) && !BOXING.test(each.key),
  );
  const call = references[index];
  return call?.kind === 'method' && call.member.name === '<init>' && index < straightFor ? index + 1 : undefined;
}

/** Why a method cannot have a guard, if it cannot. */
export function guardObstacle(
  owner: ClassInfo,
  method: MethodInfo,
  { hierarchy }: Pick<Program, 'hierarchy'>,
): string | undefined {
  if (!method.hasCode) return has(method, Access.native) ? 'it is native' : 'it is abstract';
  if (method.name === '<clinit>') return 'a static initialiser has run before any fix';
  if (method.name === '<init>' && repeatableStart(method.listing()) === undefined)
    return 'it computes before super(...)';
  if (wordsOfAll(incomingTypes(owner.name, method)) >= MAX_ARGUMENT_WORDS) return 'it has too many parameters';
  return hierarchy.isAccessible(signatureOf(method.descriptor).returns, owner.name)
    ? undefined
    : 'its result is private to another package';
}

/** A fix can name only public classes. Opening one would change its default serialVersionUID. */
export function canOpen(owner: ClassInfo, context: Pick<Program, 'hierarchy' | 'names'>): boolean {
  // The stored form of a class that R8 has renamed differs from build to build anyway.
  return context.names.originalClass(owner.name) !== owner.name || !hasDefaultSerialVersion(owner, context);
}
