// Which code of a copy can run. A library's function does much that this fix never asks of it:
//
//   indexOf(text, last = false)       the branch for `last` makes an IntProgression, of which the release may have none
import type { Method } from '../../compare/build.js';
import { cached } from '../../model/cached.js';
import { type CallSite, incomingTypes, type MethodInfo } from '../../model/program.js';
import type { Known, Trace } from '../../model/trace.js';
import { isConstant, operandsIn, textOfConstant } from './origins.js';
import type { Findings } from './world.js';

export class Reachable {
  private readonly findings: Findings;
  private readonly traces = new Map<MethodInfo, Trace>();

  constructor(findings: Findings) {
    this.findings = findings;
  }

  has(method: Method, address: number): boolean {
    return this.traceOf(method).reaches(address);
  }

  operandsAt(user: Method, site: CallSite): readonly Known[] {
    return operandsIn(this.traceOf(user), site);
  }

  /** Notes one call of a copy. Without `operands`, they may be anything. */
  noteCall(method: Method, operands: readonly Known[] = []): void {
    const given = incomingTypes('', method.info).map((_, index) =>
      isConstant(operands[index]) ? operands[index] : undefined,
    );
    const known = cached(this.findings.constants, method, () => given);
    for (const [index, each] of known.entries()) {
      const other = given[index];
      if (each && (!other || textOfConstant(each) !== textOfConstant(other))) known[index] = undefined;
    }
  }

  private traceOf(method: Method): Trace {
    return cached(this.traces, method.info, () =>
      method.info.trace({ parameters: this.findings.constants.get(method) ?? [] }),
    );
  }
}
