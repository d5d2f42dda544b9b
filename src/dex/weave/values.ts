// Lowers the plan's expressions to register code.
import { bitsOf, conversionIndex, type Invoke, operandsOf, type Value } from '../../model/edit.js';
import type { Dispatch, FieldRef, MethodRef } from '../../model/program.js';
import { typeOfClass, wordsOf } from '../../model/types.js';
import { DISPATCHES, Op } from '../opcodes.js';
import type { AddedIds } from './added-ids.js';
import { type CodeBuffer, variantOf } from './code-buffer.js';

/** Instructions that cannot name a high register work in v0 to v2, which the caller has to keep free for that. */
export const LOW_REGISTERS = 3;
export const NIBBLE_REGISTERS = 16;
export const BYTE_REGISTERS = 256;

/** How many registers `load` uses for a value, from its destination up. */
export function registersFor(value: Value | undefined): number {
  if (!value) return 0;
  let most = wordsOf(value.type);
  let offset = value.kind === 'new' || value.kind === 'array' ? 1 : 0;
  for (const operand of operandsOf(value)) {
    most = Math.max(most, offset + registersFor(operand));
    if (value.kind !== 'array') offset += wordsOf(operand.type);
  }
  return Math.max(most, value.kind === 'array' ? 3 : value.kind === 'element' ? 2 : 0);
}

export function wordsOfValues(values: readonly Value[]): number {
  let words = 0;
  for (const value of values) words += wordsOf(value.type);
  return words;
}

/** Field instructions come as narrow, wide, object, boolean, byte, char and short. */
function fieldVariant(type: string): number {
  return type.length === 1 && 'ZBCS'.includes(type) ? 3 + 'ZBCS'.indexOf(type) : variantOf(type);
}

/** Registers are used like a stack: computing a value may overwrite its destination and every register above. */
export class ValueEmitter {
  /** Where the values that need no computing are. */
  parameters: readonly number[] = [];
  outcome = 0;
  token = 0;
  /** The most argument words of any call so far. */
  outs = 0;
  private readonly buffer: CodeBuffer;
  private readonly ids: AddedIds;

  constructor(buffer: CodeBuffer, ids: AddedIds) {
    this.buffer = buffer;
    this.ids = ids;
  }

  load(value: Value, to: number): void {
    const { buffer, ids } = this;
    const near = to < BYTE_REGISTERS - 1 ? to : 0;
    switch (value.kind) {
      case 'parameter':
      case 'result':
      case 'thrown':
      case 'token':
        buffer.move(variantOf(value.type), to, this.homeOf(value)!);
        return;
      case 'array':
        this.buildArray(value.type, value.args, to);
        return;
      case 'widen':
        this.widen(value.of, value.type, to);
        return;
      case 'field':
        this.applyTo(value.of, Op.iget + fieldVariant(value.type), ids.field(value.field), value.type, to);
        return;
      case 'staticField':
        buffer.put((Op.sget + fieldVariant(value.type)) | (near << 8), ids.field(value.field));
        break;
      case 'store':
        this.store(value.field, value.args, to);
        return;
      case 'instanceOf':
        this.applyTo(value.of, Op.instanceOf, ids.type(value.tested), value.type, to);
        return;
      case 'new':
        buffer.put(Op.newInstance | (near << 8), ids.type(value.made ?? typeOfClass(value.target.owner)));
        buffer.move(variantOf(value.type), to, near);
        this.loadAll(value.args, to + 1);
        this.invokeRange('direct', value.target, to, 1 + wordsOfValues(value.args));
        return;
      case 'text':
        buffer.put(Op.constString | (near << 8), ids.string(value.text));
        break;
      case 'null':
        if (value.type === 'V') return;
        this.constant(near, 0);
        break;
      case 'number':
        this.number(value.type, value.number, near);
        break;
      case 'invoke':
        this.call(value, to);
        if (value.type === 'V') return;
        buffer.put((Op.moveResult + variantOf(value.type)) | (near << 8));
        break;
      case 'cast':
        this.load(value.of, to);
        this.cast(value.type, to);
        return;
      case 'element':
        this.load(value.of, to);
        buffer.move(variantOf(value.of.type), near, to);
        this.constant(near + 1, value.index);
        buffer.put(Op.agetObject | (near << 8), near | ((near + 1) << 8));
        break;
    }
    buffer.move(variantOf(value.type), to, near);
  }

  loadAll(values: readonly Value[], first: number): void {
    let to = first;
    for (const value of values) {
      this.load(value, to);
      to += wordsOf(value.type);
    }
  }

  /** Makes a call and leaves its result untaken. */
  call(invoke: Invoke, free: number): void {
    const home = this.rowOf(invoke.args);
    if (home === undefined) this.loadAll(invoke.args, free);
    this.invokeRange(invoke.dispatch, invoke.target, home ?? free, wordsOfValues(invoke.args));
  }

