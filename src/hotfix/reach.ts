// How code in a fix's class loader reaches what it names: as it is, in the fix, through a bridge, or by reflection.

import type { Build, Class, Field, Member, Method } from '../compare/build.js';
import { declarerOf, needsBridge } from '../emit/bridges.js';
import { canOpen } from '../emit/guards.js';
import { Misfit } from '../emit/misfit.js';
import { fromObject, Runtime } from '../emit/runtime-calls.js';
import { isCreation, resultType } from '../emit/sites.js';
import { boxed, invoke, objectArray, zeroOf } from '../emit/values.js';
import { isPlatformClass } from '../hierarchy/framework.js';
import type { Value } from '../model/edit.js';
import { type CallSite, type FieldRef, has, type Platform } from '../model/program.js';
import { Access, dotted, OBJECT, packageOf, signatureOf } from '../model/types.js';
import { declarationOfField } from '../source/index.js';
import type { FixParts } from './parts.js';
import { reflectiveWay } from './reflective-calls.js';
import type { Release } from './release.js';
import type { FixRenaming } from './renaming.js';

/** Gives what a helper does in the place of a site. */
export type Way = (operands: readonly Value[]) => Value;

export interface Surroundings {
  readonly next: Build;
  readonly release: Release;
  readonly renaming: FixRenaming;
  readonly parts: FixParts;
  readonly platform: Platform;
  /** Where a new member of a released class is in the fix. */
  readonly moved: {
    call(site: CallSite, method: Method): Way;
    field(site: CallSite, field: Field): Way;
    copy(method: Method): Way;
    /** Whether the guard of this released method leads to new overrides. */
    leadsToOverrides(method: Method): boolean;
  };
}

/** The code is in `owner`. If it has moved to a holder, it is no longer that class's own. */
export interface User {
  readonly owner: Class;
  readonly isMoved: boolean;
}

export class Reach {
  private readonly around: Surroundings;

  constructor(around: Surroundings) {
    this.around = around;
  }

  /** Nothing where the instruction works as it is. Throws a `Misfit` where there is no way. */
  wayTo(site: CallSite, user: User): Way | undefined {
    const { next, moved, parts, platform, renaming } = this.around;
    const member = next.resolve(site.access?.field ?? site.target);
    if (member && isMovedToHolder(member)) {
      if (member.kind === 'field') return moved.field(site, member);
      return isCreation(site) ? this.behindAccessor(site, member) : moved.call(site, member);
    }
    if (member?.kind === 'method' && member.isLoose && member.partner) {
      const { owner, info } = member.partner;
      return this.reflect(site, { ...info, owner: owner.info.name });
    }
    const reflective = reflectiveWay(site, () => parts.classNamed(renaming.class(user.owner.info.name)));
    if (reflective) return reflective;
    const inherited =
      site.dispatch === 'super' && member?.kind === 'method' && member.info.hasCode ? member : undefined;
    if (inherited && user.isMoved && moved.leadsToOverrides(inherited)) return moved.copy(inherited);
    if (user.isMoved && needsBridge(site, user.owner.info, { ...next.program, platform }))
      return this.throughBridge(site, user, inherited);
    if (member ? this.isDirect(site, member, user) : this.isDirectOutside(site, user)) return undefined;
    if (inherited) return moved.copy(inherited);
    if (site.dispatch === 'super')
      throw new Misfit(`it calls super.${site.target.name}, which is only for its package`);
    const declared = member?.partner ?? member;
    if (site.access?.writes && declared && has(declared.info, Access.static) && has(declared.info, Access.final))
      throw new Misfit(`it sets ${next.nameOf(member!)}, which is static and final in the released build`);
    const home = { ...(site.access?.field ?? site.target), ...(member && { owner: member.owner.info.name }) };
    return this.reflect(site, site.access ? renaming.field(home) : renaming.method(home));
  }

  reflect(site: CallSite, target: FieldRef, isStatic?: boolean): Way {
    return reflecting(this.around.parts, site, target, isStatic);
  }

  /** javac's way to a private constructor, which the released class does not have. */
  private behindAccessor(site: CallSite, { info }: Method): Way {
    const real = info.code().calls.find(({ target }) => target.name === '<init>');
    if (!real) throw new Misfit('it uses a new constructor');
    const way = this.reflect(site, this.around.renaming.method(real.target));
    return (operands) => way(operands.slice(0, signatureOf(real.target.descriptor).parameters.length));
  }

