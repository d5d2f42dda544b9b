// createIfMissing: the overrides that a selected class needs, so that a method which it only inherits can be hooked.

import { overridableMethods } from '../hierarchy/lifecycle.js';
import { type ClassInfo, has, keyOfMethod, type MethodInfo } from '../model/program.js';
import { Access, isInitializer, packageOf } from '../model/types.js';
import { isGeneratedMethod } from '../source/methodhook.js';
import type { OriginalMethod } from '../source/names.js';
import { type Match, type Matcher, type Program, standIn } from './select.js';

interface Inherited {
  readonly from: string;
  readonly method: MethodInfo;
  readonly original: OriginalMethod;
}

export function missingOverrides(matcher: Matcher, owner: ClassInfo, program: Program): Match[] {
  const { hierarchy, names } = program;
  if (!matcher.selector.createIfMissing || has(owner, Access.interface) || !matcher.admitsClass(owner)) return [];
  const superclasses = hierarchy.superclasses(owner);
  const isSelected = (name: string): boolean => hierarchy.isInput(name) && matcher.admitsClass(hierarchy.find(name)!);
  const seen = new Set(owner.methods().map(keyOfMethod));
  const matches: Match[] = [];
  const interfaces = [...hierarchy.ancestorsOf(owner)].filter((name) => !superclasses.includes(name));
  for (const { from, method, original } of [...superclasses, ...interfaces].flatMap((name) =>
    inheritedFrom(name, program),
  )) {
    const isSuperclass = superclasses.includes(from);
    if (
      seen.has(keyOfMethod(method)) ||
      matcher.admitsSignature(original) !== 'named' ||
      (!isSuperclass && !method.hasCode)
    )
      continue;
    seen.add(keyOfMethod(method));
    const inherits = (name: string): boolean => name === from || hierarchy.ancestors(name).has(from);
    // Once for each chain: a selected class above has the method, or gets it.
    if (isSelected(from) || superclasses.some((name) => inherits(name) && isSelected(name))) continue;
    if (has(method, Access.abstract | Access.bridge) || !matcher.admitsAccess(method)) continue;
    const parent = [owner.superName!, ...owner.interfaces].find(inherits)!;
    // Synthetic, so that a compiler does not hold subclasses to its visibility.
    const access = (method.access & (Access.public | Access.protected | Access.varargs)) | Access.synthetic;
    const hidden = !has(method, Access.public | Access.protected) && packageOf(from) !== packageOf(owner.name);
    matches.push({
      method: standIn(method.name, method.descriptor, access, method),
      original: { ...original, owner: names.originalClass(owner.name) },
      named: true,
      overrides: { parent, onInterface: parent !== owner.superName },
      skip: has(method, Access.final)
        ? 'the inherited method is final'
        : hidden
          ? 'the inherited method is private to its package'
          : undefined,
    });
  }
  return matches;
}

function inheritedFrom(from: string, { hierarchy, names }: Program): Inherited[] {
  const known = hierarchy.find(from);
  if (!known) {
    // A framework class on the way may have made the method public, and an override must not be less visible.
    return overridableMethods(from).map((each) => ({
      from,
      method: standIn(each.name, each.descriptor, Access.public),
      original: { ...each, owner: from, reshaped: false },
    }));
  }
  return known
    .methods()
    .filter(
      (method) =>
        !has(method, Access.private | Access.static) && !isInitializer(method.name) && !isGeneratedMethod(method),
    )
    .map((method) => ({ from, method, original: names.originalMethod(known, method) }));
}
