// Both formats name types by JVM descriptor (`I`, `[J`, `Ljava/lang/String;`) and classes by internal name (`a/B$C`).
import { cached } from './cached.js';

export const OBJECT = 'Ljava/lang/Object;';
export const STRING = 'Ljava/lang/String;';
export const THROWABLE = 'Ljava/lang/Throwable;';
export const OBJECT_ARRAY = `[${OBJECT}`;

export enum Access {
  public = 0x1,
  private = 0x2,
  protected = 0x4,
  static = 0x8,
  final = 0x10,
  synchronized = 0x20,
  bridge = 0x40,
  varargs = 0x80,
  native = 0x100,
  interface = 0x200,
  abstract = 0x400,
  strict = 0x800,
  synthetic = 0x1000,
  annotation = 0x2000,
  enum = 0x4000,
}

/** A method takes at most this many words of arguments, its receiver included. */
export const MAX_ARGUMENT_WORDS = 255;

export const PRIMITIVE_NAMES: Readonly<Record<string, string>> = {
  Z: 'boolean',
  B: 'byte',
  C: 'char',
  S: 'short',
  I: 'int',
  J: 'long',
  F: 'float',
  D: 'double',
  V: 'void',
};

export interface Signature {
  /** Equal descriptors share this one string, which makes looking it up again quick. */
  readonly descriptor: string;
  readonly parameters: readonly string[];
  readonly returns: string;
  /** Registers or stack slots that the parameters take. */
  readonly words: number;
  /** `(int[],Map$Entry)->String` */
  readonly display: string;
}

const TYPE = /\[*(?:[ZBCSIJFD]|L[^;]+;)|V$/y;
const MOST_CACHED = 200_000;
const signatures = new Map<string, Signature>();
/** Each type that a descriptor has, and its short name. */
const types = new Map<string, { type: string; short: string }>();

/** The parts of a method descriptor, or nothing if it is malformed. */
export function tryParseSignature(descriptor: string): Signature | undefined {
  return signatures.get(descriptor) ?? parseSignature(descriptor);
}

function parseSignature(descriptor: string): Signature | undefined {
  if (descriptor[0] !== '(') return undefined;
  if (signatures.size >= MOST_CACHED) for (const cache of [signatures, types]) cache.clear();
  const parameters: string[] = [];
  let display = '(';
  for (let at = 1; ; at = TYPE.lastIndex) {
    const isResult = descriptor[at] === ')';
    const start = isResult ? at + 1 : at;
    TYPE.lastIndex = start;
    if (!TYPE.test(descriptor)) return undefined;
    const { type, short } = cached(types, descriptor.slice(start, TYPE.lastIndex), (text) => ({
      type: text,
      short: shortTypeName(text),
    }));
    if (!isResult) {
      display += parameters.push(type) > 1 ? `,${short}` : short;
      continue;
    }
    if (TYPE.lastIndex < descriptor.length) return undefined;
    // A copy has no room to grow, which 50,000 of them would keep.
    const signature = {
      descriptor,
      parameters: parameters.slice(),
      returns: type,
      words: wordsOfAll(parameters),
      display: [display, short].join(')->'),
    };
    signatures.set(descriptor, signature);
    return signature;
  }
}

/** For descriptors that a reader has already checked, or that we made. */
export function signatureOf(descriptor: string): Signature {
  const signature = tryParseSignature(descriptor);
  if (!signature) throw new Error(`unchecked descriptor ${descriptor}`);
  return signature;
}

export function descriptorOf(parameters: readonly string[], returns: string): string {
  return `(${parameters.join('')})${returns}`;
}

export function isReference(type: string): boolean {
  return type.length > 1;
}

export function wordsOf(type: string): number {
  if (type.length > 1) return 1;
  return type === 'J' || type === 'D' ? 2 : type === 'V' ? 0 : 1;
}

export function wordsOfAll(types: readonly string[]): number {
  let words = 0;
  for (const type of types) words += wordsOf(type);
  return words;
}

/** An internal name, or the descriptor of an array. */
export function isClassName(name: string): boolean {
  return /^(?:[^;[]+|\[+(?:[ZBCSIJFD]|L[^;]+;))$/.test(name);
}

export function typeOfClass(name: string): string {
  return name.startsWith('[') ? name : `L${name};`;
}

export function classOfType(type: string): string {
  return type.startsWith('L') ? type.slice(1, -1) : type;
}

export function dotted(name: string): string {
  return name.replaceAll('/', '.');
}

export function slashed(name: string): string {
  return name.replaceAll('.', '/');
}

export function packageOf(name: string): string {
  return name.slice(0, Math.max(0, name.lastIndexOf('/')));
}

export function withoutPackage(name: string): string {
  return name.slice(name.lastIndexOf('/') + 1);
}

/** `java.util.Map$Entry[]` */
export function typeName(type: string): string {
  const dimensions = type.lastIndexOf('[') + 1;
  const element = type.slice(dimensions);
  return (
    (isReference(element) ? dotted(classOfType(element)) : (PRIMITIVE_NAMES[element] ?? element)) +
    '[]'.repeat(dimensions)
  );
}

/** `Map$Entry[]` */
function shortTypeName(type: string): string {
  if (type.length === 1) return PRIMITIVE_NAMES[type] ?? type;
  if (type[0] === '[')
    return `${shortTypeName(type.slice(type.lastIndexOf('[') + 1))}${'[]'.repeat(type.lastIndexOf('[') + 1)}`;
  return type.slice(Math.max(1, type.lastIndexOf('/') + 1), -1);
}

const PRIMITIVES_BY_NAME = new Map(Object.entries(PRIMITIVE_NAMES).map(([type, name]) => [name, type]));

/** The reverse of `typeName`. */
export function typeFromName(name: string): string {
  const element = name.split('[', 1)[0]!;
  const dimensions = '['.repeat((name.length - element.length) >> 1);
  return dimensions + (PRIMITIVES_BY_NAME.get(element) ?? `L${slashed(element)};`);
}

export function isInitializer(methodName: string): boolean {
  return methodName.startsWith('<');
}

/** For the descriptor of a field. */
export function isType(type: string): boolean {
  return /^\[*(?:[ZBCSIJFD]|L[^;]+;)$/.test(type);
}

/** The class in a type or in an array of it. Nothing for a primitive. */
export function elementClassOf(type: string): string | undefined {
  const element = type.slice(type.lastIndexOf('[') + 1);
  return isReference(element) ? classOfType(element) : undefined;
}

/** For a type or a method descriptor. */
export function renameTypes(descriptor: string, rename: (name: string) => string): string {
  return descriptor.replace(/L([^;]+);/g, (_, name: string) => `L${rename(name)};`);
}
