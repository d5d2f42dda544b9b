// Reads the stacks of inlined calls in a mapping, without the frames that stand for nothing in the source.
import { cached } from '../model/cached.js';
import type { ClassInfo, MethodInfo } from '../model/program.js';
import { OBJECT, signatureOf } from '../model/types.js';
import type { Classes } from './classes.js';
import { COMPANION_SUFFIX, hasSyntheticName } from './d8.js';
import { isAccessor } from './javac.js';
import { DEFAULT_ARGUMENTS, holdsBodyOf, isPlumbing, isTwinOf } from './kotlinc.js';
import type { MappedMethod, Mention, Position } from './mapping.js';
import type { Names } from './names.js';
import { isSameMethod, parameterCount, type SourceMethod } from './written.js';

export interface Frame extends SourceMethod {
  readonly mention: Mention;
  /** 0 in a forwarder, and wherever lines were not kept. */
  readonly line: number;
}

export class Frames {
  private readonly names: Names;
  private readonly classes: Classes;
  private readonly generated = new Map<MappedMethod, boolean>();

  constructor(names: Names, classes: Classes) {
    this.names = names;
    this.classes = classes;
  }

  /** Innermost first. Empty where the mapping says nothing. */
  at(owner: ClassInfo, method: MethodInfo, address: number): Frame[] {
    const positions = this.names.positionsOf(owner, method);
    const line = positions.length > 0 ? method.lineAt(address) : -1;
    const position = positions.find(({ first, last }) => first <= line && line <= last && first >= 0);
    return position ? this.of(position, owner.name, line - position.first) : [];
  }

  of(position: Position, residualClass: string, offset = 0): Frame[] {
    const { frames, lines, isSpan } = position;
    const first = this.isEcho(position, residualClass) ? 1 : 0;
    const written: Frame[] = [];
    for (let index = first; index < frames.length; index++) {
      const frame = frames[index]!;
      if (cached(this.generated, frame, isGenerated)) continue;
      const { owner, name, descriptor, mention } = frame;
      written.push({
        owner,
        name,
        descriptor,
        mention,
        line: lines[index]! + (isSpan && index === first ? offset : 0),
      });
    }
    return written;
  }

  /** Whether all that `outer` does is to call `inner`, as far as their names show it. */
  passesOn(outer: Frame, inner: SourceMethod): boolean {
    if (isAccessor(outer.name)) return !isPlumbing(inner);
    if (outer.name === inner.name && outer.owner === inner.owner && isErasureOf(outer.descriptor, inner.descriptor))
      return true;
    const { classes } = this;
    if (!classes.mayBeKotlin(outer.owner)) return false;
    // A static twin and an overload from @JvmOverloads have no lines.
    if (isTwinOf(outer, inner) || inner.name === outer.name + DEFAULT_ARGUMENTS) return outer.line === 0;
    return holdsBodyOf(outer, inner, [classes.sourceName(outer), classes.sourceName(inner)]);
  }

  /**
   * To show Kotlin's inline functions, R8 looks each line up among the methods of the class, and adds a frame if it finds
   * another. Where methods share a line, or the line is of inlined code, that frame is of a method that is not there.
   */
  private isEcho({ frames, lines }: Position, residualClass: string): boolean {
    const [inner, outer] = frames;
    if (!outer || lines[0] !== lines[1] || lines[0] === 0) return false;
    const holder = this.names.originalClass(residualClass);
    if (inner!.owner !== holder || !this.classes.isKotlin(holder)) return false;
    const mayBeReal =
      outer.name === inner!.name + DEFAULT_ARGUMENTS || this.passesOn({ ...outer, line: lines[1]! }, inner!);
    const all = mayBeReal ? this.names.mapping!.positionsIn(residualClass).flat() : [];
    return (
      !mayBeReal ||
      all.some((each) => isSameMethod(each.frames.findLast((frame) => !frame.isSynthesized) ?? outer, inner!))
    );
  }
}

function isGenerated({ owner, name, isSynthesized }: MappedMethod): boolean {
  // R8 3 marks the code of an interface, once it has moved to the companion, and does not mark its own bridges.
  return (isSynthesized && !owner.endsWith(COMPANION_SUFFIX)) || hasSyntheticName(owner) || name.endsWith('$bridge');
}

/** As a bridge has it. */
function isErasureOf(bridge: string, target: string): boolean {
  const [erased, exact] = [signatureOf(bridge), signatureOf(target)];
  return (
    bridge !== target &&
    parameterCount({ descriptor: bridge }) === exact.parameters.length &&
    erased.parameters.every((type, index) => type === OBJECT || type === exact.parameters[index])
  );
}
