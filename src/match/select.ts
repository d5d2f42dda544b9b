// Applies one selector to one class. It compares original names, and knows nothing of what will be woven.

import { type Hierarchy, OBJECT_CLASS } from '../hierarchy/hierarchy.js';
import { cached } from '../model/cached.js';
import { type Annotation, type CallSite, type ClassInfo, has, type MethodInfo, NO_CODE } from '../model/program.js';
import { Access, isInitializer, signatureOf } from '../model/types.js';
import type { Glob } from '../rules/glob.js';
import type { Selector } from '../rules/rule.js';
import { companionOf, isCompanion, sourceClass } from '../source/d8.js';
import { isForwarder } from '../source/forwarders.js';
import type { SourceMethod } from '../source/mapping-file.js';
import { isGeneratedClass, isGeneratedMethod } from '../source/methodhook.js';
import type { Names, OriginalMethod } from '../source/names.js';

export interface Program {
  readonly hierarchy: Hierarchy;
  readonly names: Names;
}

export interface Match {
  /** For a lambda or a new override, a stand-in without code. */
  readonly method: MethodInfo;
  readonly original: OriginalMethod;
  /** The rule gave its name, not a pattern. */
  readonly named: boolean;
  readonly annotation?: Annotation;
  /** With `calls`: those that the method makes. */
  readonly calls?: readonly MatchedCall[];
  /** The match is a lambda or a method reference that `host` makes. */
  readonly lambda?: { readonly host: MethodInfo; readonly site: CallSite };
  /** The match is an override to add, which calls the method of this parent. */
  readonly overrides?: { readonly parent: string; readonly onInterface: boolean };
  /** Why it cannot be hooked. */
  readonly skip?: string;
}

export interface MatchedCall {
  readonly site: CallSite;
  readonly callee: OriginalMethod;
  readonly named: boolean;
}

export function standIn(name: string, descriptor: string, access: number, like?: MethodInfo): MethodInfo {
  return {
    name,
    descriptor,
    access,
    hasCode: true,
    code: () => NO_CODE,
    annotations: () => [],
    parameterNames: () => like?.parameterNames() ?? [],
    lineAt: () => -1,
    hasThisAt: () => true,
  };
}

export class Matcher {
  readonly selector: Selector;
  private readonly hierarchy: Hierarchy;
  private readonly names: Names;
  private readonly hasNameKeys: boolean;
  /** For each key about ancestors, and each class met: whether it is, or descends from, one that the key names. */
  private readonly lineages: { globs: readonly Glob[]; known: Map<string, boolean> }[];
  private readonly mayBeLambda: boolean;

  constructor(selector: Selector, { hierarchy, names }: Program) {
    const { superClass, interfaces, exactClass, classes, packages, exclude } = selector;
    this.selector = selector;
    this.hierarchy = hierarchy;
    this.names = names;
    this.hasNameKeys = Boolean(exactClass ?? classes ?? packages ?? exclude);
    this.lineages = [superClass && [superClass], interfaces].flatMap((globs) =>
      globs ? { globs, known: new Map() } : [],
    );
    this.mayBeLambda =
      this.lineages.length > 0 &&
      !(selector.annotatedWith ?? selector.usesStrings ?? selector.calls) &&
      !superClass?.matches(OBJECT_CLASS);
  }

  /** The keys about the name of a class. */
  admitsName(original: string): boolean {
    if (!this.hasNameKeys) return true;
    const { exactClass, classes, packages, exclude } = this.selector;
    return (
      (exactClass?.matches(original) ?? true) &&
      (packages?.some((prefix) => original.startsWith(prefix)) ?? true) &&
      (classes?.some((glob) => glob.matches(original)) ?? true) &&
      !exclude?.some((glob) => glob.matches(original))
    );
  }

  /** The keys about its ancestors. */
  admitsParents({ superName, interfaces }: Pick<ClassInfo, 'superName' | 'interfaces'>): boolean {
    return this.lineages.every(({ globs, known }) => {
      const isNamed = (name: string): boolean => globs.some((glob) => glob.matches(this.names.originalClass(name)));
      const leadsThere = (parent: string): boolean =>
        cached(known, parent, () => isNamed(parent) || [...this.hierarchy.ancestors(parent)].some(isNamed));
      return (superName !== undefined && leadsThere(superName)) || interfaces.some(leadsThere);
    });
  }

  admitsClass(owner: ClassInfo): boolean {
    return (
      this.admitsName(this.names.originalClass(owner.name)) && this.admitsParents(owner) && !isGeneratedClass(owner)
    );
  }

  /** The keys about the name and the types of a method. Says how it matched, if it did. */
  admitsSignature({ name, descriptor }: Omit<SourceMethod, 'owner'>): 'named' | 'pattern' | undefined {
    const { methods, returnTypes, descriptors } = this.selector;
    if (descriptors && !descriptors.includes(descriptor)) return undefined;
    if (returnTypes && !returnTypes.some((type) => type.matches(signatureOf(descriptor).returns))) return undefined;
    let how: 'pattern' | undefined = methods ? undefined : 'pattern';
    for (const pattern of methods ?? []) {
      if (!pattern.matches(name, descriptor)) continue;
      if (pattern.isNamed) return 'named';
      how = 'pattern';
    }
    return how;
  }

  admitsAccess({ access }: { access: number }): boolean {
    const { modifiers } = this.selector;
    return !modifiers || ((access & modifiers.required) === modifiers.required && (access & modifiers.forbidden) === 0);
  }

