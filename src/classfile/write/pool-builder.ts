// Adds constants to a pool.
import { writeMutf8 } from '../../bytes/mutf8.js';
import type { ByteWriter } from '../../bytes/writer.js';
import { bitsOf, Unweavable } from '../../model/edit.js';
import type { FieldRef, MethodRef } from '../../model/program.js';
import { wordsOf } from '../../model/types.js';
import { Tag } from '../read/pool.js';

const NUMBER_TAGS: Record<string, number> = { J: Tag.long, F: Tag.float, D: Tag.double };
const MAX_COUNT = 0xffff;
const REF_INVOKE_STATIC = 6;

/** Constants to append to a pool. The old ones keep their indexes, and are not searched. */
export class PoolBuilder {
  private readonly out: ByteWriter;
  count: number;
  private readonly texts = new Map<string, number>();
  private readonly strings = new Map<string, number>();
  /** The other constants, by their kind and contents. */
  private readonly others = new Map<number | string, number>();
  private readonly newHomes: ReadonlyMap<string, string> | undefined;
  private readonly methods = new Map<MethodRef, number>();

  /** `out` ends with the `count - 1` constants that there are. `newHomes` gives some classes other names in calls. */
  constructor(out: ByteWriter, count: number, newHomes?: ReadonlyMap<string, string>) {
    this.newHomes = newHomes;
    this.out = out;
    this.count = count;
  }

  get overflowed(): boolean {
    return this.count > MAX_COUNT;
  }

  utf8(text: string): number {
    let index = this.texts.get(text);
    if (index === undefined) {
      index = this.appendUtf8(text);
      this.texts.set(text, index);
    }
    return index;
  }

  string(text: string): number {
    let index = this.strings.get(text);
    if (index === undefined) {
      const utf8 = this.appendUtf8(text);
      this.out.u8(Tag.string).u16be(utf8);
      index = this.count++;
      this.strings.set(text, index);
    }
    return index;
  }

  class(name: string): number {
    return this.link(Tag.class, this.utf8(name));
  }

  module(name: string): number {
    return this.link(Tag.module, this.utf8(name));
  }

  method(ref: MethodRef): number {
    let index = this.methods.get(ref);
    if (index === undefined) {
      const nameAndType = this.nameAndType(ref);
      const owner = this.class(this.newHomes?.get(ref.owner) ?? ref.owner);
      index = this.link(ref.onInterface ? Tag.interfaceMethod : Tag.method, owner, nameAndType);
      this.methods.set(ref, index);
    }
    return index;
  }

  field(ref: FieldRef): number {
    return this.link(Tag.field, this.class(ref.owner), this.nameAndType(ref));
  }

  nameAndType({ name, descriptor }: Omit<FieldRef, 'owner'>): number {
    return this.link(Tag.nameAndType, this.utf8(name), this.utf8(descriptor));
  }

  staticHandle(ref: MethodRef): number {
    const method = this.method(ref);
    this.out.u8(Tag.methodHandle).u8(REF_INVOKE_STATIC).u16be(method);
    return this.count++;
  }

  invokeDynamic(bootstrap: number, nameAndType: number): number {
    return this.link(Tag.invokeDynamic, bootstrap, nameAndType);
  }

  number(type: string, number: number | bigint): number {
    const key = `${type}${number}`;
    const known = this.others.get(key);
    if (known !== undefined) return known;
    const [low, high] = bitsOf(type, number);
    this.out.u8(NUMBER_TAGS[type] ?? Tag.integer);
    if (wordsOf(type) === 2) this.out.u32be(high);
    this.out.u32be(low);
    this.others.set(key, this.count);
    this.count += wordsOf(type);
    return this.count - wordsOf(type);
  }

  private appendUtf8(text: string): number {
    const { out } = this;
    const start = out.u8(Tag.utf8).claim(2);
    writeMutf8(out, text);
    const length = out.length - start - 2;
    if (length > 0xffff) {
      out.length = start - 1;
      throw new Unweavable('a text is longer than the 65,535 bytes that a class file can hold');
    }
    out.setU16be(start, length);
    return this.count++;
  }

  private link(tag: number, first: number, second?: number): number {
    const key = second === undefined ? first * 32 + tag : String.fromCharCode(tag, first, second);
    const known = this.others.get(key);
    if (known !== undefined) return known;
    this.out.u8(tag).u16be(first);
    if (second !== undefined) this.out.u16be(second);
    this.others.set(key, this.count);
    return this.count++;
  }
}