  invokeRange(dispatch: Dispatch, target: MethodRef, first: number, words: number): void {
    const op = Op.invokeVirtualRange + DISPATCHES.indexOf(dispatch);
    this.buffer.put(op | (words << 8), this.ids.method(target), words === 0 ? 0 : first);
    if (words > this.outs) this.outs = words;
  }

  cast(type: string, register: number): void {
    const near = this.reach(type, register);
    this.buffer.put(Op.checkCast | (near << 8), this.ids.type(type));
    this.buffer.move(variantOf(type), register, near);
  }

  /** A register below v256 that holds the value of `register`. */
  reach(type: string, register: number): number {
    if (register < BYTE_REGISTERS) return register;
    this.buffer.move(variantOf(type), 0, register);
    return 0;
  }

  private homeOf(value: Value): number | undefined {
    if (value.kind === 'parameter') return this.parameters[value.index];
    if (value.kind === 'token') return this.token;
    return value.kind === 'result' || value.kind === 'thrown' ? this.outcome : undefined;
  }

  /** The first register of values that stand side by side already. */
  private rowOf(values: readonly Value[]): number | undefined {
    const first = values[0] && this.homeOf(values[0]);
    for (let index = 1, next = first; index < values.length && next !== undefined; index++) {
      next += wordsOf(values[index - 1]!.type);
      if (this.homeOf(values[index]!) !== next) return undefined;
    }
    return first;
  }

  private store(field: FieldRef, args: readonly Value[], free: number): void {
    const { buffer } = this;
    const variant = fieldVariant(field.descriptor);
    const near = free < NIBBLE_REGISTERS - 2 ? free : 0;
    this.loadAll(args, free);
    for (const [index, { type }] of args.entries()) buffer.move(variantOf(type), near + index, free + index);
    const unit =
      args.length === 1 ? (Op.sput + variant) | (near << 8) : (Op.iput + variant) | ((near + 1) << 8) | (near << 12);
    buffer.put(unit, this.ids.field(field));
  }

  private constant(to: number, bits: number): void {
    if (to < NIBBLE_REGISTERS && bits >= -8 && bits < 8) this.buffer.put(Op.const4 | (to << 8) | ((bits & 0xf) << 12));
    else if (bits === (bits << 16) >> 16) this.buffer.put(Op.const16 | (to << 8), bits & 0xffff);
    else this.buffer.put(Op.const | (to << 8), bits & 0xffff, bits >>> 16);
  }

  private number(type: string, number: number | bigint, to: number): void {
    if (wordsOf(type) === 1) {
      this.constant(to, type === 'F' ? bitsOf(type, number)[0] : Number(number));
      return;
    }
    const [low, high] = bitsOf(type, number);
    if (low === 0 && high === 0) this.buffer.put(Op.constWide16 | (to << 8), 0);
    else {
      this.buffer.put(Op.constWide | (to << 8), low & 0xffff, low >>> 16);
      this.buffer.put(high & 0xffff, high >>> 16);
    }
  }

  private widen(value: Value, type: string, to: number): void {
    const near = to < NIBBLE_REGISTERS - 1 ? to : 0;
    this.load(value, to);
    this.buffer.move(variantOf(value.type), near, to);
    this.buffer.put((Op.intToLong + conversionIndex(value.type, type)) | (near << 8) | (near << 12));
    this.buffer.move(variantOf(type), to, near);
  }

  /** For an instruction that takes an object and an index, and names its registers in four bits. */
  private applyTo(object: Value, op: number, index: number, type: string, to: number): void {
    const near = to < NIBBLE_REGISTERS - 1 ? to : 0;
    this.load(object, to);
    this.buffer.move(variantOf(object.type), near, to);
    this.buffer.put(op | (near << 8) | (near << 12), index);
    this.buffer.move(variantOf(type), to, near);
  }

  // filled-new-array would be shorter, but Dalvik mishandles it for objects.
  private buildArray(type: string, items: readonly Value[], to: number): void {
    const { buffer } = this;
    const object = variantOf(type);
    const near = to < NIBBLE_REGISTERS ? to : 0;
    this.constant(near, items.length);
    buffer.put(Op.newArray | (near << 8) | (near << 12), this.ids.type(type));
    buffer.move(object, to, near);
    const array = to + 2 < BYTE_REGISTERS ? to : 0;
    items.forEach((item, index) => {
      this.load(item, to + 1);
      buffer.move(object, array, to);
      buffer.move(object, array + 1, to + 1);
      this.constant(array + 2, index);
      buffer.put(Op.aputObject | ((array + 1) << 8), array | ((array + 2) << 8));
    });
  }
}
