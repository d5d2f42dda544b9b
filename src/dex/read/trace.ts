import { type Assumptions, bitwiseAnd, type Known, number, Trace } from '../../model/trace.js';
import { signatureOf, wordsOf } from '../../model/types.js';
import {
  argumentRegister,
  dispatchOf,
  FLOW,
  Flow,
  firstRegister,
  int32At,
  literalAt,
  moveSource,
  Op,
  Payload,
  THROWS,
  WRITES,
  Writes,
} from '../opcodes.js';
import type { CodeItem } from './code.js';
import { exceptionTargets } from './constructor-flow.js';

export function traceCode(code: CodeItem, incoming: readonly string[], assumptions: Assumptions): Trace {
  const trace = new Trace(assumptions);
  const entry: Known[] = new Array(code.registers).fill(undefined);
  let register = code.registers - code.ins;
  incoming.forEach((type, index) => {
    entry[register] = trace.parameter(index);
    register += wordsOf(type);
  });
  return trace.run(entry, (at, registers) => {
    const next = code.next(at);
    const unit = code.unit(at);
    const op = unit & 0xff;
    if (THROWS[op]) {
      trace.throwing.add(at);
      for (const handler of exceptionTargets(code, at)) trace.flowTo(handler, registers);
    }
    if (FLOW[op] === Flow.switch) trace.switch(at, registers[unit >> 8], casesOf(code, at), next, registers);
    else if (FLOW[op] === Flow.branch) {
      const operands =
        op < Op.ifEqz ? [registers[(unit >> 8) & 0xf], registers[unit >> 12]] : [registers[unit >> 8], number(0)];
      trace.branch(at, (op - Op.ifEq) % 6, operands, registers, [next, code.target(at)]);
    } else {
      const value =
        (assumptions.keepsTypes && typeAt(code, at, trace)) ||
        (assumptions.keepsOrigins && originAt(code, at, trace, registers)) ||
        execute(trace, code, at, registers);
      const after = WRITES[op] === Writes.nothing ? registers : written(code, at, registers, value);
      for (const successor of code.successors(at)) trace.flowTo(successor, after);
    }
  });
}

/** Most instructions put an unknown value in the place of another, and need no copy. */
function written(code: CodeItem, at: number, registers: readonly Known[], value: Known): readonly Known[] {
  const to = firstRegister(code.dex.units, code.base + at);
  const isWide = WRITES[code.unit(at) & 0xff] === Writes.wide;
  if (registers[to] === value && (!isWide || registers[to + 1] === undefined)) return registers;
  const after = registers.slice();
  after[to] = value;
  if (isWide) after[to + 1] = undefined;
  return after;
}

const INVOKE_UNITS = 3;

function typeAt(code: CodeItem, at: number, trace: Trace): Known {
  const { dex } = code;
  const op = code.unit(at) & 0xff;
  if (op === Op.checkCast) return { kind: 'typed', type: dex.type(code.unit(at + 1)) };
  if (op >= Op.sget && op < Op.sput) return { kind: 'typed', type: dex.field(code.unit(at + 1)).descriptor };
  if (op >= Op.iget && op < Op.iput) return { kind: 'typed', type: dex.field(code.unit(at + 1)).descriptor };
  const call = at - INVOKE_UNITS;
  if (op < Op.moveResult || op >= Op.moveException || !trace.calls.has(call)) return undefined;
  return { kind: 'typed', type: signatureOf(dex.methodDescriptor(code.unit(call + 1))).returns };
}

function originAt(code: CodeItem, at: number, trace: Trace, registers: readonly Known[]): Known {
  const { dex } = code;
  const op = code.unit(at) & 0xff;
  const first = registers[code.unit(at) >> 8];
  if (op === Op.checkCast) trace.casts!.set(at, { type: dex.type(code.unit(at + 1)), of: first });
  else if (op >= Op.return && op <= Op.returnObject) trace.returns!.set(at, first);
  else if (op >= Op.sput && op < Op.invokeVirtual) trace.writeStatic(at, dex.field(code.unit(at + 1)), first);
  else if (op >= Op.sget && op < Op.sput) return trace.resultOf(at);
  else if (op === Op.constClass) return { kind: 'class', type: dex.type(code.unit(at + 1)) };
  const call = at - INVOKE_UNITS;
  return op >= Op.moveResult && op < Op.moveException && trace.calls.has(call) ? trace.resultOf(call) : undefined;
}

function casesOf(code: CodeItem, at: number): Map<number, number> {
  const targets = code.switchTargets(at);
  const payload = code.target(at);
  const keyAt = (index: number): number => int32At(code.dex.units, code.base + payload + 2 + index * 2);
  const isPacked = code.unit(payload) === Payload.packedSwitch;
  return new Map(targets.map((target, index) => [isPacked ? keyAt(0) + index : keyAt(index), target]));
}

/** Gives what the instruction leaves in its first register. */
function execute(trace: Trace, code: CodeItem, at: number, registers: readonly Known[]): Known {
  const { dex } = code;
  const unit = code.unit(at);
  const second = code.unit(at + 1);
  const op = unit & 0xff;
  const position = code.base + at;
  const literal = literalAt(dex.units, position);
  const low = registers[(unit >> 8) & 0xf];
  const high = registers[unit >> 12];
  if (op >= Op.move && op <= Op.moveObject16) return registers[moveSource(dex.units, position)];
  if (op >= Op.const4 && op < Op.constString) return number(literal!);
  if (op >= Op.iget && op < Op.iput) return trace.read(at, dex.field(second), high);
  if (op >= Op.iput && op < Op.sget) trace.writes.set(at, { field: dex.field(second), of: high, value: low });
  const dispatch = dispatchOf(op);
  if (dispatch) {
    const operands = dispatch === 'static' ? [] : [registers[argumentRegister(dex.units, position, 0)]];
    let word = operands.length;
    for (const type of signatureOf(dex.methodDescriptor(second)).parameters) {
      operands.push(registers[argumentRegister(dex.units, position, word)]);
      word += wordsOf(type);
    }
    trace.calls.set(at, operands);
  }
  switch (op) {
    case Op.constString:
    case Op.constStringJumbo:
      return { kind: 'text', text: code.stringAt(at) };
    case Op.newInstance:
      return trace.create(at, dex.type(second));
    case Op.instanceOf:
      return trace.test(at, dex.type(second), high);
    case Op.andInt:
      return bitwiseAnd(registers[second & 0xff], registers[second >> 8]);
    case Op.andInt2addr:
      return bitwiseAnd(low, high);
    case Op.andIntLit16:
      return bitwiseAnd(high, number(literal!));
    case Op.andIntLit8:
      return bitwiseAnd(registers[second & 0xff], number(literal!));
    default:
      return undefined;
  }
}
