// What R8 has left of each method of the old build, and what it knew about the values that reach it.
import type { Field, Method } from '../../compare/build.js';
import { cached } from '../../model/cached.js';
import { type CallSite, has, incomingTypes, keyOfMember, keyOfMethod } from '../../model/program.js';
import type { Known } from '../../model/trace.js';
import { Access, isReference, signatureOf } from '../../model/types.js';
import { isSameMethod, type Remnant, type SourceMethod } from '../../source/index.js';
import { narrowDown } from './assignment.js';
import type { Homes } from './homes.js';
import { type Constant, isConstant, operandsIn, textOfConstant } from './origins.js';
import type { Usage } from './users.js';
import type { World } from './world.js';

/** A method of the release that is the code of one method before R8. */
export interface Residual {
  readonly remnant: Remnant;
  /** Its receiver and its parameters. */
  readonly types: readonly string[];
  /** For each of those, the parameters before R8 that it may be. The receiver is 0. */
  readonly sources: readonly (readonly number[])[];
}

/** A constant is followed through this many calls. */
const DEEPEST = 6;
const ZERO: Constant = { kind: 'number', bits: 0n };

export function sourceMethodOf({ owner, info }: Method): SourceMethod {
  return { owner: owner.info.name, name: info.name, descriptor: info.descriptor };
}

export class Residuals {
  private readonly world: World;
  private readonly homes: Homes;
  private readonly holding = new Map<Method, readonly Remnant[]>();
  private readonly residuals = new Map<Method, readonly Residual[]>();
  private readonly callers = new Map<Method, readonly Usage[]>();

  constructor(world: World, homes: Homes) {
    this.world = world;
    this.homes = homes;
  }

  /** All that has code of the method, also inlined. */
  remnantsOf(method: Method): readonly Remnant[] {
    return cached(this.holding, method, () =>
      this.homes.isSynthetic(method.owner)
        ? this.homes.remnantsOfLambda(method)
        : this.world.remnants.holding(sourceMethodOf(method)),
    );
  }

  of(method: Method): readonly Residual[] {
    return cached(this.residuals, method, () => this.ownRemnantsOf(method).map((each) => this.placed(method, each)));
  }

  /** Its calls, also those through what it overrides. `isWanted` is asked about the callers of those. */
  callersOf(method: Method, isWanted?: (owner: Method['owner']) => boolean): readonly Usage[] {
    const { old, users } = this.world;
    const find = (): Usage[] => [
      ...users.of(method),
      ...old
        .overridden(method.owner, method.info)
        .flatMap((each) => (each === true ? [] : isWanted ? users.among(each, isWanted) : users.of(each))),
    ];
    return isWanted ? find() : cached(this.callers, method, find);
  }

  /** Whether each call that the caller has before R8 is a call of the callee in the release too. */
  stillCalls(caller: Method, callee: Method): boolean {
    const sites = [...this.world.origins.old.sitesOf(caller).values()];
    const mayReach = (site: CallSite): boolean => {
      const named =
        keyOfMethod(site.target) === keyOfMethod(callee.info) ? this.world.origins.old.memberAt(site) : undefined;
      return (
        named === callee ||
        (named !== undefined && callee.overrides && this.world.old.isBelow(callee.owner, named.owner))
      );
    };
    const count = sites.filter(mayReach).length;
    const remnants = this.remnantsOf(caller);
    return (
      remnants.length > 0 && remnants.every((each) => this.callsIn(each, caller, callee).length >= Math.max(1, count))
    );
  }

  /** Whether the release has any call of the callee from this caller, or its inlined code there. */
  hasCall(caller: Method, callee: Method): boolean {
    const key = keyOfMember(sourceMethodOf(callee));
    return this.remnantsOf(caller).some((each) => each.held.has(key) || this.callsIn(each, caller, callee).length > 0);
  }

  /** What the release passes for one parameter, call by call. Nothing stands for any value. */
  passedTo(method: Method, index: number): (Constant | undefined)[] {
    return this.callersOf(method)
      .filter((use) => this.hasCall(use.method, method))
      .map((use) => this.constantAt(use, index, 0));
  }

  /** The one value that all callers pass. */
  constantOfParameter(method: Method, index: number, depth = 0): Constant | undefined {
    if (depth > DEEPEST || method.overrides) return undefined;
    const others = this.liveOnes(this.callersOf(method)).filter((use) => use.method !== method);
    return agreed(others.map((use) => this.constantAt(use, index, depth + 1)));
  }

  /** The one value that the field ever has. */
  constantOfField(field: Field, depth = 0): Constant | undefined {
    const isStatic = has(field.info, Access.static);
    const writes = this.liveOnes(this.world.users.of(field).filter(({ site }) => site.access!.writes));
    const values = writes.map((use) => this.constantAt(use, isStatic ? 0 : 1, depth + 1));
    if (writes.some(({ method }) => method.owner === field.owner && method.info.name[0] === '<')) return agreed(values);
    const first = field.owner.info.constants().get(field.info.name);
    return agreed([isConstant(first) ? first : ZERO, ...values]);
  }

