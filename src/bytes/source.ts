// Bytes in memory or on disk, behind one interface.
import { closeSync, fstatSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { corrupt, fault } from '../errors/diagnostic.js';
import { MIB, mebibytes, pastLimit } from '../errors/limits.js';
import { reading } from '../errors/system.js';
import { ByteWriter } from './writer.js';

/** Bytes that may still be on disk. */
export interface Source {
  readonly length: number;
  /** The caller keeps within `length`. Bytes from disk go to `scratch`, if it is given. */
  read(start: number, length: number, scratch?: Buffer): Buffer;
}

/** Output that is put together without being copied: its parts, in order. */
export type Parts = readonly Source[];

/** A smaller file is read at once, which is faster. A larger one is mostly assets, and is read as needed. */
const READ_WHOLE_BELOW = 64 * MIB;

/** Holds no view of its own, since an archive has tens of thousands of these. */
class MemorySource implements Source {
  readonly bytes: Buffer;
  readonly offset: number;
  readonly length: number;

  constructor(bytes: Buffer, offset: number, length: number) {
    this.bytes = bytes;
    this.offset = offset | 0;
    this.length = length | 0;
  }

  read(start: number, length: number): Buffer {
    return this.bytes.subarray(this.offset + start, this.offset + start + length);
  }
}

export function inMemory(bytes: Buffer): Source {
  return new MemorySource(bytes, 0, bytes.length);
}

export function slice(source: Source, start: number, length: number): Source {
  if (source instanceof MemorySource) return new MemorySource(source.bytes, source.offset + start, length);
  return { length, read: (at, count, scratch) => source.read(start + at, count, scratch) };
}

export function copyInto(out: ByteWriter, source: Source, start = 0, length = source.length): ByteWriter {
  if (source instanceof MemorySource)
    return out.copy(source.bytes, source.offset + start, source.offset + start + length);
  const at = out.claim(length);
  source.read(start, length, out.bytes.subarray(at));
  return out;
}

export function totalLength(parts: Parts): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}

export function joined(parts: Parts): Buffer {
  return Buffer.concat(parts.map((part) => part.read(0, part.length)));
}

/** The parts as blocks of 1 MiB, the last one shorter. Each block is overwritten by the next. */
export function* blocks(parts: Parts): Generator<Buffer> {
  const block = new ByteWriter(Math.min(MIB, totalLength(parts)));
  for (const part of parts) {
    for (let at = 0; at < part.length; ) {
      const count = Math.min(part.length - at, MIB - block.length);
      copyInto(block, part, at, count);
      at += count;
      if (block.length < MIB) continue;
      yield block.bytes;
      block.length = 0;
    }
  }
  if (block.length > 0) yield block.view();
}

/** The files that a run has open. */
export class OpenFiles {
  private readonly descriptors: number[] = [];

  open(path: string): Source {
    return reading(path, () => {
      const stats = statSync(path);
      if (!stats.isFile()) throw fault('cannot-read', 'cannot read: it is not a regular file', { file: path });
      if (stats.size < READ_WHOLE_BELOW) return inMemory(readFileSync(path));
      const descriptor = openSync(path, 'r');
      this.descriptors.push(descriptor);
      return onDisk(descriptor, path);
    });
  }

  close(): void {
    for (const descriptor of this.descriptors.splice(0)) closeSync(descriptor);
  }
}

function onDisk(descriptor: number, path: string): Source {
  return {
    length: fstatSync(descriptor).size,
    read(start, length, scratch) {
      const bytes = scratch?.subarray(0, length) ?? Buffer.allocUnsafe(length);
      const count = reading(path, () => readSync(descriptor, bytes, 0, length, start));
      if (count < length) throw corrupt(path, 'the file became shorter while it was read');
      return bytes;
    },
  };
}

/** Reads a file, a pipe or a device, and stops at `limit` bytes. */
export function readBounded(path: string, limit: number): Buffer {
  return reading(path, () => {
    const descriptor = openSync(path, 'r');
    try {
      const tooLarge = (): Error => pastLimit('the file is too large', mebibytes(limit), { file: path });
      const { size } = fstatSync(descriptor);
      if (size > limit) throw tooLarge();
      const chunks: Buffer[] = [];
      for (let total = 0; total <= limit; ) {
        const chunk = Buffer.allocUnsafe(total === 0 && size > 0 ? size : 1 << 16);
        const count = readSync(descriptor, chunk);
        if (count === 0) return chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
        chunks.push(chunk.subarray(0, count));
        total += count;
      }
      throw tooLarge();
    } finally {
      closeSync(descriptor);
    }
  });
}
