// Reads annotations and their values.
import type { ByteReader } from '../../bytes/reader.js';
import { corrupt } from '../../errors/diagnostic.js';
import { checkValueDepth } from '../../errors/limits.js';
import type { Annotation, AnnotationValue } from '../../model/program.js';
import { classOfType } from '../../model/types.js';
import { type Attribute, findAttribute, readerOf } from './attributes.js';
import { type Pool, Tag } from './pool.js';

export function annotationsIn(pool: Pool, attributes: readonly Attribute[]): Annotation[] {
  const annotations: Annotation[] = [];
  for (const name of ['RuntimeVisibleAnnotations', 'RuntimeInvisibleAnnotations']) {
    const attribute = findAttribute(attributes, name);
    if (!attribute) continue;
    const reader = readerOf(pool, attribute);
    for (let count = reader.u16be(); count > 0; count--)
      annotations.push(readAnnotation(pool, reader, 0, name === 'RuntimeVisibleAnnotations'));
  }
  return annotations;
}

export function parameterAnnotationsIn(pool: Pool, attributes: readonly Attribute[]): Annotation[][] {
  const attribute = findAttribute(attributes, 'RuntimeVisibleParameterAnnotations');
  if (!attribute) return [];
  const reader = readerOf(pool, attribute);
  return Array.from({ length: reader.u8() }, () =>
    Array.from({ length: reader.u16be() }, () => readAnnotation(pool, reader, 0)),
  );
}

export function readAnnotation(pool: Pool, reader: ByteReader, depth: number, isVisible = true): Annotation {
  const name = classOfType(pool.utf8(reader.u16be()));
  const elements = new Map<string, AnnotationValue>();
  for (let count = reader.u16be(); count > 0; count--)
    elements.set(pool.utf8(reader.u16be()), readElement(pool, reader, depth + 1));
  return { name, elements, isVisible };
}

export function readElement(pool: Pool, reader: ByteReader, depth: number): AnnotationValue {
  checkValueDepth(pool.file, depth);
  const type = String.fromCharCode(reader.u8());
  if (type === '@') return { kind: 'annotation', annotation: readAnnotation(pool, reader, depth) };
  const operand = reader.u16be();
  const { bytes } = pool;
  switch (type) {
    case '[': {
      const items: AnnotationValue[] = [];
      while (items.length < operand) items.push(readElement(pool, reader, depth + 1));
      return { kind: 'array', items };
    }
    case 's':
      return { kind: 'text', text: pool.utf8(operand) };
    case 'e': {
      const descriptor = pool.utf8(operand);
      return {
        kind: 'enum',
        constant: { owner: classOfType(descriptor), name: pool.utf8(reader.u16be()), descriptor },
      };
    }
    case 'c':
      return { kind: 'class', type: pool.utf8(operand) };
    case 'J':
      return { kind: 'primitive', type, value: bytes.readBigInt64BE(pool.offsetOf(operand, Tag.long)) };
    case 'F':
      return { kind: 'primitive', type, value: bytes.readFloatBE(pool.offsetOf(operand, Tag.float)) };
    case 'D':
      return { kind: 'primitive', type, value: bytes.readDoubleBE(pool.offsetOf(operand, Tag.double)) };
  }
  if (!'ZBCSI'.includes(type))
    throw corrupt(pool.file, `an annotation value before offset ${reader.at} has an unknown tag`);
  return { kind: 'primitive', type, value: bytes.readInt32BE(pool.offsetOf(operand, Tag.integer)) };
}
