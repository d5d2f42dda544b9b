// Follows the shape of the operand stack, to find each `super(...)` call and the values left under a returned one.

import { FLOW, Flow, Op, POPS, PUSHES } from '../opcodes.js';
import type { Code } from './code.js';
import { type Frame, slotsOf, VerificationTag } from './frames.js';
import { Tag } from './pool.js';

/** One stack word. A long or a double is two `wide` words. */
export enum Word {
  narrow = 0,
  wide = 1,
  unbuiltThis = 2,
}

export interface StackFlow {
  /** The stack at each return that is reached. */
  readonly returnStacks: ReadonlyMap<number, readonly number[]>;
  /** The instructions that run before `this` is built, the calls that build it included. */
  readonly before: ReadonlySet<number>;
  readonly superCalls: ReadonlySet<number>;
  /** Values wait on the stack under such a call, as R8 arranges it. */
  readonly keepsStack: boolean;
  /** Some instruction runs both before and after. */
  readonly tangled: boolean;
}

interface State {
  readonly at: number;
  readonly stack: readonly number[];
  /** The locals that hold the unbuilt `this`; absent once it is built. */
  readonly unbuilt: readonly number[] | undefined;
}

const NO_WORDS: readonly number[] = [];
const ONE_WORD: readonly number[] = [Word.narrow];
const [OPEN, CLOSE, ARRAY, CLASS, SEMICOLON, LONG, DOUBLE, VOID] = [...'()[L;JDV'].map((each) => each.charCodeAt(0));

export function followStack(code: Code, frames: readonly Frame[], isConstructor: boolean): StackFlow {
  const walk = new Walk(code);
  walk.from({ at: 0, stack: NO_WORDS, unbuilt: isConstructor ? [0] : undefined });
  // The verifier checks dead code too, from its frames.
  for (const frame of frames) if (!walk.reached(frame.at)) walk.from(stateOf(frame));
  return walk;
}

/** The addresses at which something is on the stack. */
export function withOperands(code: Code): Set<number> {
  const found = new Set<number>();
  new Walk(code, found).from({ at: 0, stack: NO_WORDS, unbuilt: undefined });
  return found;
}

function stateOf({ at, locals, stack }: Frame): State {
  const wordsOf = (types: Frame['stack']): number[] =>
    types.flatMap((type) =>
      slotsOf(type) === 2
        ? [Word.wide, Word.wide]
        : type === VerificationTag.unbuiltThis
          ? Word.unbuiltThis
          : Word.narrow,
    );
  const unbuilt = wordsOf(locals).flatMap((word, slot) => (word === Word.unbuiltThis ? slot : []));
  return { at, stack: wordsOf(stack), unbuilt: unbuilt.length > 0 ? unbuilt : undefined };
}

/** Shared by all walks: an address has been reached when its cell holds the current walk's number. */
const reachedIn = new Uint32Array(0x10000);
let walks = 0;

class Walk implements StackFlow {
  readonly returnStacks = new Map<number, readonly number[]>();
  readonly before = new Set<number>();
  readonly superCalls = new Set<number>();
  keepsStack = false;
  tangled = false;
  private readonly code: Code;
  private readonly number = ++walks;
  private readonly pending: State[] = [];
  private stack: number[] = [];
  private unbuilt: readonly number[] | undefined = undefined;

  private readonly withOperands: Set<number> | undefined;

  constructor(code: Code, withOperands?: Set<number>) {
    this.code = code;
    this.withOperands = withOperands;
  }

  reached(address: number): boolean {
    return reachedIn[address] === this.number;
  }

  from(entry: State): void {
    this.pending.push(entry);
    for (let state = this.pending.pop(); state; state = this.pending.pop()) this.run(state);
  }

