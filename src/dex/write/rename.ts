// Writes classes again under new names. Only the tables of ids change, and the linker sorts them.
import { fault } from '../../errors/diagnostic.js';
import type { Renaming } from '../../model/renaming.js';
import { renameTypes } from '../../model/types.js';
import { REF_NAMES, Ref } from '../opcodes.js';
import { classesOf, type DexClass } from '../read/classes.js';
import { DexFile } from '../read/file.js';
import { AddedIds, type MemberId } from '../weave/added-ids.js';
import { DexDraft } from '../weave/draft.js';
import { link, whole } from './link.js';

/** Each of the file's own ids stands for an added one. */
class RenamedIds extends AddedIds {
  override readonly reorders = true;
  private readonly renamed: number[][] = [];

  constructor(dex: DexFile, renaming: Renaming) {
    super(dex);
    const each = (ref: Ref, rename: (index: number) => number): void => {
      this.renamed[ref] = Array.from({ length: dex.counts[ref]! }, (_, index) => rename(index));
    };
    each(Ref.type, (index) => this.type(renameTypes(dex.type(index), (name) => renaming.class(name))));
    each(Ref.field, (index) => this.field(renaming.field(dex.field(index))));
    each(Ref.method, (index) => this.method(renaming.method(dex.method(index))));
  }

  override typeAt(index: number): number {
    return super.typeAt(this.renamed[Ref.type]![index] ?? index);
  }

  override memberAt(ref: Ref, index: number): MemberId {
    return super.memberAt(ref, this.renamed[ref]![index] ?? index);
  }
}

/** `classes` are some of those of `dex`. */
export function renameDexClasses(dex: DexFile, classes: readonly DexClass[], renaming: Renaming): DexClass[] {
  const draft = new DexDraft(dex, classes, new RenamedIds(dex, renaming));
  // The linker takes the tables of its first part to be sorted already.
  const nothing = { draft, classes: [], used: REF_NAMES.map(() => new Uint32Array(0)) };
  const linked = link([nothing, whole(draft)], dex.version);
  if (!Buffer.isBuffer(linked))
    throw fault('dex-full', `under its new names it would have ${linked.count} ${linked.table} references`, {
      file: dex.file,
    });
  return classesOf(new DexFile(linked, dex.file));
}
