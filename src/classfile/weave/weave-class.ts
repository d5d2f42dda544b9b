// Writes a class again: new constants go after the old ones, and all that is not woven is copied.
import { ByteWriter } from '../../bytes/writer.js';
import {
  attempt,
  type ClassEdit,
  type MethodEdit,
  type NewClass,
  openedAccess,
  type Refusals,
  refuseNewMethods,
} from '../../model/edit.js';
import { has, type MethodInfo } from '../../model/program.js';
import { Access } from '../../model/types.js';
import { type ClassFile, type JvmMethod, MAGIC, POOL_COUNT_OFFSET } from '../read/class-file.js';
import { copyAttribute } from '../write/attributes.js';
import { writeMetadata } from '../write/metadata.js';
import { PoolBuilder } from '../write/pool-builder.js';
import { type ClassContext, writeCodeAttribute } from '../write/write-code.js';
import { LambdaRedirects } from './lambdas.js';
import { JAVA_8 } from './values.js';
import { weaveMethod } from './weave-method.js';

export interface WovenClass {
  /** Good until the next class is woven. */
  readonly bytes: Buffer;
  /** By class name. */
  readonly companions: ReadonlyMap<string, Buffer>;
}

const ACC_SUPER = 0x20;
/** For one class at a time: up to the end of the pool, and what follows it. */
const head = new ByteWriter(1 << 16);
const tail = new ByteWriter(1 << 16);

export function weaveClass(edit: ClassEdit, newHomes?: ReadonlyMap<string, string>): WovenClass | Refusals {
  const target = edit.target as ClassFile;
  const refusals: Refusals = new Map();
  if (has(target, Access.interface) && target.version < JAVA_8) refuseNewMethods(edit, refusals);
  const bytes = rewrite(target, edit, refusals, newHomes);
  const companions = new Map(edit.companions.map((each) => [each.name, writeNewClass(each, target.version, refusals)]));
  return refusals.size > 0 ? refusals : { bytes, companions };
}

function rewrite(
  target: ClassFile,
  edit: ClassEdit,
  refusals: Refusals,
  newHomes: ReadonlyMap<string, string> | undefined,
): Buffer {
  const { pool: old, members, name, version, thisIndex } = target;
  head.length = 0;
  const pool = new PoolBuilder(head.copy(old.bytes, 0, old.end), old.count, newHomes);
  const lambdas = new LambdaRedirects(target, pool);
  const context: ClassContext = {
    name,
    version,
    thisIndex,
    pool,
    redirectLambda: (index, helper) => lambdas.redirect(index, helper),
  };
  const replacements = new Map<MethodInfo, MethodEdit>();
  for (const method of edit.methods) if (method.replaces) replacements.set(method.replaces, method);
  const methodCount = members.methods.length + edit.methods.length - replacements.size;

  tail.length = 0;
  tail
    .u16be(edit.opens ? target.access | Access.public : target.access)
    .copy(old.bytes, old.end + 2, members.methodsStart)
    .u16be(methodCount);
  for (const method of members.methods) {
    const replacement = replacements.get(method);
    const start = tail.length;
    if (replacement) attempt(replacement, refusals, () => writeReplaced(context, method, replacement));
    else tail.copy(old.bytes, method.member.start, method.member.end);
    if (edit.opens && method.name === '<init>' && refusals.size === 0) tail.setU16be(start, openedAccess(method));
  }
  for (const method of edit.methods) if (!method.replaces) attempt(method, refusals, () => writeNew(context, method));
  tail.u16be(members.attributes.length);
  for (const attribute of members.attributes) {
    if (lambdas.replaces(attribute)) lambdas.write(tail);
    else copyAttribute(tail, old, attribute);
  }
  for (const stamp of edit.stamps) pool.utf8(stamp);
  if (refusals.size === 0 && (pool.overflowed || methodCount > 0xffff)) {
    for (const method of edit.methods) refusals.set(method, 'the constant pool of the class is full');
  }
  head.setU16be(POOL_COUNT_OFFSET, pool.count);
  return head.copy(tail.bytes, 0, tail.length).view();
}

function writeReplaced(context: ClassContext, { member, codeAttribute, owner }: JvmMethod, edit: MethodEdit): void {
  const woven = weaveMethod(context, edit);
  tail.u16be(edit.access).u16be(member.nameIndex).u16be(member.descriptorIndex).u16be(member.attributes.length);
  for (const attribute of member.attributes) {
    if (attribute === codeAttribute) writeCodeAttribute(tail, context, woven);
    else copyAttribute(tail, owner.pool, attribute);
  }
}

function writeNew(context: ClassContext, edit: MethodEdit): void {
  const woven = weaveMethod(context, edit);
  tail.u16be(edit.access).u16be(context.pool.utf8(edit.name)).u16be(context.pool.utf8(edit.descriptor));
  const countOffset = tail.claim(2);
  writeCodeAttribute(tail, context, woven);
  tail.setU16be(countOffset, 1 + (edit.metadata ? writeMetadata(tail, context.pool, edit.metadata) : 0));
}

/** Existing code refers to the constants of its class, so with an `origin` the new class starts from those. */
export function writeNewClass(added: NewClass, version: number, refusals: Refusals): Buffer {
  const { name, superName, access, methods, fields = [], interfaces = [] } = added;
  const origin = added.origin as ClassFile | undefined;
  const out = new ByteWriter(1024);
  if (origin) out.copy(origin.bytes, 0, origin.pool.end);
  else
    out
      .u32be(MAGIC)
      .u16be(version === 45 ? 3 : 0)
      .u16be(version)
      .u16be(0);
  const pool = new PoolBuilder(out, origin?.pool.count ?? 1);
  const thisIndex = pool.class(name);
  const lambdas = origin && new LambdaRedirects(origin, pool);
  const context: ClassContext = {
    name,
    version: origin?.version ?? version,
    thisIndex,
    pool,
    redirectLambda: (index, helper) => lambdas!.redirect(index, helper),
  };
  tail.length = 0;
  tail
    .u16be(has(added, Access.interface) ? access : access | ACC_SUPER)
    .u16be(thisIndex)
    .u16be(pool.class(superName))
    .u16be(interfaces.length);
  for (const each of interfaces) tail.u16be(pool.class(each));
  // Its fields have no attributes.
  tail.u16be(fields.length);
  for (const field of fields)
    tail.u16be(field.access).u16be(pool.utf8(field.name)).u16be(pool.utf8(field.descriptor)).u16be(0);
  tail.u16be(methods.length);
  for (const method of methods) attempt(method, refusals, () => writeNew(context, method));
  const kept =
    origin?.members.attributes.filter((each) => ['SourceFile', 'BootstrapMethods'].includes(each.name)) ?? [];
  tail.u16be(kept.length);
  for (const attribute of kept) {
    if (lambdas!.replaces(attribute)) lambdas!.write(tail);
    else copyAttribute(tail, origin!.pool, attribute);
  }
  if (pool.overflowed) for (const method of methods) refusals.set(method, 'the constant pool of the class is full');
  out.setU16be(POOL_COUNT_OFFSET, pool.count);
  return out.copy(tail.view()).view();
}
