// Builds expressions, and converts between types.

import type { Hierarchy } from '../hierarchy/hierarchy.js';
import type { Invoke, Value } from '../model/edit.js';
import type { Dispatch, MethodRef } from '../model/program.js';
import type { Known } from '../model/trace.js';
import {
  classOfType,
  isReference,
  OBJECT,
  OBJECT_ARRAY,
  PRIMITIVE_NAMES,
  STRING,
  signatureOf,
} from '../model/types.js';

const WRAPPER_NAMES = {
  Z: 'Boolean',
  B: 'Byte',
  C: 'Character',
  S: 'Short',
  I: 'Integer',
  J: 'Long',
  F: 'Float',
  D: 'Double',
};
const VALUE_OF = new Map(
  Object.entries(WRAPPER_NAMES).map(([type, name]): [string, MethodRef] => [
    type,
    { owner: `java/lang/${name}`, name: 'valueOf', descriptor: `(${type})Ljava/lang/${name};` },
  ]),
);
const WIDENS_TO: Record<string, string> = { B: 'SIJFD', S: 'IJFD', C: 'IJFD', I: 'JFD', J: 'FD', F: 'D' };

export function text(content: string): Value {
  return { kind: 'text', type: STRING, text: content };
}

export function int(number: number): Value {
  return { kind: 'number', type: 'I', number };
}

/** Null, zero or false. */
export function zeroOf(type: string): Value {
  return isReference(type) || type === 'V' ? { kind: 'null', type } : { kind: 'number', type, number: 0 };
}

export function parametersOf(types: readonly string[]): Value[] {
  return types.map((type, index) => ({ kind: 'parameter', type, index }));
}

export function invoke(dispatch: Dispatch, target: MethodRef, args: readonly Value[]): Invoke {
  return { kind: 'invoke', type: signatureOf(target.descriptor).returns, dispatch, target, args };
}

export function boxed(value: Value): Value {
  const box = VALUE_OF.get(value.type);
  return box ? invoke('static', box, [value]) : value;
}

export function objectArray(items: readonly Value[]): Value {
  return { kind: 'array', type: OBJECT_ARRAY, args: items.map(boxed) };
}

export function cast(value: Value, type: string): Value {
  return type === value.type || type === OBJECT ? value : { kind: 'cast', type, of: value };
}

export function withoutCast(value: Value): Value {
  return value.kind === 'cast' ? value.of : value;
}

/** A constant that a trace has found, as a value of this type. */
export function constantFrom(known: Known, type: string): Value | undefined {
  if (known?.kind === 'text') return text(known.text);
  if (known?.kind !== 'number') return undefined;
  if (isReference(type)) return zeroOf(type);
  const bits = new DataView(BigInt64Array.of(known.bits).buffer);
  return {
    kind: 'number',
    type,
    number: type === 'F' ? bits.getFloat32(0, true) : type === 'D' ? bits.getFloat64(0, true) : known.bits,
  };
}

/** The primitive inside a wrapper type. */
export function unwrapped(type: string): string | undefined {
  return [...VALUE_OF].find(([, { owner }]) => owner === classOfType(type))?.[0];
}

/** By boxing and widening alone, which cannot fail at run time. */
export function fit(value: Value, type: string, hierarchy: Hierarchy): Value | undefined {
  if (value.type === type) return value;
  if (value.type === 'V') return undefined;
  if (isReference(type)) {
    const reference = boxed(value);
    return value.kind === 'null' || hierarchy.isAssignable(reference.type, type) ? reference : undefined;
  }
  if (!WIDENS_TO[value.type]?.includes(type)) return undefined;
  return type === 'S' || type === 'I' ? value : { kind: 'widen', type, of: value };
}

/** As a lambda adapts its arguments and its result: also by casting and unboxing. */
export function adapt(value: Value, type: string, hierarchy: Hierarchy): Value {
  const fitted = type === 'V' ? value : fit(value, type, hierarchy);
  if (fitted || isReference(type)) return fitted ?? cast(boxed(value), type);
  const primitive = unwrapped(value.type) ?? type;
  const { owner } = VALUE_OF.get(primitive)!;
  const getter = { owner, name: `${PRIMITIVE_NAMES[primitive]}Value`, descriptor: `()${primitive}` };
  const unboxed = invoke('virtual', getter, [cast(value, `L${owner};`)]);
  return fit(unboxed, type, hierarchy) ?? unboxed;
}
