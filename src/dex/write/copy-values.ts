// Copies encoded values and the annotation items built from them, with new indexes.

import { ByteReader } from '../../bytes/reader.js';
import type { ByteWriter } from '../../bytes/writer.js';
import { checkValueDepth } from '../../errors/limits.js';
import { FIRST_METHOD_HANDLE_KIND, ValueType } from '../format.js';
import { Ref } from '../opcodes.js';
import type { AnnotationDraft, AnnotationsDraft } from '../weave/annotations.js';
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

  /** `added` are the annotations of new methods, by their indexes. */
  annotationDirectory(offset: number, added?: ReadonlyMap<number, AnnotationsDraft>): number {
    if (added || (this.remap.reorders && offset !== 0)) return this.sortedDirectory(offset, added ?? new Map());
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

  private sortedDirectory(offset: number, added: ReadonlyMap<number, AnnotationsDraft>): number {
    const { remap } = this;
    const { annotationSets, annotationSetLists, annotationDirectories: out } = this.out;
    const reader = offset === 0 ? new ByteReader(Buffer.alloc(16), remap.dex.file) : remap.dex.reader(offset);
    const ofClass = this.annotationSet(reader.u32le());
    const lists = [reader.u32le(), reader.u32le(), reader.u32le()].map((size, list) =>
      Array.from({ length: reader.count(size) }, () => ({
        index: remap.at(list === 0 ? Ref.field : Ref.method, reader.u32le()),
        item: list < 2 ? this.annotationSet(reader.u32le()) : this.annotationSetList(reader.u32le()),
      })),
    );
    for (const [method, { own, parameters }] of added) {
      const index = remap.at(Ref.method, method);
      if (own.length > 0) lists[1]!.push({ index, item: this.newSet(own) });
      if (parameters.length > 0)
        lists[2]!.push({
          index,
          item: writePointers(
            annotationSetLists,
            annotationSets,
            parameters.map((each) => this.newSet(each)),
          ),
        });
    }
    if (ofClass === NO_ITEM && lists.every((list) => list.length === 0)) return NO_ITEM;
    const start = out.begin();
    out.pointer(annotationSets, ofClass);
    for (const list of lists) out.u32le(list.length);
    lists.forEach((list, kind) => {
      for (const { index, item } of list.sort((a, b) => a.index - b.index))
        out.u32le(index).pointer(kind < 2 ? annotationSets : annotationSetLists, item);
    });
    return start;
  }

  private newSet(drafts: readonly AnnotationDraft[]): number {
    const { remap } = this;
    const { annotations, annotationSets } = this.out;
    const sorted = drafts.toSorted((a, b) => remap.at(Ref.type, a.type) - remap.at(Ref.type, b.type));
    const items = sorted.map(({ write }) => {
      const start = annotations.begin();
      write(annotations, (ref, index) => remap.at(ref, index));
      return start;
    });
    return writePointers(annotationSets, annotations, items);
  }

  private annotationSetList(offset: number): number {
    return this.pointerList(offset, this.out.annotationSetLists, this.out.annotationSets, (set) =>
      this.annotationSet(set),
    );
  }

  private annotationSet(offset: number): number {
    const { remap } = this;
    const { annotationSets, annotations } = this.out;
    const copy = (item: number): number =>
      this.once(item, annotations, (reader, out) => this.copyAnnotation(reader, out.u8(reader.u8()), 0));
    if (!remap.reorders || offset === 0) return this.pointerList(offset, annotationSets, annotations, copy);
    const reader = remap.dex.reader(offset);
    const items = Array.from({ length: reader.count(reader.u32le()) }, () => reader.u32le());
    const typeOf = (item: number): number => remap.at(Ref.type, remap.dex.reader(item + 1).uleb());
    return writePointers(annotationSets, annotations, items.sort((a, b) => typeOf(a) - typeOf(b)).map(copy));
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

function writePointers(out: Section, target: Section, items: readonly number[]): number {
  const start = out.begin();
  out.u32le(items.length);
  for (const item of items) out.pointer(target, item);
  return start;
}
