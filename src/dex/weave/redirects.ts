// Replaces a call, a field access or a `new` with the call of a helper.
import { type CodeBody, type MethodEdit, type Redirect, Unweavable } from '../../model/edit.js';
import { OBJECT, signatureOf, wordsOf } from '../../model/types.js';
import { argumentRegister, DISPATCHES, dispatchOf, firstRegister, Op } from '../opcodes.js';
import type { DexMethod } from '../read/classes.js';
import type { CodeItem } from '../read/code.js';
import type { AddedIds } from './added-ids.js';
import { type CodeBuffer, Mark, variantOf } from './code-buffer.js';
import type { Frame } from './frame.js';
import { BYTE_REGISTERS, type ValueEmitter } from './values.js';

export class Redirector {
  /** Of all the instructions that it replaces. */
  readonly addresses = new Set<number>();
  private readonly buffer: CodeBuffer;
  private readonly ids: AddedIds;
  private readonly values: ValueEmitter;
  private readonly frame: Frame;
  private readonly code: CodeItem;
  private readonly redirects: ReadonlyMap<number, Redirect>;
  /** By the address of a constructor's call: the registers that wait for its object. */
  private readonly copies = new Map<number, number[]>();

  constructor(buffer: CodeBuffer, ids: AddedIds, values: ValueEmitter, frame: Frame, edit: MethodEdit) {
    const { method, redirects } = edit.body as CodeBody;
    this.buffer = buffer;
    this.ids = ids;
    this.values = values;
    this.frame = frame;
    this.code = (method as DexMethod).codeItem();
    this.redirects = new Map(redirects.map((each) => [each.at, each]));
    for (const { at } of redirects) this.addresses.add(at);
    if (redirects.some(({ kind }) => kind === 'creation')) this.followCreations(method as DexMethod);
  }

  replace(at: number): void {
    const { buffer, code, frame } = this;
    const redirect = this.redirects.get(at);
    const unit = code.unit(at);
    const op = unit & 0xff;
    buffer.put(Mark.replace, at);
    if (!redirect) {
      // An object that is never built must not be made, or its finalizer would run.
      buffer.put(Op.const16 | (unit & 0xff00), 0);
      return;
    }
    const { helper, passesThis, kind } = redirect;
    if (dispatchOf(op) && !passesThis && !kind) {
      const first = op >= Op.invokeVirtualRange ? Op.invokeVirtualRange : Op.invokeVirtual;
      buffer.put((unit & 0xff00) | (first + DISPATCHES.indexOf('static')), this.ids.method(helper), code.unit(at + 2));
      return;
    }
    const { parameters, returns, words } = signatureOf(helper.descriptor);
    let word = 0;
    for (const type of passesThis ? parameters.slice(0, -1) : parameters) {
      buffer.move(variantOf(type), frame.outcome + word, this.operand(at, kind === 'creation' ? word + 1 : word));
      word += wordsOf(type);
    }
    if (passesThis) buffer.move(variantOf(OBJECT), frame.outcome + word, frame.parameters[0]!);
    this.values.invokeRange('static', helper, frame.outcome, words);
    if (kind === 'notice') buffer.put(unit, code.unit(at + 1));
    else if (kind === 'creation') this.takeResult(returns, this.copies.get(at)!);
    else if (!dispatchOf(op) && returns !== 'V')
      this.takeResult(returns, [firstRegister(code.dex.units, code.base + at)]);
  }

  /** The register of an operand's word, in the order in which a helper takes them. */
  private operand(at: number, word: number): number {
    const { code } = this;
    const unit = code.unit(at);
    if (dispatchOf(unit & 0xff)) return argumentRegister(code.dex.units, code.base + at, word);
    return (unit & 0xff) < Op.sget && word === 0 ? unit >> 12 : firstRegister(code.dex.units, code.base + at);
  }

  private takeResult(type: string, [first, ...others]: readonly number[]): void {
    this.buffer.put((Op.moveResult + variantOf(type)) | (first! << 8));
    for (const register of others) this.buffer.move(variantOf(type), register, first!);
  }

  private followCreations(method: DexMethod): void {
    const trace = method.trace();
    const stillBuilt = new Set<number>();
    const replaced = new Set<number>();
    for (const { at, target } of method.code().calls) {
      const made = target.name === '<init>' ? (trace.copiesOfNew(at) ?? trace.copiesOfThis(at)) : undefined;
      if (this.redirects.get(at)?.kind !== 'creation') {
        if (made) stillBuilt.add(made.at);
        continue;
      }
      if (!made || made.slots[0]! >= BYTE_REGISTERS) throw new Unweavable('one of its new objects cannot be followed');
      this.copies.set(at, made.slots);
      replaced.add(made.at);
    }
    for (const at of replaced) if (at >= 0 && !stillBuilt.has(at)) this.addresses.add(at);
  }
}
