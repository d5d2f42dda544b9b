// Follows constants and parameters through a method, to learn which way it goes and what it passes on.
import type { FieldRef } from './program.js';

/** What a register or a stack slot is sure to hold. Undefined is anything. */
export type Known =
  /** A receiver is parameter 0. */
  | { readonly kind: 'parameter'; readonly index: number }
  /** The bits of a constant, since DEX gives it no type. Null is 0. */
  | { readonly kind: 'number'; readonly bits: bigint }
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'field'; readonly field: FieldRef; readonly of: Known }
  /** The object that the instruction at this address makes. */
  | { readonly kind: 'new'; readonly at: number }
  /** Some object of this type. Only with `keepsTypes`. */
  | { readonly kind: 'typed'; readonly type: string }
  /** What the call or the field's read at this address gives. Only with `keepsOrigins`. */
  | { readonly kind: 'result'; readonly at: number }
  /** `Cart.class`. Only with `keepsOrigins`. */
  | { readonly kind: 'class'; readonly type: string }
  | undefined;

export interface Assumptions {
  /** Calls and reads then give a `result`, and the trace also has casts, returns and the writes of static fields. */
  readonly keepsOrigins?: boolean;
  /** In DEX, results, casts and static fields then give their types. */
  readonly keepsTypes?: boolean;
  /** What the method is called with, its receiver first. By default, each parameter stands for itself. */
  readonly parameters?: readonly Known[];
  /** Whether each object of a type is a `tested`. With it, a `typed` parameter is not null, and decides such a test. */
  readonly isA?: (type: string, tested: string) => boolean;
  /** The value of one field of the receiver. */
  readonly field?: { readonly name: string; readonly value: number };
}

/** Conditions in the order in which both formats have them. */
const CONDITIONS: readonly ((left: bigint, right: bigint) => boolean)[] = [
  (left, right) => left === right,
  (left, right) => left !== right,
  (left, right) => left < right,
  (left, right) => left >= right,
  (left, right) => left > right,
  (left, right) => left <= right,
];
/** Past this many remembered slots, a method is taken to do anything. */
const MOST_SLOTS = 1 << 24;

export function number(bits: number | bigint): Known {
  return { kind: 'number', bits: BigInt(bits) };
}

export function bitwiseAnd(left: Known, right: Known): Known {
  return left?.kind === 'number' && right?.kind === 'number' ? number(left.bits & right.bits) : undefined;
}

function isSame(one: Known, other: Known): boolean {
  if (one === other || !one || !other) return one === other;
  switch (one.kind) {
    case 'parameter':
      return other.kind === 'parameter' && one.index === other.index;
    case 'number':
      return other.kind === 'number' && one.bits === other.bits;
    case 'text':
      return other.kind === 'text' && one.text === other.text;
    case 'typed':
    case 'class':
      return other.kind === one.kind && one.type === other.type;
    case 'new':
    case 'result':
      return other.kind === one.kind && one.at === other.at;
    case 'field':
      return other.kind === 'field' && one.field.name === other.field.name && isSame(one.of, other.of);
  }
}

/** Gives `old` itself where `slots` agrees with all that it knows. */
function withoutDifferences(old: readonly Known[], slots: readonly Known[]): readonly Known[] {
  let merged: Known[] | undefined;
  for (let slot = 0; slot < old.length; slot++) {
    if (old[slot] === undefined || isSame(old[slot], slots[slot])) continue;
    merged ??= old.slice();
    merged[slot] = undefined;
  }
  return merged ?? old;
}

/** Each format supplies the meaning of its instructions. The maps are by address, and hold only what is reached. */
export class Trace {
  /** Only these instructions are sure to have a line after R8. */
  readonly throwing = new Set<number>();
  /** The operands of each call, the receiver first. */
  readonly calls = new Map<number, readonly Known[]>();
  readonly creations = new Map<number, string>();
  readonly reads = new Map<number, { field: FieldRef; of: Known }>();
  readonly writes = new Map<number, { field: FieldRef; of: Known; value: Known }>();
  readonly typeTests = new Map<number, { type: string; of: Known }>();
  casts: Map<number, { type: string; of: Known }> | undefined = undefined;
  returns: Map<number, Known> | undefined = undefined;
  /** The constants that a branch or a switch compares a value with. */
  readonly comparisons = new Map<number, { of: Known; keys: readonly number[] }>();
  /** False for a method that is too large to follow. Nothing is known of it then. */
  isComplete = true;
  private readonly assumptions: Assumptions;
  private readonly states = new Map<number, readonly Known[]>();
  private readonly pending: number[] = [];

