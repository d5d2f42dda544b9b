// The ways from the guards of the release into the fix.
import { arePartners, isSameCode, type Method } from '../../compare/build.js';
import { repeatableStart } from '../../emit/guards.js';
import { fromObject } from '../../emit/runtime-calls.js';
import { constantFrom, invoke, zeroOf } from '../../emit/values.js';
import { append } from '../../model/cached.js';
import type { Case, Value } from '../../model/edit.js';
import { has, incomingTypes, keyOfSite } from '../../model/program.js';
import { Access, signatureOf } from '../../model/types.js';
import type { RouteSite } from '../parts.js';
import type { Way } from '../reach.js';
import { chainingCallOf } from './constructors.js';
import type { Linking } from './linking.js';
import { dropsResult, type Residual } from './residuals.js';

export interface Entry {
  readonly method: Method;
  readonly residual: Residual;
  readonly guard: number;
  /** Where the released method serves other classes too. */
  readonly id: number | undefined;
  /** For each parameter before R8: its position in the release, or the constant that R8 has put in its place. */
  readonly operands: readonly (number | Value)[];
  /** For a constructor: the released one has called that of the superclass. */
  readonly isPastSuper: boolean;
}

/** Nothing where the released method has no guard, or does not get all that the new code needs. */
export function entryFor(fix: Linking, method: Method, residual: Residual): Entry | undefined {
  const { remnant, sources } = residual;
  const guard = fix.guardOf(remnant);
  const home = fix.types.homeOf(method.owner);
  const isStatic = has(remnant.method, Access.static);
  if (guard === undefined || remnant.id === 'other') return undefined;
  if (!isStatic && (home.kind === 'own' || home.kind === 'lost')) return undefined;
  const operands = incomingTypes(method.owner.info.name, method.info).map((type, index) => {
    const positions = sources.flatMap((each, position) => (each.includes(index) ? position : []));
    const [only] = positions;
    if (positions.length === 1 && sources[only!]!.length === 1)
      return fix.types.canConvert(type, residual.types[only!]!) ? only : undefined;
    return constantFrom(fix.residuals.constantOfParameter(method.partner!, index), type);
  });
  const returns = [method.info, remnant.method].map(({ descriptor }) => signatureOf(descriptor).returns);
  if (operands.includes(undefined) || !(returns[1] === 'V' || fix.types.canConvert(returns[0]!, returns[1]!)))
    return undefined;
  const isPastSuper = method.info.name === '<init>' && isPastSuperIn(fix, method, residual);
  if (isPastSuper === undefined) return undefined;
  const classId =
    home.kind === 'shared' && method.overrides && !has(method.owner.info, Access.abstract) ? home.id : undefined;
  return { method, residual, guard, id: remnant.id ?? classId, operands: operands as Entry['operands'], isPastSuper };
}

/** Nothing where the released constructor has run other code before its guard than the new one would. */
function isPastSuperIn(fix: Linking, method: Method, { remnant }: Residual): boolean | undefined {
  const { world, residuals } = fix;
  const before = method.partner!;
  const isMadeByCode = world.users.of(before).length > 0 && fix.constructors.canMakeEmpty(method.owner);
  // On a JVM, the fix needs the released constructor as it is, to make an object for the new one.
  if (isMadeByCode && world.platform.format === 'class') return undefined;
  const called = chainingCallOf(remnant.method)?.target;
  if (called?.owner === 'java/lang/Object' && fix.constructors.canAllocate(method.owner)) return false;
  const listings = [before.info.listing(), method.info.listing()] as const;
  const start = repeatableStart(listings[1]);
  if (start === undefined || !isSameCode([world.old, world.next], listings, arePartners, start)) return undefined;
  const written = chainingCallOf(before.info)!;
  const parent = world.old.resolve(written.target) as Method | undefined;
  const isKept = parent
    ? residuals.stillCalls(before, parent) ||
      (!parent.info.code().fields.length && parent.info.code().calls.length === 1)
    : called !== undefined && keyOfSite({ ...written, target: called }) === keyOfSite(written);
  return isKept ? true : undefined;
}

/** By the number of each guard, where it leads. */
export function routesFor(fix: Linking, entries: readonly Entry[]): Map<number, RouteSite> {
  const byGuard = new Map<number, Entry[]>();
  for (const entry of entries) append(byGuard, entry.guard, entry);
  const routes = new Map<number, RouteSite>();
  for (const [guard, group] of byGuard) {
    const ways = new Map<Entry, Way>();
    for (const entry of group) fix.attempt(entry.method, () => ways.set(entry, wayInto(fix, entry)));
    fix.attempt(group[0]!.method, () => {
      if (ways.size < group.length) return;
      const { types } = group[0]!.residual;
      const way = group[0]!.id === undefined ? ways.get(group[0]!)! : byId(fix, ways);
      for (const type of types) fix.types.checkPublic(type);
      routes.set(
        guard,
        fix.parts.route((argument) => way(types.map((type, index) => fromObject(argument(index), type)))),
      );
    });
  }
  return routes;
}

/** The way has the names of the release. */
function wayInto(fix: Linking, { method, residual, operands, isPastSuper }: Entry): Way {
  const { types } = fix;
  const before = incomingTypes(method.owner.info.name, method.info);
  const returns = signatureOf(residual.remnant.method.descriptor).returns;
  const copy = isPastSuper ? fix.copyPastSuper(method) : fix.copy(method);
  const helper = fix.helper(
    method.owner,
    method.original,
    residual.types.map(types.released),
    types.released(returns),
    (given) => {
      const args = operands.map((each, index) =>
        typeof each === 'number' ? types.fromReleased(given[each]!, before[index]!) : each,
      );
      const result = copy(args);
      return returns === 'V' || dropsResult(method, residual) ? result : types.toReleased(result, returns);
    },
  );
  return (args) => invoke('static', types.method(helper), args);
}

/** The objects of the other merged classes run a copy of the released method. */
function byId(fix: Linking, ways: ReadonlyMap<Entry, Way>): Way {
  const [{ residual }] = [...ways.keys()] as [Entry];
  const { remnant, types } = residual;
  const { returns } = signatureOf(remnant.method.descriptor);
  const otherwise = fix.releasedCode.copyOf(remnant);
  return fix.releasedCode.helper(types, returns, (args): Case[] => {
    const value = fix.releasedCode.idOf(remnant.owner, args[0] ?? zeroOf('V'));
    const cases = [...ways].map(([{ id }, way]): Case => ({ when: [{ value, is: '==', to: id! }], value: way(args) }));
    return [...cases, { when: [], value: otherwise(args) }];
  });
}
