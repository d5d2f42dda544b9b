// What a method's code calls, loads and touches.
import {
  type CallSite,
  type CodeSummary,
  type Dispatch,
  type Effect,
  type FieldAccess,
  isTrivial,
  keyOfMember,
  type MethodRef,
} from '../../model/program.js';
import { typeOfClass } from '../../model/types.js';
import { FLOW, Flow, Op } from '../opcodes.js';
import type { Code } from './code.js';
import type { BootstrapMethods } from './lambdas.js';
import { Tag } from './pool.js';
import { constantAt } from './trace.js';

/** In a recipe of StringConcatFactory, these stand for the values between the constant parts. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: the format uses them
const RECIPE_HOLES = /[\u0001\u0002]/;

const TAKES_CLASS: readonly number[] = [
  Op.ldc,
  Op.ldcW,
  Op.new,
  Op.anewarray,
  Op.checkcast,
  Op.instanceof,
  Op.multianewarray,
];

export function summarize(code: Code, owner: string, bootstraps: () => BootstrapMethods): CodeSummary {
  const { pool } = code;
  const calls: CallSite[] = [];
  const strings: string[] = [];
  const fields: FieldAccess[] = [];
  const types = code.exceptions.flatMap(({ type }) => (type === 0 ? [] : typeOfClass(pool.className(type))));
  const effects: Effect[] = [];
  let computes = false;
  for (let at = 0, next = 0; at < code.size; at = next) {
    next = code.next(at);
    const op = code.u8(at);
    const index = op === Op.ldc ? code.u8(at + 1) : code.u16(at + 1);
    if (op === Op.invokedynamic) {
      const lambda = bootstraps().lambdaAt(at, index);
      if (lambda) calls.push(lambda);
      const texts = bootstraps()
        .entryOf(index)
        .filter((constant) => pool.tagOf(constant) === Tag.string);
      for (const text of texts) strings.push(...pool.text(text, Tag.string).split(RECIPE_HOLES).filter(Boolean));
    } else if (op >= Op.invokevirtual && op <= Op.invokeinterface) {
      const target = pool.method(index);
      calls.push({ at, dispatch: dispatchOf(op, target, owner), target });
    } else if (op >= Op.getstatic && op <= Op.putfield)
      fields.push({
        at,
        field: pool.field(index),
        isStatic: op <= Op.putstatic,
        writes: op === Op.putstatic || op === Op.putfield,
      });
    else if (TAKES_CLASS.includes(op) && pool.tagOf(index) === Tag.class)
      types.push(typeOfClass(pool.className(index)));
    else if ((op === Op.ldc || op === Op.ldcW) && pool.tagOf(index) === Tag.string)
      strings.push(pool.text(index, Tag.string));
    computes ||= (op > Op.swap && op < Op.ireturn) || op === Op.athrow || op >= Op.ifnull;
    // Constants and loads come first among the opcodes.
    effects.push(
      op <= Op.aload3 || FLOW[op] === Flow.return ? 'none' : op >= Op.getstatic && op <= Op.putfield ? 'field' : 'work',
    );
  }
  return { calls, strings, fields, types, computes, trivial: isTrivial(effects) };
}

function dispatchOf(op: number, target: MethodRef, owner: string): Dispatch {
  if (op === Op.invokespecial) return target.name === '<init>' || target.owner === owner ? 'direct' : 'super';
  return op === Op.invokestatic ? 'static' : op === Op.invokevirtual ? 'virtual' : 'interface';
}

export function operationsOf(code: Code, { calls, fields, types, strings }: CodeSummary): string[] {
  const operations = [
    ...calls.map(({ target }) => keyOfMember(target)),
    ...fields.map(({ field }) => keyOfMember(field)),
    ...types,
    ...strings,
  ];
  for (let at = 0; at < code.size; at = code.next(at)) {
    const constant = constantAt(code, at);
    const op = code.plainOp(at);
    if (constant?.kind === 'number') operations.push(`const ${constant.bits}`);
    else if (op > Op.swap && FLOW[op] !== Flow.goto) operations.push(String(op));
  }
  return operations;
}
