// Lays entries out as a ZIP file, without copying their data.
import { inMemory, type Parts, type Source, slice, totalLength } from '../bytes/source.js';
import { ByteWriter } from '../bytes/writer.js';
import { type Entry, ExtraId, MAX_16, MAX_32, Method, NO_BYTES, Signature, Size, type Zip } from './entry.js';

const NEEDS = { stored: 10, deflated: 20, zip64: 45 } as const;
const ALIGNMENT_FIELD_SIZE = 6;

/** The three sections that an APK signature covers. */
export interface ZipSections {
  readonly body: Parts;
  readonly directory: Buffer;
  readonly end: Buffer;
  readonly isZip64: boolean;
}

export function partsOf({ body, directory, end }: ZipSections): Parts {
  return [...body, inMemory(directory), inMemory(end)];
}

export function layOutZip(zip: Zip, alignmentOf: (entry: Entry) => number = () => 1): ZipSections {
  const body: Source[] = zip.prefix ? [zip.prefix] : [];
  const headers = new ByteWriter(zip.entries.length * 192);
  const headerEnds: number[] = [];
  const directory = new ByteWriter(zip.entries.length * 192);
  let offset = totalLength(body) - (zip.offsetShift ?? 0);
  for (const entry of zip.entries) {
    const start = headers.length;
    writeLocalHeader(headers, entry, offset, entry.content.method === Method.stored ? alignmentOf(entry) : 1);
    writeCentralHeader(directory, entry, offset);
    headerEnds.push(headers.length);
    offset += headers.length - start + entry.content.data.length;
  }
  const allHeaders = inMemory(headers.view());
  zip.entries.forEach(({ content }, index) => {
    const start = index === 0 ? 0 : headerEnds[index - 1]!;
    body.push(slice(allHeaders, start, headerEnds[index]! - start), content.data);
  });
  const count = zip.entries.length;
  const isZip64 = count >= MAX_16 || offset + directory.length >= MAX_32;
  const end = new ByteWriter();
  if (isZip64) {
    end.u32le(Signature.zip64End).u64le(44).u16le(NEEDS.zip64).u16le(NEEDS.zip64).u64le(0);
    end.u64le(count).u64le(count).u64le(directory.length).u64le(offset);
    end
      .u32le(Signature.zip64Locator)
      .u32le(0)
      .u64le(offset + directory.length)
      .u32le(1);
  }
  const comment = zip.comment ?? NO_BYTES;
  end.u32le(Signature.end).u32le(0).u16le(Math.min(count, MAX_16)).u16le(Math.min(count, MAX_16));
  end.u32le(directory.length).u32le(Math.min(offset, MAX_32)).u16le(comment.length).copy(comment);
  return { body, directory: directory.view(), end: end.view(), isZip64 };
}

function isHuge({ content }: Entry): boolean {
  return content.size >= MAX_32 || content.data.length >= MAX_32;
}

function zip64Field(values: readonly number[]): Buffer {
  if (values.length === 0) return NO_BYTES;
  const field = new ByteWriter().u16le(ExtraId.zip64).u16le(values.length * 8);
  for (const value of values) field.u64le(value);
  return field.view();
}

/** The fields that both headers have, from the version to the length of the name. */
function writeShared(out: ByteWriter, entry: Entry, isZip64: boolean): void {
  const { header, content } = entry;
  const huge = isHuge(entry);
  out.u16le(isZip64 ? NEEDS.zip64 : content.method === Method.stored ? NEEDS.stored : NEEDS.deflated);
  out.u16le(header.flags).u16le(content.method).u32le(header.dosTime).u32le(content.crc!);
  out
    .u32le(huge ? MAX_32 : content.data.length)
    .u32le(huge ? MAX_32 : content.size)
    .u16le(header.nameBytes.length);
}

function writeLocalHeader(out: ByteWriter, entry: Entry, offset: number, alignment: number): void {
  const { header, content } = entry;
  const zip64 = zip64Field(isHuge(entry) ? [content.size, content.data.length] : []);
  // The fields that we add have to fit in the 16 bits of the length.
  const extra =
    header.localExtra.length + zip64.length + ALIGNMENT_FIELD_SIZE + alignment > MAX_16 ? NO_BYTES : header.localExtra;
  const dataStart = offset + Size.local + header.nameBytes.length + zip64.length + extra.length;
  const zeros = (alignment - ((dataStart + ALIGNMENT_FIELD_SIZE) % alignment)) % alignment;
  const padding = dataStart % alignment === 0 ? 0 : ALIGNMENT_FIELD_SIZE + zeros;
  writeShared(out.u32le(Signature.local), entry, zip64.length > 0);
  out
    .u16le(zip64.length + extra.length + padding)
    .copy(header.nameBytes)
    .copy(extra)
    .copy(zip64);
  if (padding > 0)
    out
      .u16le(ExtraId.alignment)
      .u16le(2 + zeros)
      .u16le(alignment)
      .copy(Buffer.alloc(zeros));
}

function writeCentralHeader(out: ByteWriter, entry: Entry, offset: number): void {
  const { header, content } = entry;
  const wide = isHuge(entry) ? [content.size, content.data.length] : [];
  if (offset >= MAX_32) wide.push(offset);
  const zip64 = zip64Field(wide);
  writeShared(out.u32le(Signature.central).u16le(header.madeBy), entry, zip64.length > 0);
  out
    .u16le(zip64.length + header.centralExtra.length)
    .u16le(header.comment.length)
    .u16le(0);
  out.u16le(header.internalAttributes).u32le(header.externalAttributes).u32le(Math.min(offset, MAX_32));
  out.copy(header.nameBytes).copy(header.centralExtra).copy(zip64).copy(header.comment);
}
