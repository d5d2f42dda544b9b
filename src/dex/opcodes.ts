// Dalvik's instructions: their widths, their flow and their operands.
/** The tables that an index can point into. */
export enum Ref {
  string = 0,
  type = 1,
  proto = 2,
  field = 3,
  method = 4,
  callSite = 5,
  methodHandle = 6,
}
export const REF_NAMES = ['string', 'type', 'proto', 'field', 'method', 'call site', 'method handle'] as const;
export const NO_REF = 7;

export enum Op {
  nop = 0x00,
  move = 0x01,
  moveWide = 0x04,
  moveObject = 0x07,
  moveObject16 = 0x09,
  moveResult = 0x0a,
  moveException = 0x0d,
  returnVoid = 0x0e,
  return = 0x0f,
  returnObject = 0x11,
  const4 = 0x12,
  const16 = 0x13,
  const = 0x14,
  constHigh16 = 0x15,
  constWide16 = 0x16,
  constWide = 0x18,
  constWideHigh16 = 0x19,
  constString = 0x1a,
  constStringJumbo = 0x1b,
  constClass = 0x1c,
  monitorEnter = 0x1d,
  monitorExit = 0x1e,
  checkCast = 0x1f,
  instanceOf = 0x20,
  newInstance = 0x22,
  newArray = 0x23,
  throw = 0x27,
  goto = 0x28,
  goto16 = 0x29,
  goto32 = 0x2a,
  packedSwitch = 0x2b,
  ifEq = 0x32,
  ifEqz = 0x38,
  agetObject = 0x46,
  aputObject = 0x4d,
  iget = 0x52,
  iput = 0x59,
  sget = 0x60,
  sput = 0x67,
  invokeVirtual = 0x6e,
  invokeDirect = 0x70,
  invokeInterface = 0x72,
  invokeVirtualRange = 0x74,
  invokeDirectRange = 0x76,
  invokeInterfaceRange = 0x78,
  intToLong = 0x81,
  addInt = 0x90,
  andInt = 0x95,
  addInt2addr = 0xb0,
  andInt2addr = 0xb5,
  addIntLit16 = 0xd0,
  andIntLit16 = 0xd5,
  addIntLit8 = 0xd8,
  andIntLit8 = 0xdd,
  invokePolymorphic = 0xfa,
  invokePolymorphicRange = 0xfb,
}

/** In the order of their opcodes. */
export const DISPATCHES = ['virtual', 'super', 'direct', 'static', 'interface'] as const;

/** Where control goes after an instruction. `data` continues, and points at array data. */
export enum Flow {
  next = 0,
  branch = 1,
  goto = 2,
  switch = 3,
  data = 4,
  return = 5,
  throw = 6,
}

/** What an instruction leaves in its first register. */
export enum Writes {
  nothing = 0,
  narrow = 1,
  wide = 2,
  object = 3,
}

/** In 16-bit units; 0 for an opcode that does not exist. */
export const WIDTH = new Uint8Array(256);
export const REF = new Uint8Array(256).fill(NO_REF);
export const FLOW = new Uint8Array(256);
export const THROWS = new Uint8Array(256);
export const FORMAT: string[] = [];
export const WRITES = new Uint8Array(256);

interface Traits {
  ref?: Ref;
  flow?: number;
  throws?: true;
}

/** Defines consecutive opcodes, one for each letter of `writes`: n(arrow), w(ide), o(bject), or - for nothing. */
function define(first: number, format: string, writes: string, traits: Traits = {}): void {
  [...writes].forEach((letter, offset) => {
    const op = first + offset;
    FORMAT[op] = format;
    WIDTH[op] = Number(format[0]);
    WRITES[op] = '-nwo'.indexOf(letter);
    REF[op] = traits.ref ?? NO_REF;
    FLOW[op] = traits.flow ?? Flow.next;
    THROWS[op] = traits.throws ? 1 : 0;
  });
}

