// Protobuf without a schema. A message is decoded only when it is asked for, and keeps the fields that no one knows.
import { ByteReader } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import { corrupt } from '../../errors/diagnostic.js';

enum Wire {
  varint = 0,
  fixed64 = 1,
  sized = 2,
  fixed32 = 5,
}

/** A number is a uint32, and a bigint the bits of a float. */
export type Content = number | bigint | string | Buffer | Message;

interface Field {
  readonly number: number;
  readonly wire: Wire;
  value: Buffer | Message;
}

export class Message {
  private fields: Field[] = [];
  private readonly file: string;

  constructor(bytes: Buffer, file: string) {
    this.file = file;
    for (const reader = new ByteReader(bytes, file); reader.remaining > 0; ) {
      const tag = varint(reader);
      const [wire, start] = [tag & 7, reader.at];
      if (!(wire in Wire)) throw corrupt(file, 'it is not protobuf');
      if (wire === Wire.varint) varint(reader);
      const size = wire === Wire.sized ? varint(reader) : wire === Wire.fixed64 ? 8 : 4;
      this.fields.push({
        number: tag >>> 3,
        wire,
        value: wire === Wire.varint ? bytes.subarray(start, reader.at) : reader.view(size),
      });
    }
  }

  static of(...fields: (readonly [number, Content | undefined])[]): Message {
    const message = new Message(Buffer.alloc(0), '');
    for (const [number, content] of fields) if (content !== undefined) message.add(number, content);
    return message;
  }

  add(number: number, content: Content, before?: Message): void {
    const [wire, value] =
      typeof content === 'number'
        ? [Wire.varint, new ByteWriter(5).uleb(content >>> 0).view()]
        : typeof content === 'bigint'
          ? [Wire.fixed32, new ByteWriter(4).u32le(Number(content)).view()]
          : [Wire.sized, typeof content === 'string' ? Buffer.from(content) : content];
    const at = this.fields.findIndex((field) => field.value === before);
    this.fields.splice(at < 0 ? this.fields.length : at, 0, { number, wire, value });
  }

  remove(number: number, only?: Message): void {
    this.fields = this.fields.filter((field) => field.number !== number || field.value !== (only ?? field.value));
  }

  has(number: number): boolean {
    return this.fields.some((field) => field.number === number);
  }

  /** Changes to them count. */
  all(number: number): Message[] {
    return this.fields
      .filter((field) => field.number === number && field.wire === Wire.sized)
      .map((field) => {
        if (Buffer.isBuffer(field.value)) field.value = new Message(field.value, this.file);
        return field.value;
      });
  }

  one(number: number): Message | undefined {
    return this.all(number)[0];
  }

  number(number: number): number {
    const { wire, value } = this.fields.find((field) => field.number === number) ?? {};
    if (!Buffer.isBuffer(value) || wire === Wire.sized) return 0;
    return wire === Wire.varint ? varint(new ByteReader(value, this.file)) : value.readUInt32LE();
  }

  text(number: number): string {
    const value = this.fields.find((field) => field.number === number)?.value;
    return Buffer.isBuffer(value) ? value.toString() : '';
  }

  encode(): Buffer {
    const out = new ByteWriter();
    for (const { number, wire, value } of this.fields) {
      const bytes = Buffer.isBuffer(value) ? value : value.encode();
      out.uleb(((number << 3) | wire) >>> 0);
      if (wire === Wire.sized) out.uleb(bytes.length);
      out.copy(bytes);
    }
    return out.view();
  }
}

/** The low 32 bits. */
function varint(reader: ByteReader): number {
  let value = 0;
  for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
    byte = reader.u8();
    if (shift < 32) value |= (byte & 0x7f) << shift;
  }
  return value >>> 0;
}
