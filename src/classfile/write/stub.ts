// A class file with declarations alone, for a compiler to read.
import { writeMutf8 } from '../../bytes/mutf8.js';
import { ByteWriter } from '../../bytes/writer.js';
import { cached } from '../../model/cached.js';

export interface StubMember {
  readonly name: string;
  readonly descriptor: string;
  readonly access: number;
  readonly signature?: string;
  readonly exceptions?: readonly string[];
}

export interface Stub {
  readonly name: string;
  readonly access: number;
  readonly superName: string;
  readonly interfaces: readonly string[];
  readonly fields: readonly StubMember[];
  readonly methods: readonly StubMember[];
  /** The nested classes that it is, or has. */
  readonly nested: readonly { readonly name: string; readonly outer: string; readonly access: number }[];
}

const JAVA_8 = 52;
const Tag = { text: 1, class: 7 } as const;

export function writeStub(stub: Stub): Buffer {
  const [pool, out] = [new ByteWriter(), new ByteWriter()];
  const indexes = new Map<string, number>();
  const constant = (key: string, bytes: () => ByteWriter): number =>
    cached(indexes, key, () => {
      pool.copy(bytes().view());
      return indexes.size + 1;
    });
  const text = (value: string): number =>
    constant(`t${value}`, () => {
      const encoded = new ByteWriter();
      writeMutf8(encoded, value);
      return new ByteWriter().u8(Tag.text).u16be(encoded.length).copy(encoded.view());
    });
  const type = (name: string): number => constant(`c${name}`, () => new ByteWriter().u8(Tag.class).u16be(text(name)));
  const words = (all: readonly number[]): void => {
    for (const word of all) out.u16be(word);
  };
  const attribute = (name: string, content: readonly number[]): void => {
    out.u16be(text(name)).u32be(2 * content.length);
    words(content);
  };

  words([stub.access, type(stub.name), type(stub.superName), stub.interfaces.length, ...stub.interfaces.map(type)]);
  for (const members of [stub.fields, stub.methods]) {
    out.u16be(members.length);
    for (const { access, name, descriptor, signature, exceptions = [] } of members) {
      words([access, text(name), text(descriptor), Number(exceptions.length > 0) + Number(signature !== undefined)]);
      if (exceptions.length > 0) attribute('Exceptions', [exceptions.length, ...exceptions.map(type)]);
      if (signature) attribute('Signature', [text(signature)]);
    }
  }
  out.u16be(1);
  attribute('InnerClasses', [
    stub.nested.length,
    ...stub.nested.flatMap(({ name, outer, access }) => [
      type(name),
      type(outer),
      text(name.slice(outer.length + 1)),
      access,
    ]),
  ]);
  const head = new ByteWriter()
    .u32be(0xcafebabe)
    .u32be(JAVA_8)
    .u16be(indexes.size + 1);
  return Buffer.concat([head.view(), pool.view(), out.view()]);
}
