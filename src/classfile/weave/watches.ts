// Puts layers around a call that stays in its method:
//
//   store the operands, enter | load them, the call | exit        ...        fail, throw
//
// That is straight code, so it needs no frame. The handlers go after all else, since nothing can jump over them without one.

import {
  callsOf,
  catchingLayer,
  type Invoke,
  keepsToken,
  operandsOf,
  uses,
  type Value,
  type Watch,
} from '../../model/edit.js';
import { THROWABLE, wordsOf } from '../../model/types.js';
import { Op } from '../opcodes.js';
import type { Code } from '../read/code.js';
import { type Frame, frameTypeOf, slotsOf } from '../read/frames.js';
import type { Assembler } from '../write/assembler.js';
import { localsOfHandlersAt } from './handler-frame.js';
import { type Local, type Locals, place } from './locals.js';
import type { ValueEmitter } from './values.js';

interface Slots {
  /** The result or the exception. */
  readonly outcome: number;
  /** Empty where no hook asks for one, and they stay on the stack. */
  readonly operands: readonly number[];
  /** By layer. */
  readonly tokens: readonly number[];
  /** The parameter that stands for the method's `this`. */
  readonly thisIndex: number;
}

export class Watcher {
  /** The slot after the last that any watch has used. */
  maxLocals = 0;
  private readonly assembler: Assembler;
  private readonly values: ValueEmitter;
  private readonly locals: Locals;
  private readonly code: Code;
  private readonly placed: { watch: Watch; slots: Slots; labels: readonly number[] }[] = [];
  private nextLabel: number;

  constructor(assembler: Assembler, values: ValueEmitter, locals: Locals, code: Code, firstLabel: number) {
    this.assembler = assembler;
    this.values = values;
    this.locals = locals;
    this.code = code;
    this.nextLabel = firstLabel;
  }

  replace(watch: Watch): void {
    const { assembler, values, code } = this;
    const { at, operands, returns, layers, isCreation } = watch;
    const usesResult = layers.some(({ exit }) => uses(exit, 'result'));
    const slots = this.slotsFor(watch, isCreation && usesResult);
    const labels = layers.map(() => this.nextLabel++);
    this.placed.push({ watch, slots, labels });

    assembler.mark(at);
    for (let index = slots.operands.length - 1; index >= 0; index--)
      values.store(operands[index]!, slots.operands[index]!);
    const starts = layers.map((layer, index) => {
      if (layer.enter) {
        this.push(layer.enter, slots, index);
        if (keepsToken(layer)) values.store(layer.enter.type, slots.tokens[index]!);
        else values.drop(layer.enter.type);
      }
      return assembler.out.length;
    });
    // The constructor builds each copy of its object, and this one is then the result.
    if (isCreation && usesResult) assembler.out.u8(Op.dup);
    for (const [index, slot] of slots.operands.entries()) values.load(operands[index]!, slot);
    assembler.out.copy(code.bytes, code.base + at, code.base + code.next(at));
    if (usesResult && !isCreation) assembler.out.u8(wordsOf(returns) === 2 ? Op.dup2 : Op.dup);
    if (usesResult) values.store(returns, slots.outcome);
    for (let index = layers.length - 1; index >= 0; index--) {
      const { exit, fail } = layers[index]!;
      if (fail) assembler.catchSince(starts[index]!, labels[index]!);
      if (!exit) continue;
      this.push(exit, slots, index);
      values.drop(exit.type);
    }
  }

  /** `depth` counts the layers of the method itself, which have to cover this code. */
  emitHandlers(frames: readonly Frame[], depth: number): void {
    const { assembler, values, locals } = this;
    for (const { watch, slots, labels } of this.placed) {
      const { at, layers } = watch;
      if (!layers.some(({ fail }) => fail)) continue;
      const own = localsOfHandlersAt(this.code, frames, at);
      const known = own ? locals.inBody(own, false) : locals.inLayers(depth);
      const knownSlots = known.reduce((sum: number, type) => sum + slotsOf(type), 0);
      const kept = slots.operands.map((slot, index): Local => ({ slot, type: frameTypeOf(watch.operands[index]!) }));
      for (const [index, layer] of layers.entries()) {
        if (keepsToken(layer)) kept.push({ slot: slots.tokens[index]!, type: frameTypeOf(layer.enter!.type) });
        if (!layer.fail) continue;
        const start = assembler.out.length;
        assembler.label(labels[index]!);
        assembler.frame(place([...known], knownSlots, kept), [frameTypeOf(THROWABLE)]);
        assembler.out.u8(Op.dup);
        values.store(THROWABLE, slots.outcome);
        this.push(layer.fail, slots, index);
        values.drop(layer.fail.type);
        assembler.out.u8(Op.athrow);
        const outer = catchingLayer(layers, index);
        if (outer >= 0) assembler.catchSince(start, labels[outer]!);
        else assembler.throwsLike(start, at);
      }
    }
  }

  private slotsFor({ operands, layers }: Watch, needsRoom: boolean): Slots {
    const { outcome } = this.locals;
    let next = outcome + 2;
    const claim = (type: string): number => {
      next += wordsOf(type);
      return next - wordsOf(type);
    };
    const isOperand = (value: Value): boolean =>
      value.kind === 'parameter' ? value.index < operands.length : operandsOf(value).some(isOperand);
    const slots = {
      outcome,
      operands: needsRoom || callsOf(layers).some(isOperand) ? operands.map(claim) : [],
      tokens: layers.map((layer) => (keepsToken(layer) ? claim(layer.enter!.type) : -1)),
      thisIndex: operands.length,
    };
    this.maxLocals = Math.max(this.maxLocals, next);
    return slots;
  }

  private push(call: Invoke, { operands, tokens, thisIndex }: Slots, layer: number): void {
    const { values, locals } = this;
    values.parameters = Object.assign([...operands], { [thisIndex]: locals.parameters[0]! });
    values.token = tokens[layer]!;
    values.push(call);
    values.parameters = locals.parameters;
  }
}
