// Codes new bytes as steps over old ones. Both lie in one buffer, the old first, so a step can copy from either.
import { type Coder, Kind, widthOf } from './coder.js';
import type { Literals } from './literals.js';

export enum Mode {
  modelled = 0,
  /** As differences from the old bytes, which suits addresses that have moved. */
  differences = 1,
  /** Noise, which no model would shrink. */
  plain = 2,
}

/** Some literals, and then a copy. */
export interface Step {
  readonly literals: number;
  readonly mode: Mode;
  readonly from: number;
  readonly length: number;
}

export interface Models {
  readonly coder: Coder;
  readonly literals: Literals;
}

export interface Content {
  readonly bytes: Uint8Array;
  readonly oldLength: number;
  readonly style: number;
  readonly isCode: boolean;
}

const NO_STEP: Step = { literals: 0, mode: 0, from: 0, length: 0 };
const NEAR = 4096;

/** Where the next copy is likely to start. */
export class Anchors {
  /** The end of the last copy, and that of the last one before a far seek. */
  last = 0;
  home = 0;
  /** The last copy was no short trip to a far place. */
  private isSettled = true;

  /** As if the literals replaced old bytes, as if they were inserted, or back from a far copy. */
  at(anchor: number, literals: number): number {
    return anchor === 0 ? this.last + literals : anchor === 1 ? this.last : this.home;
  }

  nearest(from: number, literals: number): number {
    const distance = (anchor: number): number => Math.abs(from - this.at(anchor, literals));
    const best = distance(0) <= distance(1) ? 0 : 1;
    return distance(2) < distance(best) ? 2 : best;
  }

  move(from: number, length: number): void {
    const isNear = Math.abs(from - this.last) <= NEAR || Math.abs(from - this.home) <= NEAR;
    if (this.isSettled && !isNear) this.home = this.last;
    this.isSettled = isNear || length > NEAR / 16;
    this.last = from + length;
  }
}

/** A reader gives no steps, and has the new bytes filled in. */
export function codeContent({ coder, literals }: Models, content: Content, steps: readonly Step[] = []): void {
  const { bytes, oldLength } = content;
  if (bytes.length === oldLength) return;
  const modelled = steps.reduce((sum, step) => sum + (step.mode === Mode.modelled ? step.literals : 0), 0);
  // An index of the old bytes helps to predict many literals, but takes time.
  const indexed = coder.number(Kind.other, modelled * 200 > oldLength ? 1 : 0, 1, 1) * oldLength;
  literals.begin(bytes, indexed, content.style, content.isCode);
  const anchors = new Anchors();
  for (let at = oldLength, index = 0, count = 0, length = 0; at < bytes.length; index++) {
    const step = steps[index] ?? NO_STEP;
    count = coder.number(Kind.literals, step.literals, bytes.length - at, widthOf(count));
    const mode = count > 0 ? coder.number(Kind.mode, step.mode, Mode.plain, widthOf(count)) : Mode.plain;
    if (mode === Mode.modelled) literals.code(at, at + count, anchors.last);
    else if (mode === Mode.differences) literals.codeDifferences(at, at + count, anchors.last);
    else for (let each = at; each < at + count; each++) bytes[each] = coder.plainByte(bytes[each]!);
    at += count;
    if (at === bytes.length) break;
    const anchor = coder.number(
      Kind.anchor,
      anchors.nearest(step.from, count),
      2,
      4 * Math.min(7, widthOf(count)) + mode,
    );
    const from = anchors.at(anchor, count) + coder.signed(Kind.seek, step.from - anchors.at(anchor, count), anchor);
    length = coder.number(
      Kind.copy,
      step.length,
      bytes.length - at,
      from === anchors.at(0, count) ? 1 + widthOf(length) : 0,
    );
    if (from < 0 || from >= at || length === 0) throw coder.damaged();
    if (from + length <= at) bytes.copyWithin(at, from, from + length);
    else for (let each = 0; each < length; each++) bytes[at + each] = bytes[from + each]!;
    literals.pass(at, at + length);
    anchors.move(from, length);
    at += length;
  }
}
