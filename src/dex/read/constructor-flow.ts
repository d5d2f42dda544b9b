// Follows a constructor from its entry to each call of `super(...)` or `this(...)`.
import { isReference, wordsOf } from '../../model/types.js';
import { argumentRegister, firstRegister, moveSource, Op, Ref, THROWS, WRITES, Writes } from '../opcodes.js';
import type { CodeItem } from './code.js';

/** What a register holds, as far as choosing a move for it goes. `zero` serves as an int and as null. */
export enum Holds {
  nothing = 0,
  narrow = 1,
  wide = 2,
  object = 3,
  wideHigh = 4,
  zero = 5,
  unbuiltThis = 6,
}

export interface ConstructorFlow {
  /** The registers at each instruction that runs before `this` is built, the calls that build it included. */
  readonly before: ReadonlyMap<number, Uint8Array>;
  /** The addresses of those calls. */
  readonly superCalls: ReadonlySet<number>;
}

const MOST_TRACKED = 1 << 26;

export function analyzeConstructor(code: CodeItem, parameters: readonly string[]): ConstructorFlow {
  const before = new Map<number, Uint8Array>([[0, entryState(code, parameters)]]);
  const superCalls = new Set<number>();
  const pending = [0];
  const flowTo = (address: number, state: Uint8Array): void => {
    const known = before.get(address);
    const merged = known ? merge(known, state) : state;
    if (merged === known) return;
    before.set(address, merged);
    pending.push(address);
  };
  for (let at = pending.pop(); at !== undefined; at = pending.pop()) {
    if (before.size * code.registers > MOST_TRACKED)
      throw code.corrupt(at, 'is too large for the start of a constructor');
    code.next(at);
    const state = before.get(at)!;
    for (const handler of exceptionTargets(code, at)) flowTo(handler, state);
    if (buildsThis(code, at, state)) {
      superCalls.add(at);
      continue;
    }
    const after = execute(code, at, state);
    for (const successor of code.successors(at)) flowTo(successor, after);
  }
  return { before, superCalls };
}

/** The handlers that ART gives an edge from this instruction. It gives none from `monitor-exit`. */
export function exceptionTargets(code: CodeItem, address: number): number[] {
  const op = code.unit(address) & 0xff;
  const handlers = THROWS[op] && op !== Op.monitorExit ? code.handlersAt(address) : undefined;
  if (!handlers) return [];
  const targets = handlers.typed.filter((_, index) => index % 2 === 1);
  return handlers.catchAll < 0 ? targets : [...targets, handlers.catchAll];
}

function entryState(code: CodeItem, parameters: readonly string[]): Uint8Array {
  const state = new Uint8Array(code.registers);
  let register = code.registers - code.ins;
  state[register++] = Holds.unbuiltThis;
  for (const type of parameters) {
    store(state, register, isReference(type) ? Holds.object : wordsOf(type) === 2 ? Holds.wide : Holds.narrow);
    register += wordsOf(type);
  }
  return state;
}

function buildsThis(code: CodeItem, at: number, state: Uint8Array): boolean {
  const op = code.unit(at) & 0xff;
  return (
    (op === Op.invokeDirect || op === Op.invokeDirectRange) &&
    state[argumentRegister(code.dex.units, code.base + at, 0)] === Holds.unbuiltThis &&
    code.dex.memberName(Ref.method, code.unit(at + 1)) === '<init>'
  );
}

function execute(code: CodeItem, at: number, state: Uint8Array): Uint8Array {
  const { units } = code.dex;
  const op = code.unit(at) & 0xff;
  // `Holds` starts with the values of `Writes`.
  let holds = WRITES[op]!;
  if (holds === Writes.nothing) return state;
  if (op <= Op.moveObject16) holds = state[moveSource(units, code.base + at)] ?? Holds.nothing;
  else if (isZeroConstant(code, at, op)) holds = Holds.zero;
  const after = state.slice();
  store(after, firstRegister(units, code.base + at), holds);
  return after;
}

function isZeroConstant(code: CodeItem, at: number, op: number): boolean {
  if (op === Op.const4) return code.unit(at) >> 12 === 0;
  if (op === Op.const) return code.unit(at + 1) === 0 && code.unit(at + 2) === 0;
  return (op === Op.const16 || op === Op.constHigh16) && code.unit(at + 1) === 0;
}

function store(state: Uint8Array, register: number, holds: number): void {
  // Writing the second half of a pair ends the pair.
  if (state[register - 1] === Holds.wide) state[register - 1] = Holds.nothing;
  state[register] = holds;
  if (holds === Holds.wide) state[register + 1] = Holds.wideHigh;
}

/** Returns `known` itself when `other` adds nothing to it. */
function merge(known: Uint8Array, other: Uint8Array): Uint8Array {
  const merged = known.map((left, register) => {
    const right = other[register]!;
    if (left === right) return left;
    const rest = left === Holds.zero ? right : right === Holds.zero ? left : Holds.nothing;
    return rest === Holds.narrow || rest === Holds.object ? rest : Holds.nothing;
  });
  return merged.every((holds, register) => holds === known[register]) ? known : merged;
}
