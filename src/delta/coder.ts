import { ByteWriter } from '../bytes/writer.js';
import { corrupt, type MethodhookError } from '../errors/diagnostic.js';

/** What a number stands for. Each kind learns its own odds. */
export enum Kind {
  other = 0,
  literals = 1,
  anchor = 2,
  seek = 3,
  copy = 4,
  skip = 5,
  jump = 6,
  run = 7,
  lane = 8,
  length = 9,
  packing = 10,
  gap = 11,
  mode = 12,
}

const KINDS = 13;
const LEAST_RANGE = 1 << 24;
const EVEN = 1 << 15;
const CONTEXTS = 33;
/** For each context: a tree for the width in bits, and for each width one for the bits after the first. */
const NUMBER_CELLS = 32 + 32 * 64;
const MODELLED_BITS = 6;
const MOST_SEEN = 60;
const SHARED_BYTES = 2048;

/** A reader ignores the value that it is given, and returns the one that it reads. */
export abstract class Coder {
  abstract readonly isWriting: boolean;
  protected range = 0xffffffff;
  /** 23 bits of odds, less even ones, above 8 bits that count the cell's uses. */
  private readonly cells = new Int32Array(KINDS * CONTEXTS * NUMBER_CELLS);

  /** `odds` is the chance of a one, in 65,536ths. */
  abstract bit(odds: number, bit: number): number;

  abstract damaged(): Error;

  /** From 0 to `most`, which is below 2 ** 31. */
  number(kind: Kind, value: number, most: number, context = 0): number {
    const base = (kind * CONTEXTS + context) * NUMBER_CELLS;
    const wanted = widthOf(value);
    let width = 1;
    for (let shift = 4; shift >= 0; shift--) width = 2 * width + this.learn(base + width, (wanted >> shift) & 1);
    width -= 32;
    let found = Math.min(width, 1);
    for (let shift = width - 2; shift >= 0; shift--) {
      const bit = (value >> shift) & 1;
      found =
        2 * found + (found >> MODELLED_BITS ? this.bit(EVEN, bit) : this.learn(base + 32 + width * 64 + found, bit));
    }
    if (found > most) throw this.damaged();
    return found;
  }

  signed(kind: Kind, value: number, context = 0): number {
    return unfold(this.number(kind, fold(value), 0x7fffffff, context));
  }

  plainByte(byte: number): number {
    let found = 0;
    for (let shift = 7; shift >= 0; shift--) found = 2 * found + this.bit(EVEN, (byte >> shift) & 1);
    return found;
  }

  private learn(at: number, value: number): number {
    const seen = this.cells[at]! & 0xff;
    const odds = (this.cells[at]! >> 8) + (EVEN << 7);
    const bit = this.bit((odds >> 7) | 1, value);
    const next = odds + ((((bit ? (1 << 23) - 1 : 0) - odds) / (seen + 2)) | 0);
    this.cells[at] = ((next - (EVEN << 7)) << 8) | Math.min(seen + 1, MOST_SEEN);
    return bit;
  }
}

export function widthOf(value: number): number {
  return 32 - Math.clz32(value);
}

/** Small numbers of either sign become small numbers without one. */
export function fold(value: number): number {
  return (value << 1) ^ (value >> 31);
}

export function unfold(value: number): number {
  return (value >>> 1) ^ -(value & 1);
}

export class Encoder extends Coder {
  readonly isWriting = true;
  private readonly out = new ByteWriter(1 << 16);
  private low = 0;

  private shared = 0;
  private readonly share: ((bytes: Buffer) => void) | undefined;

  /** `share` gets the output in pieces, as soon as they are final. */
  constructor(share?: (bytes: Buffer) => void) {
    super();
    this.share = share;
  }

  bit(odds: number, bit: number): number {
    const bound = Math.floor((this.range * odds) / 0x10000);
    if (bit) this.range = bound;
    else {
      this.low += bound;
      this.range -= bound;
    }
    for (; this.range < LEAST_RANGE; this.range *= 256) this.shift();
    return bit;
  }

  damaged(): Error {
    return new RangeError('a number does not fit in a delta');
  }

  finish(): Buffer {
    for (let count = 0; count < 4; count++) this.shift();
    this.share?.(this.out.view().subarray(this.shared));
    return this.out.view();
  }

  private shift(): void {
    const { out } = this;
    if (this.low > 0xffffffff) {
      let at = out.length - 1;
      for (; out.bytes[at] === 0xff; at--) out.bytes[at] = 0;
      out.bytes[at]!++;
    }
    // No carry gets past a byte that is not full.
    if (this.share && out.length - this.shared > SHARED_BYTES && this.low >>> 24 < 0xff) {
      this.share(out.view().subarray(this.shared));
      this.shared = out.length;
    }
    out.u8(this.low >>> 24);
    this.low = (this.low & 0xffffff) * 256;
  }
}

export class Decoder extends Coder {
  readonly isWriting = false;
  private readonly blocks: Iterator<Uint8Array>;
  private readonly file: string;
  private block: Uint8Array = Buffer.alloc(0);
  private at = 0;
  private code = 0;

  constructor(blocks: Iterator<Uint8Array>, file: string) {
    super();
    this.blocks = blocks;
    this.file = file;
    for (let count = 0; count < 4; count++) this.shift();
  }

  bit(odds: number): number {
    const bound = Math.floor((this.range * odds) / 0x10000);
    const bit = this.code < bound ? 1 : 0;
    if (bit) this.range = bound;
    else {
      this.code -= bound;
      this.range -= bound;
    }
    for (; this.range < LEAST_RANGE; this.range *= 256) this.shift();
    return bit;
  }

  damaged(): MethodhookError {
    return corrupt(this.file, 'the delta is damaged');
  }

  private shift(): void {
    if (this.at === this.block.length) {
      this.block = this.blocks.next().value;
      if (!this.block) throw this.damaged();
      this.at = 0;
    }
    this.code = this.code * 256 + this.block[this.at++]!;
  }
}
