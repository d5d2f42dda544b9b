// Reads the constant pool.
import { decodeMutf8 } from '../../bytes/mutf8.js';
import type { ByteReader } from '../../bytes/reader.js';
import { corrupt } from '../../errors/diagnostic.js';
import type { FieldRef, MethodRef } from '../../model/program.js';
import { isClassName, isType, tryParseSignature } from '../../model/types.js';

export enum Tag {
  utf8 = 1,
  integer = 3,
  float = 4,
  long = 5,
  double = 6,
  class = 7,
  string = 8,
  field = 9,
  method = 10,
  interfaceMethod = 11,
  nameAndType = 12,
  methodHandle = 15,
  methodType = 16,
  dynamic = 17,
  invokeDynamic = 18,
  module = 19,
}

/** The bytes after each tag. A Utf8 constant gives its own length; 19 and 20 are modules and packages. */
const SIZES = new Uint8Array([0, 2, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2]);
/** A literal is compared with another by its address, and a decoded string by its characters. */
const COMMON_ATTRIBUTES = ['Code', 'LineNumberTable', 'LocalVariableTable', 'LocalVariableTypeTable', 'StackMapTable'];

/** A class file's constant pool. Constants are decoded when asked for. */
export class Pool {
  readonly bytes: Buffer;
  readonly file: string;
  /** One more than the highest index. */
  readonly count: number;
  readonly end: number;
  private readonly offsets: number[];
  private readonly attributeNames = new Map<number, string>();

  /** With `scratch` it is good only until the next pool uses that. */
  constructor(reader: ByteReader, scratch?: number[]) {
    const { bytes } = reader;
    this.bytes = bytes;
    this.file = reader.file;
    const count = reader.u16be();
    const offsets = scratch ?? new Array(count);
    let { at } = reader;
    for (let index = 1; index < count; index++) {
      const tag = bytes[at] ?? 0;
      const size = SIZES[tag];
      if (!size)
        throw corrupt(
          this.file,
          at < bytes.length ? `constant ${index} has the unknown tag ${tag}` : 'the constant pool is cut short',
        );
      offsets[index] = at + 1;
      at += 1 + size + (tag === Tag.utf8 ? (bytes[at + 1]! << 8) | bytes[at + 2]! : 0);
      if (size === 8) offsets[++index] = 0;
    }
    this.count = count;
    this.offsets = offsets;
    reader.skip(at - reader.at);
    this.end = at;
  }

  u16(offset: number): number {
    return (this.bytes[offset]! << 8) | this.bytes[offset + 1]!;
  }

  tagOf(index: number): number {
    const offset = index < this.count ? this.offsets[index] : 0;
    return offset ? this.bytes[offset - 1]! : 0;
  }

  /** The offset of a constant's contents. */
  offsetOf(index: number, tag: number): number {
    if (this.tagOf(index) !== tag) throw corrupt(this.file, `constant ${index} is missing or of the wrong kind`);
    return this.offsets[index]!;
  }

  utf8(index: number): string {
    const at = this.offsetOf(index, Tag.utf8);
    return decodeMutf8(this.bytes, at + 2, at + 2 + this.u16(at));
  }

  /** The name of an attribute. A class has few, and asks for them over and over. */
  attributeName(index: number): string {
    const known = this.attributeNames.get(index);
    if (known !== undefined) return known;
    const name = this.utf8(index);
    const shared = COMMON_ATTRIBUTES.find((each) => each === name) ?? name;
    this.attributeNames.set(index, shared);
    return shared;
  }

  /** The text of a class, string or method-type constant. */
  text(index: number, tag: number): string {
    return this.utf8(this.u16(this.offsetOf(index, tag)));
  }

  className(index: number): string {
    const name = this.text(index, Tag.class);
    if (!isClassName(name)) throw corrupt(this.file, `constant ${index} is not the name of a class`);
    return name;
  }

  methodDescriptor(utf8Index: number): string {
    const descriptor = tryParseSignature(this.utf8(utf8Index))?.descriptor;
    if (descriptor === undefined) throw corrupt(this.file, `constant ${utf8Index} is not a method descriptor`);
    return descriptor;
  }

  methodType(index: number): string {
    return this.methodDescriptor(this.u16(this.offsetOf(index, Tag.methodType)));
  }

  /** For a member or a dynamic constant: the index of its class or bootstrap method. */
  ownerIndex(index: number): number {
    return this.u16(this.memberOffset(index));
  }

  nameAndTypeIndex(index: number): number {
    return this.u16(this.memberOffset(index) + 2);
  }

  nameIndex(index: number): number {
    return this.u16(this.offsetOf(this.nameAndTypeIndex(index), Tag.nameAndType));
  }

  descriptorIndex(index: number): number {
    return this.u16(this.offsetOf(this.nameAndTypeIndex(index), Tag.nameAndType) + 2);
  }

  method(index: number): MethodRef {
    return {
      owner: this.className(this.ownerIndex(index)),
      name: this.utf8(this.nameIndex(index)),
      descriptor: this.methodDescriptor(this.descriptorIndex(index)),
      onInterface: this.tagOf(index) === Tag.interfaceMethod,
    };
  }

  field(index: number): FieldRef {
    const descriptor = this.utf8(this.descriptorIndex(index));
    if (!isType(descriptor)) throw corrupt(this.file, `constant ${index} is a field with a malformed type`);
    return { owner: this.className(this.ownerIndex(index)), name: this.utf8(this.nameIndex(index)), descriptor };
  }

  private memberOffset(index: number): number {
    const tag = this.tagOf(index);
    const isMember =
      (tag >= Tag.field && tag <= Tag.interfaceMethod) || tag === Tag.dynamic || tag === Tag.invokeDynamic;
    return this.offsetOf(index, isMember ? tag : Tag.method);
  }
}
