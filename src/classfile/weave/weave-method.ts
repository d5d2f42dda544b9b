// Writes the new code of one method:
//
//   enter 0, enter 1, ... | body, its returns led to the exit | ... exit 1, exit 0, return | ... fail 1, fail 0
//
// Between the layers, the result or the exception waits on the stack.
import {
  type Case,
  type CodeBody,
  catchingLayer,
  FAILS_IF,
  type Guard,
  type Invoke,
  type MethodEdit,
  type Redirect,
  TANGLED_CONSTRUCTOR,
  Unweavable,
  uses,
  type Value,
} from '../../model/edit.js';
import { has, incomingTypes, type MethodInfo } from '../../model/program.js';
import type { Trace } from '../../model/trace.js';
import { Access, OBJECT, signatureOf, THROWABLE, wordsOf } from '../../model/types.js';
import { Op, variantOf } from '../opcodes.js';
import { initialLocals, type JvmMethod } from '../read/class-file.js';
import type { Code } from '../read/code.js';
import { EMPTY, type Frame, type FrameType, frameTypeOf, readFrames, VerificationTag } from '../read/frames.js';
import { Word } from '../read/stack-flow.js';
import { Assembler, NO_LABEL } from '../write/assembler.js';
import type { ClassContext, Variable, WovenCode } from '../write/write-code.js';
import { type BodyShape, shapeOf } from './body-shape.js';
import { Locals } from './locals.js';
import { copyOperands, dropUnbuilt, MOST_COPIED_WORDS } from './redirects.js';
import { ValueEmitter } from './values.js';
import { Watcher } from './watches.js';

const EXIT = 0;
const PAST_TRAMPOLINES = 1;
const failLabel = (layer: number): number => 2 + layer * 2;
/** Just after a layer's exit. */
const resumeLabel = (layer: number): number => 3 + layer * 2;
const bodyLabel = (layers: number): number => 2 + layers * 2;
const THROWN: readonly FrameType[] = [frameTypeOf(THROWABLE)];

export function weaveMethod(context: ClassContext, edit: MethodEdit): WovenCode {
  return new MethodWeaver(context, edit).weave();
}

class MethodWeaver {
  private readonly context: ClassContext;
  private readonly edit: MethodEdit;
  private readonly returns: string;
  private readonly initial: readonly FrameType[];
  private readonly code: Code | undefined;
  private readonly frames: readonly Frame[] = [];
  private readonly locals: Locals;
  private readonly assembler: Assembler;
  private readonly values: ValueEmitter;
  /** By layer: the code that computes the arguments of `enter`, which is copied for a call that shares them. */
  private readonly enterArguments: { start: number; end: number }[] = [];
  private usesOutcome = false;
  private watcher: Watcher | undefined = undefined;
  private trace: Trace | undefined = undefined;

  constructor(context: ClassContext, edit: MethodEdit) {
    const owner = VerificationTag.object | (context.thisIndex << 8);
    this.context = context;
    this.edit = edit;
    this.returns = signatureOf(edit.descriptor).returns;
    const incoming = incomingTypes(context.name, edit);
    this.initial = initialLocals(owner, edit, incoming);
    if (edit.body.kind === 'code') {
      const method = edit.body.method as JvmMethod;
      this.code = method.readCode();
      this.frames = readFrames(
        this.code,
        method === edit.replaces
          ? this.initial
          : initialLocals(VerificationTag.object | (method.owner.thisIndex << 8), method),
      );
    }
    this.locals = new Locals(edit, incoming, owner, this.code, this.frames);
    this.assembler = new Assembler(this.code);
    this.values = new ValueEmitter(this.assembler.out, context.pool, context.version);
    this.values.parameters = this.locals.parameters;
    this.values.outcome = this.locals.outcome;
  }

