// resources.arsc. Chunks that no edit touches are copied as they are.
import { ByteReader } from '../../bytes/reader.js';
import { corrupt } from '../../errors/diagnostic.js';
import { append } from '../../model/cached.js';
import { changesOf, chunkOfQualifiers } from '../configuration.js';
import {
  APP_PACKAGE,
  type Bag,
  type Encoding,
  idOf,
  isBag,
  partsOfId,
  type Resource,
  type Table,
  type Value,
} from '../model.js';
import { CHUNK_PREFIX, type Chunk, ChunkType, chunksIn, StringPool, words, writeChunk } from './chunks.js';
import { TypeChunk } from './type-chunk.js';
import { readBinaryXml, writeBinaryXml } from './xml.js';

/** In the header of a package. */
const At = { name: 4, typeNames: 260, keys: 268, typeIdOffset: 276, end: 280 } as const;
const NAME_BYTES = 256;
export const PUBLIC = 0x40000000;

interface Spec {
  readonly typeId: number;
  /** For each entry: whether it is public, and along which axes it varies. */
  readonly flags: number[];
}

class Package {
  readonly id: number;
  readonly name: string;
  readonly typeNames: StringPool;
  readonly keys: StringPool;
  readonly specs = new Map<number, Spec>();
  readonly types = new Map<number, TypeChunk[]>();
  private readonly header: Buffer;
  private readonly others: Buffer[] = [];

  constructor({ bytes, header, body }: Chunk, file: string) {
    if (header.length < At.typeIdOffset) throw corrupt(file, 'the header of a package is too short');
    this.header = Buffer.from(header);
    this.id = header.readUInt32LE();
    if (this.id > 0xff) throw corrupt(file, 'the id of a package is too large');
    this.name = header.toString('utf16le', At.name, At.name + NAME_BYTES).replace(/\0.*/s, '');
    const poolAt = (at: number): StringPool =>
      new StringPool(chunksIn(bytes.subarray(header.readUInt32LE(at)), file).next().value, file);
    [this.typeNames, this.keys] = [poolAt(At.typeNames), poolAt(At.keys)];
    for (const chunk of chunksIn(body, file)) {
      if (chunk.type === ChunkType.typeSpec) {
        const [head, flags] = [new ByteReader(chunk.header, file), new ByteReader(chunk.body, file)];
        const typeId = head.u32le() & 0xff;
        this.specs.set(typeId, {
          typeId,
          flags: Array.from({ length: flags.count(head.u32le()) }, () => flags.u32le()),
        });
      } else if (chunk.type === ChunkType.type) {
        const type = TypeChunk.read(chunk, file);
        const count = this.specs.get(type.typeId)?.flags.length ?? 0;
        if ([...type.indexes()].some((index) => index >= count) || type.typeId <= this.typeIdOffset)
          throw corrupt(file, 'a type has entries that it does not declare');
        append(this.types, type.typeId, type);
      } else if (chunk.type !== ChunkType.strings) this.others.push(chunk.bytes);
    }
  }

  get typeIdOffset(): number {
    return this.header.length >= At.end ? this.header.readUInt32LE(At.typeIdOffset) : 0;
  }

  write(): Buffer {
    const [typeNames, keys] = [this.typeNames.write(), this.keys.write()];
    this.header.writeUInt32LE(CHUNK_PREFIX + this.header.length, At.typeNames);
    this.header.writeUInt32LE(CHUNK_PREFIX + this.header.length + typeNames.length, At.keys);
    const types = [...this.specs.values()].flatMap(({ typeId, flags }) => [
      writeChunk(ChunkType.typeSpec, words([typeId, flags.length]), [words(flags)]),
      ...(this.types.get(typeId) ?? []).map((type) => type.write(flags.length)),
    ]);
    return writeChunk(ChunkType.package, this.header, [typeNames, keys, ...types, ...this.others]);
  }
}

export class BinaryTable implements Table {
  private readonly pool: StringPool;
  private readonly all: Package[] = [];
  private readonly others: Buffer[] = [];
  private readonly file: string;

  constructor(bytes: Buffer | undefined, file: string) {
    const [whole] = bytes ? chunksIn(bytes, file) : [];
    if (bytes && whole?.type !== ChunkType.table) throw corrupt(file, 'it is not a table of resources');
    const chunks = whole ? [...chunksIn(whole.body, file)] : [];
    this.file = file;
    this.pool = new StringPool(
      chunks.find(({ type }) => type === ChunkType.strings),
      file,
    );
    for (const chunk of chunks)
      if (chunk.type === ChunkType.package) this.all.push(new Package(chunk, file));
      else if (chunk.type !== ChunkType.strings) this.others.push(chunk.bytes);
  }

