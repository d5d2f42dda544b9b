// The table and the XML files of a bundle's module. The numbers are those of the fields in aapt2's Resources.proto.
import { corrupt } from '../../errors/diagnostic.js';
import { checkXmlDepth } from '../../errors/limits.js';
import { messageOfQualifiers, qualifiersOfMessage } from '../configuration.js';
import {
  type Bag,
  type Encoding,
  idOf,
  Kind,
  partsOfId,
  type Resource,
  type Table,
  textValue,
  type Value,
  type XmlAttribute,
  type XmlElement,
  type XmlText,
} from '../model.js';
import { Message } from './message.js';
import { readItem, readValue, writeItem, writeValue } from './values.js';

const PACKAGE = 2;
/** Of a package, a type and an entry alike. */
const Level = { id: 1, name: 2, child: 3, variant: 6 } as const;
const Variant = { configuration: 1, value: 2 } as const;
const Node = { element: 1, text: 2, position: 3 } as const;
const Element = { declaration: 1, namespace: 2, name: 3, attribute: 4, child: 5 } as const;
const Attribute = { namespace: 1, name: 2, raw: 3, id: 5, item: 6 } as const;

const numberOf = (level: Message): number => level.one(Level.id)?.number(1) ?? 0;
const qualifiersOf = (variant: Message): string => qualifiersOfMessage(variant.one(Variant.configuration));

class ProtoTable implements Table {
  private readonly root: Message;

  constructor(root: Message) {
    this.root = root;
  }

  packages(): Map<number, string> {
    return new Map(this.root.all(PACKAGE).map((each) => [numberOf(each), each.text(Level.name)]));
  }

  resources(): Resource[] {
    return this.root.all(PACKAGE).flatMap((owner) =>
      owner.all(Level.child).flatMap((type) =>
        type.all(Level.child).map((entry) => ({
          id: idOf(numberOf(owner), numberOf(type), numberOf(entry)),
          type: type.text(Level.name),
          name: entry.text(Level.name),
          variants: () =>
            new Map(entry.all(Level.variant).map((each) => [qualifiersOf(each), readValue(each.one(Variant.value))])),
        })),
      ),
    );
  }

  put({ id, type, name }: Omit<Resource, 'variants'>, qualifiers: string, value: Value | Bag | undefined): void {
    const [packageId, typeId, entryId] = partsOfId(id);
    const entry = levelIn(
      levelIn(levelIn(this.root, PACKAGE, packageId, ''), Level.child, typeId, type),
      Level.child,
      entryId,
      name,
    );
    let variant = entry.all(Level.variant).find((each) => qualifiersOf(each) === qualifiers);
    if (!variant) {
      variant = Message.of([Variant.configuration, messageOfQualifiers(qualifiers)]);
      entry.add(Level.variant, variant);
    }
    variant.remove(Variant.value);
    if (value) variant.add(Variant.value, writeValue(type, value));
    else entry.remove(Level.variant, variant);
  }

  addPackage(id: number, name: string): void {
    levelIn(this.root, PACKAGE, id, name);
  }

  typeCount(packageId: number): number {
    const owners = this.root.all(PACKAGE).filter((each) => numberOf(each) === packageId);
    return Math.max(0, ...owners.flatMap((owner) => owner.all(Level.child).map(numberOf)));
  }

  write(): Buffer {
    return this.root.encode();
  }
}

function levelIn(parent: Message, field: number, id: number, name: string): Message {
  const found = parent.all(field).find((each) => numberOf(each) === id);
  const level = found ?? Message.of([Level.id, Message.of([1, id])], [Level.name, name]);
  if (!found) parent.add(field, level);
  return level;
}

function readNode(node: Message, file: string, depth: number): XmlElement | XmlText {
  checkXmlDepth(depth, { file });
  const [element, line] = [node.one(Node.element), node.one(Node.position)?.number(1) ?? 0];
  if (!element) return { text: node.text(Node.text), line };
  return {
    namespace: element.text(Element.namespace),
    name: element.text(Element.name),
    line,
    declarations: element.all(Element.declaration).map((each) => [each.text(1), each.text(2)]),
    attributes: element.all(Element.attribute).map((each) => ({
      namespace: each.text(Attribute.namespace),
      name: each.text(Attribute.name),
      id: each.number(Attribute.id),
      value: each.has(Attribute.item) ? readItem(each.one(Attribute.item)) : textValue(each.text(Attribute.raw)),
      encoded: each.encode(),
    })),
    children: element.all(Element.child).map((child) => readNode(child, file, depth + 1)),
  };
}

function writeAttribute({ namespace, name, id, value, raw, encoded }: XmlAttribute): Buffer | Message {
  const item = value.kind === Kind.string ? undefined : writeItem(value);
  return (
    encoded ??
    Message.of(
      [Attribute.namespace, namespace],
      [Attribute.name, name],
      [Attribute.raw, value.text ?? raw],
      [Attribute.id, id],
      [Attribute.item, item],
    )
  );
}

function writeNode(node: XmlElement | XmlText): Message {
  const position = [Node.position, Message.of([1, node.line])] as const;
  if ('text' in node) return Message.of([Node.text, node.text], position);
  const element = Message.of([Element.namespace, node.namespace], [Element.name, node.name]);
  for (const [prefix, uri] of node.declarations)
    element.add(Element.declaration, Message.of([1, prefix], [2, uri], position));
  for (const attribute of node.attributes) element.add(Element.attribute, writeAttribute(attribute));
  for (const child of node.children) element.add(Element.child, writeNode(child));
  return Message.of([Node.element, element], position);
}

export const PROTO: Encoding = {
  tableName: 'resources.pb',
  manifestName: 'manifest/AndroidManifest.xml',
  readTable: (bytes, file) => new ProtoTable(new Message(bytes ?? Buffer.alloc(0), file)),
  readXml(bytes, file) {
    const root = readNode(new Message(bytes, file), file, 0);
    if ('text' in root) throw corrupt(file, 'it has no element');
    return root;
  },
  writeXml: (root) => writeNode(root).encode(),
};
