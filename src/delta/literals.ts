// Predicts the bytes that a delta cannot copy, by mixing what several contexts have seen. runtime/ has its twin.
import { REF, WIDTH } from '../dex/opcodes.js';
import type { Coder } from './coder.js';

/** These two bytes come before a method's instructions in a table of code, and the third after them. */
export const CODE_START = 0x3ef3;
export const CODE_END = 0x3f;

/** An enum, since the build then puts the numbers themselves into the loops. */
enum Size {
  contexts = 5,
  /** With a guess: the byte of the alignment, or that of an earlier match. */
  inputs = 6,
  levels = 16,
  slot = 16,
  leastMatch = 5,
  logit = 2047,
  learning = 10,
  differenceStyle = 1024,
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

function mix(hash: number, value: number): number {
  const product = Math.imul(hash + value + 1, 0x2f0b4a87);
  return product ^ (product >>> 15);
}

export class Literals {
  private readonly coder: Coder;
  private readonly slotBits: number;
  /** A slot has a check, and for each start of a half byte 12 bits of odds and 4 of level. */
  private readonly slots: Uint16Array;
  private readonly earlier: Int32Array;
  private readonly weights = new Int32Array(36 * Size.inputs * Size.levels).fill(18000);
  private readonly trust = new Uint16Array(2 * 1024).fill(Size.fresh);
  private readonly hashes = new Int32Array(Size.contexts);
  private readonly bases = new Int32Array(Size.contexts);
  private readonly checks = new Int32Array(Size.contexts);
  private bytes: Uint8Array = new Uint8Array(0);
  private style = 0;
  private isCode = false;
  /** The last eight bytes. */
  private near = 0;
  private far = 0;
  private word = 0;
  private match = 0;
  private matchLength = 0;
  /** One bit for each of the last bytes, set where the alignment was wrong. */
  private misses = 0;
  /** The last four differences that were not zero, and the zeros since. */
  private differences = 0;
  private zeros = 0;
  /** In code: the place in the instruction, or -1 outside any; the last four opcodes; digests of instructions. */
  private place = -1;
  private opcodes = 0;
  private instruction = 0;
  private previous = 0;
  private readonly lastIndex = new Int32Array(8);

  constructor(coder: Coder, slotBits: number) {
    this.coder = coder;
    this.slotBits = slotBits;
    this.slots = new Uint16Array(Size.slot << slotBits);
    this.earlier = new Int32Array(4 << slotBits);
  }

  /** Starts on new bytes, of which the first `known` may be matched. `style` keeps kinds of content apart. */
  begin(bytes: Uint8Array, known: number, style: number, isCode: boolean): void {
    this.bytes = bytes;
    this.style = style;
    this.isCode = isCode;
    this.earlier.fill(0);
    for (let at = 0; at < known; at++) {
      this.shiftIn(bytes[at]!);
      this.earlier[this.recent()] = at + 1;
    }
    this.match = this.matchLength = 0;
    this.place = -1;
  }

  /** Takes note of bytes that were copied. */
  pass(start: number, end: number): void {
    for (let at = this.isCode ? start : Math.max(start, end - 16); at < end; at++) this.advance(this.bytes[at]!);
    this.misses = end - start < 8 ? this.misses << (end - start) : 0;
    this.match = this.matchLength = 0;
    this.findMatch(end);
  }

  /** Codes the bytes up to `end`. `aligned` is where the old bytes are that these may have replaced. */
  code(start: number, end: number, aligned: number): void {
    const { bytes } = this;
    for (let at = start; at < end; at++, aligned++) {
      const old = aligned < at ? bytes[aligned]! : 0;
      const matched = this.match > 0 ? bytes[this.match]! : -1;
      const misses = this.misses & 0xff;
      const isAligned = matched < 0 || (this.matchLength < 16 && (misses & 3) === 0);
      const trusted = isAligned
        ? 1 + misses + (at === start ? 256 : 0)
        : 520 + Math.min(this.place + 1, 7) * 32 + Math.min(15, this.matchLength >> 1) * 2 + (old === matched ? 1 : 0);
      this.chooseContexts(old, Math.min(at - start, 7));
      const byte = this.codeByte(bytes[at]!, 256 | (isAligned ? old : matched), trusted, Math.min(this.place + 1, 7));
      bytes[at] = byte;
      this.misses = (this.misses << 1) | (byte === old ? 0 : 1);
      this.advance(byte);
      if (byte === matched) {
        this.match++;
        this.matchLength++;
      } else this.match = this.matchLength = 0;
      this.findMatch(at + 1);
    }
  }

