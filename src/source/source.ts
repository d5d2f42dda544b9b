// Says what each method of an artifact is in the source. The files beside this one each know one compiler.

import type { Declared, Hierarchy } from '../hierarchy/hierarchy.js';
import { cached } from '../model/cached.js';
import {
  type CallSite,
  type ClassInfo,
  type CodeSummary,
  has,
  keyOfMethod,
  type MethodInfo,
} from '../model/program.js';
import { Access, elementClassOf, isInitializer, renameTypes, signatureOf } from '../model/types.js';
import { Ancestry } from './ancestry.js';
import { CalleeNames } from './callee-names.js';
import { Callees } from './callees.js';
import { Classes, sourceClass } from './classes.js';
import { COMPANION_SUFFIX, namesakeOf } from './d8.js';
import { javaTypes, twinOf, usesDesugaredLibrary } from './desugared-library.js';
import { isAccessor, isLambdaBody } from './javac.js';
import { KotlinSigns } from './kotlin-signs.js';
import { CONTINUATION_IMPL, isKotlinHelper, isPlumbing } from './kotlinc.js';
import { LambdaHomes } from './lambda-homes.js';
import { Makers } from './makers.js';
import type { Names } from './names.js';
import { type Frame, Frames } from './r8-frames.js';
import { Inlined } from './r8-inlined.js';
import { type MergedCode, mergedCodeOf } from './r8-merged.js';
import { inferPlacement, placementInLambda } from './r8-parameters.js';
import {
  compiledOf,
  displayName,
  isSameMethod,
  type Placement,
  parameterCount,
  placementOf,
  type SourceMethod,
  type Written,
} from './written.js';

/** All that matching looks at. */
export interface Program {
  readonly hierarchy: Hierarchy;
  readonly names: Names;
  readonly source: Source;
}

/** A whole method of the artifact, or one branch of it. */
type Piece = Declared & Partial<MergedCode> & Pick<MergedCode, 'stacks'>;

/** Any other name is as its author wrote it, unless R8 has been there. */
const MAY_BE_COMPILERS = /^(?!access\$\d+$|lambda\$\w+\$\d+$).*[$-]|^invokeSuspend$/s;
const NO_STACKS: Piece['stacks'] = [];

export class Source {
  readonly classes: Classes;
  readonly frames: Frames;
  readonly makers: Makers;
  readonly ancestry: Ancestry;
  readonly callees: Callees;
  readonly calleeNames: CalleeNames;
  readonly inlined: Inlined;
  readonly kotlinSigns: KotlinSigns;
  readonly lambdaHomes: LambdaHomes;
  private readonly hierarchy: Hierarchy;
  private readonly names: Names;
  private decoded: { owner: ClassInfo; methods: Map<MethodInfo, CodeSummary> } | undefined = undefined;
  private readonly known = new Map<ClassInfo, Map<string, readonly Written[]>>();

  constructor(hierarchy: Hierarchy, names: Names) {
    this.hierarchy = hierarchy;
    this.names = names;
    this.classes = new Classes(hierarchy, names);
    this.frames = new Frames(names, this.classes);
    this.kotlinSigns = new KotlinSigns(hierarchy);
    this.makers = new Makers(hierarchy, this.classes, this.frames);
    const program = { hierarchy, names, source: this };
    this.ancestry = new Ancestry(program);
    this.callees = new Callees(program);
    this.calleeNames = new CalleeNames(program);
    this.inlined = new Inlined(program);
    this.lambdaHomes = new LambdaHomes(program);
  }

  /** What runs when the method is called, outermost first. Never empty. After R8 it can be several things. */
  methodsIn(owner: ClassInfo, method: MethodInfo): readonly Written[] {
    const { name, descriptor } = method;
    if (
      !this.names.mapping &&
      !has(owner, Access.synthetic) &&
      !MAY_BE_COMPILERS.test(name) &&
      !(has(method, Access.synthetic) && name === '<init>') &&
      !usesDesugaredLibrary({ owner: owner.name, descriptor }) &&
      sourceClass(owner.name) === owner.name
    )
      return [{ owner: owner.name, name, descriptor, kind: 'method' }];
    if (!this.names.mapping || !this.hierarchy.isInput(owner.name))
      return this.describe({ owner, method, stacks: NO_STACKS });
    const ofClass = cached(this.known, owner, () => new Map<string, readonly Written[]>());
    return cached(ofClass, keyOfMethod(method), () =>
      this.piecesOf({ owner, method }).flatMap((piece) => this.describe(piece)),
    );
  }

