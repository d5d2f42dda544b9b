// Reads the directory of a ZIP file. The entries' data stays where it is.
import { ByteReader } from '../bytes/reader.js';
import { type Source, slice } from '../bytes/source.js';
import { corrupt, fault } from '../errors/diagnostic.js';
import { LIMITS, mebibytes, pastLimit } from '../errors/limits.js';
import {
  type Entry,
  ExtraId,
  Flag,
  MAX_16,
  MAX_32,
  Method,
  NO_BYTES,
  SIGNING_BLOCK_MAGIC,
  Signature,
  Size,
  type Zip,
} from './entry.js';

const END_SIGNATURE = Buffer.from('PK\x05\x06', 'latin1');
const ZIP64_END_SIZE = 56;
const SIGNING_BLOCK_FOOTER = 24;

interface Directory {
  readonly start: number;
  readonly length: number;
  readonly count: number;
  readonly offsetShift: number;
  readonly comment: Buffer;
}

export function looksLikeZip(source: Source): boolean {
  return startsWithRecord(source) || findEnd(source) !== undefined;
}

export function readZip(source: Source, file: string): Zip {
  const directory = readDirectory(source, file);
  const reader = new ByteReader(source.read(directory.start, directory.length), file);
  const entries: Entry[] = [];
  let firstOffset = directory.start;
  let packedBytes = 0;
  while (reader.remaining > 0) {
    if (entries.length === LIMITS.archiveEntries)
      throw pastLimit('it has too many entries', String(LIMITS.archiveEntries), { file });
    const [entry, offset] = readEntry(reader, source, directory);
    entries.push(entry);
    firstOffset = Math.min(firstOffset, offset);
    packedBytes += entry.content.data.length;
  }
  // Some writers let the count wrap around in place of using ZIP64.
  if ((entries.length & MAX_16) !== directory.count % (MAX_16 + 1)) {
    throw corrupt(file, `the ZIP directory has ${entries.length} entries, but should have ${directory.count}`);
  }
  if (packedBytes > directory.start) throw corrupt(file, 'its entries overlap');
  const signingBlock = findSigningBlock(source, directory.start);
  // Space before the first entry that starts like a record is a deleted entry, not a script.
  const prefix = firstOffset > 0 && !startsWithRecord(source) ? slice(source, 0, firstOffset) : undefined;
  return {
    file,
    entries,
    prefix,
    offsetShift: prefix ? directory.offsetShift : 0,
    comment: directory.comment,
    signingBlock,
  };
}

function startsWithRecord(source: Source): boolean {
  return source.length >= 4 && source.read(0, 4).readUInt32LE() === Signature.local;
}

/** A comment may hold what looks like an end record, so one that ends exactly with the file comes first. */
function findEnd(source: Source): number | undefined {
  const start = Math.max(0, source.length - Size.end - MAX_16);
  const tail = source.read(start, source.length - start);
  let inexact: number | undefined;
  for (let at = tail.length - Size.end; at >= 0; at--) {
    at = tail.lastIndexOf(END_SIGNATURE, at);
    if (at < 0) break;
    const after = tail.length - at - Size.end - tail.readUInt16LE(at + Size.end - 2);
    if (after === 0) return start + at;
    if (after > 0) inexact ??= start + at;
  }
  return inexact;
}

function readDirectory(source: Source, file: string): Directory {
  let end = findEnd(source);
  if (end === undefined) throw corrupt(file, 'the end of the ZIP directory is missing');
  const record = new ByteReader(source.read(end, source.length - end), file, 4);
  const disk = record.u16le();
  record.skip(4);
  let [count, length, offset] = [record.u16le(), record.u32le(), record.u32le()];
  const comment = record.view(record.u16le());
  const zip64Start = end - Size.zip64Locator - ZIP64_END_SIZE;
  const zip64 = zip64Start >= 0 ? new ByteReader(source.read(zip64Start, ZIP64_END_SIZE), file) : undefined;
  if (zip64?.u32le() === Signature.zip64End) {
    zip64.skip(28);
    [count, length, offset] = [zip64.u64le(), zip64.u64le(), zip64.u64le()];
    end = zip64Start;
  } else if (disk !== 0) throw fault('unsupported', 'this is one part of a ZIP that spans several files', { file });
  const start = end - length;
  if (start < offset) throw corrupt(file, 'the ZIP directory is not where the end record says');
  if (length > LIMITS.entryBytes)
    throw pastLimit('its ZIP directory is too large', mebibytes(LIMITS.entryBytes), { file });
  return { start, length, count, offsetShift: start - offset, comment };
}

