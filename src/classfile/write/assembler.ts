// Collects the instructions, frames and handlers of one method, and resolves its jumps.
import { ByteWriter } from '../../bytes/writer.js';
import { Unweavable } from '../../model/edit.js';
import { FLOW, Flow, Op } from '../opcodes.js';
import { type Code, type ExceptionEntry, entriesAt, MAX_CODE_BYTES, switchTable } from '../read/code.js';
import type { Frame, FrameType } from '../read/frames.js';
import type { Relocation } from './debug-tables.js';

export const NO_LABEL = -1;

interface Jump {
  /** The new address of the instruction, and of its offset. */
  readonly at: number;
  readonly slot: number;
  /** An old address, or for a label `-1 - label`. */
  readonly target: number;
  readonly wide: boolean;
  /** What names this jump from one attempt to the next: its old address, or its order among the new ones. */
  readonly key: number;
}

/** A conditional that cannot reach its target goes there by way of a `goto_w`. */
export interface Trampoline {
  readonly target: number;
  readonly atStart: boolean;
  address: number;
}

// Shared by all methods, one at a time.
const bytes = new ByteWriter(1 << 16);
const moved = new Int32Array(MAX_CODE_BYTES + 1);

export class Assembler implements Relocation {
  readonly out = bytes;
  frames: Frame[] = [];
  /** By the old address of the conditional. */
  readonly trampolines = new Map<number, Trampoline>();
  private readonly code: Code | undefined;
  private labels: number[] = [];
  private jumps: Jump[] = [];
  private protections: { start: number; end: number; label: number }[] = [];
  /** These come before the method's own entries. */
  private innermost: { start: number; end: number; label: number }[] = [];
  /** New code that throws as an old instruction does. */
  private borrowers: { start: number; end: number; like: number }[] = [];
  private protectingLabel = NO_LABEL;
  private protectionStart = 0;
  private newJumps = 0;
  private widened: Set<number> | undefined = undefined;

  constructor(code: Code | undefined) {
    this.code = code;
  }

  /** Starts an attempt. What earlier ones learned about far jumps is kept. */
  reset(): void {
    bytes.length = 0;
    if (this.code) moved.fill(-1, 0, this.code.size + 1);
    this.frames = [];
    this.labels = [];
    this.jumps = [];
    this.protections = [];
    this.innermost = [];
    this.borrowers = [];
    this.protectingLabel = NO_LABEL;
    this.newJumps = 0;
  }

  label(label: number): void {
    this.labels[label] = bytes.length;
  }

  frame(locals: readonly FrameType[], stack: readonly FrameType[]): void {
    // Two labels at one address: the later frame asks for less, so it serves both.
    if (this.frames.at(-1)?.at === bytes.length) this.frames.pop();
    this.frames.push({ at: bytes.length, locals, stack });
  }

  /** Sends what the following instructions throw, and nothing else catches, to `label`. */
  protect(label: number): void {
    if (label === this.protectingLabel) return;
    if (this.protectingLabel !== NO_LABEL && bytes.length > this.protectionStart) {
      this.protections.push({ start: this.protectionStart, end: bytes.length, label: this.protectingLabel });
    }
    this.protectingLabel = label;
    this.protectionStart = bytes.length;
  }

  /** Sends all that the code from `start` up to here throws to `label`, ahead of the method's own handlers. */
  catchSince(start: number, label: number): void {
    if (bytes.length > start) this.innermost.push({ start, end: bytes.length, label });
  }

  /** Puts the code from `start` up to here under the handlers of an old instruction. */
  throwsLike(start: number, address: number): void {
    this.borrowers.push({ start, end: bytes.length, like: address });
  }

  get entriesAhead(): number {
    return this.innermost.length;
  }

  jumpToLabel(op: number, label: number): void {
    this.jump(op, -1 - label, -1 - this.newJumps++);
  }

  /** Says that what follows stands for this old address. */
  mark(address: number): void {
    moved[address] = bytes.length;
  }

