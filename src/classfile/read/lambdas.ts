import { corrupt } from '../../errors/diagnostic.js';
import type { CallSite, Dispatch, MethodRef } from '../../model/program.js';
import { classOfType, signatureOf } from '../../model/types.js';
import { type Attribute, findAttribute, readerOf } from './attributes.js';
import { type Pool, Tag } from './pool.js';

/** By a method handle's kind. */
const DISPATCHES: Record<number, Dispatch> = { 5: 'virtual', 6: 'static', 7: 'direct', 8: 'direct', 9: 'interface' };
const FLAG_SERIALIZABLE = 1;
const FLAG_MARKERS = 2;
/** An entry is the factory's handle, and then its arguments. */
export enum Slot {
  factory = 0,
  declared = 1,
  implementation = 2,
  instantiated = 3,
  flags = 4,
  markerCount = 5,
}

export class BootstrapMethods {
  readonly attribute: Attribute | undefined;
  private readonly pool: Pool;
  private readonly entries: number[][] = [];

  constructor(pool: Pool, classAttributes: readonly Attribute[]) {
    this.pool = pool;
    this.attribute = findAttribute(classAttributes, 'BootstrapMethods');
    if (!this.attribute) return;
    const reader = readerOf(pool, this.attribute);
    for (let count = reader.u16be(); count > 0; count--) {
      const entry = [reader.u16be()];
      for (let argument = reader.u16be(); argument > 0; argument--) entry.push(reader.u16be());
      this.entries.push(entry);
    }
  }

  get count(): number {
    return this.entries.length;
  }

  entryOf(dynamicIndex: number): readonly number[] {
    const entry = this.entries[this.pool.ownerIndex(dynamicIndex)];
    if (!entry) throw corrupt(this.pool.file, `constant ${dynamicIndex} has no bootstrap method`);
    return entry;
  }

  /** What the `invokedynamic` at `at` makes, if it makes a lambda. */
  lambdaAt(at: number, dynamicIndex: number): CallSite | undefined {
    const { pool } = this;
    const entry = this.entryOf(dynamicIndex);
    const constant = (slot: number): number => entry[slot] ?? 0;
    const integer = (slot: number): number => pool.bytes.readInt32BE(pool.offsetOf(constant(slot), Tag.integer));
    if (this.handle(constant(Slot.factory))?.target.owner !== 'java/lang/invoke/LambdaMetafactory') return undefined;
    const implementation = this.handle(constant(Slot.implementation));
    if (!implementation) return undefined;
    const made = signatureOf(pool.methodDescriptor(pool.descriptorIndex(dynamicIndex)));
    const flags = entry.length > Slot.flags ? integer(Slot.flags) : 0;
    const markers = flags & FLAG_MARKERS ? entry.slice(Slot.markerCount + 1).slice(0, integer(Slot.markerCount)) : [];
    const lambda = {
      interfaces: [classOfType(made.returns), ...markers.map((marker) => pool.className(marker))],
      name: pool.utf8(pool.nameIndex(dynamicIndex)),
      descriptor: pool.methodType(constant(Slot.declared)),
      instantiated: pool.methodType(constant(Slot.instantiated)),
      captured: made.parameters,
      serializable: (flags & FLAG_SERIALIZABLE) !== 0,
    };
    return { at, ...implementation, lambda };
  }

  private handle(index: number): { dispatch: Dispatch; target: MethodRef } | undefined {
    const at = this.pool.offsetOf(index, Tag.methodHandle);
    const dispatch = DISPATCHES[this.pool.bytes[at]!];
    return dispatch && { dispatch, target: this.pool.method(this.pool.u16(at + 1)) };
  }
}
