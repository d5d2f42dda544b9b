// `TABLE = load()` stays as it is, though `load` is fixed. A class that has started keeps what the released code gave it.
import { has } from '../model/program.js';
import { isInRanges } from '../model/statements.js';
import { Access } from '../model/types.js';
import type { Build, Class, Method } from './build.js';
import type { CodeChanges } from './code-changes.js';
import { initialiserOf } from './static-state.js';

/** The fixed methods that a static initialiser calls, itself or through the methods of its own class. */
export function fixedButRunAtStart(next: Build, { fixed, statics }: CodeChanges): Method[] {
  if (fixed.size === 0) return [];
  const calledBy = (owner: Class): Set<Method> => {
    const initialiser = owner.partner && initialiserOf(next, owner);
    const again = statics.get(owner)?.statements ?? [];
    const called = new Set(initialiser ? [initialiser] : []);
    // A Set's iterator also visits what is added on the way.
    for (const method of called) {
      if (method.owner !== owner) continue;
      for (const { target, at, lambda } of method.info.code().calls) {
        const callee = lambda || (method === initialiser && isInRanges(again, at)) ? undefined : next.resolve(target);
        if (callee?.kind === 'method') called.add(callee);
      }
    }
    return called;
  };
  // A constructor that only gains a field is warned of by that field, if need be.
  const matters = (method: Method): boolean =>
    fixed.has(method) && (method.info.name !== '<init>' || !gainsField(next, method) || usesNewStatic(next, method));
  return [...next.classes.values()].flatMap((owner) => [...calledBy(owner)].filter(matters));
}

function gainsField(next: Build, { owner }: Method): boolean {
  return next
    .membersOf(owner)
    .some(({ kind, partner, info }) => kind === 'field' && !partner && !has(info, Access.static));
}

function usesNewStatic(next: Build, { info }: Method): boolean {
  return info.code().fields.some(({ isStatic, field }) => {
    const found = isStatic ? next.resolve(field) : undefined;
    return found?.kind === 'field' && (found.isRenewed || !found.partner);
  });
}
