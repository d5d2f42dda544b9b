// Turns the items of a DEX file into their plain form, and back. runtime/ has its twin.
import { ByteReader } from '../bytes/reader.js';
import type { ByteWriter } from '../bytes/writer.js';
import { FIRST_METHOD_HANDLE_KIND, ValueType } from '../dex/format.js';
import { NO_REF, Op, Payload, REF, WIDTH } from '../dex/opcodes.js';
import { Dbg, hasRegister, operandCount } from '../dex/read/debug-info.js';
import { corrupt } from '../errors/diagnostic.js';
import { checkValueDepth } from '../errors/limits.js';
import { fold, unfold } from './coder.js';
import { type Ranks, TABLES, Table } from './dex-table.js';
import type { DexTables } from './dex-tables.js';
import { CODE_END, CODE_START } from './literals.js';

/** From `ValueType.methodType` on. */
const VALUE_TABLES = [
  Table.proto,
  Table.methodHandle,
  Table.string,
  Table.type,
  Table.field,
  Table.method,
  Table.field,
];

/** How a number is stored in DEX. */
enum Form {
  uleb = 0,
  u16 = 2,
  u32 = 4,
}

/** Knows each kind of item, and turns it into its plain form or back. In that form, numbers are LEB128. */
export class Walk {
  readonly out: ByteWriter;
  /** Gives the plain form the ranks of another file. */
  ranks: Ranks = [];
  /** Told of each item that is pointed to, by its own rank. */
  onPointer: ((table: Table, rank: number) => void) | undefined = undefined;
  /** The class or the method that came last. */
  owner = 0;
  private readonly tables: DexTables;
  private readonly from: ByteReader;
  private readonly toPlain: boolean;
  /** Many numbers are given as a step from the last of their kind. */
  private readonly last = new Int32Array(TABLES + 1);
  private lastRank = new Int32Array(TABLES);
  private lastText: Uint8Array = new Uint8Array(0);

  constructor(tables: DexTables, out: ByteWriter, plain?: ByteReader) {
    this.tables = tables;
    this.out = out;
    this.toPlain = plain === undefined;
    this.from = plain ?? new ByteReader(tables.bytes, tables.file);
  }

  /** Writes an item's plain form, and gives where it ends in the file. */
  take(table: Table, rank: number): number {
    this.from.at = this.tables.offsets[table]![rank]!;
    this.item(table);
    return this.from.at;
  }

  /** Makes the next item's plain form independent of the one before. */
  forget(): void {
    this.last.fill(0);
    this.lastText = this.lastText.subarray(0, 0);
  }

  /** Goes on from the item that another walk took last. */
  follow(other: Walk): void {
    this.last.set(other.last);
    this.lastText = other.lastText;
  }

  item(table: Table): void {
    switch (table) {
      case Table.stringData:
        this.text();
        return;
      case Table.string:
        this.pointer(Table.stringData);
        return;
      case Table.type:
        this.step(Table.string, Form.u32);
        return;
      case Table.proto:
        this.index(Table.string, Form.u32);
        this.step(Table.type, Form.u32);
        this.pointer(Table.typeList);
        return;
      case Table.field:
      case Table.method:
        this.step(Table.type, Form.u16);
        this.index(table === Table.field ? Table.type : Table.proto, Form.u16);
        this.index(Table.string, Form.u32);
        return;
      case Table.callSite:
        this.pointer(Table.array);
        return;
      case Table.methodHandle:
        this.index((this.number(Form.u32) & 0xffff) < FIRST_METHOD_HANDLE_KIND ? Table.field : Table.method, Form.u32);
        return;
      case Table.typeList:
        for (let left = this.number(Form.u32); left > 0; left--) this.index(Table.type, Form.u16);
        return;
      case Table.annotation:
        this.byte();
        this.annotation(0);
        return;
      case Table.annotationSet:
      case Table.annotationSetList:
        for (let left = this.number(Form.u32); left > 0; left--) this.pointer(table - 1);
        return;
      case Table.directory:
        this.directory();
        return;
      case Table.array:
        this.values(0);
        return;
      case Table.debugInfo:
        this.debugInfo();
        return;
      case Table.code:
        this.code();
        return;
      case Table.classData:
        this.classData();
        return;
      case Table.classDef:
        this.classDef();
        return;
    }
  }

  private read(form: Form): number {
    return (form === Form.uleb ? this.from.uleb() : form === Form.u16 ? this.from.u16le() : this.from.u32le()) | 0;
  }

  private write(form: Form, value: number): void {
    if (form === Form.uleb) this.out.uleb(value);
    else if (form === Form.u16) this.out.u16le(value);
    else this.out.u32le(value);
  }

  private byte(): number {
    const byte = this.from.u8();
    this.out.u8(byte);
    return byte;
  }

  private copy(count: number): void {
    const start = this.from.skip(count);
    this.out.copy(this.from.bytes, start, start + count);
  }

