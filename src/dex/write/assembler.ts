// Turns a recording into instructions, with final indexes and branches of the size that they need.
import { fault } from '../../errors/diagnostic.js';
import { FLOW, Flow, isPayload, NO_REF, Op, REF, Ref, THROWS, WIDTH } from '../opcodes.js';
import type { CodeItem, Handlers, Try } from '../read/code.js';
import { Mark, NO_LABEL, type Recording } from '../weave/code-buffer.js';
import type { Remap } from './remap.js';

interface Jump {
  /** Its new address. */
  readonly at: number;
  /** An old address, or for a label `-1 - label`. */
  readonly target: number;
  /** The size of its offset: 8, 16 or 32. */
  readonly bits: number;
}

interface Range {
  readonly start: number;
  end: number;
  readonly own: Handlers | undefined;
  readonly protection: number;
}

const MAX_TRY_UNITS = 0xffff;
/** The most that one instruction can become: a conditional around a goto/32. */
const MAX_INSTRUCTION_UNITS = 5;

/** Reused from method to method, so its results hold only until the next `assemble`. */
export class Assembler {
  units = new Uint16Array(1024);
  size = 0;
  /** The new address of each old instruction, and -1 between them. */
  moved = new Int32Array(1024);
  private remap: Remap = undefined!;
  private code: CodeItem | undefined = undefined;
  private labels: number[] = [];
  private jumps: Jump[] = [];
  /** The old and the new address of each instruction that has a payload. */
  private payloadUsers: [number, number][] = [];
  private ranges: Range[] = [];
  private protection = NO_LABEL;
  /** Whether a throwing instruction outside any range came after the last range. */
  private rangeClosed = true;
  /** The bits that jumps have turned out to need, by their order in the method. */
  private widened: number[] = [];

  assemble(recording: Recording, remap: Remap): void {
    this.remap = remap;
    this.code = recording.original;
    this.widened = [];
    // Jumps only ever grow, so this settles.
    do this.emit(recording);
    while (!this.patchJumps());
    for (const [from, at] of this.payloadUsers) this.appendPayload(from, at);
  }

  /** The try ranges, with new addresses and old type indexes. */
  tries(): Try[] {
    const { ranges } = this;
    const tries: Try[] = new Array(ranges.length);
    for (let index = 0; index < ranges.length; index++) {
      const range = ranges[index]!;
      let twin = index - 1;
      while (twin >= 0 && (ranges[twin]!.own !== range.own || ranges[twin]!.protection !== range.protection)) twin--;
      tries[index] = {
        start: range.start,
        end: range.end,
        handlers: twin < 0 ? this.handlersOf(range) : tries[twin]!.handlers,
      };
    }
    return tries;
  }

  private handlersOf({ own, protection }: Range): Handlers {
    const typed = own?.typed.map((value, index) => (index % 2 === 0 ? value : this.addressOf(value))) ?? [];
    if (own && own.catchAll >= 0) return { typed, catchAll: this.addressOf(own.catchAll) };
    return { typed, catchAll: protection === NO_LABEL ? -1 : this.addressOf(-1 - protection) };
  }

  private emit({ buffer, start, end }: Recording): void {
    const { cells } = buffer;
    const oldSize = this.code?.size ?? 0;
    if (this.moved.length < oldSize) this.moved = new Int32Array(oldSize * 2);
    this.moved.fill(-1, 0, oldSize);
    this.reserve((end - start + oldSize) * MAX_INSTRUCTION_UNITS);
    this.size = 0;
    this.labels = [];
    this.jumps = [];
    this.payloadUsers = [];
    this.ranges = [];
    this.protection = NO_LABEL;
    let own: Handlers | undefined;
    let inner = NO_LABEL;
    for (let at = start; at < end; ) {
      const cell = cells[at]!;
      const operand = cells[at + 1]!;
      if (cell >= 0) {
        at += this.emitNew(cells, at, own, inner);
        continue;
      }
      if (cell === Mark.copy) this.copy(operand, cells[at + 2]!);
      else if (cell === Mark.replace) this.moved[operand] = this.size;
      else if (cell === Mark.label) this.labels[operand] = this.size;
      else if (cell === Mark.goto) this.goto(-1 - operand, 8);
      else if (cell === Mark.branch) this.branch(cells[at + 2]!, -1 - operand);
      else if (cell === Mark.protection) this.protection = operand;
      inner = cell === Mark.within ? cells[at + 2]! : NO_LABEL;
      const isOwn = cell === Mark.replace || (cell === Mark.within && inner === NO_LABEL);
      own = isOwn ? this.code!.handlersAt(operand) : undefined;
      at += cell === Mark.copy || cell === Mark.branch || cell === Mark.within ? 3 : 2;
    }
  }

  private emitNew(cells: Int32Array, at: number, own: Handlers | undefined, inner: number): number {
    const op = cells[at]! & 0xff;
    const width = WIDTH[op]!;
    const start = this.size;
    for (let offset = 0; offset < width; offset++) this.units[this.size++] = cells[at + offset]!;
    if (REF[op] !== NO_REF) this.setIndex(start, op, cells[at + 1]!);
    if (THROWS[op]) this.cover(start, own, inner === NO_LABEL ? this.protection : inner);
    return width;
  }

