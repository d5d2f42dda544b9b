// New names for what some classes declare and use. Each format applies them in its own `rename.ts`.

import type { FieldRef, MethodRef } from './program.js';
import { renameTypes } from './types.js';

/** Each function gives a whole new reference, with its class and its types. A declaration counts as one. */
export interface Renaming {
  /** Also takes the descriptor of an array. */
  class(name: string): string;
  method(ref: MethodRef): MethodRef;
  field(ref: FieldRef): FieldRef;
  /** Whether a class leaves the class that it is nested in, which will not list it. */
  detaches?(name: string): boolean;
}

/** Members keep their names. */
export function renamingOfClasses(rename: (name: string) => string): Renaming {
  const ofClass = (name: string): string => (name.startsWith('[') ? renameTypes(name, rename) : rename(name));
  const ofMember = <Ref extends FieldRef>(ref: Ref): Ref => ({
    ...ref,
    owner: ofClass(ref.owner),
    descriptor: renameTypes(ref.descriptor, rename),
  });
  return { class: ofClass, method: ofMember, field: ofMember };
}
