// Records the new code of one method:
//
//   enter 0, enter 1, ... | body, its returns led to the exit | ... exit 1, exit 0, return | ... fail 1, fail 0
//
// All that is added lies outside the method's own try ranges, so its handlers gain no edge.
import {
  type Case,
  type CodeBody,
  catchingLayer,
  FAILS_IF,
  type Guard,
  type Invoke,
  type MethodEdit,
  type Value,
} from '../../model/edit.js';
import { has, incomingTypes } from '../../model/program.js';
import { Access, isReference, signatureOf, THROWABLE, wordsOf, wordsOfAll } from '../../model/types.js';
import { dispatchOf, Op } from '../opcodes.js';
import type { DexMethod } from '../read/classes.js';
import type { CodeItem } from '../read/code.js';
import { analyzeConstructor, type ConstructorFlow, Holds } from '../read/constructor-flow.js';
import { hasLocals } from '../read/debug-info.js';
import type { AddedIds } from './added-ids.js';
import { shapeOf } from './body-shape.js';
import { type CodeBuffer, Mark, NO_LABEL, type ParameterCopy, type Recording, variantOf } from './code-buffer.js';
import { type Frame, layOutForGuard, layOutFrame } from './frame.js';
import { Redirector } from './redirects.js';
import { BYTE_REGISTERS, LOW_REGISTERS, ValueEmitter, wordsOfValues } from './values.js';
import { Watcher } from './watches.js';

const EXIT = 0;
const failLabel = (layer: number): number => 1 + layer * 2;
/** Just after a layer's exit. */
const resumeLabel = (layer: number): number => 2 + layer * 2;
const bodyLabel = (layers: number): number => 1 + layers * 2;
const OBJECT_MOVE = variantOf(THROWABLE);

export function weaveMethod(buffer: CodeBuffer, ids: AddedIds, owner: string, edit: MethodEdit): Recording {
  return new MethodWeaver(buffer, ids, owner, edit).record();
}

class MethodWeaver {
  private readonly buffer: CodeBuffer;
  private readonly ids: AddedIds;
  private readonly edit: MethodEdit;
  private readonly values: ValueEmitter;
  private readonly incoming: readonly string[];
  private readonly returns: string;
  private readonly code: CodeItem | undefined;
  private readonly frame: Frame;

  constructor(buffer: CodeBuffer, ids: AddedIds, owner: string, edit: MethodEdit) {
    this.buffer = buffer;
    this.ids = ids;
    this.edit = edit;
    this.incoming = incomingTypes(owner, edit);
    this.returns = signatureOf(edit.descriptor).returns;
    this.code = edit.body.kind === 'code' ? (edit.body.method as DexMethod).codeItem() : undefined;
    this.frame = (edit.guard && this.smallFrame()) ?? layOutFrame(edit, this.incoming, this.code?.registers ?? 0);
    this.values = new ValueEmitter(buffer, ids);
    this.values.parameters = this.frame.parameters;
    this.values.outcome = this.frame.outcome;
  }

  record(): Recording {
    const { buffer, edit, frame, code } = this;
    const start = buffer.length;
    if (edit.body.kind === 'code') this.wrapCode(code!, edit.body);
    else if (edit.body.kind === 'value') this.wrapValue(edit.body.value);
    else this.choose(edit.body.cases);
    return {
      buffer,
      start,
      end: buffer.length,
      registers: frame.registers,
      ins: frame.ins,
      outs: Math.max(this.values.outs, code?.outs ?? 0),
      parameters: signatureOf(edit.descriptor).parameters.length,
      parameterNames: edit.parameterNames?.map((name) => (name === undefined ? 0 : this.ids.string(name) + 1)),
      line: edit.line,
      original: code,
      copies: code && code.debugInfo !== 0 ? this.copiesOfParameters(code) : undefined,
    };
  }

  private smallFrame(): Frame | undefined {
    const { edit, code, incoming } = this;
    if (edit.body.kind !== 'code' || edit.layers.length + edit.body.redirects.length > 0 || edit.body.watches)
      return undefined;
    if (wordsOf(this.returns) > 1 + code!.ins) return undefined;
    const isFirst = edit.name !== '<init>' || dispatchOf(code!.unit(0) & 0xff) === 'direct';
    return layOutForGuard(incoming, code!.registers, isFirst && wordsOfAll(incoming) === code!.ins);
  }

  private wrapValue(value: Value): void {
    this.enterLayers();
    this.protect(this.edit.layers.length);
    if (this.returns === 'V' && value.kind === 'invoke') this.values.call(value, this.frame.outcome);
    else this.values.load(value, this.frame.outcome);
    if (this.edit.guard) this.buffer.put(Mark.label, EXIT);
    this.leaveLayers(true, this.edit.guard !== undefined || (value.kind !== 'null' && value.kind !== 'number'));
  }