  constructor(assumptions: Assumptions) {
    this.assumptions = assumptions;
    if (assumptions.keepsOrigins) [this.casts, this.returns] = [new Map(), new Map()];
  }

  /** `step` calls `flowTo` for each instruction that can come next. Instructions share their slots, so none may change. */
  run(entry: readonly Known[], step: (at: number, slots: readonly Known[]) => void): this {
    this.flowTo(0, entry);
    for (let at = this.pending.pop(); at !== undefined; at = this.pending.pop()) {
      if (this.states.size * entry.length > MOST_SLOTS)
        return Object.assign(new Trace({}), { isComplete: false }) as this;
      step(at, this.states.get(at)!);
    }
    return this;
  }

  reaches(address: number): boolean {
    return !this.isComplete || this.states.has(address);
  }

  /** The slots that hold the object of a constructor's call. Nothing if that is not `new`. */
  copiesOfNew(call: number): { at: number; slots: number[] } | undefined {
    const made = this.calls.get(call)?.[0];
    if (made?.kind !== 'new') return undefined;
    const state = this.states.get(call)!;
    return { at: made.at, slots: state.flatMap((each, slot) => (isSame(each, made) ? slot : [])) };
  }

  /** The slots that hold `this` at a constructor's call of `super(…)`. */
  copiesOfThis(call: number): { at: number; slots: number[] } | undefined {
    const self = this.calls.get(call)?.[0];
    if (self?.kind !== 'parameter') return undefined;
    return { at: -1, slots: this.states.get(call)!.flatMap((each, slot) => (isSame(each, self) ? slot : [])) };
  }

  parameter(index: number): Known {
    const { parameters } = this.assumptions;
    return parameters ? parameters[index] : { kind: 'parameter', index };
  }

  flowTo(address: number, slots: readonly Known[]): void {
    const old = this.states.get(address);
    const merged = old ? withoutDifferences(old, slots) : slots;
    if (merged === old) return;
    this.states.set(address, merged);
    this.pending.push(address);
  }

  create(at: number, type: string): Known {
    this.creations.set(at, type);
    return { kind: 'new', at };
  }

  read(at: number, field: FieldRef, of: Known): Known {
    const assumed = this.assumptions.field;
    this.reads.set(at, { field, of });
    if (of?.kind !== 'parameter') return this.resultOf(at);
    if (of.index === 0 && field.name === assumed?.name) return number(assumed.value);
    return this.resultOf(at) ?? { kind: 'field', field, of };
  }

  test(at: number, type: string, of: Known): Known {
    this.typeTests.set(at, { type, of });
    return of?.kind === 'typed' && this.assumptions.isA?.(of.type, type) ? number(1) : undefined;
  }

  resultOf(at: number): Known {
    return this.assumptions.keepsOrigins ? { kind: 'result', at } : undefined;
  }

  writeStatic(at: number, field: FieldRef, value: Known): void {
    if (this.assumptions.keepsOrigins) this.writes.set(at, { field, of: undefined, value });
  }

  branch(
    at: number,
    condition: number,
    [left, right]: readonly Known[],
    slots: readonly Known[],
    [next, target]: readonly number[],
  ): void {
    if (left?.kind === 'number' && right?.kind === 'number') {
      this.flowTo(CONDITIONS[condition]!(left.bits, right.bits) ? target! : next!, slots);
      return;
    }
    const [of, key] = left?.kind === 'number' ? [right, left] : [left, right];
    if (key?.kind === 'number') this.comparisons.set(at, { of, keys: [Number(key.bits)] });
    this.flowTo(target!, slots);
    this.flowTo(next!, slots);
  }

  switch(at: number, of: Known, cases: ReadonlyMap<number, number>, otherwise: number, slots: readonly Known[]): void {
    this.comparisons.set(at, { of, keys: [...cases].flatMap(([key, target]) => (target === otherwise ? [] : key)) });
    const targets = of?.kind === 'number' ? [cases.get(Number(of.bits)) ?? otherwise] : [otherwise, ...cases.values()];
    for (const target of targets) this.flowTo(target, slots);
  }
}
