import type { FieldRef } from './program.js';

interface Entry<Value> {
  readonly descriptor: string;
  readonly variant: string;
  readonly value: Value;
}

/** Values by member. It is several times faster than a `Map` by `keyOfMember`, which joins and hashes a new string. */
export class MemberMap<Value> {
  private readonly owners = new Map<string, Map<string, Entry<Value>[]>>();

  /** The value for a member, made on first use. `variant` tells several values of one member apart. */
  cached({ owner, name, descriptor }: FieldRef, variant: string, make: () => Value): Value {
    let names = this.owners.get(owner);
    if (!names) {
      names = new Map();
      this.owners.set(owner, names);
    }
    let entries = names.get(name);
    if (!entries) {
      entries = [];
      names.set(name, entries);
    }
    for (const entry of entries) if (entry.descriptor === descriptor && entry.variant === variant) return entry.value;
    const value = make();
    entries.push({ descriptor, variant, value });
    return value;
  }
}
