// Reads debug info: lines and the names of parameters.

import type { ByteReader } from '../../bytes/reader.js';
import { cached } from '../../model/cached.js';
import type { CodeItem } from './code.js';
import type { DexFile } from './file.js';

export enum Dbg {
  endSequence = 0,
  advancePc = 1,
  advanceLine = 2,
  startLocal = 3,
  startLocalExtended = 4,
  endLocal = 5,
  restartLocal = 6,
  setFile = 9,
  firstSpecial = 10,
}
export const LINE_BASE = -4;
export const LINE_RANGE = 15;

/** Steps through a debug-info program. `op`, `address` and `line` describe the current event. */
export class DebugCursor {
  readonly reader: ByteReader;
  op = 0;
  address = 0;
  line: number;
  /** String indexes plus one, as the format stores them; 0 is no name. */
  readonly parameterNames: number[] = [];
  register = 0;
  /** Name, type and signature, or a file name: indexes plus one. */
  readonly operands = [0, 0, 0];
  operandCount = 0;

  constructor(code: CodeItem) {
    this.reader = code.dex.reader(code.debugInfo);
    this.line = this.reader.uleb();
    for (let count = this.reader.uleb(); count > 0; count--) this.parameterNames.push(this.reader.uleb());
  }

  get isPosition(): boolean {
    return this.op >= Dbg.firstSpecial;
  }

  next(): boolean {
    const { reader } = this;
    let op = reader.u8();
    for (; op === Dbg.advancePc || op === Dbg.advanceLine; op = reader.u8()) {
      if (op === Dbg.advancePc) this.address += reader.uleb();
      else this.line += reader.sleb();
    }
    this.op = op;
    if (op >= Dbg.firstSpecial) {
      this.line += LINE_BASE + ((op - Dbg.firstSpecial) % LINE_RANGE);
      this.address += ((op - Dbg.firstSpecial) / LINE_RANGE) | 0;
      return true;
    }
    if (hasRegister(op)) this.register = reader.uleb();
    this.operandCount = operandCount(op);
    for (let index = 0; index < this.operandCount; index++) this.operands[index] = reader.uleb();
    return op !== Dbg.endSequence;
  }
}

export function hasRegister(op: number): boolean {
  return op >= Dbg.startLocal && op <= Dbg.restartLocal;
}

export function operandCount(op: number): number {
  return op === Dbg.startLocal ? 2 : op === Dbg.startLocalExtended ? 3 : op === Dbg.setFile ? 1 : 0;
}

interface LineTable {
  readonly addresses: number[];
  readonly lines: number[];
}

/** R8 gives many methods one program with a line for each address, and running it for each question would be quadratic. */
const FAR_ADDRESS = 32;
const lineTables = new WeakMap<DexFile, Map<number, LineTable>>();

export function lineAt(code: CodeItem, address: number): number {
  if (code.debugInfo === 0) return address;
  if (address >= FAR_ADDRESS) return lineFromTable(code, address);
  let line = -1;
  for (const cursor = new DebugCursor(code); cursor.next() && cursor.address <= address; ) {
    if (cursor.isPosition) line = cursor.line;
  }
  return line;
}

function lineFromTable(code: CodeItem, address: number): number {
  const ofFile = cached(lineTables, code.dex, () => new Map<number, LineTable>());
  const { addresses, lines } = cached(ofFile, code.debugInfo, () => {
    const table: LineTable = { addresses: [], lines: [] };
    for (const cursor = new DebugCursor(code); cursor.next(); ) {
      if (!cursor.isPosition) continue;
      table.addresses.push(cursor.address);
      table.lines.push(cursor.line);
    }
    return table;
  });
  let low = 0;
  for (let high = addresses.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (addresses[middle]! <= address) low = middle + 1;
    else high = middle;
  }
  return lines[low - 1] ?? -1;
}

/** `registers` holds the register of each parameter. D8 names a parameter of generic type as a local. */
export function parameterNames(code: CodeItem, registers: readonly number[]): (string | undefined)[] {
  if (code.debugInfo === 0) return [];
  const cursor = new DebugCursor(code);
  const names = [...cursor.parameterNames];
  while (cursor.next() && cursor.address === 0) {
    const position = registers.indexOf(cursor.register);
    if (position >= 0 && !cursor.isPosition && cursor.operandCount > 1) names[position] ||= cursor.operands[0]!;
  }
  return names.map((name) => (name ? code.dex.string(name - 1) : undefined));
}

/** A release build has only lines. */
export function hasLocals(code: CodeItem): boolean {
  const cursor = new DebugCursor(code);
  if (cursor.parameterNames.some((name) => name !== 0)) return true;
  while (cursor.next() && cursor.address < code.size) if (hasRegister(cursor.op)) return true;
  return false;
}
