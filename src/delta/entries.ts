// The entries of two archives that differ, each with the old ones that it resembles.

import { basename } from 'node:path/posix';
import type { Source } from '../bytes/source.js';
import { isDex } from '../dex/read/file.js';
import { MethodhookError } from '../errors/diagnostic.js';
import { LIMITS, MIB } from '../errors/limits.js';
import { append } from '../model/cached.js';
import { Method } from '../zip/entry.js';
import { looksLikeZip, readZip } from '../zip/read.js';
import type { Range } from './format.js';

export interface Placed extends Range {
  readonly name: string;
  readonly crc: number;
}

export interface ChangedEntry {
  readonly entry: Placed;
  readonly old: Placed | undefined;
}

export interface Changes {
  /** In the order of the new file. */
  readonly changed: ChangedEntry[];
  /** The old entries that the new file has neither as they are nor in another version. */
  readonly removed: Placed[];
  readonly oldDex: Placed[];
}

export const ARCHIVE_NAME = /\.(?:jar|apk|aar|war|zip)$/i;
/** A larger stored entry is diffed in windows, like any other bytes. */
const MOST_STORED = 8 * MIB;
const MOST_INFLATED = 64 * MIB;

/** None for what is no sound ZIP. A stored archive gives its own entries. */
function entriesOf(source: Source, offset = 0, prefix = '', depth = 0): Placed[] {
  if (depth === 0 && source.length <= MOST_INFLATED && isDex(source.read(0, Math.min(8, source.length))))
    return [{ name: 'classes.dex', crc: 0, start: 0, length: source.length, size: 0 }];
  try {
    return (looksLikeZip(source) ? readZip(source, '').entries : []).flatMap(({ name, content }): Placed[] => {
      const [start, isStored] = [offset + content.start!, content.method === Method.stored];
      const inner =
        isStored && ARCHIVE_NAME.test(name) && depth < LIMITS.archiveDepth
          ? entriesOf(content.data, start, `${prefix}${name}!/`, depth + 1)
          : [];
      if (inner.length > 0) return inner;
      const most = isStored && !name.endsWith('.dex') ? MOST_STORED : MOST_INFLATED;
      return content.size === 0 || content.size > most
        ? []
        : [
            {
              name: prefix + name,
              crc: content.crc!,
              start,
              length: content.data.length,
              size: isStored ? 0 : content.size,
            },
          ];
    });
  } catch (error) {
    if (error instanceof MethodhookError) return [];
    throw error;
  }
}

export function sizeOf({ size, length }: Range): number {
  return size || length;
}

export function changesBetween(old: Source, next: Source): Changes {
  const before = entriesOf(old);
  // A library's name has its version, and a resource's folder may gain one.
  const keys = [
    ({ name }: Placed): string => name,
    (entry: Placed): string => `${entry.crc} ${sizeOf(entry)}`,
    ({ name }: Placed): string => name.replace(/[-.]v?\d+/g, ''),
    ({ name }: Placed): string => basename(name),
  ];
  const indexes = keys.map((keyOf) => {
    const index = new Map<string, Placed[]>();
    for (const entry of before) append(index, keyOf(entry), entry);
    return index;
  });
  const unused = new Set(before);
  const changed: ChangedEntry[] = [];
  let end = 0;
  for (const entry of entriesOf(next).sort((a, b) => a.start - b.start)) {
    if (entry.start < end) continue;
    end = entry.start + entry.length;
    const likes = keys.flatMap((keyOf, index) => indexes[index]!.get(keyOf(entry))?.[0] ?? []);
    const same = likes.find(
      ({ crc, start, length }) =>
        crc === entry.crc && length === entry.length && old.read(start, length).equals(next.read(entry.start, length)),
    );
    const like = same ?? likes.find(({ crc }) => crc === entry.crc) ?? likes[0];
    unused.delete(like!);
    if (!same) changed.push({ entry, old: like });
  }
  return { changed, removed: [...unused], oldDex: before.filter(({ name }) => name.endsWith('.dex')) };
}
