// Translates indexes while a file is written.
import type { DexFile } from '../read/file.js';

/** From the indexes of one input, with those added to it, to the indexes of the file being written. */
export class Remap {
  readonly dex: DexFile;
  /** By `Ref`. */
  protected readonly tables: readonly Uint32Array[];

  /** Renaming has changed the order of the indexes, so lists that are sorted by them have to be sorted again. */
  readonly reorders: boolean;

  constructor(dex: DexFile, tables: readonly Uint32Array[], reorders = false) {
    this.reorders = reorders;
    this.dex = dex;
    this.tables = tables;
  }

  at(ref: number, index: number): number {
    return this.tables[ref]![index] ?? this.dex.badIndex(ref, index);
  }

  /** For an index that is stored plus one, so that 0 can mean none. */
  optional(ref: number, indexPlusOne: number): number {
    return indexPlusOne === 0 ? 0 : this.at(ref, indexPlusOne - 1) + 1;
  }
}
