// Tells the objects of classes apart that R8 has merged into one.

import type { Condition, Value } from '../model/edit.js';
import type { Branch } from '../source/index.js';

/** What holds where `self` was of the class that this branch is for, such as `this.$r8$classId == 2`. */
export function conditionsOf({ classId, id }: Branch, self: Value): Condition[] {
  const value: Value = { kind: 'field', type: classId.descriptor, of: self, field: classId };
  return typeof id === 'number' ? [{ value, is: '==', to: id }] : id.not.map((to) => ({ value, is: '!=', to }));
}
