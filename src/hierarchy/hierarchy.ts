// All the classes that will be there at run time, by the names that they have in the artifact.
import { append, cached } from '../model/cached.js';
import { type ClassInfo, has, type MethodInfo, type MethodRef } from '../model/program.js';
import { Access, classOfType, isReference, OBJECT, packageOf } from '../model/types.js';
import { frameworkClass, frameworkMethods, type Outline } from './framework.js';

export interface ClassSources {
  readonly input: readonly ClassInfo[];
  onClasspath(name: string): ClassInfo | undefined;
}

export interface Declared {
  readonly owner: ClassInfo;
  readonly method: MethodInfo;
}

export interface Inherited {
  readonly from: string;
  readonly method: MethodInfo;
}

export const OBJECT_CLASS = 'java/lang/Object';
const ARRAY_INTERFACES = ['Ljava/lang/Cloneable;', 'Ljava/io/Serializable;'];

export class Hierarchy {
  readonly input: readonly ClassInfo[];
  /** A multi-release JAR or a set of splits may define a name several times. */
  private readonly inputByName = new Map<string, ClassInfo[]>();
  private readonly added = new Map<string, ClassInfo>();
  private readonly onClasspath: ClassSources['onClasspath'];
  private readonly outlines = new Map<string, Outline | null>();
  private readonly ancestorSets = new Map<string, ReadonlySet<string>>();
  private readonly platformMethods = new Map<string, readonly MethodInfo[]>();
  private children: Map<string, string[]> | undefined = undefined;

  constructor({ input, onClasspath }: ClassSources) {
    this.input = input;
    this.onClasspath = onClasspath;
    for (const each of input) append(this.inputByName, each.name, each);
  }

  /** For the classes of `--hooks`. */
  add(classes: readonly ClassInfo[]): void {
    for (const each of classes) this.added.set(each.name, each);
    this.outlines.clear();
    this.ancestorSets.clear();
  }

  versionsOf(name: string): readonly ClassInfo[] {
    return this.inputByName.get(name) ?? [];
  }

  isInput(name: string): boolean {
    return this.inputByName.has(name);
  }

  addedClass(name: string): ClassInfo | undefined {
    return this.added.get(name);
  }

  /** The names of the classes that the output will hold. */
  names(): string[] {
    return [...this.inputByName.keys(), ...this.added.keys()];
  }

  /** A class whose members are known. */
  find(name: string): ClassInfo | undefined {
    return this.inputByName.get(name)?.[0] ?? this.added.get(name) ?? this.onClasspath(name);
  }

  outline(name: string): Outline | undefined {
    return cached(this.outlines, name, () => this.find(name) ?? frameworkClass(name) ?? null) ?? undefined;
  }

  /** Superclasses and interfaces at any depth. Where a class is unknown, its name is the last on that path. */
  ancestorsOf(start: Outline): ReadonlySet<string> {
    const ancestors = new Set<string>();
    const addParents = ({ superName, interfaces }: Outline): void => {
      if (superName !== undefined) ancestors.add(superName);
      for (const name of interfaces) ancestors.add(name);
    };
    addParents(start);
    for (const name of ancestors) {
      const outline = this.outline(name);
      if (outline) addParents(outline);
    }
    return ancestors.add(OBJECT_CLASS);
  }

  ancestors(name: string): ReadonlySet<string> {
    return cached(this.ancestorSets, name, () => {
      const outline = this.outline(name);
      return outline ? this.ancestorsOf(outline) : new Set();
    });
  }

  /** Nearest first. A corrupt input may have a cycle, which ends the list. */
  superclasses(start: Outline): string[] {
    const chain = new Set<string>();
    for (let name = start.superName; name !== undefined && !chain.has(name); name = this.outline(name)?.superName)
      chain.add(name);
    return [...chain];
  }

  /** The classes of the input below this one. */
  descendants(name: string): string[] {
    if (!this.children) {
      this.children = new Map();
      for (const each of this.input)
        for (const parent of [each.superName ?? '', ...each.interfaces]) append(this.children, parent, each.name);
    }
    const found = new Set(this.children.get(name));
    for (const each of found) for (const child of this.children.get(each) ?? []) found.add(child);
    return [...found];
  }

  /** The declaration that a reference leads to, among the classes whose members are known. */
  resolve({ owner, name, descriptor }: MethodRef): Declared | undefined {
    const start = this.find(owner);
    if (!start) return undefined;
    const declaredIn = (className: string): Declared | undefined => {
      const holder = this.find(className);
      const method = holder?.methods().find((each) => each.name === name && each.descriptor === descriptor);
      return method && { owner: holder!, method };
    };
    let found = declaredIn(owner);
    if (!found)
      for (const className of [...this.superclasses(start), ...this.ancestors(owner)]) found ??= declaredIn(className);
    return found;
  }

  /** For a class of the platform, only those that others may use. */
  methodsOf(name: string): readonly MethodInfo[] {
    return this.find(name)?.methods() ?? cached(this.platformMethods, name, frameworkMethods);
  }

  /** The instance methods of the ancestors that have this name and these types: of superclasses first, nearest first. */
  inherited(owner: Outline, { name, descriptor }: Pick<MethodInfo, 'name' | 'descriptor'>): Inherited[] {
    return [...new Set([...this.superclasses(owner), ...this.ancestorsOf(owner)])].flatMap((from) => {
      const method = this.methodsOf(from).find((each) => each.name === name && each.descriptor === descriptor);
      return method && !has(method, Access.static | Access.private) ? { from, method } : [];
    });
  }

  /** Whether an interface has this method, itself or from another one. */
  declares(name: string, method: Pick<MethodInfo, 'name' | 'descriptor'>): boolean {
    return this.inherited({ name: '', superName: undefined, interfaces: [name], access: 0 }, method).some(
      ({ from }) => from !== OBJECT_CLASS,
    );
  }

  /** True only where it can be shown. */
  isAssignable(from: string, to: string): boolean {
    if (from === to) return true;
    if (!isReference(from) || !isReference(to)) return false;
    if (to === OBJECT) return true;
    if (from[0] !== '[') return this.ancestors(classOfType(from)).has(classOfType(to));
    return to[0] === '[' ? this.isAssignable(from.slice(1), to.slice(1)) : ARRAY_INTERFACES.includes(to);
  }

  /** Whether code in `user` may name this type in a cast. An unknown class is taken to be public. */
  isAccessible(type: string, user: string): boolean {
    const element = type.slice(type.lastIndexOf('[') + 1);
    const name = classOfType(element);
    const known = isReference(element) ? this.find(name) : undefined;
    return !known || has(known, Access.public) || packageOf(name) === packageOf(user);
  }
}
