// One of two builds that are compared: its classes and members, under keys that do not depend on R8's names or on a
// compiler's numbering.
import { cached } from '../model/cached.js';
import type { Listing, Reference } from '../model/listing.js';
import {
  type ClassInfo,
  type FieldInfo,
  type FieldRef,
  has,
  keyOfMethod,
  type MethodInfo,
  type MethodRef,
} from '../model/program.js';
import { Access, dotted, isInitializer, renameTypes, signatureOf, typeOfClass } from '../model/types.js';
import {
  displayName,
  isAccessor,
  isCompilersTable,
  isGeneratedMethod,
  isLambdaBody,
  type Program,
} from '../source/index.js';

export interface Class {
  readonly kind: 'class';
  readonly info: ClassInfo;
  readonly original: string;
  /** A compiler numbered it, so its name says nothing about which class of the other build it is. */
  readonly isNumbered: boolean;
  partner: Class | undefined;
}

interface MemberOf<Kind, Info> {
  readonly kind: Kind;
  readonly info: Info;
  readonly owner: Class;
  readonly original: string;
  readonly key: string;
  readonly isNumbered: boolean;
  /** Some code of the build names it. */
  isUsed: boolean;
  partner: this | undefined;
}

export interface Method extends MemberOf<'method', MethodInfo> {
  /** An outline or a backport, which D8 and R8 put into any of their classes. */
  readonly isLoose: boolean;
  readonly overrides: boolean;
}
export interface Field extends MemberOf<'field', FieldInfo> {
  /** Its first value has changed. So it counts as a new field, and all code that uses it as changed. */
  isRenewed: boolean;
}
export type Member = Method | Field;
export type Entity = Class | Member;

/** Two references mean the same if their texts are equal and their numbered parts are partners. */
export interface Meaning {
  readonly text: string;
  readonly parts: readonly Entity[];
  readonly member?: Member;
}

const NUMBERED_CLASS = /\$\d/;
const NO_PARTS: readonly Entity[] = [];

function joined(one: readonly Entity[], other: readonly Entity[]): readonly Entity[] {
  return one.length === 0 ? other : other.length === 0 ? one : [...one, ...other];
}

export class Build {
  readonly program: Program;
  readonly classes = new Map<string, Class>();
  private readonly isDex: boolean;
  private readonly members = new Map<Class, Map<string, Member>>();
  private readonly platformMethods = new Map<string, ReadonlySet<string>>();
  private readonly meanings = new Map<string, Meaning>();
  private readonly types = new Map<string, Meaning>();

  constructor(program: Program, classes: readonly ClassInfo[], isDex: boolean) {
    this.isDex = isDex;
    this.program = program;
    for (const info of classes) {
      const original = program.names.originalClass(info.name);
      const isNumbered =
        NUMBERED_CLASS.test(original) || isCompilersTable(original) || program.source.classes.isSynthetic(info);
      cached(this.classes, info.name, (): Class => ({ kind: 'class', info, original, isNumbered, partner: undefined }));
    }
  }

  membersOf(owner: Class): Member[] {
    return [...this.byResidualName(owner).values()];
  }

  /** Those that two partners have in common have one key. */
  keyedMembersOf(owner: Class): Map<string, Member> {
    const keyed = new Map<string, Member>();
    for (const member of this.byResidualName(owner).values()) {
      let { key } = member;
      for (let twin = 1; keyed.has(key); twin++) key = `${member.key} ${twin}`;
      if (!member.isNumbered) keyed.set(key, member);
    }
    return keyed;
  }

  /** The declaration in this build that a reference leads to. */
  resolve(ref: MethodRef | FieldRef): Member | undefined {
    const { hierarchy } = this.program;
    const key = keyOfMethod(ref);
    const start = this.classes.get(ref.owner);
    const own = start && this.byResidualName(start).get(key);
    if (own || !start || isInitializer(ref.name)) return own;
    for (const name of [...hierarchy.superclasses(start.info), ...hierarchy.ancestors(ref.owner)]) {
      const holder = this.classes.get(name);
      const found = holder && this.byResidualName(holder).get(key);
      if (found) return found;
      if (!holder && this.platformHas(name, key)) return undefined;
    }
    return undefined;
  }

  meaningOf(reference: Reference): Meaning {
    // A DEX file has one object for each reference, but each class file has its own.
    reference.note ??= this.isDex
      ? this.findMeaning(reference)
      : cached(this.meanings, reference.key, () => this.findMeaning(reference));
    return reference.note as Meaning;
  }

