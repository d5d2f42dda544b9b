// What reflection sees of a class file, beside its members and annotations.
import { hash } from 'node:crypto';
import type { ClassMetadata } from '../../model/program.js';
import { annotationsIn, readAnnotation } from './annotations.js';
import { type Attribute, findAttribute, readerOf } from './attributes.js';
import type { ClassFile } from './class-file.js';
import type { Pool } from './pool.js';

/** Each of these is compared in another way, or has no effect on a running program. */
const KNOWN =
  /^(?:Code|Signature|Exceptions|ConstantValue|AnnotationDefault|MethodParameters|RuntimeVisible(?:Parameter)?Annotations|RuntimeInvisible\w+|Source\w+|BootstrapMethods|InnerClasses|EnclosingMethod|Nest\w+|Record|Deprecated|Synthetic)$/;
/** By the kind of a type annotation's target, the bytes that say which one it is. */
const TARGET_BYTES: Record<number, number> = { 0: 1, 1: 1, 16: 2, 17: 2, 18: 2, 22: 1, 23: 2 };

export function metadataOf(owner: ClassFile): ClassMetadata {
  const { pool, members } = owner;
  const everyMember = [...members.fields, ...members.methods.map(({ member }) => member)];
  const places = [{ name: '', attributes: members.attributes }].concat(
    everyMember.map(({ nameIndex, attributes }) => ({ name: pool.utf8(nameIndex), attributes })),
  );
  return {
    signature: textOf(pool, findAttribute(members.attributes, 'Signature')),
    nestedAccess: nestedAccessOf(owner),
    fields: new Map(
      members.fields.map(({ nameIndex, attributes }) => [
        pool.utf8(nameIndex),
        {
          annotations: annotationsIn(pool, attributes),
          signature: textOf(pool, findAttribute(attributes, 'Signature')),
        },
      ]),
    ),
    others: places.flatMap(({ name, attributes }) =>
      attributes.flatMap((each) => (KNOWN.test(each.name) ? [] : `${name} ${each.name} ${contentOf(owner, each)}`)),
    ),
  };
}

export function textOf(pool: Pool, attribute: Attribute | undefined): string | undefined {
  return attribute && pool.utf8(readerOf(pool, attribute).u16be());
}

function nestedAccessOf({ pool, members, name }: ClassFile): number | undefined {
  const attribute = findAttribute(members.attributes, 'InnerClasses');
  const reader = attribute && readerOf(pool, attribute);
  for (let count = reader?.u16be() ?? 0; count > 0; count--) {
    const inner = pool.className(reader!.u16be());
    reader!.skip(4);
    const access = reader!.u16be();
    if (inner === name) return access;
  }
  return undefined;
}

function contentOf({ pool, bytes }: ClassFile, attribute: Attribute): string {
  const reader = readerOf(pool, attribute);
  if (attribute.name === 'PermittedSubclasses')
    return Array.from({ length: reader.u16be() }, () => pool.className(reader.u16be())).join();
  // It may refer to any constant of the class.
  if (attribute.name !== 'RuntimeVisibleTypeAnnotations') return hash('sha1', bytes);
  const annotations = Array.from({ length: reader.u16be() }, () => {
    const kind = reader.u8();
    const target = reader.view(TARGET_BYTES[kind] ?? 0).join();
    return [kind, target, reader.view(reader.u8() * 2).join(), readAnnotation(pool, reader, 0)];
  });
  return JSON.stringify(annotations, (_, value) =>
    value instanceof Map ? [...value] : typeof value === 'bigint' ? String(value) : value,
  );
}
