// What only a class itself can do, and not even reflection. A patchable class gets a private method for each.
import { frameworkField, isPlatformClass } from '../hierarchy/framework.js';
import type { Hierarchy } from '../hierarchy/hierarchy.js';
import { cached } from '../model/cached.js';
import {
  type CallSite,
  type ClassInfo,
  type FieldRef,
  has,
  type Invocation,
  keyOfSite,
  type MethodInfo,
  type Platform,
} from '../model/program.js';
import { Access, isInitializer } from '../model/types.js';
import { declarationOfField, siteOfAccess } from '../source/index.js';

export interface Surroundings {
  readonly hierarchy: Hierarchy;
  readonly platform: Platform;
}

/** One bridge serves `super.f()` whichever superclass the call names. Only an interface's name chooses the method. */
export function keyOfBridge(site: CallSite): string {
  const { target } = site;
  return keyOfSite({ ...site, target: { ...target, owner: target.onInterface ? target.owner : '' } });
}

/** The JDK lets nobody reflect on its protected members. */
export function needsBridge(site: CallSite, user: ClassInfo, { hierarchy, platform }: Surroundings): boolean {
  const { dispatch, target, access } = site;
  if (dispatch === 'super') return true;
  if (platform.format === 'dex' || isInitializer(target.name) || target.owner.startsWith('[')) return false;
  const above = hierarchy.ancestors(user.name);
  if (target.owner !== user.name && !above.has(target.owner) && !hierarchy.ancestors(target.owner).has(user.name))
    return false;
  if (!access) return isProtectedInJdk(site, hierarchy);
  return isProtectedFieldInJdk(access.field, hierarchy);
}

export function isProtectedFieldInJdk(field: FieldRef, hierarchy: Hierarchy): boolean {
  const declared = declarationOfField(field, { hierarchy });
  if (declared) return isPlatformClass(declared.owner.name) && has(declared.field, Access.protected);
  return [field.owner, ...hierarchy.ancestors(field.owner)].some(
    (each) => frameworkField(each, field.name) === Access.protected,
  );
}

function isProtectedInJdk(call: Invocation, hierarchy: Hierarchy): boolean {
  const found = declarerOf(call, hierarchy);
  return found !== undefined && isPlatformClass(found.from) && has(found.method, Access.protected);
}

/** The nearest class that declares the method, also among the platform's. */
export function declarerOf(
  { target }: Pick<Invocation, 'target'>,
  hierarchy: Hierarchy,
): { from: string; method: MethodInfo } | undefined {
  const start = hierarchy.outline(target.owner);
  for (const from of start ? [target.owner, ...hierarchy.superclasses(start)] : []) {
    const method = hierarchy
      .methodsOf(from)
      .find(({ name, descriptor }) => name === target.name && descriptor === target.descriptor);
    if (method) return { from, method };
  }
  return undefined;
}

/** Those that the methods have, and the `super` call that an override may have forgotten. Each with its method. */
export function bridgeSitesOf(
  owner: ClassInfo,
  methods: readonly MethodInfo[],
  context: Surroundings,
): [CallSite, MethodInfo][] {
  const { hierarchy, platform } = context;
  const sites = new Map<string, [CallSite, MethodInfo]>();
  const mayOverride =
    owner.superName !== undefined && owner.superName !== 'java/lang/Object' && !has(owner, Access.interface);
  for (const method of methods) {
    const { calls, fields } = method.code();
    const all = platform.format === 'class' ? [...calls, ...fields.map(siteOfAccess)] : calls;
    for (const site of all)
      if (!site.lambda && needsBridge(site, owner, context)) cached(sites, keyOfBridge(site), () => [site, method]);
    if (!mayOverride || has(method, Access.static | Access.private | Access.bridge) || isInitializer(method.name))
      continue;
    const site: CallSite = {
      at: -1,
      dispatch: 'super',
      target: { owner: owner.superName!, name: method.name, descriptor: method.descriptor },
    };
    const inherited = declarerOf(site, hierarchy)?.method;
    if (
      inherited &&
      has(inherited, Access.public | Access.protected) &&
      !has(inherited, Access.abstract | Access.static)
    )
      cached(sites, keyOfBridge(site), () => [site, method]);
  }
  return [...sites.values()];
}
