// Qualifiers such as `de-land-v21`, and the two ways in which a table stores them.

import { Message } from './proto/message.js';

interface Axis {
  /** Where it is in the binary form. */
  readonly at: number;
  readonly mask: number;
  /** The bit that says that a resource varies along it. */
  readonly change: number;
  readonly field: number;
  /** From 1 on. Protobuf has the two of a yes-or-no pair the other way round. */
  readonly words?: readonly string[];
  readonly around?: readonly [string, string];
}

const number = (at: number, change: number, field: number, before: string, after = ''): Axis => ({
  at,
  mask: 0xffff,
  change,
  field,
  around: [before, after],
});
const choice = (at: number, mask: number, change: number, field: number, words: string): Axis => ({
  at,
  mask,
  change,
  field,
  words: words.split(' '),
});

const LOCALE: Axis = { at: 8, mask: 0, change: 0x4, field: 3 };
const DENSITY = number(14, 0x100, 18, '', 'dpi');
/** In the order in which they are written. */
const AXES: readonly Axis[] = [
  number(4, 0x1, 1, 'mcc'),
  number(6, 0x2, 2, 'mnc'),
  LOCALE,
  choice(19, 0x03, 0x20000, 26, 'neuter feminine masculine'),
  choice(28, 0xc0, 0x4000, 4, 'ldltr ldrtl'),
  number(30, 0x2000, 9, 'sw', 'dp'),
  number(32, 0x200, 7, 'w', 'dp'),
  number(34, 0x200, 8, 'h', 'dp'),
  choice(28, 0x0f, 0x800, 10, 'small normal large xlarge'),
  choice(28, 0x30, 0x800, 11, 'notlong long'),
  choice(48, 0x03, 0x8000, 12, 'notround round'),
  choice(49, 0x03, 0x10000, 13, 'nowidecg widecg'),
  choice(49, 0x0c, 0x10000, 14, 'lowdr highdr'),
  choice(12, 0xff, 0x80, 15, 'port land square'),
  choice(29, 0x0f, 0x1000, 16, 'normalmode desk car television appliance watch vrheadset'),
  choice(29, 0x30, 0x1000, 17, 'notnight night'),
  DENSITY,
  choice(13, 0xff, 0x8, 19, 'notouch stylus finger'),
  choice(18, 0x03, 0x20, 20, 'keysexposed keyshidden keyssoft'),
  choice(16, 0xff, 0x10, 21, 'nokeys qwerty 12key'),
  choice(18, 0x0c, 0x20, 22, 'navexposed navhidden'),
  choice(17, 0xff, 0x40, 23, 'nonav dpad trackball wheel'),
  number(20, 0x200, 5, 'w', 'px'),
  number(22, 0x200, 6, 'h', 'px'),
  number(24, 0x400, 24, 'v'),
];
const DENSITIES = new Map(
  Object.entries({
    ldpi: 120,
    mdpi: 160,
    tvdpi: 213,
    hdpi: 240,
    xhdpi: 320,
    xxhdpi: 480,
    xxxhdpi: 640,
    anydpi: 0xfffe,
    nodpi: 0xffff,
  }),
);
const SIZE = 64;
const [SCRIPT, VARIANT, NUMBERING] = [36, 40, 53];
const TAG = /^([a-z]{2,3})(?:-([a-z]{4}))?(?:-([a-z]{2}|\d{3}))?(?:-([a-z\d]{4,8}))?(?:-u-nu-([a-z\d]{3,8}))?$/i;

/** A locale is a BCP 47 tag. */
type Settings = Map<Axis, number | string>;

const shiftOf = ({ mask }: Axis): number => Math.log2(mask & -mask);
const swapped = ({ words }: Axis, value: number): number =>
  words?.length === 2 && words[0] !== 'ldltr' && value ? 3 - value : value;

function format(settings: Settings): string {
  return AXES.flatMap((axis) => {
    const value = settings.get(axis);
    if (!value) return [];
    if (typeof value === 'string')
      return /^[a-z]{2,3}(?:-[A-Z]{2})?$/.test(value) ? value.replace('-', '-r') : `b+${value.replaceAll('-', '+')}`;
    const named = axis === DENSITY ? [...DENSITIES].find(([, each]) => each === value)?.[0] : axis.words?.[value - 1];
    return named ?? (axis.around ? axis.around.join(String(value)) : `unknown${axis.field}is${value}`);
  }).join('-');
}

