// The parents that a class had in the source. R8 merges a class into its only subclass, or with its siblings.
import type { Declared } from '../hierarchy/hierarchy.js';
import { cached } from '../model/cached.js';
import { type ClassInfo, has } from '../model/program.js';
import { Access } from '../model/types.js';
import { isLambdaBody } from './javac.js';
import type { Program } from './source.js';
import type { Written } from './written.js';

/** With the names of the artifact. */
export type Parents = Pick<ClassInfo, 'superName' | 'interfaces'>;

export class Ancestry {
  private readonly program: Program;
  private readonly interfaces = new Map<string, readonly string[]>();
  private formerParents: Map<string, string> | undefined = undefined;

  constructor(program: Program) {
    this.program = program;
  }

  /** For the class in which a method was written. Nothing where R8 has left no trace of them. */
  parentsOf(written: Written, holder: Declared | undefined): Parents | undefined {
    const { classes } = this.program.source;
    if (written.lambda) return { superName: undefined, interfaces: written.lambda.interfaces };
    // The body of a lambda may be inside the lambda's class, whose parents are not its own.
    const isInstance =
      holder && !has(holder.method, Access.static) && !classes.isSynthetic(holder.owner) && !isLambdaBody(written.name);
    const home = classes.find(written.owner) ?? (isInstance ? holder.owner : undefined);
    if (!home || !classes.classIdOf(home)) return home;
    return {
      superName: home.superName,
      interfaces: cached(this.interfaces, written.owner, () => this.interfacesOf(written.owner, home)),
    };
  }

  /** The original names of the superclasses that are gone from above a class, nearest first. */
  goneAbove(original: string): string[] {
    const { hierarchy, names, source } = this.program;
    this.formerParents ??= this.findFormerParents();
    const home = source.classes.find(original);
    const chain = new Set([
      original,
      ...(home ? hierarchy.superclasses(home).map((name) => names.originalClass(name)) : []),
    ]);
    for (const name of chain) if (this.formerParents.has(name)) chain.add(this.formerParents.get(name)!);
    return [...chain].slice(1).filter((name) => source.classes.isGone(name));
  }

  /** A merged class has the interfaces of all its parts. A part had those of which it has a method. */
  private interfacesOf(original: string, merged: ClassInfo): string[] {
    const { hierarchy, source } = this.program;
    const overriding = merged
      .methods()
      .filter((method) => merged.interfaces.some((name) => hierarchy.declares(name, method)));
    return merged.interfaces.filter((name) => {
      const own = overriding.filter((method) => hierarchy.declares(name, method));
      return (
        own.length === 0 ||
        own.some((method) =>
          source.methodsIn(merged, method).some(({ owner, kind }) => owner === original && kind === 'method'),
        )
      );
    });
  }

  /** A constructor starts with that of its superclass, and a class has the fields of one that was merged into it. */
  private findFormerParents(): Map<string, string> {
    const { names, source, hierarchy } = this.program;
    const parents = new Map<string, string>();
    for (const [className, { original }] of names.mapping?.blocks ?? []) {
      for (const list of names.mapping!.positionsIn(className)) {
        const started = new Set<string>();
        for (const { frames } of list) {
          frames.forEach(({ owner, name }, index) => {
            if (name !== '<init>' || started.has(owner)) return;
            started.add(owner);
            const inner = frames[index - 1];
            if (inner?.name === name && inner.owner !== owner && source.classes.isGone(inner.owner))
              parents.set(owner, inner.owner);
          });
        }
      }
      const [holder] = hierarchy.versionsOf(className);
      const own = holder
        ?.fields()
        .filter((each) => !has(each, Access.static))
        .map(({ name }) => name);
      const inherited = names
        .fieldsOf(className)
        .find(({ owner, residualName }) => own?.includes(residualName) && source.classes.isGone(owner));
      if (inherited && !parents.has(original) && !source.classes.classIdOf(holder!))
        parents.set(original, inherited.owner);
    }
    return parents;
  }
}
