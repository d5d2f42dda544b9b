// Methods whose code R8 copied into their callers, where no hook can find it.
import type { Declared } from '../hierarchy/hierarchy.js';
import { cached } from '../model/cached.js';
import { has, keyOfMember } from '../model/program.js';
import { Access } from '../model/types.js';
import { isAccessor } from './javac.js';
import { DEFAULT_ARGUMENTS, DEFAULT_IMPLS } from './kotlinc.js';
import type { Frame } from './r8-frames.js';
import type { Program } from './source.js';
import { compiledOf, isSameMethod, type SourceMethod, type Written } from './written.js';

export interface InlinedCopy {
  readonly written: Written;
  /** The method of the artifact that has the copy, and the one of the source whose call it replaces. */
  readonly holder: Declared;
  readonly caller: Written;
  /** The copy is all of a method reference's code, so it can be hooked, though its call cannot. */
  readonly isWhole: boolean;
}

/** Only looks where the mapping holds one of `texts`, and at the methods that `isWanted` accepts. */
export function* inlinedCopies(
  texts: readonly string[] | undefined,
  isWanted: (written: Written) => boolean,
  program: Program,
): Generator<InlinedCopy> {
  const { hierarchy, names, source } = program;
  const views = new Map<string, Written | null>();
  const wanted = (frame: Frame): Written | null =>
    cached(views, keyOfMember(frame), () => {
      const written = source.byName(frame);
      return written.kind === 'method' && !isNamedForwarder(frame) && isWanted(written) ? written : null;
    });
  for (const className of names.mapping?.classesMentioning(texts) ?? []) {
    const [owner] = hierarchy.versionsOf(className);
    for (const method of owner?.methods() ?? []) {
      for (const position of names.positionsOf(owner!, method)) {
        const frames = source.frames.of(position, className);
        for (const [index, frame] of frames.entries()) {
          const written = wanted(frame);
          if (!written) continue;
          const here = source.methodsIn(owner!, method);
          const isHere = (each: Frame): boolean =>
            here.some((other) => isSameMethod(compiledOf(other), each) || (other.branch && each === frames.at(-1)));
          const isWhole = frames.slice(index).every(isHere);
          const lambda = here.find(({ kind }) => kind === 'lambda');
          if (isWhole ? !lambda : isInlinedForwarder(frame, frames[index - 1], program)) continue;
          const outer = frames
            .slice(index + 1)
            .find((each, at) => !isNamedForwarder(each) && !source.frames.passesOn(each, frames[index + at]!));
          yield {
            written,
            holder: { owner: owner!, method },
            caller: outer ? source.byName(outer) : here[0]!,
            isWhole,
          };
        }
      }
    }
  }
}

function isNamedForwarder({ name }: SourceMethod): boolean {
  return isAccessor(name) || name.endsWith(DEFAULT_ARGUMENTS);
}

/** Its target has been inlined with it, or is called from it. */
function isInlinedForwarder(frame: Frame, inner: Frame | undefined, program: Program): boolean {
  const { frames, classes } = program.source;
  const isKotlin = classes.mayBeKotlin(frame.owner);
  const [name = ''] = frame.name.split(/[$-]/, 1);
  const others = [inner ?? [], isKotlin ? framesNamed(name, program) : []].flat();
  // An override that calls super has the same shape as the one that kotlinc adds, which has the line of its class.
  const isOnClassLine = (): boolean =>
    frame.line === 0 ||
    framesNamed('<init>', program).some(({ owner, line }) => owner === frame.owner && line === frame.line);
  return others.some((other) => {
    if (isSameMethod(other, frame)) return false;
    const home = classes.sourceName(other).owner;
    const inherits =
      isKotlin && other.name === frame.name && home !== frame.owner && isDefaultFor(home, frame, other, program);
    return inherits ? isOnClassLine() : frames.passesOn(frame, other);
  });
}

/** Whether `other` may be the default method of an interface that the class of `frame` has. */
function isDefaultFor(home: string, frame: Frame, other: Frame, { source, hierarchy }: Program): boolean {
  if (frame.owner.endsWith(DEFAULT_IMPLS)) return false;
  const [own, declarer] = [source.classes.find(frame.owner), source.classes.find(home)];
  return (
    other.owner.endsWith(DEFAULT_IMPLS) ||
    Boolean(own && declarer && has(declarer, Access.interface) && hierarchy.ancestors(own.name).has(declarer.name))
  );
}

const FRAMES_BY_NAME = new WeakMap<Program['names'], Map<string, Frame[]>>();

/** All the methods that the mapping has under a name, with any mangling. */
function framesNamed(name: string, { names }: Program): readonly Frame[] {
  let index = FRAMES_BY_NAME.get(names);
  if (!index) {
    const mapping = names.mapping!;
    const all = new Map<string, Frame>();
    for (const className of mapping.blocks.keys())
      for (const positions of mapping.members(className).positions.values())
        for (const { frames, lines } of positions)
          for (const [at, frame] of frames.entries())
            if (!all.has(keyOfMember(frame))) all.set(keyOfMember(frame), { ...frame, line: lines[at]! });
    index = new Map();
    for (const frame of all.values()) cached(index, frame.name.split(/[$-]/, 1)[0]!, () => []).push(frame);
    FRAMES_BY_NAME.set(names, index);
  }
  return index.get(name) ?? [];
}

/** The methods of the artifact that hold a method's code, wherever R8 has moved it. */
export function locate(
  method: Omit<SourceMethod, 'descriptor'> & { descriptor?: string },
  { hierarchy, names, source }: Program,
): (Declared & { written: Written })[] {
  const holders = [
    names.residualClass(method.owner),
    ...(names.mapping?.classesMentioning([
      `${method.owner.replaceAll('/', '.')}.${method.name}`,
      `${method.owner.replaceAll('/', '.')}$-CC`,
    ]) ?? []),
  ];
  const isIt = ({ owner, name, descriptor }: SourceMethod): boolean =>
    owner === method.owner && name === method.name && descriptor === (method.descriptor ?? descriptor);
  return [...new Set(holders)].flatMap((className) => {
    const [owner] = hierarchy.versionsOf(className);
    return (owner?.methods() ?? []).flatMap((each) => {
      const found = source.mayBeNamed(owner!, each, [method.name]) ? source.methodsIn(owner!, each) : [];
      const written = found.find((one) => isIt(one) || isIt(compiledOf(one)));
      return written ? { owner: owner!, method: each, written } : [];
    });
  });
}
