// `instanceof`, for a class that R8 has merged with others or dropped.
import type { Class, Method } from '../../compare/build.js';
import { int } from '../../emit/values.js';
import type { Case, Condition, Redirect, Value } from '../../model/edit.js';
import { OBJECT, THROWABLE, typeOfClass } from '../../model/types.js';
import type { Linking } from './linking.js';

/** More classes than this are not asked for one by one. */
export const MOST_CASES = 60;

/** Whether an object is of this class, or of one below it. */
export function testFor({ types, releasedCode }: Linking, owner: Class, object: Value): Condition[] {
  const tested = typeOfClass(owner.info.name);
  const home = types.homeOf(owner);
  if (home.kind === 'lost') throw types.mergedAway(owner);
  types.use(tested, true);
  const isOfClass: Condition = { value: { kind: 'instanceOf', type: 'Z', of: object, tested }, is: '!=', to: 0 };
  if (home.kind !== 'shared' || home.id === undefined) return [isOfClass];
  return [isOfClass, { value: releasedCode.idOf(home.info, object), is: '==', to: home.id }];
}

/** The classes at or below this one of which the release or the fix makes objects. */
export function classesWithObjects({ world, homes, types, findings }: Linking, owner: Class): Class[] {
  const { classes, program } = world.next;
  const below = [owner, ...program.hierarchy.descendants(owner.info.name).flatMap((name) => classes.get(name) ?? [])];
  return [
    ...[...findings.created].filter((each) => each === owner || world.next.isBelow(each, owner)),
    ...below.filter((each) => each.partner && types.homeOf(each).kind !== 'own' && homes.hasObjects(each.partner)),
  ];
}

/** Leads each test that would not be exact under the released names to a helper. */
export function redirectsOfTypeTests(fix: Linking, method: Method): Redirect[] {
  const { types, world, reachable } = fix;
  const { typeTests, creations } = world.origins.next.traceOf(method);
  const isBlurred = (owner: Class | undefined): owner is Class => {
    const home = owner && types.homeOf(owner);
    return home?.kind === 'shared'
      ? fix.homes.sharesItsClass(owner!.partner!)
      : home !== undefined && home.kind !== 'own';
  };
  const named = method.info.code().types;
  for (const type of new Set(named)) {
    const [owner, count] = [
      types.classOf(type),
      (list: readonly string[]): number => list.filter((each) => each === type).length,
    ];
    const isCaught =
      world.next.program.hierarchy.isAssignable(type, THROWABLE) && count(named) > count([...creations.values()]);
    if (isCaught && isBlurred(owner) && types.homeOf(owner).kind !== 'erased') throw types.mergedAway(owner);
  }
  return [...typeTests].flatMap(([at, { type }]) => {
    const owner = types.classOf(type);
    if (!isBlurred(owner) || !reachable.has(method, at)) return [];
    const all = classesWithObjects(fix, owner);
    const isHopeless = (each: Class): boolean => {
      const home = types.homeOf(each);
      return home.kind === 'shared' && home.id === undefined && fix.homes.sharesItsClass(each.partner!);
    };
    const home = types.homeOf(owner);
    if (
      home.kind === 'erased' &&
      home.below.length === 1 &&
      !types.hasOwnBelow(owner, fix.findings.declared) &&
      !world.isOwnCode(owner)
    )
      return [];
    if (all.length > MOST_CASES || all.some(isHopeless)) throw types.mergedAway(owner);
    const cases = ([object]: Value[]): Case[] => [
      ...all.map((each) => ({ when: testFor(fix, each, object!), value: int(1) })),
      { when: [], value: int(0) },
    ];
    return { at, helper: fix.helper(owner, 'is', [OBJECT], 'Z', cases), passesThis: false };
  });
}