  private findMeaning(reference: Reference): Meaning {
    if (reference.kind === 'text') return { text: reference.key, parts: NO_PARTS };
    if (reference.kind === 'type') return this.meaningOfTypes(reference.type);
    const member = this.resolve(reference.member);
    const owner = this.meaningOfTypes(typeOfClass(member?.owner.info.name ?? reference.member.owner));
    const types = this.meaningOfTypes(member ? this.typesOf(member) : reference.member.descriptor);
    if (!member)
      return { text: `${owner.text}.${reference.member.name}${types.text}`, parts: joined(owner.parts, types.parts) };
    member.isUsed = true;
    if (member.kind === 'method' && member.isLoose)
      return { text: types.text, parts: [member, ...types.parts], member };
    const parts = joined(member.isNumbered ? [...owner.parts, member] : owner.parts, types.parts);
    return { text: `${owner.text}.${member.key}`, parts, member };
  }

  /** For a type or a method descriptor. */
  meaningOfTypes(descriptor: string): Meaning {
    return cached(this.types, descriptor, () => {
      const parts: Entity[] = [];
      const text = renameTypes(descriptor, (name) => {
        const known = this.classes.get(name);
        if (known?.isNumbered) parts.push(known);
        return known?.isNumbered ? '?' : this.program.names.originalClass(name);
      });
      return { text: text === descriptor ? descriptor : text, parts: parts.length > 0 ? parts : NO_PARTS };
    });
  }

  /** Its descriptor, without the last parameter by which javac tells an accessor from a private constructor. */
  typesOf({ info }: Pick<Member, 'info'>): string {
    const last =
      info.name === '<init>' && has(info, Access.synthetic)
        ? signatureOf(info.descriptor).parameters.at(-1)
        : undefined;
    return last && this.classes.get(last.slice(1, -1))?.isNumbered
      ? info.descriptor.replace(`${last})`, 'V)')
      : info.descriptor;
  }

  /** `a.B`, `a.B.field` or `a.B.f(int)->void`. */
  nameOf(entity: Entity): string {
    if (entity.kind === 'class') return dotted(entity.original);
    const descriptor = this.program.names.originalTypes(entity.info.descriptor);
    return `${dotted(entity.owner.original)}.${entity.kind === 'field' ? entity.original : displayName({ name: entity.original, descriptor })}`;
  }

  /** The method that a virtual call reaches on an object of this class. Nothing if it is outside the build, or missing. */
  implementationIn(owner: Class, method: Pick<MethodInfo, 'name' | 'descriptor'>): Method | undefined {
    const { hierarchy } = this.program;
    const key = keyOfMethod(method);
    const declaredIn = (name: string): Method | undefined => {
      const holder = this.classes.get(name);
      const found = holder && this.byResidualName(holder).get(key);
      return found?.kind === 'method' && !has(found.info, Access.static | Access.private) ? found : undefined;
    };
    for (const name of [owner.info.name, ...hierarchy.superclasses(owner.info)]) {
      if (declaredIn(name)) return declaredIn(name);
      if (!this.classes.has(name) && this.platformHas(name, key)) return undefined;
    }
    const ofInterfaces = [...hierarchy.ancestors(owner.info.name)].flatMap((name) => declaredIn(name) ?? []);
    const nearest = ofInterfaces.filter((each) => !ofInterfaces.some((other) => this.isBelow(other.owner, each.owner)));
    return nearest.find(({ info }) => info.hasCode) ?? nearest[0];
  }

  isBelow(one: Class, other: Class): boolean {
    return one !== other && this.program.hierarchy.ancestors(one.info.name).has(other.info.name);
  }

  /** What a method overrides: methods of this build, and `true` for one of the platform or the class path. */
  overridden(owner: Class, method: MethodInfo): (Method | true)[] {
    if (has(method, Access.static | Access.private) || isInitializer(method.name)) return [];
    const key = keyOfMethod(method);
    const found: (Method | true)[] = [];
    for (const name of this.program.hierarchy.ancestors(owner.info.name)) {
      const holder = this.classes.get(name);
      const inherited = holder && holder !== owner ? this.byResidualName(holder).get(key) : undefined;
      if (inherited?.kind === 'method' && !has(inherited.info, Access.static | Access.private)) found.push(inherited);
      else if (!holder && this.platformHas(name, key)) found.push(true);
    }
    return found;
  }

