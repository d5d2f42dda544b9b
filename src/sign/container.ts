// The signed container of hot fixes, updates and plugins, which the runtime's `Signed` reads. docs/formats.md describes it.
import { verify } from 'node:crypto';
import { ByteReader } from '../bytes/reader.js';
import { ByteWriter } from '../bytes/writer.js';
import { fault } from '../errors/diagnostic.js';
import { LIMITS, mebibytes, pastLimit } from '../errors/limits.js';
import type { Signer } from './signer.js';

/** A number takes 32 bits. Bytes and texts follow their length, and a list follows its count. */
export type Content = number | string | Buffer | { readonly list: readonly (readonly Content[])[] };

const VERSION = 1;
const HEADER_BYTES = 16;

function write(out: ByteWriter, content: Content): void {
  if (typeof content === 'number') out.u32be(content);
  else if (typeof content === 'string') write(out, Buffer.from(content, 'utf16le'));
  else if (Buffer.isBuffer(content)) out.u32be(content.length).copy(content);
  else for (const each of [content.list.length, ...content.list.flat()]) write(out, each);
}

export function signedContainer(magic: string, contents: readonly Content[], signer: Signer, file: string): Buffer {
  const out = new ByteWriter().copy(Buffer.from(magic)).u32be(VERSION).u32be(0);
  for (const each of contents) write(out, each);
  const signed = out.view();
  signed.writeUInt32BE(signed.length - HEADER_BYTES, HEADER_BYTES - 4);
  const bytes = Buffer.concat([signed, signer.sign('sha256', signed)]);
  if (bytes.length > LIMITS.containerBytes)
    throw pastLimit('it would be too large', mebibytes(LIMITS.containerBytes), { file });
  return bytes;
}

/** Reads what `signedContainer` wrote. It does not check the signature unless it is asked to. */
export class ContainerReader {
  private readonly bytes: Buffer;
  private readonly reader: ByteReader;

  constructor(bytes: Buffer, file: string) {
    const header = new ByteReader(bytes, file, HEADER_BYTES - 8);
    if (header.u32be() !== VERSION)
      throw fault('unsupported', 'a newer methodhook wrote this file', { file, hint: 'Use that version.' });
    header.skip(header.u32be());
    this.bytes = bytes;
    this.reader = new ByteReader(bytes.subarray(0, header.at), file, HEADER_BYTES);
  }

  isSignedWith(publicKey: Buffer): boolean {
    const signed = this.reader.bytes;
    try {
      return verify(
        'sha256',
        signed,
        { key: publicKey, format: 'der', type: 'spki' },
        this.bytes.subarray(signed.length),
      );
    } catch {
      return false;
    }
  }

  number(): number {
    return this.reader.u32be();
  }

  content(): Buffer {
    return this.reader.view(this.number());
  }

  text(): string {
    return this.content().toString('utf16le');
  }

  texts(): string[] {
    return Array.from({ length: this.reader.count(this.number()) }, () => this.text());
  }
}
