// The answer to the one question of this folder: what is this method, or this call, in the source?
import type { FieldRef, MethodInfo } from '../model/program.js';
import { keyOfMember } from '../model/program.js';
import { dotted, signatureOf } from '../model/types.js';

/** A method by the names that it had before R8. */
export interface SourceMethod {
  readonly owner: string;
  readonly name: string;
  readonly descriptor: string;
}

/** A method under the name that its author gave it. */
export interface SourceName extends SourceMethod {
  /** A compiler has made it static, with `this` as its first parameter. */
  readonly takesThis?: boolean;
}

export type Use = 'reads' | 'writes' | 'creates';

/** One thing of the source that a method of the artifact holds. */
export interface Written extends SourceName {
  /** `generated` is a compiler's own code, which some builds have and others lack. */
  readonly kind: 'method' | 'lambda' | 'generated';
  /** Set where it is no method, but the use of a field or of `new` that is described as a call. */
  readonly use?: Use;
  /** The same code as javac, kotlinc or D8 named it, where that differs. */
  readonly compiled?: Written;
  /** Absent where the method's parameters are those of the source. */
  readonly placement?: Placement;
  readonly branch?: Branch;
  /** It only passed the call on to this, and R8 has made one method of the two. */
  readonly passesTo?: Written;
  readonly lambda?: LambdaOrigin;
  /** Why its code cannot be told from other code. */
  readonly lost?: string;
}

/** Where the values of the source are, among all that a method receives. Its receiver is 0. */
export interface Placement {
  /** R8 makes methods static without a trace, so of a static one it is `unknown` whether it had a `this`. */
  readonly self: number | 'none' | 'unknown' | 'removed';
  /** Undefined for one that R8 removed. */
  readonly args: readonly (number | undefined)[];
  /** What a lambda casts its arguments to. */
  readonly casts?: readonly (string | undefined)[];
  readonly result: 'kept' | 'narrowed' | 'removed';
}

/** The part of a merged method that runs for one of the merged classes. */
export interface Branch {
  readonly classId: FieldRef;
  /** Its own id, or else all that it is not for. */
  readonly id: number | { readonly not: readonly number[] };
}

export interface LambdaOrigin {
  readonly interfaces: readonly string[];
  /** The method that it runs, if that can be told. */
  readonly body: SourceMethod | undefined;
}

export function placementOf({ placement, descriptor }: Written, isStatic: boolean): Placement {
  const first = isStatic ? 0 : 1;
  return (
    placement ?? {
      self: isStatic ? 'none' : 0,
      args: signatureOf(descriptor).parameters.map((_, index) => first + index),
      result: 'kept',
    }
  );
}

/** As it was before R8. */
export function compiledOf(written: Written): Written {
  return written.compiled ?? written;
}

/** Tells all things of the source apart, which their names for people do not: `put(a.Key)` and `put(b.Key)` read alike. */
export function keyOfWritten(written: Written): string {
  const isField = written.use === 'reads' || written.use === 'writes';
  // A field is one thing, whether it is read or written.
  return keyOfMember(isField ? { ...written, descriptor: '' } : written);
}

export function isSameMethod(one: SourceMethod, other: SourceMethod): boolean {
  return one.name === other.name && one.owner === other.owner && one.descriptor === other.descriptor;
}

export function parameterCount({ descriptor }: Pick<MethodInfo, 'descriptor'>): number {
  return signatureOf(descriptor).parameters.length;
}

/** `onCreate(Bundle)->void`, as hooks and reports have it. */
export function displayName({ name, descriptor, use }: Omit<SourceMethod, 'owner'> & Pick<Written, 'use'>): string {
  return use === 'reads' || use === 'writes' ? name : name + signatureOf(descriptor).display;
}

export function qualifiedName(method: SourceMethod & Pick<Written, 'use'>): string {
  if (method.use === 'creates') return dotted(method.owner) + signatureOf(method.descriptor).display.split('->')[0];
  return `${dotted(method.owner)}.${displayName(method)}`;
}

/** `call of a.B.f()->void` */
export function siteName(callee: Written): string {
  return `${{ calls: 'call', reads: 'read', writes: 'write', creates: 'creation' }[callee.use ?? 'calls']} of ${qualifiedName(callee)}`;
}
