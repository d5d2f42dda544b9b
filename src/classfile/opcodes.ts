// The JVM's instructions: their lengths, their flow and their effect on the stack.
import { isReference } from '../model/types.js';

export enum Op {
  nop = 0,
  aconstNull = 1,
  iconst0 = 3,
  lconst0 = 9,
  bipush = 16,
  sipush = 17,
  ldc = 18,
  ldcW = 19,
  ldc2W = 20,
  iload = 21,
  aload = 25,
  iload0 = 26,
  aload0 = 42,
  aload3 = 45,
  aaload = 50,
  istore = 54,
  astore = 58,
  istore0 = 59,
  astore3 = 78,
  aastore = 83,
  pop = 87,
  pop2 = 88,
  dup = 89,
  dupX2 = 91,
  dup2 = 92,
  dup2X1 = 93,
  dup2X2 = 94,
  swap = 95,
  iand = 126,
  iinc = 132,
  i2l = 133,
  ifeq = 153,
  ifIcmpeq = 159,
  goto = 167,
  jsr = 168,
  tableswitch = 170,
  lookupswitch = 171,
  ireturn = 172,
  return = 177,
  getstatic = 178,
  putstatic = 179,
  getfield = 180,
  putfield = 181,
  invokevirtual = 182,
  invokespecial = 183,
  invokestatic = 184,
  invokeinterface = 185,
  invokedynamic = 186,
  new = 187,
  anewarray = 189,
  athrow = 191,
  checkcast = 192,
  instanceof = 193,
  monitorexit = 195,
  wide = 196,
  multianewarray = 197,
  ifnull = 198,
  gotoW = 200,
  jsrW = 201,
}

/** Where control goes after an instruction. `end` is `athrow` and `ret`. */
export enum Flow {
  next = 0,
  branch = 1,
  goto = 2,
  jsr = 3,
  switch = 4,
  return = 5,
  end = 6,
}

/** In bytes; 0 where it varies or the opcode does not exist. */
export const LENGTH = new Uint8Array(256);
export const FLOW = new Uint8Array(256);
/** Stack words taken, and those of the one value given. Members and the dup family are worked out apart. */
export const POPS = new Uint8Array(256);
export const PUSHES = new Uint8Array(256);

/** Defines consecutive opcodes, one for each pair of digits: words popped and words pushed. */
function define(first: number, length: number, effects: string, flow: number = Flow.next): void {
  effects.split(' ').forEach((effect, offset) => {
    LENGTH[first + offset] = length;
    FLOW[first + offset] = flow;
    POPS[first + offset] = Number(effect[0]);
    PUSHES[first + offset] = Number(effect[1]);
  });
}

const times = (count: number, effects: string): string => Array(count).fill(effects).join(' ');
const eachFourTimes = (effects: string): string => effects.replace(/\d\d/g, (effect) => times(4, effect));
const LOADS = '01 02 01 02 01';
const STORES = '10 20 10 20 10';

define(0, 1, `00 ${times(8, '01')} 02 02 01 01 01 02 02`); // nop, constants
define(16, 2, '01'); // bipush
define(17, 3, '01'); // sipush
define(18, 2, '01'); // ldc
define(19, 3, '01 02');
define(21, 2, LOADS);
define(26, 1, eachFourTimes(LOADS));
define(46, 1, '21 22 21 22 21 21 21 21'); // array loads
define(54, 2, STORES);
define(59, 1, eachFourTimes(STORES));
define(79, 1, '30 40 30 40 30 30 30 30'); // array stores
define(87, 1, `10 20 ${times(7, '00')}`); // pop, dup, swap
define(96, 1, `${times(10, '21 42')} 11 22 11 22`); // add to remainder, negation
define(120, 1, `${times(3, '21 32')} ${times(3, '21 42')}`); // shifts, logic
define(132, 3, '00'); // iinc
define(133, 1, '12 11 12 21 21 22 11 12 12 21 22 21 11 11 11'); // conversions
define(148, 1, '41 21 21 41 41'); // comparisons
define(153, 3, `${times(6, '10')} ${times(8, '20')}`, Flow.branch);
define(167, 3, '00', Flow.goto);
define(168, 3, '00', Flow.jsr);
define(169, 2, '00', Flow.end); // ret
define(170, 0, '10 10', Flow.switch);
define(172, 1, times(6, '00'), Flow.return);
define(178, 3, times(7, '00')); // fields, invokes
define(185, 5, '00 00');
define(187, 3, '01'); // new
define(188, 2, '11'); // newarray
define(189, 3, '11'); // anewarray
define(190, 1, '11'); // arraylength
define(191, 1, '10', Flow.end); // athrow
define(192, 3, '11 11'); // checkcast, instanceof
define(194, 1, '10 10'); // monitors
define(197, 4, '01'); // multianewarray
define(198, 3, '10 10', Flow.branch); // ifnull, ifnonnull
define(200, 5, '00', Flow.goto);
define(201, 5, '00', Flow.jsr);

/** Loads, stores and returns each come as int, long, float, double and reference, in that order. */
export function variantOf(type: string): number {
  return isReference(type) ? 4 : Math.max(0, 'IJFD'.indexOf(type));
}
