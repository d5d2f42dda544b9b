// Codes a DEX file, table by table, against what old ones predict.
import { ByteWriter } from '../bytes/writer.js';
import { MethodhookError } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import { Kind } from './coder.js';
import { pairItems, unpaired } from './dex-pairing.js';
import { codeRanks, type OldDex, predictTable } from './dex-prediction.js';
import { CHILDREN_FIRST, TABLES, Table } from './dex-table.js';
import { DexTables } from './dex-tables.js';
import { Walk } from './dex-walk.js';
import { findSteps } from './matcher.js';
import { codeContent, type Models } from './script.js';

export interface PlainDex {
  readonly tables: DexTables;
  /** By table. */
  readonly plain: readonly Buffer[];
}

const GAP_STYLE = TABLES;

/** Nothing for a file that is damaged, or laid out in a way that its plain form does not bring back. */
export function toPlain(bytes: Buffer, file: string): PlainDex | undefined {
  const tables = tablesOf(bytes, file);
  if (!tables) return undefined;
  const plain = Array.from({ length: TABLES }, (_, table) => {
    const walk = new Walk(tables, new ByteWriter(1 << 12));
    for (let rank = 0; rank < tables.count(table); rank++) walk.take(table, rank);
    return walk.out.view();
  });
  const again = new DexTables(Buffer.alloc(bytes.length), file);
  const isPlaced = unlessFaulty(() => {
    for (const table of CHILDREN_FIRST) {
      again.offsets[table] = tables.offsets[table]!.slice();
      again.place(table, plain[table]!);
    }
    for (const [start, end] of again.gaps()) bytes.copy(again.bytes, start, start, end);
    return true;
  });
  return isPlaced && again.bytes.equals(bytes) ? { tables, plain } : undefined;
}

export function tablesOf(bytes: Buffer, file: string): DexTables | undefined {
  return unlessFaulty(() => {
    const tables = DexTables.read(bytes, file);
    tables.gaps();
    return tables;
  });
}

function unlessFaulty<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof MethodhookError) return undefined;
    throw error;
  }
}

function gapsOf(tables: DexTables | undefined): Buffer {
  return Buffer.concat(tables?.gaps().map(([start, end]) => tables.bytes.subarray(start, end)) ?? []);
}

/** Codes bytes against old ones. A reader gives none, and gets them. */
export function codeBytes(
  models: Models,
  old: Buffer,
  own: Buffer | undefined,
  style: number,
  most: number,
  stride = 1,
): Buffer {
  const length = old.length + models.coder.signed(Kind.length, (own?.length ?? 0) - old.length, 1);
  if (length < 0 || length > most) throw models.coder.damaged();
  const bytes = Buffer.concat([old, own ?? Buffer.alloc(0)], old.length + length);
  const content = { bytes, oldLength: old.length, style, isCode: style === Table.code };
  codeContent(models, content, own && findSteps(content, stride));
  return bytes.subarray(old.length);
}

/** A reader gives no new file, and gets its bytes. */
export function codeDex(
  models: Models,
  oldTables: readonly DexTables[],
  next: PlainDex | undefined,
  file: string,
): Buffer {
  const { coder } = models;
  const size = coder.number(Kind.length, next?.tables.bytes.length ?? 0, LIMITS.entryBytes);
  const made = next?.tables ?? new DexTables(Buffer.alloc(size), file);
  const counts = made.offsets.map((offsets, table) => {
    const old = oldTables[0]?.offsets[table] ?? [0];
    const count = old.length - 1 + coder.signed(Kind.other, offsets.length - old.length, 4);
    const start = count === 0 ? 0 : old[0]! + coder.signed(Kind.other, offsets[0]! - old[0]!, 5);
    if (count < 0 || start < 0 || start + count > size) throw coder.damaged();
    if (!next) made.offsets[table] = new Int32Array(count + 1).fill(start);
    return count;
  });
  const olds = oldTables.map((tables): OldDex => (next ? pairItems(tables, made) : unpaired(tables)));
  for (const old of olds) codeRanks(coder, old, counts);
  for (const table of CHILDREN_FIRST) {
    if (counts[table] === 0) continue;
    const plain = codeBytes(models, predictTable(olds, table, counts[table]!), next?.plain[table], table, 3 * size);
    if (!next) made.place(table, plain);
  }
  const gaps = codeBytes(models, gapsOf(oldTables[0]), next && gapsOf(made), GAP_STYLE, size);
  let at = 0;
  for (const [start, end] of next ? [] : made.gaps())
    at += gaps.copy(made.bytes, start, Math.min(at, gaps.length), at + end - start);
  return made.bytes;
}
