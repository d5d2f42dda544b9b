// A class file and its methods, as matching sees them.

import { ByteReader } from '../../bytes/reader.js';
import { corrupt } from '../../errors/diagnostic.js';
import { Listing } from '../../model/listing.js';
import {
  type Annotation,
  type AnnotationValue,
  type ClassInfo,
  type ClassMetadata,
  type CodeSummary,
  type FieldInfo,
  has,
  incomingTypes,
  type Metadata,
  type MethodInfo,
  NO_CODE,
  R8_MARKER_PREFIX,
  STAMP_PREFIX,
} from '../../model/program.js';
import type { Range, Statement } from '../../model/statements.js';
import { type Assumptions, type Known, Trace } from '../../model/trace.js';
import { Access, wordsOfAll } from '../../model/types.js';
import { annotationsIn, parameterAnnotationsIn, readElement } from './annotations.js';
import { type Attribute, findAttribute, readAttributes, readerOf } from './attributes.js';
import { metadataOf, textOf } from './class-metadata.js';
import { Code } from './code.js';
import { lineAt, parameterNames } from './debug-tables.js';
import { type FrameType, frameTypeOf, readFrames, VerificationTag } from './frames.js';
import { BootstrapMethods } from './lambdas.js';
import { listCode } from './listing.js';
import { Pool } from './pool.js';
import { classWithSlice } from './slice.js';
import { followStack } from './stack-flow.js';
import { rangesOfStatements } from './statements.js';
import { operationsOf, summarize } from './summary.js';
import { constantIn, traceCode } from './trace.js';

export const MAGIC = 0xcafebabe;
export const POOL_COUNT_OFFSET = 8;
const OLDEST_VERSION = 45;
const SCRATCH_OFFSETS: number[] = new Array(0x10000);
const STAMP_BYTES = Buffer.from(STAMP_PREFIX);
const R8_MARKER_BYTES = Buffer.from(R8_MARKER_PREFIX);

export function isClassFile(head: Buffer): boolean {
  return head.length >= 4 && head.readUInt32BE() === MAGIC;
}

/** A field or a method. */
interface Member {
  readonly start: number;
  readonly end: number;
  readonly access: number;
  readonly nameIndex: number;
  readonly descriptorIndex: number;
  readonly attributes: readonly Attribute[];
}

interface Members {
  readonly fields: readonly Member[];
  /** The offset of the count of methods. */
  readonly methodsStart: number;
  readonly methods: readonly JvmMethod[];
  readonly attributes: readonly Attribute[];
}

export class ClassFile implements ClassInfo {
  readonly file: string;
  readonly version: number;
  readonly bytes: Buffer;
  readonly access: number;
  readonly thisIndex: number;
  readonly name: string;
  readonly superName: string | undefined;
  readonly interfaces: readonly string[];
  private readonly fieldsStart: number;
  private knownPool: Pool | undefined = undefined;
  private knownMembers: Members | undefined = undefined;
  private knownBootstraps: BootstrapMethods | undefined = undefined;

  constructor(bytes: Buffer, file: string) {
    if (!isClassFile(bytes)) throw corrupt(file, 'it does not start like a class file');
    const reader = new ByteReader(bytes, file, POOL_COUNT_OFFSET - 2);
    this.file = file;
    this.version = reader.u16be();
    if (this.version < OLDEST_VERSION) throw corrupt(file, `there is no class file version ${this.version}`);
    this.bytes = bytes;
    // The pool is not kept: most classes are never looked into, and reading it again is quicker than holding them all.
    const pool = new Pool(reader, SCRATCH_OFFSETS);
    this.access = reader.u16be();
    this.thisIndex = reader.u16be();
    this.name = pool.className(this.thisIndex);
    const superIndex = reader.u16be();
    this.superName = superIndex === 0 ? undefined : pool.className(superIndex);
    const interfaces: string[] = new Array(reader.u16be());
    for (let index = 0; index < interfaces.length; index++) interfaces[index] = pool.className(reader.u16be());
    this.interfaces = interfaces;
    this.fieldsStart = reader.at;
  }

