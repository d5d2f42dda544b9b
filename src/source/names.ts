// Between the names in the artifact and those before R8. Without a mapping they are the same.
import type { ClassInfo, FieldRef, MethodInfo } from '../model/program.js';
import { renameTypes } from '../model/types.js';
import type { MappedField, MappingFile, Position } from './mapping-file.js';

const NO_POSITIONS: readonly Position[] = [];

export class Names {
  readonly mapping: MappingFile | undefined;
  private readonly residuals = new Map<string, string>();

  constructor(mapping?: MappingFile) {
    this.mapping = mapping;
    for (const [residual, { original }] of mapping?.blocks ?? []) this.residuals.set(original, residual);
  }

  originalClass(name: string): string {
    return this.mapping?.blocks.get(name)?.original ?? name;
  }

  residualClass(original: string): string {
    return this.residuals.get(original) ?? original;
  }

  /** For a type or a method descriptor. */
  originalTypes(descriptor: string): string {
    return this.mapping ? renameTypes(descriptor, (name) => this.originalClass(name)) : descriptor;
  }

  residualTypes(descriptor: string): string {
    return this.mapping ? renameTypes(descriptor, (name) => this.residualClass(name)) : descriptor;
  }

  fieldsOf(residualClass: string): readonly MappedField[] {
    return this.mapping?.members(residualClass).fields ?? [];
  }

  /** R8 may have moved it here from another class. */
  originalField({ owner, name, descriptor }: FieldRef): MappedField | undefined {
    const entries = this.fieldsOf(owner).filter(({ residualName }) => residualName === name);
    return entries.find((each) => each.descriptor === this.originalTypes(descriptor)) ?? entries[0];
  }

  originalFieldName(field: FieldRef): string {
    return this.originalField(field)?.name ?? field.name;
  }

  /** What the mapping says of one method. It tells overloads apart only by their types and their lines. */
  positionsOf(owner: ClassInfo, method: MethodInfo): readonly Position[] {
    const all = this.mapping?.members(owner.name).positions.get(method.name) ?? NO_POSITIONS;
    const overloads = all.length > 0 ? owner.methods().filter(({ name }) => name === method.name) : [];
    if (overloads.length <= 1) return all;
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
      return all.filter((each) => byTypes.includes(each) || byLines.has(outermost(each)));
    // R8 reshaped it and left it without lines.
    const lineless = open.filter(({ first }) => first < 0);
    const candidates = lineless.length > 0 ? lineless : open;
    return new Set(candidates.map(outermost)).size === 1 ? candidates : NO_POSITIONS;
  }
}