  /** R8 has removed most of a library. The user's own methods count also where they left no line. */
  private liveOnes(uses: readonly Usage[]): readonly Usage[] {
    const live = uses.filter(({ method }) => this.world.isOwnCode(method.owner) || this.remnantsOf(method).length > 0);
    return live.length > 0 ? live : uses;
  }

  private constantAt({ method, site }: Usage, index: number, depth: number): Constant | undefined {
    const origins = this.world.origins.old;
    const known = site.lambda ? undefined : origins.operandsAt(method, site)[index];
    if (isConstant(known)) return known;
    if (known?.kind === 'parameter') return this.constantOfParameter(method, known.index, depth);
    const source = known?.kind === 'result' && depth <= DEEPEST ? origins.sitesOf(method).get(known.at) : undefined;
    const member = source && origins.memberAt(source);
    return member?.kind === 'field' ? this.constantOfField(member, depth) : undefined;
  }

  private ownRemnantsOf(method: Method): Remnant[] {
    return this.remnantsOf(method).filter((each) => {
      const roots = this.homes.rootsOf(each);
      return roots.length === 1 && roots[0] === method;
    });
  }

  private callsIn(remnant: Remnant, caller: Method, callee: Method): CallSite[] {
    const { remnants, released } = this.world;
    const targets = this.ownRemnantsOf(callee);
    if (targets.length === 0 || !remnant.method.hasCode) return [];
    const leadsThere = ({ target, dispatch }: CallSite): boolean =>
      targets.some(({ owner, method }) => {
        if (keyOfMethod(target) !== keyOfMethod(method)) return false;
        if (dispatch === 'static' || target.name === '<init>') return target.owner === owner.name;
        const isBelow = (one: string, other: string): boolean => released.hierarchy.ancestors(one).has(other);
        return target.owner === owner.name || isBelow(owner.name, target.owner) || isBelow(target.owner, owner.name);
      });
    const isWrittenInCaller = ({ at }: CallSite): boolean => {
      const [writer] = remnants.stackAt(remnant, at);
      return writer ? isSameMethod(writer, sourceMethodOf(caller)) : this.homes.isSynthetic(caller.owner);
    };
    const calls = remnant.method.code().calls.filter(leadsThere);
    return calls.filter((site) => remnants.traceOf(remnant).calls.has(site.at) && isWrittenInCaller(site));
  }

  private placed(method: Method, remnant: Remnant): Residual {
    const before = incomingTypes(method.owner.info.name, method.info);
    const types = incomingTypes(remnant.owner.name, remnant.method);
    const hasReceiver = !has(remnant.method, Access.static);
    const fits = (index: number, position: number): boolean =>
      hasReceiver && (index === 0 || position === 0)
        ? index === position && !has(method.info, Access.static)
        : this.mayBecome(before[index]!, types[position]!, method.info.name === '<init>');
    const candidates = types.map((_, position) => before.flatMap((_, index) => (fits(index, position) ? index : [])));
    // A constructor may have gained parameters, which have the types of others.
    if (types.length > before.length) return { remnant, types, sources: types.map(() => []) };
    const sources = narrowDown(candidates, types);
    const isOpen = sources.some((each) => each.length > 1);
    return { remnant, types, sources: isOpen ? narrowDown(this.agreeingWithCalls(method, sources), types) : sources };
  }

  private mayBecome(before: string, after: string, mayBeWider: boolean): boolean {
    const { hierarchy } = this.world.released;
    const known = this.world.old.classes.get(before.slice(1, -1));
    const isErased = known !== undefined && this.homes.of(known).kind === 'erased';
    return this.homes
      .releasedTypes(before)
      .some(
        (type) =>
          hierarchy.isAssignable(after, type) || ((mayBeWider || isErased) && hierarchy.isAssignable(type, after)),
      );
  }

  /** Where the release passes 6, the parameter is none for which the source passes 0. R8 passes 0 for what is unused. */
  private agreeingWithCalls(method: Method, sources: readonly (readonly number[])[]): number[][] {
    const { origins, remnants } = this.world;
    let left = sources.map((each) => [...each]);
    const uses = this.callersOf(method);
    for (const caller of new Set(uses.map((use) => use.method))) {
      const before = uses
        .filter((use) => use.method === caller)
        .map(({ site }) => origins.old.operandsAt(caller, site));
      const mayBe = (index: number, known: Known): boolean =>
        !isConstant(known) ||
        textOfConstant(known) === '0' ||
        isReference(incomingTypes('', method.info)[index]!) !== (known.kind === 'text') ||
        before.some(({ [index]: own }) => !isConstant(own) || textOfConstant(own) === textOfConstant(known));
      for (const remnant of this.remnantsOf(caller))
        for (const site of this.callsIn(remnant, caller, method)) {
          const after = operandsIn(remnants.traceOf(remnant), site);
          left = left.map((own, position) => own.filter((index) => mayBe(index, after[position])));
        }
    }
    return left;
  }
}

function agreed(values: readonly (Constant | undefined)[]): Constant | undefined {
  const [first] = values;
  return first && values.every((each) => each && textOfConstant(each) === textOfConstant(first)) ? first : undefined;
}

export function dropsResult(method: Method, { remnant }: Residual): boolean {
  return signatureOf(remnant.method.descriptor).returns === 'V' && signatureOf(method.info.descriptor).returns !== 'V';
}