  /** As `method.code()`. Rules take a class in turn, so what the first has decoded is kept for the others. */
  codeOf({ owner, method }: Declared): CodeSummary {
    if (this.decoded?.owner !== owner) this.decoded = { owner, methods: new Map() };
    return cached(this.decoded.methods, method, () => method.code());
  }

  /** The method as its callers know it. For a merged one, that is the declaration that it overrides. */
  declaredAs(owner: ClassInfo, method: MethodInfo): Written {
    const [first] = this.methodsIn(owner, method);
    return (first!.branch && this.overridden(owner, method)) || first!;
  }

  /** A quick test, which may say yes wrongly, of whether the method holds one whose name has one of these texts. */
  mayBeNamed(owner: ClassInfo, method: MethodInfo, texts: readonly string[]): boolean {
    // `onCreate$lambda$0` is not `onCreate` under another name.
    const holds = ({ name }: { name: string }): boolean =>
      texts.some((text) => name.includes(text) && (!isLambdaBody(name) || isLambdaBody(text)));
    const { mapping } = this.names;
    if (holds(method) || !mapping) return holds(method);
    const mentioned = mapping.namesIn(owner.name, method.name);
    const isMentioned = texts.some((text) => mentioned.includes(text));
    if (isMentioned && this.names.positionsOf(owner, method).some(({ frames }) => frames.some(holds))) return true;
    if (!this.classes.isSynthetic(owner) && !this.classes.classIdOf(owner)) return false;
    const above = this.hierarchy.inherited(owner, method)[0];
    const holder = above && this.hierarchy.find(above.from);
    const isCycle = holder && this.hierarchy.ancestors(holder.name).has(owner.name);
    if (isCycle || (holder && !this.mayBeNamed(holder, above!.method, texts))) return false;
    const declared = this.overridden(owner, method);
    return declared !== undefined && holds(compiledOf(declared));
  }

  /** The method of an ancestor that this one overrides. */
  overridden(owner: ClassInfo, method: MethodInfo): Written | undefined {
    if (has(method, Access.static | Access.private) || isInitializer(method.name)) return undefined;
    const found = this.hierarchy.inherited(owner, method)[0];
    const holder = found && this.hierarchy.find(found.from);
    if (!holder)
      return found && { owner: found.from, name: method.name, descriptor: method.descriptor, kind: 'method' };
    // A corrupt input may be its own ancestor.
    return this.hierarchy.ancestors(holder.name).has(owner.name) ? undefined : this.declaredAs(holder, found.method);
  }

  /** For a method that is known by its name alone: one in a library, or one that R8 inlined. */
  byName(compiled: SourceMethod, placement?: Placement, like?: MethodInfo, more?: Partial<Written>): Written {
    const { owner, name, descriptor } = compiled;
    // The constructor of a value class only boxes it.
    const kind =
      isKotlinHelper(name) || (name === '<init>' && this.classes.isValueClass(owner)) ? 'generated' : 'method';
    const own: Written =
      placement || more ? { owner, name, descriptor, kind, placement, ...more } : { owner, name, descriptor, kind };
    const written = this.classes.sourceName(compiled, like);
    if (written === compiled) return own;
    if (!written.takesThis) return { ...own, ...written, compiled: own };
    const { args, result, casts } = placementOf(own, true);
    return {
      ...own,
      ...written,
      compiled: own,
      placement: { self: args[0] ?? 'removed', args: args.slice(1), casts: casts?.slice(1), result },
    };
  }

  /** The call that a lambda's method makes of its body, or of the method that it refers to. */
  bodyCallOf({ method, trace }: Pick<Piece, 'method' | 'trace'>): CallSite | undefined {
    const calls = method.code().calls.filter(({ at }) => trace?.reaches(at) ?? true);
    return calls.findLast(({ target }) => !isPlumbing(target)) ?? calls.at(-1);
  }

  private piecesOf(declared: Declared): Piece[] {
    const { owner, method } = declared;
    const classId = has(method, Access.static) || !method.hasCode ? undefined : this.classes.classIdOf(owner);
    if (classId && !isInitializer(method.name)) {
      const from = this.hierarchy.inherited(owner, method)[0]?.from;
      const isShared =
        from !== undefined && (owner.interfaces.length === 1 || this.hierarchy.superclasses(owner).includes(from));
      const parts = mergedCodeOf(declared, classId, isShared, this.frames, () => this.makers.of(owner));
      if (parts) return parts.map((part) => ({ ...declared, ...part }));
    }
    return [
      { ...declared, stacks: this.names.positionsOf(owner, method).map((each) => this.frames.of(each, owner.name)) },
    ];
  }

