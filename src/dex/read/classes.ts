// The classes and methods of a DEX file, as matching sees them.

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
  knownOf,
  type Metadata,
  type MethodInfo,
  NO_CODE,
  R8_MARKER_PREFIX,
} from '../../model/program.js';
import type { Range, Statement } from '../../model/statements.js';
import { type Assumptions, type Known, Trace } from '../../model/trace.js';
import { Access, classOfType, signatureOf, wordsOf } from '../../model/types.js';
import { ACC_DECLARED_SYNCHRONIZED, NO_INDEX } from '../format.js';
import { Ref } from '../opcodes.js';
import {
  classAnnotations,
  fieldAnnotations,
  methodAnnotations,
  parameterAnnotations,
  staticValues,
} from './annotations.js';
import { type ClassDef, type Member, readClassDef, readMembers } from './class-data.js';
import { CodeItem } from './code.js';
import { analyzeConstructor } from './constructor-flow.js';
import { lineAt, parameterNames } from './debug-info.js';
import type { DexFile } from './file.js';
import { listCode } from './listing.js';
import { blankAllBut, statementsOf } from './statements.js';
import { operationsOf, summarize } from './summary.js';
import { traceCode } from './trace.js';

export function classesOf(dex: DexFile): DexClass[] {
  return Array.from({ length: dex.classCount }, (_, index) => new DexClass(dex, readClassDef(dex, index)));
}

export class DexClass implements ClassInfo {
  readonly dex: DexFile;
  readonly def: ClassDef;
  readonly name: string;
  readonly access: number;
  private knownMethods: DexMethod[] | undefined = undefined;

  constructor(dex: DexFile, def: ClassDef) {
    this.dex = dex;
    this.def = def;
    this.name = dex.className(def.type);
    this.access = def.access;
  }

  get file(): string {
    return this.dex.file;
  }

  get superName(): string | undefined {
    return this.def.superType === NO_INDEX ? undefined : this.dex.className(this.def.superType);
  }

  get interfaces(): string[] {
    return this.dex.typeList(this.def.interfaces).map((type) => this.dex.className(type));
  }

  methods(): readonly DexMethod[] {
    if (!this.knownMethods) {
      const [, , direct, virtual] = readMembers(this.dex, this.def);
      this.knownMethods = direct.concat(virtual).map((member) => new DexMethod(this, member));
    }
    return this.knownMethods;
  }

  fields(): FieldInfo[] {
    const [statics, others] = readMembers(this.dex, this.def);
    return statics.concat(others).map(({ index, access }) => {
      const { owner, name, descriptor } = this.dex.field(index);
      return { owner, name, descriptor, access };
    });
  }

  constants(): Map<string, Known> {
    const fields = this.def.staticValues === 0 ? [] : this.fields();
    return new Map(
      staticValues(this.dex, this.def.staticValues).flatMap((value, index) =>
        fields[index] ? [[fields[index].name, knownOf(value)]] : [],
      ),
    );
  }

  sourceFile(): string | undefined {
    return this.def.sourceFile === NO_INDEX ? undefined : this.dex.string(this.def.sourceFile);
  }

  annotations(): Annotation[] {
    return classAnnotations(this.dex, this.def.annotations);
  }

  metadata(): ClassMetadata {
    const { dex, def } = this;
    const [statics, others] = readMembers(dex, def);
    const nested = systemElement(this.annotations(), 'InnerClass', 'accessFlags');
    return {
      signature: signatureIn(this.annotations()),
      nestedAccess: nested?.kind === 'primitive' ? Number(nested.value) : undefined,
      fields: new Map(
        statics.concat(others).map(({ index }) => {
          const annotations = fieldAnnotations(dex, def.annotations, index);
          return [dex.field(index).name, { annotations, signature: signatureIn(annotations) }];
        }),
      ),
      others: [],
    };
  }

  elementDefault(name: string): AnnotationValue | undefined {
    const defaults = systemElement(this.annotations(), 'AnnotationDefault', 'value');
    return defaults?.kind === 'annotation' ? defaults.annotation.elements.get(name) : undefined;
  }

  isSealed(): boolean {
    return false;
  }

  makesLambdas(): boolean {
    return false;
  }

  stamps(): readonly string[] {
    return this.dex.stamps();
  }