  get pool(): Pool {
    this.knownPool ??= new Pool(new ByteReader(this.bytes, this.file, POOL_COUNT_OFFSET));
    return this.knownPool;
  }

  forget(): void {
    this.knownPool = this.knownMembers = this.knownBootstraps = undefined;
  }

  get members(): Members {
    if (!this.knownMembers) {
      const { pool } = this;
      const reader = new ByteReader(pool.bytes, this.file, this.fieldsStart);
      const fields = readMembers(reader, pool);
      const methodsStart = reader.at;
      const methods = readMembers(reader, pool).map((member) => new JvmMethod(this, member));
      this.knownMembers = { fields, methodsStart, methods, attributes: readAttributes(reader, pool) };
      if (reader.remaining > 0) throw corrupt(this.file, `${reader.remaining} bytes follow the end of the class`);
    }
    return this.knownMembers;
  }

  get bootstraps(): BootstrapMethods {
    this.knownBootstraps ??= new BootstrapMethods(this.pool, this.members.attributes);
    return this.knownBootstraps;
  }

  methods(): readonly JvmMethod[] {
    return this.members.methods;
  }

  fields(): FieldInfo[] {
    const { pool } = this;
    return this.members.fields.map(({ nameIndex, descriptorIndex, access }) => ({
      name: pool.utf8(nameIndex),
      descriptor: pool.utf8(descriptorIndex),
      access,
    }));
  }

  constants(): Map<string, Known> {
    const { pool } = this;
    return new Map(
      this.members.fields.flatMap((field) => {
        const attribute = has(field, Access.static) && findAttribute(field.attributes, 'ConstantValue');
        const value = attribute && constantIn(pool, readerOf(pool, attribute).u16be());
        return value && (value.kind !== 'number' || value.bits !== 0n) ? [[pool.utf8(field.nameIndex), value]] : [];
      }),
    );
  }

  sourceFile(): string | undefined {
    return textOf(this.pool, findAttribute(this.members.attributes, 'SourceFile'));
  }

  annotations(): Annotation[] {
    return annotationsIn(this.pool, this.members.attributes);
  }

  metadata(): ClassMetadata {
    return metadataOf(this);
  }

  elementDefault(name: string): AnnotationValue | undefined {
    const attribute = this.methods()
      .find((method) => method.name === name)
      ?.attribute('AnnotationDefault');
    return attribute && readElement(this.pool, readerOf(this.pool, attribute), 0);
  }

  isSealed(): boolean {
    return findAttribute(this.members.attributes, 'PermittedSubclasses') !== undefined;
  }

  makesLambdas(): boolean {
    return this.bootstraps.count > 0;
  }

  stamps(): string[] {
    return this.constantsStartingWith(STAMP_BYTES);
  }

  r8Markers(): string[] {
    return this.constantsStartingWith(R8_MARKER_BYTES);
  }

  private constantsStartingWith(prefix: Buffer): string[] {
    const { pool } = this;
    const found: string[] = [];
    for (let at = pool.bytes.indexOf(prefix); at > 0 && at < pool.end; at = pool.bytes.indexOf(prefix, at + 1))
      found.push(pool.bytes.toString('latin1', at, at + pool.u16(at - 2)));
    return found;
  }
}

function readMembers(reader: ByteReader, pool: Pool): Member[] {
  const members: Member[] = [];
  for (let count = reader.u16be(); count > 0; count--) {
    const start = reader.at;
    const access = reader.u16be();
    const nameIndex = reader.u16be();
    const descriptorIndex = reader.u16be();
    const attributes = readAttributes(reader, pool);
    members.push({ start, end: reader.at, access, nameIndex, descriptorIndex, attributes });
  }
  return members;
}

/** The locals of a method's implicit first frame. */
export function initialLocals(
  owner: FrameType,
  method: { name: string; descriptor: string; access: number },
  incoming = incomingTypes('', method),
): FrameType[] {
  const locals: FrameType[] = has(method, Access.static)
    ? []
    : [method.name === '<init>' ? VerificationTag.unbuiltThis : owner];
  while (locals.length < incoming.length) locals.push(frameTypeOf(incoming[locals.length]!));
  return locals;
}

