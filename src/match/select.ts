// Applies one selector to one class. It compares the names of the source, and knows nothing of what will be woven.
import type { Declared } from '../hierarchy/hierarchy.js';
import { type ClassInfo, has, standIn } from '../model/program.js';
import { Access, dotted } from '../model/types.js';
import type { Selector } from '../rules/rule.js';
import {
  compiledOf,
  type Forwarding,
  forwardingOf,
  hasAccessor,
  hasMovedCode,
  holdersOfNames,
  isGeneratedClass,
  isGeneratedMethod,
  isLambdaBody,
  isPlainForwarder,
  keepClass,
  keepRule,
  LONGEST_WAY,
  mayHoldLambdaOfOther,
  methodSpec,
  namesakeOf,
  outerClassOf,
  PROPERTY_ANNOTATIONS,
  type Program,
  sourceClass,
  VALUE_CONSTRUCTOR,
  type Written,
  writerAt,
  writersOf,
} from '../source/index.js';
import { FORWARDER, GENERATED, type Match, type Needs } from './match.js';
import { CallMatcher } from './select-calls.js';
import { Keys, LAMBDA_SUFFIX, type Selection } from './selection.js';
import { ItemUse } from './use.js';

const NO_NEEDS: Needs = { caller: false, values: false };

export class Matcher {
  readonly selector: Selector;
  readonly keys: Keys;
  readonly use: ItemUse;
  readonly calls: CallMatcher | undefined;
  /** A method can be selected only if its compiled name holds one of these. */
  readonly literals: readonly string[] | undefined;
  /** With a filter on code: the compiled names of the methods that pass it, among those seen so far. */
  readonly namesThatPass = new Set<string>();
  private readonly program: Program;
  private readonly needs: Needs;
  private readonly mayBeLambda: boolean;
  private readonly mayHoldName: (owner: ClassInfo) => boolean;

  constructor(selector: Selector, program: Program, needs = NO_NEEDS) {
    const { methods, annotatedWith, codeFilters, calls } = selector;
    this.selector = selector;
    this.program = program;
    this.needs = needs;
    this.keys = new Keys(selector, program);
    this.use = new ItemUse(this.keys, program);
    this.calls = calls && new CallMatcher(this.keys, this.use, program, needs);
    const names = methods?.every(({ name }) => name.isExact) ? methods.map(({ name }) => name.text) : undefined;
    this.literals = names?.includes('<init>') ? [...names, VALUE_CONSTRUCTOR] : names;
    this.mayHoldName = this.literals && !calls ? holdersOfNames(this.literals, program) : () => true;
    const namesOne = methods?.some(({ name }) => !name.matchesAll && !name.text.startsWith('<')) ?? false;
    this.mayBeLambda = (this.keys.hasLineage || namesOne) && !(annotatedWith ?? codeFilters ?? calls);
  }

  admitsClass(owner: ClassInfo): boolean {
    const original = this.program.names.originalClass(owner.name);
    return this.keys.admitsName(original) && this.keys.admitsParents(owner, original) && !isGeneratedClass(owner);
  }

  /** The class's own methods and its lambdas. */
  matchesIn(owner: ClassInfo): Match[] {
    const { names, source } = this.program;
    const { keys } = this;
    const literals = this.literalsFor(owner);
    const matches: Match[] = [];
    // R8 moves methods between classes, and D8 shares its own among them, so there each method has to be asked.
    const isMixed = names.isMapped || source.classes.isSynthetic(owner);
    if (!keys.mayAdmitCodeIn(owner) || isGeneratedClass(owner)) return matches;
    if (isMixed && !names.isMapped && !this.mayAskForSynthetic(owner)) return matches;
    if ((isMixed || this.mayAdmitParents(owner)) && this.mayHoldName(owner)) {
      for (const method of owner.methods()) {
        if (isGeneratedMethod(method)) continue;
        if (this.calls) matches.push(...this.calls.matchesIn({ owner, method }, isMixed ? undefined : literals));
        else if ((!literals || source.mayBeNamed(owner, method, literals)) && keys.admitsCode({ owner, method }))
          for (const written of source.methodsIn(owner, method)) {
            if (this.selector.codeFilters) this.namesThatPass.add(compiledOf(written).name);
            const match =
              written.kind === 'lambda'
                ? this.matchLambda({ owner, method }, written)
                : this.matchMethod({ owner, method }, written);
            if (match) matches.push(match);
          }
      }
    }
    if (
      this.mayBeLambda &&
      (isMixed || keys.hasLineage || keys.admitsName(owner.name + LAMBDA_SUFFIX)) &&
      owner.makesLambdas()
    )
      matches.push(...this.lambdasIn(owner));
    return matches;
  }

