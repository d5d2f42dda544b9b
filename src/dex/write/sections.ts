// Lays out the sections of a DEX file, with its header and its map.
import { createHash } from 'node:crypto';
import { ByteWriter } from '../../bytes/writer.js';
import { adler32, CLASS_DEF_SIZE, Header, ItemType, LITTLE_ENDIAN_TAG } from '../format.js';

/** The items of one type. Offsets between sections are filled in when the file is put together. */
export class Section extends ByteWriter {
  readonly type: number;
  private readonly alignment: number;
  count = 0;
  start = 0;
  /** The section that the last pointer led to, and where the pointers to it are. */
  private target: Section | undefined = undefined;
  private places: ByteWriter | undefined = undefined;
  private readonly pointers = new Map<Section, ByteWriter>();

  constructor(type: number, alignment: number, capacity = 0) {
    super(Math.max(256, Math.floor(capacity)));
    this.type = type;
    this.alignment = alignment;
  }

  /** Starts an item and returns its offset in the section. */
  begin(): number {
    this.count++;
    return this.alignment === 1 ? this.length : this.align(this.alignment).length;
  }

  /** Writes the file offset of an item, or 0 for `NO_ITEM`. */
  pointer(target: Section, offset: number): this {
    if (offset === NO_ITEM) return this.u32le(0);
    if (target !== this.target) {
      this.target = target;
      this.places = this.pointers.get(target) ?? new ByteWriter(1 << 16);
      this.pointers.set(target, this.places);
    }
    this.places!.u32le(this.length);
    return this.u32le(offset);
  }

  resolvePointers(): void {
    const { buffer, byteOffset } = this.bytes;
    const words = new Uint32Array(buffer, byteOffset, this.length >> 2);
    for (const [{ start }, { bytes, length }] of this.pointers) {
      const places = new Uint32Array(bytes.buffer, bytes.byteOffset, length >> 2);
      for (let index = 0; index < places.length; index++) words[places[index]! >> 2]! += start;
    }
  }
}

export const NO_ITEM = -1;

/** The sections of a DEX file, in file order. Code comes first among the data, since class data needs its offsets early. */
export class Sections {
  readonly stringIds: Section;
  readonly typeIds = new Section(ItemType.typeId, 4);
  readonly protoIds = new Section(ItemType.protoId, 4);
  readonly fieldIds: Section;
  readonly methodIds: Section;
  readonly classDefs = new Section(ItemType.classDef, 4);
  readonly callSiteIds = new Section(ItemType.callSiteId, 4);
  readonly methodHandles = new Section(ItemType.methodHandle, 4);
  /** Its buffer becomes the file, so its offsets are those of the file. */
  readonly code: Section;
  readonly debugInfo: Section;
  readonly typeLists = new Section(ItemType.typeList, 4);
  readonly stringData: Section;
  readonly annotations: Section;
  readonly classData: Section;
  readonly encodedArrays = new Section(ItemType.encodedArray, 1);
  readonly annotationSets = new Section(ItemType.annotationSet, 4);
  readonly annotationSetLists = new Section(ItemType.annotationSetList, 4);
  readonly annotationDirectories = new Section(ItemType.annotationDirectory, 4);
  readonly hiddenApi = new Section(ItemType.hiddenApi, 4);

  /** `size` is that of the input. Room that is never written costs no memory, while growing does. */
  constructor(size: number) {
    this.stringIds = new Section(ItemType.stringId, 4, size / 16);
    this.fieldIds = new Section(ItemType.fieldId, 4, size / 16);
    this.methodIds = new Section(ItemType.methodId, 4, size / 12);
    this.code = new Section(ItemType.code, 4, size * 2);
    this.debugInfo = new Section(ItemType.debugInfo, 1, size / 4);
    this.stringData = new Section(ItemType.stringData, 1, size / 2);
    this.annotations = new Section(ItemType.annotation, 1, size / 12);
    this.classData = new Section(ItemType.classData, 1, size / 12);
  }

  /** The tables that the header names. */
  private get headerTables(): Section[] {
    return [this.stringIds, this.typeIds, this.protoIds, this.fieldIds, this.methodIds, this.classDefs];
  }

  private get tables(): Section[] {
    return [...this.headerTables, this.callSiteIds, this.methodHandles];
  }

  /** Leaves room before the code for the header and the tables, of which only the classes are still to be written. */
  startCode(classCount: number): void {
    this.code.start = this.tables.reduce((sum, table) => sum + table.length, Header.size + classCount * CLASS_DEF_SIZE);
    this.code.claim(this.code.start);
  }

  finish(version: number): Buffer {
    const { code: out } = this;
    const map = new Section(ItemType.map, 4);
    map.begin();
    const isPresent = ({ count }: Section): boolean => count > 0;
    const front = this.tables.filter(isPresent);
    const data = [
      this.debugInfo,
      this.typeLists,
      this.stringData,
      this.annotations,
      this.classData,
      this.encodedArrays,
    ];
    const back = [
      ...data,
      this.annotationSets,
      this.annotationSetLists,
      this.annotationDirectories,
      this.hiddenApi,
      map,
    ].filter(isPresent);
    placeFrom(Header.size, front);
    placeFrom(out.length, back);
    const present = [...front, out, ...back].filter(isPresent);
    map
      .u32le(present.length + 1)
      .u32le(ItemType.header)
      .u32le(1)
      .u32le(0);
    for (const { type, count, start } of present) map.u32le(type).u32le(count).u32le(start);
    const size = map.start + map.length;

    const header = new ByteWriter(Header.size).copy(Buffer.from(`dex\n0${version}\0`));
    header.claim(Header.fileSize - Header.checksum);
    header.u32le(size).u32le(Header.size).u32le(LITTLE_ENDIAN_TAG).u32le(0).u32le(0).u32le(map.start);
    for (const { count, start } of this.headerTables) header.u32le(count).u32le(start);
    header.u32le(size - out.start).u32le(out.start);
    for (const section of present) section.resolvePointers();
    for (const section of back) out.align(4).copy(section.view());
    const bytes = out.view();
    bytes.set(header.view());
    for (const section of front) bytes.set(section.view(), section.start);
    createHash('sha1').update(bytes.subarray(Header.fileSize)).digest().copy(bytes, Header.signature);
    bytes.writeUInt32LE(adler32(bytes, Header.signature), Header.checksum);
    return bytes;
  }
}

function placeFrom(offset: number, sections: readonly Section[]): void {
  let end = offset;
  for (const section of sections) {
    section.start = (end + 3) & ~3;
    end = section.start + section.length;
  }
}
