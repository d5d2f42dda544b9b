// A woven method's registers, from v0 up:
//
//   the body's own | spill | each layer's arguments and token | outcome | temporaries | incoming parameters
//
// The parameters are copied down to where the body expects them, so the body stays as it is and the incoming ones
// keep their values for the end hooks.
import {
  callsOf,
  keepsToken,
  type Layer,
  type MethodEdit,
  needsScratch,
  Unweavable,
  valuesOfCases,
  type Watch,
} from '../../model/edit.js';
import { signatureOf, wordsOf, wordsOfAll } from '../../model/types.js';
import { BYTE_REGISTERS, LOW_REGISTERS, NIBBLE_REGISTERS, registersFor, wordsOfValues } from './values.js';

export interface LayerRegisters {
  /** Where `enter` computes its arguments. */
  readonly start: number;
  /** Those arguments stay there for `exit` and `fail`. */
  readonly sharesArguments: boolean;
  /** -1 when it is not kept. */
  readonly token: number;
}

export interface Frame {
  readonly registers: number;
  readonly ins: number;
  readonly parameters: readonly number[];
  readonly layers: readonly LayerRegisters[];
  /** The result or the exception. */
  readonly outcome: number;
  readonly temporaries: number;
  /** Where a constructor saves its low registers while the begin hooks use them; -1 when they do not. */
  readonly spill: number;
}

/** One more than the low registers, since the last of them may start a pair. */
const SPILL_REGISTERS = LOW_REGISTERS + 1;
/** Each value that a watch keeps has room for a long. */
export const WATCH_WORDS = 2;
const MAX_REGISTERS = 0xffff;

export function layOutFrame(edit: MethodEdit, incoming: readonly string[], bodyRegisters: number): Frame {
  let frame = layOutFrom(edit, incoming, bodyRegisters, -1);
  const highest = frame.registers - frame.ins;
  if (frame.registers >= BYTE_REGISTERS - 2 || (highest >= NIBBLE_REGISTERS - 1 && hasNibbleOperands(edit))) {
    const base = Math.max(bodyRegisters, SPILL_REGISTERS);
    const spills = edit.name === '<init>';
    frame = layOutFrom(edit, incoming, spills ? base + SPILL_REGISTERS : base, spills ? base : -1);
  }
  if (frame.registers > MAX_REGISTERS) throw new Unweavable('the method would need more than 65,535 registers');
  return frame;
}

/**
 * For a guard that passes the parameters on, in a method without layers: its route goes just below them. `isInPlace`
 * says that the body's own registers hold nothing yet, so the frame need not grow.
 */
export function layOutForGuard(
  incoming: readonly string[],
  bodyRegisters: number,
  isInPlace: boolean,
): Frame | undefined {
  const ins = wordsOfAll(incoming);
  const outcome = isInPlace && bodyRegisters > ins ? bodyRegisters - ins - 1 : bodyRegisters;
  let next = outcome + 1;
  const parameters = incoming.map((type) => {
    next += wordsOf(type);
    return next - wordsOf(type);
  });
  return outcome < BYTE_REGISTERS - 1
    ? { registers: next, ins, parameters, layers: [], outcome, temporaries: next, spill: -1 }
    : undefined;
}

function layOutFrom(edit: MethodEdit, incoming: readonly string[], base: number, spill: number): Frame {
  const layers: LayerRegisters[] = [];
  let next = base;
  let top = base;
  let exitRegisters = 0;
  for (const layer of edit.layers) {
    const start = next;
    const sharesArguments = sharesArgumentsOf(layer);
    top = Math.max(top, start + registersFor(layer.enter));
    if (sharesArguments) next += wordsOfValues(layer.enter!.args);
    else exitRegisters = Math.max(exitRegisters, registersFor(layer.exit), registersFor(layer.fail));
    const token = keepsToken(layer) ? next : -1;
    if (token >= 0) next += wordsOf(layer.enter!.type);
    layers.push({ start, sharesArguments, token });
  }
  const outcome = next;
  const temporaries = outcome + Math.max(1, wordsOf(signatureOf(edit.descriptor).returns));
  top = Math.max(
    top,
    temporaries + exitRegisters,
    outcome + Math.max(bodyRegistersFor(edit), registersFor(edit.guard?.value)),
  );
  const parameters: number[] = new Array(incoming.length);
  for (let index = 0; index < incoming.length; index++) {
    parameters[index] = top;
    top += wordsOf(incoming[index]!);
  }
  return { registers: top, ins: wordsOfAll(incoming), parameters, layers, outcome, temporaries, spill };
}

function sharesArgumentsOf({ enter, exit, fail }: Layer): boolean {
  return enter !== undefined && enter.args === exit?.args && enter.args === fail?.args;
}

function bodyRegistersFor({ body }: MethodEdit): number {
  if (body.kind === 'value') return registersFor(body.value);
  if (body.kind === 'choice') return Math.max(2, ...valuesOfCases(body.cases).map(registersFor));
  let most = 0;
  for (const { helper } of body.redirects) most = Math.max(most, signatureOf(helper.descriptor).words);
  for (const watch of body.watches ?? []) most = Math.max(most, registersOfWatch(watch));
  return most;
}

/** The result or the exception, a token for each layer, and the arguments of one call. */
export function registersOfWatch({ layers }: Watch): number {
  return WATCH_WORDS * (1 + layers.length) + Math.max(0, ...callsOf(layers).map(registersFor));
}

function hasNibbleOperands({ body, layers, guard }: MethodEdit): boolean {
  if (needsScratch(guard?.value)) return true;
  if (body.kind === 'value' && needsScratch(body.value)) return true;
  if (body.kind === 'choice' && valuesOfCases(body.cases).some(needsScratch)) return true;
  return layers.some(({ enter, exit, fail }) => needsScratch(enter) || needsScratch(exit) || needsScratch(fail));
}
