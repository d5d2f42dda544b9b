// Methods whose code R8 copied into their callers, where no hook can find it.

import type { Declared } from '../hierarchy/hierarchy.js';
import { append, cached } from '../model/cached.js';
import { has, keyOfMember } from '../model/program.js';
import { Access } from '../model/types.js';
import { classesBehind, sourceClass } from './classes.js';
import { COMPANION_SUFFIX } from './d8.js';
import { isAccessor } from './javac.js';
import { DEFAULT_ARGUMENTS, DEFAULT_IMPLS, isLambdaOfInlineCall } from './kotlinc.js';
import type { Mention, Position } from './mapping.js';
import { type CopyShape, shapeOfCopy } from './r8-accessors.js';
import type { Frame } from './r8-frames.js';
import type { Program } from './source.js';
import { compiledOf, isSameMethod, type SourceMethod, type Written } from './written.js';

export interface InlinedCopy {
  readonly written: Written;
  /** The method of the artifact that has the copy, and the one of the source whose call it replaces. */
  readonly holder: Declared;
  readonly caller: () => Written;
  /** The copy is all of a method reference's code, so it can be hooked, though its call cannot. */
  readonly isWhole: boolean;
  /** The copy is in its own `f$default`, whose calls count as calls of it. */
  readonly isBehindDefaults: boolean;
  readonly shape: () => CopyShape;
}

export interface InlinedQuery {
  /** A quick test of the compiled names, which spares reading the types of most methods. */
  mayWant(method: Omit<SourceMethod, 'descriptor'>): boolean;
  wants(written: Written): boolean;
  /** Gives true once it needs no further copy of this method. */
  take(copy: InlinedCopy): boolean;
}

/** With more names than this in one class, testing them takes longer than what it spares. */
const MOST_NAMES_TESTED = 4;

export class Inlined {
  private readonly program: Program;
  private readonly views = new Map<string, Written>();
  private byStem: Map<string, Mention[]> | undefined = undefined;
  private readonly namesakes = new Map<string, Namesakes>();

  constructor(program: Program) {
    this.program = program;
  }

  /** Looks only at the classes that hold a wanted method. */
  search(query: InlinedQuery): void {
    const { hierarchy, names } = this.program;
    const { mapping } = names;
    if (!mapping) return;
    const wanted = new Map<Mention, Written>();
    for (const mention of mapping.allMentions()) {
      const method = query.mayWant(mention) && !isNamedForwarder(mention) ? mapping.methodOf(mention) : undefined;
      const written = method && cached(this.views, keyOfMember(method), () => this.program.source.byName(method));
      if (written?.kind === 'method' && query.wants(written)) wanted.set(mention, written);
    }
    const settled = new Set<Written>();
    const open = ({ mention }: { mention: Mention }): Written | undefined => {
      const written = wanted.get(mention);
      return written && !settled.has(written) ? written : undefined;
    };
    for (const className of mapping.holdersOf([...wanted.keys()])) {
      const [owner] = hierarchy.versionsOf(className);
      for (const method of owner?.methods() ?? [])
        for (const position of names.positionsOf(owner!, method)) {
          if (!position.frames.some(open)) continue;
          for (const copy of this.copiesAt({ owner: owner!, method }, position, open))
            if (query.take(copy)) settled.add(copy.written);
        }
    }
  }

  /** The methods of the artifact that hold a method's code, wherever R8 has moved it. */
  locate(method: Omit<SourceMethod, 'descriptor'> & { descriptor?: string }): (Declared & { written: Written })[] {
    const { hierarchy, source } = this.program;
    const isIt = ({ owner, name, descriptor }: SourceMethod): boolean =>
      owner === method.owner && name === method.name && descriptor === (method.descriptor ?? descriptor);
    const texts = [method.name];
    const found: (Declared & { written: Written })[] = [];
    for (const className of this.possibleHoldersOf(method)) {
      const [owner] = hierarchy.versionsOf(className);
      for (const each of owner?.methods() ?? []) {
        if (!source.mayBeNamed(owner!, each, texts)) continue;
        const written = source.methodsIn(owner!, each).find((one) => isIt(one) || isIt(compiledOf(one)));
        if (written) found.push({ owner: owner!, method: each, written });
      }
    }
    return found;
  }

  /** The keys of those of these methods that `locate` finds. It looks into each class once, however many there are. */
  leftOf(methods: readonly SourceMethod[]): Set<string> {
    const { hierarchy, source } = this.program;
    const wanted = new Map<string, string[]>();
    for (const method of methods)
      for (const holder of this.possibleHoldersOf(method)) append(wanted, holder, method.name);
    const left = new Set<string>();
    for (const [className, texts] of wanted) {
      const [owner] = hierarchy.versionsOf(className);
      for (const method of owner?.methods() ?? []) {
        if (texts.length <= MOST_NAMES_TESTED && !source.mayBeNamed(owner!, method, texts)) continue;
        for (const written of source.methodsIn(owner!, method))
          left.add(keyOfMember(written)).add(keyOfMember(compiledOf(written)));
      }
    }
    return left;
  }

  private possibleHoldersOf(method: Omit<SourceMethod, 'descriptor'>): Set<string> {
    const { names } = this.program;
    const moved = [method.owner, method.owner + COMPANION_SUFFIX].flatMap(
      (owner) => names.mapping?.mentionsOf(owner).filter(({ name }) => name.includes(method.name)) ?? [],
    );
    return new Set([names.residualClass(method.owner), ...(names.mapping?.holdersOf(moved) ?? [])]);
  }

