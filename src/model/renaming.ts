// New names for what some classes declare and use. Each format applies them in its own `rename.ts`.
import type { FieldRef, MethodRef } from './program.js';

/** Each function gives a whole new reference, with its class and its types. A declaration counts as one. */
export interface Renaming {
  /** Also takes the descriptor of an array. */
  class(name: string): string;
  method(ref: MethodRef): MethodRef;
  field(ref: FieldRef): FieldRef;
}
