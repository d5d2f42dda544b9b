// What the weaver must know about a method's own code before it wraps it.
import type { MethodEdit } from '../../model/edit.js';
import { FLOW, Flow } from '../opcodes.js';
import type { Code } from '../read/code.js';
import type { Frame } from '../read/frames.js';
import { followStack, type StackFlow } from '../read/stack-flow.js';

export interface BodyShape extends Partial<StackFlow> {
  readonly isConstructor: boolean;
  /** The returns to lead to the exit. One that nothing reaches stays as it is. */
  readonly returns: readonly number[];
  /** The exit needs a frame, and so exactly the result on the stack. */
  readonly joinsAtExit: boolean;
  /** In order, every address at which the weaver has to do more than copy. */
  readonly stops: readonly number[];
}

export function shapeOf(code: Code, frames: readonly Frame[], { name, body, layers, guard }: MethodEdit): BodyShape {
  const isConstructor = name === '<init>';
  let returns: number[] = [];
  for (let at = 0; at < code.size && layers.length > 0; at = code.next(at))
    if (FLOW[code.u8(at)] === Flow.return) returns.push(at);
  // One return at the very end falls into the exit, whatever lies under its value.
  const guardJoins = guard !== undefined && layers.length > 0;
  const joins =
    guardJoins || (returns.length > 0 && returns[0]! + 1 < code.size) || layers.some(({ fallback }) => fallback);
  const flow = isConstructor || (joins && returns.length > 0) ? followStack(code, frames, isConstructor) : undefined;
  if (flow) returns = returns.filter((at) => flow.returnStacks.has(at));

  const stops = [0];
  for (let index = 0; index < frames.length; index++) insert(stops, frames[index]!.at);
  for (let index = 0; index < returns.length; index++) insert(stops, returns[index]!);
  if (body.kind === 'code' && body.redirects.length > 0) for (const { at } of body.redirects) insert(stops, at);
  if (body.kind === 'code' && body.watches) for (const { at } of body.watches) insert(stops, at);
  let tangled = false;
  if (flow && isConstructor) {
    for (const at of [...flow.superCalls, ...boundaries(code, flow.before)]) insert(stops, at);
    const caught = (at: number): boolean => code.exceptions.some(({ start, end }) => at >= start && at < end);
    tangled =
      (layers.length > 0 || guard !== undefined) &&
      (flow.tangled || [...flow.superCalls].some(caught) || returns.some((at) => flow.before.has(at)));
  }
  return {
    isConstructor,
    returns,
    joinsAtExit: guardJoins || (joins && returns.length > 0),
    stops,
    returnStacks: flow?.returnStacks,
    before: isConstructor ? flow?.before : undefined,
    superCalls: isConstructor ? flow?.superCalls : undefined,
    keepsStack: flow?.keepsStack,
    tangled,
  };
}

/** The addresses at which the code changes between before and after `super(...)`. */
function boundaries(code: Code, before: ReadonlySet<number>): number[] {
  const found: number[] = [];
  let early = true;
  for (let at = 0, left = before.size; at < code.size && (left > 0 || early); at = code.next(at)) {
    if (before.has(at) !== early) found.push(at);
    early = before.has(at);
    if (early) left--;
  }
  return found;
}

/** Keeps the list sorted and free of repeats. Most addresses belong at its end. */
function insert(sorted: number[], address: number): void {
  let index = sorted.length;
  while (sorted[index - 1]! > address) index--;
  if (sorted[index - 1] === address) return;
  if (index === sorted.length) sorted.push(address);
  else sorted.splice(index, 0, address);
}
