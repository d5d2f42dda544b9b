// A method's code without what depends on its file: indexes, addresses, lines, and the numbers of registers.
import type { FieldRef, MethodRef } from './program.js';

/** Equal keys mean equal references within one build. `note` is for whoever compares them. */
export type Reference = { readonly key: string; note: unknown } & (
  | { readonly kind: 'text' }
  | { readonly kind: 'type'; readonly type: string }
  | { readonly kind: 'method' | 'field'; readonly member: MethodRef | FieldRef }
);

/** What the guard of a patchable method asks. A listing leaves the guard out. */
export const FIX_ROUTE: MethodRef = { owner: 'methodhook/Guard', name: 'fix', descriptor: '(I)Ljava/lang/Object;' };
export const FIX_ROUTE_KEY = memberReference('method', FIX_ROUTE).key;

export function textReference(text: string): Reference {
  return { kind: 'text', note: undefined, key: `"${text}` };
}

export function typeReference(type: string): Reference {
  return { kind: 'type', note: undefined, key: `type ${type}`, type };
}

export function memberReference(kind: 'method' | 'field', member: MethodRef | FieldRef): Reference {
  return { kind, note: undefined, key: `${kind} ${member.owner}.${member.name} ${member.descriptor}`, member };
}

/** Two methods do the same if their numbers are equal and their references mean the same. */
export class Listing {
  readonly numbers: number[] = [];
  readonly references: Reference[] = [];
  /** For each reference, how many numbers come before it. */
  readonly positions: number[] = [];
  /** How many references come before the first jump, handler, `new` or change of a local. */
  straightFor = Number.POSITIVE_INFINITY;
  /** The number that its guard asks for, if it has one. */
  guard: number | undefined = undefined;
  /** It has instructions whose meaning is not listed. */
  isOpaque = false;
  /** The members that it names in method handles, other than those of lambdas. */
  readonly handles: Reference[] = [];
  /** Where `numbers` has an address, which `close` turns into the number of an instruction. */
  private readonly jumps: number[] = [];
  private readonly addresses: number[] = [];
  /** For each instruction, how many numbers come before it. */
  private readonly starts: number[] = [];

  instruction(address: number, operation: number): void {
    this.addresses.push(address);
    this.starts.push(this.numbers.length);
    this.numbers.push(operation);
  }

  refer(reference: Reference): void {
    this.positions.push(this.numbers.length);
    this.references.push(reference);
  }

  jump(address: number): void {
    this.leaveStraight();
    this.jumps.push(this.numbers.push(address) - 1);
  }

  /** That of the instruction to which the number at this position belongs. */
  addressOf(position: number): number {
    return this.addresses[this.starts.findLastIndex((start) => start <= position)] ?? 0;
  }

  leaveStraight(): void {
    this.straightFor = Math.min(this.straightFor, this.references.length);
  }

  close(): this {
    const { addresses, numbers } = this;
    for (const position of this.jumps) {
      let [low, high] = [0, addresses.length];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (addresses[middle]! < numbers[position]!) low = middle + 1;
        else high = middle;
      }
      numbers[position] = low;
    }
    return this;
  }
}
