// What matching may know about a program: names, flags and references, never bytes. Both readers provide it lazily.

import { bitsOf } from './edit.js';
import { Listing } from './listing.js';
import type { Range, Statement } from './statements.js';
import { type Assumptions, type Known, Trace } from './trace.js';
import { Access, signatureOf, typeOfClass } from './types.js';

export interface MethodRef {
  readonly owner: string;
  readonly name: string;
  readonly descriptor: string;
  /** The owner is an interface, which class files have to say. */
  readonly onInterface?: boolean;
}

/** A field's descriptor is its type. */
export type FieldRef = Omit<MethodRef, 'onInterface'>;

export interface FieldInfo {
  readonly name: string;
  readonly descriptor: string;
  readonly access: number;
}

export interface FieldAccess {
  readonly at: number;
  readonly field: FieldRef;
  readonly isStatic: boolean;
  readonly writes: boolean;
}

/** `direct` is a constructor or a private method. */
export type Dispatch = 'static' | 'virtual' | 'interface' | 'direct' | 'super';

export interface Invocation {
  readonly dispatch: Dispatch;
  readonly target: MethodRef;
}

/** A call in a method's code, or a lambda or method reference that will make the call later. */
export interface CallSite extends Invocation {
  /** The instruction's address. */
  readonly at: number;
  readonly lambda?: Lambda;
  /** Set where the site is a field's read or write. `target` is then the field, with the types of a getter or a setter. */
  readonly access?: FieldAccess;
}

/** What an `invokedynamic` makes. Dexers turn these into classes, so only class files have them. */
export interface Lambda {
  readonly interfaces: readonly string[];
  readonly name: string;
  /** As the interface declares it. */
  readonly descriptor: string;
  /** With the interface's type parameters filled in. */
  readonly instantiated: string;
  readonly captured: readonly string[];
  readonly serializable: boolean;
}

export interface CodeSummary {
  readonly calls: readonly CallSite[];
  readonly strings: readonly string[];
  readonly fields: readonly FieldAccess[];
  /** What it makes, casts to, tests for or catches. */
  readonly types: readonly string[];
  /** It calculates, branches or throws, beside moving values. */
  readonly computes: boolean;
  /** Empty, a getter or a setter. */
  readonly trivial: boolean;
}

export type AnnotationValue =
  | { readonly kind: 'primitive'; readonly type: string; readonly value: number | bigint }
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'class'; readonly type: string }
  | { readonly kind: 'enum'; readonly constant: FieldRef }
  | { readonly kind: 'array'; readonly items: readonly AnnotationValue[] }
  | { readonly kind: 'annotation'; readonly annotation: Annotation }
  | { readonly kind: 'other' };

export interface Annotation {
  readonly name: string;
  readonly elements: ReadonlyMap<string, AnnotationValue>;
  /** Reflection sees it. */
  readonly isVisible: boolean;
}

/** What reflection and debuggers see of a method, beside its name and its types. */
export interface Metadata {
  readonly annotations: readonly Annotation[];
  /** Empty if no parameter has any. */
  readonly parameterAnnotations: readonly (readonly Annotation[])[];
  readonly exceptions: readonly string[];
  /** With type arguments. */
  readonly signature: string | undefined;
  /** Those of `javac -parameters`. */
  readonly reflectedNames: readonly string[] | undefined;
}

/** What reflection sees of a class and its fields, beside their names, types and flags, and the class's annotations. */
export interface ClassMetadata {
  /** With type arguments. */
  readonly signature: string | undefined;
  /** The modifiers of a nested class, which its own flags do not show. */
  readonly nestedAccess: number | undefined;
  /** By name. */
  readonly fields: ReadonlyMap<string, Pick<Metadata, 'annotations' | 'signature'>>;
  /** Annotations of types, permitted subclasses and attributes that are not known, as texts that differ if they may. */
  readonly others: readonly string[];
}

export interface MethodInfo {
  readonly name: string;
  readonly descriptor: string;
  readonly access: number;
  readonly hasCode: boolean;
  /** In bytes. */
  readonly codeSize: number;
  code(): CodeSummary;
  trace(assumptions?: Assumptions): Trace;
  /** Its instructions as text, without registers and jumps. Equal code in one format gives an equal list. */
  operations(): readonly string[];
  listing(): Listing;
  /** Only for a static initialiser. */
  statements(): readonly Statement[];
  /** A copy whose code has only these of its statements. */
  sliced(kept: readonly Range[]): MethodInfo;
  metadata(): Metadata;
  annotations(): readonly Annotation[];
  parameterNames(): readonly (string | undefined)[];
  /** The line that a stack trace shows for this address, or -1. */
  lineAt(address: number): number;
  /** False in a static method, and in a constructor before `super(...)` has returned. */
  hasThisAt(address: number): boolean;
}

export interface ClassInfo {
  readonly name: string;
  readonly superName: string | undefined;
  readonly interfaces: readonly string[];
  readonly access: number;
  /** The file or entry that it was read from. */
  readonly file: string;
  methods(): readonly MethodInfo[];
  fields(): readonly FieldInfo[];
  /** By name, what static fields hold before any code runs. */
  constants(): ReadonlyMap<string, Known>;
  sourceFile(): string | undefined;
  annotations(): readonly Annotation[];
  metadata(): ClassMetadata;
  /** For an annotation class: the default of one element. */
  elementDefault(name: string): AnnotationValue | undefined;
  /** Only the classes that it names may extend it. DEX does not enforce that. */
  isSealed(): boolean;
  /** False where no method can have a lambda among its calls. */
  makesLambdas(): boolean;
  /** The stamps that earlier runs left here. */
  stamps(): readonly string[];
  /** What R8 says of its run in the file of this class, such as `~~R8{"min-api":26,"pg-map-id":"adbca14"}`. */
  r8Markers(): readonly string[];
  /** Frees what has been decoded. Asked again, it gives new objects. */
  forget(): void;
}

