// Where the code of each method that R8 was given has ended up. It is for whoever has that input too, so all names are
// those of the compilers, such as `refresh$1.invokeSuspend`, and not those of the source.
import type { Declared } from '../hierarchy/hierarchy.js';
import { cached } from '../model/cached.js';
import { type ClassInfo, type FieldRef, has, keyOfMember, type MethodInfo } from '../model/program.js';
import type { Trace } from '../model/trace.js';
import { Access, isInitializer } from '../model/types.js';
import { isGeneratedMethod } from './methodhook.js';
import { mergedCodeOf } from './r8-merged.js';
import type { Program } from './source.js';
import { isSameMethod, type SourceMethod } from './written.js';

/** A method of the artifact, or the part of one that runs for one of the classes that R8 has merged. */
export interface Remnant extends Declared {
  /** The class's id. `other` is the branch for ids that no code is known to give. */
  readonly id: number | 'other' | undefined;
  /** The methods that R8 made it from. As a rule that is one. */
  readonly roots: readonly SourceMethod[];
  /** By `keyOfMember`: the roots, and all that was inlined into them and has left a line. */
  readonly held: ReadonlySet<string>;
}

export class Remnants {
  private readonly program: Program;
  private readonly byClass = new Map<ClassInfo, Remnant[]>();
  private readonly traces = new Map<Remnant, Trace>();

  constructor(program: Program) {
    this.program = program;
  }

  in(owner: ClassInfo): readonly Remnant[] {
    return cached(this.byClass, owner, () =>
      owner.methods().flatMap((method) => (isGeneratedMethod(method) ? [] : this.ofMethod({ owner, method }))),
    );
  }

  holding(method: SourceMethod): Remnant[] {
    const key = keyOfMember(method);
    return this.holdersOf(method.owner, method.name).flatMap((owner) =>
      this.in(owner).filter(({ held }) => held.has(key)),
    );
  }

  /** The classes of the artifact that have code of this class, or of its methods with one name. */
  holdersOf(original: string, name?: string): ClassInfo[] {
    const { names, hierarchy, source } = this.program;
    const mapping = names.mapping!;
    const mentions = mapping.mentionsOf(original).filter((each) => name === undefined || each.name === name);
    const holders = [source.classes.find(original), ...mapping.holdersOf(mentions).map((each) => hierarchy.find(each))];
    return [...new Set(holders)].filter((each) => each !== undefined);
  }

  /** The methods whose code is at this address, innermost first. */
  stackAt({ owner, method }: Declared, at: number): readonly (SourceMethod & { readonly line: number })[] {
    return this.program.source.frames.at(owner, method, at);
  }

  /** With `keepsOrigins`. It reaches only the remnant's own branch. */
  traceOf(remnant: Remnant): Trace {
    return cached(this.traces, remnant, () => {
      const { owner, method, id } = remnant;
      const classId = this.program.source.classes.classIdOf(owner);
      const field = classId && typeof id === 'number' ? { name: classId.name, value: id } : undefined;
      return method.trace({ keepsOrigins: true, field });
    });
  }

  /** The field of the artifact that the mapping gives for this one. Of merged fields it lists only one. */
  fieldFor({ owner, name }: FieldRef): FieldRef | undefined {
    const { names, hierarchy, source } = this.program;
    const home = source.classes.find(owner);
    const listed = [...(home ? names.fieldsOf(home.name) : []), ...names.mapping!.movedFieldsOf(owner)].find(
      (each) => each.owner === owner && each.name === name,
    );
    const holder = listed ? hierarchy.find(listed.holder) : home;
    const namesakes = holder?.fields().filter((each) => each.name === (listed?.residualName ?? name)) ?? [];
    const found = namesakes.find((each) => names.originalField({ ...each, owner: holder!.name }) === listed);
    return found && { owner: holder!.name, name: found.name, descriptor: found.descriptor };
  }

  private ofMethod(declared: Declared): Remnant[] {
    const { names, source } = this.program;
    const { owner, method } = declared;
    const classId = source.classes.classIdOf(owner);
    const maySwitch = classId && method.hasCode && !has(method, Access.static) && !isInitializer(method.name);
    const branches = maySwitch && mergedCodeOf(declared, classId, false, source.frames, () => source.makers.of(owner));
    if (branches)
      return branches.map(({ branch, trace, stacks }) => {
        // A field's read may have the line of the branch before it, but a call has its own.
        const calls = [...trace.calls.keys()].filter((at) => branches.some((other) => !other.trace.calls.has(at)));
        const atCalls = calls.map((at) => this.stackAt(declared, at)).filter((stack) => stack.length > 0);
        const id = typeof branch.id === 'number' ? branch.id : 'other';
        return remnantOf(declared, id, atCalls.length > 0 ? atCalls : stacks, stacks);
      });
    const positions = names.positionsOf(owner, method);
    const stacks = positions.map((position) => source.frames.of(position, owner.name));
    const all = positions.length > 0 ? stacks : this.unlisted(owner, method);
    return [remnantOf(declared, undefined, all, all)];
  }

  /** The mapping leaves out a method that has kept its name and has no lines. */
  private unlisted(owner: ClassInfo, { name, descriptor }: MethodInfo): SourceMethod[][] {
    const { names } = this.program;
    return [[{ owner: names.originalClass(owner.name), name, descriptor: names.originalTypes(descriptor) }]];
  }
}

type Stacks = readonly (readonly SourceMethod[])[];

function remnantOf(declared: Declared, id: Remnant['id'], telling: Stacks, all: Stacks): Remnant {
  const roots: SourceMethod[] = [];
  for (const stack of telling) {
    const root = stack.at(-1);
    if (root && !roots.some((each) => isSameMethod(each, root))) roots.push(root);
  }
  return { ...declared, id, roots, held: new Set(all.flat().map(keyOfMember)) };
}
