// Writes lists of parameters and interfaces.
import { Ref } from '../opcodes.js';
import { OffsetMap } from './offset-map.js';
import type { Remap } from './remap.js';
import { NO_ITEM, type Section } from './sections.js';

/** Writes the type lists of one input. Each method returns the list's offset in its section. */
export class TypeLists {
  private readonly remap: Remap;
  private readonly out: Section;
  private readonly copied: OffsetMap;

  constructor(remap: Remap, out: Section) {
    this.remap = remap;
    this.out = out;
    this.copied = new OffsetMap(remap.dex.counts[Ref.proto]!);
  }

  copy(offset: number): number {
    if (offset === 0) return NO_ITEM;
    const known = this.copied.get(offset);
    return known >= 0 ? known : this.copied.set(offset, this.add(this.remap.dex.typeList(offset)));
  }

  add(types: readonly number[]): number {
    if (types.length === 0) return NO_ITEM;
    const offset = this.out.begin();
    this.out.u32le(types.length);
    for (const type of types) this.out.u16le(this.remap.at(Ref.type, type));
    return offset;
  }
}
