// Writes the attributes that tell reflection about a new method.
import type { ByteWriter } from '../../bytes/writer.js';
import type { Annotation, AnnotationValue, Metadata } from '../../model/program.js';
import { typeOfClass } from '../../model/types.js';
import { beginAttribute, endAttribute } from './attributes.js';
import type { PoolBuilder } from './pool-builder.js';

/** Returns how many attributes it wrote. */
export function writeMetadata(out: ByteWriter, pool: PoolBuilder, metadata: Metadata): number {
  const { annotations, parameterAnnotations, exceptions, signature, reflectedNames } = metadata;
  let count = 0;
  const attribute = (name: string, write: () => void): void => {
    const length = beginAttribute(out, pool.utf8(name));
    write();
    endAttribute(out, length);
    count++;
  };
  const writeAll = (list: readonly Annotation[]): void => {
    out.u16be(list.length);
    for (const each of list) writeAnnotation(out, pool, each);
  };
  if (annotations.length > 0) attribute('RuntimeVisibleAnnotations', () => writeAll(annotations));
  if (parameterAnnotations.length > 0) {
    attribute('RuntimeVisibleParameterAnnotations', () => {
      out.u8(parameterAnnotations.length);
      parameterAnnotations.forEach(writeAll);
    });
  }
  if (exceptions.length > 0) {
    attribute('Exceptions', () => {
      out.u16be(exceptions.length);
      for (const name of exceptions) out.u16be(pool.class(name));
    });
  }
  if (signature) attribute('Signature', () => out.u16be(pool.utf8(signature)));
  if (reflectedNames) {
    attribute('MethodParameters', () => {
      out.u8(reflectedNames.length);
      for (const name of reflectedNames) out.u16be(pool.utf8(name)).u16be(0);
    });
  }
  return count;
}

function writeAnnotation(out: ByteWriter, pool: PoolBuilder, { name, elements }: Annotation): void {
  out.u16be(pool.utf8(typeOfClass(name))).u16be(elements.size);
  for (const [key, value] of elements) writeElement(out.u16be(pool.utf8(key)), pool, value);
}

function writeElement(out: ByteWriter, pool: PoolBuilder, value: AnnotationValue): void {
  const tag = (letter: string): ByteWriter => out.u8(letter.charCodeAt(0));
  if (value.kind === 'primitive') tag(value.type).u16be(pool.number(value.type, value.value));
  else if (value.kind === 'text') tag('s').u16be(pool.utf8(value.text));
  else if (value.kind === 'class') tag('c').u16be(pool.utf8(value.type));
  else if (value.kind === 'enum')
    tag('e').u16be(pool.utf8(value.constant.descriptor)).u16be(pool.utf8(value.constant.name));
  else if (value.kind === 'annotation') writeAnnotation(tag('@'), pool, value.annotation);
  else {
    // Only DEX has null and members as values.
    const items = value.kind === 'array' ? value.items : [];
    tag('[').u16be(items.length);
    for (const item of items) writeElement(out, pool, item);
  }
}