  private describe(piece: Piece): Written[] {
    const { owner, method, branch } = piece;
    const stacks = piece.stacks.length > 0 ? piece.stacks.filter((stack) => stack.length > 0) : piece.stacks;
    const isSynthetic = this.classes.isSynthetic(owner);
    if (!this.names.mapping && !isSynthetic) return [this.unmapped(piece)];
    const outermost = distinct(stacks.map((stack) => stack.at(-1)!));
    const declared = isSynthetic || branch ? this.overridden(owner, method) : undefined;
    if (declared && this.isLambda(piece, declared, outermost[0])) {
      const lambda = this.lambda(piece, declared, outermost.length === 1 ? outermost[0] : undefined);
      return outermost.length === 1 ? [lambda, ...this.peel(piece, stacks, true)] : [lambda];
    }
    if (outermost.length === 0)
      return [branch && !isSynthetic ? this.unplaced(piece, declared ?? this.unmapped(piece)) : this.unmapped(piece)];
    if (outermost.length > 1 || (method.name === '<init>' && this.classes.classIdOf(owner)))
      return outermost.map((frame) => ({
        ...this.placed(piece, frame, false),
        lost: 'R8 merged it with the methods of other classes',
      }));
    // Classes that had the same code share a branch, which has the lines of one of them.
    const isBorrowed = piece.className && this.isMergedInto(outermost[0]!.owner, owner);
    return this.peel(
      piece,
      isBorrowed ? stacks.map((stack) => stack.with(-1, { ...stack.at(-1)!, owner: piece.className! })) : stacks,
      false,
    );
  }

  private isMergedInto(original: string, owner: ClassInfo): boolean {
    return (
      this.classes.find(original) === owner || this.makers.of(owner).some(({ className }) => className === original)
    );
  }

  /** For a method of which the mapping names no code of the source. */
  private unmapped({ owner, method, branch }: Piece): Written {
    const { names } = this;
    const entry = names.mapping && names.positionsOf(owner, method)[0]?.frames.at(-1);
    const original = {
      owner: names.originalClass(owner.name),
      name: entry?.name ?? method.name,
      descriptor: entry?.descriptor ?? names.originalTypes(method.descriptor),
    };
    const isOwn = !original.owner.endsWith(COMPANION_SUFFIX) && this.classes.isSynthetic(owner);
    const isGenerated =
      isOwn ||
      (entry?.isSynthesized && has(method, Access.synthetic | Access.bridge)) ||
      this.resumesFunction(owner, original);
    const placement = entry && this.placementFor({ owner, method }, original);
    return this.byName(original, placement, method, isGenerated ? { kind: 'generated', branch } : undefined);
  }

  /** For a branch without a line: it cannot throw, or it only calls what its class inherited. */
  private unplaced(piece: Piece, declared: Written): Written {
    const { owner, method, branch, trace, className } = piece;
    const original = { ...compiledOf(declared), owner: className ?? this.names.originalClass(owner.name) };
    const written = this.placed(piece, original, false);
    if (method.code().calls.some(({ at }) => trace!.reaches(at))) return { ...written, kind: 'generated' };
    return className
      ? written
      : {
          ...written,
          branch,
          lost: `R8 merged ${displayName(declared)} of several classes, and left no trace of which is which`,
        };
  }

  /** The class that keeps the state of a suspend function calls that function again. */
  private resumesFunction(owner: ClassInfo, { name }: SourceMethod): boolean {
    return (
      name === 'invokeSuspend' &&
      this.names.originalClass(owner.superName ?? '') === CONTINUATION_IMPL &&
      /\$\d+$/.test(this.names.originalClass(owner.name))
    );
  }

  /** The outermost method of the stacks, and those that it only passes the call on to. */
  private peel(piece: Piece, stacks: Piece['stacks'], inLambda: boolean): Written[] {
    const outer = stacks[0]!.at(-1)!;
    const inner = stacks
      .map((stack) => stack.slice(0, -1))
      .filter((stack) => stack.length > 0 && !isPlumbing(stack.at(-1)!));
    const [target, ...others] = distinct(inner.map((stack) => stack.at(-1)!));
    const hasOwnCode =
      !isAccessor(outer.name) &&
      stacks.some((stack) => stack.length === 1 && stack[0]!.line > 0) &&
      !has(piece.method, Access.bridge);
    const written = this.placed(piece, outer, inLambda);
    if (!target || others.length > 0 || hasOwnCode || !this.frames.passesOn(outer, target)) return [written];
    const rest = this.peel(piece, inner, inLambda);
    return [{ ...written, passesTo: rest[0] }, ...rest];
  }

