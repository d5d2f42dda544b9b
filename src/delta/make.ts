// Makes a delta: divides the new file into pieces, and codes each lane's batches against old bytes.

import { inMemory, type Source } from '../bytes/source.js';
import { isDex } from '../dex/read/file.js';
import { LIMITS, MIB } from '../errors/limits.js';
import { cached } from '../model/cached.js';
import { applyDelta, LANE_STYLE, readRange } from './apply.js';
import { CheckBeside } from './check.js';
import { Encoder, widthOf } from './coder.js';
import { codeBytes, codeDex, type PlainDex, tablesOf, toPlain } from './dex-delta.js';
import { classesIn } from './dex-pairing.js';
import type { DexTables } from './dex-tables.js';
import { ARCHIVE_NAME, type ChangedEntry, type Changes, changesBetween, type Placed, sizeOf } from './entries.js';
import {
  codePiece,
  codeRanges,
  identityOf,
  Lane,
  LEAST_SLOT_BITS,
  MOST_SLOT_BITS,
  modelsFor,
  type Piece,
  type Range,
  writeDelta,
} from './format.js';
import { NOT_PACKED, PackingFinder } from './packing.js';
import type { Models } from './script.js';
import { Windows } from './windows.js';

export interface Made {
  readonly bytes: Buffer;
  /** The changed entries that no known deflater gives again, and which therefore go as they are. */
  readonly unpackable: readonly Placed[];
}

interface Planned extends Piece {
  /** In the new file. */
  readonly range: Range;
  readonly old?: Placed;
}

const BATCH_BYTES = 2 * MIB;
/** Old DEX files for one new one. An applier holds them all. */
const MOST_DEX_BYTES = 16 * MIB;
const ARCHIVE_STRIDE = 16;
/** Less is checked before a thread has started. */
const LEAST_CHECKED_BESIDE = MIB / 4;

/** It has applied the delta once, and compared the result. `oldPath` is where `old` is from. */
export async function makeDelta(old: Source, oldPath: string, next: Source, pause: () => Promise<void>): Promise<Made> {
  const changes = changesBetween(old, next);
  const work = changes.changed.reduce((sum, { entry }) => sum + sizeOf(entry), 0) || next.length;
  const identity = identityOf(next);
  const check = work > LEAST_CHECKED_BESIDE ? new CheckBeside(oldPath, identity) : undefined;
  try {
    const encoder = new Encoder(check && ((bytes) => check.take(bytes)));
    const models = modelsFor(encoder, Math.max(LEAST_SLOT_BITS, Math.min(MOST_SLOT_BITS, widthOf(work) + 2)));
    const unpackable: Placed[] = [];
    await new Maker({ models, pause, unpackable, packings: new PackingFinder() }, old, next, changes, 0).run();
    const body = encoder.finish();
    if (!(await check?.hasPassed())) for (const _ of applyDelta(old, identity, [body].values(), oldPath)) await pause();
    return { bytes: writeDelta(identityOf(old), identity, body), unpackable };
  } finally {
    check?.close();
  }
}

interface Shared {
  readonly models: Models;
  /** Lets an interrupt be seen. */
  readonly pause: () => Promise<void>;
  readonly packings: PackingFinder;
  readonly unpackable: Placed[];
}

class Maker {
  private readonly shared: Shared;
  private readonly old: Source;
  private readonly next: Source;
  private readonly changes: Changes;
  private readonly depth: number;
  private readonly oldClasses = new Map<Placed, Set<string>>();
  private windows: Windows | undefined = undefined;

  constructor(shared: Shared, old: Source, next: Source, changes: Changes, depth: number) {
    this.shared = shared;
    this.old = old;
    this.next = next;
    this.changes = changes;
    this.depth = depth;
  }

  async run(): Promise<void> {
    const { coder } = this.shared.models;
    const pieces = await this.plan();
    const batched = new Set<Planned>();
    let lane = Lane.end;
    for (const [index, planned] of pieces.entries()) {
      const dex = planned.lane === Lane.dex ? toPlain(this.contentOf(planned), '') : undefined;
      const piece = planned.lane === Lane.dex && !dex ? { ...planned, lane: Lane.entries } : planned;
      lane = codePiece(coder, lane, piece).lane;
      if (dex) this.codeDex(dex, piece);
      else if (lane === Lane.archive) await this.codeArchive(piece);
      else if (!batched.has(piece)) this.codeBatch(piece === planned ? batchFrom(pieces, index) : [piece], batched);
      await this.shared.pause();
    }
    codePiece(coder, lane);
  }

  private async plan(): Promise<Planned[]> {
    const pieces: Planned[] = [];
    let at = 0;
    const restUpTo = (end: number): void => {
      for (let length = 0; at < end; at += length) {
        length = Math.min(end - at, BATCH_BYTES);
        pieces.push({ lane: Lane.rest, length, packing: NOT_PACKED, range: { start: at, length, size: 0 } });
      }
    };
    for (const change of this.changes.changed) {
      const piece = this.pieceFor(change);
      await this.shared.pause();
      if (!piece) continue;
      restUpTo(change.entry.start);
      pieces.push(piece);
      at += change.entry.length;
    }
    restUpTo(this.next.length);
    return pieces;
  }

