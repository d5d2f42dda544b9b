// Which operands may hold values that R8 has not seen there. It has optimised the release for those that it saw:
//
//   format(price, 2)      all calls pass 2, so the released `format` has no such parameter
//   format(price, 3)      the fix has to bring its own `format`
import type { Member, Method } from '../../compare/build.js';
import { cached } from '../../model/cached.js';
import { type CallSite, has, incomingTypes, keyOfMethod } from '../../model/program.js';
import type { Known } from '../../model/trace.js';
import { Access, isReference, signatureOf, typeOfClass } from '../../model/types.js';
import { isKotlinsLibrary } from '../../source/index.js';
import type { Linking } from './linking.js';
import { isConstant } from './origins.js';

export interface Operand {
  readonly known: Known;
  readonly isNew: boolean;
  /** It may be an object of a class that the fix brings. */
  readonly isOfFix: boolean;
  /** For an object that is made in this method. */
  readonly madeType: string | undefined;
  /** A type that the value is known to have. */
  readonly bound: string | undefined;
}

const DEEPEST = 4;

export class Novelty {
  private readonly fix: Linking;
  private readonly disturbed = new Map<Method, boolean>();
  private readonly sitesBefore = new Map<Method, Map<string, (string | undefined)[][]>>();

  constructor(fix: Linking) {
    this.fix = fix;
  }

  /** `callee` is the method that the site reaches. */
  operandsAt(user: Method, site: CallSite, callee?: Method): Operand[] {
    const { world, types } = this.fix;
    const origins = world.origins.next;
    const isSeen = this.isSeen(user, site, callee);
    const { reachable } = this.fix;
    const folded = reachable.operandsAt(user, site);
    const declared = operandTypesOf(site);
    return origins.operandsAt(user, site).map((written, index) => {
      const madeType = written?.kind === 'new' ? origins.traceOf(user).creations.get(written.at) : undefined;
      const bound = reachable.typeOf(user, written);
      const made = types.classOf(bound ?? '');
      const isPassedOn = written?.kind === 'parameter' && this.fix.findings.ownInputs.get(user)?.has(written.index);
      // A singleton that R8 has done away with is no new value, though the fix has to bring it.
      const isBrought = made && (madeType !== undefined || !made.partner || this.fix.findings.givenUp.has(made));
      const isOfFix = Boolean(
        isPassedOn || (isBrought && types.homeOf(made).kind === 'own' && !has(made.info, Access.enum)),
      );
      const known = isConstant(folded[index]) ? folded[index] : written;
      const isFoldedAsBefore = isConstant(known) && !this.isChanged(user) && !this.hasNewConstant(user);
      const hasNewValue = !this.isAsBefore(user, site, index) || this.hasNewOrigin(user, written, declared[index]!, 0);
      const isNew =
        !isSeen ||
        (isOfFix && (madeType !== undefined || index > 0 || site.dispatch === 'static')) ||
        (hasNewValue && !isFoldedAsBefore);
      return { known, isNew, isOfFix, madeType, bound };
    });
  }

  private hasNewConstant(user: Method): boolean {
    const { newInputs, passed } = this.fix.findings;
    return [...(newInputs.get(user) ?? [])].some((index) => isConstant(passed.get(user)?.[index]));
  }

  /** Tells the copy of a method what it is called with. */
  pass(user: Method, site: CallSite, callee: Method, operands: readonly Operand[]): void {
    const { findings, residuals } = this.fix;
    const inputs = cached(findings.newInputs, callee, () => new Set<number>());
    for (const [index, { isNew }] of operands.entries()) if (isNew) inputs.add(index);
    for (const [index, { isOfFix }] of operands.entries())
      if (isOfFix) cached(findings.ownInputs, callee, () => new Set<number>()).add(index);
    const isGone = !callee.partner || residuals.remnantsOf(callee.partner).length === 0;
    if (isGone && !this.isSeen(user, site, callee)) findings.unseen.add(callee);
  }

  /** The old build has the site, and not in a branch that R8 has found to be dead. */
  private isSeen(user: Method, site: CallSite, callee: Method | undefined): boolean {
    const { findings, residuals } = this.fix;
    if (!user.partner || findings.unseen.has(user) || !this.before(user, site)) return false;
    // With the same numbers it takes the same branches.
    if (!callee || !this.mayComputeNew(user, 'I')) return true;
    // A lambda is made in one place, and its merged constructor leaves no line.
    if (callee.info.name === '<init>' && callee.owner.isNumbered)
      return this.fix.types.homeOf(callee.owner).kind === 'shared';
    return callee.partner !== undefined && residuals.hasCall(user.partner, callee.partner);
  }

