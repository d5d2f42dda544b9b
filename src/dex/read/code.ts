// The instructions and handlers of one method.
import { CODE_HEADER_SIZE } from '../format.js';
import { branchOffset, FLOW, Flow, int32At, Op, Payload, widthAt } from '../opcodes.js';
import type { DexFile } from './file.js';

export interface Handlers {
  /** Type index and address, alternating. */
  readonly typed: readonly number[];
  /** An address, or -1. */
  readonly catchAll: number;
}

export interface Try {
  readonly start: number;
  readonly end: number;
  readonly handlers: Handlers;
}

const NO_TRIES: readonly Try[] = [];

/** A view on one method's code. Addresses count 16-bit units from its first instruction. */
export class CodeItem {
  readonly dex: DexFile;
  readonly registers: number;
  readonly ins: number;
  readonly outs: number;
  readonly debugInfo: number;
  readonly size: number;
  /** Where address 0 is in `dex.units`. */
  readonly base: number;
  readonly tries: readonly Try[];

  constructor(dex: DexFile, offset: number) {
    dex.checkRange('a code item', offset, CODE_HEADER_SIZE);
    const { units, words } = dex;
    const at = offset >> 1;
    this.dex = dex;
    this.registers = units[at]!;
    this.ins = units[at + 1]!;
    this.outs = units[at + 2]!;
    this.debugInfo = words[(offset >> 2) + 2]!;
    this.size = words[(offset >> 2) + 3]!;
    this.base = at + CODE_HEADER_SIZE / 2;
    dex.checkRange('a code item', offset, CODE_HEADER_SIZE + this.size * 2);
    this.tries = units[at + 3] === 0 ? NO_TRIES : this.readTries(units[at + 3]!);
  }

  unit(address: number): number {
    return this.dex.units[this.base + address]!;
  }

  /** The address after the instruction or payload at `address`. */
  next(address: number): number {
    const next = address + widthAt(this.dex.units, this.base + address);
    if (!(address >= 0 && next > address && next <= this.size)) throw this.corrupt(address, 'is not an instruction');
    return next;
  }

  /** What a `const-string` loads. */
  stringAt(address: number): string {
    const isJumbo = (this.unit(address) & 0xff) === Op.constStringJumbo;
    return this.dex.string(isJumbo ? int32At(this.dex.units, this.base + address + 1) >>> 0 : this.unit(address + 1));
  }

  target(address: number): number {
    const target = address + branchOffset(this.dex.units, this.base + address);
    if (target < 0 || target >= this.size) throw this.corrupt(address, 'points outside its method');
    return target;
  }

  switchTargets(address: number): number[] {
    const payload = this.target(address);
    const kind = this.unit(payload);
    if (kind !== Payload.packedSwitch && kind !== Payload.sparseSwitch)
      throw this.corrupt(address, 'has no switch table');
    const count = this.unit(payload + 1);
    const first = this.base + this.next(payload) - count * 2;
    return Array.from({ length: count }, (_, index) => address + int32At(this.dex.units, first + index * 2));
  }

  /** Where control can go from an instruction that does not throw. */
  successors(address: number): number[] {
    switch (FLOW[this.unit(address) & 0xff]) {
      case Flow.return:
      case Flow.throw:
        return [];
      case Flow.goto:
        return [this.target(address)];
      case Flow.branch:
        return [this.next(address), this.target(address)];
      case Flow.switch:
        return [this.next(address), ...this.switchTargets(address)];
      default:
        return [this.next(address)];
    }
  }

  handlersAt(address: number): Handlers | undefined {
    const { tries } = this;
    for (let low = 0, high = tries.length; low < high; ) {
      const middle = (low + high) >>> 1;
      const range = tries[middle]!;
      if (address < range.start) high = middle;
      else if (address >= range.end) low = middle + 1;
      else return range.handlers;
    }
    return undefined;
  }

  corrupt(address: number, cause: string): Error {
    return this.dex.corrupt(`the code at offset ${(this.base + address) * 2} ${cause}`);
  }

  private readTries(count: number): Try[] {
    const start = (this.base + this.size + (this.size & 1)) * 2;
    const reader = this.dex.reader(start);
    const byOffset = new Map<number, Handlers>();
    const tries: Try[] = [];
    for (let index = 0; index < count; index++) {
      const from = reader.u32le();
      const end = from + reader.u16le();
      const offset = reader.u16le();
      const handlers = byOffset.get(offset) ?? this.readHandlers(start + count * 8 + offset);
      byOffset.set(offset, handlers);
      tries.push({ start: from, end, handlers });
    }
    return tries;
  }

  private readHandlers(offset: number): Handlers {
    const reader = this.dex.reader(offset);
    const size = reader.sleb();
    const typed: number[] = [];
    for (let index = Math.abs(size); index > 0; index--) typed.push(reader.uleb(), reader.uleb());
    return { typed, catchAll: size <= 0 ? reader.uleb() : -1 };
  }
}
