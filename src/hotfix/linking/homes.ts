// Which class of the release the objects of each class before R8 have. All that it takes is of the old build.
import type { Class, Field, Method } from '../../compare/build.js';
import { append, cached, once } from '../../model/cached.js';
import { type ClassInfo, type FieldRef, has, parentsOf } from '../../model/program.js';
import { Access, classOfType, typeOfClass } from '../../model/types.js';
import { isDexersAccessor, type Remnant, type SourceMethod } from '../../source/index.js';
import { mergedByItsMakers } from './makers.js';
import { type MergedClass, mergedFieldsOf } from './merged-fields.js';
import type { World } from './world.js';

export interface Shared {
  readonly kind: 'shared';
  readonly info: ClassInfo;
  /** Where R8 has merged classes that it has to tell apart. */
  readonly id: number | undefined;
  readonly isMerged: boolean;
}

export type Home =
  | Shared
  /** The release has no object of it, as of an enum that R8 has turned into numbers. A fix brings the class. */
  | { readonly kind: 'own'; readonly hasStrays?: boolean }
  /** R8 has dropped it, or merged it into its only subclass. `below` are the nearest classes that are left. */
  | { readonly kind: 'erased'; readonly below: readonly ClassInfo[] }
  /** R8 has merged it with others, and the mapping does not say how. */
  | { readonly kind: 'lost' };

export const OWN: Home = { kind: 'own' };
/** For a lambda whose released objects cannot be told or read. The fix makes its own, and warns where that matters. */
const OWN_WITH_STRAYS: Home = { kind: 'own', hasStrays: true };

export class Homes {
  private readonly world: World;
  private readonly homes = new Map<Class, Home>();
  private readonly mergedFields = new Map<Class, ReadonlyMap<Field, FieldRef> | null>();
  private readonly lambdas = once(() => this.findLambdas());
  private readonly children = once(() => this.findChildren());

  constructor(world: World) {
    this.world = world;
  }

  of(owner: Class): Home {
    return cached(this.homes, owner, () => {
      // A damaged class may be its own ancestor.
      this.homes.set(owner, OWN);
      return this.find(owner);
    });
  }

  hasObjects(owner: Class): boolean {
    if (has(owner.info, Access.abstract)) return false;
    const home = this.of(owner);
    return home.kind === 'lost' || (home.kind === 'shared' && !has(home.info, Access.abstract));
  }

  /** Whether R8 has merged another class with objects into its class. */
  sharesItsClass(owner: Class): boolean {
    const home = this.of(owner);
    if (home.kind !== 'shared') return false;
    const { old, remnants } = this.world;
    const isOfOther = (root: Method | undefined): boolean =>
      root !== undefined &&
      root.owner !== owner &&
      !has(root.info, Access.static) &&
      !old.isBelow(owner, root.owner) &&
      !old.isBelow(root.owner, owner);
    return (
      home.isMerged ||
      remnants.in(home.info).some((each) => !has(each.method, Access.static) && this.rootsOf(each).some(isOfOther))
    );
  }

  fieldFor(field: Field): FieldRef | undefined {
    const { owner, info } = field;
    const home = has(info, Access.static) ? undefined : this.of(owner);
    if (home?.kind === 'shared' && home.isMerged) return this.mergedFields.get(owner)?.get(field);
    return home?.kind === 'own' ? undefined : this.world.remnants.fieldFor({ ...info, owner: owner.info.name });
  }

  /** The method that a remnant is the code of. For a lambda that is `invoke`, which the mapping does not name. */
  rootsOf(remnant: Remnant): (Method | undefined)[] {
    const lambda = this.isOfLambda(remnant) && this.lambdas().roots.get(remnant);
    if (lambda) return [lambda];
    return this.isOfLambda(remnant) ? [undefined] : remnant.roots.map((root) => this.methodFor(root));
  }

  remnantsOfLambda(method: Method): readonly Remnant[] {
    return this.isSynthetic(method.owner) ? (this.lambdas().remnants.get(method) ?? []) : [];
  }

