// Tests one method of the source against the keys of a selector.
import { type Declared, OBJECT_CLASS } from '../hierarchy/hierarchy.js';
import { cached } from '../model/cached.js';
import { type Annotation, type ClassInfo, has, keyOfMethod } from '../model/program.js';
import { Access, isInitializer, signatureOf } from '../model/types.js';
import { passesAll } from '../rules/filter.js';
import type { Glob } from '../rules/glob.js';
import { internalNames, type MethodPattern } from '../rules/patterns.js';
import type { Selector } from '../rules/rule.js';
import {
  accessOf,
  annotatedClasses,
  annotationsOf,
  classesBehind,
  compiledOf,
  enclosingNames,
  facadeOf,
  holdersOfCode,
  hostClassOf,
  impliedAnnotationsOf,
  isOfSingletons,
  javaName,
  mayHoldLambdaOfOther,
  namesakeOf,
  type Parents,
  type Program,
  type SourceMethod,
  type Written,
  withoutHiddenParameters,
  withRepeated,
} from '../source/index.js';

export interface Selection {
  /** As written, unless the rule spells out a compiler's name. */
  readonly original: Written;
  readonly named: boolean;
  readonly annotation?: Annotation;
  /** For the code of a lambda: the function in which it was written, where the rule selects it by that. */
  readonly home?: Written;
}

/** For name patterns, a lambda is a nested class of the class that it was written in. */
export const LAMBDA_SUFFIX = '$$Lambda';

export function matchesMethod(pattern: MethodPattern, { name, descriptor }: Omit<SourceMethod, 'owner'>): boolean {
  if (pattern.matches(name, descriptor)) return true;
  const written = pattern.parameters && withoutHiddenParameters(descriptor);
  return written !== undefined && pattern.matches(name, written);
}

export class Keys {
  readonly selector: Selector;
  /** It asks for ancestors that not every class has. */
  readonly hasLineage: boolean;
  private readonly program: Program;
  private readonly hasNameKeys: boolean;
  private readonly narrowsClasses: boolean;
  private mayHoldCode: ((owner: ClassInfo) => boolean) | undefined = undefined;
  private annotated: ReadonlySet<string> | undefined = undefined;
  private readonly mayAdmit = new Map<string, boolean>();
  /** For each key about ancestors, and each class met: whether it is, or descends from, one that the key names. */
  private readonly lineages: { globs: readonly Glob[]; known: Map<string, boolean>; isGone: boolean }[];

  constructor(selector: Selector, program: Program) {
    const { superClass, interfaces, exactClass, classes, packages, exclude } = selector;
    this.selector = selector;
    this.program = program;
    this.hasNameKeys = Boolean(exactClass ?? classes ?? packages ?? exclude);
    const isOpen = !exactClass && !packages && (classes?.some(({ matchesAll }) => matchesAll) ?? true);
    this.narrowsClasses = !isOpen || (program.names.isMapped && selector.annotatedWith !== undefined);
    const mayHaveHad = ({ text }: Glob): boolean => internalNames(text).some((name) => program.names.mayHaveHad(name));
    this.lineages = [superClass && [superClass], interfaces].flatMap((globs) =>
      globs ? { globs, known: new Map(), isGone: globs.some((glob) => this.isGone(glob) && mayHaveHad(glob)) } : [],
    );
    this.hasLineage = this.lineages.length > 0 && !superClass?.matches(OBJECT_CLASS);
  }

  isGone({ text, isExact }: Glob): boolean {
    return isExact && internalNames(text).every((name) => this.program.source.classes.isGone(name));
  }

  /** The keys about the name of a class. */
  admitsName(original: string): boolean {
    if (!this.hasNameKeys) return true;
    const { exactClass, classes, packages } = this.selector;
    return (
      (exactClass?.matches(original) ?? true) &&
      (packages?.some((prefix) => original.startsWith(prefix)) ?? true) &&
      (classes?.some((glob) => glob.matches(original)) ?? true) &&
      !this.excludes(original)
    );
  }

  /** Whether a class that a compiler named so can hold a method that the keys admit. */
  mayAdmitName(compiled: string): boolean {
    if (!this.narrowsClasses) return true;
    return cached(this.mayAdmit, compiled, () => {
      const names = [compiled, ...classesBehind(compiled), compiled + LAMBDA_SUFFIX];
      if (this.selector.calls && mayHoldLambdaOfOther(compiled)) {
        if (isOfSingletons(compiled)) return true;
        names.push(...enclosingNames(compiled));
      }
      return names.some((name) => this.admitsName(name)) && names.some((name) => this.mayBeAnnotated(name));
    });
  }

