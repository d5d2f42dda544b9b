// Where the operands of a site come from, in a build before R8.
import type { Build, Member, Method } from '../../compare/build.js';
import { cached } from '../../model/cached.js';
import type { CallSite, MethodInfo } from '../../model/program.js';
import type { Known, Trace } from '../../model/trace.js';
import { signatureOf } from '../../model/types.js';
import { sitesIn } from '../../source/index.js';

/** `f(g(h(x)))` is followed this far. */
const DEEPEST = 4;

export type Constant = Extract<Known, { kind: 'number' | 'text' }>;

export function isConstant(known: Known): known is Constant {
  return known?.kind === 'number' || known?.kind === 'text';
}

export function textOfConstant(known: Constant): string {
  return known.kind === 'number' ? String(known.bits) : `"${known.text}`;
}

/** The receiver comes first. A `new` has its object there. */
export function operandsIn(trace: Trace, site: CallSite): readonly Known[] {
  const { at, access, dispatch, target } = site;
  const count = signatureOf(target.descriptor).parameters.length + (dispatch === 'static' ? 0 : 1);
  const write = access?.writes ? trace.writes.get(at) : undefined;
  const found = access ? [write?.of ?? trace.reads.get(at)?.of, write?.value] : (trace.calls.get(at) ?? []);
  return Array.from({ length: count }, (_, index) => found[access?.isStatic ? index + 1 : index]);
}

export function testsForNull(trace: Trace, isIt: (known: Known) => boolean): boolean {
  return [...trace.comparisons.values()].some(({ of, keys }) => isIt(of) && keys.includes(0));
}

export function isParameter(known: Known, index: number): boolean {
  return known?.kind === 'parameter' && known.index === index;
}

export class Origins {
  readonly build: Build;
  private readonly traces = new Map<MethodInfo, Trace>();
  private readonly sites = new Map<MethodInfo, Map<number, CallSite>>();

  constructor(build: Build) {
    this.build = build;
  }

  traceOf({ info }: Method): Trace {
    return cached(this.traces, info, () => info.trace({ keepsOrigins: true }));
  }

  sitesOf({ info }: Method): ReadonlyMap<number, CallSite> {
    return cached(this.sites, info, () => new Map(sitesIn(info).map((site) => [site.at, site])));
  }

  operandsAt(method: Method, site: CallSite): readonly Known[] {
    return operandsIn(this.traceOf(method), site);
  }

  memberAt({ access, target }: CallSite): Member | undefined {
    return this.build.resolve(access?.field ?? target);
  }

  /** The same in both builds for a site that does the same, however its lambdas are numbered. */
  textOfSite(site: CallSite): string {
    const { target, access, lambda } = site;
    const member = this.memberAt(site);
    const owner = this.build.meaningOfTypes(`L${member?.owner.info.name ?? target.owner};`).text;
    return `${access?.writes} ${lambda !== undefined} ${owner} ${member?.key ?? target.name + target.descriptor}`;
  }

  /** The same in both builds for a value that is computed in the same way. Nothing where that is not known. */
  textOf(method: Method, known: Known, depth = 0): string | undefined {
    if (isConstant(known)) return textOfConstant(known);
    if (known?.kind === 'parameter') return `parameter ${known.index}`;
    if (known?.kind === 'class') return `class ${this.build.meaningOfTypes(known.type).text}`;
    if (known?.kind === 'new') return this.build.meaningOfTypes(this.traceOf(method).creations.get(known.at)!).text;
    const site = known?.kind === 'result' ? this.sitesOf(method).get(known.at) : undefined;
    if (!site) return undefined;
    const operands = depth < DEEPEST && !site.lambda ? this.operandsAt(method, site) : [];
    return `${this.textOfSite(site)}(${operands.map((each) => this.textOf(method, each, depth + 1))})`;
  }
}
