// Points the factory of a lambda at another method.
import type { ByteWriter } from '../../bytes/writer.js';
import type { MethodRef } from '../../model/program.js';
import type { Attribute } from '../read/attributes.js';
import type { ClassFile } from '../read/class-file.js';
import { Slot } from '../read/lambdas.js';
import { beginAttribute, endAttribute } from '../write/attributes.js';
import type { PoolBuilder } from '../write/pool-builder.js';

/** Bootstrap entries to append, each a copy of an old one with another implementation. */
export class LambdaRedirects {
  private readonly owner: ClassFile;
  private readonly builder: PoolBuilder;
  private readonly added: number[] = [];
  private count = 0;

  constructor(owner: ClassFile, builder: PoolBuilder) {
    this.owner = owner;
    this.builder = builder;
  }

  /** Returns the constant to use in place of `dynamicIndex`. */
  redirect(dynamicIndex: number, helper: MethodRef): number {
    const [factory, ...args] = this.owner.bootstraps
      .entryOf(dynamicIndex)
      .with(Slot.implementation, this.builder.staticHandle(helper));
    this.added.push(factory!, args.length, ...args);
    return this.builder.invokeDynamic(
      this.owner.bootstraps.count + this.count++,
      this.owner.pool.nameAndTypeIndex(dynamicIndex),
    );
  }

  replaces(attribute: Attribute): boolean {
    return this.count > 0 && attribute === this.owner.bootstraps.attribute;
  }

  write(out: ByteWriter): void {
    const { nameIndex, start, end } = this.owner.bootstraps.attribute!;
    const length = beginAttribute(out, nameIndex);
    out.u16be(this.owner.bootstraps.count + this.count).copy(this.owner.pool.bytes, start + 2, end);
    for (const index of this.added) out.u16be(index);
    endAttribute(out, length);
  }
}
