// Values as aapt2's Resources.proto has them. The numbers are those of its fields.
import { type Bag, flagValue, isBag, Key, Kind, textValue, type Value } from '../model.js';
import { Message } from './message.js';

const ItemField = { reference: 1, string: 2, raw: 3, styled: 4, file: 5, id: 6, primitive: 7 } as const;
const Compound = { attribute: 1, style: 2, array: 4, plurals: 5 } as const;
const Holder = { item: 4, compound: 5 } as const;
const FileType = { unknown: 0, png: 1, xml: 3 } as const;
const [NULL, EMPTY] = [1, 2];
const PRIMITIVES = new Map([
  [Kind.float, 3],
  [Kind.decimal, 6],
  [Kind.hex, 7],
  [Kind.boolean, 8],
  [Kind.argb8, 9],
  [Kind.rgb8, 10],
  [Kind.argb4, 11],
  [Kind.rgb4, 12],
  [Kind.dimension, 13],
  [Kind.fraction, 14],
]);
/** Protobuf counts zero, one, two, few, many, other. A bag's keys start with other. */
const QUANTITIES = 6;

export function readItem(item: Message | undefined): Value {
  const [reference, file, primitive] = [
    item?.one(ItemField.reference),
    item?.one(ItemField.file),
    item?.one(ItemField.primitive),
  ];
  const text = item?.one(ItemField.string) ?? item?.one(ItemField.raw) ?? item?.one(ItemField.styled);
  if (reference) return { kind: reference.number(1) ? Kind.attribute : Kind.reference, data: reference.number(2) };
  if (file) return { ...textValue(file.text(1)), isFile: true };
  if (text) return textValue(text.text(1));
  const [kind, field] = [...PRIMITIVES].find(([, each]) => primitive?.has(each)) ?? [];
  if (kind === undefined) return { kind: Kind.null, data: Number(primitive?.has(EMPTY) ?? 0) };
  return kind === Kind.boolean ? flagValue(primitive!.number(field!) !== 0) : { kind, data: primitive!.number(field!) };
}

export function writeItem({ kind, data, text = '', spans, isFile }: Value): Message {
  if (isFile) {
    const type =
      text.endsWith('.xml') && !/^res\/raw[/-]/.test(text)
        ? FileType.xml
        : text.endsWith('.png')
          ? FileType.png
          : FileType.unknown;
    return Message.of([ItemField.file, Message.of([1, text], [2, type])]);
  }
  if (spans?.length) {
    const written = spans.map(({ tag, first, last }) => [2, Message.of([1, tag], [2, first], [3, last])] as const);
    return Message.of([ItemField.styled, Message.of([1, text], ...written)]);
  }
  if (kind === Kind.string) return Message.of([ItemField.string, Message.of([1, text])]);
  const isAttribute = kind === Kind.attribute || kind === Kind.dynamicAttribute;
  if (isAttribute || kind === Kind.reference || kind === Kind.dynamicReference)
    return Message.of([ItemField.reference, Message.of([1, Number(isAttribute)], [2, data])]);
  const content = kind === Kind.float ? BigInt(data) : kind === Kind.boolean ? Number(data !== 0) : data;
  return Message.of([
    ItemField.primitive,
    PRIMITIVES.has(kind)
      ? Message.of([PRIMITIVES.get(kind)!, content])
      : Message.of([data ? EMPTY : NULL, Message.of()]),
  ]);
}

export function readValue(holder: Message | undefined): Value | Bag {
  const compound = holder?.one(Holder.compound);
  if (!compound) return readItem(holder?.one(Holder.item));
  const listOf = (kind: number, field: number): Message[] => compound.one(kind)?.all(field) ?? [];
  const keyOf = (entry: Message): number => entry.one(3)?.number(2) ?? 0;
  const formats = compound.one(Compound.attribute)?.number(1);
  const items: Bag['items'] = [
    ...(formats === undefined ? [] : [[Key.formats, { kind: Kind.decimal, data: formats }] as const]),
    ...listOf(Compound.attribute, 4).map(
      (each) => [keyOf(each), { kind: each.number(5) || Kind.decimal, data: each.number(4) }] as const,
    ),
    ...listOf(Compound.style, 3).map((each) => [keyOf(each), readItem(each.one(4))] as const),
    ...listOf(Compound.array, 1).map((each, index) => [Key.element + index, readItem(each.one(3))] as const),
    ...listOf(Compound.plurals, 1).map(
      (each) => [Key.other + ((each.number(3) + 1) % QUANTITIES), readItem(each.one(4))] as const,
    ),
  ];
  return { parent: compound.one(Compound.style)?.one(1)?.number(2) ?? 0, items };
}

export function writeValue(type: string, value: Value | Bag): Message {
  if (type === 'id') return Message.of([Holder.item, Message.of([ItemField.id, Message.of()])]);
  return isBag(value)
    ? Message.of([Holder.compound, writeBag(type, value)])
    : Message.of([Holder.item, writeItem(value)]);
}

function writeBag(type: string, { parent, items }: Bag): Message {
  const reference = (id: number): Message => Message.of([2, id]);
  const listOf = (field: number, write: (key: number, value: Value) => Message, list = items): [number, Message][] =>
    list.map(([key, value]) => [field, write(key, value)]);
  if (type === 'array')
    return Message.of([Compound.array, Message.of(...listOf(1, (_, value) => Message.of([3, writeItem(value)])))]);
  if (type === 'plurals') {
    const entries = listOf(1, (key, value) =>
      Message.of([3, (key - Key.other + QUANTITIES - 1) % QUANTITIES], [4, writeItem(value)]),
    );
    return Message.of([Compound.plurals, Message.of(...entries)]);
  }
  if (type === 'style') {
    const entries = listOf(3, (key, value) => Message.of([3, reference(key)], [4, writeItem(value)]));
    return Message.of([Compound.style, Message.of([1, parent ? reference(parent) : undefined], ...entries)]);
  }
  const own = (key: number): number | undefined => items.find(([each]) => each === key)?.[1].data;
  const symbols = listOf(
    4,
    (key, { data, kind }) => Message.of([3, reference(key)], [4, data], [5, kind]),
    items.filter(([key]) => key >>> 16 !== Key.formats >>> 16),
  );
  const range = [
    [2, own(Key.min) ?? 2 ** 31],
    [3, own(Key.max) ?? 2 ** 31 - 1],
  ] as const;
  return Message.of([Compound.attribute, Message.of([1, own(Key.formats)], ...range, ...symbols)]);
}
