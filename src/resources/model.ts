// Resources and compiled XML, the same for an APK's chunks and a bundle's protobuf.

/** As Android numbers them. */
export enum Kind {
  null = 0x00,
  reference = 0x01,
  attribute = 0x02,
  string = 0x03,
  float = 0x04,
  dimension = 0x05,
  fraction = 0x06,
  dynamicReference = 0x07,
  dynamicAttribute = 0x08,
  decimal = 0x10,
  hex = 0x11,
  boolean = 0x12,
  argb8 = 0x1c,
  rgb8 = 0x1d,
  argb4 = 0x1e,
  rgb4 = 0x1f,
}

export interface Span {
  readonly tag: string;
  readonly first: number;
  readonly last: number;
}

export interface Value {
  readonly kind: Kind;
  readonly data: number;
  /** Of a string, or the path of a file. */
  readonly text?: string;
  readonly spans?: readonly Span[];
  readonly isFile?: boolean;
}

/** A style, an array, plurals, or the definition of an attribute. */
export interface Bag {
  readonly parent: number;
  readonly items: readonly (readonly [key: number, value: Value])[];
}

/** The keys of a bag that are no attributes. */
export const Key = {
  formats: 0x01000000,
  min: 0x01000001,
  max: 0x01000002,
  other: 0x01000004,
  element: 0x02000000,
} as const;

export interface Resource {
  readonly id: number;
  readonly type: string;
  readonly name: string;
  /** By qualifiers, such as `de-v21`. The default has none. */
  variants(): Map<string, Value | Bag>;
}

export interface Table {
  /** Package names by id. */
  packages(): Map<number, string>;
  resources(): Resource[];
  /** Makes the resource and the configuration if need be. Without a value, it takes that variant away. */
  put(resource: Omit<Resource, 'variants'>, qualifiers: string, value: Value | Bag | undefined): void;
  addPackage(id: number, name: string): void;
  /** Those that it has room for, used or not. Other splits may use the gaps. */
  typeCount(packageId: number): number;
  write(): Buffer;
}

export interface XmlAttribute {
  readonly namespace: string;
  readonly name: string;
  /** Android goes by this, and by the name only where it is 0. */
  readonly id: number;
  readonly value: Value;
  /** As it was written, where the compiler kept that. */
  readonly raw?: string;
  /** Its protobuf, so that an untouched one loses nothing. */
  readonly encoded?: Buffer;
}

export interface XmlElement {
  readonly namespace: string;
  readonly name: string;
  readonly line: number;
  readonly declarations: (readonly [prefix: string, uri: string])[];
  attributes: XmlAttribute[];
  children: (XmlElement | XmlText)[];
}

export interface XmlText {
  readonly text: string;
  readonly line: number;
}

export interface Encoding {
  readonly tableName: string;
  readonly manifestName: string;
  /** Without bytes, an empty one. */
  readTable(bytes: Buffer | undefined, file: string): Table;
  readXml(bytes: Buffer, file: string): XmlElement;
  writeXml(root: XmlElement): Buffer;
}

export const ANDROID = 'http://schemas.android.com/apk/res/android';
export const APP_PACKAGE = 0x7f;

export function isBag(value: Value | Bag): value is Bag {
  return 'items' in value;
}

export function textValue(text: string): Value {
  return { kind: Kind.string, data: 0, text };
}

export function flagValue(flag: boolean): Value {
  return { kind: Kind.boolean, data: flag ? 0xffffffff : 0 };
}

export function idOf(packageId: number, type: number, entry: number): number {
  return ((packageId << 24) | (type << 16) | entry) >>> 0;
}

export function partsOfId(id: number): [packageId: number, type: number, entry: number] {
  return [id >>> 24, (id >> 16) & 0xff, id & 0xffff];
}

export function childrenOf(parent: XmlElement | undefined, name?: string): XmlElement[] {
  return (parent?.children ?? []).filter(
    (each): each is XmlElement => 'name' in each && each.name === (name ?? each.name),
  );
}

export function newElement(name: string, attributes: readonly XmlAttribute[] = []): XmlElement {
  return { namespace: '', name, line: 0, declarations: [], attributes: inOrder(attributes), children: [] };
}

/** Android looks attributes up in the order of their ids. Those without one come last. */
export function inOrder(attributes: readonly XmlAttribute[]): XmlAttribute[] {
  return attributes.toSorted((a, b) => (a.id || 2 ** 32) - (b.id || 2 ** 32));
}

export function setAttribute(element: XmlElement, attribute: XmlAttribute): void {
  const others = element.attributes.filter(({ id, name }) =>
    attribute.id ? id !== attribute.id : name !== attribute.name,
  );
  element.attributes = inOrder([...others, attribute]);
}
