// Writes class definitions and their members.

import { ByteWriter } from '../../bytes/writer.js';
import { openedAccess } from '../../model/edit.js';
import { has } from '../../model/program.js';
import { Access } from '../../model/types.js';
import { ACC_CONSTRUCTOR, NO_INDEX } from '../format.js';
import { Ref } from '../opcodes.js';
import { FIRST_METHOD_LIST, type Member, type Members, readMembers } from '../read/class-data.js';
import type { AnnotationsDraft } from '../weave/annotations.js';
import type { ClassDraft, MethodDraft } from '../weave/draft.js';
import { ValueCopier } from './copy-values.js';
import type { Remap } from './remap.js';
import { NO_ITEM, type Sections } from './sections.js';
import type { TypeLists } from './type-lists.js';
import { CodeWriter } from './write-code.js';

const DIRECT = Access.static | Access.private | ACC_CONSTRUCTOR;

/** Writes classes of one input, and all that they point at. */
export class ClassWriter {
  readonly values: ValueCopier;
  private readonly code: CodeWriter;
  private readonly remap: Remap;
  private readonly out: Sections;
  private readonly typeLists: TypeLists;

  constructor(remap: Remap, typeLists: TypeLists, out: Sections) {
    this.typeLists = typeLists;
    this.remap = remap;
    this.out = out;
    this.values = new ValueCopier(remap, out);
    this.code = new CodeWriter(remap, out);
  }

  /** Returns the hidden-API flags, if the class has any. */
  write({ def, methods, fields, interfaces, opens }: ClassDraft): Buffer | undefined {
    const { remap, out } = this;
    const optional = (ref: Ref, index: number): number => (index === NO_INDEX ? NO_INDEX : remap.at(ref, index));
    const members = readMembers(remap.dex, def);
    this.addMethods(members, methods);
    if (fields) {
      const sorted = fields.toSorted((a, b) => remap.at(Ref.field, a.index) - remap.at(Ref.field, b.index));
      members[0] = sorted.filter((each) => has(each, Access.static));
      members[1] = sorted.filter((each) => !has(each, Access.static));
    }
    out.classDefs.begin();
    out.classDefs
      .u32le(remap.at(Ref.type, def.type))
      .u32le(opens ? def.access | Access.public : def.access)
      .u32le(optional(Ref.type, def.superType))
      .pointer(out.typeLists, interfaces ? this.typeLists.add(interfaces) : this.typeLists.copy(def.interfaces))
      .u32le(optional(Ref.string, def.sourceFile))
      .pointer(out.annotationDirectories, this.values.annotationDirectory(def.annotations, annotationsOf(methods)))
      .pointer(out.classData, this.writeClassData(members, methods, opens))
      .pointer(out.encodedArrays, this.values.encodedArray(def.staticValues));
    if (def.hiddenApi === 0) return undefined;
    const flags = new ByteWriter();
    for (const member of members.flat()) flags.uleb(member.hiddenApi);
    return flags.view();
  }

  private addMethods([, , direct, virtual]: Members, methods: readonly MethodDraft[]): void {
    const added = methods.filter(({ isNew }) => isNew);
    if (added.length === 0 && !this.remap.reorders) return;
    for (const { index, access } of added)
      (has({ access }, DIRECT) ? direct : virtual).push({ index, access, code: 0, hiddenApi: 0 });
    const byNewIndex = (a: Member, b: Member): number =>
      this.remap.at(Ref.method, a.index) - this.remap.at(Ref.method, b.index);
    direct.sort(byNewIndex);
    virtual.sort(byNewIndex);
  }

  private writeClassData(members: Members, methods: readonly MethodDraft[], opens = false): number {
    if (members.every((list) => list.length === 0)) return NO_ITEM;
    const { remap } = this;
    const out = this.out.classData;
    const woven = methods.length > 0 ? new Map(methods.map((method) => [method.index, method])) : undefined;
    const offset = out.begin();
    for (const list of members) out.uleb(list.length);
    for (let list = 0; list < members.length; list++) {
      const isMethod = list >= FIRST_METHOD_LIST;
      let previous = 0;
      for (const member of members[list]!) {
        const index = remap.at(isMethod ? Ref.method : Ref.field, member.index);
        const draft = isMethod ? woven?.get(member.index) : undefined;
        const { access } = draft ?? member;
        const isConstructor = opens && isMethod && (access & (ACC_CONSTRUCTOR | Access.static)) === ACC_CONSTRUCTOR;
        out.uleb(index - previous).uleb(isConstructor ? openedAccess({ name: '<init>', access }) : access);
        previous = index;
        if (draft) out.uleb(this.code.assemble(draft.recording));
        else if (member.code !== 0) out.uleb(this.code.copy(member.code, member.index));
        else if (isMethod) out.uleb(0);
      }
    }
    return offset;
  }
}

function annotationsOf(methods: readonly MethodDraft[]): Map<number, AnnotationsDraft> | undefined {
  let added: Map<number, AnnotationsDraft> | undefined;
  for (const { index, annotations } of methods) if (annotations) added = (added ?? new Map()).set(index, annotations);
  return added;
}
