// Whether a change to a class changes how Java stores its objects.

import type { ClassEdit } from '../model/edit.js';
import { type ClassInfo, has } from '../model/program.js';
import { Access } from '../model/types.js';
import { CONTINUATION_IMPL, type Program } from '../source/index.js';

export function changesSerialForm({ target, methods }: ClassEdit, program: Program): boolean {
  return (
    methods.some((method) => method.access !== method.replaces?.access && !has(method, Access.private)) &&
    hasDefaultSerialVersion(target, program)
  );
}

/** Without a serialVersionUID, Java derives one from the class's flags and all members that are not private. */
export function hasDefaultSerialVersion(
  owner: ClassInfo,
  { hierarchy, names }: Pick<Program, 'hierarchy' | 'names'>,
): boolean {
  const ancestors = hierarchy.ancestors(owner.name);
  // Kotlin's coroutines and lambdas are serializable in name only.
  const exempt = [
    'java/lang/Enum',
    'java/lang/Record',
    ...[
      CONTINUATION_IMPL,
      'kotlin/coroutines/jvm/internal/BaseContinuationImpl',
      'kotlin/jvm/internal/Lambda',
      'kotlin/jvm/internal/CallableReference',
    ].map((name) => names.residualClass(name)),
  ];
  return (
    !has(owner, Access.interface) &&
    ancestors.has('java/io/Serializable') &&
    !exempt.some((name) => ancestors.has(name)) &&
    !owner.fields().some(({ name }) => name === 'serialVersionUID')
  );
}
