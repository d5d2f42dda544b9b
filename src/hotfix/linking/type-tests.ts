// `instanceof`, for a class that R8 has merged with others or dropped.
import type { Class, Method } from '../../compare/build.js';
import { Misfit } from '../../emit/misfit.js';
import { int } from '../../emit/values.js';
import type { Case, Condition, Redirect, Value } from '../../model/edit.js';
import { has } from '../../model/program.js';
import { Access, dotted, OBJECT, THROWABLE, typeOfClass } from '../../model/types.js';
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

/** Whether the fix may get objects of this type from the release that are in no class which `classesWithObjects` gives. */
export function hasStrayObjects({ world, homes, findings }: Linking, owner: Class): boolean {
  const { classes, program } = world.next;
  const below = [owner, ...program.hierarchy.descendants(owner.info.name).flatMap((name) => classes.get(name) ?? [])];
  return below.some((each) => {
    const mayArrive = [...findings.received].some((type) => type === each || world.next.isBelow(each, type));
    const home = mayArrive && each.partner ? homes.of(each.partner) : undefined;
    return home?.kind === 'own'
      ? home.hasStrays
      : home && findings.givenUp.has(each) && homes.hasObjects(each.partner!);
  });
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

/** `Cart.class` and `getClass()` stay as they are, and R8 has kept classes apart only for the released code. */
export function checkClassObjects(fix: Linking, method: Method): void {
  const { world, types, novelty, homes } = fix;
  if (!world.isOwnCode(method.owner)) return;
  const origins = world.origins.next;
  for (const site of origins.sitesOf(method).values()) {
    if (!fix.reachable.has(method, site.at)) continue;
    const named = origins
      .operandsAt(method, site)
      .flatMap((each) => (each?.kind === 'class' ? (types.classOf(each.type) ?? []) : []));
    const asks = site.target.name === 'getClass';
    if ((named.length === 0 && !asks) || !novelty.operandsAt(method, site).some(({ isNew }) => isNew)) continue;
    if (asks) fix.warn('mergedClass', method);
    for (const owner of named) {
      const home = types.homeOf(owner);
      const isWithoutValues =
        has(owner.info, Access.enum) &&
        home.kind === 'shared' &&
        !home.info.methods().some(({ name }) => name === 'values');
      if (isWithoutValues)
        throw new Misfit(`it looks up the constants of ${dotted(owner.original)}, whose values() R8 has removed`);
      if (home.kind !== 'own' && (home.kind !== 'shared' || homes.sharesItsClass(owner.partner!)))
        fix.warn('mergedClass', method);
    }
  }
}

/** Leads each test that would not be exact under the released names to a helper. */
export function redirectsOfTypeTests(fix: Linking, method: Method): Redirect[] {
  const { types, world, reachable } = fix;
  const { typeTests, creations, casts } = world.origins.next.traceOf(method);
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
      world.next.program.hierarchy.isAssignable(type, THROWABLE) &&
      count(named) >
        count([...creations.values(), ...[...casts!.values(), ...typeTests.values()].map((each) => each.type)]);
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
    if (all.length > MOST_CASES || all.some(isHopeless) || hasStrayObjects(fix, owner)) throw types.mergedAway(owner);
    const cases = ([object]: Value[]): Case[] => [
      ...all.map((each) => ({ when: testFor(fix, each, object!), value: int(1) })),
      { when: [], value: int(0) },
    ];
    return { at, helper: fix.helper(owner, 'is', [OBJECT], 'Z', cases), passesThis: false };
  });
}
