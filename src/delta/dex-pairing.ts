// Finds for each item of an old DEX file the one that it became. A wrong guess costs only size.
import { ByteWriter } from '../bytes/writer.js';
import type { OldDex } from './dex-prediction.js';
import { type Ranks, TABLES, Table } from './dex-table.js';
import type { DexTables } from './dex-tables.js';
import { Walk } from './dex-walk.js';

/** Each after those that it refers to. */
const BY_CONTENT = [
  Table.stringData,
  Table.type,
  Table.typeList,
  Table.proto,
  Table.field,
  Table.method,
  Table.methodHandle,
  Table.annotation,
  Table.annotationSet,
  Table.annotationSetList,
];
const BY_OWNER = [Table.classDef, Table.classData, Table.code, Table.debugInfo, Table.directory, Table.array];

function contentsOf(tables: DexTables, table: Table, ranks: Ranks): string[] {
  const walk = Object.assign(new Walk(tables, new ByteWriter(1 << 16)), { ranks });
  const ends = Array.from({ length: tables.count(table) }, (_, rank) => {
    walk.forget();
    walk.take(table, rank);
    return walk.out.length;
  });
  const all = walk.out.view().toString('latin1');
  return ends.map((end, rank) => all.slice(ends[rank - 1] ?? 0, end));
}

/** For each item, the class or the method that first uses it, or -1. */
function ownersOf(tables: DexTables, ranks: Ranks): Int32Array[] {
  const owners = Array.from({ length: TABLES }, (_, table) => new Int32Array(tables.count(table)).fill(-1));
  const walk = Object.assign(new Walk(tables, new ByteWriter()), { ranks });
  walk.onPointer = (table, rank) => {
    if (owners[table]![rank]! < 0) owners[table]![rank] = walk.owner;
  };
  for (const table of [Table.classDef, Table.classData, Table.code]) {
    for (let rank = 0; rank < tables.count(table); rank++) {
      walk.out.length = 0;
      walk.owner = owners[table]![rank]!;
      walk.take(table, rank);
      if (table === Table.classDef) owners[table]![rank] = walk.owner;
    }
  }
  return owners;
}

function pairEqual<Key>(before: ArrayLike<Key>, after: ArrayLike<Key>, ranks: Int32Array): void {
  const places = new Map<Key, number>();
  for (let rank = after.length - 1; rank >= 0; rank--) if (after[rank] !== -1) places.set(after[rank]!, rank);
  for (let rank = 0, last = -1; rank < ranks.length; rank++) {
    // Of several equal items, the next one keeps the run going.
    const found = before[rank] !== -1 && after[last + 1] === before[rank] ? last + 1 : places.get(before[rank]!);
    if (found !== undefined) ranks[rank] = last = found;
  }
}

export function unpaired(tables: DexTables): OldDex {
  const ranks = Array.from({ length: TABLES }, (_, table) => new Int32Array(tables.count(table)).fill(-1));
  ranks[Table.string] = ranks[Table.stringData]!;
  return { tables, ranks };
}

export function pairItems(old: DexTables, next: DexTables): OldDex {
  const { ranks } = unpaired(old);
  const byContent = (table: Table): void =>
    pairEqual(contentsOf(old, table, ranks), contentsOf(next, table, []), ranks[table]!);
  BY_CONTENT.forEach(byContent);
  const owners = [ownersOf(old, ranks), ownersOf(next, [])] as const;
  // Items that several share, and those of call sites, have no one owner.
  byContent(Table.array);
  for (const table of BY_OWNER) pairEqual(owners[0][table]!, owners[1][table]!, ranks[table]!);
  byContent(Table.callSite);
  return { tables: old, ranks };
}

/** The descriptors of a file's classes. */
export function classesIn(tables: DexTables): Set<string> {
  const { bytes, offsets } = tables;
  const names = new Set<string>();
  for (const offset of offsets[Table.classDef]!.subarray(0, -1)) {
    const type = offsets[Table.type]![bytes.readUInt32LE(offset)];
    const text = type === undefined || type + 4 > bytes.length ? 0 : bytes.readUInt32LE(type);
    names.add(bytes.toString('latin1', offsets[Table.stringData]![text], offsets[Table.stringData]![text + 1] ?? 0));
  }
  return names;
}
