// The values of a config, as parsed and as resolved.
import type { Diagnostic } from '../errors/diagnostic.js';

export interface Origin {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly source: string;
}

export interface Scalar {
  readonly kind: 'string' | 'number' | 'boolean' | 'null';
  /** As written, so that `1.10` stays `1.10` inside a longer string. */
  readonly text: string;
  readonly origin: Origin;
  /** A string of which no part was in double quotes. */
  readonly bare?: boolean;
}

/** Stands where a fault has already been reported, so that it is not reported twice. */
export interface Invalid {
  readonly kind: 'invalid';
  readonly origin: Origin;
}

export interface List<T> {
  readonly kind: 'list';
  readonly items: readonly T[];
  readonly origin: Origin;
}

export interface Field<T> {
  /** Where the key is. */
  readonly origin: Origin;
  readonly value: T;
}

export interface Fields<T> {
  readonly kind: 'object';
  /** In the order in which the keys first appear. */
  readonly fields: Map<string, Field<T>>;
  readonly origin: Origin;
}

/** A value with every substitution resolved. */
export type ConfigValue = Scalar | Invalid | List<ConfigValue> | Fields<ConfigValue>;
export type ConfigObject = Fields<ConfigValue>;

/** A value as parsed. */
export type Node = Scalar | Invalid | List<Node> | Fields<Node> | Substitution | Concatenation | Override;

export interface Substitution {
  readonly kind: 'substitution';
  readonly path: readonly string[];
  /** Where the file that holds it was included. The path is tried from there first. */
  readonly prefix: readonly string[];
  readonly optional: boolean;
  readonly origin: Origin;
}

export interface Concatenation {
  readonly kind: 'concatenation';
  /** The strings are the white space between the values. */
  readonly pieces: readonly (Node | string)[];
  readonly origin: Origin;
}

/** Several definitions of one key, the last one on top, that cannot be merged until they are resolved. */
export interface Override {
  readonly kind: 'override';
  readonly layers: readonly Node[];
  readonly origin: Origin;
}

export function configFault(message: string, origin: Origin, hint?: string): Diagnostic {
  return { code: 'config', message, ...origin, ...(hint ? { hint } : {}) };
}

/** Adds a definition to an object that is still being built. */
export function define(target: Fields<Node>, key: string, field: Field<Node>): void {
  const earlier = target.fields.get(key);
  if (!earlier) {
    target.fields.set(key, field);
    return;
  }
  const layers = [earlier.value, field.value].flatMap((node) => (node.kind === 'override' ? node.layers : node));
  target.fields.set(key, { origin: field.origin, value: { kind: 'override', layers, origin: field.value.origin } });
}
