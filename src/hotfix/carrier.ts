// Gathers the code of a fix. A changed or new method of a released class becomes a static method of a holder, and a new
// class comes whole. In both, each site that would not link in another class loader is led to a helper.
import type { Build, Class, Field, Method } from '../compare/build.js';
import type { CodeChanges, Obstacle } from '../compare/code-changes.js';
import { publicClass, staticMethod } from '../emit/members.js';
import { Misfit } from '../emit/misfit.js';
import { fromObject, Runtime } from '../emit/runtime-calls.js';
import { isCreation, resultType } from '../emit/sites.js';
import { constantFrom, invoke, objectArray, parametersOf, zeroOf } from '../emit/values.js';
import { cached } from '../model/cached.js';
import type { ClassEdit, MethodEdit, NewClass, Redirect, Value } from '../model/edit.js';
import {
  type CallSite,
  type ClassInfo,
  type FieldInfo,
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
  isInitializer,
  renameTypes,
  signatureOf,
  slashed,
  typeOfClass,
} from '../model/types.js';
import { siteOfAccess, sitesIn } from '../source/index.js';
import { obstacleToNewClass } from './new-classes.js';
import { FixParts, type RouteSite } from './parts.js';
import { isMovedToHolder, Reach, type User, type Way } from './reach.js';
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
}

/** What a fix has for one class of the fixed build. */
interface Holder {
  readonly name: string;
  readonly methods: MethodEdit[];
  readonly fields: FieldInfo[];
  /** The helpers are in a class of their own, so that calling one starts no static initialiser. */
  readonly helpers: Map<string, MethodEdit>;
}

const PUBLIC_STATIC = Access.public | Access.static;

export function carry(
  builds: readonly [Build, Build],
  changes: CodeChanges,
  release: Release,
  platform: Platform,
): Carried {
  return new Carrier(builds, release, platform).run(changes);
}

class Carrier {
  private readonly builds: readonly [Build, Build];
  private readonly release: Release;
  private readonly platform: Platform;
  private readonly parts = new FixParts();
  private readonly renaming: FixRenaming;
  private readonly reach: Reach;
  private readonly holders = new Map<Class, Holder>();
  private readonly moved = new Map<Method, MethodRef>();
  private readonly newClasses = new Set<Class>();
  private readonly edits: ClassEdit[] = [];
  private readonly obstacles: Obstacle[] = [];
  private readonly work: (() => void)[] = [];

  constructor(builds: readonly [Build, Build], release: Release, platform: Platform) {
    const next = builds[1];
    this.builds = builds;
    this.release = release;
    this.platform = platform;
    this.renaming = new FixRenaming(next, release);
    const moved = {
      method: (method: Method) => this.wayToMoved(method, true),
      field: (field: Field) => this.moveField(field),
    };
    this.reach = new Reach({ next, release, renaming: this.renaming, parts: this.parts, platform, moved });
  }

  run({ fixed, added }: CodeChanges): Carried {
    const routes = new Map(fixed.map((method) => [this.release.guardOf(method.partner!)!, this.routeTo(method)]));
    for (const each of added) if (each.kind === 'class' && !each.isNumbered) this.bring(each);
    // The list grows on the way.
    for (const job of this.work) job();
    const holders = [...this.holders].flatMap(([{ info }, { name, methods, fields, helpers }]) => [
      ...(methods.length + fields.length > 0 ? [publicClass(name, methods, { fields, origin: info })] : []),
      ...(helpers.size > 0 ? [publicClass(`${name}$Sites`, [...helpers.values()])] : []),
    ]);
    const { edits, renaming, obstacles, parts } = this;
    return {
      classes: [...this.newClasses].map(({ info }) => info),
      edits,
      added: [...holders, ...parts.classes()],
      routes,
      links: parts.links,
      renaming,
      obstacles,
    };
  }

  private attempt(place: Class | Method, job: () => void): void {
    this.work.push(() => {
      try {
        job();
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        this.obstacles.push({ place: this.builds[1].nameOf(place), reason: error.reason });
      }
    });
  }

  private routeTo(method: Method): RouteSite {
    const isLocked = this.platform.format === 'class' && has(method.partner!.info, Access.synchronized);
    const types = incomingTypes(method.owner.info.name, method.info);
    this.attempt(method, () => {
      if (isLocked && !has(method.info, Access.synchronized)) throw new Misfit('it is no longer synchronized');
      for (const type of types) this.useType(type, true);
    });
    const way = this.wayToMoved(method, !isLocked);
    return this.parts.route((argument) => way(types.map((type, index) => fromObject(argument(index), type))));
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
    const ownClass = (): Value =>
      this.parts.link({ owner: this.renaming.class(method.owner.info.name), name: '', descriptor: '' });
    return (operands) =>
      fromObject(
        invoke('static', Runtime.takeLockedRoute, [
          this.parts.newRoute(route),
          objectArray(operands),
          has(method.info, Access.static) ? ownClass() : operands[0]!,
        ]),
        returns,
      );
  }

