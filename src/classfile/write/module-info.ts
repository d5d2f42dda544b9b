// Lets a module hold the packages that are added to it, and read the modules that its hooks are in.
import { ByteWriter } from '../../bytes/writer.js';
import { ATTRIBUTE_HEADER_SIZE, findAttribute, readerOf } from '../read/attributes.js';
import { type ClassFile, POOL_COUNT_OFFSET } from '../read/class-file.js';
import { Tag } from '../read/pool.js';
import { beginAttribute, copyAttribute, endAttribute } from './attributes.js';
import { PoolBuilder } from './pool-builder.js';

/** Its name, its flags and its version come before the count of the modules that it requires. */
const HEAD_BYTES = 6;
const REQUIRES_BYTES = 6;

/** Nothing for a class file without the attribute `Module`. */
export function readModule({ pool, members }: ClassFile): { name: string; requires: string[] } | undefined {
  const attribute = findAttribute(members.attributes, 'Module');
  if (!attribute) return undefined;
  const reader = readerOf(pool, attribute);
  const next = (bytes: number): string => pool.text(pool.u16(reader.skip(bytes)), Tag.module);
  const name = next(HEAD_BYTES);
  return { name, requires: Array.from({ length: reader.u16be() }, () => next(REQUIRES_BYTES)) };
}

/** A module that lists its packages hides any that are added. Without the list, the JVM finds them by looking. */
export function openedModule(moduleInfo: ClassFile, required: readonly string[]): Buffer {
  const { pool: old, members, bytes } = moduleInfo;
  const present = readModule(moduleInfo)?.requires ?? [];
  const out = new ByteWriter().copy(bytes, 0, old.end);
  const pool = new PoolBuilder(out, old.count);
  const added = required.filter((name) => !present.includes(name)).map((name) => pool.module(name));
  out.setU16be(POOL_COUNT_OFFSET, pool.count);

  const kept = members.attributes.filter(({ name }) => name !== 'ModulePackages');
  out.copy(bytes, old.end, members.attributes[0]!.start - ATTRIBUTE_HEADER_SIZE - 2).u16be(kept.length);
  for (const attribute of kept) {
    if (attribute.name !== 'Module') {
      copyAttribute(out, old, attribute);
      continue;
    }
    const length = beginAttribute(out, attribute.nameIndex);
    out.copy(bytes, attribute.start, attribute.start + HEAD_BYTES).u16be(present.length + added.length);
    // No flags, and no version.
    for (const index of added) out.u16be(index).u16be(0).u16be(0);
    endAttribute(out.copy(bytes, attribute.start + HEAD_BYTES + 2, attribute.end), length);
  }
  return out.view();
}
