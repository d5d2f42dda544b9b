// Gathers the code of a fix. A changed or new method of a released class becomes a static method of a holder, and a new
// class comes whole. In both, each site that would not link in another class loader is led to a helper.

import type { Build, Class, Entity, Field, Method } from '../compare/build.js';
import type { Caveat } from '../compare/caveats.js';
import type { CodeChanges, Obstacle } from '../compare/code-changes.js';
import { metadataOf } from '../compare/reflected.js';
import { Misfit } from '../emit/misfit.js';
import { fromObject, Runtime } from '../emit/runtime-calls.js';
import { isCreation, perform, resultType } from '../emit/sites.js';
import { invoke, objectArray, zeroOf } from '../emit/values.js';
import { cached } from '../model/cached.js';
import type { ClassEdit, MethodEdit, NewClass, Redirect, Value } from '../model/edit.js';
import {
  type CallSite,
  type ClassInfo,
  type FieldRef,
  has,
  incomingTypes,
  keyOfSite,
  type MethodRef,
  type Platform,
  parentsOf,
} from '../model/program.js';
import {
  Access,
  descriptorOf,
  elementClassOf,
  renameTypes,
  signatureOf,
  slashed,
  typeOfClass,
} from '../model/types.js';
import { siteOfAccess, sitesIn } from '../source/index.js';
import type { Carrying } from './carrying.js';
import { Dispatch } from './dispatch.js';
import { FixRuntime } from './fix-runtime.js';
import { Holder } from './holders.js';
import { obstacleToNewClass } from './new-classes.js';
import { NewFields } from './new-fields.js';
import { FixParts, type RouteSite } from './parts.js';
import { Reach, type User, type Way } from './reach.js';
import { asksForLookup } from './reflective-calls.js';
import type { Release } from './release.js';
import { FixRenaming } from './renaming.js';

/** Under the names of the fixed build. */
export interface Carried {
  readonly classes: ClassInfo[];
  readonly edits: ClassEdit[];
  readonly added: NewClass[];
  readonly routes: Map<number, RouteSite>;
  readonly links: readonly FieldRef[];
  readonly renaming: FixRenaming;
  readonly obstacles: Obstacle[];
  readonly caveats: Caveat[];
  /** What each fix has its own copy of: the classes with a name, and the fields. */
  readonly ownState: string[];
}

const PUBLIC_STATIC = Access.public | Access.static;

export function carry(
  builds: readonly [Build, Build],
  changes: CodeChanges,
  release: Release,
  platform: Platform,
): Carried {
  return new Carrier(builds, changes, release, platform, new FixParts()).run();
}

export class Carrier implements Carrying {
  readonly next: Build;
  readonly changes: CodeChanges;
  private readonly old: Build;
  private readonly release: Release;
  private readonly platform: Platform;
  private readonly parts: FixParts;
  private readonly renaming: FixRenaming;
  private readonly reach: Reach;
  private readonly dispatch = new Dispatch(this);
  private readonly holders = new Map<Class, Holder>();
  private readonly moved = new Map<Method, MethodRef>();
  private readonly newClasses = new Set<Class>();
  private readonly edits: ClassEdit[] = [];
  private readonly obstacles: Obstacle[] = [];
  private readonly caveats: Caveat[] = [];
  private readonly ownState: string[] = [];
  private readonly routes = new Map<number, RouteSite>();
  private readonly work: (() => void)[] = [];

  constructor(
    [old, next]: readonly [Build, Build],
    changes: CodeChanges,
    release: Release,
    platform: Platform,
    parts: FixParts,
  ) {
    this.parts = parts;
    this.old = old;
    this.next = next;
    this.changes = changes;
    this.release = release;
    this.platform = platform;
    this.renaming = new FixRenaming(next, release);
    const fields = new NewFields(this);
    const moved = {
      call: (site: CallSite, method: Method) => this.wayToNew(site, method),
      field: (site: CallSite, field: Field) => fields.wayTo(site, field),
      copy: (method: Method) => this.wayToCopy(method),
      leadsToOverrides: (method: Method) => changes.overrides.has(method),
    };
    this.reach = new Reach({ next, release, renaming: this.renaming, parts: this.parts, platform, moved });
  }

  run(): Carried {
    const { fixed, dropped, added } = this.changes;
    const { routes } = this;
    for (const method of fixed)
      this.attempt(method, () => routes.set(this.release.guardOf(method.partner!)!, this.routeTo(method)));
    for (const method of dropped)
      this.attempt(method.owner.partner!, () => routes.set(this.release.guardOf(method)!, this.routePast(method)));
    for (const each of added) if (each.kind === 'class' && !each.isNumbered) this.bring(each);
    return this.finish();
  }

