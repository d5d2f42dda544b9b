// The chunks that an APK's table and XML files are made of, and their pools of strings.
import { decodeMutf8, writeMutf8 } from '../../bytes/mutf8.js';
import { ByteReader } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import { corrupt } from '../../errors/diagnostic.js';
import { cached } from '../../model/cached.js';
import { Kind, type Span, type Value } from '../model.js';

export enum ChunkType {
  strings = 0x0001,
  table = 0x0002,
  xml = 0x0003,
  startNamespace = 0x0100,
  endNamespace = 0x0101,
  startElement = 0x0102,
  endElement = 0x0103,
  text = 0x0104,
  attributeIds = 0x0180,
  package = 0x0200,
  type = 0x0201,
  typeSpec = 0x0202,
  library = 0x0203,
}

export interface Chunk {
  readonly type: number;
  readonly bytes: Buffer;
  /** Without the type and the two sizes. */
  readonly header: Buffer;
  readonly body: Buffer;
}

export const NONE = 0xffffffff;
export const CHUNK_PREFIX = 8;
const UTF8 = 0x100;
const POOL_HEADER = 28;
const LONGEST_UTF8 = 0x7fff;

export function* chunksIn(bytes: Buffer, file: string): Generator<Chunk> {
  for (const reader = new ByteReader(bytes, file); reader.remaining >= CHUNK_PREFIX; ) {
    const [type, headerSize, size] = [reader.u16le(), reader.u16le(), reader.u32le()];
    if (headerSize < CHUNK_PREFIX || size < headerSize) throw corrupt(file, 'a chunk is smaller than its header');
    reader.seek(reader.at - CHUNK_PREFIX);
    const own = reader.view(size);
    yield { type, bytes: own, header: own.subarray(CHUNK_PREFIX, headerSize), body: own.subarray(headerSize) };
  }
}

export function writeChunk(type: ChunkType, header: Buffer, body: readonly Buffer[]): Buffer {
  const headerSize = CHUNK_PREFIX + header.length;
  const size = body.reduce((sum, part) => sum + part.length, headerSize);
  return Buffer.concat([
    new ByteWriter(CHUNK_PREFIX).u16le(type).u16le(headerSize).u32le(size).view(),
    header,
    ...body,
  ]);
}

export function words(all: readonly number[]): Buffer {
  const out = new ByteWriter(all.length * 4);
  for (const word of all) out.u32le(word >>> 0);
  return out.view();
}

/** Strings keep their indexes, since new ones are only appended. */
export class StringPool {
  private readonly texts: string[] = [];
  /** For the first strings: tag, first and last character of each span. */
  private readonly styles: number[][] = [];
  private readonly added = new Map<string, number>();
  private readonly source: Chunk | undefined;
  private readonly file: string;
  private readonly storedCount: number = 0;
  private readonly isUtf8: boolean = false;
  private readonly stringsAt: number = 0;

  constructor(source: Chunk | undefined, file: string) {
    this.source = source;
    this.file = file;
    if (!source) return;
    if (source.type !== ChunkType.strings) throw corrupt(file, 'a pool of strings is missing');
    const header = new ByteReader(source.header, file);
    const [count, styleCount, flags] = [header.u32le(), header.u32le(), header.u32le()];
    [this.storedCount, this.isUtf8, this.stringsAt] = [count, (flags & UTF8) !== 0, header.u32le()];
    const [stylesAt, offsets] = [header.u32le(), new ByteReader(source.body, file)];
    offsets.skip(count * 4);
    this.texts.length = count;
    // Styles may overlap, so their total is bounded here.
    for (let left = styleCount, room = source.bytes.length; left > 0; left--) {
      const [reader, style] = [new ByteReader(source.bytes, file, stylesAt + offsets.u32le()), [] as number[]];
      for (let tag = reader.u32le(); tag !== NONE && room-- > 0; tag = reader.u32le())
        style.push(tag, reader.u32le(), reader.u32le());
      this.styles.push(style);
    }
  }

  get count(): number {
    return this.texts.length;
  }

