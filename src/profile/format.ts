// ART's profiles, which say what to compile ahead of time: versions 010 and 015, and the metadata beside them.
import { deflateSync, inflateSync } from 'node:zlib';
import { ByteReader } from '../bytes/reader.js';
import { ByteWriter } from '../bytes/writer.js';
import { corrupt, fault } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';

/** What a profile says of one DEX file. */
export interface Line {
  readonly key: string;
  readonly checksum: number;
  readonly methodCount: number;
  readonly typeCount: number;
  readonly types: readonly number[];
  /** By index. The lowest flag is `HOT`. */
  readonly methods: ReadonlyMap<number, number>;
  /** From the metadata: the same classes as indexes of definitions, which Android 7 wants. */
  readonly classDefs: readonly number[];
}

export interface Profile {
  readonly version: string;
  readonly metadataVersion: string | undefined;
  readonly lines: readonly Line[];
}

export interface ProfileFile {
  readonly bytes: Buffer;
  readonly file: string;
}

const HOT = 1;
/** Hot, at start-up, after start-up. */
const FLAGS_OF_010 = 0b111;
const MOST_METHODS = 0x10000;
/** In place of the number of DEX files in an inline cache: too many types, or unknown ones. */
const CACHES_WITHOUT_TYPES = [6, 7];
enum Section {
  dexFiles = 0,
  extraTypes = 1,
  classes = 2,
  methods = 3,
}

export function readProfile(profile: ProfileFile, metadata: ProfileFile | undefined): Profile {
  const [version, reader] = open(profile, 'pro', ['010', '015']);
  const lines = version === '010' ? read010(reader) : read015(reader);
  if (!metadata) return { version, metadataVersion: undefined, lines };
  const [metadataVersion, rest] = open(metadata, 'prm', ['001', '002']);
  return { version, metadataVersion, lines: withMetadata(lines, metadataVersion, rest) };
}

function open({ bytes, file }: ProfileFile, magic: string, versions: readonly string[]): [string, ByteReader] {
  const [, version] = new RegExp(`^${magic}\0(\\d{3})\0`).exec(bytes.toString('latin1', 0, 8)) ?? [];
  if (!version) throw corrupt(file, 'it is not a profile');
  if (!versions.includes(version)) throw fault('unsupported', `its version ${version} is unknown`, { file });
  return [version, new ByteReader(bytes, file, 8)];
}

function inflated(packed: Buffer, size: number, file: string): ByteReader {
  try {
    const bytes = inflateSync(packed, { maxOutputLength: LIMITS.profileBytes });
    if (bytes.length === size) return new ByteReader(bytes, file);
  } catch {
    // The same fault as a wrong size.
  }
  throw corrupt(file, 'its content cannot be inflated');
}

function bodyOf(reader: ByteReader): ByteReader {
  const size = reader.u32le();
  return inflated(reader.view(reader.u32le()), size, reader.file);
}

function readIndexes(reader: ByteReader, count: number): number[] {
  let index = 0;
  return Array.from({ length: count }, () => {
    index += reader.u16le();
    return index;
  });
}

/** Each but `HOT` has a run of bits, one for each method. */
function flagsInBitmap(flags: number): number[] {
  return Array.from({ length: 15 }, (_, bit) => 2 << bit).filter((flag) => flags & flag);
}

function readBitmap(reader: ByteReader, flags: number, count: number, methods: Map<number, number>): void {
  if (count > MOST_METHODS) throw corrupt(reader.file, 'it has more methods than a DEX file');
  const runs = flagsInBitmap(flags);
  const bitmap = reader.view(Math.ceil((runs.length * count) / 8));
  for (let bit = 0; bit < runs.length * count; bit++)
    if (bitmap[bit >> 3]! & (1 << (bit & 7)))
      methods.set(bit % count, (methods.get(bit % count) ?? 0) | runs[Math.floor(bit / count)]!);
}

