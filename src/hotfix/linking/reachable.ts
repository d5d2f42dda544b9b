// Which code of a copy can run. A library's function does much that this fix never asks of it:
//
//   indexOf(text, last = false)       the branch for `last` makes an IntProgression, of which the release may have none
import type { Method } from '../../compare/build.js';
import type { Hierarchy } from '../../hierarchy/hierarchy.js';
import { cached } from '../../model/cached.js';
import { type CallSite, has, incomingTypes, type MethodInfo } from '../../model/program.js';
import type { Known, Trace } from '../../model/trace.js';
import { Access, classOfType, isReference, signatureOf, typeOfClass } from '../../model/types.js';
import { isConstant, type Origins, operandsIn, textOfConstant } from './origins.js';
import type { Usage } from './users.js';
import type { Findings } from './world.js';

const DEEPEST = 3;

export class Reachable {
  private readonly findings: Findings;
  private readonly hierarchy: Hierarchy;
  private readonly origins: Origins;
  private readonly traces = new Map<MethodInfo, Trace>();

  constructor(findings: Findings, origins: Origins) {
    this.origins = origins;
    this.findings = findings;
    this.hierarchy = origins.build.program.hierarchy;
  }

  has(method: Method, address: number): boolean {
    return this.traceOf(method).reaches(address);
  }

  /** With the constants that all calls of the copy pass. */
  operandsAt(user: Method, site: CallSite): readonly Known[] {
    return operandsIn(this.traceOf(user), site);
  }

  /** Notes one call of a copy. Without a site, it may pass anything. */
  noteCall(method: Method, from?: Usage): void {
    const trace = from && this.traceOf(from.method);
    const operands = trace ? operandsIn(trace, from.site) : [];
    const given = incomingTypes('', method.info).map((_, index): Known => {
      const each = operands[index];
      if (each?.kind === 'new') return { kind: 'typed', type: trace!.creations.get(each.at)! };
      return isConstant(each) || each?.kind === 'typed' ? each : undefined;
    });
    const origins = from ? this.origins.operandsAt(from.method, from.site) : [];
    const bounds = given.map((_, index): Known => {
      const type = from && this.typeOf(from.method, origins[index]);
      return type === undefined ? undefined : { kind: 'typed', type };
    });
    this.join(
      cached(this.findings.passed, method, () => given),
      given,
    );
    this.join(
      cached(this.findings.bounds, method, () => bounds),
      bounds,
    );
  }

  /** The narrowest type that an operand is known to have. */
  typeOf(user: Method, known: Known, depth = 0): string | undefined {
    if (known?.kind === 'new') return this.origins.traceOf(user).creations.get(known.at);
    const site = known?.kind === 'result' ? this.origins.sitesOf(user).get(known.at) : undefined;
    if (known?.kind !== 'parameter') return site && !site.lambda ? this.typeOfResult(site, depth) : undefined;
    const declared = incomingTypes(user.owner.info.name, user.info)[known.index]!;
    const bound = depth === 0 ? this.findings.bounds.get(user)?.[known.index] : undefined;
    return bound?.kind === 'typed' && this.hierarchy.isAssignable(bound.type, declared) ? bound.type : declared;
  }

  /** A getter of a constant lambda is declared to give a Function3, and gives a ComposableLambda. */
  private typeOfResult(site: CallSite, depth: number): string {
    const { origins } = this;
    const { returns } = signatureOf(site.target.descriptor);
    const member = depth < DEEPEST && isReference(returns) ? origins.memberAt(site) : undefined;
    let types: (string | undefined)[] = [];
    if (
      member?.kind === 'method' &&
      member.info.hasCode &&
      (has(member.info, Access.static | Access.final) || has(member.owner.info, Access.final))
    )
      types = [...origins.traceOf(member).returns!.values()].map((each) => this.typeOf(member, each, depth + 1));
    else if (
      member?.kind === 'field' &&
      has(member.info, Access.static) &&
      has(member.info, Access.final | Access.private)
    ) {
      const writes = (method: Method): boolean =>
        method.info.code().fields.some((each) => each.writes && each.field.name === member.info.name);
      const writers = origins.build
        .membersOf(member.owner)
        .filter((each): each is Method => each.kind === 'method' && writes(each));
      types = writers.flatMap((writer) =>
        [...origins.traceOf(writer).writes.values()].flatMap(({ field, value }) =>
          field.name === member.info.name ? [this.typeOf(writer, value, depth + 1)] : [],
        ),
      );
    }
    const [first] = types;
    return first !== undefined && types.every((each) => each === first) && this.hierarchy.isAssignable(first, returns)
      ? first
      : returns;
  }

  private join(known: Known[], given: readonly Known[]): void {
    for (const [index, each] of known.entries()) {
      const common = this.commonOf(each, given[index]);
      if (common !== each) this.findings.losses++;
      known[index] = common;
    }
  }

  /** Gives `one` itself where that covers both. */
  private commonOf(one: Known, other: Known): Known {
    if (isConstant(one)) return isConstant(other) && textOfConstant(one) === textOfConstant(other) ? one : undefined;
    if (one?.kind !== 'typed' || other?.kind !== 'typed') return undefined;
    const { hierarchy } = this;
    if (hierarchy.isAssignable(other.type, one.type)) return one;
    const start = hierarchy.outline(classOfType(one.type));
    const type =
      start &&
      hierarchy
        .superclasses(start)
        .map(typeOfClass)
        .find((each) => hierarchy.isAssignable(other.type, each));
    return type === undefined ? undefined : { kind: 'typed', type };
  }

  private traceOf(method: Method): Trace {
    const isA = (type: string, tested: string): boolean => this.hierarchy.isAssignable(type, tested);
    return cached(this.traces, method.info, () =>
      method.info.trace({ parameters: this.findings.passed.get(method) ?? [], isA }),
    );
  }
}