  private run(state: State): void {
    const { code } = this;
    this.stack = state.stack.slice();
    this.unbuilt = state.unbuilt;
    for (let at = state.at, next = 0; ; at = next) {
      if (this.reached(at)) {
        this.tangled ||= this.before.has(at) !== (this.unbuilt !== undefined);
        return;
      }
      next = code.next(at);
      reachedIn[at] = this.number;
      if (this.unbuilt) this.before.add(at);
      if (this.stack.length > 0) this.withOperands?.add(at);
      for (const { start, end, handler } of code.exceptions) {
        if (at >= start && at < end && (at === start || at === state.at))
          this.pending.push({ at: handler, stack: ONE_WORD, unbuilt: this.unbuilt });
      }
      const op = code.u8(at) === Op.wide ? code.u8(at + 1) : code.u8(at);
      this.execute(at, op);
      const flow = FLOW[op];
      if (flow === Flow.next) continue;
      if (flow === Flow.return) this.returnStacks.set(at, this.stack);
      else if (flow === Flow.switch)
        for (const slot of code.switchSlots(at)) this.fork(code.switchTarget(at, slot), NO_WORDS);
      else if (flow !== Flow.end) this.fork(code.target(at), flow === Flow.jsr ? ONE_WORD : NO_WORDS);
      if (flow !== Flow.branch && flow !== Flow.jsr) return;
    }
  }

  private fork(at: number, pushed: readonly number[]): void {
    this.pending.push({
      at,
      stack: this.stack.length === 0 ? pushed : this.stack.concat(pushed),
      unbuilt: this.unbuilt,
    });
  }

  private execute(at: number, op: number): void {
    const { code, stack } = this;
    if (op >= Op.getstatic && op <= Op.invokedynamic) this.useMember(at, op);
    else if (op === Op.swap) stack.push(...stack.splice(-2).reverse());
    else if (op === Op.dup) stack.push(stack[stack.length - 1]!);
    else if (op > Op.dup && op <= Op.dup2X2) {
      const words = op < Op.dup2 ? 1 : 2;
      stack.splice(-words - ((op - Op.dup) % 3), 0, ...stack.slice(-words));
    } else if (!this.unbuilt || !this.moveUnbuiltThis(at, this.unbuilt)) {
      this.replace(at, op === Op.multianewarray ? code.u8(at + 3) : POPS[op]!, PUSHES[op]!);
    }
  }

  /** Returns true when it has carried out the instruction. */
  private moveUnbuiltThis(at: number, unbuilt: readonly number[]): boolean {
    const { code, stack } = this;
    const op = code.plainOp(at);
    if (op === Op.aload && unbuilt.includes(code.local(at))) return stack.push(Word.unbuiltThis) > 0;
    if (op < Op.istore || op > Op.astore) return false;
    const local = code.local(at);
    const others = unbuilt.filter((slot) => slot < local || slot >= local + POPS[op]!);
    this.unbuilt = stack[stack.length - 1] === Word.unbuiltThis ? [...others, local] : others;
    return false;
  }

  private useMember(at: number, op: number): void {
    const { code, stack } = this;
    const { pool } = code;
    const { bytes } = pool;
    const member = code.u16(at + 1);
    let cursor = pool.offsetOf(pool.descriptorIndex(member), Tag.utf8) + 2;
    let pops = op === Op.getstatic || op === Op.putstatic || op === Op.invokestatic || op === Op.invokedynamic ? 0 : 1;
    if (bytes[cursor] === OPEN) {
      for (cursor++; bytes[cursor] !== CLOSE && cursor < pool.end; cursor++) {
        pops += bytes[cursor] === LONG || bytes[cursor] === DOUBLE ? 2 : 1;
        while (bytes[cursor] === ARRAY) cursor++;
        if (bytes[cursor] === CLASS) while (cursor < pool.end && bytes[cursor] !== SEMICOLON) cursor++;
      }
      cursor++;
    }
    const words = bytes[cursor] === VOID ? 0 : bytes[cursor] === LONG || bytes[cursor] === DOUBLE ? 2 : 1;
    if (op === Op.invokespecial && stack[stack.length - pops] === Word.unbuiltThis && this.unbuilt) {
      this.superCalls.add(at);
      this.keepsStack ||= stack.length > pops;
      this.unbuilt = undefined;
    }
    if (op === Op.putstatic || op === Op.putfield) this.replace(at, pops + words, 0);
    else this.replace(at, pops, words);
  }

  private replace(at: number, pops: number, pushes: number): void {
    const { stack } = this;
    if (pops > stack.length) throw this.code.corrupt(at, 'takes more from the stack than is there');
    for (let count = pops; count > 0; count--) stack.pop();
    if (pushes === 2) stack.push(Word.wide, Word.wide);
    else if (pushes === 1) stack.push(Word.narrow);
  }
}