function readEntry(reader: ByteReader, source: Source, directory: Directory): [entry: Entry, offset: number] {
  const { bytes } = reader;
  const at = reader.skip(Size.central);
  if (bytes.readUInt32LE(at) !== Signature.central) throw corrupt(reader.file, 'the ZIP directory is damaged');
  const nameBytes = take(reader, bytes.readUInt16LE(at + 28));
  const centralExtra = take(reader, bytes.readUInt16LE(at + 30));
  const comment = take(reader, bytes.readUInt16LE(at + 32));
  const name = nameBytes.toString();
  const file = `${reader.file}!/${name}`;
  const flags = bytes.readUInt16LE(at + 8);
  const method = bytes.readUInt16LE(at + 10);
  if (flags & Flag.encrypted)
    throw fault('encrypted', 'the entry is encrypted', { file, hint: 'Pack the archive without a password.' });
  if (method !== Method.stored && method !== Method.deflated) {
    throw fault('unsupported', `the entry uses compression method ${method}`, {
      file,
      hint: 'Pack it stored or deflated.',
    });
  }

  let zip64: ByteReader | undefined;
  const wide = (fieldOffset: number): number => {
    const value = bytes.readUInt32LE(at + fieldOffset);
    if (value !== MAX_32) return value;
    zip64 ??= new ByteReader(
      extraFields(centralExtra).find((field) => field.readUInt16LE() === ExtraId.zip64) ?? NO_BYTES,
      file,
      4,
    );
    return zip64.u64le();
  };
  const size = wide(24);
  const packedSize = wide(20);
  const offset = wide(42) + directory.offsetShift;
  if (method === Method.stored && size !== packedSize) throw corrupt(file, 'the entry is stored, but has two sizes');

  const localSize = Size.local + nameBytes.length;
  const local = offset + localSize <= directory.start ? source.read(offset, localSize) : undefined;
  if (local?.readUInt32LE() !== Signature.local) throw corrupt(file, 'the entry is not where the ZIP directory says');
  if (local.readUInt16LE(26) !== nameBytes.length || nameBytes.compare(local, Size.local) !== 0) {
    throw corrupt(file, 'the entry has another name in its own header');
  }
  const extraSize = local.readUInt16LE(28);
  const dataStart = offset + localSize + extraSize;
  if (dataStart + packedSize > directory.start) throw corrupt(file, 'the entry runs past the end of the data');
  const header = {
    nameBytes,
    madeBy: bytes.readUInt16LE(at + 4),
    flags: flags & ~Flag.dataDescriptor,
    dosTime: bytes.readUInt32LE(at + 12),
    internalAttributes: bytes.readUInt16LE(at + 36),
    externalAttributes: bytes.readUInt32LE(at + 38),
    localExtra: extraSize === 0 ? NO_BYTES : withoutLayoutFields(source.read(offset + localSize, extraSize)),
    centralExtra: withoutLayoutFields(centralExtra),
    comment,
  };
  const content = {
    method,
    crc: bytes.readUInt32LE(at + 16),
    size,
    data: slice(source, dataStart, packedSize),
    start: dataStart,
  };
  return [{ name, file, header, content }, offset];
}

function take(reader: ByteReader, length: number): Buffer {
  return length === 0 ? NO_BYTES : reader.view(length);
}

/** Each with its id and length. What does not parse is padding from an old zipalign. */
function extraFields(extra: Buffer): Buffer[] {
  const fields: Buffer[] = [];
  for (let at = 0; at + 4 <= extra.length; ) {
    const end = at + 4 + extra.readUInt16LE(at + 2);
    if (end <= extra.length) fields.push(extra.subarray(at, end));
    at = end;
  }
  return fields;
}

const LAYOUT_FIELDS: readonly number[] = [ExtraId.padding, ExtraId.zip64, ExtraId.alignment];

function withoutLayoutFields(extra: Buffer): Buffer {
  if (extra.length === 0) return extra;
  return Buffer.concat(extraFields(extra).filter((field) => !LAYOUT_FIELDS.includes(field.readUInt16LE())));
}

/** The id-value pairs of the block. */
function findSigningBlock(source: Source, directoryStart: number): Source | undefined {
  if (directoryStart < SIGNING_BLOCK_FOOTER) return undefined;
  const footer = source.read(directoryStart - SIGNING_BLOCK_FOOTER, SIGNING_BLOCK_FOOTER);
  const size = footer.readUInt32LE();
  const isBlock =
    footer.toString('latin1', 8) === SIGNING_BLOCK_MAGIC && size >= SIGNING_BLOCK_FOOTER && size <= directoryStart;
  return isBlock ? slice(source, directoryStart - size, size - SIGNING_BLOCK_FOOTER) : undefined;
}
