// The classes that a plugin's code sees at run time, and how references resolve among them.
import { frameworkClass, frameworkField } from '../hierarchy/framework.js';
import { Hierarchy, OBJECT_CLASS } from '../hierarchy/hierarchy.js';
import { cached } from '../model/cached.js';
import { type ClassInfo, type FieldRef, has, keyOfMember } from '../model/program.js';
import { Access, isInitializer, packageOf } from '../model/types.js';
import type { Program } from '../source/index.js';
import { type Fitted, sharedClass } from './fitting.js';

export interface Found {
  readonly owner: string;
  readonly access: number;
  /** False where only the platform's table has it. */
  readonly isExact: boolean;
}

export class Scope {
  /** Has what the host hides too, since the ancestors of a shared class need not be shared. */
  readonly hierarchy: Hierarchy;
  private readonly fitted: Fitted;
  private readonly host: Program;
  private readonly lines = new Map<string, readonly string[]>();
  private readonly members = new Map<string, Found | 'absent' | 'unknown'>();

  constructor(fitted: Fitted, host: Program) {
    this.fitted = fitted;
    this.host = host;
    this.hierarchy = new Hierarchy({
      input: [...fitted.classes.values()],
      onClasspath: (name) => this.ofNeeded(name) ?? host.hierarchy.find(name),
    });
  }

  isOwn(name: string): boolean {
    return this.fitted.classes.has(name);
  }

  /** Of the host, or of a plugin that it needs. */
  isProvided(name: string): boolean {
    return !this.isOwn(name) && (this.host.hierarchy.isInput(name) || this.ofNeeded(name) !== undefined);
  }

  /** The host has it, and does not share it. */
  isHidden(name: string): boolean {
    return (
      this.host.hierarchy.isInput(name) && !sharedClass(name, this.fitted.plugin, this.host) && !this.ofNeeded(name)
    );
  }

  /** Another class loader makes another package, whatever its name. */
  isInPackageOf(name: string, user: string): boolean {
    return this.isOwn(name) && packageOf(name) === packageOf(user);
  }

  mayUse({ owner, access }: Found, user: string): boolean {
    if (access & Access.public) return true;
    // Class files let a nest share its private members.
    if (access & Access.private) return this.isOwn(owner);
    return (
      this.isInPackageOf(owner, user) ||
      ((access & Access.protected) !== 0 && this.hierarchy.ancestors(user).has(owner))
    );
  }

  /** A class and its ancestors, in the order of resolution. */
  lineOf(name: string): readonly string[] {
    return cached(this.lines, name, () => {
      const start = this.hierarchy.outline(name);
      return [
        ...new Set([name, ...(start ? this.hierarchy.superclasses(start) : []), ...this.hierarchy.ancestors(name)]),
      ];
    });
  }

  /** It is unknown where a class on the way is. */
  resolve(ref: FieldRef): Found | 'absent' | 'unknown' {
    return cached(this.members, keyOfMember(ref), () => {
      const line = isInitializer(ref.name) ? [ref.owner] : this.lineOf(ref.owner);
      for (const owner of line) {
        const access = this.accessIn(owner, ref);
        if (access !== undefined) return { owner, access, isExact: this.hierarchy.find(owner) !== undefined };
      }
      return line.some((owner) => this.mayHave(owner, ref)) ? 'unknown' : 'absent';
    });
  }

  private accessIn(owner: string, ref: FieldRef): number | undefined {
    const known = this.hierarchy.find(owner);
    const isMethod = ref.descriptor.startsWith('(');
    if (!known && !isMethod) return frameworkField(owner, ref.name);
    const members = isMethod ? this.hierarchy.methodsOf(owner) : known!.fields();
    const found = members.find(({ name, descriptor }) => name === ref.name && descriptor === ref.descriptor);
    // The static methods of an interface are not inherited.
    const isLeft =
      found &&
      isMethod &&
      owner !== ref.owner &&
      has(found, Access.static) &&
      has(this.hierarchy.outline(owner)!, Access.interface);
    return isLeft ? undefined : found?.access;
  }

  /** The platform's table has no constructors and no constants. Method handles take any types. */
  private mayHave(owner: string, { name, descriptor }: FieldRef): boolean {
    if (/^java\/lang\/invoke\/(?:Method|Var)Handle$/.test(owner)) return true;
    if (this.hierarchy.find(owner)) return false;
    if (!frameworkClass(owner) || isInitializer(name)) return true;
    return owner !== OBJECT_CLASS && !descriptor.startsWith('(') && !/[a-z]/.test(name);
  }

  private ofNeeded(name: string): ClassInfo | undefined {
    return this.fitted.needs.find(({ classes }) => classes.has(name))?.classes.get(name);
  }
}
