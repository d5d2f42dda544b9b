// Writes numbers and bytes.
const SHORT_COPY = 48;

/** A buffer that grows as it is written. The small writes call nothing, since most of a short run is not yet optimised. */
export class ByteWriter {
  bytes: Buffer;
  length = 0;
  private capacity: number;

  constructor(capacity = 256) {
    this.bytes = Buffer.allocUnsafeSlow(capacity);
    this.capacity = this.bytes.length;
  }

  /** Claims `count` bytes and returns their offset. It may replace `bytes`, so read that afterwards. */
  claim(count: number): number {
    const start = this.length;
    if (start + count > this.capacity) this.grow(start + count);
    this.length = (start + count) | 0;
    return start;
  }

  u8(value: number): this {
    if (this.length === this.capacity) this.grow(this.length + 1);
    this.bytes[this.length++] = value;
    return this;
  }

  u16le(value: number): this {
    const at = this.length;
    if (at + 2 > this.capacity) this.grow(at + 2);
    this.length = at + 2;
    this.bytes[at] = value;
    this.bytes[at + 1] = value >> 8;
    return this;
  }

  u32le(value: number): this {
    this.setU32le(this.claim(4), value);
    return this;
  }

  u64le(value: number): this {
    return this.u32le(value % 2 ** 32).u32le(Math.floor(value / 2 ** 32));
  }

  u16be(value: number): this {
    const at = this.length;
    if (at + 2 > this.capacity) this.grow(at + 2);
    this.length = at + 2;
    this.bytes[at] = value >> 8;
    this.bytes[at + 1] = value;
    return this;
  }

  u32be(value: number): this {
    this.setU32be(this.claim(4), value);
    return this;
  }

  setU32le(at: number, value: number): void {
    const { bytes } = this;
    bytes[at] = value;
    bytes[at + 1] = value >> 8;
    bytes[at + 2] = value >> 16;
    bytes[at + 3] = value >> 24;
  }

  setU16be(at: number, value: number): void {
    this.bytes[at] = value >> 8;
    this.bytes[at + 1] = value;
  }

  setU32be(at: number, value: number): void {
    const { bytes } = this;
    bytes[at] = value >> 24;
    bytes[at + 1] = value >> 16;
    bytes[at + 2] = value >> 8;
    bytes[at + 3] = value;
  }

  uleb(value: number): this {
    let rest = value >>> 0;
    for (; rest >= 0x80; rest >>>= 7) this.u8(rest | 0x80);
    return this.u8(rest);
  }

  sleb(value: number): this {
    let rest = value | 0;
    for (; rest < -0x40 || rest >= 0x40; rest >>= 7) this.u8(rest | 0x80);
    return this.u8(rest & 0x7f);
  }

  copy(source: Uint8Array, start = 0, end = source.length): this {
    let to = this.claim(end - start);
    const { bytes } = this;
    // A view costs more than a short loop.
    if (end - start > SHORT_COPY) bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), to);
    else for (let from = start; from < end; from++) bytes[to++] = source[from]!;
    return this;
  }

  align(boundary: number): this {
    while (this.length % boundary !== 0) this.u8(0);
    return this;
  }

  /** What has been written, without a copy. */
  view(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  private grow(needed: number): void {
    const grown = Buffer.allocUnsafeSlow(Math.max(needed, this.bytes.length * 2));
    this.bytes.copy(grown, 0, 0, this.length);
    this.bytes = grown;
    this.capacity = grown.length;
  }
}
