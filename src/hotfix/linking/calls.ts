// Leads a call of the new build to the released method, where that still does what the call means, or else to a copy.
import type { Class, Method } from '../../compare/build.js';
import { Misfit } from '../../emit/misfit.js';
import { cast, constantFrom, invoke, zeroOf } from '../../emit/values.js';
import type { Declared } from '../../hierarchy/hierarchy.js';
import type { Case, Value } from '../../model/edit.js';
import { type CallSite, type ClassInfo, has, incomingTypes, keyOfMethod } from '../../model/program.js';
import { Access, isReference, signatureOf, typeOfClass } from '../../model/types.js';
import { FixRuntime } from '../fix-runtime.js';
import { calling } from '../holders.js';
import type { Way } from '../reach.js';
import type { Linking } from './linking.js';
import type { Operand } from './novelty.js';
import { type Constant, isConstant, isParameter, testsForNull, textOfConstant } from './origins.js';
import { dropsResult, type Residual } from './residuals.js';
import { classesWithObjects, hasStrayObjects, MOST_CASES, testFor } from './type-tests.js';

export class Calls {
  private readonly fix: Linking;

  constructor(fix: Linking) {
    this.fix = fix;
  }

  /** For a call that reaches this very method. `isWritten` unless the site stands for one case of a virtual call. */
  toMethod(user: Method, site: CallSite, callee: Method, isWritten = true): Way {
    const { novelty, world, staleness, releasedCode, types } = this.fix;
    const operands = novelty.operandsAt(user, site, callee);
    const home = types.homeOf(user.owner);
    // A virtual call of the released method would come back to the override.
    const asSuper = (method: Declared): Way | undefined =>
      home.kind === 'shared' && isWritten ? releasedCode.callingSuper(home.info, method) : undefined;
    const through = site.dispatch === 'super' ? asSuper : undefined;
    const released = staleness.causes.has(callee) ? undefined : this.toReleased(callee, operands, false, through);
    if (released) return released;
    if (!callee.info.hasCode) throw new Misfit(`it needs ${world.next.nameOf(callee)}, which R8 has removed`);
    novelty.pass(user, site, callee, operands);
    const copy = this.fix.copy(callee, { method: user, site });
    if (has(callee.info, Access.static)) {
      const start = this.fix.statics.starting(callee.owner, user);
      return start ? (args) => this.fix.inTurn(callee.owner, [start], copy(args)) : copy;
    }
    return (args) => this.fix.inTurn(callee.owner, [invoke('static', FixRuntime.notNull, [args[0]!])], copy(args));
  }

  /** For a virtual call of a method that no class of the platform declares. */
  toOverrides(user: Method, site: CallSite, declared: Method): Way {
    const { world, findings, types, staleness, novelty } = this.fix;
    const { next } = world;
    const receiver = next.classes.get(site.target.owner) ?? declared.owner;
    const isReceiver = (each: Class): boolean => each === receiver || next.isBelow(each, receiver);
    const own = [...findings.created].filter(isReceiver);
    const isMisled = staleness.misled.has(keyOfMethod(declared.info));
    const operands = novelty.operandsAt(user, site, declared);
    const virtual = isMisled ? undefined : this.toVirtual(declared, operands);
    const classes = (virtual ? own : classesWithObjects(this.fix, receiver)).flatMap((owner) => {
      const found = next.implementationIn(owner, declared.info);
      return found?.info.hasCode ? { owner, found } : [];
    });
    const otherwise = virtual ?? this.toUnknownClasses(receiver, declared, operands, classes);
    // Code that names a class of the fix has no other objects of it.
    const isOfOwnClass = types.homeOf(receiver).kind === 'own' && has(receiver.info, Access.final);
    if (!otherwise && !isOfOwnClass && hasStrayObjects(this.fix, receiver)) throw types.mergedAway(receiver);
    const implementations = new Set(classes.map(({ found }) => found));
    if (implementations.size > MOST_CASES)
      throw new Misfit(`it needs ${next.nameOf(declared)} in a form that R8 has not left`);
    const ways = new Map<Method, Way>();
    const wayFor = (owner: Class, found: Method): Way => {
      // Only the methods that a class of the fix declares itself are sure to have no released code for it.
      const isInherited = types.homeOf(found.owner).kind !== 'shared' && types.homeOf(owner).kind === 'own';
      if (!ways.has(found))
        ways.set(found, this.toMethod(user, isInherited ? { ...site, dispatch: 'super' } : site, found, false));
      const type = typeOfClass(found.owner.info.name);
      types.use(type, true);
      return ([self, ...rest]) => ways.get(found)!([cast(self!, type), ...rest]);
    };
    if (classes.length === 0) return otherwise ?? this.toNothing(declared);
    const last = classes.at(-1)!;
    if (!otherwise && implementations.size === 1) return wayFor(last.owner, last.found);
    // A class comes before its superclasses.
    const depthOf = ({ owner }: { owner: Class }): number => next.program.hierarchy.ancestors(owner.info.name).size;
    const sorted = classes.toSorted((a, b) => depthOf(b) - depthOf(a));
    this.checkApart(sorted);
    const content = (args: Value[]): Case[] => [
      ...sorted.map(({ owner, found }) => ({
        when: testFor(this.fix, owner, args[0]!),
        value: wayFor(owner, found)(args),
      })),
      { when: [], value: (otherwise ?? this.toNothing(declared))(args) },
    ];
    const parameters = [typeOfClass(receiver.info.name), ...signatureOf(declared.info.descriptor).parameters];
    return calling(
      this.fix.helper(
        user.owner,
        declared.original,
        parameters,
        signatureOf(declared.info.descriptor).returns,
        content,
      ),
    );
  }

