// The sites whose member is of the platform, or of a library that both builds leave out.
import type { Method } from '../../compare/build.js';
import { declarerOf, needsBridge } from '../../emit/bridges.js';
import { Misfit } from '../../emit/misfit.js';
import { isCreation, perform } from '../../emit/sites.js';
import { frameworkField } from '../../hierarchy/framework.js';
import { type CallSite, has, keyOfMethod } from '../../model/program.js';
import { Access } from '../../model/types.js';
import type { Way } from '../reach.js';
import { reflectiveWay } from '../reflective-calls.js';
import type { Linking } from './linking.js';

/** Nothing where the instruction works as it is. */
export function wayOutside(fix: Linking, user: Method, written: CallSite): Way | undefined {
  const { world, parts, types, releasedCode } = fix;
  const { hierarchy } = world.next.program;
  const reflective = reflectiveWay(written, () => parts.classNamed(types.class(user.owner.info.name)));
  if (reflective && types.homeOf(user.owner).kind === 'shared') return reflective;
  const site = onPlatformClass(fix, written);
  // kotlinc calls `clone` on an array as that of Object. The verifier allows that for an array, also in another class.
  if (site.target.name === 'clone' && user.info.name === 'values' && has(user.owner.info, Access.enum))
    return undefined;
  if (site.dispatch === 'super' || needsBridge(written, user.owner.info, { hierarchy, platform: world.platform }))
    return throughClass(fix, user, written, site);
  const { access, target } = site;
  const isProtected = access
    ? frameworkField(target.owner, target.name) === Access.protected
    : !isCreation(site) && has(declarerOf(site, hierarchy)?.method ?? { access: 0 }, Access.protected);
  if (isProtected && !target.owner.startsWith('[')) return releasedCode.reflecting(site, access?.field ?? target);
  return site === written ? undefined : (operands) => perform(site, operands);
}

/** `list.size()` on a class of the app names that class, which the release may not have. */
function onPlatformClass({ world }: Linking, site: CallSite): CallSite {
  const { classes, program } = world.next;
  const { target, access } = site;
  const start = classes.get(target.owner);
  if (!start) return site;
  const { hierarchy } = program;
  const outside = [...hierarchy.superclasses(start.info), ...hierarchy.ancestors(target.owner)].filter(
    (name) => !classes.has(name),
  );
  const declares = (name: string): boolean =>
    access
      ? frameworkField(name, target.name) !== undefined
      : hierarchy.methodsOf(name).some((each) => keyOfMethod(each) === keyOfMethod(target));
  const owner = outside.find(declares) ?? outside[0]!;
  const onInterface = has(hierarchy.outline(owner) ?? { access: 0 }, Access.interface);
  const isVirtual = !access && (site.dispatch === 'virtual' || site.dispatch === 'interface');
  return {
    ...site,
    dispatch: isVirtual ? (onInterface ? 'interface' : 'virtual') : site.dispatch,
    target: { ...target, owner, onInterface },
    access: access && { ...access, field: { ...access.field, owner } },
  };
}

/** Only the class itself can make the call: the released one by its bridge, and one of the fix by a method for that. */
function throughClass(fix: Linking, { owner }: Method, written: CallSite, site: CallSite): Way {
  const { world, types, releasedCode, shells } = fix;
  const home = types.homeOf(owner);
  if (home.kind === 'own') return shells.bridgeFor(owner, site);
  const holders =
    home.kind === 'shared' ? [home.info] : home.kind === 'erased' && home.below.length === 1 ? home.below : [];
  const bridge = holders.map(({ name }) => world.release.bridgeFor(world.plain.classes.get(name)!, site))[0];
  if (bridge) return releasedCode.reflecting({ ...written, dispatch: 'static' }, bridge);
  const what = site.dispatch === 'super' ? `super.${site.target.name}` : `the protected ${site.target.name}`;
  throw new Misfit(`it uses ${what}, which the released class has no way to`);
}