  private number(form: Form): number {
    const value = this.read(this.toPlain ? form : Form.uleb);
    this.write(this.toPlain ? Form.uleb : form, value);
    return value;
  }

  private signed(): number {
    const value = this.from.sleb();
    this.out.sleb(value);
    return value;
  }

  private rankOf(table: Table, own: number): number {
    return this.ranks[table]?.[own] ?? own;
  }

  /** An index has its high bits first, since those are easier to predict. -1 is none. */
  private putIndex(value: number): void {
    const number = (value + 1) | 0;
    if (number > 0x7fff) this.out.u16be(0x8000 | (number >>> 8)).u8(number);
    else this.out.u16be(number);
  }

  private getIndex(): number {
    const number = this.from.u16be();
    return (number > 0x7fff ? ((number & 0x7fff) << 8) | this.from.u8() : number) - 1;
  }

  private index(table: Table, form: Form, bias = 0): void {
    if (this.toPlain) this.putIndex(this.rankOf(table, this.read(form) - bias));
    else this.write(form, this.getIndex() + bias);
  }

  private putStep(kind: number, value: number): void {
    this.out.uleb(fold(value - this.last[kind]!));
    this.last[kind] = value;
  }

  private getStep(kind: number): number {
    this.last[kind]! += unfold(this.from.uleb());
    return this.last[kind]!;
  }

  private step(table: Table, form: Form): void {
    if (this.toPlain) this.putStep(table, this.rankOf(table, this.read(form)));
    else this.write(form, this.getStep(table));
  }

  /** A zero for none. Items that many share go by their rank, and the others by a step. */
  private pointer(table: Table, form = Form.u32): void {
    const isShared = table <= Table.annotationSetList;
    if (this.toPlain) {
      const offset = this.read(form);
      const rank = offset === 0 ? -1 : this.rankOf(table, this.find(table, offset));
      if (isShared) this.putIndex(rank);
      else this.out.uleb(rank < 0 ? 0 : fold(rank - this.last[table]!) + 1);
      if (rank >= 0) this.last[table] = rank;
      return;
    }
    const number = isShared ? this.getIndex() + 1 : this.from.uleb();
    if (number === 0) {
      this.write(form, 0);
      return;
    }
    const rank = isShared ? number - 1 : this.last[table]! + unfold(number - 1);
    if (!(rank >= 0 && rank < this.tables.count(table))) throw corrupt(this.tables.file, 'an item is missing');
    this.last[table] = rank;
    this.write(form, this.tables.offsets[table]![rank]!);
  }

  private find(table: Table, offset: number): number {
    const offsets = this.tables.offsets[table]!;
    let low = this.lastRank[table]! + 1;
    if (offsets[low] !== offset) {
      low = 0;
      for (let high = offsets.length - 1; low < high; ) {
        const middle = (low + high) >> 1;
        if (offsets[middle]! < offset) low = middle + 1;
        else high = middle;
      }
    }
    if (offsets[low] !== offset || low === offsets.length - 1)
      throw corrupt(this.tables.file, 'an offset leads to no item');
    this.lastRank[table] = low;
    this.onPointer?.(table, low);
    return low;
  }

  /** Plain: how much it shares with the text before, and the rest. */
  private text(): void {
    const { from, out, lastText } = this;
    const number = from.uleb();
    const start = from.at;
    while (from.u8() !== 0);
    const own = from.bytes.subarray(start, from.at);
    if (this.toPlain) {
      let shared = 0;
      while (shared < own.length - 1 && own[shared] === lastText[shared]) shared++;
      out.uleb(shared).copy(own, shared);
      this.lastText = own;
      return;
    }
    if (number > lastText.length) throw corrupt(from.file, 'a text is damaged');
    const text = Buffer.concat([lastText.subarray(0, number), own]);
    let units = -1;
    for (let at = 0; at < text.length; at++) if ((text[at]! & 0xc0) !== 0x80) units++;
    out.uleb(units).copy(text);
    this.lastText = text;
  }

  private annotation(depth: number): void {
    this.index(Table.type, Form.uleb);
    for (let left = this.number(Form.uleb); left > 0; left--) {
      this.index(Table.string, Form.uleb);
      this.value(depth);
    }
  }

  private values(depth: number): void {
    for (let left = this.number(Form.uleb); left > 0; left--) this.value(depth);
  }

  private value(depth: number): void {
    const { from, out } = this;
    checkValueDepth(from.file, depth);
    const head = from.u8();
    const type = head & 0x1f;
    const table = VALUE_TABLES[type - ValueType.methodType];
    if (table === undefined) {
      out.u8(head);
      if (type === ValueType.array) this.values(depth + 1);
      else if (type === ValueType.annotation) this.annotation(depth + 1);
      else if (type < ValueType.null) this.copy((head >> 5) + 1);
    } else if (this.toPlain) {
      let index = 0;
      for (let each = 0; each <= head >> 5; each++) index |= from.u8() << (8 * each);
      out.u8(type);
      this.putIndex(this.rankOf(table, index));
    } else {
      const index = this.getIndex();
      const more = index > 0xffff ? 2 : index > 0xff ? 1 : 0;
      out.u8(type | (more << 5));
      for (let each = 0; each <= more; each++) out.u8(index >> (8 * each));
    }
  }

