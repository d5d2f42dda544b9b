// The seam between planning and weaving: what to inject, with no word of config or of either file format.

import { MethodhookError } from '../errors/diagnostic.js';
import type { ClassInfo, Dispatch, FieldInfo, FieldRef, Metadata, MethodInfo, MethodRef } from './program.js';
import { Access, dotted } from './types.js';

/** An expression. `type` is the descriptor of what it gives. */
export type Value =
  | { readonly kind: 'text'; readonly type: string; readonly text: string }
  | { readonly kind: 'number'; readonly type: string; readonly number: number | bigint }
  /** Null, or nothing at all when `type` is void. */
  | { readonly kind: 'null'; readonly type: string }
  /** As the method received it, whatever the body has done since. A receiver is parameter 0. */
  | { readonly kind: 'parameter'; readonly type: string; readonly index: number }
  /** What the body returned, what it threw, and what this layer's `enter` returned. */
  | { readonly kind: 'result' | 'thrown' | 'token'; readonly type: string }
  | Invoke
  /** Only in DEX, `made` may be a subclass of the constructor's class, as R8 has it where it inlines a constructor. */
  | {
      readonly kind: 'new';
      readonly type: string;
      readonly target: MethodRef;
      readonly args: readonly Value[];
      readonly made?: string;
    }
  /** An array of references. */
  | { readonly kind: 'array'; readonly type: string; readonly args: readonly Value[] }
  | { readonly kind: 'element'; readonly type: string; readonly of: Value; readonly index: number }
  | { readonly kind: 'field'; readonly type: string; readonly of: Value; readonly field: FieldRef }
  | { readonly kind: 'staticField'; readonly type: string; readonly field: FieldRef }
  /** Writes the last operand to a field. An instance field has its object first. */
  | { readonly kind: 'store'; readonly type: 'V'; readonly field: FieldRef; readonly args: readonly Value[] }
  /** A boolean: whether `of` is a `tested`. */
  | { readonly kind: 'instanceOf'; readonly type: 'Z'; readonly of: Value; readonly tested: string }
  /** A checked cast between references, or a widening between primitives of different machine types. */
  | { readonly kind: 'cast' | 'widen'; readonly type: string; readonly of: Value };

export interface Invoke {
  readonly kind: 'invoke';
  readonly type: string;
  readonly dispatch: Dispatch;
  readonly target: MethodRef;
  /** The receiver comes first. Calls of one layer that share this very array may share its evaluation. */
  readonly args: readonly Value[];
}

/**
 * One ring around a body. Once `enter` has returned, exactly one of `exit` and `fail` runs. What a layer throws is
 * seen by the layers outside it, and never by the body's own handlers.
 */
export interface Layer {
  readonly enter?: Invoke;
  readonly exit?: Invoke;
  readonly fail?: Invoke;
  /** After `fail`, return this in place of throwing. */
  readonly fallback?: Value;
}

/** Makes the call or the field access at an address call a static helper with the same operands. */
export interface Redirect {
  readonly at: number;
  readonly helper: MethodRef;
  /** The helper takes the caller's `this` as well, last. */
  readonly passesThis: boolean;
  /**
   * For a `creation`, the address is a constructor's call, and the helper makes the object in the place of `new`.
   * The address may also be that of an `invokedynamic`, whose lambda the helper then makes.
   * After a `notice`, the write of a field that is at the address still happens.
   */
  readonly kind?: 'creation' | 'notice';
}

/**
 * Layers around a call or a `new` that stays where it is, so that stack traces and caller-sensitive methods see no change.
 * In their values the parameters are the site's operands, and then the method's `this`. What they throw, the site throws.
 */
export interface Watch {
  readonly at: number;
  /** For `new`, without the object, which is the result. */
  readonly operands: readonly string[];
  readonly returns: string;
  readonly isCreation: boolean;
  readonly passesThis: boolean;
  /** Outermost first. None has a fallback, or a value that `needsScratch`. */
  readonly layers: readonly Layer[];
}

/** A way around the body, inside all layers. In a constructor it comes right after `super(...)`. */
export interface Guard {
  /** Gives an object, or null to let the body run. */
  readonly route: Invoke;
  /** What to return in place of the body. Its very first operand is that object, as a `result`. */
  readonly value: Value;
}

export type Body =
  /** Existing code. Its new method may have more parameters than `method`, after the ones that it uses. */
  | {
      readonly kind: 'code';
      readonly method: MethodInfo;
      readonly redirects: readonly Redirect[];
      readonly watches?: readonly Watch[];
    }
  /** Returns `value`, or drops it in a void method. */
  | { readonly kind: 'value'; readonly value: Value }
  /** Returns the first case whose conditions all hold. The last has none. Such a method has no layers. */
  | { readonly kind: 'choice'; readonly cases: readonly Case[] };

export type CodeBody = Extract<Body, { kind: 'code' }>;

/** Compares an int, or something narrower, with a constant. */
export interface Condition {
  readonly value: Value;
  readonly is: keyof typeof FAILS_IF;
  readonly to: number;
}

/** For each comparison, the position of its opposite among the branches of either format: ==, !=, <, >=. */
export const FAILS_IF = { '==': 1, '!=': 0, '<': 3 } as const;

export interface Case {
  readonly when: readonly Condition[];
  readonly value: Value;
}

export function valuesOfCases(cases: readonly Case[]): Value[] {
  return cases.flatMap(({ when, value }) => [...when.map((condition) => condition.value), value]);
}