  r8Markers(): readonly string[] {
    return this.dex.stringsStartingWith(R8_MARKER_PREFIX).map((index) => this.dex.string(index));
  }

  forget(): void {
    this.knownMethods = undefined;
  }
}

export class DexMethod implements MethodInfo {
  readonly owner: DexClass;
  readonly index: number;
  readonly name: string;
  readonly descriptor: string;
  readonly access: number;
  private readonly codeOffset: number;

  constructor(owner: DexClass, member: Member) {
    this.owner = owner;
    this.index = member.index;
    this.name = owner.dex.memberName(Ref.method, member.index);
    this.descriptor = owner.dex.methodDescriptor(member.index);
    this.access = (member.access & 0xffff) | (has(member, ACC_DECLARED_SYNCHRONIZED) ? Access.synchronized : 0);
    this.codeOffset = member.code;
  }

  get hasCode(): boolean {
    return this.codeOffset !== 0;
  }

  get codeSize(): number {
    return this.hasCode ? (this.owner.dex.words[(this.codeOffset >> 2) + 3] ?? 0) * 2 : 0;
  }

  trace(assumptions: Assumptions = {}): Trace {
    return this.hasCode ? traceCode(this.codeItem(), incomingTypes(this.owner.name, this), assumptions) : new Trace({});
  }

  operations(): string[] {
    return this.hasCode ? operationsOf(this.codeItem()) : [];
  }

  listing(): Listing {
    return this.hasCode ? listCode(this.codeItem()) : new Listing();
  }

  statements(): Statement[] {
    return statementsOf(this.codeItem());
  }

  sliced(kept: readonly Range[]): DexMethod {
    const { dex, def } = this.owner;
    const copy = new DexClass(
      dex.withCode((bytes) => blankAllBut(this.codeItem(), kept, bytes)),
      def,
    );
    return copy.methods().find(({ index }) => index === this.index)!;
  }

  metadata(): Metadata {
    const annotations = this.annotations();
    return {
      annotations: annotations.filter(({ isVisible }) => isVisible),
      parameterAnnotations: parameterAnnotations(this.owner.dex, this.owner.def.annotations, this.index).map((list) =>
        list.filter(({ isVisible }) => isVisible),
      ),
      exceptions: textsOf(systemElement(annotations, 'Throws', 'value')) ?? [],
      signature: signatureIn(annotations),
      reflectedNames: textsOf(systemElement(annotations, 'MethodParameters', 'names')),
    };
  }

  codeItem(): CodeItem {
    return new CodeItem(this.owner.dex, this.codeOffset);
  }

  code(): CodeSummary {
    return this.hasCode ? summarize(this.codeItem()) : NO_CODE;
  }

  annotations(): Annotation[] {
    return methodAnnotations(this.owner.dex, this.owner.def.annotations, this.index);
  }

  parameterNames(): (string | undefined)[] {
    const declared = systemElement(this.annotations(), 'MethodParameters', 'names');
    if (declared?.kind === 'array') return declared.items.map((name) => (name.kind === 'text' ? name.text : undefined));
    if (!this.hasCode) return [];
    const code = this.codeItem();
    const { parameters, words } = signatureOf(this.descriptor);
    let end = code.registers - words;
    const registers = parameters.map((type) => {
      end += wordsOf(type);
      return end - wordsOf(type);
    });
    return parameterNames(code, registers);
  }

  lineAt(address: number): number {
    return lineAt(this.codeItem(), address);
  }

  hasThisAt(address: number): boolean {
    if (this.name !== '<init>') return !has(this, Access.static);
    return !analyzeConstructor(this.codeItem(), signatureOf(this.descriptor).parameters).before.has(address);
  }
}

function systemElement(annotations: readonly Annotation[], name: string, element: string): AnnotationValue | undefined {
  return annotations.find((each) => each.name === `dalvik/annotation/${name}`)?.elements.get(element);
}

function signatureIn(annotations: readonly Annotation[]): string | undefined {
  return textsOf(systemElement(annotations, 'Signature', 'value'))?.join('');
}

function textsOf(value: AnnotationValue | undefined): string[] | undefined {
  if (value?.kind !== 'array') return undefined;
  const texts = value.items.flatMap((item) =>
    item.kind === 'text' ? item.text : item.kind === 'class' ? classOfType(item.type) : [],
  );
  return texts.length === value.items.length ? texts : undefined;
}
