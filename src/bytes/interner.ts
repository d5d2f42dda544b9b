// Numbers the different pieces of a text without making a string of each, which would take several times as long.
import { IntList } from './int-list.js';

const FREE = -1;
const ODD_MULTIPLIER = 0x9e3779b1;

export class Interner {
  /** By number, where a piece first stands. */
  readonly starts = new IntList();
  readonly ends = new IntList();
  private readonly hashes = new IntList();
  private readonly view: DataView;
  private slots = new Int32Array(1 << 12).fill(FREE);

  constructor(bytes: Buffer) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Equal pieces get one number. The numbers count up from 0. */
  numberOf(start: number, end: number): number {
    const hash = this.hashOf(start, end);
    const mask = this.slots.length - 1;
    let slot = hash & mask;
    for (; this.slots[slot] !== FREE; slot = (slot + 1) & mask) {
      const known = this.slots[slot]!;
      if (this.hashes.at(known) === hash && this.isSame(known, start, end)) return known;
    }
    const number = this.hashes.push(hash);
    this.starts.push(start);
    this.ends.push(end);
    this.slots[slot] = number;
    if (this.hashes.length * 2 > this.slots.length) this.grow();
    return number;
  }

  private hashOf(start: number, end: number): number {
    const { view } = this;
    let hash = end - start;
    let at = start;
    for (; at + 4 <= end; at += 4) hash = Math.imul(hash ^ (hash >>> 15) ^ view.getInt32(at, true), ODD_MULTIPLIER);
    for (; at < end; at++) hash = Math.imul(hash ^ view.getUint8(at), ODD_MULTIPLIER);
    return hash ^ (hash >>> 15);
  }

  private isSame(known: number, start: number, end: number): boolean {
    const { view } = this;
    let other = this.starts.at(known);
    if (this.ends.at(known) - other !== end - start) return false;
    let at = start;
    for (; at + 4 <= end; at += 4, other += 4) if (view.getInt32(at, true) !== view.getInt32(other, true)) return false;
    for (; at < end; at++, other++) if (view.getUint8(at) !== view.getUint8(other)) return false;
    return true;
  }

  private grow(): void {
    this.slots = new Int32Array(this.slots.length * 4).fill(FREE);
    const mask = this.slots.length - 1;
    for (let number = 0; number < this.hashes.length; number++) {
      let slot = this.hashes.at(number) & mask;
      while (this.slots[slot] !== FREE) slot = (slot + 1) & mask;
      this.slots[slot] = number;
    }
  }
}