  copy(from: number, to: number): void {
    const code = this.code!;
    const source = code.bytes;
    let run = from;
    for (let at = from, next = 0; at < to; at = next) {
      next = code.next(at);
      moved[at] = bytes.length + at - run;
      const op = code.u8(at);
      const flow = FLOW[op]!;
      if (flow === Flow.next || flow >= Flow.return) continue;
      bytes.copy(source, code.base + run, code.base + at);
      run = next;
      if (flow === Flow.switch) this.copySwitch(code, at, next);
      else this.jump(op, code.target(at), at);
    }
    bytes.copy(source, code.base + run, code.base + to);
  }

  emitTrampoline(trampoline: Trampoline): void {
    trampoline.address = bytes.length;
    this.jump(Op.gotoW, trampoline.target, Number.NaN);
  }

  /** Returns false if a jump did not reach, and notes what the next attempt must do about it. */
  patchJumps(): boolean {
    if (bytes.length > MAX_CODE_BYTES) throw new Unweavable('the method would pass the limit of 65,535 bytes');
    let fits = true;
    for (const { at, slot, target, wide, key } of this.jumps) {
      const trampoline = this.trampolines.size > 0 ? this.trampolines.get(key) : undefined;
      const offset = (trampoline?.address ?? (target < 0 ? this.labels[-1 - target]! : this.move(target))) - at;
      if (wide) bytes.setU32be(slot, offset);
      else if (offset === (offset << 16) >> 16) bytes.setU16be(slot, offset);
      else {
        fits = false;
        if (trampoline || (key < 0 && FLOW[bytes.bytes[at]!] === Flow.branch))
          throw new Unweavable('a branch would be too far');
        // In at most 64 KiB of code, a branch that is too far forwards is near the start, and one backwards near the end.
        if (FLOW[bytes.bytes[at]!] === Flow.branch)
          this.trampolines.set(key, { target, atStart: offset > 0, address: 0 });
        else this.widened = (this.widened ?? new Set<number>()).add(key);
      }
    }
    return fits;
  }

  /** The method's own entries come before those of its layers, so that its handlers do. */
  exceptionTable(): ExceptionEntry[] {
    const table: ExceptionEntry[] = [];
    for (const { start, end, label } of this.innermost)
      table.push({ start, end, handler: this.labels[label]!, type: 0 });
    for (const { start, end, handler, type } of this.code?.exceptions ?? []) {
      table.push({ start: this.move(start), end: this.move(end), handler: this.move(handler), type });
    }
    for (const { start, end, like } of this.borrowers)
      for (const { handler, type } of entriesAt(this.code!, like))
        table.push({ start, end, handler: this.move(handler), type });
    for (const { start, end, label } of this.protections)
      table.push({ start, end, handler: this.labels[label]!, type: 0 });
    return table;
  }

  move(address: number): number {
    if (address > this.code!.size || moved[address]! < 0)
      throw this.code!.corrupt(address, 'is referred to, but is not an instruction');
    return moved[address]!;
  }

  moveLeniently(address: number): number {
    let at = Math.min(address, this.code!.size);
    while (moved[at]! < 0) at++;
    return moved[at]!;
  }

  private jump(op: number, target: number, key: number): void {
    const at = bytes.length;
    const wideOp = this.widened?.has(key) ? op + Op.gotoW - Op.goto : op;
    const wide = wideOp >= Op.gotoW;
    this.jumps.push({ at, slot: bytes.u8(wideOp).claim(wide ? 4 : 2), target, wide, key });
  }

  private copySwitch(code: Code, from: number, end: number): void {
    const at = bytes.length;
    const shift = bytes.u8(code.u8(from)).align(4).length - switchTable(from);
    bytes.copy(code.bytes, code.base + switchTable(from), code.base + end);
    for (const slot of code.switchSlots(from)) {
      this.jumps.push({ at, slot: slot + shift, target: code.switchTarget(from, slot), wide: true, key: from });
    }
  }
}