  /** Half of all methods have a constructor inlined, so asking each of them is dear. */
  private literalsFor(owner: ClassInfo): readonly string[] | undefined {
    const { literals, keys } = this;
    const isIdle = !this.calls && literals?.includes('<init>') && !keys.mayAdmitConstructorOf(owner);
    return isIdle ? literals!.filter((name) => name !== '<init>') : literals;
  }

  private mayAskForSynthetic({ name }: ClassInfo): boolean {
    return this.mayBeLambda || this.calls !== undefined || this.keys.spellsClass(name, namesakeOf(name));
  }

  private mayAdmitParents(owner: ClassInfo): boolean {
    const { keys, program } = this;
    if (keys.admitsParents(owner) || (this.calls && mayHoldLambdaOfOther(owner.name))) return true;
    const declarer = sourceClass(owner.name);
    const other = program.hierarchy.find(
      declarer === owner.name && !keys.admitsName(declarer) ? (outerClassOf(declarer) ?? declarer) : declarer,
    );
    return other !== undefined && other !== owner && keys.admitsParents(other);
  }

  private matchMethod(holder: Declared, written: Written): Match | undefined {
    const { selector, program } = this;
    const { owner, method } = holder;
    const selection = this.keys.select(written, holder) ?? this.selectUnknown(holder, written);
    if (!selection) return undefined;
    const { original, named, annotation } = selection;
    if (!method.hasCode) {
      const isNative = has(method, Access.native);
      if (!isNative && hasMovedCode(original, program)) return undefined;
      if (named || annotation) this.use.note(original, holder);
      return { method, original, named, skip: isNative ? 'it is native' : 'it is abstract' };
    }
    if (selector.skipTrivial && method.code().trivial) return undefined;
    if (annotation && written.name.endsWith(PROPERTY_ANNOTATIONS)) return this.matchProperty(holder, written);
    this.use.note(original, holder);
    if (original.lost)
      return { method, original, named, skip: original.lost, loss: { keepRules: [keepRule(original)] } };
    if (!selector.createIfMissing && written.kind !== 'generated' && isPlainForwarder(method, written, program))
      return { method, original, named, annotation, skip: FORWARDER };
    const forwarding =
      written.kind === 'generated' && !selector.createIfMissing
        ? undefined
        : forwardingOf(owner, method, written, program);
    let skip: string | undefined;
    if (forwarding) skip = this.standsForTarget(holder, forwarding) ? undefined : FORWARDER;
    else if (written.kind === 'generated') skip = this.excuseOfGenerated(holder, written, selection);
    return { method, original, named, annotation, skip };
  }

  private excuseOfGenerated(holder: Declared, written: Written, selection: Selection): string | undefined {
    if (!this.keys.asksFor(written, selection, holder)) return GENERATED;
    // Below minSdk 24 a class gets a method for each default method that it inherits, with the same name.
    const target = forwardingOf(holder.owner, holder.method, written, this.program)?.target;
    return target?.written.name === written.name && this.reaches(target, LONGEST_WAY) ? FORWARDER : undefined;
  }

  /** A branch of a merged method whose class is not known may be the one that the rule names. */
  private selectUnknown({ owner }: Declared, written: Written): Selection | undefined {
    const { keys } = this;
    if (!written.lost || !written.branch || keys.admitsSignature(written) !== 'named' || !keys.admitsParents(owner))
      return undefined;
    const { exactClass, classes = [] } = this.selector;
    return [exactClass ?? [], classes].flat().some((glob) => keys.isGone(glob))
      ? { original: written, named: true }
      : undefined;
  }

