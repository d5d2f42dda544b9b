// The signed container of hot fixes, updates and plugins, which the runtime's `Signed` reads. docs/formats.md describes it.
import { ByteWriter } from '../bytes/writer.js';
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