function parse(qualifiers: string): Settings | undefined {
  const settings: Settings = new Map();
  for (const word of qualifiers.toLowerCase().match(/[a-z]{2,3}-r[a-z]{2}(?![^-])|[^-]+/g) ?? []) {
    const found = AXES.flatMap((axis): [Axis, number][] => {
      const digits = axis.around && new RegExp(`^${axis.around.join('(\\d{1,5})')}$`).exec(word)?.[1];
      const value =
        (axis === DENSITY && DENSITIES.get(word)) || (axis.words ? axis.words.indexOf(word) + 1 : Number(digits));
      return value > 0 && value <= 0xffff ? [[axis, value]] : [];
    });
    const tag = word.startsWith('b+') ? word.slice(2).replaceAll('+', '-') : word.replace('-r', '-');
    const [axis, value] = found[0] ?? [LOCALE, tagOf(...(TAG.exec(tag)?.slice(1) ?? []))];
    if (!value || settings.has(axis)) return undefined;
    settings.set(axis, value);
  }
  return settings;
}

function tagOf(...[language, script, region, variant, numbering]: (string | undefined)[]): string {
  const parts = [
    language,
    script?.replace(/^./, (first) => first.toUpperCase()),
    region?.toUpperCase(),
    variant,
    numbering && `u-nu-${numbering}`,
  ];
  return language ? parts.filter(Boolean).join('-') : '';
}

/** In the one form that tables give. Nothing if they are no qualifiers. */
export function normalQualifiers(text: string): string | undefined {
  const settings = parse(text);
  return settings && format(settings);
}

export function changesOf(qualifiers: string): number {
  return [...(parse(qualifiers)?.keys() ?? [])].reduce((all, { change }) => all | change, 0);
}

export function qualifiersOfChunk(stored: Buffer): string {
  const bytes = Buffer.concat([stored], SIZE);
  const text = (at: number, length: number): string => bytes.toString('latin1', at, at + length).replace(/\0.*/s, '');
  // Three letters or digits are packed into two bytes.
  const code = (at: number, base: string): string => {
    const bits = bytes.readUInt16BE(at);
    return bits < 0x8000
      ? text(at, 2)
      : String.fromCharCode(...[0, 5, 10].map((shift) => base.charCodeAt(0) + ((bits >> shift) & 31)));
  };
  const isScriptGuessed = bytes[NUMBERING - 1] !== 0;
  const locale = tagOf(
    code(8, 'a'),
    isScriptGuessed ? '' : text(SCRIPT, 4),
    code(10, '0'),
    text(VARIANT, 8),
    text(NUMBERING, 8),
  );
  return format(
    new Map(
      AXES.map((axis) => [axis, axis === LOCALE ? locale : (bytes.readUInt16LE(axis.at) & axis.mask) >> shiftOf(axis)]),
    ),
  );
}

export function chunkOfQualifiers(qualifiers: string): Buffer {
  const bytes = Buffer.alloc(SIZE);
  bytes.writeUInt32LE(SIZE);
  const writeCode = (code: string, at: number, base: string): void => {
    const bits = [...code].reduce(
      (all, letter, index) => all | ((letter.charCodeAt(0) - base.charCodeAt(0)) << (5 * index)),
      0x8000,
    );
    if (code.length === 3) bytes.writeUInt16BE(bits, at);
    else bytes.write(code, at);
  };
  for (const [axis, value] of parse(qualifiers) ?? []) {
    if (typeof value === 'number') bytes.writeUInt16LE(bytes.readUInt16LE(axis.at) | (value << shiftOf(axis)), axis.at);
    else {
      const [, language = '', script = '', region = '', variant = '', numbering = ''] = TAG.exec(value)!;
      writeCode(language, 8, 'a');
      writeCode(region, 10, '0');
      for (const [text, at] of [
        [script, SCRIPT],
        [variant, VARIANT],
        [numbering, NUMBERING],
      ] as const)
        bytes.write(text, at);
    }
  }
  return bytes;
}

export function qualifiersOfMessage(message: Message | undefined): string {
  return message
    ? format(
        new Map(
          AXES.map((axis) => [
            axis,
            axis === LOCALE ? message.text(axis.field) : swapped(axis, message.number(axis.field)),
          ]),
        ),
      )
    : '';
}

export function messageOfQualifiers(qualifiers: string): Message {
  return Message.of(
    ...[...(parse(qualifiers) ?? [])].map(
      ([axis, value]) => [axis.field, typeof value === 'string' ? value : swapped(axis, value)] as const,
    ),
  );
}
