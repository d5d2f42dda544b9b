// What a method's code calls, loads and touches.
import {
  type CallSite,
  type CodeSummary,
  type Effect,
  type FieldAccess,
  isTrivial,
  keyOfMember,
} from '../../model/program.js';
import { dispatchOf, FLOW, Flow, literalAt, Op, REF, Ref } from '../opcodes.js';
import type { CodeItem } from './code.js';

export function summarize(code: CodeItem): CodeSummary {
  const { dex } = code;
  const calls: CallSite[] = [];
  const strings: string[] = [];
  const fields: FieldAccess[] = [];
  const types: string[] = [];
  const effects: Effect[] = [];
  let computes = false;
  for (let at = 0, next = 0; at < code.size; at = next) {
    next = code.next(at);
    const op = code.unit(at) & 0xff;
    const dispatch = dispatchOf(op);
    if (dispatch) calls.push({ at, dispatch, target: dex.method(code.unit(at + 1)) });
    else if (REF[op] === Ref.string) strings.push(code.stringAt(at));
    else if (REF[op] === Ref.type) types.push(dex.type(code.unit(at + 1)));
    else if (REF[op] === Ref.field) {
      const isStatic = op >= Op.sget;
      fields.push({ at, field: dex.field(code.unit(at + 1)), isStatic, writes: op >= (isStatic ? Op.sput : Op.iput) });
    }
    computes ||= (op >= Op.throw && op < Op.iget) || op > Op.invokeInterfaceRange;
    // Moves, returns and constants come first among the opcodes.
    effects.push(op <= Op.constStringJumbo ? 'none' : REF[op] === Ref.field ? 'field' : 'work');
  }
  for (const { handlers } of code.tries)
    for (let index = 0; index < handlers.typed.length; index += 2) types.push(dex.type(handlers.typed[index]!));
  return { calls, strings, fields, types, computes, trivial: isTrivial(effects) };
}

/** The operations of the forms with a literal, as offsets from add-int. Subtraction is reversed there. */
const LITERAL_FORMS = 8;

/** Leaves out what only depends on how a dexer allots registers and lays out blocks. */
export function operationsOf(code: CodeItem): string[] {
  const { dex } = code;
  const operations: string[] = [];
  for (let at = 0, next = 0; at < code.size; at = next) {
    next = code.next(at);
    const op = code.unit(at) & 0xff;
    const index = code.unit(at + 1);
    const literal = literalAt(dex.units, code.base + at);
    if (literal !== undefined) operations.push(`const ${literal}`);
    if (op < Op.constString || FLOW[op] === Flow.goto) continue;
    if (FLOW[op] === Flow.branch) operations.push('if');
    else if (REF[op] === Ref.string) operations.push(`text ${code.stringAt(at)}`);
    else if (REF[op] === Ref.type) operations.push(`${op} ${dex.type(index)}`);
    else if (REF[op] === Ref.field) operations.push(`${op} ${keyOfMember(dex.field(index))}`);
    else if (REF[op] === Ref.method) operations.push(`call ${keyOfMember(dex.method(index))}`);
    else operations.push(String(plainArithmetic(op)));
  }
  return operations;
}

function plainArithmetic(op: number): number {
  if (op < Op.addInt2addr || op >= Op.invokePolymorphic) return op;
  if (op < Op.addIntLit16) return op - Op.addInt2addr + Op.addInt;
  return op - (op < Op.addIntLit16 + LITERAL_FORMS ? Op.addIntLit16 : Op.addIntLit8) + Op.addInt;
}