export class JvmMethod implements MethodInfo {
  readonly owner: ClassFile;
  readonly member: Member;
  readonly name: string;
  readonly descriptor: string;
  readonly access: number;
  readonly codeAttribute: Attribute | undefined;

  constructor(owner: ClassFile, member: Member) {
    this.owner = owner;
    this.member = member;
    this.name = owner.pool.utf8(member.nameIndex);
    this.descriptor = owner.pool.methodDescriptor(member.descriptorIndex);
    // Before Java 7 a static initialiser did not have to say that it is static.
    this.access = this.name === '<clinit>' ? member.access | Access.static : member.access;
    this.codeAttribute = this.attribute('Code');
  }

  get hasCode(): boolean {
    return this.codeAttribute !== undefined;
  }

  get codeSize(): number {
    // The size follows the limits of the stack and the locals.
    return this.codeAttribute ? this.owner.pool.u16(this.codeAttribute.start + 6) : 0;
  }

  trace(assumptions: Assumptions = {}): Trace {
    return this.hasCode ? traceCode(this.readCode(), incomingTypes(this.owner.name, this), assumptions) : new Trace({});
  }

  operations(): string[] {
    return this.hasCode ? operationsOf(this.readCode(), this.code()) : [];
  }

  listing(): Listing {
    return this.hasCode
      ? listCode(this.readCode(), wordsOfAll(incomingTypes('', this)), () => this.owner.bootstraps)
      : new Listing();
  }

  statements(): Statement[] {
    const code = this.readCode();
    return rangesOfStatements(code).map((range) => ({
      ...range,
      listing: listCode(code, 0, () => this.owner.bootstraps, range),
    }));
  }

  sliced(kept: readonly Range[]): JvmMethod {
    const copy = new ClassFile(classWithSlice(this.readCode(), this.codeAttribute!, kept), this.owner.file);
    return copy.methods().find(({ name, descriptor }) => name === this.name && descriptor === this.descriptor)!;
  }

  metadata(): Metadata {
    const { pool } = this.owner;
    const thrown = this.attribute('Exceptions');
    const reader = thrown && readerOf(pool, thrown);
    const names = this.attribute('MethodParameters') && this.parameterNames();
    return {
      annotations: this.annotations().filter(({ isVisible }) => isVisible),
      parameterAnnotations: parameterAnnotationsIn(pool, this.member.attributes),
      exceptions: reader ? Array.from({ length: reader.u16be() }, () => pool.className(reader.u16be())) : [],
      signature: textOf(pool, this.attribute('Signature')),
      reflectedNames: names?.every((name) => name !== undefined) ? names : undefined,
    };
  }

  attribute(name: string): Attribute | undefined {
    return findAttribute(this.member.attributes, name);
  }

  readCode(): Code {
    return new Code(this.owner.pool, this.codeAttribute!);
  }

  code(): CodeSummary {
    return this.hasCode ? summarize(this.readCode(), this.owner.name, () => this.owner.bootstraps) : NO_CODE;
  }

  annotations(): Annotation[] {
    return annotationsIn(this.owner.pool, this.member.attributes);
  }

  parameterNames(): (string | undefined)[] {
    const { pool } = this.owner;
    const declared = this.attribute('MethodParameters');
    if (!declared) return this.hasCode ? parameterNames(this.readCode(), this) : [];
    const reader = readerOf(pool, declared);
    return Array.from({ length: reader.u8() }, () => {
      const name = reader.u32be() >>> 16;
      return name === 0 ? undefined : pool.utf8(name);
    });
  }

  lineAt(address: number): number {
    return lineAt(this.readCode(), address);
  }

  hasThisAt(address: number): boolean {
    if (this.name !== '<init>') return !has(this, Access.static);
    const code = this.readCode();
    return !followStack(code, readFrames(code, initialLocals(this.owner.name, this)), true).before.has(address);
  }
}