  codeDifferences(start: number, end: number, aligned: number): void {
    const { bytes, hashes } = this;
    for (let at = start, recent = 0; at < end; at++, aligned++) {
      const { near, differences } = this;
      const old = bytes[aligned]!;
      const run = Math.min(at - start, 4);
      const zeros = run === 0 ? 63 : Math.min(this.zeros, 62);
      hashes[0] = (recent << 8) | run;
      hashes[1] = (differences << 16) | (zeros << 8) | run;
      hashes[2] = mix(differences, zeros << 24);
      hashes[3] = (near << 16) | (zeros << 8) | (run === 0 ? 0 : recent & 0xff);
      // The next two old bytes are the high ones of an address, which tell how far its target has moved.
      hashes[4] =
        run === 0 && aligned + 2 < at
          ? (bytes[aligned + 1]! << 16) | (bytes[aligned + 2]! << 8)
          : ((near & 0xff) << 24) | (old << 16) | ((recent & 0xff) << 8) | 1;
      this.scramble(Size.differenceStyle);
      const difference = this.codeByte((bytes[at]! - old) & 0xff, 256, 800 + zeros, 8);
      bytes[at] = old + difference;
      this.advance(bytes[at]!);
      recent = (recent << 8) | difference;
      this.zeros = difference === 0 ? this.zeros + 1 : 0;
      if (difference !== 0) this.differences = (differences << 8) | difference;
    }
  }

  private scramble(style: number): void {
    const { hashes } = this;
    for (let index = 0; index < Size.contexts; index++)
      hashes[index] = mix(Math.imul(hashes[index]!, 0x2c9277b5), style + index);
  }

  private recent(): number {
    return mix(Math.imul(this.near, 0x3d4d51cb), this.far & 0xff) >>> (30 - this.slotBits);
  }

  private findMatch(at: number): void {
    const { bytes } = this;
    const cell = this.recent();
    const found = this.earlier[cell]!;
    this.earlier[cell] = at;
    if (this.matchLength >= 16 || found >= at || found === this.match) return;
    let length = 0;
    while (length < 32 && length < found && bytes[found - length - 1] === bytes[at - length - 1]) length++;
    if (length < Size.leastMatch || length <= this.matchLength) return;
    this.match = found;
    this.matchLength = length;
  }

  private shiftIn(byte: number): void {
    this.far = (this.far << 8) | (this.near >>> 24);
    this.near = (this.near << 8) | byte;
  }

  private advance(byte: number): void {
    this.shiftIn(byte);
    if (!this.isCode) {
      // A word starts anew at a capital, as in Java's names.
      this.word = byte >= 97 && byte <= 122 ? mix(this.word, byte) : byte >= 65 && byte <= 90 ? mix(0, byte + 32) : 0;
      return;
    }
    if (this.place === 0) this.opcodes = (this.opcodes << 8) | byte;
    const op = this.opcodes & 0xff;
    this.instruction = mix(this.instruction, byte);
    if (this.place === 3) this.lastIndex[REF[op]!] = this.near & 0xffff;
    if ((this.near & 0xffff) === CODE_START) this.place = this.instruction = this.previous = this.opcodes = 0;
    else if (this.place < 0) return;
    else if (op === CODE_END) this.place = -1;
    else if (++this.place >= 2 * WIDTH[op]!) {
      this.previous = this.instruction;
      this.place = this.instruction = 0;
    }
  }

  private chooseContexts(old: number, run: number): void {
    const { hashes, near, far, place, opcodes, instruction } = this;
    const misses = this.misses & 7;
    const style = this.style * 16 + (place < 0 ? 0 : 8);
    if (place >= 0) {
      const op = opcodes & 0xff;
      const last = this.lastIndex[REF[op]!]!;
      // An index is often near the last one into its table.
      if (place === 2 || place === 3)
        hashes[0] = mix(REF[op]! * 4 + place, place === 2 ? last & 0xff00 : (last << 16) | ((near & 0xff) << 8));
      else hashes[0] = op * 16 + place;
      hashes[1] = place === 0 ? opcodes & 0xffff : instruction;
      hashes[2] = mix(this.previous, instruction);
      hashes[3] = mix(mix(opcodes, 0), place === 3 ? near & 0xff : place);
    } else {
      hashes[0] = near & 0xff;
      hashes[1] = near & 0xffff;
      hashes[2] = near & 0xffffff;
      hashes[3] = this.word !== 0 ? this.word : near;
    }
    hashes[4] = misses === 7 ? mix(Math.imul(near, 0x3d4d51cb), far & 0xffff) : mix(misses * 8 + run, old << 8);
    this.scramble(style);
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

  /** Written out for each input, since that is twice as fast as loops. */
  private codeByte(value: number, guess: number, trusted: number, place: number): number {
    const { coder, slots, bases, weights, trust } = this;
    const stretch = STRETCH;
    const squash = SQUASH;
    const next = NEXT;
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
