// The header of a delta, and the parts of its body that both ends code alike. docs/formats.md describes them.
import { createHash } from 'node:crypto';
import { blocks, inMemory, type Source, slice } from '../bytes/source.js';
import { ByteWriter } from '../bytes/writer.js';
import { corrupt, fault } from '../errors/diagnostic.js';
import { LIMITS, mebibytes, pastLimit } from '../errors/limits.js';
import { type Coder, Kind, widthOf } from './coder.js';
import { Literals } from './literals.js';
import { LAST_PACKING } from './packing.js';
import type { Models } from './script.js';

const MAGIC = 'MH-DELTA';
const VERSION = 1;
const HEADER_BYTES = 88;
const CHECKED_FROM = 16;
export const LEAST_SLOT_BITS = 10;
export const MOST_SLOT_BITS = 18;
const MOST_RANGES = 1 << 20;

export interface Identity {
  readonly length: number;
  readonly sha256: Buffer;
}

export interface Delta {
  readonly old: Identity;
  readonly next: Identity;
  readonly body: Source;
}

/** Where the next bytes of the new file come from. Each lane brings its content in batches, as it is needed. */
export enum Lane {
  end = 0,
  /** All that is not the content of a changed entry. */
  rest = 1,
  entries = 2,
  dex = 3,
  archive = 4,
}

/** Bytes of the old file. With a size, they are inflated to it. */
export interface Range {
  readonly start: number;
  readonly length: number;
  readonly size: number;
}

export interface Piece {
  readonly lane: Lane;
  readonly length: number;
  readonly packing: number;
}

export function identityOf(source: Source): Identity {
  const digest = createHash('sha256');
  for (const block of blocks([source])) digest.update(block);
  return { length: source.length, sha256: digest.digest() };
}

function checkOf(delta: Source): number {
  return identityOf(slice(delta, CHECKED_FROM, delta.length - CHECKED_FROM)).sha256.readUInt32BE();
}

export function writeDelta(old: Identity, next: Identity, body: Buffer): Buffer {
  const out = new ByteWriter(HEADER_BYTES + body.length).copy(Buffer.from(MAGIC)).u32be(VERSION).u32be(0);
  for (const { length, sha256 } of [old, next]) out.u32be(length).copy(sha256);
  out.setU32be(CHECKED_FROM - 4, checkOf(inMemory(out.copy(body).view())));
  return out.view();
}

export function readDelta(source: Source, file: string): Delta {
  const header = source.read(0, Math.min(source.length, HEADER_BYTES));
  if (header.toString('latin1', 0, MAGIC.length) !== MAGIC)
    throw fault('unsupported', 'this is not a delta', { file, hint: 'Give the file that methodhook diff wrote.' });
  if (header.length < HEADER_BYTES) throw corrupt(file, 'the delta is cut off');
  if (header.readUInt32BE(MAGIC.length) !== VERSION)
    throw fault('unsupported', 'a newer methodhook wrote this delta', { file, hint: 'Use that version.' });
  const [old, next] = [CHECKED_FROM, CHECKED_FROM + 36].map((at) => ({
    length: header.readUInt32BE(at),
    sha256: header.subarray(at + 4, at + 36),
  }));
  if (Math.max(old!.length, next!.length, source.length) > LIMITS.deltaBytes)
    throw pastLimit('the delta claims too large a file', mebibytes(LIMITS.deltaBytes), { file });
  if (checkOf(source) !== header.readUInt32BE(CHECKED_FROM - 4)) throw corrupt(file, 'the delta is damaged or cut off');
  return { old: old!, next: next!, body: slice(source, HEADER_BYTES, source.length - HEADER_BYTES) };
}

export function modelsFor(coder: Coder, slotBits = LEAST_SLOT_BITS): Models {
  const more = coder.number(Kind.other, slotBits - LEAST_SLOT_BITS, MOST_SLOT_BITS - LEAST_SLOT_BITS);
  return { coder, literals: new Literals(coder, LEAST_SLOT_BITS + more) };
}

/** The lanes that bring one entry at a time say its length themselves. */
export function codePiece(coder: Coder, before: Lane, piece: Piece = { lane: 0, length: 0, packing: 0 }): Piece {
  const lane = coder.number(Kind.lane, piece.lane, Lane.archive, before);
  const hasLength = lane === Lane.rest || lane === Lane.entries;
  const length = hasLength ? coder.number(Kind.length, piece.length, LIMITS.entryBytes, 1 + lane) : 0;
  return {
    lane,
    length,
    packing: lane > Lane.rest ? coder.number(Kind.packing, piece.packing, LAST_PACKING, lane) : 0,
  };
}

export function codeRanges(coder: Coder, oldLength: number, ranges: readonly Range[] = []): Range[] {
  let [end, total] = [0, 0];
  return Array.from({ length: coder.number(Kind.other, ranges.length, MOST_RANGES, 6) }, (_, index) => {
    const own = ranges[index] ?? { start: 0, length: 0, size: 0 };
    const start =
      end +
      (coder.number(Kind.gap, Number(own.start < end), 1) ? -1 : 1) *
        coder.number(Kind.gap, Math.abs(own.start - end), oldLength, 1);
    const length = coder.number(Kind.length, own.length, oldLength - start, 4);
    const size = coder.number(Kind.gap, own.size, LIMITS.entryBytes, 1 + widthOf(length));
    total += size || length;
    if (start < 0 || total > LIMITS.entryBytes) throw coder.damaged();
    end = start + length;
    return { start, length, size };
  });
}