  /** With no code of its own and no layers, the method leaves v0 and v1 free. */
  private choose(cases: readonly Case[]): void {
    const { buffer, frame, values } = this;
    cases.forEach(({ when, value }, index) => {
      for (const condition of when) {
        values.load(condition.value, frame.outcome);
        buffer.move(variantOf('I'), 0, frame.outcome);
        if (condition.to !== 0) values.load({ kind: 'number', type: 'I', number: condition.to }, 1);
        const op = condition.to === 0 ? Op.ifEqz : Op.ifEq | (1 << 12);
        buffer.put(Mark.branch, index, op + FAILS_IF[condition.is]);
      }
      values.load(value, frame.outcome);
      this.return();
      buffer.put(Mark.label, index);
    });
  }

  private wrapCode(code: CodeItem, { redirects, watches }: CodeBody): void {
    const { buffer, edit } = this;
    const wraps = edit.layers.length > 0;
    const flow =
      (wraps || edit.guard) && edit.name === '<init>'
        ? analyzeConstructor(code, signatureOf(edit.descriptor).parameters)
        : undefined;
    const shape = shapeOf(code, flow);
    if (!flow) this.enterLayers();
    this.copyParameters(code);

    const keepsReturns = !wraps && edit.guard !== undefined;
    const redirector =
      redirects.length > 0 ? new Redirector(buffer, this.ids, this.values, this.frame, edit) : undefined;
    const watcher = watches && new Watcher(buffer, this.values, this.frame, code, bodyLabel(edit.layers.length) + 1);
    const watched = watches && new Map(watches.map((watch) => [watch.at, watch]));
    let stops = keepsReturns ? [] : shape.returns;
    if (flow || redirector || watched || shape.gaps.length > 0) {
      const all = [
        ...stops,
        ...shape.gaps,
        ...(flow?.superCalls ?? []),
        ...(redirector?.addresses ?? []),
        ...(watched?.keys() ?? []),
      ];
      stops = [...new Set(all)].sort((a, b) => a - b);
    }
    let copied = 0;
    let gap = 0;
    const coverBody = (): void => this.protect(shape.throws && gap % 2 === 0 ? edit.layers.length : 0);
    coverBody();
    for (const at of stops) {
      buffer.put(Mark.copy, copied, at);
      copied = at;
      if (shape.gaps[gap] === at) {
        gap++;
        coverBody();
      }
      if (watched?.has(at)) {
        copied = watcher!.replace(watched.get(at)!);
        continue;
      }
      const op = code.unit(at) & 0xff;
      if (flow?.superCalls.has(at)) {
        buffer.put(Mark.copy, at, code.next(at));
        this.enterConstructor(flow, at);
        coverBody();
      } else if (redirector?.addresses.has(at)) redirector.replace(at);
      else if (!keepsReturns && op >= Op.returnVoid && op <= Op.returnObject) this.leadToExit(code, at, shape.end);
      else continue;
      copied = code.next(at);
    }
    buffer.put(Mark.copy, copied, shape.end);
    if (keepsReturns) return;
    const exits = shape.returns.length + (edit.guard ? 1 : 0);
    if (exits > 0) {
      buffer.put(Mark.label, EXIT);
      this.protect(0);
      // Arrays of two classes merge to Object[], even when the method returns an array of their common interface.
      const mergesArrays = exits > 1 && this.returns[0] === '[' && isReference(this.returns.slice(1));
      if (mergesArrays) this.values.cast(this.returns, this.frame.outcome);
    }
    this.leaveLayers(exits > 0, shape.throws || edit.guard !== undefined);
  }

  /** For the debug info, which names each parameter in its incoming register. */
  private copiesOfParameters(code: CodeItem): ParameterCopy[] | undefined {
    const { parameters } = this.frame;
    if (parameters[0] === code.registers - code.ins || !hasLocals(code)) return undefined;
    const hasThis = !has((this.edit.body as CodeBody).method, Access.static);
    const copies: ParameterCopy[] = [];
    for (let index = 0, to = code.registers - code.ins; to < code.registers; to += wordsOf(this.incoming[index++]!))
      copies.push({
        from: parameters[index]!,
        to,
        type: this.ids.type(this.incoming[index]!),
        position: hasThis ? index - 1 : index,
      });
    return copies;
  }

  private copyParameters(code: CodeItem): void {
    let to = code.registers - code.ins;
    for (let index = 0; to < code.registers; index++) {
      const type = this.incoming[index];
      if (type === undefined || to < 0) throw code.corrupt(0, 'does not have the registers that its parameters need');
      this.buffer.move(variantOf(type), to, this.frame.parameters[index]!);
      to += wordsOf(type);
    }
  }

