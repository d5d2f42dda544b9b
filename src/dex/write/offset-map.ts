// Remembers where copied items went.
/** From old offsets, which are never 0, to new ones. With 100,000 keys it takes a fraction of a Map's time and memory. */
export class OffsetMap {
  /** Keys and values in turns, in open addressing. */
  private cells: Int32Array;
  private count = 0;

  constructor(expectedKeys: number) {
    this.cells = new Int32Array(4 << (32 - Math.clz32(Math.max(expectedKeys, 15))));
  }

  /** -1 for a key that is not there. */
  get(key: number): number {
    const at = this.slotOf(key);
    return this.cells[at] === 0 ? -1 : this.cells[at + 1]!;
  }

  /** For a new key. Returns `value`. */
  set(key: number, value: number): number {
    if (++this.count * 4 > this.cells.length) this.grow();
    const at = this.slotOf(key);
    this.cells[at] = key;
    this.cells[at + 1] = value;
    return value;
  }

  private slotOf(key: number): number {
    const { cells } = this;
    const mask = cells.length - 2;
    let at = (Math.imul(key, 0x9e3779b1) >>> (Math.clz32(cells.length) + 1)) & mask;
    while (cells[at] !== 0 && cells[at] !== (key | 0)) at = (at + 2) & mask;
    return at;
  }

  private grow(): void {
    const old = this.cells;
    this.cells = new Int32Array(old.length * 2);
    this.count = 1;
    for (let at = 0; at < old.length; at += 2) if (old[at] !== 0) this.set(old[at]!, old[at + 1]!);
  }
}
