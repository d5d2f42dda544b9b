// What a class of the artifact is in the source: who compiled it, and under which names its methods were written.

import { isPlatformClass } from '../hierarchy/framework.js';
import type { Hierarchy } from '../hierarchy/hierarchy.js';
import { cached } from '../model/cached.js';
import { type ClassInfo, type FieldRef, has, keyOfMethod, type MethodInfo } from '../model/program.js';
import { Access, classOfType, elementClassOf, isInitializer, isReference } from '../model/types.js';
import { beforeDesugaring, COMPANION_SUFFIX, isSyntheticClass } from './d8.js';
import { beforeLibraryDesugaring, javaName, javaTypes, usesDesugaredLibrary } from './desugared-library.js';
import { beforeKotlinc, DEFAULT_IMPLS, facadeOf, outerClassOf } from './kotlinc.js';
import type { Block } from './mapping-index.js';
import { CLASS_ID } from './mapping-index.js';
import type { Names } from './names.js';
import type { SourceMethod, SourceName } from './written.js';

const INTEGERS = 'ZBSCI';

/** The interface whose code this class holds. Any other class stands for itself. */
export function sourceClass(name: string): string {
  if (name.endsWith(COMPANION_SUFFIX)) return name.slice(0, -COMPANION_SUFFIX.length);
  return name.endsWith(DEFAULT_IMPLS) ? name.slice(0, -DEFAULT_IMPLS.length) : name;
}

/** The other classes under which source code may know a method of this one: `I` for `I$-CC`, and `A` for `A$Companion`. */
export function classesBehind(compiled: string): string[] {
  return [sourceClass(compiled), outerClassOf(compiled), facadeOf(compiled), javaName(compiled)].filter(
    (name): name is string => name !== undefined && name !== compiled,
  );
}

/** Takes original names, unless it takes a class. */
export class Classes {
  private readonly hierarchy: Hierarchy;
  private readonly names: Names;
  private readonly kotlin = new Map<string, boolean>();
  private readonly synthetic = new Map<string, boolean>();
  private readonly classIds = new Map<string, FieldRef | null>();
  private readonly codeOwners = new Map<string, ReadonlySet<string>>();

  constructor(hierarchy: Hierarchy, names: Names) {
    this.hierarchy = hierarchy;
    this.names = names;
  }

  /** Nothing for a class that R8 removed, even where another has taken its name. */
  find(original: string): ClassInfo | undefined {
    const residual = this.names.residualClass(original);
    return this.names.originalClass(residual) === original ? this.hierarchy.find(residual) : undefined;
  }

  isGone(original: string): boolean {
    return this.names.mapping !== undefined && !isPlatformClass(original) && !this.find(original);
  }

  hasCodeOf(holder: ClassInfo, original: string): boolean {
    const owners = (): ReadonlySet<string> =>
      new Set(
        this.names.mapping?.positionsIn(holder.name).flatMap((list) => list.map(({ frames }) => frames.at(-1)!.owner)),
      );
    return this.find(original) === holder || cached(this.codeOwners, holder.name, owners).has(original);
  }

  /** R8 has moved code into it that several methods had in common. */
  hasOutline(owner: ClassInfo): boolean {
    return this.names.mapping?.blocks.get(owner.name)?.hasOutline ?? false;
  }

  /** True also where it cannot be told. */
  mayBeKotlin(original: string): boolean {
    return cached(this.kotlin, original, () => {
      const { mapping } = this.names;
      const owner = this.find(original);
      const file = mapping ? this.blockOf(original)?.sourceFile : owner?.sourceFile();
      if (file?.endsWith('.java') || isPlatformClass(original)) return false;
      return (
        file?.endsWith('.kt') ||
        mapping !== undefined ||
        !owner ||
        owner.annotations().some(({ name }) => name === 'kotlin/Metadata')
      );
    });
  }

  isKotlin(original: string): boolean {
    return this.blockOf(original)?.sourceFile?.endsWith('.kt') ?? this.mayBeKotlin(original);
  }

  /** D8 or R8 made it. */
  isSynthetic(owner: ClassInfo): boolean {
    const { mapping } = this.names;
    if (!mapping) return isSyntheticClass(owner);
    return cached(
      this.synthetic,
      owner.name,
      () => mapping.blocks.get(owner.name)?.isSynthesized || isSyntheticClass(owner),
    );
  }