  private leadToExit(code: CodeItem, at: number, end: number): void {
    const { buffer, returns } = this;
    buffer.put(Mark.replace, at);
    if (returns !== 'V') buffer.move(variantOf(returns), this.frame.outcome, code.unit(at) >> 8);
    if (at + 1 < end) buffer.put(Mark.goto, EXIT);
  }

  /** Without layers there is nothing to leave, so it returns at once. */
  private takeRoute({ route, value }: Guard): void {
    const { buffer, frame, values, edit } = this;
    const body = bodyLabel(edit.layers.length);
    this.protect(edit.layers.length);
    values.load(route, frame.outcome);
    buffer.put(Mark.branch, body, Op.ifEqz | (values.reach(route.type, frame.outcome) << 8));
    values.load(value, frame.outcome);
    if (edit.layers.length > 0) buffer.put(Mark.goto, EXIT);
    else this.return();
    buffer.put(Mark.label, body);
  }

  /** Here the body has begun, so the low registers that the hooks borrow are saved and put back. */
  private enterConstructor(flow: ConstructorFlow, superCall: number): void {
    const { spill } = this.frame;
    const live: [register: number, variant: number][] = [];
    for (let register = 0; spill >= 0 && register < LOW_REGISTERS; register++) {
      const holds = flow.before.get(superCall)![register];
      if (holds === Holds.narrow || holds === Holds.zero) live.push([register, variantOf('I')]);
      else if (holds === Holds.wide) live.push([register, variantOf('J')]);
      else if (holds === Holds.object || holds === Holds.unbuiltThis) live.push([register, OBJECT_MOVE]);
    }
    for (const [register, variant] of live) this.buffer.move(variant, spill + register, register);
    this.enterLayers();
    for (const [register, variant] of live) this.buffer.move(variant, register, spill + register);
  }

  private enterLayers(): void {
    const { values } = this;
    this.edit.layers.forEach(({ enter }, index) => {
      if (!enter) return;
      const { start, sharesArguments, token } = this.frame.layers[index]!;
      this.protect(index);
      if (sharesArguments) {
        values.loadAll(enter.args, start);
        this.callInLayer(enter, index);
      } else if (token >= 0) values.load(enter, token);
      else values.call(enter, start);
    });
    if (this.edit.guard) this.takeRoute(this.edit.guard);
  }

  /** Emits the exits and the handlers, innermost first. Code that nothing can reach is left out. */
  private leaveLayers(bodyReturns: boolean, bodyThrows: boolean): void {
    const { buffer, frame, values } = this;
    const { layers } = this.edit;
    const handled: number[] = [];
    let returns = bodyReturns;
    let throws = bodyThrows;
    for (let index = layers.length - 1; index >= 0; index--) {
      const { enter, exit, fail, fallback } = layers[index]!;
      const catches = throws && fail !== undefined;
      if (catches) handled.push(index);
      if (returns && exit) {
        this.protect(index);
        this.callInLayer(exit, index);
      }
      throws ||= enter !== undefined || (returns && exit !== undefined);
      if (catches && fallback) {
        buffer.put(Mark.label, resumeLabel(index));
        returns = true;
      }
    }
    this.protect(0);
    if (returns) this.return();
    for (const index of handled) {
      const { fail, fallback } = layers[index]!;
      const near = frame.outcome < BYTE_REGISTERS ? frame.outcome : 0;
      buffer.put(Mark.label, failLabel(index));
      this.protect(index);
      buffer.put(Op.moveException | (near << 8));
      buffer.move(OBJECT_MOVE, frame.outcome, near);
      this.callInLayer(fail!, index);
      if (fallback) {
        values.load(fallback, frame.outcome);
        buffer.put(Mark.goto, resumeLabel(index));
      } else buffer.put(Op.throw | (values.reach(THROWABLE, frame.outcome) << 8));
    }
  }

  private callInLayer(invoke: Invoke, layer: number): void {
    const { start, sharesArguments, token } = this.frame.layers[layer]!;
    this.values.token = token;
    if (sharesArguments) this.values.invokeRange(invoke.dispatch, invoke.target, start, wordsOfValues(invoke.args));
    else this.values.call(invoke, this.frame.temporaries);
  }

  private protect(depth: number): void {
    const layer = catchingLayer(this.edit.layers, depth);
    this.buffer.put(Mark.protection, layer < 0 ? NO_LABEL : failLabel(layer));
  }

  private return(): void {
    const { returns } = this;
    if (returns === 'V') this.buffer.put(Op.returnVoid);
    else this.buffer.put((Op.return + variantOf(returns)) | (this.values.reach(returns, this.frame.outcome) << 8));
  }
}