  private copy(from: number, to: number): void {
    const code = this.code!;
    const { units, moved } = this;
    const old = code.dex.units;
    const { base } = code;
    for (let at = from, next = 0; at < to; at = next) {
      next = code.next(at);
      const unit = old[base + at]!;
      const op = unit & 0xff;
      const flow = FLOW[op];
      const start = this.size;
      if (isPayload(unit)) continue;
      moved[at] = start;
      if (flow === Flow.goto) this.goto(code.target(at), 8 << (op - Op.goto));
      else if (flow === Flow.branch) this.branch(unit, code.target(at));
      else {
        for (let offset = at; offset < next; offset++) units[this.size++] = old[base + offset]!;
        if (flow === Flow.switch || flow === Flow.data) this.payloadUsers.push([at, start]);
        if (op === Op.constString) this.setIndex(start, op, old[base + at + 1]!);
        else if (REF[op] !== NO_REF) remapInstruction(units, start, this.remap);
        if (THROWS[op]) this.cover(start, code.tries.length > 0 ? code.handlersAt(at) : undefined, this.protection);
      }
    }
  }

  /** For the instruction just emitted. A string that is out of reach turns it into the jumbo form. */
  private setIndex(start: number, op: number, index: number): void {
    const mapped = this.remap.at(REF[op]!, index);
    this.units[start + 1] = mapped;
    if (op !== Op.constString || mapped <= 0xffff) return;
    this.units[start] = (this.units[start]! & 0xff00) | Op.constStringJumbo;
    this.units[this.size++] = mapped >>> 16;
  }

  /** Puts the instruction just emitted under its handlers. Those that cannot throw do not matter, and join either side. */
  private cover(start: number, own: Handlers | undefined, otherwise: number): void {
    const protection = own && own.catchAll >= 0 ? NO_LABEL : otherwise;
    if (!own && protection === NO_LABEL) {
      this.rangeClosed = true;
      return;
    }
    const last = this.ranges.length > 0 ? this.ranges[this.ranges.length - 1] : undefined;
    if (
      last &&
      !this.rangeClosed &&
      last.own === own &&
      last.protection === protection &&
      this.size - last.start <= MAX_TRY_UNITS
    ) {
      last.end = this.size;
    } else this.ranges.push({ start, end: this.size, own, protection });
    this.rangeClosed = false;
  }

  private goto(target: number, leastBits: number): void {
    const bits = Math.max(leastBits, this.widened[this.jumps.length] ?? 0);
    const op = Op.goto + (bits >> 4);
    this.jumps.push({ at: this.size, target, bits });
    this.units[this.size] = op;
    this.size += WIDTH[op]!;
  }

  private branch(unit: number, target: number): void {
    if (this.widened[this.jumps.length] === undefined) {
      this.jumps.push({ at: this.size, target, bits: 16 });
      this.units[this.size] = unit;
      this.size += 2;
      return;
    }
    // Opposite conditions are neighbours, starting at an even opcode.
    this.units[this.size++] = unit ^ 1;
    this.units[this.size++] = MAX_INSTRUCTION_UNITS;
    this.goto(target, 32);
  }

  /** Returns false if a jump did not fit, and notes the size that it needs. */
  private patchJumps(): boolean {
    const { units, jumps } = this;
    let fits = true;
    for (let index = 0; index < jumps.length; index++) {
      const { at, target, bits } = jumps[index]!;
      const offset = this.addressOf(target) - at;
      // Only goto/32 may jump to itself.
      const needed = offset === 0 || offset !== (offset << 16) >> 16 ? 32 : offset !== (offset << 24) >> 24 ? 16 : 8;
      if (needed > bits) {
        this.widened[index] = needed;
        fits = false;
      } else if (bits === 8) units[at] = Op.goto | (offset << 8);
      else if (bits === 16) units[at + 1] = offset;
      else this.setInt32(at + 1, offset);
    }
    return fits;
  }

  private appendPayload(from: number, at: number): void {
    const code = this.code!;
    const payload = code.target(from);
    const width = code.next(payload) - payload;
    this.reserve(this.size + width + 1);
    if (this.size % 2 === 1) this.units[this.size++] = Op.nop;
    this.setInt32(at + 1, this.size - at);
    this.units.set(code.dex.units.subarray(code.base + payload, code.base + payload + width), this.size);
    this.size += width;
    if (FLOW[code.unit(from) & 0xff] !== Flow.switch) return;
    code.switchTargets(from).forEach((target, index, { length }) => {
      this.setInt32(this.size - (length - index) * 2, this.addressOf(target < 0 ? code.size : target) - at);
    });
  }

  private addressOf(target: number): number {
    const address = target < 0 ? this.labels[-1 - target] : target < this.code!.size ? this.moved[target] : undefined;
    if (address !== undefined && address >= 0) return address;
    if (target >= 0) throw this.code!.corrupt(target, 'is jumped to, but is not an instruction');
    throw fault('internal', 'a label of the woven code has no address', { file: this.remap.dex.file });
  }

  private setInt32(at: number, value: number): void {
    this.units[at] = value;
    this.units[at + 1] = value >> 16;
  }

  private reserve(capacity: number): void {
    if (capacity <= this.units.length) return;
    const grown = new Uint16Array(capacity * 2);
    grown.set(this.units);
    this.units = grown;
  }
}

/** Rewrites the indexes of an instruction in place. Returns false for a `const-string` that no longer fits. */
export function remapInstruction(units: Uint16Array, at: number, remap: Remap): boolean {
  const op = units[at]! & 0xff;
  const jumbo = op === Op.constStringJumbo;
  const mapped = remap.at(REF[op]!, jumbo ? units[at + 1]! + units[at + 2]! * 0x10000 : units[at + 1]!);
  units[at + 1] = mapped;
  if (jumbo) units[at + 2] = mapped >>> 16;
  else if (op === Op.invokePolymorphic || op === Op.invokePolymorphicRange)
    units[at + 3] = remap.at(Ref.proto, units[at + 3]!);
  return jumbo || mapped <= 0xffff;
}