  text(index: number): string {
    if (index >= this.count) throw corrupt(this.file, `there is no string ${index}`);
    this.texts[index] ??= this.decode(index);
    return this.texts[index];
  }

  value(kind: Kind, data: number): Value {
    if (kind !== Kind.string) return { kind, data };
    const style = this.styles[data] ?? [];
    const spans = Array.from(
      { length: style.length / 3 },
      (_, at): Span => ({ tag: this.text(style[3 * at]!), first: style[3 * at + 1]!, last: style[3 * at + 2]! }),
    );
    return { kind, data, text: this.text(data), spans };
  }

  /** Always a new one. */
  append(text: string): number {
    return this.texts.push(text) - 1;
  }

  add(text: string): number {
    return cached(this.added, text, () => this.append(text));
  }

  dataOf({ kind, data, text = '', spans }: Value): number {
    if (kind !== Kind.string) return data;
    if (!spans?.length) return this.add(text);
    const style = spans.flatMap(({ tag, first, last }) => [this.add(tag), first, last]);
    const index = this.append(text);
    this.styles[index] = style;
    return index;
  }

  write(): Buffer {
    if (this.source && this.count === this.storedCount) return this.source.bytes;
    const fits = this.texts.slice(this.storedCount).every((text) => text.length * 3 <= LONGEST_UTF8);
    const isUtf8 = this.isUtf8 && fits;
    const [offsets, strings, styles] = [new ByteWriter(), new ByteWriter(), new ByteWriter()];
    const keeps = this.source && isUtf8 === this.isUtf8 && this.storedCount > 0;
    if (keeps) {
      const stylesAt = this.source!.header.readUInt32LE(16);
      offsets.copy(this.source!.body, 0, this.storedCount * 4);
      strings.copy(this.source!.bytes.subarray(this.stringsAt, stylesAt || undefined)).align(4);
    }
    for (let index = keeps ? this.storedCount : 0; index < this.count; index++) {
      offsets.u32le(strings.length);
      (isUtf8 ? encodeUtf8 : encodeUtf16)(strings, this.text(index));
    }
    for (const style of this.styles) {
      offsets.u32le(styles.length);
      styles.copy(words([...(style ?? []), NONE]));
    }
    if (styles.length > 0) styles.copy(words([NONE, NONE]));
    const stringsAt = POOL_HEADER + offsets.length;
    const stylesAt = styles.length > 0 ? stringsAt + strings.align(4).length : 0;
    const header = words([this.count, this.styles.length, isUtf8 ? UTF8 : 0, stringsAt, stylesAt]);
    return writeChunk(ChunkType.strings, header, [offsets.view(), strings.align(4).view(), styles.view()]);
  }

  private decode(index: number): string {
    const reader = new ByteReader(
      this.source!.bytes,
      this.file,
      this.stringsAt + this.source!.body.readUInt32LE(index * 4),
    );
    const length8 = (first = reader.u8()): number => (first < 0x80 ? first : ((first & 0x7f) << 8) | reader.u8());
    const length16 = (first = reader.u16le()): number =>
      first < 0x8000 ? first : ((first & 0x7fff) << 16) | reader.u16le();
    if (!this.isUtf8) return reader.view(length16() * 2).toString('utf16le');
    // The length in characters comes before the one in bytes.
    length8();
    const bytes = reader.view(length8());
    // aapt2 writes each half of a surrogate pair by itself, and other tools write real UTF-8.
    return bytes.some((byte) => byte >= 0xf0) ? bytes.toString() : decodeMutf8(bytes, 0, bytes.length);
  }
}

function encodeUtf8(out: ByteWriter, text: string): void {
  const encoded = new ByteWriter();
  writeMutf8(encoded, text);
  for (const length of [text.length, encoded.length]) length < 0x80 ? out.u8(length) : out.u16be(0x8000 | length);
  out.copy(encoded.view()).u8(0);
}

function encodeUtf16(out: ByteWriter, text: string): void {
  if (text.length >= 0x8000) out.u16le(0x8000 | (text.length >>> 16));
  out
    .u16le(text.length & 0xffff)
    .copy(Buffer.from(text, 'utf16le'))
    .u16le(0);
}