  weave(): WovenCode {
    const { assembler, edit, code, locals } = this;
    const { body } = edit;
    const shape = code && shapeOf(code, this.frames, edit);
    if (shape?.tangled) throw new Unweavable(TANGLED_CONSTRUCTOR);
    if (shape?.keepsStack && edit.guard) throw new Unweavable('it computes before super(...)');
    // Jumps only ever grow, so this settles.
    do {
      assembler.reset();
      if (body.kind === 'code') this.wrapCode(code!, shape!, body);
      else if (body.kind === 'value') this.wrapValue(body.value);
      else this.choose(body.cases);
    } while (!assembler.patchJumps());

    const outcomeWords = Math.max(1, wordsOf(this.returns));
    return {
      assembler,
      original: code,
      variables: edit.parameterNames && this.variables(edit.parameterNames),
      line: edit.line,
      initial: this.initial,
      parameterSlots: locals.parameterSlots,
      maxStack: Math.max(code?.maxStack ?? 0, outcomeWords) + this.values.deepest,
      maxLocals: Math.max(locals.outcome + (this.usesOutcome ? outcomeWords : 0), this.watcher?.maxLocals ?? 0),
    };
  }

  private variables(names: readonly (string | undefined)[]): Variable[] {
    const types = incomingTypes(this.context.name, this.edit);
    const all = has(this.edit, Access.static) ? names : ['this', ...names];
    return types.flatMap((type, index) =>
      all[index] === undefined ? [] : { name: all[index], type, slot: this.locals.parameters[index]! },
    );
  }

  private wrapValue(value: Value): void {
    this.enterLayers();
    this.protect(this.edit.layers.length);
    if (this.returns === 'V') this.values.run(value);
    else this.values.push(value);
    if (this.edit.guard && this.edit.layers.length > 0) this.joinAtExit();
    this.leaveLayers(true);
  }

  private joinAtExit(): void {
    this.assembler.label(EXIT);
    this.assembler.frame(this.locals.inLayers(this.edit.layers.length), this.resultStack());
  }

  private choose(cases: readonly Case[]): void {
    const { assembler, values } = this;
    cases.forEach(({ when, value }, index) => {
      for (const condition of when) {
        values.push(condition.value);
        if (condition.to !== 0) values.push({ kind: 'number', type: 'I', number: condition.to }, 1);
        assembler.jumpToLabel((condition.to === 0 ? Op.ifeq : Op.ifIcmpeq) + FAILS_IF[condition.is], index);
      }
      values.push(value);
      this.return();
      if (when.length === 0) return;
      assembler.label(index);
      assembler.frame(this.initial, EMPTY);
    });
  }

  private wrapCode(code: Code, shape: BodyShape, { redirects, watches }: CodeBody): void {
    const { assembler, edit, frames, values } = this;
    const { before } = shape;
    this.watcher = watches && new Watcher(assembler, values, this.locals, code, bodyLabel(edit.layers.length) + 1);
    for (const { type, from, to } of this.locals.copies) {
      values.load(type, from);
      values.store(type, to);
    }
    if (!shape.isConstructor) this.enterLayers();
    this.emitTrampolines(true, shape);

    let copied = 0;
    let frame = 0;
    for (const at of shape.stops) {
      assembler.copy(copied, at);
      copied = at;
      this.protect(before?.has(at) ? 0 : edit.layers.length);
      if (frames[frame]?.at === at) this.copyFrame(frames[frame++]!, shape);
      const redirect = redirects.length > 0 ? redirects.find((each) => each.at === at) : undefined;
      const watch = watches?.find((each) => each.at === at);
      const op = code.u8(at);
      if (shape.superCalls?.has(at)) {
        assembler.copy(at, code.next(at));
        this.enterLayers();
      } else if (redirect) this.redirect(code, redirect);
      else if (watch) this.watcher!.replace(watch);
      else if (op >= Op.ireturn && op <= Op.return && shape.returns.includes(at)) this.leadToExit(code, at, shape);
      else continue;
      copied = code.next(at);
    }
    assembler.copy(copied, code.size);
    assembler.mark(code.size);
    if (shape.joinsAtExit) this.joinAtExit();
    if (shape.superCalls?.size !== 0) this.leaveLayers(shape.returns.length > 0 || shape.joinsAtExit);
    if (this.watcher) {
      this.protect(edit.layers.length);
      this.watcher.emitHandlers(frames, edit.layers.length);
      this.protect(0);
    }
    this.emitTrampolines(false, shape);
  }