  private isChanged(user: Method): boolean {
    return !user.partner || this.fix.world.changes.fixed.has(user);
  }

  /** It may compute other values, and take other branches, than the release does. */
  private isDisturbed(user: Method): boolean {
    return this.isChanged(user) || Boolean(this.fix.findings.newInputs.get(user)?.size) || this.usesNew(user);
  }

  private usesNew(user: Method): boolean {
    if (this.fix.findings.novel.has(user)) return true;
    const origins = this.fix.world.origins.next;
    return cached(this.disturbed, user, () =>
      [...origins.sitesOf(user).values()].some((site) => !site.access?.writes && this.givesNew(origins.memberAt(site))),
    );
  }

  private givesNew(member: Member | undefined): boolean {
    const { findings } = this.fix;
    if (!member) return false;
    if (member.kind === 'field') return !member.partner || member.isRenewed || findings.widened.has(member);
    if (signatureOf(member.info.descriptor).returns === 'V') return false;
    if (!member.partner || findings.novel.has(member)) return true;
    if (!this.fix.world.isOwnCode(member.owner)) return false;
    const isOverride = (each: Method): boolean =>
      each.overrides && !each.owner.isNumbered && keyOfMethod(each.info) === keyOfMethod(member.info);
    return [...findings.novel].some(isOverride);
  }

  /** The operands of the old version's sites that do the same. */
  private before(user: Method, site: CallSite): (string | undefined)[][] | undefined {
    const { old, next } = this.fix.world.origins;
    if (!this.isChanged(user)) return [];
    const sites = cached(this.sitesBefore, user, () => {
      const found = new Map<string, (string | undefined)[][]>();
      for (const each of user.partner ? old.sitesOf(user.partner).values() : []) {
        const texts = old.operandsAt(user.partner!, each).map((known) => old.textOf(user.partner!, known));
        cached(found, old.textOfSite(each), () => []).push(texts);
      }
      return found;
    });
    return sites.get(next.textOfSite(site));
  }

  private isAsBefore(user: Method, site: CallSite, index: number): boolean {
    if (!this.isChanged(user)) return true;
    const { next } = this.fix.world.origins;
    const text = next.textOf(user, next.operandsAt(user, site)[index]);
    return text !== undefined && (this.before(user, site) ?? []).some((texts) => texts[index] === text);
  }

  private hasNewOrigin(user: Method, known: Known, type: string, depth: number): boolean {
    const { findings, world, residuals } = this.fix;
    if (isConstant(known) || known?.kind === 'new' || known?.kind === 'class') return false;
    if (known?.kind === 'parameter') return findings.newInputs.get(user)?.has(known.index) ?? false;
    const origins = world.origins.next;
    const site = known?.kind === 'result' && depth < DEEPEST ? origins.sitesOf(user).get(known.at) : undefined;
    if (!site) return this.mayComputeNew(user, type);
    const member = origins.memberAt(site);
    if (this.givesNew(member)) return true;
    // What R8 knows of a field, or of the result of a method that it has left, holds wherever that is used.
    if (site.access || site.lambda) return false;
    const isLeft = member?.kind === 'method' && (!member.info.hasCode || residuals.of(member.partner!).length > 0);
    if (isLeft && !this.isAlwaysCopied(member)) return false;
    const types = operandTypesOf(site);
    return origins
      .operandsAt(user, site)
      .some((each, index) => this.hasNewOrigin(user, each, types[index]!, depth + 1));
  }

  /** For a value that comes from arithmetic or from several branches. In a library, a new lambda gives no new number. */
  private mayComputeNew(user: Method, type: string): boolean {
    if (!this.isDisturbed(user)) return false;
    if (this.isAlwaysCopied(user) || this.isChanged(user) || this.usesNew(user)) return true;
    const { hierarchy } = this.fix.world.next.program;
    const parameters = incomingTypes(user.owner.info.name, user.info);
    const mayFlow = (other: string): boolean =>
      isReference(type)
        ? hierarchy.isAssignable(other, type) || hierarchy.isAssignable(type, other)
        : !isReference(other);
    return [...(this.fix.findings.newInputs.get(user) ?? [])].some((index) => mayFlow(parameters[index]!));
  }

  /** With new operands, a copy of it is always right, and has no deep roots. */
  isAlwaysCopied({ owner, info }: Method): boolean {
    return this.fix.world.isOwnCode(owner) || (has(info, Access.static) && isKotlinsLibrary(owner.original));
  }
}

function operandTypesOf({ dispatch, target }: CallSite): readonly string[] {
  const { parameters } = signatureOf(target.descriptor);
  return dispatch === 'static' ? parameters : [typeOfClass(target.owner), ...parameters];
}
