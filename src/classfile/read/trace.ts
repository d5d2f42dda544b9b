// What the JVM's instructions mean for a trace. The slots are the locals and then the stack, a word each.
import { bitsOf } from '../../model/edit.js';
import { type Assumptions, bitwiseAnd, type Known, number, Trace } from '../../model/trace.js';
import { OBJECT, signatureOf, typeOfClass, wordsOf } from '../../model/types.js';
import { FLOW, Flow, Op, POPS, PUSHES } from '../opcodes.js';
import { type Code, switchTable } from './code.js';
import { type Pool, Tag } from './pool.js';

/** From aconst_null to dconst_1. */
const SMALL_CONSTANTS = [0, -1, 0, 1, 2, 3, 4, 5, 0, 1].map(BigInt).concat(
  [0, 1, 2].map((value) => BigInt(bitsOf('F', value)[0])),
  [0, 1].map((value) => BigInt(bitsOf('D', value)[1]) << 32n),
);
const WIDE_RETURNS = [173, 175];
const DIVISIONS = [108, 109, 112, 113];

export function traceCode(code: Code, incoming: readonly string[], assumptions: Assumptions): Trace {
  const trace = new Trace(assumptions);
  const entry = incoming.flatMap((type, index) => wordsFor(trace.parameter(index), wordsOf(type)));
  while (entry.length < code.maxLocals) entry.push(undefined);
  return trace.run(entry, (at, before) => {
    const slots = before.slice();
    const next = code.next(at);
    const op = code.plainOp(at);
    if ((op >= Op.getstatic && op <= Op.monitorexit) || (op >= Op.ldc && op <= Op.ldcW) || DIVISIONS.includes(op))
      trace.throwing.add(at);
    for (const { start, end, handler } of code.exceptions)
      if (at >= start && at < end) trace.flowTo(handler, [...slots.slice(0, code.maxLocals), undefined]);
    const flow = FLOW[op];
    if (flow === Flow.switch) {
      const [otherwise, ...others] = code.switchSlots(at);
      const keyAt = (slot: number, index: number): number =>
        op === Op.tableswitch ? code.int32(switchTable(at) + 4) + index : code.int32(slot - 4);
      const cases = new Map(others.map((slot, index) => [keyAt(slot, index), code.switchTarget(at, slot)]));
      trace.switch(at, slots.pop(), cases, code.switchTarget(at, otherwise!), slots);
    } else if (flow === Flow.branch) {
      const operands = [...slots.splice(-POPS[op]!), number(0)];
      trace.branch(at, (op - (op >= Op.ifnull ? Op.ifnull : Op.ifeq)) % 6, operands, slots, [next, code.target(at)]);
    } else if (flow === Flow.next) {
      execute(trace, code, at, op, slots);
      trace.flowTo(next, slots);
    } else if (flow === Flow.goto) trace.flowTo(code.target(at), slots);
    else if (op >= Op.ireturn && op < Op.return) trace.returns?.set(at, slots.at(WIDE_RETURNS.includes(op) ? -2 : -1));
    else if (flow === Flow.jsr) {
      trace.flowTo(code.target(at), [...slots, undefined]);
      trace.flowTo(next, slots.fill(undefined));
    }
  });
}

function wordsFor(value: Known, words: number): Known[] {
  return [value, undefined].slice(0, words);
}

function execute(trace: Trace, code: Code, at: number, op: number, slots: Known[]): void {
  const take = (words: number): Known[] => slots.splice(slots.length - words);
  if (op >= Op.getstatic && op <= Op.invokedynamic) useMember(trace, code, at, op, slots);
  else if (op === Op.swap) slots.push(...take(2).reverse());
  else if (op >= Op.dup && op <= Op.dup2X2) {
    const words = op < Op.dup2 ? 1 : 2;
    slots.splice(-words - ((op - Op.dup) % 3), 0, ...slots.slice(-words));
  } else if (op >= Op.istore && op <= Op.astore) slots.splice(code.local(at), POPS[op]!, ...take(POPS[op]!));
  else if (op === Op.iinc) slots[code.local(at)] = undefined;
  else if (op === Op.checkcast)
    trace.casts?.set(at, { type: typeOfClass(code.pool.className(code.u16(at + 1))), of: slots.at(-1) });
  else {
    const operands = take(op === Op.multianewarray ? code.u8(at + 3) : POPS[op]!);
    let value = constantAt(code, at) ?? (trace.casts && classAt(code, at));
    if (op >= Op.iload && op <= Op.aload) value = slots[code.local(at)];
    else if (op === Op.iand) value = bitwiseAnd(operands[0], operands[1]);
    else if (op === Op.new) value = trace.create(at, typeOfClass(code.pool.className(code.u16(at + 1))));
    else if (op === Op.instanceof)
      value = trace.test(at, typeOfClass(code.pool.className(code.u16(at + 1))), operands[0]);
    slots.push(...wordsFor(value, PUSHES[op]!));
  }
}

function useMember(trace: Trace, { pool, bytes, base }: Code, at: number, op: number, slots: Known[]): void {
  const index = bytes.readUInt16BE(base + at + 1);
  const take = (type: string): Known => slots.splice(slots.length - wordsOf(type))[0];
  if (op >= Op.invokevirtual) {
    const { parameters, returns } = signatureOf(pool.methodDescriptor(pool.descriptorIndex(index)));
    const types = op === Op.invokestatic || op === Op.invokedynamic ? parameters : [OBJECT, ...parameters];
    trace.calls.set(at, types.toReversed().map(take).reverse());
    slots.push(...wordsFor(trace.resultOf(at), wordsOf(returns)));
    return;
  }
  const field = pool.field(index);
  const value = op === Op.putstatic || op === Op.putfield ? take(field.descriptor) : undefined;
  if (op === Op.putfield) trace.writes.set(at, { field, of: slots.pop(), value });
  else if (op === Op.putstatic) trace.writeStatic(at, field, value);
  else {
    const read = op === Op.getfield ? trace.read(at, field, slots.pop()) : trace.resultOf(at);
    slots.push(...wordsFor(read, wordsOf(field.descriptor)));
  }
}

function classAt(code: Code, at: number): Known {
  const op = code.u8(at);
  const index = op === Op.ldc ? code.u8(at + 1) : op === Op.ldcW ? code.u16(at + 1) : 0;
  return index > 0 && code.pool.tagOf(index) === Tag.class
    ? { kind: 'class', type: typeOfClass(code.pool.className(index)) }
    : undefined;
}

/** The number or the text that an instruction loads, if it loads one. */
export function constantAt(code: Code, at: number): Known {
  const op = code.u8(at);
  if (op === Op.nop || op > Op.ldc2W) return undefined;
  if (op < Op.bipush) return number(SMALL_CONSTANTS[op - Op.aconstNull]!);
  if (op < Op.ldc) return number(op === Op.bipush ? (code.u8(at + 1) << 24) >> 24 : (code.u16(at + 1) << 16) >> 16);
  return constantIn(code.pool, op === Op.ldc ? code.u8(at + 1) : code.u16(at + 1));
}

export function constantIn(pool: Pool, index: number): Known {
  const tag = pool.tagOf(index);
  if (tag === Tag.string) return { kind: 'text', text: pool.text(index, tag) };
  if (tag === Tag.integer || tag === Tag.float) return number(pool.bytes.readInt32BE(pool.offsetOf(index, tag)));
  return tag === Tag.long || tag === Tag.double
    ? number(pool.bytes.readBigInt64BE(pool.offsetOf(index, tag)))
    : undefined;
}