  /** Calls the released method of this name, which is the right one for each released class. */
  private toVirtual(declared: Method, operands: readonly Operand[]): Way | undefined {
    const { world, staleness } = this.fix;
    const above = world.next.overridden(declared.owner, declared.info).filter((each) => each !== true);
    const isReplaced = (each: Method): boolean =>
      keyOfMethod(each.info) === keyOfMethod(declared.info) && !each.owner.isNumbered;
    // What an entry passes on is what R8 has seen, and so is the result that it gives back.
    if (world.isOwnCode(declared.owner) && declared.info.hasCode && [...staleness.causes.keys()].some(isReplaced))
      return undefined;
    for (const each of [declared, ...above]) {
      const way = this.toReleased(each, operands, true);
      if (way) return way;
    }
    return undefined;
  }

  /** No object has the method, so the receiver is null. */
  private toNothing({ owner, info }: Method): Way {
    const fails = invoke('static', FixRuntime.notNull, [zeroOf(typeOfClass(owner.info.name))]);
    return () => this.fix.inTurn(owner, [fails], zeroOf(signatureOf(info.descriptor).returns));
  }

  /** The release may have objects that no class of the old build is known to have become: lambdas, and Retrofit's proxies. */
  private toUnknownClasses(
    receiver: Class,
    declared: Method,
    operands: readonly Operand[],
    classes: readonly { owner: Class }[],
  ): Way | undefined {
    const { types, world, residuals } = this.fix;
    const home = types.homeOf(receiver);
    if (home.kind !== 'shared' || !has(home.info, Access.interface)) return undefined;
    const { hierarchy, source } = world.released;
    const known = classes.map(({ owner }) => types.homeOf(owner)).filter((each) => each.kind === 'shared');
    const isKnown = (info: ClassInfo): boolean => {
      const ids = source.classes.classIdOf(info) ? source.makers.of(info).map(({ id }) => id) : [undefined];
      return (
        has(info, Access.abstract) ||
        ids.every((id) => known.some((each) => each.info === info && (each.id === id || id === undefined)))
      );
    };
    const isComplete = hierarchy.descendants(home.info.name).every((name) => isKnown(hierarchy.find(name)!));
    const [residual] = declared.partner ? residuals.of(declared.partner) : [];
    const asSeen = operands.map((each) => ({ ...each, isNew: false }));
    const way = residual?.types.length === operands.length ? this.toReleased(declared, asSeen, true) : undefined;
    if (!way && !isComplete) throw types.mergedAway(receiver);
    return way;
  }

  private checkApart(classes: readonly { owner: Class; found: Method }[]): void {
    const { types } = this.fix;
    const seen = new Map<string, Method>();
    for (const { owner, found } of classes) {
      const home = types.homeOf(owner);
      const key = `${types.class(owner.info.name)} ${home.kind === 'shared' && home.id}`;
      if ((seen.get(key) ?? found) !== found) throw types.mergedAway(owner);
      seen.set(key, found);
    }
  }

