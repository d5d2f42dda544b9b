// Holds woven code until its indexes are final.
import { isReference, wordsOf } from '../../model/types.js';
import { Op } from '../opcodes.js';
import type { CodeItem } from '../read/code.js';

/** Directions to the assembler, between instructions. They are negative, so no instruction looks like one. */
export enum Mark {
  /** from, to: these instructions of the old code, under their own handlers. */
  copy = -1,
  /** address: what follows stands in for this old instruction, under its handlers. */
  replace = -2,
  /** label */
  label = -3,
  /** label */
  goto = -4,
  /** label, and the first unit of a conditional */
  branch = -5,
  /** label or NO_LABEL: where to go when nothing else catches. What follows is outside the old handlers. */
  protection = -6,
  /** address, label: what follows throws to the label, or with NO_LABEL as this old instruction does. */
  within = -7,
}

export const NO_LABEL = -1;

/** New code for one method, with labels and indexes that are not final yet. */
export interface Recording {
  readonly buffer: CodeBuffer;
  readonly start: number;
  readonly end: number;
  readonly registers: number;
  readonly ins: number;
  readonly outs: number;
  readonly parameters: number;
  /** Without `original`: the indexes of their names, plus one. */
  readonly parameterNames?: readonly number[];
  /** The code that `Mark.copy` refers to. */
  readonly original: CodeItem | undefined;
  /** Without `original`. */
  readonly line?: number;
  /** Only where the debug info of `original` names locals. */
  readonly copies?: readonly ParameterCopy[];
}

/** A parameter that is copied from its incoming register to the one where the body expects it. */
export interface ParameterCopy {
  readonly from: number;
  readonly to: number;
  readonly type: number;
  /** Among the names of the debug info. It is -1 for `this`. */
  readonly position: number;
}

/** Moves, results and returns each come as narrow, wide and object, in that order. */
export function variantOf(type: string): number {
  return isReference(type) ? 2 : wordsOf(type) - 1;
}

/** The new code of all methods of a file, in one array. An index takes one cell, however large. */
export class CodeBuffer {
  cells = new Int32Array(1024);
  length = 0;

  put(first: number, second?: number, third?: number): void {
    if (this.length + 3 > this.cells.length) {
      const grown = new Int32Array(this.cells.length * 2);
      grown.set(this.cells);
      this.cells = grown;
    }
    this.cells[this.length++] = first;
    if (second !== undefined) this.cells[this.length++] = second;
    if (third !== undefined) this.cells[this.length++] = third;
  }

  move(variant: number, to: number, from: number): void {
    const op = Op.move + 3 * variant;
    if (to === from) return;
    if (to < 16 && from < 16) this.put(op | (to << 8) | (from << 12));
    else if (to < 256) this.put((op + 1) | (to << 8), from);
    else this.put(op + 2, to, from);
  }
}