  /** In a class into which R8 merged others, the field that says which of them an object is. */
  classIdOf(owner: ClassInfo): FieldRef | undefined {
    const { mapping } = this.names;
    if (!mapping) return undefined;
    const found = cached(this.classIds, owner.name, () => {
      const name = mapping.blocks.get(owner.name)?.hasClassId
        ? this.names.fieldsOf(owner.name).find((each) => each.name === CLASS_ID)?.residualName
        : CLASS_ID;
      const field = owner.fields().find((each) => each.name === name && INTEGERS.includes(each.descriptor));
      return field ? { owner: owner.name, name: field.name, descriptor: field.descriptor } : null;
    });
    return found ?? undefined;
  }

  /** The class in which this one is the companion object. */
  companionHost(original: string): string | undefined {
    const outer = outerClassOf(original);
    if (outer === undefined || !this.mayBeKotlin(original)) return undefined;
    const name = original.slice(outer.length + 1);
    const host = this.find(outer);
    if (name === 'Companion') return outer;
    const fields = host?.fields().filter((each) => has(each, Access.static)) ?? [];
    if (fields.some((each) => this.names.originalFieldName({ ...each, owner: host!.name }) === name)) return outer;
    // R8 removes the field of a companion without state, but the static twins show in the mapping.
    return this.names.mapping && /^[A-Z]/.test(name) && this.hasTwins(outer, original) ? outer : undefined;
  }

  /** `like` is the method of the artifact that has this name, if there is one. */
  sourceName(compiled: SourceMethod, like?: MethodInfo): SourceName {
    if (usesDesugaredLibrary(compiled)) {
      const inJava = beforeLibraryDesugaring(compiled);
      return inJava.takesThis ? inJava : this.sourceName(inJava, like);
    }
    const { owner, name } = compiled;
    if (!name.includes('$') && !name.includes('-') && sourceClass(owner) === owner) return compiled;
    const desugared = beforeDesugaring(compiled);
    if (!this.mayBeKotlin(desugared.owner)) return desugared;
    return beforeKotlinc(desugared, {
      isValueClass: () => this.isValueClass(owner) && (!like || has(like, Access.static)),
      mayBeInternal: (base) => {
        const { mapping } = this.names;
        if (!like) return mapping !== undefined && !this.hasOwnMethod(owner, base);
        if (!mapping) return !has(like, Access.private | Access.synthetic);
        return !has(like, Access.static) || !this.hasOwnMethod(owner, base);
      },
    });
  }

  /** Whether R8 can have put one type in the place of another. */
  mayBecome(source: string, residual: string): boolean {
    if (source === residual || javaTypes(source) === javaTypes(residual)) return true;
    const name = elementClassOf(source);
    // It narrows integers, and unboxes numbers and enums.
    if (!isReference(residual))
      return isReference(source)
        ? source[0] === 'L' &&
            (this.isGone(name!) ? INTEGERS.includes(residual) : /^java\/lang\/(?!String|Object)/.test(name!))
        : source === 'I' && INTEGERS.includes(residual);
    if (name === undefined) return false;
    const [from, to] = [source, residual].map((type) => this.names.residualTypes(type)) as [string, string];
    return (
      this.hierarchy.isAssignable(to, from) ||
      (this.isGone(name) && this.hierarchy.isInput(classOfType(to.replace(/^\[+/, ''))))
    );
  }

  private blockOf(original: string): Block | undefined {
    return this.names.mapping?.blocks.get(this.names.residualClass(original));
  }

  private hasOwnMethod(original: string, name: string): boolean {
    return this.names.mapping!.mentionsOf(original).some((each) => !each.isElsewhere && each.name === name);
  }

  private hasTwins(outer: string, inner: string): boolean {
    const mapping = this.names.mapping!;
    const methodsOf = (owner: string): string[] =>
      mapping
        .mentionsOf(owner)
        .filter(({ name, lacksLine }) => !isInitializer(name) && (owner === inner || lacksLine))
        .flatMap((each) => mapping.methodOf(each) ?? [])
        .map(keyOfMethod);
    const own = new Set(methodsOf(inner));
    return own.size > 0 && methodsOf(outer).some((key) => own.has(key));
  }

  isValueClass(original: string): boolean {
    const { mapping } = this.names;
    const methods = this.find(original)?.methods() ?? [];
    if (!mapping) return methods.some(({ name }) => name === 'box-impl');
    // The mapping leaves out a method that has kept its name and its lines.
    const isImpl = ({ name }: { name: string }): boolean => name.endsWith('-impl');
    return mapping.mentionsOf(original).some(isImpl) || methods.some(isImpl);
  }
}