  private copyFrame({ at, locals, stack }: Frame, { before }: BodyShape): void {
    this.assembler.frame(this.locals.inBody(this.built(locals), before?.has(at) ?? false), this.built(stack));
  }

  /** A static copy of a constructor gets an object that is built already. */
  private built(types: readonly FrameType[]): readonly FrameType[] {
    if (!has(this.edit, Access.static) || !types.includes(VerificationTag.unbuiltThis)) return types;
    return types.map((type) => (type === VerificationTag.unbuiltThis ? this.initial[0]! : type));
  }

  /** A trampoline has the frame of its target, so no frame has to be inferred. */
  private emitTrampolines(atStart: boolean, shape: BodyShape): void {
    const { assembler } = this;
    if (assembler.trampolines.size === 0) return;
    const trampolines = [...assembler.trampolines.values()].filter((each) => each.atStart === atStart);
    if (trampolines.length === 0) return;
    this.protect(0);
    if (atStart) assembler.jumpToLabel(Op.goto, PAST_TRAMPOLINES);
    for (const trampoline of trampolines) {
      const frame = this.frames.find(({ at }) => at === trampoline.target);
      if (
        frame &&
        atStart &&
        [...frame.locals, ...frame.stack].some((type) => (Number(type) & 0xff) === VerificationTag.unbuilt)
      ) {
        throw new Unweavable('a branch would be too far');
      }
      if (frame) this.copyFrame(frame, shape);
      assembler.emitTrampoline(trampoline);
    }
    if (!atStart) return;
    assembler.label(PAST_TRAMPOLINES);
    this.copyFrame({ at: 0, locals: this.initial, stack: EMPTY }, shape);
    assembler.out.u8(Op.nop);
  }

  private leadToExit(code: Code, at: number, shape: BodyShape): void {
    const { assembler, values, returns } = this;
    assembler.mark(at);
    const stack = shape.returnStacks?.get(at) ?? [];
    let leftover = stack.length - wordsOf(returns);
    if (leftover > 0) {
      this.usesOutcome = true;
      if (returns !== 'V') values.store(returns, values.outcome);
      for (; leftover > 0; leftover -= stack[leftover - 1] === Word.wide ? 2 : 1) {
        assembler.out.u8(stack[leftover - 1] === Word.wide ? Op.pop2 : Op.pop);
      }
      if (returns !== 'V') values.load(returns, values.outcome);
    }
    // The nop keeps a frame or a try range that starts here from falling together with the exit.
    if (at + 1 === code.size) assembler.out.u8(Op.nop);
    else assembler.jumpToLabel(Op.goto, EXIT);
  }

  private redirect(code: Code, { at, helper, passesThis, kind }: Redirect): void {
    const { assembler, values } = this;
    assembler.mark(at);
    if (code.u8(at) === Op.invokedynamic && kind === 'creation') {
      values.invoke('static', helper);
      return;
    }
    if (code.u8(at) === Op.invokedynamic) {
      const constant = this.context.redirectLambda(code.u16(at + 1), helper);
      assembler.out.u8(Op.invokedynamic).u16be(constant).u16be(0);
      return;
    }
    if (kind === 'notice') for (const op of copyOperands(code, at)) assembler.out.u8(op);
    if (kind) values.deepest = Math.max(values.deepest, MOST_COPIED_WORDS + 1);
    if (passesThis) values.load(OBJECT, this.locals.parameters[0]!);
    values.invoke('static', helper);
    if (kind === 'notice') assembler.out.copy(code.bytes, code.base + at, code.base + code.next(at));
    if (kind !== 'creation') return;
    this.trace ??= (this.edit.body as { method: MethodInfo }).method.trace();
    for (const op of dropUnbuilt(this.trace, at, code.maxLocals)) assembler.out.u8(op);
  }

