// Chooses the parts of a large old file that a batch of new bytes resembles, so that an applier needs little memory.
import { blocks, type Source } from '../bytes/source.js';
import { MIB } from '../errors/limits.js';
import type { Range } from './format.js';

const BLOCK_BYTES = MIB / 4;
const MOST_BLOCKS = 64;
const SAMPLE_SHIFT = 24;

/** Visits about one place in 256, chosen by the bytes before it. */
function sample(bytes: Uint8Array, visit: (hash: number, at: number) => void): void {
  for (let at = 0, hash = 0, last = 0; at < bytes.length; at++) {
    hash = ((hash << 1) + Math.imul(bytes[at]! + 1, 0x9e3779b1)) | 0;
    if (hash >>> SAMPLE_SHIFT !== 0x5a || hash === last) continue;
    visit(hash, at);
    last = hash;
  }
}

export class Windows {
  private readonly old: Source;
  private readonly blockOf = new Map<number, number>();
  private readonly shift: number;

  constructor(old: Source) {
    this.old = old;
    // A larger file is sampled more thinly.
    this.shift = Math.max(0, Math.ceil(Math.log2(old.length / (64 * MIB))));
    let start = 0;
    for (const block of old.length > this.wholeUpTo ? blocks([old]) : []) {
      sample(block, (hash, at) => this.isKept(hash) && this.blockOf.set(hash, Math.floor((start + at) / BLOCK_BYTES)));
      start += block.length;
    }
  }

  private get wholeUpTo(): number {
    return (MOST_BLOCKS * BLOCK_BYTES) / 4;
  }

  private isKept(hash: number): boolean {
    return Math.imul(hash, 0x2f0b4a87) >>> 16 < 0x10000 >> this.shift;
  }

  rangesFor(bytes: Uint8Array): Range[] {
    const { length } = this.old;
    if (length <= this.wholeUpTo) return [{ start: 0, length, size: 0 }];
    const votes = new Map<number, number>();
    sample(bytes, (hash) => {
      const block = this.blockOf.get(hash);
      if (block !== undefined) votes.set(block, (votes.get(block) ?? 0) + 1);
    });
    const chosen = [...votes]
      .sort((a, b) => b[1] - a[1])
      .slice(0, MOST_BLOCKS)
      .map(([block]) => block);
    const ranges: Range[] = [];
    for (const block of chosen.sort((a, b) => a - b)) {
      const last = ranges.at(-1);
      const start =
        last && last.start + last.length === block * BLOCK_BYTES ? ranges.pop()!.start : block * BLOCK_BYTES;
      ranges.push({ start, length: Math.min(length, (block + 1) * BLOCK_BYTES) - start, size: 0 });
    }
    return ranges;
  }
}