  mayAdmitCodeIn(owner: ClassInfo): boolean {
    if (!this.narrowsClasses) return true;
    this.mayHoldCode ??= holdersOfCode((name) => this.mayAdmitName(name), this.program);
    return this.mayHoldCode(owner);
  }

  /** The keys about its ancestors. With `original`, those that R8 merged away count too. */
  admitsParents(parents: Parents | undefined, original?: string): boolean {
    return this.lineages.every(({ globs, known, isGone }) => {
      const isNamed = (name: string): boolean =>
        globs.some((glob) => glob.matches(name) || glob.matches(javaName(name)));
      const isThere = (name: string): boolean => isNamed(this.program.names.originalClass(name));
      const leadsThere = (parent: string): boolean =>
        cached(known, parent, () => isThere(parent) || [...this.program.hierarchy.ancestors(parent)].some(isThere));
      if (
        parents &&
        ((parents.superName !== undefined && leadsThere(parents.superName)) || parents.interfaces.some(leadsThere))
      )
        return true;
      return isGone && original !== undefined && this.program.source.ancestry.goneAbove(original).some(isNamed);
    });
  }

  /** A quick test, which may say yes wrongly. R8 merges only classes with one superclass, and moves no constructor. */
  mayAdmitConstructorOf(owner: ClassInfo | undefined): boolean {
    return this.lineages.some(({ isGone }) => isGone) || this.admitsParents(owner);
  }

  /** The keys about the name and the types of a method. Says how it matched, if it did. */
  admitsSignature(method: Omit<SourceMethod, 'owner'>): 'named' | 'pattern' | undefined {
    const { methods, signatureFilters } = this.selector;
    if (signatureFilters && !passesAll(signatureFilters, signatureOf(method.descriptor))) return undefined;
    let how: 'pattern' | undefined = methods ? undefined : 'pattern';
    for (const pattern of methods ?? []) {
      if (!matchesMethod(pattern, method)) continue;
      if (pattern.isNamed) return 'named';
      how = 'pattern';
    }
    return how;
  }

  admitsCode(holder: Declared): boolean {
    const { codeFilters } = this.selector;
    return !codeFilters || passesAll(codeFilters, this.program.source.codeOf(holder));
  }

  admitsAccess(access: number): boolean {
    const { modifiers } = this.selector;
    return !modifiers || ((access & modifiers.required) === modifiers.required && (access & modifiers.forbidden) === 0);
  }

  /** Without `holder`, only its names are known, so keys about annotations and code do not hold. */
  select(written: Written, holder: Declared | undefined): Selection | undefined {
    const { selector, program } = this;
    const found = this.byNames(written, holder);
    if (!found) return undefined;
    const { original } = found;
    const isWanted = ({ name }: Annotation): boolean =>
      selector.annotatedWith!.some((glob) => glob.matches(program.names.originalClass(name)));
    if (!holder) {
      if (selector.codeFilters) return undefined;
      if (!selector.annotatedWith) return found;
      const annotation = impliedAnnotationsOf(original, undefined, program).find(isWanted);
      return annotation && { ...found, annotation };
    }
    const { method } = holder;
    if (
      selector.modifiers &&
      !this.admitsAccess(original.kind === 'lambda' ? Access.public : accessOf(original, method, program))
    )
      return undefined;
    // Without `methods`, a constructor is selected only for an annotation of its own or for its calls.
    const isUnasked = !selector.methods && isInitializer(original.name);
    if (!selector.annotatedWith) return isUnasked && !selector.calls ? undefined : found;
    const ofClass = isUnasked ? [] : (program.source.classes.find(original.owner)?.annotations() ?? []);
    const annotation = [...annotationsOf(original, method, program), ...withRepeated(ofClass)].find(isWanted);
    return annotation && { ...found, annotation };
  }

  /** As `select`, for a method that has a site. The code of a lambda belongs to the class in which it was written. */
  selectCaller(written: Written, holder: Declared | undefined): Selection | undefined {
    const own = this.select(written, holder);
    const { insideLambdas } = this.selector;
    if (own || !(insideLambdas || mayHoldLambdaOfOther(written.owner)) || this.excludes(written.owner)) return own;
    for (const home of this.program.source.lambdaHomes.of(written, holder)) {
      const { owner, name } = home.written;
      // This is what it would be if it had no class of its own.
      const plain: Written = { owner, name: `${name}$lambda$0`, descriptor: written.descriptor, kind: 'method' };
      const found = this.select(plain, holder) ?? (insideLambdas ? this.select(home.written, home.holder) : undefined);
      if (found) return { original: written, named: false, annotation: found.annotation, home: found.original };
    }
    return undefined;
  }