  /** Nothing where the release has no such method, or has one that is not made for these operands. */
  toReleased(
    callee: Method,
    operands: readonly Operand[],
    isVirtual = false,
    through?: (method: Declared) => Way | undefined,
  ): Way | undefined {
    const { residuals, releasedCode, types } = this.fix;
    const before = callee.partner;
    const home = types.homeOf(callee.owner);
    const parameters = incomingTypes(callee.owner.info.name, callee.info);
    const { returns } = signatureOf(callee.info.descriptor);
    const isCreation = callee.info.name === '<init>';
    for (const residual of before ? residuals.of(before) : []) {
      const { remnant, sources } = residual;
      const isStatic = has(remnant.method, Access.static);
      const isHome = home.kind === 'shared' ? home.info === remnant.owner : home.kind === 'erased' && !isVirtual;
      if (isStatic ? isVirtual : !isHome || (home.kind === 'erased' && types.hasOwnBelow(callee.owner))) continue;
      const given = signatureOf(remnant.method.descriptor).returns;
      const kept = dropsResult(callee, residual) ? this.returnedParameter(before!, isVirtual) : 'result';
      if (kept === undefined || (kept === 'result' && returns !== 'V' && !types.canConvert(returns, given))) continue;
      const isKnown = (own: readonly number[], position: number): boolean =>
        own.length === 1
          ? types.canConvert(parameters[own[0]!]!, residual.types[position]!) || (position === 0 && !isStatic)
          : own.length > 1 && agree(own.map((index) => operands[index]!));
      if (!sources.every(isKnown) || !operands.every((each, index) => this.fits(callee, residual, index, each)))
        continue;
      const call = through && !isStatic ? through(remnant) : releasedCode.calling(remnant);
      if (!call) continue;
      return (args) => {
        const all = isCreation ? [zeroOf('V'), ...args] : args;
        const passed = sources.map(([index], position) =>
          isCreation && position === 0 ? undefined : types.toReleased(all[index!]!, residual.types[position]!),
        );
        const result = call(passed.filter((each) => each !== undefined));
        if (isCreation) return types.fromReleased(result, parameters[0]!);
        if (kept === 'result') return types.fromReleased(result, returns);
        return this.fix.inTurn(callee.owner, [result], typeof kept === 'number' ? args[kept]! : kept);
      };
    }
    return undefined;
  }

  /** R8 drops a result that is always one of the parameters, or one constant. */
  private returnedParameter(method: Method, isVirtual: boolean): number | Value | undefined {
    if (isVirtual && !has(method.info, Access.final) && !has(method.owner.info, Access.final)) return undefined;
    const [first, ...others] = method.info.hasCode ? this.fix.world.origins.old.traceOf(method).returns!.values() : [];
    if (first?.kind === 'parameter')
      return others.every((each) => isParameter(each, first.index)) ? first.index : undefined;
    const isAlways =
      isConstant(first) && others.every((each) => isConstant(each) && textOfConstant(each) === textOfConstant(first));
    return isAlways ? constantFrom(first, signatureOf(method.info.descriptor).returns) : undefined;
  }

  private fits(callee: Method, residual: Residual, index: number, { known, isNew, madeType, bound }: Operand): boolean {
    const { residuals, shells } = this.fix;
    const isReceiver = index === 0 && !has(callee.info, Access.static);
    if (!isNew || (isReceiver && !has(callee.owner.info, Access.enum))) return true;
    const before = callee.partner!;
    const type = incomingTypes(callee.owner.info.name, callee.info)[index]!;
    const position = residual.sources.findIndex((each) => each.length === 1 && each[0] === index);
    const passed = (): (Constant | undefined)[] => residuals.passedTo(before, index);
    const wasPassed = (): boolean =>
      isConstant(known) && passed().some((each) => each && textOfConstant(each) === textOfConstant(known));
    if (position < 0) return wasPassed();
    if (this.fix.novelty.isAlwaysCopied(callee)) return wasPassed();
    const released = residual.types[position]!;
    if (!isReference(released)) return released !== 'I' || hasKnownBits(known, passed());
    if (known?.kind === 'number')
      return !before.info.hasCode || wasPassed() || this.isOpenToNull(before, residual, index, position);
    if (shells.mayNotFit([type, bound], madeType, released)) return false;
    return (
      madeType !== undefined ||
      known?.kind === 'text' ||
      !before.info.hasCode ||
      !this.hasLostNullTest(before, residual, index, position)
    );
  }

  private isOpenToNull(method: Method, { remnant }: Residual, index: number, position: number): boolean {
    return (
      testsForNull(this.fix.world.remnants.traceOf(remnant), (each) => isParameter(each, position)) ||
      this.fix.residuals.passedTo(method, index).length > MOST_CASES
    );
  }

  private hasLostNullTest(method: Method, { remnant }: Residual, index: number, position: number): boolean {
    const { origins, remnants } = this.fix.world;
    return (
      testsForNull(origins.old.traceOf(method), (each) => isParameter(each, index)) &&
      !testsForNull(remnants.traceOf(remnant), (each) => isParameter(each, position))
    );
  }
}

/** It does not matter which of these parameters R8 has kept. */
function agree(operands: readonly Operand[]): boolean {
  const texts = operands.map(({ known }) => (isConstant(known) ? textOfConstant(known) : undefined));
  return texts.every((each) => each !== undefined && each === texts[0]);
}

/** Where all calls pass constants, as for a mask of default arguments, R8 knows the bits in which they agree. */
function hasKnownBits(known: Operand['known'], passed: readonly (Constant | undefined)[]): boolean {
  const numbers = passed.flatMap((each) => (each?.kind === 'number' ? each.bits : []));
  if (numbers.length < passed.length || numbers.length === 0) return true;
  if (known?.kind !== 'number') return false;
  const always = numbers.reduce((all, each) => all & each);
  const ever = numbers.reduce((all, each) => all | each);
  return (known.bits & always) === always && (known.bits & ~ever) === 0n;
}
