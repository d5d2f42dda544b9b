// Puts layers around a call that stays in its method:
//
//   enter | the call | exit, goto done | fail, throw | done: move the result to its register
//
// The result waits in a new register until all hooks have run, so the method's handlers see its registers as the call left them.

import { catchingLayer, type Invoke, keepsToken, Unweavable, type Watch } from '../../model/edit.js';
import { OBJECT, wordsOf } from '../../model/types.js';
import { argumentRegister, dispatchOf, Op } from '../opcodes.js';
import type { CodeItem } from '../read/code.js';
import { type CodeBuffer, Mark, NO_LABEL, variantOf } from './code-buffer.js';
import { type Frame, registersOfWatch, WATCH_WORDS } from './frame.js';
import { BYTE_REGISTERS, type ValueEmitter } from './values.js';

export class Watcher {
  private readonly buffer: CodeBuffer;
  private readonly values: ValueEmitter;
  private readonly frame: Frame;
  private readonly code: CodeItem;
  private nextLabel: number;

  constructor(buffer: CodeBuffer, values: ValueEmitter, frame: Frame, code: CodeItem, firstLabel: number) {
    this.buffer = buffer;
    this.values = values;
    this.frame = frame;
    this.code = code;
    this.nextLabel = firstLabel;
  }

  /** Gives the address of the first old instruction that it has not replaced. */
  replace(watch: Watch): number {
    const { buffer, code, frame, values } = this;
    const { at, layers } = watch;
    if (!dispatchOf(code.unit(at) & 0xff) || frame.outcome + registersOfWatch(watch) >= BYTE_REGISTERS - 1)
      throw new Unweavable('its hooks cannot stay beside the call');
    const labels = layers.map(() => this.nextLabel++);
    const inside = (depth: number): void =>
      buffer.put(Mark.within, at, labels[catchingLayer(layers, depth)] ?? NO_LABEL);
    values.parameters = this.parametersOf(watch);

    buffer.put(Mark.replace, at);
    for (const [index, layer] of layers.entries()) {
      if (!layer.enter) continue;
      inside(index);
      this.call(layer.enter, watch, index);
      if (keepsToken(layer)) buffer.put((Op.moveResult + variantOf(layer.enter.type)) | (this.tokenOf(index) << 8));
    }
    inside(layers.length);
    buffer.put(code.unit(at), code.unit(at + 1), code.unit(at + 2));
    const end = layers.some(({ exit, fail }) => exit ?? fail) ? this.leave(watch, labels, inside) : code.next(at);
    values.parameters = frame.parameters;
    values.outcome = frame.outcome;
    return end;
  }

  private leave(watch: Watch, labels: readonly number[], inside: (depth: number) => void): number {
    const { buffer, code, values } = this;
    const { at, layers, returns, isCreation } = watch;
    const { outcome } = this.frame;
    if (isCreation) values.outcome = argumentRegister(code.dex.units, code.base + at, 0);
    else if (returns !== 'V') buffer.put((Op.moveResult + variantOf(returns)) | (outcome << 8));
    for (let index = layers.length - 1; index >= 0; index--) {
      inside(index);
      if (layers[index]!.exit) this.call(layers[index]!.exit!, watch, index);
    }

    values.outcome = outcome;
    const done = this.nextLabel++;
    if (layers.some(({ fail }) => fail)) buffer.put(Mark.goto, done);
    for (const [index, { fail }] of layers.entries()) {
      if (!fail) continue;
      buffer.put(Mark.label, labels[index]!);
      inside(index);
      buffer.put(Op.moveException | (outcome << 8));
      this.call(fail, watch, index);
      buffer.put(Op.throw | (outcome << 8));
    }
    buffer.put(Mark.label, done);

    const next = code.next(at);
    const variant = (code.unit(next) & 0xff) - Op.moveResult;
    if (variant < 0 || variant > variantOf(OBJECT)) return next;
    buffer.put(Mark.replace, next);
    buffer.move(variant, code.unit(next) >> 8, outcome);
    return code.next(next);
  }

  /** The operands stay in their registers until the result is moved. */
  private parametersOf({ at, operands, isCreation }: Watch): number[] {
    const { dex, base } = this.code;
    let word = isCreation ? 1 : 0;
    const registers = operands.map((type) => {
      word += wordsOf(type);
      return argumentRegister(dex.units, base + at, word - wordsOf(type));
    });
    return [...registers, this.frame.parameters[0]!];
  }

  private tokenOf(layer: number): number {
    return this.frame.outcome + WATCH_WORDS * (1 + layer);
  }

  private call(invoke: Invoke, { layers }: Watch, layer: number): void {
    this.values.token = this.tokenOf(layer);
    this.values.call(invoke, this.tokenOf(layers.length));
  }
}
