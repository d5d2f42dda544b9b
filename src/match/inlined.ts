// Methods that a rule selects by their names, but whose code R8 copied into callers, where no hook can find it.
import type { SourceMethod } from '../source/mapping-file.js';
import type { Matcher, Program } from './select.js';

export interface Inlined extends SourceMethod {
  /** The method is still there too, so only some of its calls are missed. */
  readonly survives: boolean;
}

export function inlinedTargets(matcher: Matcher, { hierarchy, names }: Program): Inlined[] {
  const { mapping } = names;
  const { methods, annotatedWith, usesStrings, superClass, interfaces } = matcher.selector;
  // The mapping has only names, so it cannot answer for a selector that looks at annotations or code.
  if (!mapping || !methods || annotatedWith || usesStrings) return [];
  const literals = methods.every(({ name }) => name.isExact) ? methods.map(({ name }) => `${name.text}(`) : undefined;
  const found = new Map<string, Inlined | undefined>();
  for (const residual of mapping.blocks.keys()) {
    if (literals && !literals.some((text) => mapping.mentions(residual, text))) continue;
    for (const method of mapping.members(residual).inlined) {
      const key = `${method.owner}.${method.name}${method.descriptor}`;
      if (found.has(key) || !matcher.admitsName(method.owner) || !matcher.admitsSignature(method)) continue;
      const [owner] = hierarchy.versionsOf(names.residualClass(method.owner));
      const survives = owner?.methods().some((each) => {
        const original = names.originalMethod(owner, each);
        return original.name === method.name && original.descriptor === method.descriptor;
      });
      const descends = owner ? matcher.admitsParents(owner) : !superClass && !interfaces;
      found.set(key, descends ? { ...method, survives: survives ?? false } : undefined);
    }
  }
  return [...found.values()].filter((each) => each !== undefined);
}

export function inlinedReason({ survives }: Inlined): string {
  return survives ? 'R8 inlined some of its calls' : 'R8 inlined it';
}