  private holderOf(owner: Class): Holder {
    return cached(this.holders, owner, () => ({
      name: `${owner.info.name}$$fix`,
      methods: [],
      fields: [],
      helpers: new Map(),
    }));
  }

  private move(method: Method): MethodRef {
    return cached(this.moved, method, () => {
      const { owner, info, original } = method;
      const holder = this.holderOf(owner);
      const descriptor = descriptorOf(incomingTypes(owner.info.name, info), signatureOf(info.descriptor).returns);
      const isTaken = [...this.moved].some(([other]) => other.owner === owner && other.original === original);
      const name =
        info.name === '<clinit>'
          ? info.name
          : `${original.replace('<init>', 'init')}${isTaken || info.name === '<init>' ? `$${this.moved.size}` : ''}`;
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

  /** The new static fields of a class move together, with their first values. */
  private moveField(field: Field): FieldRef {
    const { owner } = field;
    const holder = this.holderOf(owner);
    if (holder.fields.length === 0) {
      const added = this.builds[1].membersOf(owner).filter(isMovedToHolder);
      const constants = owner.info.constants();
      for (const { kind, info } of added)
        if (kind === 'field')
          holder.fields.push({
            name: info.name,
            descriptor: info.descriptor,
            access: PUBLIC_STATIC | (info.access & Access.bridge),
          });
      const stores = holder.fields.flatMap((each): Value[] => {
        const value = constantFrom(constants.get(each.name), each.descriptor);
        return value ? [{ kind: 'store', type: 'V', field: { ...each, owner: holder.name }, args: [value] }] : [];
      });
      this.initialise(
        holder,
        stores,
        added.find((each): each is Method => each.info.name === '<clinit>'),
      );
    }
    return { owner: holder.name, name: field.info.name, descriptor: field.info.descriptor };
  }

  private initialise(holder: Holder, stores: readonly Value[], initializer: Method | undefined): void {
    // A void operand is computed, and takes no place among the arguments.
    const enter = invoke('static', Runtime.nothing, stores);
    if (!initializer) {
      if (stores.length > 0) holder.methods.push(staticMethod('<clinit>', '()V', enter));
      return;
    }
    this.move(initializer);
    this.work.push(() => {
      const index = holder.methods.findIndex(({ name }) => name === '<clinit>');
      if (index >= 0) holder.methods[index] = { ...holder.methods[index]!, layers: [{ enter }] };
    });
  }

  private bring(owner: Class): void {
    if (owner.partner || this.newClasses.has(owner)) return;
    this.newClasses.add(owner);
    const { info } = owner;
    const methods: MethodEdit[] = [];
    this.edits.push({ target: info, methods, companions: [], stamps: [], opens: true });
    this.attempt(owner, () => {
      for (const parent of parentsOf(info)) this.useType(typeOfClass(parent), true);
      for (const { descriptor } of [...info.fields(), ...info.methods()]) this.useType(descriptor, false);
      for (const { name } of [info, ...info.methods()].flatMap((each) => each.annotations()))
        this.useType(typeOfClass(name), false);
      const reason = obstacleToNewClass(owner, this.builds[1], this.release);
      if (reason) throw new Misfit(reason);
    });
    for (const member of this.builds[1].membersOf(owner)) {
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

  /** `isNamed` where an instruction names the type, so that it has to be accessible. */
  private useType(descriptor: string, isNamed: boolean): void {
    renameTypes(descriptor, (name) => {
      const known = this.builds[1].classes.get(name);
      if (known) this.bring(known);
      if (isNamed) this.reach.checkClass(name);
      return name;
    });
  }

  private redirectsIn(method: Method, user: User): Redirect[] {
    const next = this.builds[1];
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
    const member = this.builds[1].resolve(site.target) as Method | undefined;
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
    const member = this.builds[1].resolve(site.access?.field ?? target);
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
    const { name: holder, helpers } = this.holderOf(owner);
    const descriptor = descriptorOf(types, returns);
    const label = isInitializer(site.target.name) ? 'new' : site.target.name;
    const { name } = cached(helpers, `${purpose} ${keyOfSite(site)} ${descriptor}`, () =>
      staticMethod(`${label}$${helpers.size}`, descriptor, way(parametersOf(types))),
    );
    return { at: site.at, helper: { owner: `${holder}$Sites`, name, descriptor }, passesThis: false };
  }
}
