// Overrides that a fix adds or drops. No class can gain or lose a method, so the guard of a released one makes up for it:
//
//   + Circle.name()    Shape.name(), which a Circle runs today, asks first whether `this` is a Circle
//   - Circle.name()    the released Circle.name() calls what a Circle now inherits
import { has } from '../model/program.js';
import { Access } from '../model/types.js';
import type { Build, Method } from './build.js';

/** Whether released code, or code outside the build, can call this new method. */
export function overridesReleased(next: Build, method: Method): boolean {
  return next.overridden(method.owner, method.info).some((each) => each === true || each.partner !== undefined);
}

/** The released method, as the new build has it, that objects of the override's class run until the fix. */
export function inheritedBefore([old, next]: readonly [Build, Build], override: Method): Method | undefined {
  const released = next.overridden(override.owner, override.info).find((each) => each !== true && each.partner);
  if (!released || has(override.owner.info, Access.interface)) return undefined;
  const inherited = old.implementationIn(override.owner.partner!, (released as Method).partner!.info);
  return inherited?.info.hasCode && inherited.partner?.info.hasCode ? inherited.partner : undefined;
}

/** Their `super` calls would come back to the override through that guard, so the fix has to bring them. */
export function superCallersOf(next: Build, inherited: Method, override: Method): Method[] {
  const between = [...next.classes.values()].filter(
    (each) => each === override.owner || (next.isBelow(override.owner, each) && next.isBelow(each, inherited.owner)),
  );
  const callsIt = ({ info }: Method): boolean =>
    info.code().calls.some(({ dispatch, target }) => dispatch === 'super' && next.resolve(target) === inherited);
  return between
    .flatMap((each) => next.membersOf(each))
    .filter((each): each is Method => each.kind === 'method' && each.partner !== undefined && callsIt(each));
}
