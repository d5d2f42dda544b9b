// The contexts from which a delta predicts the bytes that it cannot copy. runtime/ has its twin.

import { REF, WIDTH } from '../dex/opcodes.js';
import type { Coder } from './coder.js';
import { Mixer, mix } from './mixer.js';

/** These two bytes come before a method's instructions in a table of code, and the third after them. */
export const CODE_START = 0x3ef3;
export const CODE_END = 0x3f;

const LEAST_MATCH = 5;
const DIFFERENCE_STYLE = 1024;

export class Literals {
  private readonly mixer: Mixer;
  private readonly slotBits: number;
  /** For a hash of the last five bytes, where they were before. */
  private readonly earlier: Int32Array;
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
    this.mixer = new Mixer(coder, slotBits);
    this.slotBits = slotBits;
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
      const byte = this.mixer.code(
        bytes[at]!,
        this.style * 16 + (this.place < 0 ? 0 : 8),
        256 | (isAligned ? old : matched),
        trusted,
        Math.min(this.place + 1, 7),
      );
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
    const { bytes } = this;
    const { hashes } = this.mixer;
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
      const difference = this.mixer.code((bytes[at]! - old) & 0xff, DIFFERENCE_STYLE, 256, 800 + zeros, 8);
      bytes[at] = old + difference;
      this.advance(bytes[at]!);
      recent = (recent << 8) | difference;
      this.zeros = difference === 0 ? this.zeros + 1 : 0;
      if (difference !== 0) this.differences = (differences << 8) | difference;
    }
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
    if (length < LEAST_MATCH || length <= this.matchLength) return;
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
    const { hashes } = this.mixer;
    const { near, far, place, opcodes, instruction } = this;
    const misses = this.misses & 7;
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
  }
}
