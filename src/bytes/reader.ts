// Reads numbers from bytes.
import { corrupt } from '../errors/diagnostic.js';

/** A bounds-checked cursor. Reading past the end is a fault that names `file`. */
export class ByteReader {
  readonly bytes: Buffer;
  readonly file: string;
  at: number;

  constructor(bytes: Buffer, file: string, at = 0) {
    this.bytes = bytes;
    this.file = file;
    this.at = at | 0;
  }

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  /** Moves on by `length` and returns where the cursor was. */
  skip(length: number): number {
    const start = this.at;
    if (!(start >= 0 && length >= 0 && start + length <= this.bytes.length)) this.overrun();
    // Once a field has held a double, V8 throws away all code that was compiled for it.
    this.at = (start + length) | 0;
    return start;
  }

  seek(offset: number): void {
    this.at = 0;
    this.skip(offset);
  }

  /** Checks a count of items before room is made for them. */
  count(items: number): number {
    return items <= this.remaining ? items : this.overrun();
  }

  view(length: number): Buffer {
    const start = this.skip(length);
    return this.bytes.subarray(start, this.at);
  }

  u8(): number {
    return this.bytes[this.at++] ?? this.overrun();
  }

  u16le(): number {
    const at = this.skip(2);
    return this.bytes[at]! | (this.bytes[at + 1]! << 8);
  }

  u32le(): number {
    const { bytes } = this;
    const at = this.skip(4);
    return (bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24)) >>> 0;
  }

  u64le(): number {
    return this.u32le() + this.u32le() * 2 ** 32;
  }

  u16be(): number {
    const { bytes, at } = this;
    const value = ((bytes[at] ?? this.overrun()) << 8) | (bytes[at + 1] ?? this.overrun());
    this.at = at + 2;
    return value;
  }

  u32be(): number {
    return ((this.u16be() << 16) | this.u16be()) >>> 0;
  }

  uleb(): number {
    let value = this.u8();
    if (value < 0x80) return value;
    value &= 0x7f;
    for (let shift = 7; shift < 35; shift += 7) {
      const byte = this.u8();
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value >>> 0;
    }
    throw corrupt(this.file, `the number before offset ${this.at} is too long`);
  }

  sleb(): number {
    const start = this.at;
    const value = this.uleb();
    const unused = Math.max(0, 32 - 7 * (this.at - start));
    return (value << unused) >> unused;
  }

  private overrun(): never {
    throw corrupt(this.file, `data at offset ${this.at} runs past the end (${this.bytes.length} bytes)`);
  }
}