const throws = true;
define(0x00, '10x', '-'); // nop
[...'nwo'].forEach((kind, index) => {
  define(0x01 + 3 * index, '12x', kind); // move
  define(0x02 + 3 * index, '22x', kind);
  define(0x03 + 3 * index, '32x', kind);
});
define(0x0a, '11x', 'nwoo'); // move-result, move-exception
define(0x0e, '10x', '-', { flow: Flow.return });
define(0x0f, '11x', '---', { flow: Flow.return });
define(0x12, '11n', 'n'); // const
define(0x13, '21s', 'n');
define(0x14, '31i', 'n');
define(0x15, '21h', 'n');
define(0x16, '21s', 'w');
define(0x17, '31i', 'w');
define(0x18, '51l', 'w');
define(0x19, '21h', 'w');
define(0x1a, '21c', 'o', { ref: Ref.string, throws });
define(0x1b, '31c', 'o', { ref: Ref.string, throws });
define(0x1c, '21c', 'o', { ref: Ref.type, throws }); // const-class
define(0x1d, '11x', '--', { throws }); // monitor-enter, monitor-exit
define(0x1f, '21c', '-', { ref: Ref.type, throws }); // check-cast
define(0x20, '22c', 'n', { ref: Ref.type, throws }); // instance-of
define(0x21, '12x', 'n', { throws }); // array-length
define(0x22, '21c', 'o', { ref: Ref.type, throws }); // new-instance
define(0x23, '22c', 'o', { ref: Ref.type, throws }); // new-array
define(0x24, '35c', '-', { ref: Ref.type, throws }); // filled-new-array
define(0x25, '3rc', '-', { ref: Ref.type, throws });
define(0x26, '31t', '-', { flow: Flow.data, throws }); // fill-array-data
define(0x27, '11x', '-', { flow: Flow.throw, throws });
define(0x28, '10t', '-', { flow: Flow.goto });
define(0x29, '20t', '-', { flow: Flow.goto });
define(0x2a, '30t', '-', { flow: Flow.goto });
define(0x2b, '31t', '--', { flow: Flow.switch });
define(0x2d, '23x', 'nnnnn'); // cmp
define(0x32, '22t', '------', { flow: Flow.branch });
define(0x38, '21t', '------', { flow: Flow.branch });
const GET_AND_PUT = 'nwonnnn-------';
define(0x44, '23x', GET_AND_PUT, { throws }); // arrays
define(0x52, '22c', GET_AND_PUT, { ref: Ref.field, throws }); // instance fields
define(0x60, '21c', GET_AND_PUT, { ref: Ref.field, throws }); // static fields
define(0x6e, '35c', '-----', { ref: Ref.method, throws });
define(0x74, '3rc', '-----', { ref: Ref.method, throws });
define(0x7b, '12x', 'nnwwnw' + 'wnwnnwnwwnwn' + 'nnn'); // negation, conversion, narrowing
const ARITHMETIC = 'n'.repeat(11) + 'w'.repeat(11) + 'n'.repeat(5) + 'w'.repeat(5);
define(0x90, '23x', ARITHMETIC);
define(0xb0, '12x', ARITHMETIC);
define(0xd0, '22s', 'n'.repeat(8));
define(0xd8, '22b', 'n'.repeat(11));
for (const divide of [0x93, 0x9e, 0xb3, 0xbe, 0xd3, 0xdb]) THROWS.fill(1, divide, divide + 2); // with its remainder
define(0xfa, '45cc', '-', { ref: Ref.method, throws }); // invoke-polymorphic
define(0xfb, '4rcc', '-', { ref: Ref.method, throws });
define(0xfc, '35c', '-', { ref: Ref.callSite, throws }); // invoke-custom
define(0xfd, '3rc', '-', { ref: Ref.callSite, throws });
define(0xfe, '21c', 'o', { ref: Ref.methodHandle, throws });
define(0xff, '21c', 'o', { ref: Ref.proto, throws });

const NIBBLE_FORMATS = ['12x', '11n', '22c', '22s'];

export function firstRegister(units: Uint16Array, at: number): number {
  const format = FORMAT[units[at]! & 0xff]!;
  if (format === '32x') return units[at + 1]!;
  return NIBBLE_FORMATS.includes(format) ? (units[at]! >> 8) & 0xf : units[at]! >> 8;
}

export function moveSource(units: Uint16Array, at: number): number {
  const width = WIDTH[units[at]! & 0xff]!;
  return width === 1 ? units[at]! >> 12 : units[at + width - 1]!;
}

/** For the ten ordinary invokes, how they dispatch. */
export function dispatchOf(op: number): (typeof DISPATCHES)[number] | undefined {
  // V8 takes a negative index for the name of a property, which is slow.
  if (op < Op.invokeVirtual || op > Op.invokeInterfaceRange) return undefined;
  return DISPATCHES[op - (op >= Op.invokeVirtualRange ? Op.invokeVirtualRange : Op.invokeVirtual)];
}

/** The register of an invoke's argument word. */
export function argumentRegister(units: Uint16Array, at: number, word: number): number {
  if (FORMAT[units[at]! & 0xff]![1] === 'r') return units[at + 2]! + word;
  return (word === 4 ? units[at]! >> 8 : units[at + 2]! >> (4 * word)) & 0xf;
}

export function int32At(units: Uint16Array, at: number): number {
  return units[at]! | (units[at + 1]! << 16);
}

/** The number in a constant or in an arithmetic instruction that has one. */
export function literalAt(units: Uint16Array, at: number): bigint | undefined {
  const op = units[at]! & 0xff;
  const short = BigInt((units[at + 1]! << 16) >> 16);
  switch (FORMAT[op]) {
    case '11n':
      return BigInt((units[at]! << 16) >> 28);
    case '21s':
    case '22s':
      return short;
    case '22b':
      return short >> 8n;
    case '21h':
      return short << (op === Op.constWideHigh16 ? 48n : 16n);
    case '31i':
      return BigInt(int32At(units, at + 1));
    case '51l':
      return (BigInt(int32At(units, at + 3)) << 32n) | BigInt(int32At(units, at + 1) >>> 0);
    default:
      return undefined;
  }
}

/** The distance to a branch's target or payload. */
export function branchOffset(units: Uint16Array, at: number): number {
  const width = WIDTH[units[at]! & 0xff]!;
  if (width === 1) return (units[at]! << 16) >> 24;
  return width === 2 ? (units[at + 1]! << 16) >> 16 : int32At(units, at + 1);
}

export enum Payload {
  packedSwitch = 0x100,
  sparseSwitch = 0x200,
  arrayData = 0x300,
}

export function isPayload(unit: number): boolean {
  return (unit & 0xff) === Op.nop && unit !== 0;
}

/** The width of an instruction or payload; 0 if it is neither. */
export function widthAt(units: Uint16Array, at: number): number {
  const unit = units[at]!;
  if (!isPayload(unit)) return WIDTH[unit & 0xff]!;
  const size = units[at + 1] ?? 0;
  if (unit === Payload.packedSwitch) return 4 + size * 2;
  if (unit === Payload.sparseSwitch) return 2 + size * 4;
  return unit === Payload.arrayData ? 4 + Math.ceil((size * (int32At(units, at + 2) >>> 0)) / 2) : 0;
}