  private pieceFor({ entry, old }: ChangedEntry): Planned | undefined {
    const content = readRange(this.next, entry);
    const packing =
      entry.size === 0
        ? NOT_PACKED
        : content && this.shared.packings.find(content, this.next.read(entry.start, entry.length));
    if (packing === undefined) {
      this.shared.unpackable.push(entry);
      return undefined;
    }
    const isArchive = old && ARCHIVE_NAME.test(entry.name) && this.depth < LIMITS.archiveDepth;
    const lane = isDex(content!) ? Lane.dex : isArchive ? Lane.archive : Lane.entries;
    return { lane, length: content!.length, packing, range: entry, old };
  }

  private contentOf({ range }: Planned): Buffer {
    return readRange(this.next, range)!;
  }

  /** Codes those of these ranges that can be read, and gives their contents. */
  private codeOld(ranges: readonly Range[]): Buffer {
    const read = ranges.map((range) => [range, readRange(this.old, range)] as const).filter(([, bytes]) => bytes);
    codeRanges(
      this.shared.models.coder,
      this.old.length,
      read.map(([range]) => range),
    );
    return Buffer.concat(read.map(([, bytes]) => bytes!));
  }

  private codeBatch(batch: readonly Planned[], batched: Set<Planned>): void {
    const { lane } = batch[0]!;
    const own = Buffer.concat(batch.map((piece) => this.contentOf(piece)));
    for (const piece of batch) batched.add(piece);
    if (lane === Lane.rest) this.windows ??= new Windows(this.old);
    const ranges = lane === Lane.rest ? this.windows!.rangesFor(own) : this.oldEntriesFor(batch);
    const stride = lane === Lane.rest && this.changes.changed.length > 0 ? ARCHIVE_STRIDE : 1;
    codeBytes(this.shared.models, this.codeOld(ranges), own, LANE_STYLE + lane, LIMITS.entryBytes, stride);
  }

  /** An entry without an old version may be a removed one under another name. */
  private oldEntriesFor(batch: readonly Planned[]): Range[] {
    let room = Math.min(2 * BATCH_BYTES, 4 * batch.reduce((sum, { old, length }) => sum + (old ? 0 : length), 0));
    const others = this.changes.removed.filter((each) => {
      const fits = sizeOf(each) <= room;
      if (fits) room -= sizeOf(each);
      return fits;
    });
    return [...new Set(batch.flatMap(({ old }) => old ?? [])), ...others];
  }

  private async codeArchive(piece: Planned): Promise<void> {
    const [old, next] = [inMemory(this.codeOld([piece.old!])), inMemory(this.contentOf(piece))];
    await new Maker(this.shared, old, next, changesBetween(old, next), this.depth + 1).run();
  }

  private oldTables(entry: Placed): DexTables | undefined {
    const bytes = readRange(this.old, entry);
    return bytes && isDex(bytes) ? tablesOf(bytes, '') : undefined;
  }

  /** Classes move between the files of an app, so it takes those that had the most of them. */
  private codeDex(dex: PlainDex, { old }: Planned): void {
    const missing = classesIn(dex.tables);
    const least = Math.max(old ? 8 : 1, missing.size / 50);
    const chosen = new Map<Placed, DexTables>();
    let room = MOST_DEX_BYTES;
    for (const entry of new Set([...(old ? [old] : []), ...this.changes.oldDex])) {
      if (missing.size < least && entry !== old) break;
      if (chosen.size > 0 && sizeOf(entry) > room) continue;
      let tables = this.oldClasses.has(entry) ? undefined : this.oldTables(entry);
      const classes = cached(this.oldClasses, entry, () => (tables ? classesIn(tables) : new Set<string>()));
      const shared = [...classes].filter((name) => missing.has(name));
      if (shared.length < least && entry !== old) continue;
      tables ??= this.oldTables(entry);
      if (!tables) continue;
      for (const name of shared) missing.delete(name);
      chosen.set(entry, tables);
      room -= sizeOf(entry);
    }
    codeRanges(this.shared.models.coder, this.old.length, [...chosen.keys()]);
    codeDex(this.shared.models, [...chosen.values()], dex, '');
  }
}

/** The piece at `index`, and those of its lane after it that fit. A batch of entries ends at a DEX file, which may join it. */
function batchFrom(pieces: readonly Planned[], index: number): Planned[] {
  const { lane } = pieces[index]!;
  const batch: Planned[] = [];
  for (let at = index, bytes = 0; at < pieces.length; at++) {
    const piece = pieces[at]!;
    if (lane === Lane.entries && piece.lane === Lane.dex) break;
    if (piece.lane !== lane) continue;
    bytes += Math.max(piece.length, piece.old ? sizeOf(piece.old) : 0);
    if (bytes > BATCH_BYTES && batch.length > 0) break;
    batch.push(piece);
  }
  return batch;
}
