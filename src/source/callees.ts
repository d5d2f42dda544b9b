// What a call is a call of, in the source. It may go there by way of forwarders, an outline or a backport.
import type { Declared } from '../hierarchy/hierarchy.js';
import { MemberMap } from '../model/member-map.js';
import { type CallSite, has, type Invocation } from '../model/program.js';
import { type Known, number } from '../model/trace.js';
import { Access, isInitializer, signatureOf } from '../model/types.js';
import { originalsOfBackport } from './backports.js';
import { isConversion, isOfDesugaredLibrary } from './desugared-library.js';
import { forwardingOf, LONGEST_WAY } from './forwarders.js';
import { DEFAULT_ARGUMENTS, functionOfDefaults, isPlumbing } from './kotlinc.js';
import type { Program } from './source.js';
import { compiledOf, parameterCount, placementOf, type Written } from './written.js';

export interface Callee extends Invocation {
  readonly written: Written;
  readonly declared: Declared | undefined;
  /** The forwarders on the way, each with the call that it makes. */
  readonly via: readonly (Declared & { readonly call: CallSite; readonly written: Written })[];
  /** The way ends at a `f$default` whose code is not known, so a zero among the arguments may stand for a default. */
  readonly hidesDefaults?: boolean;
  /** Why it cannot be hooked here, or is only a guess. */
  readonly obstacle?: string;
}

/** The values of a call in terms of the operands at its site. */
export interface Passed {
  readonly operands: readonly Known[];
  /** The forwarders do nothing else, so calling the callee directly would be the same. */
  readonly isDirect: boolean;
}

export const UNKNOWN_BACKPORT = 'D8 replaced it with a copy that cannot be told from those of other methods';
export const SHARED_OUTLINE = 'R8 moved the call into an outline that several methods share';

export class Callees {
  private readonly program: Program;
  private readonly known = new MemberMap<readonly Callee[]>();

  constructor(program: Program) {
    this.program = program;
  }

  /** Each name by which the source may know what is called, from the instruction's own target inwards. */
  of(call: Invocation): readonly Callee[] {
    return this.known.cached(call.target, call.dispatch, () => this.follow(call, []));
  }

  /** The constructor that the source names, behind those that a compiler added for access or for defaults. */
  ofConstructor(call: Invocation, via: Callee['via'] = []): Callee {
    const callee = this.follow(call, via).at(-1)!;
    const { declared, written } = callee;
    const mayForward =
      declared?.method.hasCode && via.length < LONGEST_WAY && this.program.hierarchy.isInput(declared.owner.name);
    const next = mayForward ? forwardingOf(declared.owner, declared.method, written, this.program)?.call : undefined;
    return next?.target.name === '<init>'
      ? this.ofConstructor(next, [...via, { ...declared!, call: next, written }])
      : callee;
  }

  /** Whether `f$default` has a default that is not a constant. */
  computesDefaults({ owner, method, call, written }: Callee['via'][number]): boolean {
    const isOwnCall = (): boolean => forwardingOf(owner, method, written, this.program)?.call?.at === call.at;
    if (!compiledOf(written).name.endsWith(DEFAULT_ARGUMENTS) || !isOwnCall()) return false;
    const [mask, marker] = placementOf(compiledOf(written), true).args.slice(-2);
    const parameters = signatureOf(method.descriptor).parameters.map(
      (_, index): Known => (index === mask ? number(-1) : index === marker ? number(0) : { kind: 'parameter', index }),
    );
    return (
      mask !== undefined &&
      (method.trace({ parameters }).calls.get(call.at) ?? []).some(
        (each) => !each || each.kind === 'field' || each.kind === 'new',
      )
    );
  }

