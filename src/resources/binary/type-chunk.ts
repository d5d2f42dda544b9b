// The entries of one type in one configuration: dense, sparse or with short offsets, and full or compact.
import { ByteReader } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import { corrupt } from '../../errors/diagnostic.js';
import { qualifiersOfChunk } from '../configuration.js';
import { type Bag, isBag, type Value } from '../model.js';
import { CHUNK_PREFIX, type Chunk, ChunkType, NONE, type StringPool, words, writeChunk } from './chunks.js';

const Offsets = { sparse: 0x1, short: 0x2 } as const;
const Flag = { bag: 0x1, compact: 0x8 } as const;
/** Public and weak. */
const KEPT_FLAGS = 0x6;
const Size = { entry: 8, bag: 16, value: 8, item: 12 } as const;
const MOST_ENTRIES = 0x10000;

export class TypeChunk {
  readonly typeId: number;
  readonly qualifiers: string;
  private readonly configuration: Buffer;
  private readonly file: string;
  /** By index. Each goes on to the end of the chunk. */
  private readonly entries = new Map<number, Buffer>();
  private unchanged: Buffer | undefined = undefined;

  constructor(typeId: number, configuration: Buffer, file: string) {
    this.typeId = typeId;
    this.configuration = configuration;
    this.qualifiers = qualifiersOfChunk(configuration);
    this.file = file;
  }

  static read({ bytes, header, body }: Chunk, file: string): TypeChunk {
    const [head, offsets] = [new ByteReader(header, file), new ByteReader(body, file)];
    const [typeId, flags, , count, start] = [head.u8(), head.u8(), head.u16le(), head.u32le(), head.u32le()];
    if (count > MOST_ENTRIES) throw corrupt(file, 'a type has more entries than ids');
    const chunk = new TypeChunk(typeId, head.view(head.remaining), file);
    for (let position = 0; position < count; position++) {
      const index = flags & Offsets.sparse ? offsets.u16le() : position;
      const isShort = flags & (Offsets.sparse | Offsets.short);
      const offset = isShort ? offsets.u16le() : offsets.u32le();
      if (offset !== (flags & Offsets.short ? 0xffff : NONE))
        chunk.entries.set(index, bytes.subarray(start + (isShort ? 4 * offset : offset)));
    }
    chunk.unchanged = bytes;
    return chunk;
  }

  indexes(): Iterable<number> {
    return this.entries.keys();
  }

  keyAt(index: number): number | undefined {
    return this.headAt(index)?.key;
  }

  valueAt(index: number, pool: StringPool): Value | Bag | undefined {
    const head = this.headAt(index);
    if (!head) return undefined;
    const { reader, flags, size, parent, count } = head;
    if (flags & Flag.compact) return pool.value(flags >> 8, reader.u32le());
    reader.seek(size);
    const value = (): Value => pool.value(reader.u32le() >>> 24, reader.u32le());
    return flags & Flag.bag
      ? { parent, items: Array.from({ length: reader.count(count) }, () => [reader.u32le(), value()]) }
      : value();
  }

  put(index: number, key: number, value: Value | Bag | undefined, pool: StringPool): void {
    const flags = (this.headAt(index)?.flags ?? 0) & KEPT_FLAGS;
    const encode = (each: Value): number[] => [(each.kind << 24) | Size.value, pool.dataOf(each)];
    this.unchanged = undefined;
    if (!value) this.entries.delete(index);
    else if (!isBag(value)) this.entries.set(index, words([(flags << 16) | Size.entry, key, ...encode(value)]));
    else {
      const items = value.items.flatMap(([name, item]) => [name, ...encode(item)]);
      this.entries.set(
        index,
        words([((flags | Flag.bag) << 16) | Size.bag, key, value.parent, value.items.length, ...items]),
      );
    }
  }

  /** A changed one becomes dense, which every Android reads. */
  write(count: number): Buffer {
    if (this.unchanged) return this.unchanged;
    const [offsets, data] = [new ByteWriter(), new ByteWriter()];
    for (let index = 0; index < count; index++) {
      const head = this.headAt(index);
      offsets.u32le(head ? data.length : NONE);
      if (!head) continue;
      const { reader, flags, size } = head;
      reader.seek(0);
      data.copy(
        reader.view(
          flags & Flag.compact ? Size.entry : size + (flags & Flag.bag ? head.count * Size.item : Size.value),
        ),
      );
    }
    const start = CHUNK_PREFIX + 12 + this.configuration.length + offsets.length;
    return writeChunk(ChunkType.type, Buffer.concat([words([this.typeId, count, start]), this.configuration]), [
      offsets.view(),
      data.view(),
    ]);
  }

  private headAt(
    index: number,
  ): { reader: ByteReader; size: number; flags: number; key: number; parent: number; count: number } | undefined {
    const bytes = this.entries.get(index);
    if (!bytes) return undefined;
    const reader = new ByteReader(bytes, this.file);
    const [size, flags] = [reader.u16le(), reader.u16le()];
    // A compact entry has its key in the place of its size.
    if (flags & Flag.compact) return { reader, size, flags, key: size, parent: 0, count: 0 };
    const key = reader.u32le();
    const [parent = 0, count = 0] = flags & Flag.bag ? [reader.u32le(), reader.u32le()] : [];
    return { reader, size, flags, key, parent, count };
  }
}
