// Finds where the objects of a class are made. For a lambda that says who wrote it, and for a merged class which
// class each id stands for.
import type { Declared, Hierarchy } from '../hierarchy/hierarchy.js';
import { append, cached, once } from '../model/cached.js';
import { type ClassInfo, type CodeSummary, type FieldRef, keyOfMethod } from '../model/program.js';
import type { Known, Trace } from '../model/trace.js';
import { classOfType, typeOfClass } from '../model/types.js';
import type { Classes } from './classes.js';
import type { Frame, Frames } from './r8-frames.js';

export interface Maker extends Declared {
  readonly at: number;
  /** In a merged class: the id of the new object, and the class that it was in the source. */
  readonly id?: number;
  readonly className?: string;
}

/** `constructed` has the classes whose constructors R8 inlined there, innermost first. */
type Making = Omit<Maker, 'className'> & { readonly constructed?: readonly string[] };

interface Traced extends Declared {
  readonly code: CodeSummary;
  readonly trace: () => Trace;
}

/** A method that names synthetic or merged classes. */
interface User {
  readonly owner: ClassInfo;
  readonly key: string;
  readonly used: readonly ClassInfo[];
  /** By the class that is made. One trace of the method serves for all of them. */
  makings?: Map<ClassInfo, Making[]>;
}

/** How many constructors may lead to the one that sets the id. */
const DEEPEST_CONSTRUCTOR = 4;

export class Makers {
  private readonly hierarchy: Hierarchy;
  private readonly classes: Classes;
  private readonly frames: Frames;
  /** By class name. It takes a pass over all code, so it is made on first use. */
  private users: Map<string, User[]> | undefined = undefined;
  private readonly makers = new Map<ClassInfo, Maker[]>();

  constructor(hierarchy: Hierarchy, classes: Classes, frames: Frames) {
    this.hierarchy = hierarchy;
    this.classes = classes;
    this.frames = frames;
  }

  /** For a synthetic or a merged class. */
  of(made: ClassInfo): readonly Maker[] {
    this.users ??= this.findUsers();
    return cached(this.makers, made, () => {
      const all = (this.users!.get(made.name) ?? []).flatMap((user) => this.makingsOf(user).get(made) ?? []);
      return all.map((each) => ({ ...each, className: this.classMadeBy(each, all, made) }));
    });
  }

  /** The other constructors there are those of its superclasses, or of the class that makes it. */
  private classMadeBy({ id, constructed = [] }: Making, all: readonly Making[], made: ClassInfo): string | undefined {
    const own = constructed.filter(
      (name) => !all.some((other) => other.id !== id && other.constructed?.includes(name)),
    );
    return own.findLast((name) => this.classes.hasCodeOf(made, name)) ?? own[0];
  }

  private findUsers(): Map<string, User[]> {
    const { classes, hierarchy } = this;
    const wanted = hierarchy.input.filter((each) => classes.isSynthetic(each) || classes.classIdOf(each));
    const byName = new Map<string, ClassInfo[]>();
    for (const each of wanted) append(byName, each.name, each);
    const users = new Map<string, User[]>();
    for (const owner of hierarchy.input) {
      for (const method of owner.methods()) {
        const { types, fields } = method.code();
        const names = new Set(types.map(classOfType));
        for (const { field, isStatic } of fields) if (isStatic) names.add(field.owner);
        const used = [...names].flatMap((name) => byName.get(name) ?? []);
        const user = { owner, key: keyOfMethod(method), used, makings: undefined };
        for (const name of names) if (byName.has(name)) append(users, name, user);
      }
    }
    return users;
  }

  private makingsOf(user: User): ReadonlyMap<ClassInfo, Making[]> {
    if (user.makings) return user.makings;
    const { owner, key, used } = user;
    const method = owner.methods().find((each) => keyOfMethod(each) === key)!;
    const traced = { owner, method, code: method.code(), trace: once(() => method.trace()) };
    user.makings = new Map(used.map((made) => [made, this.makingsIn(traced, made)]));
    return user.makings;
  }

  private makingsIn(traced: Traced, made: ClassInfo): Making[] {
    const user = { owner: traced.owner, method: traced.method };
    const type = typeOfClass(made.name);
    const classId = this.classes.classIdOf(made);
    // Older versions of D8 keep the one object of a lambda in a static field.
    if (!classId && user.owner === made) return [];
    const shared = classId
      ? []
      : traced.code.fields.filter(
          ({ field, isStatic }) => isStatic && field.owner === made.name && field.descriptor === type,
        );
    const created = traced.code.types.includes(type)
      ? [...traced.trace().creations].filter(([, each]) => each === type)
      : [];
    return [
      ...shared.map(({ at }) => ({ ...user, at })),
      ...created.map(([at]) => {
        const isNew = (known: Known): boolean => known?.kind === 'new' && known.at === at;
        return { ...user, at, ...(classId && this.identify(traced, isNew, classId, 0)) };
      }),
    ];
  }

  /** Follows a new object into its constructors. R8 may have inlined any of them. */
  private identify(
    user: Traced,
    isNew: (known: Known) => boolean,
    classId: FieldRef,
    depth: number,
  ): Pick<Making, 'id' | 'constructed'> {
    const trace = user.trace();
    const value = [...trace.writes.values()].find(({ field, of }) => field.name === classId.name && isNew(of))?.value;
    const call = user.code.calls.find(({ at, target }) => target.name === '<init>' && isNew(trace.calls.get(at)?.[0]));
    const next =
      call?.target.owner === classId.owner && depth < DEEPEST_CONSTRUCTOR
        ? this.hierarchy.resolve(call.target)
        : undefined;
    const parameters =
      call &&
      trace.calls
        .get(call.at)!
        .map((each): Known => (each?.kind === 'number' ? each : undefined))
        .with(0, { kind: 'parameter', index: 0 });
    const inner =
      next &&
      this.identify(
        { ...next, code: next.method.code(), trace: () => next.method.trace({ parameters }) },
        (known) => known?.kind === 'parameter',
        classId,
        depth + 1,
      );
    const isOwn = ({ owner, name }: Frame): boolean =>
      name === '<init>' && (this.classes.isGone(owner) || this.classes.find(owner)?.name === classId.owner);
    const frames = call ? this.frames.at(user.owner, user.method, call.at) : [];
    return {
      id: value?.kind === 'number' ? Number(value.bits) : inner?.id,
      constructed: [
        ...(inner?.constructed ?? []),
        ...(depth === 0 ? frames.slice(0, -1) : frames).filter(isOwn).map(({ owner }) => owner),
      ],
    };
  }
}
