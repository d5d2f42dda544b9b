// Finds the steps that make new bytes from old ones.

import { deflateRawSync } from 'node:zlib';
import { widthOf } from './coder.js';
import { TABLES } from './dex-table.js';
import { Anchors, type Content, Mode, type Step } from './script.js';

const HASHED_BYTES = 6;
/** In bytes that it has to match: what a copy along the alignment, one from elsewhere, and each bit of its seek cost. */
const PRICES = {
  dex: { aligned: 10, moved: 6, bit: 0.6, repeated: 16, misses: 3 },
  other: { aligned: 48, moved: 7, bit: 1.6, repeated: 128, misses: 10 },
};
const NEIGHBOURS = 6;
const ENOUGH = 2048;
const MOST_INDEXED = 1 << 21;
const LEAST_SAMPLED = 2048;
const SAMPLE_BYTES = 4096;
const SAMPLE_EVERY = 1 << 15;

function hashAt(bytes: Uint8Array, at: number, shift: number): number {
  const low = bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
  return Math.imul(Math.imul(low, 0x2f0b4a87) + bytes[at + 4]! + (bytes[at + 5]! << 8), 0x3d4d51cb) >>> shift;
}

/** The places of each hash in rising order, so that those near the alignment can be tried first. */
class Index {
  readonly places: Int32Array;
  readonly starts: Int32Array;
  readonly shift: number;

  constructor(bytes: Uint8Array, stride: number) {
    const count = Math.max(0, Math.ceil((bytes.length - HASHED_BYTES) / stride));
    const shift = 32 - Math.max(8, Math.min(20, widthOf(count) - 1));
    const starts = new Int32Array((1 << (32 - shift)) + 1);
    const places = new Int32Array(count);
    for (let each = 0; each < count; each++) starts[hashAt(bytes, each * stride, shift)]!++;
    for (let hash = 1; hash < starts.length; hash++) starts[hash]! += starts[hash - 1]!;
    for (let each = count - 1; each >= 0; each--)
      places[--starts[hashAt(bytes, each * stride, shift)]!] = each * stride;
    this.places = places;
    this.starts = starts;
    this.shift = shift;
  }