  /** The accessors have the annotation in its place, if there are any. */
  private matchProperty({ method }: Declared, original: Written): Match | undefined {
    const isOwn = method
      .annotations()
      .some(({ name }) =>
        this.selector.annotatedWith!.some((glob) => glob.matches(this.program.names.originalClass(name))),
      );
    if (!isOwn || hasAccessor(original, this.program)) return undefined;
    const getter = original.name.slice(0, -PROPERTY_ANNOTATIONS.length);
    const accessors = [getter, getter.replace(/^(?:get|is)/, 'set')].map((name) => methodSpec(name));
    const loss = this.program.names.isElsewhere(original.owner, getter)
      ? { keepRules: [keepClass(original.owner, accessors.join(' '))] }
      : { hint: 'Give the property a getter or a setter of its own.' };
    return {
      method,
      original: { ...original, name: getter },
      named: false,
      skip: 'the property has no accessor',
      loss,
    };
  }

  /** A forwarder is hooked in the place of a target that the rule does not reach, so each call still gives one hook. */
  private standsForTarget({ owner }: Declared, { target, looksWritten }: Forwarding): boolean {
    const { hierarchy } = this.program;
    if (!target || this.reaches(target, LONGEST_WAY)) return false;
    if (looksWritten) return true;
    const home = this.program.source.classes.find(target.written.owner);
    if (!this.selector.createIfMissing || !home || home === owner) return false;
    return !hierarchy
      .superclasses(owner)
      .some(
        (name) =>
          hierarchy.isInput(name) &&
          hierarchy.ancestors(name).has(home.name) &&
          this.admitsClass(hierarchy.find(name)!),
      );
  }

  /** Whether the rule selects a method, or one that it passes its calls on to. */
  private reaches(target: NonNullable<Forwarding['target']>, stepsLeft: number): boolean {
    if (this.keys.select(target.written, target)) return true;
    const { owner, method, written } = target;
    const next = stepsLeft > 0 && method.hasCode && forwardingOf(owner, method, written, this.program)?.target;
    return Boolean(next && this.reaches(next, stepsLeft - 1));
  }

  /** A lambda that D8 has made a class of. */
  private matchLambda(holder: Declared, lambda: Written): Match | undefined {
    const { keys, program } = this;
    const { method } = holder;
    const isReference = !isLambdaBody(lambda.lambda!.body?.name ?? '');
    const mayMatch =
      this.mayBeLambda &&
      keys.admitsSignature(lambda) &&
      keys.admitsParents({ superName: 'java/lang/Object', interfaces: lambda.lambda!.interfaces });
    // Only the place that makes a method reference tells whose it is.
    const hosts =
      isReference && mayMatch
        ? [...new Set(writersOf(holder, lambda, program).map(({ written }) => written.owner))]
        : [];
    const selections = (hosts.length > 0 ? hosts : [lambda.owner]).map((owner) =>
      keys.select({ ...lambda, owner }, holder),
    );
    const selection = selections.find(Boolean);
    if (!selection) return undefined;
    this.use.note(selection.original, holder);
    if (hosts.length <= 1 || selection.original.kind !== 'lambda' || (selections.every(Boolean) && !this.needs.caller))
      return { method, ...selection };
    const loss = { hint: 'Write it as a lambda, which gets a class of its own.' };
    return {
      method,
      ...selection,
      skip: `D8 gave this method reference one class for ${hosts.map(dotted).join(' and ')}`,
      loss,
    };
  }

  /** The lambdas of a class file, which only exist at run time. */
  private lambdasIn(owner: ClassInfo): Match[] {
    const { hierarchy, names, source } = this.program;
    return owner.methods().flatMap((host) =>
      host.code().calls.flatMap((site): Match | [] => {
        const { lambda } = site;
        if (!lambda) return [];
        const method = standIn(lambda.name, lambda.descriptor, Access.public);
        const declared = hierarchy.resolve({ ...method, owner: lambda.interfaces[0]! });
        const { name, descriptor } = declared
          ? source.declaredAs(declared.owner, declared.method)
          : { ...method, descriptor: names.originalTypes(method.descriptor) };
        const { written } = writerAt({ owner, method: host }, site.at, this.program);
        const selection = this.keys.select(
          {
            owner: written.owner,
            name,
            descriptor,
            kind: 'lambda',
            lambda: { interfaces: lambda.interfaces, body: undefined },
          },
          { owner, method },
        );
        if (selection) this.use.note(selection.original, { owner, method });
        return selection ? { method, ...selection, lambda: { host, site } } : [];
      }),
    );
  }
}