export interface MethodEdit {
  readonly name: string;
  readonly descriptor: string;
  readonly access: number;
  /** The declaration that gets this code and keeps all else. Without it, the method is new. */
  readonly replaces: MethodInfo | undefined;
  /** For a new method. */
  readonly metadata?: Metadata;
  /** For the debug info of a body that is not existing code. */
  readonly parameterNames?: readonly (string | undefined)[];
  /** For a body that is not existing code: the line that stack traces show for it. */
  readonly line?: number;
  readonly body: Body;
  /** Outermost first. In a constructor they start after `super(...)`. */
  readonly layers: readonly Layer[];
  /** Not for a choice. */
  readonly guard?: Guard;
}

export interface NewClass {
  readonly name: string;
  readonly superName: string;
  readonly access: number;
  readonly methods: readonly MethodEdit[];
  readonly interfaces?: readonly string[];
  readonly fields?: readonly FieldInfo[];
  /** The class that the existing code among its methods comes from. */
  readonly origin?: ClassInfo;
}

export interface ClassEdit {
  readonly target: ClassInfo;
  readonly methods: readonly MethodEdit[];
  /** New classes that go beside `target`. */
  readonly companions: readonly NewClass[];
  readonly stamps: readonly string[];
  /** Makes the class public, and those of its constructors that are only for its package. */
  readonly opens?: boolean;
}

/** Why a weaver could not write some methods. It has then changed nothing in the class. */
export type Refusals = Map<MethodEdit, string>;

/** For an edit that has to be woven whole. */
export function refused(owner: string, refusals: Refusals): Error {
  return new MethodhookError(
    [...refusals].map(([{ name }, reason]) => ({
      code: 'cannot-weave',
      message: `cannot write this method: ${reason}`,
      class: dotted(owner),
      method: name,
    })),
  );
}

/** Thrown inside a weaver when the format or the shape of the code rules a method out. */
export class Unweavable extends Error {}

/** Runs `weave`, and records a refusal in place of letting it through. */
export function attempt(method: MethodEdit, refusals: Refusals, weave: () => void): void {
  try {
    weave();
  } catch (error) {
    if (!(error instanceof Unweavable)) throw error;
    refusals.set(method, error.message);
  }
}

export function refuseNewMethods(edit: ClassEdit, refusals: Refusals): void {
  for (const method of edit.methods) {
    if (!method.replaces) refusals.set(method, 'an interface from before Java 8 cannot hold the helper method');
  }
}

export const TANGLED_CONSTRUCTOR = 'the constructor shares code between the parts before and after super(...)';

/** The access of a method in a class that an edit opens. */
export function openedAccess({ name, access }: Pick<MethodInfo, 'name' | 'access'>): number {
  const isForPackage = (access & (Access.public | Access.protected | Access.private)) === 0;
  return name === '<init>' && isForPackage ? access | Access.public : access;
}

const NO_OPERANDS: readonly Value[] = [];

export function operandsOf(value: Value): readonly Value[] {
  switch (value.kind) {
    case 'invoke':
    case 'new':
    case 'array':
    case 'store':
      return value.args;
    case 'element':
    case 'field':
    case 'instanceOf':
    case 'cast':
    case 'widen':
      return [value.of];
    default:
      return NO_OPERANDS;
  }
}

/** A copy in which `replace` has had its way with each value that has no operands. */
export function substitute(value: Value, replace: (leaf: Value) => Value): Value {
  if ('args' in value) return { ...value, args: value.args.map((each) => substitute(each, replace)) };
  return 'of' in value ? { ...value, of: substitute(value.of, replace) } : replace(value);
}

/** Whether a value of this kind is among `value` and its operands, at any depth. */
export function uses(value: Value | undefined, kind: Value['kind']): boolean {
  if (!value) return false;
  if (value.kind === kind) return true;
  for (const operand of operandsOf(value)) if (uses(operand, kind)) return true;
  return false;
}

/** DEX computes these in its lowest registers, which are not free in the middle of a body. */
export function needsScratch(value: Value | undefined): boolean {
  return SCRATCH_KINDS.some((kind) => uses(value, kind));
}

const SCRATCH_KINDS = ['array', 'widen', 'field', 'store', 'instanceOf'] as const;

export function callsOf(layers: readonly Layer[]): Invoke[] {
  return layers.flatMap(({ enter, exit, fail }) => [enter, exit, fail].filter((call) => call !== undefined));
}

/** The innermost of the outer `depth` layers that handles exceptions, or -1. */
export function catchingLayer(layers: readonly Layer[], depth: number): number {
  let layer = depth - 1;
  while (layer >= 0 && !layers[layer]!.fail) layer--;
  return layer;
}

export function keepsToken(layer: Layer): boolean {
  return (
    layer.enter !== undefined && layer.enter.type !== 'V' && (uses(layer.exit, 'token') || uses(layer.fail, 'token'))
  );
}

/** Both formats order their conversions alike: int to long, float, double; long to int, float, double; and so on. */
export function conversionIndex(from: string, to: string): number {
  const [source, target] = [from, to].map((type) => Math.max(0, 'IJFD'.indexOf(type))) as [number, number];
  return source * 3 + (target > source ? target - 1 : target);
}

/** The bits of a constant, as the low and the high 32. */
export function bitsOf(type: string, number: number | bigint): [low: number, high: number] {
  const view = new DataView(new ArrayBuffer(8));
  if (type === 'D') view.setFloat64(0, Number(number), true);
  else if (type === 'F') view.setFloat32(0, Number(number), true);
  else view.setBigInt64(0, BigInt(number), true);
  return [view.getInt32(0, true), view.getInt32(4, true)];
}
