// A woven method's locals, from slot 0 up:
//
//   the body's own | copies of the parameters that hooks need and the body does not keep | tokens | outcome
//
// Most methods keep their parameters, get no new local, and so keep their frames as they are.
import { keepsToken, type MethodEdit, operandsOf, type Redirect, type Value, type Watch } from '../../model/edit.js';
import { has } from '../../model/program.js';
import { Access, classOfType, wordsOf } from '../../model/types.js';
import { Op, POPS } from '../opcodes.js';
import type { Code } from '../read/code.js';
import { type Frame, type FrameType, frameTypeOf, slotsOf, VerificationTag } from '../read/frames.js';

export interface Local {
  readonly slot: number;
  readonly type: FrameType;
}

export interface Copy {
  readonly type: string;
  readonly from: number;
  readonly to: number;
}

export class Locals {
  /** Where hooks find each parameter. */
  readonly parameters: number[] = [];
  readonly parameterSlots: number;
  readonly copies: Copy[] = [];
  /** By layer; -1 when the token is not kept. */
  readonly tokens: number[] = [];
  readonly outcome: number;
  private readonly base: number;
  /** What hooks read after the body has started, in slot order. */
  private readonly kept: Local[] = [];
  private readonly copied: Local[] = [];
  private readonly tokenLocals: Local[] = [];
  /** The copy of `this`. */
  private copiedThis: Local | undefined = undefined;

  constructor(
    edit: MethodEdit,
    incoming: readonly string[],
    owner: FrameType,
    code: Code | undefined,
    frames: readonly Frame[],
  ) {
    let next = 0;
    for (const type of incoming) {
      this.parameters.push(next);
      next += wordsOf(type);
    }
    this.parameterSlots = next;
    next = Math.max(next, code?.maxLocals ?? 0);
    this.base = next;
    const needed = neededParameters(edit);
    const written = code && needed.length > 0 ? writtenSlots(code, this.parameterSlots) : undefined;
    for (let index = 0; index < needed.length; index++) {
      if (!needed[index]) continue;
      const type = incoming[index]!;
      const isThis = index === 0 && !has(edit, Access.static);
      const from = this.parameters[index]!;
      const frameType = isThis ? owner : frameTypeOf(type);
      const overwritten = written?.[from] || written?.[from + wordsOf(type) - 1];
      if (!overwritten && frames.every((frame) => holds(code!, frame, from, frameType, type))) {
        this.kept.push({ slot: from, type: frameType });
        continue;
      }
      this.copies.push({ type, from, to: next });
      this.copied.push({ slot: next, type: frameType });
      if (isThis) [this.copiedThis] = this.copied;
      this.parameters[index] = next;
      next += wordsOf(type);
    }
    for (const layer of edit.layers) {
      this.tokens.push(keepsToken(layer) ? next : -1);
      if (!keepsToken(layer)) continue;
      this.tokenLocals.push({ slot: next, type: frameTypeOf(layer.enter!.type) });
      next += wordsOf(layer.enter!.type);
    }
    this.outcome = next;
  }

  /** The locals of a frame in the added code, inside the outer `depth` layers. */
  inLayers(depth: number): FrameType[] {
    if (this.outcome === this.base) return place([], 0, this.kept);
    const tokens = this.tokenLocals.filter(({ slot }) => this.tokens.indexOf(slot) < depth);
    return place([], 0, [...this.kept, ...this.copied, ...tokens]);
  }

  /** The locals of one of the body's frames. `early` is before `super(...)`, where there are no tokens yet. */
  inBody(own: readonly FrameType[], early: boolean): readonly FrameType[] {
    if (this.outcome === this.base) return own;
    const unbuilt = (local: Local): Local =>
      local === this.copiedThis ? { slot: local.slot, type: VerificationTag.unbuiltThis } : local;
    const slots = own.reduce((sum: number, type) => sum + slotsOf(type), 0);
    return place([...own], slots, early ? this.copied.map(unbuilt) : [...this.copied, ...this.tokenLocals]);
  }
}

/** Adds locals to a frame's, which take `usedSlots`. */
export function place(types: FrameType[], usedSlots: number, locals: readonly Local[]): FrameType[] {
  let next = usedSlots;
  for (const { slot, type } of locals) {
    for (; next < slot; next++) types.push(VerificationTag.top);
    types.push(type);
    next += slotsOf(type);
  }
  return types;
}

/** True at the index of each parameter that is read once the method is under way. */
function neededParameters({ name, body, layers }: MethodEdit): boolean[] {
  const needed: boolean[] = [];
  const visit = (value: Value | undefined): void => {
    if (value?.kind === 'parameter') needed[value.index] = true;
    else if (value) for (const operand of operandsOf(value)) visit(operand);
  };
  for (const { enter, exit, fail } of layers) {
    if (name === '<init>') visit(enter);
    visit(exit);
    if (fail !== exit) visit(fail);
  }
  if (body.kind === 'code' && (body.redirects.some(passesThis) || body.watches?.some(passesThis))) needed[0] = true;
  return needed;
}

const passesThis = (site: Redirect | Watch): boolean => site.passesThis;

function writtenSlots(code: Code, parameterSlots: number): boolean[] {
  const written: boolean[] = [];
  for (let at = 0; at < code.size; at = code.next(at)) {
    const first = code.u8(at);
    if ((first < Op.istore || first > Op.astore3) && first !== Op.iinc && first !== Op.wide) continue;
    const op = code.plainOp(at);
    const local = code.local(at);
    if (local >= parameterSlots || (op !== Op.iinc && (op < Op.istore || op > Op.astore))) continue;
    written[local] = true;
    if (POPS[op] === 2) written[local + 1] = true;
  }
  return written;
}

/** Whether a frame still gives a parameter's slot its declared type. */
function holds(code: Code, { locals }: Frame, slot: number, frameType: FrameType, type: string): boolean {
  let index = 0;
  let next = 0;
  while (next < slot && index < locals.length) next += slotsOf(locals[index++]!);
  const found = next === slot ? locals[index] : undefined;
  if (found === frameType || (found === VerificationTag.unbuiltThis && slot === 0)) return true;
  return (
    typeof found === 'number' &&
    (found & 0xff) === VerificationTag.object &&
    code.pool.className(found >> 8) === classOfType(type)
  );
}
