// Between the names in the artifact and those before R8. Without a mapping they are the same.
import { cached } from '../model/cached.js';
import type { ClassInfo, FieldRef, MethodInfo } from '../model/program.js';
import { packageOf, renameTypes } from '../model/types.js';
import type { MappedField, Mapping, Position } from './mapping.js';
import type { SourceMethod } from './written.js';

const NO_POSITIONS: readonly Position[] = [];

export class Names {
  readonly isMapped: boolean;
  /** Whether the mapping shows a class that kotlinc compiled. */
  readonly hasKotlin: boolean;
  /** Only for the files of this folder. */
  readonly mapping: Mapping | undefined;
  private readonly residuals = new Map<string, string>();
  private readonly originalDescriptors = new Map<string, string>();
  /** By the positions of all methods with one name in a class, and then by descriptor. */
  private readonly ofOverloads = new Map<readonly Position[], Map<string, readonly Position[]> | null>();
  private packages: Set<string> | undefined = undefined;

  constructor(mapping?: Mapping) {
    this.isMapped = mapping !== undefined;
    this.mapping = mapping;
    this.hasKotlin = [...(mapping?.blocks.values() ?? [])].some(
      ({ original, sourceFile }) => original.startsWith('kotlin/') || sourceFile?.endsWith('.kt'),
    );
    for (const [residual, { original }] of mapping?.blocks ?? []) this.residuals.set(original, residual);
  }

  /** The original names of the classes that the mapping lists. R8 has removed some of them. */
  mappedClasses(): string[] {
    return [...this.residuals.keys()];
  }

  /** Whether the mapping names this class, or a method of it. */
  knowsClass(original: string): boolean {
    return this.residuals.has(original) || (this.mapping?.mentionsOf(original).length ?? 0) > 0;
  }

  /** R8 does not list all that it removed, so a class counts as one that it saw if its package does. */
  mayHaveHad(original: string): boolean {
    const { mapping } = this;
    if (!mapping) return false;
    this.packages ??= new Set(this.mappedClasses().map(packageOf));
    return (
      this.packages.has(packageOf(original)) || this.knowsClass(original) || mapping.movedFieldsOf(original).length > 0
    );
  }

  /** Whether R8 has inlined or moved a method with this name into another class. */
  isElsewhere(owner: string, name: string): boolean {
    return this.mapping?.mentionsOf(owner).some((each) => each.isElsewhere && each.name === name) ?? false;
  }

  /** The methods of a class of the source that the mapping names, also those that are left only as inlined copies. */
  methodsOf(original: string): SourceMethod[] {
    return this.mapping?.mentionsOf(original).flatMap((each) => this.mapping!.methodOf(each) ?? []) ?? [];
  }

  /** The names of the methods that R8 was given in this class, and has left there. */
  ownMethodNamesOf(original: string): string[] {
    const { synthesized } = this.mapping?.blocks.get(this.residualClass(original)) ?? {};
    const own = this.mapping
      ?.mentionsOf(original)
      .filter(({ isElsewhere, number }) => !isElsewhere && !synthesized?.has(number));
    // R8 and D8 each move the code of lambdas and interfaces in their own way.
    return [...new Set(own?.map(({ name }) => name))].filter((name) => !/^(?:lambda\$|<|\$)/.test(name));
  }

  /** The classes of the artifact into which R8 has moved a field with this name. */
  holdersOfField(owner: string, name: string): string[] {
    return this.mapping?.movedFieldsOf(owner).flatMap((each) => (each.name === name ? each.holder : [])) ?? [];
  }

  originalClass(name: string): string {
    return this.mapping?.blocks.get(name)?.original ?? name;
  }

  residualClass(original: string): string {
    return this.residuals.get(original) ?? original;
  }

  /** For a type or a method descriptor. */
  originalTypes(descriptor: string): string {
    if (!this.mapping) return descriptor;
    return cached(this.originalDescriptors, descriptor, () =>
      renameTypes(descriptor, (name) => this.originalClass(name)),
    );
  }

  residualTypes(descriptor: string): string {
    return this.mapping ? renameTypes(descriptor, (name) => this.residualClass(name)) : descriptor;
  }

  fieldsOf(residualClass: string): readonly MappedField[] {
    return this.mapping?.fieldsOf(residualClass) ?? [];
  }

  /** R8 may have moved it here from another class. */
  originalField({ owner, name, descriptor }: FieldRef): MappedField | undefined {
    const entries = this.fieldsOf(owner).filter(({ residualName }) => residualName === name);
    return entries.find((each) => each.descriptor === this.originalTypes(descriptor)) ?? entries[0];
  }

  originalFieldName(field: FieldRef): string {
    return this.originalField(field)?.name ?? field.name;
  }

  /** The method that R8 made this one from, once for each range of its lines. A merged method has several. */
  originsOf(owner: ClassInfo, method: MethodInfo): SourceMethod[] {
    return this.positionsOf(owner, method).map(({ frames }) => frames.at(-1)!);
  }

  inlinedInto(owner: ClassInfo, method: MethodInfo): SourceMethod[] {
    return this.positionsOf(owner, method).flatMap(({ frames }) => frames.slice(0, -1));
  }

  /** What the mapping says of one method. Only for the files of this folder. */
  positionsOf(owner: ClassInfo, method: MethodInfo): readonly Position[] {
    const all = this.mapping?.positionsOf(owner.name, method.name) ?? NO_POSITIONS;
    if (all.length === 0) return all;
    const overloads = (): MethodInfo[] => owner.methods().filter(({ name }) => name === method.name);
    const known = cached(this.ofOverloads, all, () => (overloads().length > 1 ? new Map() : null));
    return known ? cached(known, method.descriptor, () => this.positionsOfOverload(method, overloads(), all)) : all;
  }

  /** The mapping tells overloads apart only by their types and their lines. */
  private positionsOfOverload(
    method: MethodInfo,
    overloads: readonly MethodInfo[],
    all: readonly Position[],
  ): readonly Position[] {
    const outermost = ({ frames }: Position): unknown => frames.at(-1);
    const stated = new Map(
      all.flatMap((each) => (each.residualDescriptor ? [[outermost(each), each.residualDescriptor]] : [])),
    );
    const hasTypesOf = (other: MethodInfo, position: Position): boolean =>
      stated.has(outermost(position))
        ? stated.get(outermost(position)) === other.descriptor
        : position.frames.at(-1)!.descriptor === this.originalTypes(other.descriptor);
    const byTypes = all.filter((position) => hasTypesOf(method, position));
    const open = all.filter((position) => !overloads.some((other) => hasTypesOf(other, position)));
    if (open.length === 0) return byTypes;
    const lines = method.hasCode ? [...method.trace().throwing].map((at) => method.lineAt(at)) : [];
    const byLines = new Set(
      open.filter(({ first, last }) => lines.some((line) => first <= line && line <= last)).map(outermost),
    );
    if (byTypes.length > 0 || byLines.size > 0)
      return all.filter((each) => hasTypesOf(method, each) || byLines.has(outermost(each)));
    // R8 reshaped it and left it without lines.
    const lineless = open.filter(({ first }) => first < 0);
    const candidates = lineless.length > 0 ? lineless : open;
    return new Set(candidates.map(outermost)).size === 1 ? candidates : NO_POSITIONS;
  }
}
