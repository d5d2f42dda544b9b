// The entries of a ZIP file.
import type { Source } from '../bytes/source.js';

export enum Signature {
  local = 0x04034b50,
  central = 0x02014b50,
  end = 0x06054b50,
  zip64End = 0x06064b50,
  zip64Locator = 0x07064b50,
}

export enum Size {
  local = 30,
  central = 46,
  end = 22,
  zip64Locator = 20,
}
export enum Method {
  stored = 0,
  deflated = 8,
}
export enum Flag {
  encrypted = 0x1,
  dataDescriptor = 0x8,
  utf8 = 0x800,
}
export enum ExtraId {
  padding = 0,
  zip64 = 0x0001,
  alignment = 0xd935,
}

/** In a 16- or 32-bit field, these say that the real value is in the ZIP64 record. */
export const MAX_16 = 0xffff;
export const MAX_32 = 0xffffffff;

/** Ends the block of v2 and v3 signatures, which lies just before the central directory. */
export const SIGNING_BLOCK_MAGIC = 'APK Sig Block 42';

/** An entry's content as it is stored. */
export interface Packed {
  readonly method: number;
  /** Absent for a file in a folder. */
  readonly crc: number | undefined;
  readonly size: number;
  readonly data: Source;
  /** Where the data starts, in an archive that was read. */
  readonly start?: number;
}

/** What an entry keeps when its content changes. */
export interface EntryHeader {
  readonly nameBytes: Buffer;
  readonly madeBy: number;
  readonly flags: number;
  readonly dosTime: number;
  readonly internalAttributes: number;
  /** The upper half is the Unix mode. */
  readonly externalAttributes: number;
  readonly localExtra: Buffer;
  readonly centralExtra: Buffer;
  readonly comment: Buffer;
}

export interface Entry {
  readonly name: string;
  /** For messages: `app.apk!/classes.dex`. */
  readonly file: string;
  readonly header: EntryHeader;
  readonly content: Packed;
}

export interface Zip {
  readonly file: string;
  readonly entries: readonly Entry[];
  /** A launch script before the ZIP data. */
  readonly prefix?: Source;
  /** How much of the prefix the recorded offsets leave out. */
  readonly offsetShift?: number;
  readonly comment?: Buffer;
  readonly signingBlock?: Source;
}

export const NO_BYTES: Buffer = Buffer.alloc(0);
const UNIX_2_0 = 0x0314;
/** A fixed date, 1 February 1981, keeps the output reproducible. */
const FIXED_DOS_TIME = ((1 << 9) | (2 << 5) | 1) << 16;

export function newHeader(name: string, mode = 0o100644): EntryHeader {
  return {
    nameBytes: Buffer.from(name),
    madeBy: UNIX_2_0,
    flags: Flag.utf8,
    dosTime: FIXED_DOS_TIME,
    internalAttributes: 0,
    externalAttributes: (mode << 16) >>> 0,
    localExtra: NO_BYTES,
    centralExtra: NO_BYTES,
    comment: NO_BYTES,
  };
}

export function isFolder(entry: Entry): boolean {
  return entry.name.endsWith('/');
}
