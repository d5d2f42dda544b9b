// Writes a class again under new names. Constants keep their indexes, so only the pool and the members' names change.
import { writeMutf8 } from '../../bytes/mutf8.js';
import { ByteWriter } from '../../bytes/writer.js';
import { fault } from '../../errors/diagnostic.js';
import type { Renaming } from '../../model/renaming.js';
import { renameTypes } from '../../model/types.js';
import { ClassFile, POOL_COUNT_OFFSET } from '../read/class-file.js';
import { Tag } from '../read/pool.js';
import { PoolBuilder } from './pool-builder.js';

/** A class in a descriptor or in a generic signature. */
const CLASS_IN_TYPE = /(?<=^|[()[;<>:+\-*^ZBCSIJFD])L([^;<>.[()]+)(?=[;<])/g;

const NESTING = ['InnerClasses', 'EnclosingMethod', 'NestHost'];

export function renameClassFile(source: ClassFile, renaming: Renaming): ClassFile {
  const { pool, members, bytes } = source;
  const appended = new ByteWriter();
  const builder = new PoolBuilder(appended, pool.count);
  const out = new ByteWriter(bytes.length * 2).copy(bytes, 0, POOL_COUNT_OFFSET + 2);
  const indexes = Array.from({ length: pool.count }, (_, index) => index).filter((index) => pool.tagOf(index) !== 0);
  // Descriptors are renamed where they are, since attributes refer to them too. A string that shares one gets a copy.
  const inTypes = (text: string): string =>
    // A JVM passes over an attribute that it does not know.
    NESTING.includes(text) && renaming.detaches?.(source.name)
      ? `Former${text}`
      : text.endsWith(';') || text.includes(')')
        ? text.replace(CLASS_IN_TYPE, (_, name: string) => `L${renaming.class(name)}`)
        : text;
  for (const [position, index] of indexes.entries()) {
    const tag = pool.tagOf(index);
    const start = pool.offsetOf(index, tag);
    out.u8(tag);
    if (tag === Tag.utf8 && inTypes(pool.utf8(index)) !== pool.utf8(index)) {
      const length = out.claim(2);
      writeMutf8(out, inTypes(pool.utf8(index)));
      out.setU16be(length, out.length - length - 2);
    } else if (tag === Tag.string && inTypes(pool.text(index, tag)) !== pool.text(index, tag))
      out.u16be(builder.utf8(pool.text(index, tag)));
    else if (tag === Tag.class) out.u16be(builder.utf8(renaming.class(pool.className(index))));
    else if (tag >= Tag.field && tag <= Tag.interfaceMethod) {
      const ref = tag === Tag.field ? renaming.field(pool.field(index)) : renaming.method(pool.method(index));
      out.u16be(builder.class(ref.owner)).u16be(builder.nameAndType(ref));
    } else {
      const lambda = tag === Tag.invokeDynamic ? source.bootstraps.lambdaAt(0, index)?.lambda : undefined;
      const next = indexes[position + 1];
      if (lambda) {
        // A lambda's constant has the name of the interface's method.
        const { name } = renaming.method({ ...lambda, owner: lambda.interfaces[0]! });
        const descriptor = renameTypes(pool.utf8(pool.descriptorIndex(index)), (each) => renaming.class(each));
        out.u16be(pool.ownerIndex(index)).u16be(builder.nameAndType({ name, descriptor }));
      } else out.copy(bytes, start, next === undefined ? pool.end : pool.offsetOf(next, pool.tagOf(next)) - 1);
    }
  }
  const rest = Buffer.from(bytes.subarray(pool.end));
  for (const { member, name, descriptor } of members.methods)
    rest.writeUInt16BE(
      builder.utf8(renaming.method({ owner: source.name, name, descriptor }).name) & 0xffff,
      member.start + 2 - pool.end,
    );
  if (builder.overflowed)
    throw fault('too-large', 'under its new names the class would have too many constants', { file: source.file });
  out.setU16be(POOL_COUNT_OFFSET, builder.count);
  return new ClassFile(out.copy(appended.view()).copy(rest).view(), source.file);
}
