// A getter or a setter that R8 inlined leaves a frame, since its one instruction throws where the object is null:
//
//   13:14:java.util.List com.acme.shop.ShopState.getCart():17:17 -> e      iget-object v0, v0, ShopState.cart
//   13:14:void add(com.acme.shop.data.Product):39 -> e

import type { Declared } from '../hierarchy/hierarchy.js';
import type { CallSite, FieldAccess } from '../model/program.js';
import type { Position } from './mapping.js';
import type { Names } from './names.js';
import { parameterCount, type Written } from './written.js';

const GETTER = /^(?:get|is)[A-Z]|^component\d+$/;

/**
 * `accessor` only reads or writes the field that the method is named after. `unclear` does that and more, which
 * may be the caller's code, which stays in the frame if it has no line of its own, as Compose's calls have none.
 */
export type CopyShape = 'accessor' | 'unclear' | 'other';

export function shapeOfCopy(method: Written, holder: Declared, { first, last }: Position, names: Names): CopyShape {
  if (first < 0 || parameterCount(method) > 1) return 'other';
  const isInside = ({ at }: { at: number }): boolean => {
    const line = holder.method.lineAt(at);
    return first <= line && line <= last;
  };
  const { calls, fields } = holder.method.code();
  const steps = [...calls, ...fields].filter(isInside);
  if (!steps.some((step) => isAccess(step, method, names))) return 'other';
  return steps.length === 1 ? 'accessor' : 'unclear';
}

function isAccess(step: CallSite | FieldAccess, method: Written, names: Names): boolean {
  const isGetter = parameterCount(method) === 0;
  // Where R8 knows the value, only a check for null is left.
  if ('target' in step) return isGetter && GETTER.test(method.name) && step.target.name === 'getClass';
  const { field, writes } = step;
  const isNamesake = propertyOf(method.name) === propertyOf(names.originalFieldName(field));
  return writes !== isGetter && (isNamesake || method.name.startsWith('component'));
}

/** `count` for `getCount`, `isCount`, `mCount` and `_count`. */
function propertyOf(name: string): string {
  return name.replace(/^(?:get|set|is|m|s)(?=[A-Z])|^_/, '').toLowerCase();
}