  private platformHas(name: string, key: string): boolean {
    return cached(
      this.platformMethods,
      name,
      () => new Set(this.program.hierarchy.methodsOf(name).map(keyOfMethod)),
    ).has(key);
  }

  private byResidualName(owner: Class): Map<string, Member> {
    let members = this.members.get(owner);
    if (members) return members;
    // It is entered first, since a corrupt class may be its own ancestor.
    members = new Map();
    this.members.set(owner, members);
    for (const field of owner.info.fields()) members.set(keyOfMethod(field), this.field(owner, field));
    for (const method of owner.info.methods())
      if (!isGeneratedMethod(method)) members.set(keyOfMethod(method), this.method(owner, method));
    return members;
  }

  private field(owner: Class, info: FieldInfo): Field {
    const { names } = this.program;
    const mapped = names.originalField({ ...info, owner: owner.info.name });
    const original = mapped?.name ?? info.name;
    const home = mapped && mapped.owner !== owner.original && !NUMBERED_CLASS.test(mapped.owner) ? mapped.owner : '';
    const key = `${info.access & Access.static} ${home} ${original} ${this.meaningOfTypes(info.descriptor).text}`;
    return {
      kind: 'field',
      info,
      owner,
      original,
      key,
      isNumbered: false,
      isUsed: false,
      isRenewed: false,
      partner: undefined,
    };
  }

  private method(owner: Class, info: MethodInfo): Method {
    const { names, source } = this.program;
    const overridden = this.overridden(owner, info);
    const frames = isInitializer(info.name) ? [] : names.originsOf(owner.info, info);
    const [first] = overridden;
    const original = overridden.includes(true)
      ? info.name
      : ((first as Method | undefined)?.original ?? frames[0]?.name ?? info.name);
    // R8 moves static methods between classes, and may leave two with the same types of one name.
    const origins = first
      ? []
      : frames.filter(
          (each) => each.owner !== owner.original || each.descriptor !== names.originalTypes(info.descriptor),
        );
    const unnumbered = origins.map((each) =>
      `${each.owner} ${each.descriptor}`.replace(/\$\d+|\$\$\w*Synthetic[\w$]+/g, ''),
    );
    const origin = origins.length === 0 ? '' : [...new Set(unnumbered)].sort().join();
    const isLoose = has(info, Access.static) && !isInitializer(info.name) && source.classes.isSynthetic(owner.info);
    const isNumbered = isLoose || (!first && (isLambdaBody(original) || isAccessor(original)));
    const name = isLoose ? '' : isNumbered ? original.replace(/\d+|(?<=\$r8\$lambda\$).*/g, '') : original;
    const key = `${info.access & Access.static} ${name}${this.meaningOfTypes(this.typesOf({ info })).text} ${isLoose ? '' : origin}`;
    return {
      kind: 'method',
      info,
      owner,
      original,
      key,
      isNumbered,
      isLoose,
      overrides: Boolean(first),
      isUsed: false,
      partner: undefined,
    };
  }
}

/** `isLike` decides on the numbered parts. With `upTo`, only so many references and the code before them count. */
export function isSameCode(
  [old, next]: readonly [Build, Build],
  [one, other]: readonly [Listing, Listing],
  isLike: (one: Entity, other: Entity) => boolean,
  upTo?: number,
): boolean {
  const length = upTo === undefined ? one.numbers.length : one.positions[upTo - 1];
  const count = upTo ?? one.references.length;
  if (
    length !== (upTo === undefined ? other.numbers.length : other.positions[upTo - 1]) ||
    count !== (upTo ?? other.references.length) ||
    one.isOpaque ||
    other.isOpaque
  )
    return false;
  for (let index = 0; index < length!; index++) if (one.numbers[index] !== other.numbers[index]) return false;
  for (let index = 0; index < count; index++)
    if (!isSameMeaning(old.meaningOf(one.references[index]!), next.meaningOf(other.references[index]!), isLike))
      return false;
  return true;
}

export function isSameMeaning(one: Meaning, other: Meaning, isLike = arePartners): boolean {
  return (
    one.text === other.text &&
    !(other.member?.kind === 'field' && other.member.isRenewed) &&
    one.parts.length === other.parts.length &&
    (one.parts.length === 0 || one.parts.every((part, index) => isLike(part, other.parts[index]!)))
  );
}

export function arePartners(one: Entity, other: Entity): boolean {
  return one.partner === other;
}
