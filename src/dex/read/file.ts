// Opens a DEX file, and reads its strings, types and references.

import { compareMutf8, decodeMutf8 } from '../../bytes/mutf8.js';
import { ByteReader } from '../../bytes/reader.js';
import { corrupt, fault, type MethodhookError } from '../../errors/diagnostic.js';
import { cached } from '../../model/cached.js';
import { type FieldRef, type MethodRef, STAMP_PREFIX } from '../../model/program.js';
import { classOfType, isClassName, isType, tryParseSignature } from '../../model/types.js';
import { adler32, CLASS_DEF_SIZE, Header, ID_SIZES, ItemType, LITTLE_ENDIAN_TAG } from '../format.js';
import { REF_NAMES, Ref } from '../opcodes.js';

const OLDEST_VERSION = 35;
const NEWEST_VERSION = 40;
const CONTAINER_VERSION = 41;

export function isDex(head: Buffer): boolean {
  return ['dex\n', 'cdex', 'dey\n'].includes(head.toString('latin1', 0, 4));
}

/** A DEX file's header and index tables, as views on its bytes. */
export class DexFile {
  readonly bytes: Buffer;
  readonly file: string;
  readonly version: number;
  readonly units: Uint16Array;
  readonly words: Uint32Array;
  /** The size and the offset of each table, by `Ref`. */
  readonly counts: number[] = [0, 0, 0, 0, 0, 0, 0];
  readonly tables: number[] = [0, 0, 0, 0, 0, 0, 0];
  readonly classCount: number;
  readonly classDefs: number;
  hiddenApi = 0;
  private readonly strings: (string | undefined)[];
  private readonly descriptors: (string | undefined)[];
  private readonly fieldRefs = new Map<number, FieldRef>();
  private readonly classNames: (string | undefined)[];
  private foundStamps: string[] | undefined = undefined;

  constructor(input: Buffer, file: string) {
    this.file = file;
    // The views below need an aligned start, which an entry stored in an archive may lack.
    this.bytes = input.byteOffset % 4 === 0 ? input : Buffer.from(new Uint8Array(input).buffer);
    const { buffer, byteOffset, length } = this.bytes;
    this.units = new Uint16Array(buffer, byteOffset, length >> 1);
    this.words = new Uint32Array(buffer, byteOffset, length >> 2);
    this.version = this.checkHeader();
    const header = this.reader(Header.idTables);
    for (let ref = Ref.string; ref <= Ref.method; ref++) this.placeTable(ref, header.u32le(), header.u32le());
    this.classCount = header.u32le();
    this.classDefs = header.u32le();
    this.checkRange('the class table', this.classDefs, this.classCount * CLASS_DEF_SIZE);
    this.readMap();
    this.strings = new Array(this.counts[Ref.string]);
    this.classNames = new Array(this.counts[Ref.type]);
    this.descriptors = new Array(this.counts[Ref.proto]);
  }

  /** The same file with other instructions in places. Its tables stay, and its checksum is not looked at again. */
  withCode(change: (bytes: Buffer) => void): DexFile {
    const bytes = Buffer.from(new Uint8Array(this.bytes).buffer);
    change(bytes);
    const views = {
      bytes,
      units: new Uint16Array(bytes.buffer, 0, bytes.length >> 1),
      words: new Uint32Array(bytes.buffer, 0, bytes.length >> 2),
    };
    return Object.assign(Object.create(this), views);
  }

  reader(offset: number): ByteReader {
    return new ByteReader(this.bytes, this.file, offset);
  }

  corrupt(cause: string): MethodhookError {
    return corrupt(this.file, cause);
  }

  badIndex(ref: number, index: number): never {
    throw this.corrupt(`${REF_NAMES[ref]} index ${index} is out of range`);
  }

  /** Checks that an item is 4-byte aligned and inside the file. */
  checkRange(what: string, offset: number, length: number): void {
    if (offset % 4 !== 0 || offset + length > this.bytes.length) {
      throw this.corrupt(`${what} at offset ${offset} is misaligned or runs past the end`);
    }
  }

  /** The offset of a table's entry. */
  entry(ref: Ref, index: number): number {
    if (!(index >= 0 && index < this.counts[ref]!)) this.badIndex(ref, index);
    return this.tables[ref]! + index * ID_SIZES[ref];
  }

  /** The offset of a string's data: its length in UTF-16 units, and then its characters. */
  stringData(index: number): number {
    return this.words[this.entry(Ref.string, index) >> 2]!;
  }

  /** The offset of the NUL that ends a string. */
  stringEnd(start: number): number {
    const { bytes } = this;
    let end = start;
    while (bytes[end]) end++;
    if (end >= bytes.length) throw this.corrupt(`the string at offset ${start} has no end`);
    return end;
  }

  string(index: number): string {
    let text = this.strings[index];
    if (text === undefined) {
      const start = skipLength(this.bytes, this.stringData(index));
      text = decodeMutf8(this.bytes, start, this.stringEnd(start));
      this.strings[index] = text;
    }
    return text;
  }

  type(index: number): string {
    return this.string(this.words[this.entry(Ref.type, index) >> 2]!);
  }

  className(typeIndex: number): string {
    const known = this.classNames[typeIndex];
    if (known !== undefined) return known;
    const name = classOfType(this.type(typeIndex));
    if (!isClassName(name)) throw this.corrupt(`type ${typeIndex} is not a class`);
    this.classNames[typeIndex] = name;
    return name;
  }

