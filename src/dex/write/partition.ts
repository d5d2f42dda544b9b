// Divides the classes of a draft among as many files as their references need.

import { REF_NAMES, Ref } from '../opcodes.js';
import type { ClassDraft, DexDraft, DexShare } from '../weave/draft.js';
import { capacityOf } from './link-ids.js';
import { Remap } from './remap.js';
import { Sections } from './sections.js';
import { TypeLists } from './type-lists.js';
import { ClassWriter } from './write-class.js';

/** Tools leave strings that start with this as markers, which no code refers to. */
const MARKER_PREFIX = '~~';

/** Finds what classes use by writing them through a remap that only takes notes. So it cannot disagree with the writer. */
class Usage extends Remap {
  private readonly draft: DexDraft;
  private readonly writer: ClassWriter;
  private readonly counts = REF_NAMES.map(() => 0);
  /** The tables hold the number of the class that first used an index. */
  private classNumber = 1;

  constructor(draft: DexDraft) {
    super(
      draft.dex,
      REF_NAMES.map((_, ref) => new Uint32Array(draft.ids.count(ref))),
    );
    this.draft = draft;
    const out = new Sections(draft.dex.bytes.length);
    this.writer = new ClassWriter(this, new TypeLists(this, out.typeLists), out);
    for (const marker of [...draft.dex.stringsStartingWith(MARKER_PREFIX), ...draft.stamps])
      this.at(Ref.string, marker);
  }

  override at(ref: number, index: number): number {
    if (super.at(ref, index) === 0) {
      this.tables[ref]![index] = this.classNumber;
      this.counts[ref]!++;
      this.follow(ref, index);
    }
    return 0;
  }

  /** Adds a class. If the tables overflow, it is taken out again and nothing more may be added. */
  add(draft: ClassDraft, mustFit: boolean): boolean {
    this.classNumber++;
    this.writer.write(draft);
    if (mustFit || this.counts.every((count, ref) => count <= capacityOf(ref))) return true;
    for (const table of this.tables) {
      for (let index = 0; index < table.length; index++) if (table[index] === this.classNumber) table[index] = 0;
    }
    return false;
  }

  get used(): readonly Uint32Array[] {
    return this.tables;
  }

  private follow(ref: number, index: number): void {
    const { ids } = this.draft;
    if (ref === Ref.type) this.at(Ref.string, ids.typeAt(index));
    else if (ref === Ref.proto) {
      const { shorty, returns, parameters } = ids.protoAt(index);
      this.at(Ref.string, shorty);
      for (const type of [returns, ...parameters]) this.at(Ref.type, type);
    } else if (ref === Ref.field || ref === Ref.method) {
      const { owner, type, name } = ids.memberAt(ref, index);
      this.at(Ref.type, owner);
      this.at(ref === Ref.field ? Ref.type : Ref.proto, type);
      this.at(Ref.string, name);
    } else if (ref === Ref.callSite) this.writer.values.callSite(index);
    else if (ref === Ref.methodHandle) this.writer.values.methodHandle(index);
  }
}

/** Fills one file after another, in the order of the classes. */
export function partition(draft: DexDraft): DexShare[] {
  const { classes } = draft;
  const parts: DexShare[] = [];
  for (let start = 0, end = 0; start < classes.length; start = end) {
    const usage = new Usage(draft);
    while (end < classes.length && usage.add(classes[end]!, end === start)) end++;
    parts.push({ draft, classes: classes.slice(start, end), used: usage.used });
  }
  return parts;
}