  private follow({ dispatch, target }: Invocation, via: Callee['via']): Callee[] {
    const { hierarchy, names, source } = this.program;
    const declared = hierarchy.resolve(target);
    const callee = (written: Written, more?: Partial<Callee>): Callee => ({
      dispatch,
      target,
      written,
      declared,
      via,
      ...more,
    });
    if (!declared || !hierarchy.isInput(declared.owner.name) || isOfDesugaredLibrary(target.owner)) {
      const compiled = {
        owner: names.originalClass(target.owner),
        name: target.name,
        descriptor: names.originalTypes(target.descriptor),
      };
      const own = callee(source.byName(compiled, undefined, declared?.method));
      return dispatch === 'static' && target.name.endsWith(DEFAULT_ARGUMENTS)
        ? [own, callee(this.behindDefaults(own.written), { hidesDefaults: true })]
        : [own];
    }
    const { owner, method } = declared;
    const all = source.methodsIn(owner, method);
    if (all[0]!.branch) {
      const obstacle = 'R8 merged its class with others, so it cannot be told which of them is called';
      return [...all.map((each) => callee(each, { obstacle })), callee(source.declaredAs(owner, method))];
    }
    const own = all.map((each) => callee(each));
    const last = all.at(-1)!;
    if (via.length === LONGEST_WAY || !method.hasCode || isInitializer(method.name)) return own;
    const inside = (call: CallSite): Callee[] => this.follow(call, [...via, { ...declared, call, written: last }]);
    // D8 marks an outline as a bridge too.
    const isBridge = has(method, Access.bridge) && !source.classes.isSynthetic(owner);
    if (last.kind === 'generated' && dispatch === 'static' && !isBridge)
      return [...own, ...this.inGenerated(declared, callee, inside)];
    const call = forwardingOf(owner, method, last, this.program)?.call;
    // R8 has inlined `f` into `f$default`. A call of that is still a call of `f` in the source.
    if (!call && names.isMapped && compiledOf(last).name.endsWith(DEFAULT_ARGUMENTS))
      return [...own, callee(this.behindDefaults(last), { hidesDefaults: true })];
    // What a virtual call reaches depends on its receiver, unless the class is the last word.
    const isBound =
      dispatch === 'static' || dispatch === 'direct' || has(method, Access.final) || has(owner, Access.final);
    return call && isBound && !has(method, Access.bridge) ? [...own, ...inside(call)] : own;
  }

  private behindDefaults(defaults: Written): Written {
    const { hasReceiver, ...compiled } = functionOfDefaults(compiledOf(defaults));
    const { args: all, result } = placementOf(compiledOf(defaults), true);
    const args = all.slice(hasReceiver ? 1 : 0).slice(0, parameterCount(compiled));
    return this.program.source.byName(compiled, { self: hasReceiver ? (all[0] ?? 'removed') : 'none', args, result });
  }

  /** A backport, the outline of one call of a new API, or an outline of code that several methods had in common. */
  private inGenerated(
    { owner, method }: Declared,
    callee: (written: Written, more?: Partial<Callee>) => Callee,
    inside: (call: CallSite) => Callee[],
  ): Callee[] {
    const { calls, computes, strings, fields } = method.code();
    const { methods, isSure } = originalsOfBackport(method);
    const backports = methods.map(({ owner, name, descriptor, isStatic }) => {
      const written: Written = { owner, name, descriptor, kind: 'method' };
      return callee(
        { ...written, placement: placementOf(written, isStatic) },
        isSure ? undefined : { obstacle: UNKNOWN_BACKPORT },
      );
    });
    if (isSure) return backports;
    if (calls.length === 1 && !computes && strings.length + fields.length === 0) return inside(calls[0]!);
    const converted = calls.filter(({ target }) => !isConversion(target));
    if (converted.length === 1 && calls.length > 1 && !computes) return inside(converted[0]!);
    // Only R8 makes outlines of several calls, and the mapping marks them.
    const isOutline = this.program.source.classes.hasOutline(owner);
    return isOutline ? calls.flatMap(inside).map((each) => ({ ...each, obstacle: SHARED_OUTLINE })) : backports;
  }
}

/** The site has `count` operands. `known` says which of them are constants, such as the mask of a `f$default`. */
export function passedTo({ via, hidesDefaults }: Callee, count: number, known: () => readonly Known[]): Passed {
  const own = Array.from({ length: count }, (_, index): Known => ({ kind: 'parameter', index }));
  if (hidesDefaults)
    return { operands: own.map((each, index) => (isZero(known()[index]) ? undefined : each)), isDirect: false };
  const general = through(via, own);
  return general.operands.every(Boolean)
    ? general
    : through(
        via,
        own.map((each, index) => (known()[index]?.kind === 'number' ? known()[index] : each)),
      );
}

/** As `passedTo`, for `new`, whose helper does not take the object that a constructor does. */
export function passedToNew(callee: Callee, count: number, known: () => readonly Known[]): Passed {
  const { operands, isDirect } = passedTo(callee, count + 1, known);
  const shifted = (each: Known): Known =>
    each?.kind !== 'parameter' ? each : each.index > 0 ? { ...each, index: each.index - 1 } : undefined;
  return { operands: operands.map(shifted), isDirect };
}

function isZero(known: Known): boolean {
  return known?.kind === 'number' && known.bits === 0n;
}

function through(via: Callee['via'], given: readonly Known[]): Passed {
  let operands = given;
  let isDirect = true;
  for (const { method, call } of via) {
    const trace = method.trace({ parameters: operands });
    operands = trace.calls.get(call.at) ?? [];
    const others = method
      .code()
      .calls.filter(({ at, target }) => at !== call.at && trace.reaches(at) && !isPlumbing(target));
    isDirect &&= trace.isComplete && others.length === 0 && trace.writes.size === 0;
  }
  return { operands, isDirect };
}
