// Which operands may hold values that R8 has not seen there. It has optimised the release for those that it saw:
//
//   format(price, 2)      all calls pass 2, so the released `format` has no such parameter
//   format(price, 3)      the fix has to bring its own `format`
import type { Member, Method } from '../../compare/build.js';
import { cached } from '../../model/cached.js';
import { type CallSite, keyOfMethod } from '../../model/program.js';
import type { Known } from '../../model/trace.js';
import { signatureOf } from '../../model/types.js';
import type { Linking } from './linking.js';
import { isConstant } from './origins.js';

export interface Operand {
  readonly known: Known;
  readonly isNew: boolean;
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
    return origins.operandsAt(user, site).map((known, index) => {
      const madeType = known?.kind === 'new' ? origins.traceOf(user).creations.get(known.at) : undefined;
      const made = madeType === undefined ? undefined : types.classOf(madeType);
      const isOfFix = made !== undefined && types.homeOf(made).kind === 'own';
      const isNew = !isSeen || isOfFix || !this.isAsBefore(user, site, index) || this.hasNewOrigin(user, known, 0);
      return { known, isNew, madeType, bound: this.fix.reachable.typeOf(user, known) };
    });
  }

  /** Tells the copy of a method what it is called with. */
  pass(user: Method, site: CallSite, callee: Method, operands: readonly Operand[]): void {
    const { findings, residuals } = this.fix;
    const inputs = cached(findings.newInputs, callee, () => new Set<number>());
    for (const [index, { isNew }] of operands.entries()) if (isNew) inputs.add(index);
    const isGone = !callee.partner || residuals.remnantsOf(callee.partner).length === 0;
    if (isGone && !this.isSeen(user, site, callee)) findings.unseen.add(callee);
  }

  /** The old build has the site, and not in a branch that R8 has found to be dead. */
  private isSeen(user: Method, site: CallSite, callee: Method | undefined): boolean {
    const { findings, residuals } = this.fix;
    if (!user.partner || findings.unseen.has(user) || !this.before(user, site)) return false;
    if (!callee || !this.isDisturbed(user)) return true;
    return callee.partner !== undefined && residuals.hasCall(user.partner, callee.partner);
  }

  private isChanged(user: Method): boolean {
    return !user.partner || this.fix.world.changes.fixed.has(user);
  }

  /** It may compute other values, and take other branches, than the release does. */
  private isDisturbed(user: Method): boolean {
    const { findings, world } = this.fix;
    if (this.isChanged(user) || findings.novel.has(user) || findings.newInputs.get(user)?.size) return true;
    const origins = world.origins.next;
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

  private hasNewOrigin(user: Method, known: Known, depth: number): boolean {
    const { findings, world } = this.fix;
    if (isConstant(known) || known?.kind === 'new' || known?.kind === 'class') return false;
    if (known?.kind === 'parameter') return findings.newInputs.get(user)?.has(known.index) ?? false;
    const origins = world.origins.next;
    const site = known?.kind === 'result' && depth < DEEPEST ? origins.sitesOf(user).get(known.at) : undefined;
    if (!site) return this.isDisturbed(user);
    if (this.givesNew(origins.memberAt(site))) return true;
    // What R8 knows of a field holds for all objects.
    if (site.access || site.lambda) return false;
    return origins.operandsAt(user, site).some((each) => this.hasNewOrigin(user, each, depth + 1));
  }
}
