// Gives a new method annotations, with indexes that are not final yet.
import type { ByteWriter } from '../../bytes/writer.js';
import { bitsOf } from '../../model/edit.js';
import type { Annotation, AnnotationValue, Metadata } from '../../model/program.js';
import { typeOfClass } from '../../model/types.js';
import { VALUE_TYPES, ValueType, Visibility } from '../format.js';
import { Ref } from '../opcodes.js';
import type { AddedIds } from './added-ids.js';

/** Writes an item once the indexes are known. */
type Encoder = (out: ByteWriter, indexOf: (ref: Ref, index: number) => number) => void;

export interface AnnotationDraft {
  readonly type: number;
  readonly write: Encoder;
}

export interface AnnotationsDraft {
  readonly own: readonly AnnotationDraft[];
  /** By parameter. Empty if none has any. */
  readonly parameters: readonly (readonly AnnotationDraft[])[];
}

/** DEX keeps in system annotations what class files keep in attributes. */
export function draftAnnotations(metadata: Metadata, ids: AddedIds): AnnotationsDraft {
  const { annotations, parameterAnnotations, exceptions, signature, reflectedNames } = metadata;
  const draft = (annotation: Annotation, visibility: Visibility): AnnotationDraft => {
    const body = annotationEncoder(annotation, ids);
    return { type: ids.type(typeOfClass(annotation.name)), write: (out, indexOf) => body(out.u8(visibility), indexOf) };
  };
  const written = (annotation: Annotation): AnnotationDraft => draft(annotation, Visibility.runtime);
  const own = annotations.map(written);
  const system = (name: string, elements: Record<string, AnnotationValue[]>): number => {
    const arrays = Object.entries(elements).map(([key, items]): [string, AnnotationValue] => [
      key,
      { kind: 'array', items },
    ]);
    return own.push(
      draft({ name: `dalvik/annotation/${name}`, isVisible: false, elements: new Map(arrays) }, Visibility.system),
    );
  };
  if (exceptions.length > 0)
    system('Throws', { value: exceptions.map((name) => ({ kind: 'class', type: typeOfClass(name) })) });
  if (signature) system('Signature', { value: [{ kind: 'text', text: signature }] });
  if (reflectedNames) {
    system('MethodParameters', {
      accessFlags: reflectedNames.map(() => ({ kind: 'primitive', type: 'I', value: 0 })),
      names: reflectedNames.map((text) => ({ kind: 'text', text })),
    });
  }
  return { own, parameters: parameterAnnotations.map((list) => list.map(written)) };
}

function annotationEncoder({ name, elements }: Annotation, ids: AddedIds): Encoder {
  const type = ids.type(typeOfClass(name));
  // Strings are ordered by their text, so this is the order of their final indexes.
  const encoded = [...elements.keys()]
    .sort()
    .map((key) => ({ key: ids.string(key), write: valueEncoder(elements.get(key)!, ids) }));
  return (out, indexOf) => {
    out.uleb(indexOf(Ref.type, type)).uleb(encoded.length);
    for (const { key, write } of encoded) write(out.uleb(indexOf(Ref.string, key)), indexOf);
  };
}

function valueEncoder(value: AnnotationValue, ids: AddedIds): Encoder {
  const reference =
    (type: ValueType, ref: Ref, index: number): Encoder =>
    (out, indexOf) =>
      out.u8(type | (3 << 5)).u32le(indexOf(ref, index));
  switch (value.kind) {
    case 'text':
      return reference(ValueType.string, Ref.string, ids.string(value.text));
    case 'class':
      return reference(ValueType.type, Ref.type, ids.type(value.type));
    case 'enum':
      return reference(ValueType.enum, Ref.field, ids.field(value.constant));
    case 'annotation': {
      const write = annotationEncoder(value.annotation, ids);
      return (out, indexOf) => write(out.u8(ValueType.annotation), indexOf);
    }
    case 'array': {
      const items = value.items.map((item) => valueEncoder(item, ids));
      return (out, indexOf) => {
        out.u8(ValueType.array).uleb(items.length);
        for (const write of items) write(out, indexOf);
      };
    }
    case 'primitive':
      return (out) => writePrimitive(out, value.type, value.value);
    case 'other':
      return (out) => out.u8(ValueType.null);
  }
}

function writePrimitive(out: ByteWriter, type: string, value: number | bigint): void {
  if (type === 'Z') {
    out.u8(ValueType.boolean | (Number(value) << 5));
    return;
  }
  const size = type === 'B' ? 1 : 'SC'.includes(type) ? 2 : 'IF'.includes(type) ? 4 : 8;
  const bits = Buffer.from(Int32Array.from(bitsOf(type, value)).buffer);
  out.u8(VALUE_TYPES[type]! | ((size - 1) << 5)).copy(bits, 0, size);
}