  finish(): Carried {
    // The list grows on the way.
    for (const job of this.work) job();
    const { edits, renaming, obstacles, caveats, ownState, parts, routes } = this;
    return {
      classes: [...this.newClasses].map(({ info }) => info),
      edits,
      added: [...[...this.holders.values()].flatMap((holder) => holder.classes()), ...parts.classes()],
      routes,
      links: parts.links,
      renaming,
      obstacles,
      caveats,
      ownState,
    };
  }

  warn(kind: Caveat['kind'], entity: Entity): void {
    this.caveats.push({ kind, place: this.next.nameOf(entity) });
  }

  warnOfEarlierFix(entity: Entity): void {
    if (!has(entity.info, Access.synthetic)) this.ownState.push(this.next.nameOf(entity));
  }

  attempt(place: Class | Method, job: () => void): void {
    this.work.push(() => {
      try {
        job();
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        this.obstacles.push({ place: this.next.nameOf(place), reason: error.reason });
      }
    });
  }

  private routeTo(method: Method): RouteSite {
    const isLocked = this.platform.format === 'class' && has(method.partner!.info, Access.synchronized);
    if (isLocked && !has(method.info, Access.synchronized)) this.warn('stillLocked', method);
    const own = this.wayToMoved(method, !isLocked);
    const overrides = this.changes.overrides.get(method);
    return this.route(
      incomingTypes(method.owner.info.name, method.info),
      overrides ? this.dispatch.toOverrides(method, overrides, own) : own,
    );
  }

  /** For an override of the old build that is gone: it calls what its class now inherits. */
  private routePast(dropped: Method): RouteSite {
    const owner = dropped.owner.partner!;
    const name = `${dropped.original}${signatureOf(dropped.info.descriptor).display}`;
    const kept = this.old.overridden(dropped.owner, dropped.info).find((each) => each === true || each.partner)!;
    const info = kept === true ? dropped.info : kept.partner!.info;
    const inherited = this.next.implementationIn(owner, info);
    if (inherited && !inherited.info.hasCode)
      throw new Misfit(`its override ${name} is removed, and it inherits no code for that`);
    const types = incomingTypes(owner.info.name, info);
    if (inherited) return this.route(types, this.wayToCopy(inherited));
    const target = { owner: owner.info.superName!, name: info.name, descriptor: info.descriptor };
    const bridge = this.release.bridgeFor(dropped.owner, { at: -1, dispatch: 'super', target });
    if (!bridge)
      throw new Misfit(`its override ${name} is removed, and the released class has no way to what it would inherit`);
    return this.route(types, this.reach.reflect({ at: -1, dispatch: 'super', target }, bridge, true));
  }

  private route(types: readonly string[], way: Way): RouteSite {
    for (const type of types) this.useType(type, true);
    return this.parts.route((argument) => way(types.map((type, index) => fromObject(argument(index), type))));
  }

  /** For a call of a method that the fix adds to a released class. It fails and starts the class as a real call would. */
  private wayToNew({ dispatch }: CallSite, method: Method): Way {
    const { info, owner, isNumbered } = method;
    const isVirtual = (dispatch === 'virtual' || dispatch === 'interface') && !has(info, Access.private);
    const way = isVirtual ? this.dispatch.toNew(method) : this.wayToCopy(method);
    if (isNumbered || !owner.partner) return way;
    return (operands) => {
      const check = has(info, Access.static)
        ? this.starting(owner)
        : invoke('static', FixRuntime.notNull, [operands[0]!]);
      return withFirst(check, way(operands));
    };
  }

  starting(owner: Class): Value {
    return invoke('static', FixRuntime.initialise, [this.parts.classNamed(this.renaming.class(owner.info.name))]);
  }

  wayToCopy(method: Method): Way {
    return this.wayToMoved(method, true);
  }

  performing(site: CallSite, user: User): Way {
    const way = this.reach.wayTo(site, user);
    this.useType(typeOfClass(site.target.owner), !way);
    return way ?? ((operands) => perform(site, operands));
  }