  /** The types of the release that may stand where the old build has this one. */
  releasedTypes(type: string): string[] {
    if (type.startsWith('[')) return this.releasedTypes(type.slice(1)).map((each) => `[${each}`);
    const known = type.length > 1 ? this.world.old.classes.get(classOfType(type)) : undefined;
    if (!known) return [type];
    const home = this.of(known);
    if (home.kind === 'own') return has(known.info, Access.enum) ? ['I'] : [];
    if (home.kind === 'lost') return [];
    return (home.kind === 'shared' ? [home.info] : home.below).map(({ name }) => typeOfClass(name));
  }

  isSynthetic({ info }: Class): boolean {
    return this.world.old.program.source.classes.isSynthetic(info);
  }

  private methodFor(method: SourceMethod): Method | undefined {
    const found = this.world.old.resolve(method);
    return found?.kind === 'method' && found.owner.info.name === method.owner ? found : undefined;
  }

  private isOfLambda({ owner, method }: Remnant): boolean {
    return (
      this.world.released.source.classes.isSynthetic(owner) && !has(method, Access.static) && method.name[0] !== '<'
    );
  }

  private find(owner: Class): Home {
    if (this.isSynthetic(owner)) return this.ofLambda(owner);
    const { source, hierarchy } = this.world.released;
    const named = source.classes.find(owner.info.name);
    if (named && !source.classes.classIdOf(named)) {
      const isEmptied = has(named, Access.abstract) && hierarchy.descendants(named.name).length === 0;
      if (isEmptied && !has(owner.info, Access.abstract)) return OWN;
      return { kind: 'shared', info: named, id: undefined, isMerged: false };
    }
    const below = (this.children().get(owner.info.name) ?? []).flatMap((child) => {
      const home = this.of(child);
      return home.kind === 'shared' ? home.info : home.kind === 'erased' ? home.below : [];
    });
    const merged = this.mergedHomeOf(owner, named);
    if (merged && !below.includes(merged.info)) return this.withFields(owner, merged);
    if (below.length > 0) return { kind: 'erased', below: [...new Set(below)] };
    const made = has(owner.info, Access.abstract | Access.enum) ? undefined : mergedByItsMakers(this.world, owner);
    if (made === 'unsure') return owner.isNumbered ? OWN_WITH_STRAYS : { kind: 'lost' };
    return made ? this.withFields(owner, made) : OWN;
  }

  private ofLambda(owner: Class): Home {
    const remnants = this.world.old
      .membersOf(owner)
      .flatMap((each) => (each.kind === 'method' ? this.remnantsOfLambda(each) : []));
    const [first] = remnants;
    if (!first || remnants.some((each) => each.owner !== first.owner || each.id !== first.id)) return OWN;
    return this.withFields(owner, { info: first.owner, id: typeof first.id === 'number' ? first.id : undefined });
  }

  private withFields(owner: Class, merged: MergedClass): Home {
    const lacksId = merged.id === undefined && this.world.released.source.classes.classIdOf(merged.info);
    const fields = lacksId ? undefined : mergedFieldsOf(this.world, owner, merged, (type) => this.releasedTypes(type));
    this.mergedFields.set(owner, fields ?? null);
    if (fields) return { kind: 'shared', info: merged.info, id: merged.id, isMerged: true };
    return owner.isNumbered ? OWN_WITH_STRAYS : { kind: 'lost' };
  }

  /** It shows in the instance methods that another class has taken over, or in a constructor that was inlined. */
  private mergedHomeOf(owner: Class, named: ClassInfo | undefined): MergedClass | undefined {
    const { remnants, released } = this.world;
    const { name } = owner.info;
    const all = remnants.holdersOf(name).flatMap((holder) => remnants.in(holder));
    const isItsOwn = (root: Method | undefined): boolean => root?.owner === owner && !has(root.info, Access.static);
    const own = all.filter((each) => !has(each.method, Access.static) && this.rootsOf(each).some(isItsOwn));
    // A constructor may be all that is left of that of a subclass, and an override that of a superclass.
    const isAbstract = has(owner.info, Access.abstract);
    const made = isAbstract ? [] : all.flatMap((each) => this.creationsIn(each, name));
    const holders = own.filter(({ method }) => !isAbstract || method.name !== '<init>').map((each) => each.owner);
    const info =
      named ?? made[0]?.info ?? holders.find((each) => has(each, Access.abstract) === isAbstract) ?? holders[0];
    if (!info) return undefined;
    const makers = released.source.classes.classIdOf(info) ? released.source.makers.of(info) : [];
    const isOfIt = ({ method, at }: (typeof makers)[number]): boolean =>
      made.some((each) => each.at === at && each.remnant.method.name === method.name);
    const clues = [
      own.filter((each) => each.owner === info).map(({ id }) => id),
      makers.filter(isOfIt).map(({ id }) => id),
      makers.filter(({ className }) => className === name).map(({ id }) => id),
      makers.filter((each) => this.isMadeOnlyAs(each, owner)).map(({ id }) => id),
    ].map((ids) => [...new Set(ids.filter((id) => typeof id === 'number'))]);
    const maker = made[0] && { method: made[0].remnant.method, at: made[0].at };
    return { info, id: clues.find((ids) => ids.length === 1)?.[0], maker };
  }

