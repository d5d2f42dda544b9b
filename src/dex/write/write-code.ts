// Writes code items.
import { ByteWriter } from '../../bytes/writer.js';
import { fault } from '../../errors/diagnostic.js';
import { signatureOf } from '../../model/types.js';
import { CODE_HEADER_SIZE } from '../format.js';
import { NO_REF, REF, Ref } from '../opcodes.js';
import { CodeItem, type Handlers, type Try } from '../read/code.js';
import { CodeBuffer, Mark, type Recording } from '../weave/code-buffer.js';
import { Assembler, remapInstruction } from './assembler.js';
import { copyDebugInfo, writeMovedDebugInfo, writeNewDebugInfo } from './debug-info.js';
import { OffsetMap } from './offset-map.js';
import type { Remap } from './remap.js';
import { NO_ITEM, type Sections } from './sections.js';

interface CodeHeader {
  readonly registers: number;
  readonly ins: number;
  readonly outs: number;
}

const assembler = new Assembler();
const handlerList = new ByteWriter();

/** Writes code items with their debug info. Each method returns the item's offset in the code section. */
export class CodeWriter {
  private readonly remap: Remap;
  private readonly out: Sections;
  /** R8 shares code and debug info between methods. What is not woven stays shared. */
  private readonly copied: OffsetMap;
  private view: Uint16Array = new Uint16Array(0);

  constructor(remap: Remap, out: Sections) {
    this.remap = remap;
    this.out = out;
    this.copied = new OffsetMap(remap.dex.counts[Ref.method]!);
  }

  copy(offset: number, methodIndex: number): number {
    const known = this.copied.get(offset);
    if (known >= 0) return known;
    const { dex } = this.remap;
    const code = new CodeItem(dex, offset);
    const start = this.beginItem(code, code.size, code.tries);
    if (this.copyInstructions(code, (start + CODE_HEADER_SIZE) >> 1))
      return this.copied.set(offset, this.endItem(start, this.copyDebugInfo(code), code.tries));
    this.out.code.count--;
    this.out.code.length = start;
    return this.assemble(recordUnchanged(code, signatureOf(dex.methodDescriptor(methodIndex)).parameters.length));
  }

  assemble(recording: Recording): number {
    const { original, parameterNames, line } = recording;
    const { debugInfo } = this.out;
    assembler.assemble(recording, this.remap);
    const debug = original || parameterNames || line !== undefined ? debugInfo.begin() : NO_ITEM;
    if (original) writeMovedDebugInfo(debugInfo, recording, assembler.moved, this.remap);
    else if (debug !== NO_ITEM) writeNewDebugInfo(debugInfo, recording, this.remap);
    const { units, size } = assembler;
    const tries = assembler.tries();
    const start = this.beginItem(recording, size, tries);
    const { view } = this;
    for (let at = 0, to = (start + CODE_HEADER_SIZE) >> 1; at < size; at++) view[to++] = units[at]!;
    return this.endItem(start, debug, tries);
  }

  /** False if a string is out of an instruction's reach. */
  private copyInstructions(code: CodeItem, to: number): boolean {
    const { base, size } = code;
    const { units } = code.dex;
    const { view, remap } = this;
    for (let at = 0; at < size; at++) view[to + at] = units[base + at]!;
    for (let at = 0, next = 0; at < size; at = next) {
      next = code.next(at);
      if (REF[view[to + at]! & 0xff] !== NO_REF && !remapInstruction(view, to + at, remap)) return false;
    }
    return true;
  }

  private copyDebugInfo(code: CodeItem): number {
    if (code.debugInfo === 0) return NO_ITEM;
    let moved = this.copied.get(code.debugInfo);
    if (moved < 0) {
      moved = this.out.debugInfo.begin();
      copyDebugInfo(this.out.debugInfo, code, this.remap);
      this.copied.set(code.debugInfo, moved);
    }
    return moved;
  }

  /** Writes the header but for the debug info, and leaves room for the instructions in `view`. */
  private beginItem({ registers, ins, outs }: CodeHeader, size: number, tries: readonly Try[]): number {
    const out = this.out.code;
    const start = out.begin();
    out.claim(CODE_HEADER_SIZE + size * 2);
    // The buffer only ever grows.
    if (this.view.length !== out.bytes.length >> 1)
      this.view = new Uint16Array(out.bytes.buffer, 0, out.bytes.length >> 1);
    out.setU32le(start, registers | (ins << 16));
    out.setU32le(start + 4, outs | (tries.length << 16));
    out.setU32le(start + 12, size);
    return start;
  }

  private endItem(start: number, debug: number, tries: readonly Try[]): number {
    const out = this.out.code;
    const end = out.length;
    out.length = start + 8;
    out.pointer(this.out.debugInfo, debug).length = end;
    if (tries.length > 0) this.writeTries(out.align(4), tries);
    return start;
  }

  private writeTries(out: ByteWriter, tries: readonly Try[]): void {
    // A method has few lists of handlers, so a search is quicker than a map.
    const lists: Handlers[] = [];
    for (const { handlers } of tries) if (lists.lastIndexOf(handlers) < 0) lists.push(handlers);
    handlerList.length = 0;
    handlerList.uleb(lists.length);
    const offsets = lists.map((handlers) => this.writeHandlers(handlers));
    if (offsets[offsets.length - 1]! > 0xffff || tries.length > 0xffff) {
      throw fault('too-large', 'a method has more exception handlers than DEX can hold', { file: this.remap.dex.file });
    }
    for (const { start, end, handlers } of tries)
      out.u32le(start).u32le((end - start) | (offsets[lists.lastIndexOf(handlers)]! << 16));
    out.copy(handlerList.bytes, 0, handlerList.length);
  }

  private writeHandlers({ typed, catchAll }: Handlers): number {
    const offset = handlerList.length;
    const count = typed.length >> 1;
    handlerList.sleb(catchAll < 0 ? count : 0 - count);
    for (let index = 0; index < typed.length; index += 2)
      handlerList.uleb(this.remap.at(Ref.type, typed[index]!)).uleb(typed[index + 1]!);
    if (catchAll >= 0) handlerList.uleb(catchAll);
    return offset;
  }
}

/** A method that is not hooked still has to be laid out again when one of its strings moves past 65,535. */
function recordUnchanged(code: CodeItem, parameters: number): Recording {
  const buffer = new CodeBuffer();
  buffer.put(Mark.copy, 0, code.size);
  const { registers, ins, outs } = code;
  return { buffer, start: 0, end: buffer.length, registers, ins, outs, parameters, original: code };
}