  private wayToMoved(method: Method, mayNeedLock: boolean): Way {
    const target = this.move(method);
    if (!mayNeedLock || this.platform.format === 'dex' || !has(method.info, Access.synchronized))
      return (operands) => invoke('static', target, operands);
    const { parameters, returns } = signatureOf(target.descriptor);
    const route = this.parts.route((argument) =>
      invoke(
        'static',
        target,
        parameters.map((type, index) => fromObject(argument(index), type)),
      ),
    );
    return (operands) =>
      fromObject(
        invoke('static', Runtime.takeLockedRoute, [
          this.parts.newRoute(route),
          objectArray(operands),
          has(method.info, Access.static)
            ? this.parts.classNamed(this.renaming.class(method.owner.info.name))
            : operands[0]!,
        ]),
        returns,
      );
  }

  holderOf(owner: Class): Holder {
    return cached(this.holders, owner, () => new Holder(owner));
  }

  private move(method: Method): MethodRef {
    return cached(this.moved, method, () => {
      const { owner, info, original } = method;
      const holder = this.holderOf(owner);
      const descriptor = descriptorOf(incomingTypes(owner.info.name, info), signatureOf(info.descriptor).returns);
      const isTaken = [...this.moved].some(([other]) => other.owner === owner && other.original === original);
      const name = `${original.replace('<init>', 'init')}${isTaken || info.name === '<init>' ? `$${this.moved.size}` : ''}`;
      this.attempt(method, () => {
        if (!info.hasCode) throw new Misfit('it is a new abstract method');
        const body = {
          kind: 'code',
          method: info,
          redirects: this.redirectsIn(method, { owner, isMoved: true }),
        } as const;
        holder.methods.push({ name, descriptor, access: PUBLIC_STATIC, replaces: undefined, body, layers: [] });
      });
      return { owner: holder.name, name, descriptor };
    });
  }

  private bring(owner: Class): void {
    if (owner.partner || this.newClasses.has(owner)) return;
    this.newClasses.add(owner);
    const { info } = owner;
    if (!owner.isNumbered) this.warnOfEarlierFix(owner);
    const leavesItsOuter = metadataOf(owner).nestedAccess !== undefined && this.renaming.detaches(info.name);
    if (this.platform.format === 'class' && !owner.isNumbered && leavesItsOuter) this.warn('simpleName', owner);
    const methods: MethodEdit[] = [];
    this.edits.push({ target: info, methods, companions: [], stamps: [], opens: true });
    this.attempt(owner, () => {
      for (const parent of parentsOf(info)) this.useType(typeOfClass(parent), true);
      for (const { descriptor } of [...info.fields(), ...info.methods()]) this.useType(descriptor, false);
      for (const { name } of [info, ...info.methods()].flatMap((each) => each.annotations()))
        this.useType(typeOfClass(name), false);
      const reason = obstacleToNewClass(owner, this.next, this.release);
      if (reason) throw new Misfit(reason);
    });
    for (const member of this.next.membersOf(owner)) {
      if (member.kind !== 'method' || !member.info.hasCode || member.isLoose) continue;
      const { name, descriptor, access } = member.info;
      this.attempt(member, () => {
        const redirects = this.redirectsIn(member, { owner, isMoved: false });
        if (redirects.length > 0)
          methods.push({
            name,
            descriptor,
            access,
            replaces: member.info,
            body: { kind: 'code', method: member.info, redirects },
            layers: [],
          });
      });
    }
  }

  useType(descriptor: string, isNamed: boolean): void {
    renameTypes(descriptor, (name) => {
      const known = this.next.classes.get(name);
      if (known) this.bring(known);
      if (isNamed) this.reach.checkClass(name);
      return name;
    });
  }

  redirectsIn(method: Method, user: User): Redirect[] {
    const { next } = this;
    const { info } = method;
    const listing = info.listing();
    if (listing.isOpaque) throw new Misfit('it uses invoke-custom or a method handle');
    for (const handle of listing.handles) {
      const { member } = next.meaningOf(handle);
      if (
        member &&
        (user.isMoved || member.owner !== user.owner) &&
        !(member.partner && has(member.partner.info, Access.public))
      )
        throw new Misfit(`it has a method handle for ${next.nameOf(member)}`);
    }
    for (const reference of listing.references) {
      if (reference.kind === 'type') this.useType(reference.type, true);
      else if (reference.kind !== 'text') this.useType(reference.member.descriptor, false);
      else if (next.classes.has(slashed(reference.key.slice(1))))
        this.useType(typeOfClass(slashed(reference.key.slice(1))), false);
    }
    if (user.isMoved && info.code().calls.some(asksForLookup)) this.warn('lookup', method);
    // In a constructor, the first such call on `this` is super(...).
    const isChaining = (site: CallSite): boolean =>
      info.name === '<init>' &&
      isCreation(site) &&
      !site.lambda &&
      !info.hasThisAt(site.at) &&
      info.trace().calls.get(site.at)?.[0]?.kind !== 'new';
    return sitesIn(info).flatMap(
      (site) => (isChaining(site) ? this.chainingCall(site, user) : this.redirectAt(site, method, user)) ?? [],
    );
  }

