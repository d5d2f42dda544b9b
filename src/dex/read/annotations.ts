// Reads annotations and their values.
import type { ByteReader } from '../../bytes/reader.js';
import { checkValueDepth } from '../../errors/limits.js';
import type { Annotation, AnnotationValue } from '../../model/program.js';
import { ValueType } from '../format.js';
import { Ref } from '../opcodes.js';
import type { DexFile } from './file.js';

const INTEGER_TYPES: Record<number, string> = {
  [ValueType.byte]: 'B',
  [ValueType.short]: 'S',
  [ValueType.char]: 'C',
  [ValueType.int]: 'I',
  [ValueType.long]: 'J',
};

export function classAnnotations(dex: DexFile, directory: number): Annotation[] {
  return directory === 0 ? [] : readSet(dex, dex.reader(directory).u32le());
}

export function methodAnnotations(dex: DexFile, directory: number, methodIndex: number): Annotation[] {
  if (directory === 0) return [];
  const reader = dex.reader(directory + 4);
  const [fields, methods] = [reader.u32le(), reader.u32le()];
  reader.skip(4 + fields * 8);
  for (let count = methods; count > 0; count--) {
    const [index, set] = [reader.u32le(), reader.u32le()];
    if (index === methodIndex) return readSet(dex, set);
  }
  return [];
}

function readSet(dex: DexFile, offset: number): Annotation[] {
  const annotations: Annotation[] = [];
  if (offset === 0) return annotations;
  const reader = dex.reader(offset);
  // Each item starts with one byte of visibility.
  for (let count = reader.u32le(); count > 0; count--)
    annotations.push(readAnnotation(dex, dex.reader(reader.u32le() + 1), 0));
  return annotations;
}

function readAnnotation(dex: DexFile, reader: ByteReader, depth: number): Annotation {
  const name = dex.className(reader.uleb());
  const elements = new Map<string, AnnotationValue>();
  for (let count = reader.uleb(); count > 0; count--)
    elements.set(dex.string(reader.uleb()), readValue(dex, reader, depth + 1));
  return { name, elements };
}

function readValue(dex: DexFile, reader: ByteReader, depth: number): AnnotationValue {
  checkValueDepth(dex.file, depth);
  const tag = reader.u8();
  const [type, argument] = [tag & 0x1f, tag >> 5];
  if (type === ValueType.annotation) return { kind: 'annotation', annotation: readAnnotation(dex, reader, depth) };
  if (type === ValueType.boolean) return { kind: 'primitive', type: 'Z', value: argument };
  if (type === ValueType.null) return { kind: 'other' };
  if (type === ValueType.array) {
    const items: AnnotationValue[] = [];
    for (let count = reader.uleb(); count > 0; count--) items.push(readValue(dex, reader, depth + 1));
    return { kind: 'array', items };
  }
  const bytes = reader.view(argument + 1);
  const full = Buffer.alloc(8);
  // Floating-point values drop their low bytes, and all others their high bytes.
  full.set(bytes, type === ValueType.float || type === ValueType.double ? 8 - bytes.length : 0);
  switch (type) {
    case ValueType.float:
      return { kind: 'primitive', type: 'F', value: full.readFloatLE(4) };
    case ValueType.double:
      return { kind: 'primitive', type: 'D', value: full.readDoubleLE() };
    case ValueType.string:
      return { kind: 'text', text: dex.string(full.readUInt32LE()) };
    case ValueType.enum:
      return { kind: 'text', text: dex.memberName(Ref.field, full.readUInt32LE()) };
    case ValueType.type:
      return { kind: 'class', type: dex.type(full.readUInt32LE()) };
  }
  const integer = INTEGER_TYPES[type];
  if (!integer) return { kind: 'other' };
  const value = integer === 'C' ? full.readBigUInt64LE() : BigInt.asIntN(bytes.length * 8, full.readBigUInt64LE());
  return { kind: 'primitive', type: integer, value: integer === 'J' ? value : Number(value) };
}