  /** The type indexes of a type list. Offset 0 is the empty list. */
  typeList(offset: number): number[] {
    if (offset === 0) return [];
    const reader = this.reader(offset);
    const types: number[] = new Array(reader.count(reader.u32le()));
    for (let index = 0; index < types.length; index++) types[index] = reader.u16le();
    return types;
  }

  descriptor(protoIndex: number): string {
    let descriptor = this.descriptors[protoIndex];
    if (descriptor === undefined) {
      const at = this.entry(Ref.proto, protoIndex) >> 2;
      const parameters = this.typeList(this.words[at + 2]!).map((type) => this.type(type));
      descriptor = tryParseSignature(['(', ...parameters, ')', this.type(this.words[at + 1]!)].join(''))?.descriptor;
      if (descriptor === undefined) throw this.corrupt(`proto ${protoIndex} has a malformed type`);
      this.descriptors[protoIndex] = descriptor;
    }
    return descriptor;
  }

  // Field and method entries share a layout: class, type or proto, name.
  memberOwner(ref: Ref, index: number): string {
    return this.className(this.units[this.entry(ref, index) >> 1]!);
  }

  memberName(ref: Ref, index: number): string {
    return this.string(this.words[(this.entry(ref, index) >> 2) + 1]!);
  }

  methodDescriptor(index: number): string {
    return this.descriptor(this.units[(this.entry(Ref.method, index) >> 1) + 1]!);
  }

  method(index: number): MethodRef {
    return {
      owner: this.memberOwner(Ref.method, index),
      name: this.memberName(Ref.method, index),
      descriptor: this.methodDescriptor(index),
    };
  }

  field(index: number): FieldRef {
    return cached(this.fieldRefs, index, () => {
      const descriptor = this.type(this.units[(this.entry(Ref.field, index) >> 1) + 1]!);
      if (!isType(descriptor)) throw this.corrupt(`field ${index} has a malformed type`);
      return { owner: this.memberOwner(Ref.field, index), name: this.memberName(Ref.field, index), descriptor };
    });
  }

  /** The indexes of the strings that start with an ASCII prefix. */
  stringsStartingWith(prefix: string): number[] {
    const wanted = Buffer.from(prefix);
    const count = this.counts[Ref.string]!;
    let low = 0;
    for (let high = count; low < high; ) {
      const middle = (low + high) >>> 1;
      if (compareMutf8(this.bytes, skipLength(this.bytes, this.stringData(middle)), wanted, 0) < 0) low = middle + 1;
      else high = middle;
    }
    const found: number[] = [];
    while (low < count && this.string(low).startsWith(prefix)) found.push(low++);
    return found;
  }

  stamps(): readonly string[] {
    this.foundStamps ??= this.stringsStartingWith(STAMP_PREFIX).map((index) => this.string(index));
    return this.foundStamps;
  }

  private checkHeader(): number {
    const { bytes, file } = this;
    const magic = bytes.toString('latin1', 0, 8);
    if (!isDex(bytes)) throw this.corrupt('it does not start like a DEX file');
    if (!magic.startsWith('dex\n')) {
      const hint = 'Use the APK that it was made from.';
      throw fault('unsupported', 'this is a compact or optimised DEX file, which only a device makes', { file, hint });
    }
    if (bytes.length < Header.size) throw this.corrupt('the DEX header is cut short');
    const version = Number(magic.slice(4, 7));
    if (!(version >= OLDEST_VERSION && version <= NEWEST_VERSION)) {
      const kind = version === CONTAINER_VERSION ? 'a DEX 041 container' : `DEX version ${magic.slice(4, 7)}`;
      throw fault('unsupported', `${kind} is not supported`, { file, hint: 'Build DEX of version 035 to 040.' });
    }
    if (bytes.readUInt32LE(Header.endianTag) !== LITTLE_ENDIAN_TAG) throw this.corrupt('the byte-order tag is wrong');
    const size = bytes.readUInt32LE(Header.fileSize);
    if (size !== bytes.length) throw this.corrupt(`the header gives ${size} bytes, but there are ${bytes.length}`);
    if (bytes.readUInt32LE(Header.checksum) !== adler32(bytes, Header.signature)) {
      throw this.corrupt('the DEX checksum does not match');
    }
    return version;
  }

  private placeTable(ref: number, count: number, offset: number): void {
    this.checkRange(`the ${REF_NAMES[ref]} table`, offset, count * ID_SIZES[ref]!);
    this.counts[ref] = count;
    this.tables[ref] = offset;
  }

  private readMap(): void {
    const map = this.reader(this.bytes.readUInt32LE(Header.mapOffset));
    for (let items = map.u32le(); items > 0; items--) {
      const type = map.u32le() & 0xffff;
      const count = map.u32le();
      const offset = map.u32le();
      if (type === ItemType.callSiteId) this.placeTable(Ref.callSite, count, offset);
      else if (type === ItemType.methodHandle) this.placeTable(Ref.methodHandle, count, offset);
      else if (type === ItemType.hiddenApi) this.hiddenApi = offset;
    }
  }
}

/** From a string's data to its first character. */
export function skipLength(bytes: Buffer, dataOffset: number): number {
  let at = dataOffset;
  while (bytes[at]! >= 0x80) at++;
  return at + 1;
}