function read010(reader: ByteReader): Line[] {
  const count = reader.u8();
  const body = bodyOf(reader);
  const heads = Array.from({ length: count }, () => {
    const [keyLength, classCount, hotBytes] = [body.u16le(), body.u16le(), body.u32le()];
    const [checksum, methodCount] = [body.u32le(), body.u32le()];
    return { classCount, hotBytes, checksum, methodCount, key: body.view(keyLength).toString() };
  });
  return heads.map(({ classCount, hotBytes, ...head }) => {
    const methods = new Map<number, number>();
    for (let index = 0, hot = new ByteReader(body.view(hotBytes), body.file); hot.remaining > 0; ) {
      index += hot.u16le();
      methods.set(index, HOT);
      // Inline caches are about addresses in code that is about to move.
      for (let caches = hot.u16le(); caches > 0; caches--) {
        hot.skip(2);
        const files = hot.u8();
        for (let left = CACHES_WITHOUT_TYPES.includes(files) ? 0 : files; left > 0; left--) {
          hot.skip(1);
          hot.skip(2 * hot.u8());
        }
      }
    }
    const types = readIndexes(body, classCount);
    readBitmap(body, FLAGS_OF_010, head.methodCount, methods);
    return { ...head, typeCount: 0, types, methods, classDefs: [] };
  });
}

function read015(reader: ByteReader): Line[] {
  const { bytes, file } = reader;
  const sections = new Map<number, ByteReader>();
  for (let left = reader.u32le(); left > 0; left--) {
    const [type, offset, size, fullSize] = [reader.u32le(), reader.u32le(), reader.u32le(), reader.u32le()];
    if (type > Section.methods || sections.has(type)) continue;
    const data = new ByteReader(bytes, file, offset).view(size);
    sections.set(type, fullSize === 0 ? new ByteReader(data, file) : inflated(data, fullSize, file));
  }
  const section = (type: Section): ByteReader => sections.get(type) ?? new ByteReader(Buffer.alloc(0), file);
  const [files, classes, code] = [section(Section.dexFiles), section(Section.classes), section(Section.methods)];
  const lines = Array.from({ length: files.u16le() }, () => {
    const [checksum, typeCount, methodCount] = [files.u32le(), files.u32le(), files.u32le()];
    const key = files.view(files.u16le()).toString();
    return { key, checksum, typeCount, methodCount, types: [] as number[], methods: new Map(), classDefs: [] };
  });
  const lineAt = (index: number): (typeof lines)[number] => {
    if (!lines[index]) throw corrupt(file, 'it refers to a DEX file that it does not list');
    return lines[index];
  };
  while (classes.remaining > 0) lineAt(classes.u16le()).types = readIndexes(classes, classes.u16le());
  let isFromDevice = sections.has(Section.extraTypes);
  while (code.remaining > 0) {
    const { methods, methodCount } = lineAt(code.u16le());
    const own = new ByteReader(code.view(code.u32le()), file);
    readBitmap(own, own.u16le(), methodCount, methods);
    for (let index = 0; own.remaining > 0 && !isFromDevice; isFromDevice = own.u16le() > 0) {
      index += own.u16le();
      methods.set(index, methods.get(index) | HOT);
    }
  }
  if (isFromDevice) throw fault('unsupported', 'it has parts that only a device writes', { file });
  return lines;
}

function withMetadata(lines: readonly Line[], version: string, reader: ByteReader): Line[] {
  const count = version === '001' ? reader.u8() : reader.u16le();
  const body = bodyOf(reader);
  const read001 = (): Pick<Line, 'key' | 'typeCount' | 'classDefs'>[] =>
    Array.from({ length: count }, () => {
      const [keyLength, classCount] = [body.u16le(), body.u16le()];
      return { classCount, key: body.view(keyLength).toString() };
    }).map(({ key, classCount }) => ({ key, typeCount: 0, classDefs: readIndexes(body, classCount) }));
  const read002 = (): ReturnType<typeof read001> =>
    Array.from({ length: count }, () => {
      body.skip(2);
      const [key, typeCount] = [body.view(body.u16le()).toString(), body.u32le()];
      return { key, typeCount, classDefs: readIndexes(body, body.u16le()) };
    });
  const extras = new Map((version === '001' ? read001() : read002()).map((each) => [dexNameOf(each.key), each]));
  return lines.map((line) => {
    const extra = extras.get(dexNameOf(line.key));
    if (!extra || count !== lines.length) throw corrupt(reader.file, 'it is for another profile');
    return { ...line, classDefs: extra.classDefs, typeCount: line.typeCount || extra.typeCount };
  });
}

/** A key is `classes2.dex`, `base.apk!classes2.dex`, or `base.apk` for the first. */
export function dexNameOf(key: string): string {
  return key.endsWith('.dex') ? key.replace(/^.*[!:]/s, '') : 'classes.dex';
}

