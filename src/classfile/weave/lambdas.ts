// Points the factory of a lambda at another method.
import { ByteWriter } from '../../bytes/writer.js';
import type { MethodRef } from '../../model/program.js';
import type { Attribute } from '../read/attributes.js';
import { type BootstrapMethods, Slot } from '../read/lambdas.js';
import type { Pool } from '../read/pool.js';
import { beginAttribute, endAttribute } from '../write/attributes.js';
import type { PoolBuilder } from '../write/pool-builder.js';

/** Bootstrap entries to append, each a copy of an old one with another implementation. */
export class LambdaRedirects {
  private readonly old: BootstrapMethods;
  private readonly pool: Pool;
  private readonly builder: PoolBuilder;
  private readonly added = new ByteWriter();
  private count = 0;

  constructor(old: BootstrapMethods, pool: Pool, builder: PoolBuilder) {
    this.old = old;
    this.pool = pool;
    this.builder = builder;
  }

  /** Returns the constant to use in place of `dynamicIndex`. */
  redirect(dynamicIndex: number, helper: MethodRef): number {
    const [factory, ...args] = this.old
      .entryOf(dynamicIndex)
      .with(Slot.implementation, this.builder.staticHandle(helper));
    this.added.u16be(factory!).u16be(args.length);
    for (const argument of args) this.added.u16be(argument);
    return this.builder.invokeDynamic(this.old.count + this.count++, this.pool.nameAndTypeIndex(dynamicIndex));
  }

  replaces(attribute: Attribute): boolean {
    return attribute === this.old.attribute;
  }

  write(out: ByteWriter): void {
    const { nameIndex, start, end } = this.old.attribute!;
    const length = beginAttribute(out, nameIndex);
    out
      .u16be(this.old.count + this.count)
      .copy(this.pool.bytes, start + 2, end)
      .copy(this.added.view());
    endAttribute(out, length);
  }
}
