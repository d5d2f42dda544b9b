// A DEX file as tables of items. In a table's plain form, offsets are the ranks of items, so it is the same wherever they lie.
import { ByteReader } from '../bytes/reader.js';
import { ByteWriter } from '../bytes/writer.js';
import { Header, ItemType } from '../dex/format.js';
import { corrupt } from '../errors/diagnostic.js';
import { CHILDREN_FIRST, TABLES, Table } from './dex-table.js';
import { Walk } from './dex-walk.js';

const ITEM_TYPES = [
  ...[ItemType.stringId, ItemType.typeId, ItemType.protoId, ItemType.fieldId, ItemType.methodId, ItemType.callSiteId],
  ...[
    ItemType.methodHandle,
    ItemType.typeList,
    ItemType.annotation,
    ItemType.annotationSet,
    ItemType.annotationSetList,
  ],
  ...[ItemType.annotationDirectory, ItemType.encodedArray, ItemType.debugInfo, ItemType.code, ItemType.classData],
  ...[ItemType.classDef, ItemType.stringData],
];
const UNALIGNED = [Table.annotation, Table.array, Table.debugInfo, Table.classData, Table.stringData];

/** Where a file's items are. */
export class DexTables {
  readonly bytes: Buffer;
  readonly file: string;
  /** For each table, where each item starts, and then where the last one ends. */
  readonly offsets: Int32Array[] = Array.from({ length: TABLES }, () => new Int32Array(1));

  constructor(bytes: Buffer, file: string) {
    this.bytes = bytes;
    this.file = file;
  }

  static read(bytes: Buffer, file: string): DexTables {
    const tables = new DexTables(bytes, file);
    const map = new ByteReader(bytes, file, Header.mapOffset);
    map.seek(map.u32le());
    for (let left = map.u32le(); left > 0; left--) {
      const [table, count, start] = [ITEM_TYPES.indexOf(map.u32le()), map.u32le(), map.u32le()];
      if (table < 0) continue;
      if (tables.count(table) > 0 || start + count > bytes.length) throw corrupt(file, 'its map is damaged');
      tables.offsets[table] = new Int32Array(count + 1).fill(start);
    }
    const walk = new Walk(tables, new ByteWriter());
    for (const table of CHILDREN_FIRST) {
      const offsets = tables.offsets[table]!;
      for (let rank = 0; rank < offsets.length - 1; rank++) {
        walk.out.length = 0;
        offsets[rank] = aligned(table, offsets[rank]!);
        offsets[rank + 1] = walk.take(table, rank);
      }
    }
    if (tables.count(Table.string) !== tables.count(Table.stringData)) throw corrupt(file, 'its map is damaged');
    return tables;
  }

  count(table: Table): number {
    return this.offsets[table]!.length - 1;
  }

  /** The ranges of the bytes that are in no table: the header, the map, padding, and sections that we do not know. */
  gaps(): [start: number, end: number][] {
    const used = this.offsets.filter(({ length }) => length > 1).sort((a, b) => a[0]! - b[0]!);
    const gaps = [...used, [this.bytes.length]].map((next, index): [number, number] => [
      used[index - 1]?.at(-1) ?? 0,
      next[0]!,
    ]);
    if (gaps.some(([start, end]) => start > end)) throw corrupt(this.file, 'its sections overlap');
    return gaps;
  }

  /** Writes a table from its plain form, at the offset that its first item has been given. */
  place(table: Table, plain: Buffer): void {
    const offsets = this.offsets[table]!;
    const walk = new Walk(this, new ByteWriter(), new ByteReader(plain, this.file));
    for (let rank = 0; rank < offsets.length - 1; rank++) {
      walk.out.length = 0;
      walk.item(table);
      offsets[rank] = aligned(table, offsets[rank]!);
      offsets[rank + 1] = offsets[rank]! + walk.out.length;
      if (offsets[rank + 1]! > this.bytes.length) throw corrupt(this.file, 'a section runs past the end');
      walk.out.bytes.copy(this.bytes, offsets[rank], 0, walk.out.length);
    }
  }
}

function aligned(table: Table, offset: number): number {
  return UNALIGNED.includes(table) ? offset : (offset + 3) & ~3;
}
