// What a stack of rules goes around: a method, a call that a method makes, or a lambda.

import type { ClassBuilder, Wrapping } from '../emit/class-builder.js';
import type { Value } from '../model/edit.js';
import type { ClassInfo, MethodInfo, Platform } from '../model/program.js';
import type { Placement, Program, Written } from '../source/index.js';

export interface Context extends Program {
  readonly platform: Platform;
}

/** The values of the source, as expressions. One that a compiler has left no trace of is `undefined`. */
export interface Values {
  /** Null where there is none, as in a static method. */
  readonly target: Value | null | undefined;
  readonly args: readonly (Value | undefined)[];
  readonly result: Placement['result'];
}

export interface Scope extends Values {
  readonly owner: ClassInfo;
  readonly builder: ClassBuilder;
  /** What `class`, `method` and `id` describe. For a call, that is the caller. */
  readonly method: Written;
  readonly className: string;
  readonly display: string;
  readonly id: number;
  readonly self: Values['target'];
  /** What runs inside the rules: the method, or the callee. */
  readonly inner: Written;
  /** All the parameters of the method that holds the rules. */
  readonly parameters: readonly Value[];
  readonly returns: string;
  /** The method of the artifact that declares `inner`, if it is known. */
  readonly declaration: MethodInfo | undefined;
  /** Only for a call. */
  readonly line?: number;
}

/** What one rule does in one scope. */
export interface Step extends Wrapping {
  readonly scope: Scope;
  readonly priority?: number;
  /** In a suspend function it runs when that is called, and not when it is resumed. */
  readonly isPerCall?: boolean;
}