/** What the plan has to know about where the output will run. */
export interface Platform {
  readonly format: 'dex' | 'class';
  /** It runs as it is, so all that it calls has to be there. */
  readonly isApp: boolean;
  readonly minSdk: number | undefined;
  /** The API level that D8 was given, once the code has been read. */
  readonly dexedFor?: number;
  /** The name in its module-info.class, once the code has been read. */
  readonly module?: string;
}

/** Every stamp starts with this. A stamp is an unused constant that says which rule was applied. */
export const STAMP_PREFIX = '~~methodhook:';

export const R8_MARKER_PREFIX = '~~R8{';

export const NO_CODE: CodeSummary = { calls: [], strings: [], fields: [], types: [], computes: false, trivial: false };

/** Zero and null give nothing, as for a field without a constant. */
export function knownOf(value: AnnotationValue): Known {
  if (value.kind === 'text') return value;
  if (value.kind === 'class') return { kind: 'text', text: value.type };
  if (value.kind !== 'primitive') return undefined;
  const [low, high] = bitsOf(value.type, value.value);
  const bits = (BigInt(high) << 32n) | BigInt(low >>> 0);
  return bits === 0n ? undefined : { kind: 'number', bits };
}

export function has(member: { readonly access: number }, flags: number): boolean {
  return (member.access & flags) !== 0;
}

/** Tells the methods of one class apart. */
export function keyOfMethod({ name, descriptor }: { readonly name: string; readonly descriptor: string }): string {
  return name + descriptor;
}

/** Tells all members apart. */
export function keyOfMember({ owner, name, descriptor }: FieldRef): string {
  return `${owner}.${name} ${descriptor}`;
}

/** Tells sites apart by what they do. A read of the field `size` and a call of `size()` have the same target, and differ here. */
export function keyOfSite({ dispatch, target, access }: Omit<CallSite, 'at'>): string {
  return `${access ? 'field' : 'method'} ${dispatch} ${keyOfMember(target)}`;
}

/** The superclass, if there is one, and then the interfaces. */
export function parentsOf({ superName, interfaces }: Pick<ClassInfo, 'superName' | 'interfaces'>): readonly string[] {
  return superName === undefined ? interfaces : [superName, ...interfaces];
}

/** A method without code of its own, which stands for a lambda or an override that is still to be made. */
export function standIn(name: string, descriptor: string, access: number, like?: MethodInfo): MethodInfo {
  return {
    name,
    descriptor,
    access,
    hasCode: true,
    codeSize: 0,
    code: () => NO_CODE,
    trace: () => new Trace({}),
    operations: () => [],
    listing: () => new Listing(),
    statements: () => [],
    sliced: () => standIn(name, descriptor, access, like),
    metadata: () =>
      like?.metadata() ?? {
        annotations: [],
        parameterAnnotations: [],
        exceptions: [],
        signature: undefined,
        reflectedNames: undefined,
      },
    annotations: () => like?.annotations() ?? [],
    parameterNames: () => like?.parameterNames() ?? [],
    lineAt: () => -1,
    hasThisAt: () => true,
  };
}

/** The types that a method receives: its receiver, if it has one, and then its parameters. */
export function incomingTypes(owner: string, method: { access: number; descriptor: string }): readonly string[] {
  const { parameters } = signatureOf(method.descriptor);
  if (has(method, Access.static)) return parameters;
  // Several times faster than concat or a spread.
  const types: string[] = new Array(parameters.length + 1);
  types[0] = typeOfClass(owner);
  for (let index = 0; index < parameters.length; index++) types[index + 1] = parameters[index]!;
  return types;
}

/** The classes that its declarations and its code name. */
export function classesUsedBy(owner: ClassInfo): Set<string> {
  const used = new Set(parentsOf(owner));
  const addTypes = (descriptor: string): void => {
    for (const [, name] of descriptor.matchAll(/L([^;]+);/g)) used.add(name!);
  };
  for (const { descriptor } of owner.fields()) addTypes(descriptor);
  for (const method of owner.methods()) {
    const { calls, fields, types } = method.code();
    for (const type of [method.descriptor, ...types]) addTypes(type);
    for (const ref of [...calls.map(({ target }) => target), ...fields.map(({ field }) => field)])
      addTypes(typeOfClass(ref.owner) + ref.descriptor);
  }
  return used;
}

/** What a dexer adds differs from build to build, so only written methods count. */
export function isSameWritten(one: ClassInfo, other: ClassInfo): boolean {
  const codeOf = (owner: ClassInfo): string[] =>
    owner
      .methods()
      .filter((method) => !has(method, Access.synthetic))
      .map((method) => [keyOfMethod(method), ...[...new Set(method.operations())].sort()].join('\n'))
      .sort();
  return has(one, Access.synthetic) || codeOf(one).join() === codeOf(other).join();
}

/** What an instruction does, as far as it matters for telling a getter or setter from real work. */
export type Effect = 'none' | 'field' | 'work';

export function isTrivial(effects: readonly Effect[]): boolean {
  return !effects.includes('work') && effects.indexOf('field') === effects.lastIndexOf('field');
}

export function stampsOf(classes: readonly ClassInfo[]): string[] {
  // All classes of a DEX file share one list.
  return [...new Set([...new Set(classes.map((each) => each.stamps()))].flat())];
}
