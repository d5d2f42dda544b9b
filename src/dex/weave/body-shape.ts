// What the weaver must know about a method's own code before it wraps it.
import { TANGLED_CONSTRUCTOR, Unweavable } from '../../model/edit.js';
import { FLOW, Flow, isPayload, Op, THROWS } from '../opcodes.js';
import type { CodeItem } from '../read/code.js';
import { type ConstructorFlow, exceptionTargets } from '../read/constructor-flow.js';

export interface BodyShape {
  readonly returns: readonly number[];
  /** The address after the last instruction. Only padding and payloads follow. */
  readonly end: number;
  /** Whether any instruction that a new handler may cover can throw. */
  readonly throws: boolean;
  /** Addresses at which cover by a new handler stops and starts again, in turns. */
  readonly gaps: readonly number[];
}

const NO_GAPS: readonly number[] = [];

export function shapeOf(code: CodeItem, constructorFlow: ConstructorFlow | undefined): BodyShape {
  const returns: number[] = [];
  let end = 0;
  let lastThrowing = -1;
  let locks = false;
  for (let at = 0, next = 0; at < code.size; at = next) {
    next = code.next(at);
    const op = code.unit(at) & 0xff;
    if (op === Op.nop) continue;
    end = next;
    if (THROWS[op] && !constructorFlow?.before.has(at)) lastThrowing = at;
    if (FLOW[op] === Flow.return) returns.push(at);
    if (op === Op.monitorEnter) locks = true;
  }
  const throws = lastThrowing >= 0;
  if (!locks && !constructorFlow) return { returns, end, throws, gaps: NO_GAPS };
  if (constructorFlow && returns.some((at) => constructorFlow.before.has(at)))
    throw new Unweavable(TANGLED_CONSTRUCTOR);
  const straightUpTo = constructorFlow && !locks ? straightStart(code, constructorFlow) : undefined;
  return { returns, end, throws, gaps: straightUpTo ? [0, straightUpTo] : findGaps(code, end, constructorFlow) };
}

/** Nearly every constructor runs straight to its one `super(...)`. Returns the address after that call. */
function straightStart(code: CodeItem, flow: ConstructorFlow): number | undefined {
  for (let at = 0; FLOW[code.unit(at) & 0xff] === Flow.next && !code.handlersAt(at); at = code.next(at)) {
    if (flow.superCalls.has(at)) return code.next(at);
  }
  return undefined;
}

/**
 * A new handler must always be reached with `this` built and no lock held. Code that holds a lock and can really throw
 * has a catch-all of its own, which lets go of the lock and throws again, and that throw is covered.
 */
function findGaps(code: CodeItem, end: number, flow: ConstructorFlow | undefined): number[] {
  const depths = lockDepths(code, flow ? [...flow.superCalls].map((at) => code.next(at)) : [0]);
  const gaps: number[] = [];
  for (let at = 0; at < end; at = code.next(at)) {
    const early = flow?.before.has(at) ?? false;
    if (early && (depths[at]! >= 0 || (code.unit(at) & 0xff) === Op.monitorEnter))
      throw new Unweavable(TANGLED_CONSTRUCTOR);
    if (isPayload(code.unit(at))) continue;
    const uncovered = early || depths[at]! > 0;
    if (uncovered !== (gaps.length % 2 === 1)) gaps.push(at);
  }
  return gaps;
}

/** How many locks are held before each instruction; -1 where `entries` do not lead. */
function lockDepths(code: CodeItem, entries: readonly number[]): Int32Array {
  const depths = new Int32Array(code.size).fill(-1);
  const pending: number[] = [];
  const flowTo = (address: number, depth: number): void => {
    if (depths[address] !== -1) return;
    depths[address] = depth;
    pending.push(address);
  };
  for (const entry of entries) flowTo(entry, 0);
  for (let at = pending.pop(); at !== undefined; at = pending.pop()) {
    const depth = depths[at]!;
    const op = code.unit(at) & 0xff;
    const after = op === Op.monitorEnter ? depth + 1 : op === Op.monitorExit ? Math.max(0, depth - 1) : depth;
    for (const handler of exceptionTargets(code, at)) flowTo(handler, depth);
    for (const successor of code.successors(at)) flowTo(successor, after);
  }
  return depths;
}
