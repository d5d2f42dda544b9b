// Between the text of a value, such as `16dp` or `#fff`, and its compiled form.
import { type Bag, flagValue, isBag, Kind, textValue, type Value } from './model.js';

/** What an attribute takes, as Android numbers it. */
export enum Format {
  reference = 0x1,
  string = 0x2,
  integer = 0x4,
  boolean = 0x8,
  color = 0x10,
  float = 0x20,
  dimension = 0x40,
  fraction = 0x80,
  any = 0xffff,
  enum = 0x10000,
  flags = 0x20000,
}

export const REFERENCE = /^(?:@[+*]?(?:([\w.]+):)?([a-z]+)\/|\?(?:([\w.]+):)?(?:attr\/)?)([\w.$-]+)$/;
const DECIMAL = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)([a-z%]*)$/i;
const UNITS = ['px', 'dp', 'sp', 'pt', 'in', 'mm'];
const FRACTIONS = ['%', '%p'];
/** A dimension has 24 bits, of which this many come after the point. */
const RADIXES = [0, 7, 15, 23];
const COLORS: Readonly<Record<number, Kind>> = { 3: Kind.rgb4, 4: Kind.argb4, 6: Kind.rgb8, 8: Kind.argb8 };

/** Not references. Nothing if it has none of the formats. */
export function parseValue(text: string, formats: number): Value | undefined {
  const word = text.trim();
  const [, digits, unit] = DECIMAL.exec(word.replace(/dip$/, 'dp')) ?? [];
  const number = Number(digits);
  const color = /^#([\da-f]+)$/i.exec(word)?.[1] ?? '';
  if (formats & Format.color && COLORS[color.length]) {
    const full = color.length > 4 ? color : color.replace(/./g, '$&$&');
    return { kind: COLORS[color.length]!, data: Number.parseInt(full.padStart(8, 'f'), 16) };
  }
  if (formats & Format.boolean && /^(?:true|false)$/i.test(word)) return flagValue(word.length === 4);
  if (formats & Format.integer && /^0x[\da-f]{1,8}$/i.test(word)) return { kind: Kind.hex, data: Number(word) };
  if (formats & Format.integer && /^-?\d+$/.test(word) && number === (number | 0))
    return { kind: Kind.decimal, data: number >>> 0 };
  if (formats & Format.float && unit === '')
    return { kind: Kind.float, data: new Uint32Array(Float32Array.of(number).buffer)[0]! };
  if (formats & Format.dimension && UNITS.includes(unit!)) return complex(Kind.dimension, number, UNITS.indexOf(unit!));
  if (formats & Format.fraction && FRACTIONS.includes(unit!))
    return complex(Kind.fraction, number / 100, FRACTIONS.indexOf(unit!));
  return formats & Format.string ? textValue(text) : undefined;
}

function complex(kind: Kind, number: number, unit: number): Value | undefined {
  const size = Math.abs(Math.fround(number));
  const radix = Number.isInteger(size)
    ? 0
    : Math.max(
        0,
        RADIXES.findLastIndex((bits) => size * 2 ** bits < 2 ** 23),
      );
  const mantissa = Math.floor(Math.floor(size * 2 ** 23 + 0.5) / 2 ** (23 - RADIXES[radix]!)) * Math.sign(number);
  return size < 2 ** 23 ? { kind, data: ((mantissa << 8) | (radix << 4) | unit) >>> 0 } : undefined;
}

export function formatsInWords(formats: number): string {
  const names = ['string', 'integer', 'boolean', 'color', 'float', 'dimension', 'fraction'] as const;
  return [...names.filter((name) => formats & Format[name]), 'reference']
    .map((name) => `${name === 'integer' ? 'an' : 'a'} ${name}`)
    .join(' or ');
}

/** `nameOf` gives the `type/name` of an id. */
export function showValue(value: Value | Bag, nameOf: (id: number) => string | undefined): string {
  if (isBag(value)) return `[${value.items.map(([, item]) => showValue(item, nameOf)).join(', ')}]`;
  const { kind, data, text } = value;
  const short = (number: number): number => Number(number.toPrecision(6));
  const scaled = (data >> 8) / 2 ** RADIXES[(data >> 4) & 3]!;
  const hex = data.toString(16).padStart(8, '0');
  if (kind === Kind.string) return text!;
  if (kind === Kind.reference || kind === Kind.dynamicReference)
    return `@${data === 0 ? 'null' : (nameOf(data) ?? `0x${hex}`)}`;
  if (kind === Kind.attribute || kind === Kind.dynamicAttribute) return `?${nameOf(data) ?? `0x${hex}`}`;
  if (kind === Kind.float) return String(short(new Float32Array(Uint32Array.of(data).buffer)[0]!));
  if (kind === Kind.dimension) return `${short(scaled)}${UNITS[data & 0xf] ?? ''}`;
  if (kind === Kind.fraction) return `${short(scaled * 100)}${FRACTIONS[data & 0xf] ?? ''}`;
  if (kind === Kind.boolean) return String(data !== 0);
  if (kind === Kind.null) return data ? '@empty' : '@null';
  return kind === Kind.decimal ? String(data | 0) : `${kind === Kind.hex ? '0x' : '#'}${hex}`;
}