  /** Without layers there is nothing to leave, so it returns at once. */
  private takeRoute({ route, value }: Guard): void {
    const { assembler, values, edit, initial } = this;
    const body = bodyLabel(edit.layers.length);
    this.usesOutcome = true;
    this.protect(edit.layers.length);
    values.push(route);
    values.store(OBJECT, values.outcome);
    values.load(OBJECT, values.outcome);
    assembler.jumpToLabel(Op.ifnull, body);
    values.push(value);
    if (edit.layers.length > 0) assembler.jumpToLabel(Op.goto, EXIT);
    else this.return();
    assembler.label(body);
    const built =
      edit.name === '<init>' ? initial.with(0, VerificationTag.object | (this.context.thisIndex << 8)) : initial;
    assembler.frame(this.locals.inBody(built, false), EMPTY);
    // A frame of the body may follow, and no two may share an address.
    if (this.frames.length > 0) assembler.out.u8(Op.nop);
  }

  private enterLayers(): void {
    const { values, assembler } = this;
    const { layers } = this.edit;
    for (let index = 0; index < layers.length; index++) {
      const { enter } = layers[index]!;
      if (!enter) continue;
      const token = this.locals.tokens[index]!;
      this.protect(index);
      const start = assembler.out.length;
      values.pushAll(enter.args);
      this.enterArguments[index] = { start, end: assembler.out.length };
      values.invoke(enter.dispatch, enter.target);
      if (token < 0) values.drop(enter.type);
      else values.store(enter.type, token);
    }
    if (this.edit.guard) this.takeRoute(this.edit.guard);
  }

  /** Emits the exits and the handlers, innermost first. */
  private leaveLayers(bodyReturns: boolean): void {
    const { assembler, locals } = this;
    const { layers } = this.edit;
    let returns = bodyReturns;
    for (let index = layers.length - 1; index >= 0; index--) {
      const { exit, fallback } = layers[index]!;
      this.protect(index);
      if (returns && exit) this.callInLayer(exit, index, 'result', this.returns);
      if (!fallback) continue;
      assembler.label(resumeLabel(index));
      assembler.frame(locals.inLayers(index), this.resultStack());
      returns = true;
    }
    this.protect(0);
    if (returns) this.return();
    for (let index = layers.length - 1; index >= 0; index--) {
      const { fail, fallback } = layers[index]!;
      if (!fail) continue;
      this.protect(index);
      assembler.label(failLabel(index));
      assembler.frame(locals.inLayers(index + 1), THROWN);
      this.callInLayer(fail, index, 'thrown', THROWABLE);
      assembler.out.u8(fallback ? Op.pop : Op.athrow);
      if (!fallback) continue;
      this.values.push(fallback);
      assembler.jumpToLabel(Op.goto, resumeLabel(index));
    }
    this.protect(0);
  }

  private callInLayer(invoke: Invoke, layer: number, onStack: 'result' | 'thrown', type: string): void {
    const { values } = this;
    const { out } = this.assembler;
    if (invoke.args === this.edit.layers[layer]!.enter?.args) {
      const { start, end } = this.enterArguments[layer]!;
      out.copy(out.bytes, start, end);
      values.invoke(invoke.dispatch, invoke.target);
      values.drop(invoke.type);
      return;
    }
    if (uses(invoke, onStack)) {
      this.usesOutcome = true;
      out.u8(wordsOf(type) === 2 ? Op.dup2 : Op.dup);
      values.store(type, values.outcome);
    }
    values.token = this.locals.tokens[layer]!;
    values.run(invoke);
  }

  private protect(depth: number): void {
    const layer = catchingLayer(this.edit.layers, depth);
    this.assembler.protect(layer < 0 ? NO_LABEL : failLabel(layer));
  }

  private resultStack(): readonly FrameType[] {
    return this.returns === 'V' ? EMPTY : [frameTypeOf(this.returns)];
  }

  private return(): void {
    this.assembler.out.u8(this.returns === 'V' ? Op.return : Op.ireturn + variantOf(this.returns));
  }
}