  private copiesAt(holder: Declared, position: Position, wanted: (frame: Frame) => Written | undefined): InlinedCopy[] {
    const { source } = this.program;
    const frames = source.frames.of(position, holder.owner.name);
    const here = source.methodsIn(holder.owner, holder.method);
    const isHere = (each: Frame): boolean =>
      here.some((other) => isSameMethod(compiledOf(other), each) || (other.branch && each === frames.at(-1)));
    const copies: InlinedCopy[] = [];
    for (const [index, frame] of frames.entries()) {
      const written = wanted(frame);
      if (!written || isLambdaOfInlineCall(frame, frames[index + 1])) continue;
      const isWhole = frames.slice(index).every(isHere);
      if (isWhole ? !here.some(({ kind }) => kind === 'lambda') : this.isForwarder(frame, frames[index - 1])) continue;
      const caller = (): Written => {
        const outer = frames
          .slice(index + 1)
          .find((each, at) => !isNamedForwarder(each) && !source.frames.passesOn(each, frames[index + at]!));
        return outer ? source.byName(outer) : here[0]!;
      };
      const shape = (): CopyShape =>
        index === 0 ? shapeOfCopy(written, holder, position, this.program.names) : 'other';
      const isBehindDefaults =
        index === frames.length - 2 && frames.at(-1)!.name === frame.name + DEFAULT_ARGUMENTS && isHere(frames.at(-1)!);
      copies.push({ written, holder, caller, isWhole, isBehindDefaults, shape });
    }
    return copies;
  }

  /** Its target has been inlined with it, or is called from it. */
  private isForwarder(frame: Frame, inner: Frame | undefined): boolean {
    const { frames, classes } = this.program.source;
    const isKotlin = classes.mayBeKotlin(frame.owner);
    const leadsTo = (other: Frame): boolean => {
      if (isSameMethod(other, frame)) return false;
      const inherits = isKotlin && other.name === frame.name && this.isDefaultFor(frame, other);
      return inherits ? this.isOnClassLine(frame) : frames.passesOn(frame, other);
    };
    return (inner !== undefined && leadsTo(inner)) || (isKotlin && this.possibleTargetsOf(frame).some(leadsTo));
  }

  /** There are thousands of methods named `invoke`, and a forwarder leads only to those of a related class. */
  private possibleTargetsOf({ owner, name }: Frame): readonly Frame[] {
    const { hierarchy, names, source } = this.program;
    const namesakes = this.framesNamed(stemOf(name));
    if (owner.endsWith(DEFAULT_IMPLS)) return namesakes.all;
    const own = source.classes.find(owner);
    const above = own ? [...hierarchy.ancestors(own.name)].map((each) => names.originalClass(each)) : [];
    return [...namesakes.ofAnyClass, ...[sourceClass(owner), ...above].flatMap((each) => namesakes.near(each))];
  }

  /** An override that calls super has the same shape as the one that kotlinc adds, which has the line of its class. */
  private isOnClassLine({ owner, line }: Frame): boolean {
    return (
      line === 0 ||
      this.framesNamed('<init>')
        .near(owner)
        .some((each) => each.owner === owner && each.line === line)
    );
  }

  /** Whether `other` may be the default method of an interface that the class of `frame` has. */
  private isDefaultFor(frame: Frame, other: Frame): boolean {
    const { source, hierarchy } = this.program;
    const home = source.classes.sourceName(other).owner;
    if (home === frame.owner || frame.owner.endsWith(DEFAULT_IMPLS)) return false;
    const [own, declarer] = [source.classes.find(frame.owner), source.classes.find(home)];
    return (
      other.owner.endsWith(DEFAULT_IMPLS) ||
      Boolean(own && declarer && has(declarer, Access.interface) && hierarchy.ancestors(own.name).has(declarer.name))
    );
  }

  /** The first frame of each method that the mapping has under a name, with any mangling. */
  private framesNamed(stem: string): Namesakes {
    const mapping = this.program.names.mapping!;
    if (!this.byStem) {
      this.byStem = new Map();
      for (const mention of mapping.allMentions()) append(this.byStem, stemOf(mention.name), mention);
    }
    return cached(this.namesakes, stem, () => {
      const frames = new Map<string, Frame>();
      for (const mention of this.byStem!.get(stem) ?? []) {
        const method = mapping.methodOf(mention);
        if (!method) continue;
        const { owner, name, descriptor } = method;
        cached(frames, keyOfMember(method), () => ({ owner, name, descriptor, mention, line: mention.firstLine }));
      }
      return new Namesakes([...frames.values()]);
    });
  }
}

/** Methods with one name, by the classes whose forwarders could lead to them. */
class Namesakes {
  readonly all: readonly Frame[];
  readonly ofAnyClass: readonly Frame[];
  private readonly byClass = new Map<string, Frame[]>();

  constructor(all: readonly Frame[]) {
    this.all = all;
    this.ofAnyClass = all.filter(
      ({ owner, name }) => owner.endsWith(DEFAULT_IMPLS) || name.endsWith(DEFAULT_ARGUMENTS),
    );
    for (const frame of all)
      for (const name of new Set([frame.owner, ...classesBehind(frame.owner)])) append(this.byClass, name, frame);
  }

  near(className: string): readonly Frame[] {
    return this.byClass.get(className) ?? [];
  }
}

function isNamedForwarder({ name }: { name: string }): boolean {
  return isAccessor(name) || name.endsWith(DEFAULT_ARGUMENTS);
}

/** `load` for `load$default` and `load-impl`. */
function stemOf(name: string): string {
  return name.split(/[$-]/, 1)[0]!;
}
