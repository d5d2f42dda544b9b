// The statements of a static initialiser.
import { cutIntoStatements, type Range, type Step } from '../../model/statements.js';
import { FLOW, Flow, Op, POPS } from '../opcodes.js';
import { type Code, entriesAt } from './code.js';
import { withOperands } from './stack-flow.js';

export function rangesOfStatements(code: Code): readonly Range[] {
  return cutIntoStatements(stepsOf(code)).ranges;
}

export function stepsOf(code: Code): Step[] {
  const hasOperands = withOperands(code);
  const steps: Step[] = [];
  for (let at = 0; at < code.size; at = code.next(at)) {
    const op = code.plainOp(at);
    const loads = (op >= Op.iload && op <= Op.aload) || op === Op.iinc;
    const words = op === Op.iinc ? 1 : op >= Op.istore && op <= Op.astore ? POPS[op]! : 0;
    steps.push({
      at,
      reads: loads ? [code.local(at)] : [],
      writes: Array.from({ length: words }, (_, word) => code.local(at) + word),
      targets: [...targetsOf(code, at, op), ...entriesAt(code, at).map(({ handler }) => handler)],
      continues: hasOperands.has(at),
      isConstant: false,
      isStore: false,
      returns: FLOW[op] === Flow.return,
    });
  }
  return steps;
}

function targetsOf(code: Code, at: number, op: number): number[] {
  const flow = FLOW[op];
  if (flow === Flow.switch) return code.switchSlots(at).map((slot) => code.switchTarget(at, slot));
  return flow === Flow.branch || flow === Flow.goto || flow === Flow.jsr ? [code.target(at)] : [];
}
