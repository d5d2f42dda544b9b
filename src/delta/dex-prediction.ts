// Predicts a DEX file from old ones: their items, in the new order and with the new indexes.
import { ByteWriter } from '../bytes/writer.js';
import { type Coder, Kind } from './coder.js';
import { CHILDREN_FIRST, Table } from './dex-table.js';
import type { DexTables } from './dex-tables.js';
import { Walk } from './dex-walk.js';

export interface OldDex {
  readonly tables: DexTables;
  /** For each table, the new rank of each item, or -1. */
  readonly ranks: Int32Array[];
}

const PARENTS = [
  Table.classDef,
  Table.classData,
  Table.code,
  Table.directory,
  Table.annotationSetList,
  Table.annotationSet,
  Table.proto,
];

/** The ranks of the items, in the order of their new ranks. Those without one are left out. */
function inNewOrder(ranks: Int32Array, count: number): Int32Array {
  const order = new Int32Array(count).fill(-1);
  for (let rank = ranks.length - 1; rank >= 0; rank--) if (ranks[rank]! >= 0) order[ranks[rank]!] = rank;
  return order;
}

/** Counts the runs that these new ranks take. */
function runsIn(ranks: Int32Array, order: ArrayLike<number>): number {
  let runs = 0;
  for (let at = 1; at < order.length; at++) if (ranks[order[at]!] !== ranks[order[at - 1]!]! + 1) runs++;
  return runs;
}

/**
 * Codes the new ranks of an old file's items, as runs. One writer sorts items, and another puts them where it first needs
 * them, so the runs may follow either order. A reader gives ranks that are all -1.
 */
export function codeRanks(coder: Coder, { tables, ranks }: OldDex, counts: readonly number[]): void {
  const byUse = ranks.map(() => new Set<number>());
  const walk = new Walk(tables, new ByteWriter());
  walk.onPointer = (table, rank) => byUse[table]!.add(rank);
  for (const table of CHILDREN_FIRST.toReversed()) {
    // The ids of strings have the ranks of their texts.
    if (table === Table.string) continue;
    const own = ranks[table]!;
    const inFile = own.map((_, rank) => rank);
    for (let rank = 0; rank < own.length && byUse[table]!.size > 0; rank++) byUse[table]!.add(rank);
    const used = Int32Array.from(byUse[table]!);
    const isByUse =
      used.length > 0 && coder.number(Kind.other, Number(runsIn(own, used) < runsIn(own, inFile)), 1, 3) === 1;
    codeRuns(coder, own, isByUse ? used : inFile, counts[table]!, table);
    if (!PARENTS.includes(table)) continue;
    for (const rank of inNewOrder(own, counts[table]!)) {
      walk.out.length = 0;
      if (rank >= 0) walk.take(table, rank);
    }
  }
}

function codeRuns(coder: Coder, ranks: Int32Array, order: Int32Array, count: number, table: Table): void {
  for (let at = 0, next = 0; at < order.length; ) {
    let skip = 0;
    if (coder.isWriting) while (at + skip < order.length && ranks[order[at + skip]!]! < 0) skip++;
    at += coder.number(Kind.skip, skip, order.length - at, table);
    if (at === order.length) break;
    const first = ranks[order[at]!]!;
    let more = 0;
    while (first >= 0 && at + more + 1 < order.length && ranks[order[at + more + 1]!] === first + more + 1) more++;
    next += coder.signed(Kind.jump, first - next, table);
    more = coder.number(Kind.run, more, order.length - at - 1, table);
    if (next < 0 || next + more >= count) throw coder.damaged();
    for (let left = more; left >= 0; left--) ranks[order[at++]!] = next++;
  }
}

/** The plain form of the old items: those that have a new rank in that order, and then the others. */
export function predictTable(olds: readonly OldDex[], table: Table, count: number): Buffer {
  const out = new ByteWriter(1 << 16);
  const walks = olds.map(({ tables, ranks }) => Object.assign(new Walk(tables, out), { ranks }));
  const orders = olds.map(({ ranks }) => inNewOrder(ranks[table]!, count));
  let last: Walk | undefined;
  const take = (source: number, rank: number): void => {
    const walk = walks[source]!;
    if (last && last !== walk) walk.follow(last);
    walk.take(table, rank);
    last = walk;
  };
  for (let rank = 0; rank < count; rank++) {
    const source = orders.findIndex((order) => order[rank]! >= 0);
    if (source >= 0) take(source, orders[source]![rank]!);
  }
  for (let rank = 0; rank < (olds[0]?.tables.count(table) ?? 0); rank++)
    if (olds[0]!.ranks[table]![rank]! < 0) take(0, rank);
  return out.view();
}