  /** The class's own methods and its lambdas. */
  matchesIn(owner: ClassInfo): Match[] {
    const { names } = this;
    const matches: Match[] = [];
    const className = names.originalClass(owner.name);
    const source = sourceClass(className);
    const nameAdmitted = this.admitsName(source);
    // R8 moves methods between classes, so with a mapping each method has to say where it came from.
    if ((!nameAdmitted && !names.mapping) || isGeneratedClass(owner)) return matches;
    const declarer = source === className ? owner : (this.hierarchy.find(names.residualClass(source)) ?? owner);
    if (this.admitsParents(declarer)) {
      for (const method of owner.methods()) {
        const match = this.matchMethod(owner, declarer, method);
        if (match) matches.push(match);
      }
    }
    if (this.mayBeLambda && nameAdmitted && owner.makesLambdas()) matches.push(...this.lambdasIn(owner));
    return matches;
  }

  private matchMethod(owner: ClassInfo, declarer: ClassInfo, method: MethodInfo): Match | undefined {
    const { selector, names } = this;
    const original = names.originalMethod(owner, method);
    const how = this.admitsSignature(original);
    if (
      !how ||
      !this.admitsAccess(original.takesThis ? { access: method.access & ~Access.static } : method) ||
      isGeneratedMethod(method) ||
      (names.mapping && !this.admitsName(original.owner))
    )
      return undefined;
    const named = how === 'named';
    // Without `methods`, a constructor is selected only for an annotation of its own or for its calls.
    const unasked = !selector.methods && isInitializer(method.name);
    const annotation =
      selector.annotatedWith && (this.annotationOf(method) ?? (unasked ? undefined : this.annotationOf(declarer)));
    if (selector.annotatedWith ? !annotation : unasked && !selector.calls) return undefined;
    if (!method.hasCode) {
      const asked =
        (named || annotation) && !selector.calls && !selector.usesStrings && !this.hasMovedCode(owner, original);
      return asked
        ? { method, original, named, skip: has(method, Access.native) ? 'it is native' : 'it is abstract' }
        : undefined;
    }
    const code = selector.usesStrings || selector.skipTrivial || selector.calls ? method.code() : NO_CODE;
    if (
      (selector.skipTrivial && code.trivial) ||
      selector.usesStrings?.some((text) => code.strings.includes(text)) === false
    )
      return undefined;
    const calls = selector.calls && code.calls.flatMap((site) => this.matchCall(site) ?? []);
    if (calls?.length === 0) return undefined;
    // A bridge only repeats the call that its caller made, but the call in an accessor is seen nowhere else.
    const mayForward = !calls || (has(method, Access.bridge) && !has(method, Access.static));
    const forwards = mayForward && isForwarder(owner, method, original.name, this.hierarchy, names);
    return { method, original, named, annotation, calls, skip: forwards ? "it is a compiler's forwarder" : undefined };
  }

  private hasMovedCode(owner: ClassInfo, { name, descriptor }: OriginalMethod): boolean {
    const { hierarchy, names } = this;
    const companion = hierarchy.find(names.residualClass(companionOf(names.originalClass(owner.name))));
    const moved = companion?.methods().map((method) => names.originalMethod(companion, method)) ?? [];
    return moved.some((each) => each.takesThis && each.name === name && each.descriptor === descriptor);
  }

  private annotationOf(holder: { annotations(): readonly Annotation[] }): Annotation | undefined {
    return holder
      .annotations()
      .find(({ name }) => this.selector.annotatedWith!.some((glob) => glob.matches(this.names.originalClass(name))));
  }

  private matchCall(site: CallSite): MatchedCall | undefined {
    const { hierarchy, names } = this;
    const { target } = site;
    const declared = (names.mapping || isCompanion(target.owner)) && hierarchy.resolve(target);
    const callee = declared
      ? names.originalMethod(declared.owner, declared.method)
      : { owner: target.owner, name: target.name, descriptor: names.originalTypes(target.descriptor), reshaped: false };
    // A call names the static type of its receiver, which may be a subclass.
    const owners = (): string[] => [
      target.owner,
      ...(isInitializer(target.name) ? [] : hierarchy.ancestors(target.owner)),
    ];
    const matches = this.selector.calls!.filter(
      ({ owner, method }) =>
        method.matches(callee.name, callee.descriptor) &&
        (!owner || owner.matches(callee.owner) || owners().some((name) => owner.matches(names.originalClass(name)))),
    );
    return matches.length > 0 ? { site, callee, named: matches.some(({ method }) => method.isNamed) } : undefined;
  }

  private lambdasIn(owner: ClassInfo): Match[] {
    return owner.methods().flatMap((host) =>
      host.code().calls.flatMap((site): Match | [] => {
        const { lambda } = site;
        if (!lambda || !this.admitsParents({ superName: undefined, interfaces: lambda.interfaces })) return [];
        const method = standIn(lambda.name, lambda.descriptor, Access.public);
        const declared = this.hierarchy.resolve({ ...method, owner: lambda.interfaces[0]! });
        const { name, descriptor } = this.names.originalMethod(declared?.owner ?? owner, declared?.method ?? method);
        const original = { owner: this.names.originalClass(owner.name), name, descriptor, reshaped: false };
        const how = this.admitsSignature(original);
        return how && this.admitsAccess(method)
          ? { method, original, named: how === 'named', lambda: { host, site } }
          : [];
      }),
    );
  }
}
