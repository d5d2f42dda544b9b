// Layout constants of the DEX format, named as in its specification.

export enum Header {
  checksum = 8,
  signature = 12,
  fileSize = 32,
  endianTag = 40,
  mapOffset = 52,
  idTables = 56,
  size = 112,
}

export enum ItemType {
  header = 0x0000,
  stringId = 0x0001,
  typeId = 0x0002,
  protoId = 0x0003,
  fieldId = 0x0004,
  methodId = 0x0005,
  classDef = 0x0006,
  callSiteId = 0x0007,
  methodHandle = 0x0008,
  map = 0x1000,
  typeList = 0x1001,
  annotationSetList = 0x1002,
  annotationSet = 0x1003,
  classData = 0x2000,
  code = 0x2001,
  stringData = 0x2002,
  debugInfo = 0x2003,
  annotation = 0x2004,
  encodedArray = 0x2005,
  annotationDirectory = 0x2006,
  hiddenApi = 0xf000,
}

export enum ValueType {
  byte = 0x00,
  short = 0x02,
  char = 0x03,
  int = 0x04,
  long = 0x06,
  float = 0x10,
  double = 0x11,
  methodType = 0x15,
  methodHandle = 0x16,
  string = 0x17,
  type = 0x18,
  field = 0x19,
  method = 0x1a,
  enum = 0x1b,
  array = 0x1c,
  annotation = 0x1d,
  null = 0x1e,
  boolean = 0x1f,
}

/** By the descriptor of a number. */
export const VALUE_TYPES: Readonly<Record<string, ValueType>> = {
  B: ValueType.byte,
  S: ValueType.short,
  C: ValueType.char,
  I: ValueType.int,
  J: ValueType.long,
  F: ValueType.float,
  D: ValueType.double,
};

export enum Visibility {
  runtime = 1,
  system = 2,
}

/** The size of one entry of each table, by `Ref`. */
export const ID_SIZES = [4, 4, 12, 8, 8, 4, 8] as const;
export const CLASS_DEF_SIZE = 32;
export const CODE_HEADER_SIZE = 16;
export const LITTLE_ENDIAN_TAG = 0x12345678;
/** 0xffffffff, as a signed number. */
export const NO_INDEX = -1;
/** Method handles of a lower kind refer to fields. */
export const FIRST_METHOD_HANDLE_KIND = 4;
export const ACC_CONSTRUCTOR = 0x10000;
export const ACC_DECLARED_SYNCHRONIZED = 0x20000;

/** Instructions hold every index but a string's in 16 bits. */
export const MAX_INDEXES = 0x10000;

const ADLER_MODULUS = 65521;
/** After this many bytes the sums still fit in 31 bits. */
const ADLER_RUN = 2048;

export function adler32(bytes: Buffer, from: number): number {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let low = 1;
  let high = 0;
  for (let at = from; at < bytes.length; ) {
    const end = Math.min(bytes.length, at + ADLER_RUN);
    for (; at + 4 <= end; at += 4) {
      const word = words.getInt32(at, true);
      const first = (low + (word & 0xff)) | 0;
      const second = (first + ((word >> 8) & 0xff)) | 0;
      const third = (second + ((word >> 16) & 0xff)) | 0;
      low = (third + (word >>> 24)) | 0;
      high = (high + first + second + third + low) | 0;
    }
    for (; at < end; at++) {
      low = (low + bytes[at]!) | 0;
      high = (high + low) | 0;
    }
    low %= ADLER_MODULUS;
    high %= ADLER_MODULUS;
  }
  return ((high << 16) | low) >>> 0;
}

/** The lowest API level that reads a DEX version. */
export function apiLevelOf(version: number): number {
  return { 37: 24, 38: 26, 39: 28, 40: 30 }[version] ?? 1;
}
