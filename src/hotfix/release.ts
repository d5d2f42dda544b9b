// What the released artifact offers a fix. For a plain build it is what a rule on all its methods would offer.
import type { Build, Class, Method } from '../compare/build.js';
import type { Notes } from '../compare/released.js';
import { bridgeSitesOf, keyOfBridge } from '../emit/bridges.js';
import { canOpen, guardObstacle } from '../emit/guards.js';
import { cached } from '../model/cached.js';
import { openedAccess, type Redirect } from '../model/edit.js';
import { type CallSite, type ClassInfo, has, keyOfMethod, type MethodRef, type Platform } from '../model/program.js';
import { Access } from '../model/types.js';
import { HELPER_PREFIX, sitesIn } from '../source/index.js';

export interface Release {
  guardOf(method: Method): number | undefined;
  isPublic(owner: Class): boolean;
  accessOf(method: Method): number;
  /** `site` has the names of the released build. */
  bridgeFor(owner: Class, site: CallSite): MethodRef | undefined;
  /** The helpers to which other rules have led the sites of this method. */
  redirectsOf(method: Method): readonly Redirect[];
  /** Also the classes that the run added. */
  hasClass(name: string): boolean;
}

export function patchableRelease(classes: readonly ClassInfo[], { woven }: Notes): Release {
  const byName = new Map(classes.map((each) => [each.name, each]));
  const notesOn = ({ owner, info }: Method) =>
    (Object.hasOwn(woven, owner.info.name) ? woven[owner.info.name] : undefined)?.[keyOfMethod(info)];
  const bridges = new Map<Class, Map<string, MethodRef>>();
  const bridgesOf = (owner: ClassInfo): Map<string, MethodRef> =>
    new Map(
      owner.methods().flatMap((method) => {
        const [site] = method.name.startsWith(`${HELPER_PREFIX}bridge`) ? sitesIn(method) : [];
        return site
          ? [[keyOfBridge(site), { owner: owner.name, name: method.name, descriptor: method.descriptor }]]
          : [];
      }),
    );
  return {
    guardOf: (method) => notesOn(method)?.guard ?? method.info.listing().guard,
    isPublic: ({ info }) => has(byName.get(info.name)!, Access.public),
    accessOf: ({ owner, info }) =>
      (
        byName
          .get(owner.info.name)!
          .methods()
          .find((each) => keyOfMethod(each) === keyOfMethod(info)) ?? info
      ).access,
    bridgeFor: (owner, site) =>
      cached(bridges, owner, () => bridgesOf(byName.get(owner.info.name)!)).get(keyOfBridge(site)),
    redirectsOf: (method) => notesOn(method)?.redirects ?? [],
    hasClass: (name) => byName.has(name),
  };
}

export function assumedRelease({ program, classes }: Build, platform: Platform): Release {
  return {
    guardOf: ({ owner, info }) => (guardObstacle(owner.info, info, program) ? undefined : 0),
    isPublic: ({ info }) => has(info, Access.public) || canOpen(info, program),
    accessOf: ({ owner, info }) => (canOpen(owner.info, program) ? openedAccess(info) : info.access),
    bridgeFor({ info }, site) {
      const guarded = info.methods().filter((each) => !guardObstacle(info, each, program));
      const has = bridgeSitesOf(info, guarded, { ...program, platform }).some(
        ([each]) => keyOfBridge(each) === keyOfBridge(site),
      );
      return has ? site.target : undefined;
    },
    redirectsOf: () => [],
    hasClass: (name) => classes.has(name),
  };
}
