// Writes debug info, with new indexes and, for woven code, new addresses.
import type { ByteWriter } from '../../bytes/writer.js';

import { Ref, THROWS } from '../opcodes.js';
import type { CodeItem } from '../read/code.js';
import { Dbg, DebugCursor, hasRegister, LINE_BASE, LINE_RANGE, operandCount } from '../read/debug-info.js';
import type { ParameterCopy, Recording } from '../weave/code-buffer.js';
import type { Remap } from './remap.js';

/** Writes events, and the steps of address and line between them. */
class DebugWriter {
  private readonly out: ByteWriter;
  address = 0;
  private line: number;

  constructor(out: ByteWriter, firstLine: number) {
    this.out = out.uleb(firstLine);
    this.line = firstLine;
  }

  advanceTo(address: number): void {
    if (address > this.address) this.out.u8(Dbg.advancePc).uleb(address - this.address);
    this.address = address;
  }

  position(address: number, line: number): void {
    let lineStep = line - this.line;
    if (lineStep < LINE_BASE || lineStep >= LINE_BASE + LINE_RANGE) {
      this.out.u8(Dbg.advanceLine).sleb(lineStep);
      lineStep = 0;
    }
    const special = Dbg.firstSpecial + lineStep - LINE_BASE;
    if (special + (address - this.address) * LINE_RANGE > 0xff) this.advanceTo(address);
    this.out.u8(special + (address - this.address) * LINE_RANGE);
    this.address = address;
    this.line = line;
  }
}

/** Copies a program whose addresses stay, byte for byte but for its indexes. */
export function copyDebugInfo(out: ByteWriter, code: CodeItem, remap: Remap): void {
  const reader = code.dex.reader(code.debugInfo);
  out.uleb(reader.uleb());
  const parameters = reader.uleb();
  out.uleb(parameters);
  for (let index = 0; index < parameters; index++) out.uleb(remap.optional(Ref.string, reader.uleb()));
  for (let op = -1; op !== Dbg.endSequence; ) {
    op = reader.u8();
    out.u8(op);
    if (op >= Dbg.firstSpecial) continue;
    if (op === Dbg.advanceLine) out.sleb(reader.sleb());
    else if (op === Dbg.advancePc || hasRegister(op)) out.uleb(reader.uleb());
    for (let index = 0; index < operandCount(op); index++) out.uleb(remapOperand(remap, index, reader.uleb()));
  }
}

function remapOperand(remap: Remap, position: number, operand: number): number {
  return remap.optional(position === 1 ? Ref.type : Ref.string, operand);
}

/**
 * Writes the program for code that has moved. `moved` holds the new address of each old instruction, and -1 between
 * them. Where there were no lines, ART shows the address in their place and R8's mapping relies on that, so the old
 * addresses become the lines.
 */
export function writeMovedDebugInfo(
  out: ByteWriter,
  { original, parameters, copies }: Recording,
  moved: Int32Array,
  remap: Remap,
): void {
  const code = original!;
  const cursor = code.debugInfo === 0 ? undefined : new DebugCursor(code);
  const writer = new DebugWriter(out, cursor?.line ?? 0);
  out.uleb(parameters);
  for (let index = 0; index < parameters; index++)
    out.uleb(remap.optional(Ref.string, cursor?.parameterNames[index] ?? 0));
  if (cursor) moveEvents(out, cursor, writer, moved, code.size, remap, copies && new CopiedParameters(copies));
  else {
    for (let address = 0; address < code.size; address = code.next(address)) {
      if (THROWS[code.unit(address) & 0xff]) writer.position(moved[address]!, address);
    }
  }
  out.u8(Dbg.endSequence);
}

function moveEvents(
  out: ByteWriter,
  cursor: DebugCursor,
  writer: DebugWriter,
  moved: Int32Array,
  size: number,
  remap: Remap,
  copied: CopiedParameters | undefined,
): void {
  // R8's shared tables give a line to every address, also inside instructions and past the end.
  while (cursor.next() && cursor.address < size) {
    const address = moved[cursor.address]!;
    if (copied?.isPending && (cursor.address > 0 || hasRegister(cursor.op))) {
      writer.advanceTo(moved[0]!);
      copied.start(out, cursor.parameterNames, remap);
    }
    if (cursor.isPosition) {
      // The first line also covers what is put before the body.
      if (address >= 0) writer.position(cursor.address === 0 ? writer.address : address, cursor.line);
      continue;
    }
    if (cursor.address > 0 || hasRegister(cursor.op)) writer.advanceTo(Math.max(address, writer.address));
    out.u8(cursor.op);
    if (hasRegister(cursor.op)) out.uleb(copied?.registerFor(cursor) ?? cursor.register);
    for (let index = 0; index < cursor.operandCount; index++)
      out.uleb(remapOperand(remap, index, cursor.operands[index]!));
  }
}

/**
 * Debug info names a parameter in the register in which it comes, and its later events mean that register. The body now works
 * on a copy, so the name has to move there, or `DBG_RESTART_LOCAL` would restart a local that never started.
 */
class CopiedParameters {
  isPending = true;
  /** By the register of the copy. */
  private readonly unstarted: Map<number, ParameterCopy>;

  constructor(copies: readonly ParameterCopy[]) {
    this.unstarted = new Map(copies.map((copy) => [copy.to, copy]));
  }

  start(out: ByteWriter, names: readonly number[], remap: Remap): void {
    this.isPending = false;
    for (const { from, to, type, position } of this.unstarted.values()) {
      if (!names[position]) continue;
      out.u8(Dbg.endLocal).uleb(from);
      out
        .u8(Dbg.startLocal)
        .uleb(to)
        .uleb(remap.optional(Ref.string, names[position]))
        .uleb(remap.at(Ref.type, type) + 1);
      this.unstarted.delete(to);
    }
  }

  /** `this` has no name to move, and never changes, so its events go to the register in which it came. */
  registerFor({ op, register }: DebugCursor): number {
    if (op === Dbg.startLocal || op === Dbg.startLocalExtended) this.unstarted.delete(register);
    return this.unstarted.get(register)?.from ?? register;
  }
}

/** For new code, which has at most one line. */
export function writeNewDebugInfo(
  out: ByteWriter,
  { parameters, parameterNames: names = [], line }: Recording,
  remap: Remap,
): void {
  const writer = new DebugWriter(out, line ?? 0);
  out.uleb(parameters);
  for (let index = 0; index < parameters; index++) out.uleb(remap.optional(Ref.string, names[index] ?? 0));
  if (line !== undefined) writer.position(0, line);
  out.u8(Dbg.endSequence);
}