  /** Whether a class pattern is about a class that a compiler made, and not just wide enough to cover it. */
  spellsClass(compiled: string, written: string): boolean {
    const { exactClass, classes = [], packages = [] } = this.selector;
    if (packages.some((prefix) => compiled.startsWith(prefix) && !written.startsWith(prefix))) return true;
    const isOwn = (glob: Glob): boolean =>
      glob.matches(compiled) && !glob.matches(written) && (glob.isExact || !glob.matches(written + LAMBDA_SUFFIX));
    return (exactClass !== undefined && isOwn(exactClass)) || classes.some(isOwn);
  }

  /** Whether a rule asks for code that a compiler made. */
  asksFor(generated: Written, { named }: Selection, holder: Declared): boolean {
    return this.program.source.classes.isSynthetic(holder.owner)
      ? this.spellsClass(generated.owner, namesakeOf(generated.owner))
      : named && !generated.branch && generated.name !== '<init>';
  }

  /** The class by which source code calls a function of a companion, or of a part of a multi-file class. */
  aliasOf(written: Written, named: boolean): string | undefined {
    const { classes } = this.program.source;
    const host = classes.companionHost(written.owner);
    if (host === undefined) return facadeOf(written.owner);
    const compiled = compiledOf(written);
    const owner = classes.find(host);
    const namesakes = (owner?.methods() ?? [])
      .filter((method) => this.program.source.mayBeNamed(owner!, method, [compiled.name]))
      .map((method) => ({ method, as: compiledOf(this.program.source.declaredAs(owner!, method)) }))
      .filter(({ as }) => as.name === compiled.name);
    const hasTwin = namesakes.some(
      ({ method, as }) => has(method, Access.static) && keyOfMethod(as) === keyOfMethod(compiled),
    );
    const hadTwin = namesakes.length === 0 && this.program.names.isElsewhere(host, compiled.name);
    return !isInitializer(written.name) && (hasTwin || hadTwin || (named && namesakes.length === 0)) ? host : undefined;
  }

  /** After R8, asking each method what it is in the source takes far longer than reading all annotations. */
  private mayBeAnnotated(original: string): boolean {
    const { annotatedWith } = this.selector;
    if (!annotatedWith || !this.program.names.isMapped) return true;
    this.annotated ??= annotatedClasses((name) => annotatedWith.some((glob) => glob.matches(name)), this.program);
    return this.annotated.has(original);
  }

  private excludes(original: string): boolean {
    return this.selector.exclude?.some((glob) => glob.matches(original)) ?? false;
  }

  private byNames(written: Written, holder: Declared | undefined): Selection | undefined {
    const { compiled } = written;
    if (compiled && this.hasNameKeys && (this.excludes(compiled.owner) || this.excludes(written.owner)))
      return undefined;
    const how = this.admitsSignature(written);
    if (
      how &&
      (written.kind === 'lambda' ? this.admitsLambda(written) : this.admitsOwner(written, holder, how === 'named'))
    )
      return { original: written, named: how === 'named' };
    if (!compiled) return undefined;
    const compiledHow = this.admitsSignature(compiled);
    const isSpelt =
      compiledHow && (this.spellsClass(compiled.owner, written.owner) || (!how && compiled.owner === written.owner));
    return isSpelt && this.admitsOwner(compiled, holder, false)
      ? { original: compiled, named: compiledHow === 'named' }
      : undefined;
  }

  private admitsOwner(written: Written, holder: Declared | undefined, named: boolean): boolean {
    if (this.admitsName(written.owner))
      return (
        this.lineages.length === 0 ||
        this.admitsParents(this.program.source.ancestry.parentsOf(written, holder), written.owner)
      );
    const outer = hostClassOf(written.owner);
    if (outer === written.owner || this.excludes(written.owner) || !this.admitsName(outer)) return false;
    return this.aliasOf(written, named) === outer && this.admitsParents(this.program.source.classes.find(outer), outer);
  }

  /** A rule on all methods has the lambda's body, so it must not have the lambda as well. */
  private admitsLambda(lambda: Written): boolean {
    const { methods = [], annotatedWith, codeFilters } = this.selector;
    const isAsked =
      this.hasLineage || methods.some((pattern) => !pattern.name.matchesAll && matchesMethod(pattern, lambda));
    if (!isAsked || annotatedWith || codeFilters || this.excludes(lambda.owner)) return false;
    const isAdmitted =
      this.admitsName(lambda.owner + LAMBDA_SUFFIX) || (this.hasLineage && this.admitsName(lambda.owner));
    return isAdmitted && this.admitsParents({ superName: OBJECT_CLASS, interfaces: lambda.lambda!.interfaces });
  }
}