export function writeProfile({ version, lines }: Profile): Buffer {
  const out = new ByteWriter().copy(Buffer.from(`pro\0${version}\0`));
  return version === '010' ? withBody(out.u8(lines.length), write010(lines)) : write015(out, lines);
}

function withBody(out: ByteWriter, body: ByteWriter): Buffer {
  const packed = deflateSync(body.view());
  return out.u32le(body.length).u32le(packed.length).copy(packed).view();
}

function writeIndexes(out: ByteWriter, indexes: readonly number[], hasCaches = false): ByteWriter {
  let last = 0;
  for (const index of indexes.toSorted((a, b) => a - b)) {
    out.u16le(index - last);
    if (hasCaches) out.u16le(0);
    last = index;
  }
  return out;
}

function hotMethodsOf({ methods }: Line): number[] {
  return [...methods].flatMap(([index, flags]) => (flags & HOT ? index : []));
}

function bitmapOf({ methods, methodCount }: Line, flags: number): Buffer {
  const runs = flagsInBitmap(flags);
  const bitmap = Buffer.alloc(Math.ceil((runs.length * methodCount) / 8));
  for (const [run, flag] of runs.entries())
    for (const [index, own] of methods) {
      const bit = run * methodCount + index;
      if (own & flag) bitmap[bit >> 3]! |= 1 << (bit & 7);
    }
  return bitmap;
}

function write010(lines: readonly Line[]): ByteWriter {
  const out = new ByteWriter();
  for (const line of lines) {
    const key = Buffer.from(line.key);
    out
      .u16le(key.length)
      .u16le(line.types.length)
      .u32le(4 * hotMethodsOf(line).length);
    out.u32le(line.checksum).u32le(line.methodCount).copy(key);
  }
  for (const line of lines)
    writeIndexes(writeIndexes(out, hotMethodsOf(line), true), line.types).copy(bitmapOf(line, FLAGS_OF_010));
  return out;
}

function write015(out: ByteWriter, lines: readonly Line[]): Buffer {
  const [files, classes, code] = [new ByteWriter().u16le(lines.length), new ByteWriter(), new ByteWriter()];
  for (const [index, line] of lines.entries()) {
    const key = Buffer.from(line.key);
    files.u32le(line.checksum).u32le(line.typeCount).u32le(line.methodCount).u16le(key.length).copy(key);
    if (line.types.length > 0) writeIndexes(classes.u16le(index).u16le(line.types.length), line.types);
    const flags = [...line.methods.values()].reduce((all, each) => all | each, 0);
    const own = writeIndexes(new ByteWriter().u16le(flags).copy(bitmapOf(line, flags)), hotMethodsOf(line), true);
    if (flags) code.u16le(index).u32le(own.length).copy(own.view());
  }
  const sections = [
    { type: Section.dexFiles, data: files.view(), fullSize: 0 },
    { type: Section.classes, data: deflateSync(classes.view()), fullSize: classes.length },
    { type: Section.methods, data: deflateSync(code.view()), fullSize: code.length },
  ].filter(({ type, fullSize }) => type === Section.dexFiles || fullSize > 0);
  let offset = out.u32le(sections.length).length + 16 * sections.length;
  for (const { type, data, fullSize } of sections) {
    out.u32le(type).u32le(offset).u32le(data.length).u32le(fullSize);
    offset += data.length;
  }
  return Buffer.concat([out.view(), ...sections.map(({ data }) => data)]);
}

export function writeMetadata({ metadataVersion, lines }: Profile): Buffer {
  const [out, body] = [new ByteWriter().copy(Buffer.from(`prm\0${metadataVersion}\0`)), new ByteWriter()];
  if (metadataVersion === '001') {
    for (const { key, classDefs } of lines)
      body.u16le(Buffer.byteLength(key)).u16le(classDefs.length).copy(Buffer.from(key));
    for (const { classDefs } of lines) writeIndexes(body, classDefs);
    return withBody(out.u8(lines.length), body);
  }
  for (const [index, { key, typeCount, classDefs }] of lines.entries()) {
    body.u16le(index).u16le(Buffer.byteLength(key)).copy(Buffer.from(key)).u32le(typeCount);
    writeIndexes(body.u16le(classDefs.length), classDefs);
  }
  return withBody(out.u16le(lines.length), body);
}