  packages(): Map<number, string> {
    return new Map(this.all.map(({ id, name }) => [id, name]));
  }

  resources(): (Resource & { readonly flags: number })[] {
    return this.all.flatMap((owner) =>
      [...owner.types].flatMap(([typeId, chunks]) => {
        const type = owner.typeNames.text(typeId - 1 - owner.typeIdOffset);
        const holders = new Map<number, TypeChunk[]>();
        for (const chunk of chunks) for (const index of chunk.indexes()) append(holders, index, chunk);
        return [...holders].map(([index, own]) => ({
          id: idOf(owner.id, typeId, index),
          type,
          name: owner.keys.text(own[0]!.keyAt(index)!),
          flags: owner.specs.get(typeId)!.flags[index]!,
          variants: () =>
            new Map(own.map((chunk) => [chunk.qualifiers, asFile(type, chunk.valueAt(index, this.pool)!)])),
        }));
      }),
    );
  }

  put({ id, type, name }: Omit<Resource, 'variants'>, qualifiers: string, value: Value | Bag | undefined): void {
    const [packageId, typeId, index] = partsOfId(id);
    const owners = this.all.filter((each) => each.id === packageId);
    const owner = owners.find(({ specs }) => specs.has(typeId)) ?? owners[0]!;
    const position = typeId - 1 - owner.typeIdOffset;
    while (owner.typeNames.count <= position)
      owner.typeNames.append(owner.typeNames.count === position ? type : `?${owner.typeNames.count + 1}`);
    if (!owner.specs.has(typeId)) owner.specs.set(typeId, { typeId, flags: [] });
    const { flags } = owner.specs.get(typeId)!;
    while (flags.length <= index) flags.push(0);
    const chunks = owner.types.get(typeId) ?? [];
    const key = chunks.map((each) => each.keyAt(index)).find((each) => each !== undefined) ?? owner.keys.add(name);
    const alike = chunks.filter((each) => each.qualifiers === qualifiers);
    const chunk =
      alike.find((each) => each.keyAt(index) !== undefined) ??
      alike[0] ??
      new TypeChunk(typeId, chunkOfQualifiers(qualifiers), this.file);
    if (alike.length === 0) append(owner.types, typeId, chunk);
    // Android reloads what a change of configuration may have affected.
    if (chunk.keyAt(index) === undefined) flags[index]! |= changesOf(qualifiers);
    chunk.put(index, key, value, this.pool);
  }

  addPackage(id: number, name: string): void {
    const identity = Buffer.concat([
      words([id]),
      Buffer.concat([Buffer.from(name.slice(0, NAME_BYTES / 2 - 1), 'utf16le')], NAME_BYTES),
    ]);
    const pool = new StringPool(undefined, this.file).write();
    const poolAt = CHUNK_PREFIX + At.end;
    // Android translates any other id by name, also within its own package.
    const library = id === APP_PACKAGE ? [] : [writeChunk(ChunkType.library, words([1]), [identity])];
    const bytes = writeChunk(ChunkType.package, Buffer.concat([identity, words([poolAt, 0, poolAt, 0, 0])]), [
      pool,
      ...library,
    ]);
    this.all.push(new Package(chunksIn(bytes, this.file).next().value!, this.file));
  }

  typeCount(packageId: number): number {
    return Math.max(
      0,
      ...this.all.filter(({ id }) => id === packageId).map((owner) => owner.typeNames.count + owner.typeIdOffset),
    );
  }

  write(): Buffer {
    return writeChunk(ChunkType.table, words([this.all.length]), [
      this.pool.write(),
      ...this.all.map((each) => each.write()),
      ...this.others,
    ]);
  }
}

/** A path is stored as any string is. Release builds shorten it, and some tools leave `res/` out. */
function asFile(type: string, value: Value | Bag): Value | Bag {
  return !isBag(value) && type !== 'string' && value.text !== undefined ? { ...value, isFile: true } : value;
}

export const BINARY: Encoding = {
  tableName: 'resources.arsc',
  manifestName: 'AndroidManifest.xml',
  readTable: (bytes, file) => new BinaryTable(bytes, file),
  readXml: readBinaryXml,
  writeXml: writeBinaryXml,
};