  private throughBridge(site: CallSite, { owner }: User, inherited: Method | undefined): Way {
    const { moved, release, renaming } = this.around;
    const field = site.access && renaming.field(site.access.field);
    const target = field
      ? { ...field, descriptor: renaming.types(site.target.descriptor) }
      : renaming.method(site.target);
    const bridge = owner.partner && release.bridgeFor(owner.partner, { ...site, target });
    if (bridge) return this.reflect(site, bridge, true);
    if (inherited) return moved.copy(inherited);
    const what = site.dispatch === 'super' ? `super.${site.target.name}` : `the JDK's protected ${site.target.name}`;
    throw new Misfit(`it uses ${what}, which the released class has no way to`);
  }

  private isDirect(site: CallSite, member: Member, user: User): boolean {
    const { release, next } = this.around;
    const { owner, partner } = member;
    const isBelow = !user.isMoved && next.program.hierarchy.ancestors(user.owner.info.name).has(owner.info.name);
    if (!partner) {
      if (has(member.info, Access.private) || (site.access?.writes && has(member.info, Access.final)))
        return !user.isMoved && owner === user.owner;
      return (
        has(member.info, Access.public) || isBelow || packageOf(owner.info.name) === packageOf(user.owner.info.name)
      );
    }
    const access = partner.kind === 'method' ? release.accessOf(partner) : partner.info.access;
    if (site.dispatch === 'super') return (access & (Access.public | Access.protected)) !== 0;
    const isRebound = site.dispatch === 'direct' && !isCreation(site);
    return (access & Access.public) !== 0 && !isRebound && !(site.access?.writes && access & Access.final);
  }

  /** For a member of the platform or of a library. */
  private isDirectOutside(site: CallSite, { owner, isMoved }: User): boolean {
    const { hierarchy } = this.around.next.program;
    const { target, access } = site;
    if (target.owner.startsWith('[') || site.dispatch === 'super' || site.dispatch === 'interface') return true;
    const known = access ? declarationOfField(access.field, { hierarchy })?.field : declarerOf(site, hierarchy)?.method;
    if (known && has(known, Access.public)) return true;
    const isInPackage = packageOf(target.owner) === packageOf(owner.info.name) && !hierarchy.isInput(target.owner);
    const isInherited =
      target.owner === owner.info.name ||
      hierarchy.ancestors(owner.info.name).has(target.owner) ||
      hierarchy.ancestors(target.owner).has(owner.info.name);
    // What the platform's table lacks, and no superclass of it has, comes from an interface.
    const isOfInterface =
      !known && !access && [...hierarchy.ancestors(target.owner)].every((name) => hierarchy.outline(name));
    if (isCreation(site)) return !isInPackage || isPlatformClass(target.owner);
    return isOfInterface || (!isInPackage && !(isMoved && isInherited));
  }

  /** Throws if the fix could not name this class. */
  checkClass(name: string): void {
    const { next, release } = this.around;
    const known = next.classes.get(name);
    const outside = known ? undefined : next.program.hierarchy.find(name);
    if (known?.partner ? release.isPublic(known.partner) : !outside || has(outside, Access.public)) return;
    const why = known && !canOpen(known.info, next.program) ? ', and is Serializable without a serialVersionUID' : '';
    throw new Misfit(`it uses ${dotted(known?.original ?? name)}, which is not public in the released build${why}`);
  }
}

/** `target` has its released name. A static one takes all operands as its arguments. */
export function reflecting(
  parts: FixParts,
  site: CallSite,
  target: FieldRef,
  isStatic = site.dispatch === 'static' || isCreation(site),
): Way {
  const link = parts.link({ owner: target.owner, name: target.name, descriptor: target.descriptor });
  return (operands) => {
    const [receiver, ...rest] = isStatic ? [zeroOf(OBJECT), ...operands] : operands;
    if (target.descriptor.startsWith('('))
      return fromObject(invoke('static', Runtime.callMember, [link, receiver!, objectArray(rest)]), resultType(site));
    if (rest[0]) return invoke('static', Runtime.setField, [link, receiver!, boxed(rest[0])]);
    return fromObject(invoke('static', Runtime.getField, [link, receiver!]), resultType(site));
  };
}

/** A new or renewed member of a class that the fix does not bring. */
export function isMovedToHolder(member: Member): boolean {
  if (member.kind === 'field' && member.isRenewed) return true;
  return !member.partner && (member.owner.partner !== undefined || (member.kind === 'method' && member.isLoose));
}
