// What a stack of rules goes around: a method, a call that a method makes, or a lambda.

import type { Program } from '../match/select.js';
import type { Value } from '../model/edit.js';
import type { ClassInfo, MethodInfo, Platform } from '../model/program.js';
import type { OriginalMethod } from '../source/names.js';

export interface Context extends Program {
  readonly platform: Platform;
}

export interface Scope {
  readonly owner: ClassInfo;
  /** What `class`, `method` and `id` describe. For a call, that is the caller. */
  readonly method: OriginalMethod;
  readonly className: string;
  readonly display: string;
  readonly id: number;
  readonly self: Value | undefined;
  /** What runs inside the rules: the method, or the callee. */
  readonly inner: OriginalMethod;
  /** All the parameters of the method that holds the rules. `self`, `target` and `args` are among them. */
  readonly parameters: readonly Value[];
  readonly target: Value | undefined;
  readonly args: readonly Value[];
  readonly returns: string;
  /** Where the names of `args` are. */
  readonly declaration: MethodInfo | undefined;
  readonly line?: number;
}
