// Codes a byte by mixing what several contexts have seen. runtime/ has its twin.
import type { Coder } from './coder.js';

/** An enum, since the build then puts the numbers themselves into the loops. */
enum Size {
  contexts = 5,
  /** With a guess: the byte of the alignment, or that of an earlier match. */
  inputs = 6,
  levels = 16,
  slot = levels,
  logit = 2047,
  learning = 10,
  /** Even odds, at level 0. */
  fresh = 0x8000,
}

const SQUASH = new Uint16Array(4096);
const STRETCH = new Int16Array(4096);
// Only exact operations, so that every platform gets the same tables.
for (let logit = 0, power = 1; logit <= Size.logit; logit++, power *= 1.0048) {
  SQUASH[2048 + logit] = Math.floor((65535 * power) / (power + 1));
  SQUASH[2048 - logit] = 65536 - SQUASH[2048 + logit]!;
}
for (let odds = 0, logit = -Size.logit; odds < 4096; odds++) {
  while (logit < Size.logit && SQUASH[2048 + logit]! < odds * 16 + 8) logit++;
  STRETCH[odds] = logit;
}
/** How far a cell moves at each level, in 256ths. */
const STEP = Uint8Array.of(170, 102, 73, 57, 46, 39, 34, 30, 27, 24, 22, 20, 19, 18, 17, 14);
/** What a cell becomes after a zero, and after a one. */
const NEXT = new Uint16Array(2 << 16);
for (let at = 0; at < NEXT.length; at++) {
  const odds = at >> 5;
  const level = (at >> 1) & 15;
  const move = at & 1 ? ((4095 - odds) * STEP[level]! + 255) >> 8 : (-odds * STEP[level]!) >> 8;
  NEXT[at] = ((odds + move) << 4) | Math.min(15, level + 1);
}

export function mix(hash: number, value: number): number {
  const product = Math.imul(hash + value + 1, 0x2f0b4a87);
  return product ^ (product >>> 15);
}

export class Mixer {
  private readonly coder: Coder;
  private readonly slotBits: number;
  /** A slot has a check, and for each start of a half byte 12 bits of odds and 4 of level. */
  private readonly slots: Uint16Array;
  private readonly weights = new Int32Array(36 * Size.inputs * Size.levels).fill(18000);
  private readonly trust = new Uint16Array(2 * 1024).fill(Size.fresh);
  /** The caller fills these in for each byte. */
  readonly hashes = new Int32Array(Size.contexts);
  private readonly bases = new Int32Array(Size.contexts);
  private readonly checks = new Int32Array(Size.contexts);

  constructor(coder: Coder, slotBits: number) {
    this.coder = coder;
    this.slotBits = slotBits;
    this.slots = new Uint16Array(Size.slot << slotBits);
  }

  /** Of two neighbours, an unknown context takes the one that was used less. */
  private findSlots(start: number): void {
    const { slots, bases, hashes, checks } = this;
    const shift = 32 - this.slotBits;
    // Reading all of them first lets the waits for memory overlap.
    for (let index = 0; index < Size.contexts; index++) {
      bases[index] = (Math.imul(hashes[index]! + start, 0x3d4d51cb) >>> shift) * Size.slot;
      checks[index] = slots[bases[index]!]!;
    }
    for (let index = 0; index < Size.contexts; index++) {
      const check = ((hashes[index]! + 2 * start) & 0xffff) | 1;
      if (checks[index] === check) continue;
      let base = bases[index]!;
      const other = base ^ Size.slot;
      if (slots[other] === check) base = other;
      else {
        if ((slots[other + 1]! & 15) < (slots[base + 1]! & 15)) base = other;
        slots[base] = check;
        for (let cell = 1; cell < Size.slot; cell++) slots[base + cell] = Size.fresh;
      }
      bases[index] = base;
    }
  }

  /**
   * `guess` is 256 and the likeliest byte, whose record is kept under `trusted`. `style` keeps contexts apart, and `place`
   * weights. It is written out for each input, since that is twice as fast as loops.
   */
  code(value: number, style: number, guess: number, trusted: number, place: number): number {
    const { coder, slots, bases, weights, trust } = this;
    const stretch = STRETCH;
    const squash = SQUASH;
    const next = NEXT;
    const { hashes } = this;
    for (let index = 0; index < Size.contexts; index++)
      hashes[index] = mix(Math.imul(hashes[index]!, 0x2c9277b5), style + index);
    let known = 1;
    for (let shift = 7; shift >= 0; ) {
      this.findSlots(known);
      const base0 = bases[0]!;
      const base1 = bases[1]!;
      const base2 = bases[2]!;
      const base3 = bases[3]!;
      const base4 = bases[4]!;

      for (let node = 1; node < Size.slot; shift--) {
        const isGuessed = guess >> (shift + 1) === known;
        const trustAt = isGuessed ? trusted * 2 + ((guess >> shift) & 1) : 0;
        const set = (place * 4 + (isGuessed ? 2 : 0) + (shift >> 2)) * Size.inputs * Size.levels;
        const cell0 = slots[base0 + node]!;
        const cell1 = slots[base1 + node]!;
        const cell2 = slots[base2 + node]!;
        const cell3 = slots[base3 + node]!;
        const cell4 = slots[base4 + node]!;
        const at0 = set + (cell0 & 15);
        const at1 = set + 16 + (cell1 & 15);
        const at2 = set + 32 + (cell2 & 15);
        const at3 = set + 48 + (cell3 & 15);
        const at4 = set + 64 + (cell4 & 15);
        const at5 = set + 80 + shift;
        const in0 = stretch[cell0 >> 4]!;
        const in1 = stretch[cell1 >> 4]!;
        const in2 = stretch[cell2 >> 4]!;
        const in3 = stretch[cell3 >> 4]!;
        const in4 = stretch[cell4 >> 4]!;
        const in5 = stretch[trust[trustAt]! >> 4]!;
        const sum =
          Math.imul(in0, weights[at0]! >> 4) +
          Math.imul(in1, weights[at1]! >> 4) +
          Math.imul(in2, weights[at2]! >> 4) +
          Math.imul(in3, weights[at3]! >> 4) +
          Math.imul(in4, weights[at4]! >> 4) +
          Math.imul(in5, weights[at5]! >> 4);
        const odds = squash[2048 + Math.max(-Size.logit, Math.min(Size.logit, sum >> 12))]!;

        const bit = coder.bit(odds, (value >> shift) & 1);

        const error = (((bit << 16) - odds) >> 4) * Size.learning;
        if (Math.abs(error) > 8 * Size.learning) {
          weights[at0]! += (in0 * error + 8192) >> 14;
          weights[at1]! += (in1 * error + 8192) >> 14;
          weights[at2]! += (in2 * error + 8192) >> 14;
          weights[at3]! += (in3 * error + 8192) >> 14;
          weights[at4]! += (in4 * error + 8192) >> 14;
          weights[at5]! += (in5 * error + 8192) >> 14;
        }
        slots[base0 + node] = next[2 * cell0 + bit]!;
        slots[base1 + node] = next[2 * cell1 + bit]!;
        slots[base2 + node] = next[2 * cell2 + bit]!;
        slots[base3 + node] = next[2 * cell3 + bit]!;
        slots[base4 + node] = next[2 * cell4 + bit]!;
        if (isGuessed) trust[trustAt]! += (bit * 0xffff - trust[trustAt]!) >> 6;
        known = 2 * known + bit;
        node = 2 * node + bit;
      }
    }
    return known & 0xff;
  }
}
