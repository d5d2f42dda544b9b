// The instructions and handlers of one method.
import { corrupt } from '../../errors/diagnostic.js';
import { LENGTH, Op } from '../opcodes.js';
import { type Attribute, readAttributes, readerOf } from './attributes.js';
import type { Pool } from './pool.js';

export interface ExceptionEntry {
  readonly start: number;
  readonly end: number;
  readonly handler: number;
  readonly type: number;
}

export const MAX_CODE_BYTES = 0xffff;

/** A view on one method's `Code` attribute. Addresses count bytes from its first instruction. */
export class Code {
  readonly pool: Pool;
  readonly bytes: Buffer;
  readonly nameIndex: number;
  readonly maxStack: number;
  readonly maxLocals: number;
  readonly size: number;
  /** Where address 0 is in the class file. */
  readonly base: number;
  readonly exceptions: ExceptionEntry[] = [];
  readonly attributes: Attribute[];

  constructor(pool: Pool, attribute: Attribute) {
    const reader = readerOf(pool, attribute);
    this.pool = pool;
    this.bytes = pool.bytes;
    this.nameIndex = attribute.nameIndex;
    this.maxStack = reader.u16be();
    this.maxLocals = reader.u16be();
    this.size = reader.u32be();
    this.base = reader.skip(this.size);
    for (let count = reader.u16be(); count > 0; count--) {
      this.exceptions.push({
        start: reader.u16be(),
        end: reader.u16be(),
        handler: reader.u16be(),
        type: reader.u16be(),
      });
    }
    this.attributes = readAttributes(reader, pool);
    if (reader.at !== attribute.end || this.size === 0 || this.size > MAX_CODE_BYTES)
      throw this.corrupt(0, 'has the wrong length');
  }

  u8(address: number): number {
    return this.bytes[this.base + address]!;
  }

  u16(address: number): number {
    return this.pool.u16(this.base + address);
  }

  int32(address: number): number {
    return (this.u16(address) << 16) | this.u16(address + 2);
  }

  /** The address after the instruction at `address`. */
  next(address: number): number {
    const next = address + (LENGTH[this.bytes[this.base + address]!] || this.variableLength(address));
    if (!(address >= 0 && next > address && next <= this.size)) throw this.corrupt(address, 'is not an instruction');
    return next;
  }

  target(address: number): number {
    return this.inside(
      address,
      this.u8(address) >= Op.gotoW ? this.int32(address + 1) : (this.u16(address + 1) << 16) >> 16,
    );
  }

  /** The addresses at which a switch keeps its offsets, the default first. */
  switchSlots(address: number): number[] {
    const table = switchTable(address);
    const step = this.u8(address) === Op.tableswitch ? 4 : 8;
    const slots = [table];
    for (let slot = table + 12, end = this.next(address); slot < end; slot += step) slots.push(slot);
    return slots;
  }

  switchTarget(address: number, slot: number): number {
    return this.inside(address, this.int32(slot));
  }

  /** The plain form of a load, store or `iinc`: `iload` for `iload_1` and for a wide one. Any other opcode as it is. */
  plainOp(address: number): number {
    const op = this.u8(address);
    if (op === Op.wide) return this.u8(address + 1);
    if (op >= Op.iload0 && op <= Op.aload3) return Op.iload + ((op - Op.iload0) >> 2);
    return op >= Op.istore0 && op <= Op.astore3 ? Op.istore + ((op - Op.istore0) >> 2) : op;
  }

  /** The local that a load, store or `iinc` names. */
  local(address: number): number {
    const op = this.u8(address);
    if (op === Op.wide) return this.u16(address + 2);
    return LENGTH[op] === 1 ? (op - (op >= Op.istore0 ? Op.istore0 : Op.iload0)) & 3 : this.u8(address + 1);
  }

  corrupt(address: number, cause: string): Error {
    return corrupt(this.pool.file, `the code at offset ${this.base + address} ${cause}`);
  }

  private inside(address: number, offset: number): number {
    if (address + offset < 0 || address + offset >= this.size) throw this.corrupt(address, 'jumps outside its method');
    return address + offset;
  }

  private variableLength(address: number): number {
    const op = this.u8(address);
    if (op === Op.wide) return this.u8(address + 1) === Op.iinc ? 6 : 4;
    const table = switchTable(address);
    if (op === Op.tableswitch) {
      const count = this.int32(table + 8) - this.int32(table + 4) + 1;
      return count > 0 ? table - address + 12 + count * 4 : 0;
    }
    return op === Op.lookupswitch && this.int32(table + 4) >= 0 ? table - address + 8 + this.int32(table + 4) * 8 : 0;
  }
}

/** A switch's operands start at the next multiple of four. */
export function switchTable(address: number): number {
  return (address + 4) & ~3;
}

/** Those that cover an instruction, in the order in which the JVM tries them. */
export function entriesAt({ exceptions }: Code, address: number): ExceptionEntry[] {
  return exceptions.filter(({ start, end }) => start <= address && address < end);
}
