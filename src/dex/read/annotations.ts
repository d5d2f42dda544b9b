// Reads annotations and their values.
import type { ByteReader } from '../../bytes/reader.js';
import { checkValueDepth } from '../../errors/limits.js';
import type { Annotation, AnnotationValue } from '../../model/program.js';
import { VALUE_TYPES, ValueType, Visibility } from '../format.js';
import type { DexFile } from './file.js';

const NUMBER_TYPES = new Map(Object.entries(VALUE_TYPES).map(([type, tag]) => [tag, type]));

export function classAnnotations(dex: DexFile, directory: number): Annotation[] {
  return directory === 0 ? [] : readSet(dex, dex.reader(directory).u32le());
}

export function methodAnnotations(dex: DexFile, directory: number, methodIndex: number): Annotation[] {
  return readSet(dex, lookUp(dex, directory, methodIndex, 'methods'));
}

export function fieldAnnotations(dex: DexFile, directory: number, fieldIndex: number): Annotation[] {
  return readSet(dex, lookUp(dex, directory, fieldIndex, 'fields'));
}

export function parameterAnnotations(dex: DexFile, directory: number, methodIndex: number): Annotation[][] {
  const list = lookUp(dex, directory, methodIndex, 'parameters');
  if (list === 0) return [];
  const reader = dex.reader(list);
  return Array.from({ length: reader.count(reader.u32le()) }, () => readSet(dex, reader.u32le()));
}

/** For the first of a class's static fields, in their order. */
export function staticValues(dex: DexFile, offset: number): AnnotationValue[] {
  if (offset === 0) return [];
  const reader = dex.reader(offset);
  return Array.from({ length: reader.count(reader.uleb()) }, () => readValue(dex, reader, 0));
}

/** The offset that one of a directory's lists has for a member, or 0. */
function lookUp(
  dex: DexFile,
  directory: number,
  memberIndex: number,
  list: 'fields' | 'methods' | 'parameters',
): number {
  if (directory === 0) return 0;
  const reader = dex.reader(directory + 4);
  const [fields, methods, parameters] = [reader.u32le(), reader.u32le(), reader.u32le()];
  reader.skip({ fields: 0, methods: fields, parameters: fields + methods }[list] * 8);
  for (let count = { fields, methods, parameters }[list]; count > 0; count--) {
    const [index, offset] = [reader.u32le(), reader.u32le()];
    if (index === memberIndex) return offset;
  }
  return 0;
}

/** Most are asked only for their name, and Kotlin's are large. */
class ListedAnnotation implements Annotation {
  readonly name: string;
  readonly isVisible: boolean;
  private readonly dex: DexFile;
  private readonly start: number;
  private known: Annotation['elements'] | undefined = undefined;

  constructor(dex: DexFile, item: ByteReader) {
    this.dex = dex;
    this.isVisible = item.u8() === Visibility.runtime;
    this.start = item.at;
    this.name = dex.className(item.uleb());
  }

  get elements(): Annotation['elements'] {
    this.known ??= readAnnotation(this.dex, this.dex.reader(this.start), 0).elements;
    return this.known;
  }
}

function readSet(dex: DexFile, offset: number): Annotation[] {
  const annotations: Annotation[] = [];
  if (offset === 0) return annotations;
  const reader = dex.reader(offset);
  for (let count = reader.u32le(); count > 0; count--) {
    const item = dex.reader(reader.u32le());
    annotations.push(new ListedAnnotation(dex, item));
  }
  return annotations;
}

function readAnnotation(dex: DexFile, reader: ByteReader, depth: number): Annotation {
  const name = dex.className(reader.uleb());
  const elements = new Map<string, AnnotationValue>();
  for (let count = reader.uleb(); count > 0; count--)
    elements.set(dex.string(reader.uleb()), readValue(dex, reader, depth + 1));
  return { name, elements, isVisible: true };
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
      return { kind: 'enum', constant: dex.field(full.readUInt32LE()) };
    case ValueType.type:
      return { kind: 'class', type: dex.type(full.readUInt32LE()) };
  }
  const integer = NUMBER_TYPES.get(type);
  if (!integer) return { kind: 'other' };
  const value = integer === 'C' ? full.readBigUInt64LE() : BigInt.asIntN(bytes.length * 8, full.readBigUInt64LE());
  return { kind: 'primitive', type: integer, value: integer === 'J' ? value : Number(value) };
}