  private placed(piece: Piece, original: SourceMethod, inLambda: boolean): Written {
    const { owner, method, branch } = piece;
    const placement = inLambda
      ? placementInLambda(original, this.names.originalTypes(method.descriptor), (type) => this.castTo(type))
      : this.placementFor(piece, original);
    const isGenerated = this.resumesFunction(owner, original);
    return this.byName(original, placement, inLambda ? undefined : method, {
      branch,
      ...(isGenerated && { kind: 'generated' }),
    });
  }

  private placementFor({ owner, method }: Declared, original: SourceMethod): Placement | undefined {
    const descriptor = this.names.originalTypes(method.descriptor);
    const isStatic = has(method, Access.static);
    const isKept = method.name === original.name && this.names.originalClass(owner.name) === original.owner;
    if (javaTypes(descriptor) === javaTypes(original.descriptor) && (!isStatic || isKept)) return undefined;
    const home = this.classes.find(original.owner);
    const sharesReceiver = !home || home === owner || this.hierarchy.ancestors(owner.name).has(home.name);
    return inferPlacement(original, { descriptor, isStatic, sharesReceiver }, (from, to) =>
      this.classes.mayBecome(from, to),
    );
  }

  private castTo(type: string): string | undefined {
    const name = elementClassOf(type);
    return type.length > 1 && !(name && this.classes.isGone(name))
      ? renameTypes(this.names.residualTypes(type), (each) => twinOf(each, this.hierarchy))
      : undefined;
  }

  private isLambda(piece: Piece, declared: Written, frame: Frame | undefined): boolean {
    const { owner, method } = piece;
    if (!this.classes.isSynthetic(owner)) return frame !== undefined && isLambdaBody(frame.name);
    if (has(method, Access.bridge) && this.bodyCallOf(piece)?.target.owner === owner.name) return false;
    // Below API 24 the class also has the default methods of its interface.
    const body = frame ?? this.calleeOf(piece);
    const home =
      body && this.classes.sourceName(body).name === declared.name ? this.classes.sourceName(body).owner : undefined;
    if (home === undefined) return true;
    if (frame && piece.className === home) return false;
    const isDefault = this.hierarchy.ancestors(owner.name).has(this.names.residualClass(home));
    return !(isDefault && (frame || !['virtual', 'interface'].includes(this.bodyCallOf(piece)!.dispatch)));
  }

  private calleeOf(piece: Pick<Piece, 'method' | 'trace'>, depth = 0): SourceMethod | undefined {
    const target = this.bodyCallOf(piece)?.target;
    const callee = target && this.hierarchy.resolve(target);
    if (!callee) return target && { ...target, descriptor: this.names.originalTypes(target.descriptor) };
    const frame = this.names
      .positionsOf(callee.owner, callee.method)
      .map((each) => this.frames.of(each, callee.owner.name).at(-1))
      .find(Boolean);
    const found = frame ?? {
      owner: this.names.originalClass(callee.owner.name),
      name: callee.method.name,
      descriptor: this.names.originalTypes(callee.method.descriptor),
    };
    return isAccessor(found.name) && depth === 0 ? (this.calleeOf(callee, 1) ?? found) : found;
  }

  private lambda(piece: Piece, declared: Written, frame: Frame | undefined): Written {
    const { owner, method, branch } = piece;
    const called = frame ?? this.calleeOf(piece);
    const body = called && this.classes.sourceName(called);
    const className = this.names.originalClass(owner.name);
    const { args, result } = placementOf(declared, false);
    // A cast has to name j$.*, where the source says java.*.
    const target = called && usesDesugaredLibrary(called) ? called : body;
    const typed = target ? signatureOf(target.descriptor).parameters : [];
    const shift = typed.length - parameterCount(declared);
    // A reference such as String::length takes its receiver as its first argument.
    const casts = args.map((_, index) =>
      target && index + shift >= -1 ? this.castTo(typed[index + shift] ?? `L${target.owner};`) : undefined,
    );
    const { name, descriptor } = declared;
    const compiled: Written = { ...compiledOf(declared), owner: className, kind: 'method', branch };
    const interfaces = owner.interfaces.filter(
      (each) => owner.interfaces.length === 1 || !branch || this.hierarchy.declares(each, method),
    );
    return {
      owner: body && isLambdaBody(body.name) ? body.owner : namesakeOf(className),
      name,
      descriptor,
      kind: 'lambda',
      compiled,
      branch,
      placement: { self: 0, args, casts, result },
      lambda: { interfaces, body },
    };
  }
}

function distinct<T extends SourceMethod>(methods: readonly T[]): T[] {
  const found: T[] = [];
  for (const method of methods) if (!found.some((each) => isSameMethod(each, method))) found.push(method);
  return found;
}
