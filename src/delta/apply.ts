// Rebuilds the new file from the old one and a delta. runtime/ has its twin.
import { createHash } from 'node:crypto';
import { inflateRawSync } from 'node:zlib';
import { inMemory, type Source } from '../bytes/source.js';
import { corrupt } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import { Decoder } from './coder.js';
import { codeBytes, codeDex } from './dex-delta.js';
import { DexTables } from './dex-tables.js';
import { codePiece, codeRanges, type Identity, Lane, modelsFor, type Range } from './format.js';
import { NOT_PACKED, pack } from './packing.js';
import type { Models } from './script.js';

/** The styles of the two lanes with batches come after those of DEX. */
export const LANE_STYLE = 20;

/** Nothing if it does not inflate to its size. */
export function readRange(source: Source, { start, length, size }: Range): Buffer | undefined {
  const bytes = source.read(start, length);
  try {
    const content =
      size === 0
        ? bytes
        : inflateRawSync(bytes, { maxOutputLength: size, chunkSize: Math.max(64, Math.min(size + 1, 1032 * length)) });
    return size === 0 || content.length === size ? content : undefined;
  } catch {
    return undefined;
  }
}

/** Gives the new file in pieces, and throws at the end if they are not what the delta promised. */
export function* applyDelta(old: Source, next: Identity, body: Iterator<Uint8Array>, file: string): Generator<Buffer> {
  const models = modelsFor(new Decoder(body, file));
  const digest = createHash('sha256');
  for (const piece of piecesOf(models, old, next.length, 0, file)) {
    digest.update(piece);
    yield piece;
  }
  if (!digest.digest().equals(next.sha256))
    throw corrupt(file, 'the result is not the file that the delta was made for');
}

function* piecesOf(models: Models, old: Source, room: number, depth: number, file: string): Generator<Buffer> {
  const { coder } = models;
  const batches: Buffer[] = [];
  const oldContents = (): Buffer[] => codeRanges(coder, old.length).map((range) => readRange(old, range) ?? fail());
  const fail = (): never => {
    throw coder.damaged();
  };
  const contentOf = (lane: Lane, length: number): Buffer => {
    if (lane === Lane.dex)
      return codeDex(
        models,
        oldContents().map((bytes) => DexTables.read(bytes, file)),
        undefined,
        file,
      );
    if (lane === Lane.archive) {
      if (depth === LIMITS.archiveDepth) fail();
      return Buffer.concat([
        ...piecesOf(models, inMemory(Buffer.concat(oldContents())), LIMITS.entryBytes, depth + 1, file),
      ]);
    }
    if (!batches[lane]?.length)
      batches[lane] = codeBytes(models, Buffer.concat(oldContents()), undefined, LANE_STYLE + lane, LIMITS.entryBytes);
    const batch = batches[lane]!;
    batches[lane] = batch.subarray(length);
    return length > 0 && length <= batch.length ? batch.subarray(0, length) : fail();
  };
  for (let piece = codePiece(coder, Lane.end); piece.lane !== Lane.end; piece = codePiece(coder, piece.lane)) {
    const content = contentOf(piece.lane, piece.length);
    const packed: Uint8Array[] = [];
    if (piece.packing !== NOT_PACKED) pack(content, piece.packing, (each) => packed.push(each));
    const bytes = piece.packing === NOT_PACKED ? content : Buffer.concat(packed);
    room -= bytes.length;
    if (room < 0 || bytes.length === 0) fail();
    yield bytes;
  }
}
