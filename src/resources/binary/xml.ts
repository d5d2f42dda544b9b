// An APK's compiled XML.
import { ByteReader } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import { corrupt } from '../../errors/diagnostic.js';
import { checkXmlDepth } from '../../errors/limits.js';
import { cached } from '../../model/cached.js';
import { childrenOf, Kind, newElement, type XmlAttribute, type XmlElement } from '../model.js';
import { ChunkType, chunksIn, NONE, StringPool, words, writeChunk } from './chunks.js';

const ATTRIBUTE_SIZE = 20;
const VALUE_SIZE = 8;

export function readBinaryXml(bytes: Buffer, file: string): XmlElement {
  const [whole] = chunksIn(bytes, file);
  if (whole?.type !== ChunkType.xml) throw corrupt(file, 'it is not compiled XML');
  let pool = new StringPool(undefined, file);
  let ids: Buffer = Buffer.alloc(0);
  let declarations: XmlElement['declarations'] = [];
  const open = [newElement('')];
  for (const chunk of chunksIn(whole.body, file)) {
    const reader = new ByteReader(chunk.body, file);
    const text = (index = reader.u32le()): string => (index === NONE ? '' : pool.text(index));
    const line = (): number => new ByteReader(chunk.header, file).u32le();
    if (chunk.type === ChunkType.strings) pool = new StringPool(chunk, file);
    else if (chunk.type === ChunkType.attributeIds) ids = chunk.body;
    else if (chunk.type === ChunkType.startNamespace) declarations.push([text(), text()]);
    else if (chunk.type === ChunkType.text) open.at(-1)!.children.push({ text: text(), line: line() });
    else if (chunk.type === ChunkType.endElement && open.length > 1) open.pop();
    else if (chunk.type === ChunkType.startElement) {
      const [namespace, name, start, step, count] = [text(), text(), reader.u16le(), reader.u16le(), reader.u16le()];
      if (count > 0 && step < ATTRIBUTE_SIZE) throw corrupt(file, 'the attributes of an element overlap');
      const attributes = Array.from({ length: count }, (_, index): XmlAttribute => {
        reader.seek(start + index * step);
        const [uri, key, raw, typed] = [text(), reader.u32le(), reader.u32le(), reader.u32le()];
        const id = key * 4 + 4 <= ids.length ? ids.readUInt32LE(key * 4) : 0;
        return {
          namespace: uri,
          name: text(key),
          id,
          raw: raw === NONE ? undefined : text(raw),
          value: pool.value(typed >>> 24, reader.u32le()),
        };
      });
      const element = { namespace, name, line: line(), declarations, attributes, children: [] };
      declarations = [];
      open.at(-1)!.children.push(element);
      checkXmlDepth(open.push(element), { file });
    }
  }
  const [root] = childrenOf(open[0]);
  if (!root) throw corrupt(file, 'it has no element');
  return root;
}

export function writeBinaryXml(root: XmlElement): Buffer {
  const pool = new StringPool(undefined, '');
  // The names of attributes that have ids come first, in step with the list of those ids.
  const names = new Map<number, number>();
  const noteIds = (element: XmlElement): void => {
    for (const { id, name } of element.attributes) if (id) cached(names, id, () => pool.append(name));
    childrenOf(element).forEach(noteIds);
  };
  noteIds(root);
  const nodes: Buffer[] = [];
  const optional = (text: string): number => (text ? pool.add(text) : NONE);
  const write = (element: XmlElement): void => {
    const { line, attributes, declarations } = element;
    const node = (type: ChunkType, body: Buffer, at = line): unknown =>
      nodes.push(writeChunk(type, words([at, NONE]), [body]));
    const bindings = declarations.map((pair) => words(pair.map((text) => pool.add(text))));
    const name = words([optional(element.namespace), pool.add(element.name)]);
    const start = new ByteWriter().copy(name).u16le(ATTRIBUTE_SIZE).u16le(ATTRIBUTE_SIZE).u16le(attributes.length);
    for (const special of ['id', 'class', 'style'])
      start.u16le(attributes.findIndex((each) => each.name === special && (special === 'id') === each.id > 0) + 1);
    for (const { namespace, name, id, value, raw = value.kind === Kind.string ? value.text : undefined } of attributes)
      start.copy(
        words([
          optional(namespace),
          id ? names.get(id)! : pool.add(name),
          raw === undefined ? NONE : pool.add(raw),
          (value.kind << 24) | VALUE_SIZE,
          pool.dataOf(value),
        ]),
      );
    for (const binding of bindings) node(ChunkType.startNamespace, binding);
    node(ChunkType.startElement, start.view());
    for (const child of element.children)
      if ('text' in child) node(ChunkType.text, words([pool.add(child.text), VALUE_SIZE, 0]), child.line);
      else write(child);
    node(ChunkType.endElement, name);
    for (const binding of bindings.toReversed()) node(ChunkType.endNamespace, binding);
  };
  write(root);
  const ids = writeChunk(ChunkType.attributeIds, Buffer.alloc(0), [words([...names.keys()])]);
  return writeChunk(ChunkType.xml, Buffer.alloc(0), [pool.write(), ids, Buffer.concat(nodes)]);
}
