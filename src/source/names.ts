// Between the names in the artifact and those in the source. Without a mapping they are the same.

import { cached } from '../model/cached.js';
import { type ClassInfo, keyOfMethod, type MethodInfo } from '../model/program.js';
import { dotted, signatureOf, typeName } from '../model/types.js';
import { beforeDesugaring } from './d8.js';
import type { MappedMethod, MappingFile, SourceMethod } from './mapping-file.js';

export interface OriginalMethod extends SourceMethod {
  /** R8 changed its parameters or its result. */
  readonly reshaped: boolean;
  /** It has become static, with `this` as its first parameter. */
  readonly takesThis?: boolean;
}

export class Names {
  readonly mapping: MappingFile | undefined;
  private readonly residuals = new Map<string, string>();
  private readonly methodsByClass = new Map<ClassInfo, Map<string, OriginalMethod>>();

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
    return this.mapping
      ? descriptor.replace(/L([^;]+);/g, (_, name: string) => `L${this.originalClass(name)};`)
      : descriptor;
  }

  originalMethod(owner: ClassInfo, method: MethodInfo): OriginalMethod {
    const mapped =
      this.mapping && cached(this.methodsByClass, owner, () => this.pairMethods(owner)).get(keyOfMethod(method));
    const original = mapped ?? {
      owner: this.originalClass(owner.name),
      name: method.name,
      descriptor: this.originalTypes(method.descriptor),
      reshaped: false,
    };
    const moved = beforeDesugaring(original);
    return moved ? { ...original, ...moved } : original;
  }

  private pairMethods(owner: ClassInfo): Map<string, OriginalMethod> {
    const pairs = new Map<string, OriginalMethod>();
    const unpaired = new Set(this.mapping!.members(owner.name).methods);
    const sameTypes = (method: MethodInfo, entry: MappedMethod): boolean =>
      this.originalTypes(method.descriptor) === entry.descriptor;
    // From the surest sign to the weakest. The last is for a method that R8 reshaped and left without lines.
    const signs: ((method: MethodInfo, entry: MappedMethod) => boolean)[] = [
      (method, entry) => entry.residualDescriptor === method.descriptor,
      (method, entry) => !entry.residualDescriptor && sameTypes(method, entry),
      (method, entry) => !entry.residualDescriptor && startsWithin(method, entry),
      (_, entry) => !entry.residualDescriptor,
    ];
    for (const sign of signs) {
      for (const method of owner.methods()) {
        if (pairs.has(keyOfMethod(method))) continue;
        const entries = [...unpaired].filter((entry) => entry.residualName === method.name && sign(method, entry));
        const [entry] = entries;
        if (!entry || (entries.length > 1 && sign === signs.at(-1))) continue;
        unpaired.delete(entry);
        pairs.set(keyOfMethod(method), {
          owner: entry.owner,
          name: entry.name,
          descriptor: entry.descriptor,
          reshaped: !sameTypes(method, entry),
        });
      }
    }
    return pairs;
  }
}

function startsWithin(method: MethodInfo, { lineRanges }: MappedMethod): boolean {
  const line = method.hasCode ? method.lineAt(method.code().calls[0]?.at ?? 0) : -1;
  return lineRanges.some(([first, last]) => first <= line && line <= last);
}

/** `onCreate(Bundle)->void`, as hooks and reports have it. */
export function displayName({ name, descriptor }: { name: string; descriptor: string }): string {
  return name + signatureOf(descriptor).display;
}

/** A rule for R8 or ProGuard that keeps a method where it is and as it is. Without a descriptor, all overloads. */
export function keepRule({
  owner,
  name,
  descriptor,
}: Omit<SourceMethod, 'descriptor'> & { descriptor?: string }): string {
  const signature = descriptor === undefined ? undefined : signatureOf(descriptor);
  const returns = name === '<init>' ? '' : `${signature ? typeName(signature.returns) : '***'} `;
  return `-keep class ${dotted(owner)} { ${returns}${name}(${signature?.parameters.map(typeName) ?? '...'}); }`;
}
