// Merges the index tables of some parts into sorted tables without repeats. Old entries keep their order, so nothing
// that is sorted by index has to be sorted again.
import { writeMutf8 } from '../../bytes/mutf8.js';
import { MAX_INDEXES } from '../format.js';
import { REF_NAMES, Ref } from '../opcodes.js';
import { skipLength } from '../read/file.js';
import type { DexShare } from '../weave/draft.js';
import { Remap } from './remap.js';
import type { Section, Sections } from './sections.js';
import { TypeLists } from './type-lists.js';

/** A table that has outgrown its 16-bit indexes. */
export interface Overflow {
  readonly table: string;
  readonly count: number;
}

export interface Linked extends DexShare {
  readonly tables: Uint32Array[];
  readonly remap: Remap;
  readonly typeLists: TypeLists;
}

/** How one table is ordered and written. */
interface Table {
  readonly ref: Ref;
  readonly out: Section;
  keyOf(input: Linked, index: number): number | string;
  write(input: Linked, index: number): void;
}

/** Type lists keep a type in 16 bits, where 0xffff means none. */
export function capacityOf(ref: number): number {
  if (ref === Ref.string) return MAX_STRINGS;
  return ref === Ref.type || ref === Ref.proto ? MAX_INDEXES - 1 : MAX_INDEXES;
}

/** A member's class, name and type have to fit in the 53 bits of one number. */
const MAX_STRINGS = 1 << 21;

/** Writes the five tables of ids. The first part should be the largest. */
export function linkIds(parts: readonly DexShare[], out: Sections): Linked[] | Overflow {
  const inputs = parts.map((part): Linked => {
    const tables = REF_NAMES.map((_, ref) => new Uint32Array(part.draft.ids.count(ref)));
    const remap = new Remap(part.draft.dex, tables, part.draft.ids.reorders);
    return { ...part, tables, remap, typeLists: new TypeLists(remap, out.typeLists) };
  });
  const sorted = [
    strings(out),
    types(out),
    protos(out),
    members(Ref.field, out.fieldIds),
    members(Ref.method, out.methodIds),
  ];
  for (const [ref, table] of REF_NAMES.entries()) {
    const count = sorted[ref] ? merge(inputs, sorted[ref]) : concatenate(inputs, ref);
    if (count > capacityOf(ref)) return { table, count };
  }
  return inputs;
}

export function usedIndexes({ draft, used }: DexShare, ref: number, from = 0, to = draft.ids.count(ref)): Uint32Array {
  const indexes = new Uint32Array(to - from);
  const marks = used?.[ref];
  let count = 0;
  for (let index = from; index < to; index++) if (!marks || marks[index]) indexes[count++] = index;
  return indexes.subarray(0, count);
}

/** The first part's own entries are sorted already, and most of them are never compared. */
function merge(inputs: readonly Linked[], { ref, out, keyOf, write }: Table): number {
  const main = inputs[0]!;
  const ownCount = main.draft.dex.counts[ref]!;
  const own = usedIndexes(main, ref, 0, ownCount);
  const extras: { input: Linked; index: number; key: number | string }[] = [];
  for (const input of inputs) {
    for (const index of usedIndexes(input, ref, input === main ? ownCount : 0))
      extras.push({ input, index, key: keyOf(input, index) });
  }
  extras.sort((a, b) => (a.key < b.key ? -1 : a.key === b.key ? 0 : 1));

  let next = 0;
  const writeOwn = (end: number): void => {
    const table = main.tables[ref]!;
    for (; next < end; next++) {
      table[own[next]!] = out.count++;
      write(main, own[next]!);
    }
  };
  let lastKey: number | string | undefined;
  for (const { input, index, key } of extras) {
    if (key !== lastKey) {
      writeOwn(gallop(next, own.length, (position) => keyOf(main, own[position]!) < key));
      if (next < own.length && keyOf(main, own[next]!) === key) writeOwn(next + 1);
      else {
        out.count++;
        write(input, index);
      }
    }
    lastKey = key;
    input.tables[ref]![index] = out.count - 1;
  }
  writeOwn(own.length);
  return out.count;
}

/** The first position that is not `before`. Quick when that is near `from`. */
function gallop(from: number, to: number, before: (position: number) => boolean): number {
  let low = from;
  let step = 1;
  for (; low + step <= to && before(low + step - 1); step *= 2) low += step;
  for (let high = Math.min(to, low + step - 1); low < high; ) {
    const middle = (low + high) >>> 1;
    if (before(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** JavaScript orders strings by UTF-16 unit, as the format does. */
function strings({ stringIds, stringData }: Sections): Table {
  return {
    ref: Ref.string,
    out: stringIds,
    keyOf: ({ draft }, index) => draft.ids.stringAt(index),
    write({ draft: { dex, ids } }, index) {
      stringIds.pointer(stringData, stringData.begin());
      if (index >= dex.counts[Ref.string]!) {
        const text = ids.stringAt(index);
        writeMutf8(stringData.uleb(text.length), text);
        stringData.u8(0);
        return;
      }
      const start = dex.stringData(index);
      stringData.copy(dex.bytes, start, dex.stringEnd(skipLength(dex.bytes, start)) + 1);
    },
  };
}

function types({ typeIds }: Sections): Table {
  const keyOf = ({ draft, remap }: Linked, index: number): number => remap.at(Ref.string, draft.ids.typeAt(index));
  return { ref: Ref.type, out: typeIds, keyOf, write: (input, index) => typeIds.u32le(keyOf(input, index)) };
}

function protos({ protoIds, typeLists }: Sections): Table {
  return {
    ref: Ref.proto,
    out: protoIds,
    // One character for each type, so that lists compare as the format orders them.
    keyOf({ draft, remap }, index) {
      const { returns, parameters } = draft.ids.protoAt(index);
      return String.fromCharCode(...[returns, ...parameters].map((type) => remap.at(Ref.type, type)));
    },
    write(input, index) {
      const { remap, draft } = input;
      const { dex, ids } = draft;
      const added = index < dex.counts[Ref.proto]! ? undefined : ids.protoAt(index);
      const at = added ? 0 : dex.entry(Ref.proto, index) >> 2;
      protoIds
        .u32le(remap.at(Ref.string, added?.shorty ?? dex.words[at]!))
        .u32le(remap.at(Ref.type, added?.returns ?? dex.words[at + 1]!))
        .pointer(typeLists, added ? input.typeLists.add(added.parameters) : input.typeLists.copy(dex.words[at + 2]!));
    },
  };
}

function members(ref: Ref, out: Section): Table {
  const typeRef = ref === Ref.field ? Ref.type : Ref.proto;
  return {
    ref,
    out,
    keyOf({ draft, remap }, index) {
      const { owner, type, name } = draft.ids.memberAt(ref, index);
      return (
        (remap.at(Ref.type, owner) * MAX_STRINGS + remap.at(Ref.string, name)) * MAX_INDEXES + remap.at(typeRef, type)
      );
    },
    write({ draft, remap }, index) {
      const { owner, type, name } = draft.ids.memberAt(ref, index);
      out.u32le(remap.at(Ref.type, owner) | (remap.at(typeRef, type) << 16)).u32le(remap.at(Ref.string, name));
    },
  };
}

/** For the tables that have no order of their own. */
function concatenate(inputs: readonly Linked[], ref: number): number {
  let count = 0;
  for (const input of inputs) for (const index of usedIndexes(input, ref)) input.tables[ref]![index] = count++;
  return count;
}