  private directory(): void {
    this.pointer(Table.annotationSet);
    const counts = [this.number(Form.u32), this.number(Form.u32), this.number(Form.u32)];
    for (let list = 0; list < 3; list++) {
      for (let left = counts[list]!; left > 0; left--) {
        this.step(list === 0 ? Table.field : Table.method, Form.u32);
        this.pointer(list === 2 ? Table.annotationSetList : Table.annotationSet);
      }
    }
  }

  private debugInfo(): void {
    this.number(Form.uleb);
    for (let left = this.number(Form.uleb); left > 0; left--) this.index(Table.string, Form.uleb, 1);
    for (let op = this.byte(); op !== Dbg.endSequence; op = this.byte()) {
      if (op >= Dbg.firstSpecial) continue;
      if (op === Dbg.advanceLine) this.signed();
      else if (op === Dbg.advancePc || hasRegister(op)) this.number(Form.uleb);
      for (let each = 0; each < operandCount(op); each++)
        this.index(each === 1 ? Table.type : Table.string, Form.uleb, 1);
    }
  }

  /** Plain code has marks around its instructions in place of their length. */
  private code(): void {
    const { from, out } = this;
    for (let each = 0; each < 3; each++) this.number(Form.u16);
    const tries = this.number(Form.u16);
    this.pointer(Table.debugInfo);
    let units: number;
    if (this.toPlain) {
      units = from.u32le();
      out.u16be(CODE_START);
      for (const end = from.at + 2 * units; from.at < end; ) this.instruction();
      out.u8(CODE_END);
    } else {
      const start = out.claim(4) + 4;
      for (from.skip(2); from.bytes[from.at] !== CODE_END; ) this.instruction();
      from.skip(1);
      units = (out.length - start) >> 1;
      out.setU32le(start - 4, units);
    }
    if (tries === 0) return;
    if (units & 1) this.number(Form.u16);
    for (let left = tries; left > 0; left--) {
      this.number(Form.u32);
      this.number(Form.u16);
      this.number(Form.u16);
    }
    for (let left = this.number(Form.uleb); left > 0; left--) {
      const size = this.signed();
      for (let each = Math.abs(size); each > 0; each--) {
        this.index(Table.type, Form.uleb);
        this.number(Form.uleb);
      }
      if (size <= 0) this.number(Form.uleb);
    }
  }

  private instruction(): void {
    const { from, out } = this;
    const unit = from.u16le();
    const op = unit & 0xff;
    out.u16le(unit);
    if (op === Op.nop && unit !== 0) {
      const size = from.u16le();
      out.u16le(size);
      if (unit !== Payload.arrayData) {
        this.copy(unit === Payload.packedSwitch ? 4 + size * 4 : size * 8);
        return;
      }
      const count = from.u32le();
      out.u32le(count);
      this.copy(2 * Math.ceil((size * count) / 2));
      return;
    }
    if (WIDTH[op] === 0) throw corrupt(from.file, 'it has an unknown instruction');
    const table = REF[op]!;
    if (table === NO_REF) {
      this.copy(2 * WIDTH[op]! - 2);
      return;
    }
    const isJumbo = op === Op.constStringJumbo;
    if (this.toPlain) {
      const rank = this.rankOf(table, isJumbo ? from.u32le() : from.u16le());
      if (isJumbo) out.u32be(rank);
      else out.u16be(rank);
    } else if (isJumbo) out.u32le(from.u32be());
    else out.u16le(from.u16be());
    if (!isJumbo) this.copy(2 * WIDTH[op]! - 4);
  }

  private classData(): void {
    const counts = [this.number(Form.uleb), this.number(Form.uleb), this.number(Form.uleb), this.number(Form.uleb)];
    for (let list = 0; list < 4; list++) {
      const table = list < 2 ? Table.field : Table.method;
      for (let left = counts[list]!, index = 0; left > 0; left--) {
        if (this.toPlain) {
          index += this.from.uleb();
          this.owner = this.rankOf(table, index);
          this.putStep(table, this.owner);
        } else {
          this.out.uleb(this.getStep(table) - index);
          index = this.last[table]!;
        }
        this.number(Form.uleb);
        if (list >= 2) this.pointer(Table.code, Form.uleb);
      }
    }
  }

  private classDef(): void {
    this.step(Table.type, Form.u32);
    this.owner = this.last[Table.type]!;
    this.number(Form.u32);
    this.index(Table.type, Form.u32);
    this.pointer(Table.typeList);
    this.index(Table.string, Form.u32);
    for (const table of [Table.directory, Table.classData, Table.array]) this.pointer(table);
  }
}