  firstFrom(hash: number, place: number): number {
    let low = this.starts[hash]!;
    for (let high = this.starts[hash + 1]!; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.places[middle]! < place) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

class Matcher {
  private readonly bytes: Uint8Array;
  private readonly oldLength: number;
  private readonly stride: number;
  /** The tables of DEX have none left. */
  private readonly hasAddresses: boolean;
  private readonly prices: typeof PRICES.dex;
  private readonly anchors = new Anchors();
  private index: Index | undefined = undefined;
  /** Where the literals since the last copy start. */
  private start: number;
  private bestFrom = 0;
  private bestGain = 0;

  constructor({ bytes, oldLength, style }: Content, leastStride: number) {
    this.hasAddresses = style >= TABLES;
    this.prices = this.hasAddresses ? PRICES.other : PRICES.dex;
    this.bytes = bytes;
    this.oldLength = oldLength;
    this.stride = Math.max(leastStride, Math.ceil(bytes.length / MOST_INDEXED) | 0);
    this.start = oldLength;
  }

  steps(): Step[] {
    const { bytes, anchors, prices } = this;
    const steps: Step[] = [];
    for (let at = this.start; at < bytes.length; ) {
      let from = anchors.last + at - this.start;
      if (this.common(from, at, prices.aligned) < prices.aligned) from = this.search(at, from);
      if (from < 0) {
        at++;
        continue;
      }
      for (; at > this.start && from > 0 && bytes[from - 1] === bytes[at - 1]; at--) from--;
      const length = this.common(from, at, bytes.length);
      steps.push({ literals: at - this.start, mode: this.modeUpTo(at, from), from, length });
      anchors.move(from, length);
      at += length;
      this.start = at;
    }
    const literals = bytes.length - this.start;
    if (literals > 0) steps.push({ literals, mode: this.modeUpTo(bytes.length, -1), from: 0, length: 0 });
    return steps;
  }

  /** `from` is where the next copy starts. */
  private modeUpTo(end: number, from: number): Mode {
    const { bytes, start } = this;
    const { last } = this.anchors;
    if (last >= start) return Mode.modelled;
    if (end - start >= LEAST_SAMPLED) {
      const samples = Array.from(
        { length: Math.ceil((end - start) / SAMPLE_EVERY) },
        (_, index) => index * SAMPLE_EVERY,
      );
      const own = samples.map((at) => bytes.subarray(start + at, Math.min(end, start + at + SAMPLE_BYTES)));
      const differences = own.map((each, index) => each.map((byte, at) => byte - bytes[last + samples[index]! + at]!));
      const [share, shareOfDifferences] = [own, differences].map(deflatedShare);
      return shareOfDifferences! < 0.9 * share! ? Mode.differences : share! > 0.995 ? Mode.plain : Mode.modelled;
    }
    if (!this.hasAddresses) return Mode.modelled;
    let same = 0;
    for (let at = start; at < end; at++) if (bytes[at] === bytes[last + at - start]) same++;
    return (from === last + end - start && end - start <= 4) || 2 * same > end - start
      ? Mode.differences
      : Mode.modelled;
  }

  private common(from: number, at: number, most: number): number {
    const { bytes } = this;
    const end = from < at ? Math.min(most, bytes.length - at) : 0;
    let length = 0;
    while (length < end && bytes[from + length] === bytes[at + length]) length++;
    return length;
  }

  /** Gives -1 where no copy is worth its seek. */
  private search(at: number, aligned: number): number {
    if (at + HASHED_BYTES > this.bytes.length) return -1;
    this.index ??= new Index(this.bytes, this.stride);
    const { index, anchors } = this;
    const hash = hashAt(this.bytes, at, index.shift);
    const [first, end] = [index.starts[hash]!, index.starts[hash + 1]!];
    this.bestFrom = -1;
    this.bestGain = 0;
    this.consider(anchors.last, at, aligned);
    this.consider(anchors.home, at, aligned);
    const isFew = end - first <= 3 * NEIGHBOURS;
    for (let round = 0; round < (isFew ? 1 : 3); round++) {
      const middle = isFew
        ? first
        : index.firstFrom(hash, round === 0 ? anchors.last : round === 1 ? anchors.home : at);
      const low = isFew ? first : Math.max(first, middle - (round === 2 ? 1 : NEIGHBOURS >> 1));
      const high = isFew ? end : Math.min(end, middle + (round === 2 ? 0 : NEIGHBOURS));
      for (let each = low; each < high; each++) this.consider(index.places[each]!, at, aligned);
    }
    return this.bestFrom;
  }

  private consider(from: number, at: number, aligned: number): void {
    const { bytes, anchors, prices } = this;
    const length = this.common(from, at, ENOUGH);
    if (length < HASHED_BYTES || from === aligned) return;
    let before = 0;
    while (before < this.stride - 1 && at - before > this.start && bytes[from - before - 1] === bytes[at - before - 1])
      before++;
    const distance = Math.min(Math.abs(from - aligned), Math.abs(from - anchors.last), Math.abs(from - anchors.home));
    const price = from >= this.oldLength ? prices.repeated : prices.moved + prices.bit * widthOf(distance);
    const gain = before + length - price + 1;
    if (gain <= this.bestGain) return;
    // The alignment may fit nearly as well, and costs no seek.
    let misses = 0;
    for (let each = 0; each < length && misses < prices.misses; each++)
      if (bytes[aligned + each] !== bytes[at + each]) misses++;
    if (misses < prices.misses && aligned < at && length < ENOUGH) return;
    this.bestGain = gain;
    this.bestFrom = from;
  }
}

function deflatedShare(samples: readonly Uint8Array[]): number {
  const bytes = Buffer.concat(samples);
  return deflateRawSync(bytes, { level: 1 }).length / bytes.length;
}

/** A larger stride is faster, and finds only longer matches. */
export function findSteps(content: Content, leastStride = 1): Step[] {
  return new Matcher(content, leastStride).steps();
}