  /** Of all that the method before R8 makes, only this class can be the merged one. */
  private isMadeOnlyAs(maker: Pick<Remnant, 'owner' | 'method'> & { at: number }, owner: Class): boolean {
    const [writer] = this.world.remnants.stackAt(maker, maker.at);
    const method = writer && this.methodFor(writer);
    const made = method ? [...new Set(this.world.origins.old.traceOf(method).creations.values())] : [];
    const others = made.flatMap((type) => this.world.old.classes.get(classOfType(type)) ?? []);
    return others.length === 1 && others[0] === owner;
  }

  /** `new a; Object.<init>` where only the call is in the constructor of the class. */
  private creationsIn(remnant: Remnant, name: string): { remnant: Remnant; info: ClassInfo; at: number }[] {
    const { remnants, released } = this.world;
    if (![...remnant.held].some((key) => key.startsWith(`${name}.<init> `))) return [];
    const trace = remnants.traceOf(remnant);
    const depthAt = (at: number): number =>
      remnants.stackAt(remnant, at).filter((each) => each.owner === name && each.name === '<init>').length;
    return remnant.method.code().calls.flatMap(({ at, target }) => {
      const made = target.name === '<init>' ? trace.calls.get(at)?.[0] : undefined;
      if (made?.kind !== 'new' || depthAt(at) <= depthAt(made.at)) return [];
      const info = released.hierarchy.find(classOfType(trace.creations.get(made.at)!));
      return info ? { remnant, info, at: made.at } : [];
    });
  }

  /** R8 names its lambdas otherwise than D8 does. So a lambda is known by its body, such as `load$lambda$3`. */
  private findLambdas(): { roots: Map<Remnant, Method>; remnants: Map<Method, Remnant[]> } {
    const { released, remnants: all, users } = this.world;
    const [roots, remnants] = [new Map<Remnant, Method>(), new Map<Method, Remnant[]>()];
    for (const owner of released.hierarchy.input.filter((each) => released.source.classes.isSynthetic(each)))
      for (const remnant of all.in(owner).filter((each) => this.isOfLambda(each))) {
        const bodies = (remnant.roots.length > 0 ? remnant.roots : this.calledBy(remnant)).flatMap(
          (each) => this.methodFor(each) ?? [],
        );
        const callers = bodies.flatMap((body) => users.of(body).map(({ method }) => method));
        const found = new Set(callers.filter((each) => this.isSynthetic(each.owner) && each.overrides));
        const [only] = found;
        if (found.size !== 1 || isDexersAccessor(only!.original)) continue;
        roots.set(remnant, only!);
        append(remnants, only!, remnant);
      }
    return { roots, remnants };
  }

  private calledBy(remnant: Remnant): SourceMethod[] {
    const { remnants, released } = this.world;
    const trace = remnants.traceOf(remnant);
    return remnant.method.code().calls.flatMap(({ at, target }) => {
      const callee = trace.calls.has(at) ? released.hierarchy.resolve(target) : undefined;
      const isIt = ({ method }: Remnant): boolean =>
        method.name === target.name && method.descriptor === target.descriptor;
      return callee ? (remnants.in(callee.owner).find(isIt)?.roots ?? []) : [];
    });
  }

  private findChildren(): Map<string, Class[]> {
    const children = new Map<string, Class[]>();
    for (const each of this.world.old.classes.values())
      for (const parent of parentsOf(each.info)) append(children, parent, each);
    return children;
  }
}