  /** The released constructor has made that call already. A new class makes it itself. */
  private chainingCall(site: CallSite, user: User): Redirect | undefined {
    if (user.isMoved)
      return this.redirect(
        site,
        user,
        [typeOfClass(user.owner.info.name), ...signatureOf(site.target.descriptor).parameters],
        'V',
        'skip',
        () => zeroOf('V'),
      );
    const member = this.next.resolve(site.target) as Method | undefined;
    const isOpen = member?.partner
      ? (this.release.accessOf(member.partner) & (Access.public | Access.protected)) !== 0
      : !member || member.owner === user.owner || (!member.owner.partner && !has(member.info, Access.private));
    if (!isOpen) throw new Misfit('it calls a constructor of its superclass that is not open to a fix');
    return undefined;
  }

  private redirectAt(site: CallSite, method: Method, user: User): Redirect | undefined {
    const { target, dispatch, lambda } = site;
    const hooked = this.hookedWay(site, method);
    const way = hooked?.way ?? this.reach.wayTo(site, user);
    const member = this.next.resolve(site.access?.field ?? target);
    if (!(member?.kind === 'method' && member.isLoose)) this.useType(typeOfClass(target.owner), !way);
    if (lambda?.serializable) throw new Misfit('it makes a serializable lambda');
    if (!way) return undefined;
    if (
      !user.isMoved &&
      site.access &&
      !site.access.isStatic &&
      !method.info.hasThisAt(site.at) &&
      method.info.name === '<init>' &&
      site.access.writes
    )
      throw new Misfit('it sets a field before super(...)');
    const declared = signatureOf(target.descriptor).parameters;
    const receiver =
      dispatch === 'static' || isCreation(site)
        ? []
        : [typeOfClass(dispatch === 'super' ? user.owner.info.name : target.owner)];
    const types = [...receiver, ...declared].map((type, index) => lambda?.captured[index] ?? type);
    if (elementClassOf(resultType(site))) this.useType(resultType(site), true);
    const self = hooked?.passesThis ? [typeOfClass(user.owner.info.name)] : [];
    const redirect = this.redirect(
      site,
      user,
      [...types, ...self],
      resultType(site),
      hooked ? `hooked ${method.key}` : dispatch,
      way,
    );
    return { ...redirect, passesThis: self.length > 0, kind: isCreation(site) && !lambda ? 'creation' : undefined };
  }

  /** Where another rule hooks this callee in the released method, the fix goes through that rule's helper too. */
  private hookedWay(site: CallSite, { partner }: Method): { way: Way; passesThis: boolean } | undefined {
    const redirects = partner ? this.release.redirectsOf(partner).filter(({ kind }) => kind !== 'notice') : [];
    if (redirects.length === 0) return undefined;
    const { access, target } = site;
    const wanted = keyOfSite(
      access
        ? siteOfAccess({ ...access, field: this.renaming.field(access.field) })
        : { ...site, target: this.renaming.method(target) },
    );
    const isAlike = (each: CallSite): boolean => keyOfSite(each) === wanted && !each.lambda === !site.lambda;
    const found = redirects.find(({ at }) => sitesIn(partner!.info).some((each) => each.at === at && isAlike(each)));
    return found && { way: this.reach.reflect(site, found.helper, true), passesThis: found.passesThis };
  }

  private redirect(
    site: CallSite,
    { owner }: User,
    types: readonly string[],
    returns: string,
    purpose: string,
    way: Way,
  ): Redirect {
    const helper = this.holderOf(owner).helper(`${purpose} ${keyOfSite(site)}`, site.target.name, types, returns, way);
    return { at: site.at, helper, passesThis: false };
  }
}

/** A void operand is computed, and takes no place among the arguments. So `check` can go ahead of those of the innermost call. */
function withFirst(check: Value, value: Value): Value {
  if (value.kind === 'cast') return { ...value, of: withFirst(check, value.of) };
  return value.kind === 'invoke' ? { ...value, args: [check, ...value.args] } : value;
}
