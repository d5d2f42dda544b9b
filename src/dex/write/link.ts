// Puts classes together into one DEX file.
import { NO_INDEX } from '../format.js';
import { Ref } from '../opcodes.js';
import type { ClassDraft, DexDraft, DexShare } from '../weave/draft.js';
import { linkIds, type Overflow, usedIndexes } from './link-ids.js';
import type { Remap } from './remap.js';
import { type Section, Sections } from './sections.js';
import { ClassWriter } from './write-class.js';

interface Entry {
  readonly draft: ClassDraft;
  readonly remap: Remap;
  readonly writer: ClassWriter;
}

export function whole(draft: DexDraft): DexShare {
  return { draft, classes: draft.classes };
}

/** Writes the classes of some parts as one DEX file, or says which table they overflow. */
export function link(parts: readonly DexShare[], version: number): Buffer | Overflow {
  const out = new Sections(parts.reduce((sum, { draft }) => sum + draft.dex.bytes.length, 0));
  const linked = linkIds(parts, out);
  if (!Array.isArray(linked)) return linked;
  const entries = linked.flatMap((part) => {
    const { remap } = part;
    const writer = new ClassWriter(remap, part.typeLists, out);
    for (const site of usedIndexes(part, Ref.callSite)) writer.values.callSite(site);
    for (const handle of usedIndexes(part, Ref.methodHandle)) writer.values.methodHandle(handle);
    return part.classes.map((draft): Entry => ({ draft, remap, writer }));
  });
  out.startCode(entries.length);
  const flags = (parts.length > 1 ? ancestorsFirst(entries) : entries).map(({ draft, writer }) => writer.write(draft));
  if (flags.some(Boolean)) writeHiddenApi(out.hiddenApi, flags);
  return out.finish(version);
}

/** A file must define a class after those that it extends or implements. One input does so already. */
function ancestorsFirst(entries: readonly Entry[]): Entry[] {
  const waiting = new Map(entries.map((entry) => [entry.remap.at(Ref.type, entry.draft.def.type), entry]));
  const ordered: Entry[] = [];
  const place = (type: number): void => {
    const entry = waiting.get(type);
    if (!entry) return;
    waiting.delete(type);
    const { superType, interfaces } = entry.draft.def;
    for (const parent of [superType, ...(entry.draft.interfaces ?? entry.remap.dex.typeList(interfaces))]) {
      if (parent !== NO_INDEX) place(entry.remap.at(Ref.type, parent));
    }
    ordered.push(entry);
  };
  for (const type of waiting.keys()) place(type);
  return ordered;
}

function writeHiddenApi(out: Section, flagsByClass: readonly (Buffer | undefined)[]): void {
  out.begin();
  out.claim(4);
  let offset = 4 + flagsByClass.length * 4;
  for (const flags of flagsByClass) {
    out.u32le(flags ? offset : 0);
    offset += flags?.length ?? 0;
  }
  for (const flags of flagsByClass) if (flags) out.copy(flags);
  out.setU32le(0, out.length);
}
