// Copies encoded values and the annotation items built from them, with new indexes.

import type { ByteReader } from '../../bytes/reader.js';
import type { ByteWriter } from '../../bytes/writer.js';
import { checkValueDepth } from '../../errors/limits.js';
import { FIRST_METHOD_HANDLE_KIND, ValueType } from '../format.js';
import { Ref } from '../opcodes.js';
import { OffsetMap } from './offset-map.js';
import type { Remap } from './remap.js';
import { NO_ITEM, type Section, type Sections } from './sections.js';

const REF_OF_VALUE: Record<number, Ref> = {
  [ValueType.methodType]: Ref.proto,
  [ValueType.methodHandle]: Ref.methodHandle,
  [ValueType.string]: Ref.string,
  [ValueType.type]: Ref.type,
  [ValueType.field]: Ref.field,
  [ValueType.method]: Ref.method,
  [ValueType.enum]: Ref.field,
};

/** Each method takes an item's old offset, 0 for none, and returns its offset in its new section. */
export class ValueCopier {
  private readonly remap: Remap;
  private readonly out: Sections;
  /** Items that are shared stay shared. */
  private readonly copied: OffsetMap;

  constructor(remap: Remap, out: Sections) {
    this.remap = remap;
    this.out = out;
    this.copied = new OffsetMap(remap.dex.classCount * 4);
  }

  encodedArray(offset: number): number {
    return this.once(offset, this.out.encodedArrays, (reader, out) => this.copyArray(reader, out, 0));
  }

  annotationDirectory(offset: number): number {
    const { annotationSets, annotationSetLists, annotationDirectories } = this.out;
    return this.once(offset, annotationDirectories, (reader, out) => {
      out.pointer(annotationSets, this.annotationSet(reader.u32le()));
      const sizes = [reader.u32le(), reader.u32le(), reader.u32le()];
      for (const size of sizes) out.u32le(size);
      sizes.forEach((size, list) => {
        for (let count = size; count > 0; count--) {
          out.u32le(this.remap.at(list === 0 ? Ref.field : Ref.method, reader.u32le()));
          if (list < 2) out.pointer(annotationSets, this.annotationSet(reader.u32le()));
          else out.pointer(annotationSetLists, this.annotationSetList(reader.u32le()));
        }
      });
    });
  }

  /** Call sites are never shared, since their table is ordered by offset. */
  callSite(index: number): void {
    const { dex } = this.remap;
    const { callSiteIds, encodedArrays } = this.out;
    callSiteIds.begin();
    callSiteIds.pointer(encodedArrays, encodedArrays.begin());
    this.copyArray(dex.reader(dex.words[dex.entry(Ref.callSite, index) >> 2]!), encodedArrays, 0);
  }

  methodHandle(index: number): void {
    const { dex } = this.remap;
    const at = dex.entry(Ref.methodHandle, index) >> 1;
    const kind = dex.units[at]!;
    const member = this.remap.at(kind < FIRST_METHOD_HANDLE_KIND ? Ref.field : Ref.method, dex.units[at + 2]!);
    this.out.methodHandles.begin();
    this.out.methodHandles.u32le(kind).u32le(member);
  }

  private annotationSetList(offset: number): number {
    return this.pointerList(offset, this.out.annotationSetLists, this.out.annotationSets, (set) =>
      this.annotationSet(set),
    );
  }

  private annotationSet(offset: number): number {
    return this.pointerList(offset, this.out.annotationSets, this.out.annotations, (item) =>
      this.once(item, this.out.annotations, (reader, out) => this.copyAnnotation(reader, out.u8(reader.u8()), 0)),
    );
  }

  private pointerList(offset: number, section: Section, target: Section, copy: (offset: number) => number): number {
    return this.once(offset, section, (reader, out) => {
      const size = reader.u32le();
      out.u32le(size);
      for (let count = size; count > 0; count--) out.pointer(target, copy(reader.u32le()));
    });
  }

  private once(offset: number, section: Section, copy: (reader: ByteReader, out: Section) => void): number {
    if (offset === 0) return NO_ITEM;
    let moved = this.copied.get(offset);
    if (moved < 0) {
      moved = section.begin();
      copy(this.remap.dex.reader(offset), section);
      this.copied.set(offset, moved);
    }
    return moved;
  }

  private copyArray(reader: ByteReader, out: ByteWriter, depth: number): void {
    const size = reader.uleb();
    out.uleb(size);
    for (let count = size; count > 0; count--) this.copyValue(reader, out, depth + 1);
  }

  private copyAnnotation(reader: ByteReader, out: ByteWriter, depth: number): void {
    out.uleb(this.remap.at(Ref.type, reader.uleb()));
    const size = reader.uleb();
    out.uleb(size);
    for (let count = size; count > 0; count--) {
      out.uleb(this.remap.at(Ref.string, reader.uleb()));
      this.copyValue(reader, out, depth + 1);
    }
  }

  private copyValue(reader: ByteReader, out: ByteWriter, depth: number): void {
    checkValueDepth(reader.file, depth);
    const tag = reader.u8();
    const type = tag & 0x1f;
    const size = (tag >> 5) + 1;
    const ref = REF_OF_VALUE[type];
    if (ref !== undefined) {
      let index = 0;
      for (let byte = 0; byte < size; byte++) index |= reader.u8() << (8 * byte);
      const mapped = this.remap.at(ref, index);
      const last = mapped === 0 ? 0 : (31 - Math.clz32(mapped)) >> 3;
      out.u8(type | (last << 5));
      for (let byte = 0; byte <= last; byte++) out.u8(mapped >>> (8 * byte));
      return;
    }
    out.u8(tag);
    if (type === ValueType.array) this.copyArray(reader, out, depth);
    else if (type === ValueType.annotation) this.copyAnnotation(reader, out, depth);
    else if (type < ValueType.null) out.copy(reader.bytes, reader.skip(size), reader.at);
  }
}
