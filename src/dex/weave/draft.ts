// A DEX file on its way out: old classes, some with new code, and new classes.
import {
  attempt,
  type ClassEdit,
  type MethodEdit,
  type NewClass,
  type Refusals,
  refuseNewMethods,
} from '../../model/edit.js';
import { has } from '../../model/program.js';
import { Access, isInitializer, typeOfClass } from '../../model/types.js';
import { ACC_CONSTRUCTOR, ACC_DECLARED_SYNCHRONIZED, NO_INDEX } from '../format.js';
import type { ClassDef, Member } from '../read/class-data.js';
import type { DexClass, DexMethod } from '../read/classes.js';
import type { DexFile } from '../read/file.js';
import { AddedIds } from './added-ids.js';
import { type AnnotationsDraft, draftAnnotations } from './annotations.js';
import { CodeBuffer, type Recording } from './code-buffer.js';
import { weaveMethod } from './weave-method.js';

const FIRST_WITH_INTERFACE_METHODS = 37;

export interface MethodDraft {
  readonly index: number;
  readonly access: number;
  readonly isNew: boolean;
  readonly recording: Recording;
  readonly annotations: AnnotationsDraft | undefined;
}

export interface ClassDraft {
  readonly def: ClassDef;
  readonly methods: readonly MethodDraft[];
  /** Only of a new class. */
  readonly fields?: readonly Member[];
  readonly interfaces?: readonly number[];
  readonly opens?: boolean;
}

export class DexDraft {
  readonly dex: DexFile;
  readonly ids: AddedIds;
  private readonly drafts = new Map<ClassDef, ClassDraft>();
  private readonly buffer = new CodeBuffer();
  /** Strings that no code uses, but that every file made from this one has to keep. */
  readonly stamps = new Set<number>();

  constructor(dex: DexFile, classes: readonly DexClass[], ids = new AddedIds(dex)) {
    this.dex = dex;
    this.ids = ids;
    for (const { def } of classes) this.drafts.set(def, { def, methods: [] });
  }

  get classes(): ClassDraft[] {
    return [...this.drafts.values()];
  }

  /** Takes all of an edit, or none of it and says why. */
  apply(edit: ClassEdit): Refusals {
    const refusals: Refusals = new Map();
    if (has(edit.target, Access.interface) && this.dex.version < FIRST_WITH_INTERFACE_METHODS)
      refuseNewMethods(edit, refusals);
    const methods = this.weaveAll(edit.target.name, edit.methods, refusals);
    const companions = edit.companions.map((companion) => this.draftNewClass(companion, refusals));
    if (refusals.size > 0) return refusals;
    const { def } = edit.target as DexClass;
    this.drafts.set(def, { def, methods, opens: edit.opens });
    for (const companion of companions) this.drafts.set(companion.def, companion);
    for (const stamp of edit.stamps) this.stamps.add(this.ids.string(stamp));
    return refusals;
  }

  addClass(added: NewClass): Refusals {
    const refusals: Refusals = new Map();
    const draft = this.draftNewClass(added, refusals);
    if (refusals.size === 0) this.drafts.set(draft.def, draft);
    return refusals;
  }

  private weaveAll(owner: string, edits: readonly MethodEdit[], refusals: Refusals): MethodDraft[] {
    const methods: MethodDraft[] = [];
    for (const edit of edits) {
      attempt(edit, refusals, () => {
        const { name, descriptor, replaces } = edit;
        const recording = weaveMethod(this.buffer, this.ids, owner, edit);
        const index = replaces ? (replaces as DexMethod).index : this.ids.method({ owner, name, descriptor });
        methods.push({
          index,
          access: dexAccess(edit),
          isNew: !replaces,
          recording,
          annotations: edit.metadata && draftAnnotations(edit.metadata, this.ids),
        });
      });
    }
    return methods;
  }

  private draftNewClass(
    { name, superName, interfaces, access, methods, fields, origin }: NewClass,
    refusals: Refusals,
  ): ClassDraft {
    const def: ClassDef = {
      type: this.ids.type(typeOfClass(name)),
      access,
      superType: this.ids.type(typeOfClass(superName)),
      interfaces: 0,
      sourceFile: (origin as DexClass | undefined)?.def.sourceFile ?? NO_INDEX,
      annotations: 0,
      classData: 0,
      staticValues: 0,
      hiddenApi: 0,
    };
    return {
      def,
      interfaces: interfaces?.map((each) => this.ids.type(typeOfClass(each))),
      methods: this.weaveAll(name, methods, refusals),
      fields: fields?.map((each) => ({
        index: this.ids.field({ ...each, owner: name }),
        access: each.access,
        code: 0,
        hiddenApi: 0,
      })),
    };
  }
}

function dexAccess(edit: MethodEdit): number {
  const synchronized = has(edit, Access.synchronized) ? ACC_DECLARED_SYNCHRONIZED : 0;
  return (edit.access & ~Access.synchronized) | synchronized | (isInitializer(edit.name) ? ACC_CONSTRUCTOR : 0);
}

/** Some classes of a draft, bound for one output file. */
export interface DexShare {
  readonly draft: DexDraft;
  readonly classes: readonly ClassDraft[];
  /** By `Ref`, non-zero for the indexes that these classes use. Without it, all are kept. */
  readonly used?: readonly Uint32Array[];
}
