// One attempt at linking a fix: it copies the code that the entries need from the new build, and leads each site there to
// what it means in the release. link.ts repeats it until an attempt finds nothing new.
import type { Class, Entity, Method } from '../../compare/build.js';
import type { Caveat } from '../../compare/caveats.js';
import type { Obstacle } from '../../compare/code-changes.js';
import { Misfit } from '../../emit/misfit.js';
import { fromObject, Runtime } from '../../emit/runtime-calls.js';
import { isCreation, perform, resultType } from '../../emit/sites.js';
import { invoke, objectArray, zeroOf } from '../../emit/values.js';
import type { Declared } from '../../hierarchy/hierarchy.js';
import { cached } from '../../model/cached.js';
import type { Case, MethodEdit, NewClass, Redirect, Value } from '../../model/edit.js';
import { type CallSite, has, incomingTypes, type MethodRef } from '../../model/program.js';
import { Access, descriptorOf, signatureOf, typeOfClass } from '../../model/types.js';
import { isKotlinsLibrary } from '../../source/index.js';
import { calling, Holder } from '../holders.js';
import { FixParts, type RouteSite } from '../parts.js';
import type { Way } from '../reach.js';
import { Calls } from './calls.js';
import { Constructors, chainingCallOf } from './constructors.js';
import { routesFor } from './entries.js';
import type { FieldHabits } from './field-habits.js';
import { Fields } from './fields.js';
import type { Homes } from './homes.js';
import { constructorOfLambda } from './lambda-classes.js';
import type { Chaining, Linking } from './linking.js';
import { Novelty } from './novelty.js';
import { wayOutside } from './outside.js';
import { Reachable } from './reachable.js';
import { ReleasedCode } from './released-code.js';
import type { Residuals } from './residuals.js';
import { Shells } from './shells.js';
import { Staleness } from './staleness.js';
import { Statics } from './statics.js';
import { checkClassObjects, redirectsOfTypeTests } from './type-tests.js';
import { Types } from './types.js';
import type { Usage } from './users.js';
import type { Findings, World } from './world.js';

/** What stays the same from one attempt to the next. */
export interface Groundwork {
  readonly world: World;
  readonly findings: Findings;
  readonly homes: Homes;
  readonly residuals: Residuals;
  readonly habits: () => FieldHabits;
}

/** A fix that would bring more of the libraries than this has lost its way. */
const MOST_COPIES = 2000;

export class Linker implements Linking {
  readonly world: World;
  readonly findings: Findings;
  readonly homes: Homes;
  readonly residuals: Residuals;
  readonly parts = new FixParts();
  readonly types = new Types(this);
  readonly novelty = new Novelty(this);
  readonly staleness = new Staleness(this);
  readonly calls = new Calls(this);
  readonly constructors = new Constructors(this);
  readonly statics = new Statics(this);
  readonly shells = new Shells(this);
  readonly reachable: Reachable;
  readonly releasedCode: ReleasedCode;
  readonly obstacles: Obstacle[] = [];
  readonly caveats: Caveat[] = [];
  readonly ownState: string[] = [];
  readonly copies = new Map<Method, MethodRef>();
  routes = new Map<number, RouteSite>();
  private readonly fields: Fields;
  private readonly holders = new Map<Class, Holder>();
  private readonly work: (() => void)[] = [];
  private names = 0;
  /** The changed method for which the current job is done. */
  private cause: Method | undefined = undefined;

  constructor({ world, findings, homes, residuals, habits }: Groundwork) {
    this.world = world;
    this.findings = findings;
    this.homes = homes;
    this.residuals = residuals;
    this.reachable = new Reachable(findings, world.origins.next);
    this.fields = new Fields(this, habits);
    this.releasedCode = new ReleasedCode(this);
  }

  run(): this {
    this.staleness.find();
    this.routes = routesFor(this, this.staleness.entries);
    // The list grows on the way.
    for (const job of this.work) job();
    return this;
  }

  /** Under the names of the new build. */
  classes(): NewClass[] {
    return [...this.shells.classes(), ...[...this.holders.values()].flatMap((holder) => holder.classes())];
  }

  attempt(place: Method | Class, job: () => void): void {
    const cause = (place.kind === 'method' ? this.staleness.causes.get(place) : undefined) ?? this.cause!;
    this.work.push(() => {
      this.cause = cause;
      try {
        job();
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        const isOwn = place === cause;
        this.refuse(
          cause,
          isOwn
            ? error.reason
            : `the fix needs ${this.world.next.nameOf(place)} too, and ${error.reason.replace(/^it /, 'that ')}`,
        );
      }
    });
  }

  refuse(cause: Entity, reason: string): void {
    this.obstacles.push({ place: this.world.next.nameOf(cause), reason });
  }

  warn(kind: Caveat['kind'], entity: Entity): void {
    this.caveats.push({ kind, place: this.world.next.nameOf(entity) });
  }

  warnOfEarlierFix(entity: Entity): void {
    if (!has(entity.info, Access.synthetic)) this.ownState.push(this.world.next.nameOf(entity));
  }

  replace(method: Method | undefined): void {
    if (method && !this.findings.stale.has(method)) this.findings.stale.set(method, this.cause!);
  }

  guardOf({ owner, method }: Declared): number | undefined {
    const { plain, release } = this.world;
    const found = plain.resolve({ owner: owner.name, name: method.name, descriptor: method.descriptor });
    return found && release.guardOf(found as Method);
  }

  holderOf(owner: Class): Holder {
    return cached(this.holders, owner, () => new Holder(owner, '$$new'));
  }

  helper(
    owner: Class,
    label: string,
    types: readonly string[],
    returns: string,
    content: (operands: Value[]) => Value | readonly Case[],
  ): MethodRef {
    for (const type of [...types, returns]) this.types.use(type, false);
    return this.holderOf(owner).helper(String(this.names++), label, types, returns, content);
  }

  inTurn(owner: Class, steps: readonly Value[], last: Value): Value {
    // A void operand is computed, and takes no place among the arguments.
    const types = last.type === 'V' ? [] : [last.type];
    const pass = this.holderOf(owner).helper('pass', 'pass', types, last.type, ([value]) => value ?? zeroOf('V'));
    return invoke('static', pass, [...steps, last]);
  }

  copy(method: Method, from?: Usage): Way {
    this.reachable.noteCall(method, from);
    const target = cached(this.copies, method, () => this.addCopy(method, 'copied'));
    if (this.world.platform.format === 'dex' || !has(method.info, Access.synchronized)) return calling(target);
    // The code of a class file does not take the lock itself.
    const inRelease = this.types.method(target);
    const { parameters } = signatureOf(inRelease.descriptor);
    const route = this.parts.route((argument) =>
      invoke(
        'static',
        inRelease,
        parameters.map((type, index) => fromObject(argument(index), type)),
      ),
    );
    const { name } = method.owner.info;
    return (args) => {
      const lock = has(method.info, Access.static) ? this.parts.classNamed(this.types.class(name)) : args[0]!;
      const result = invoke('static', Runtime.takeLockedRoute, [this.parts.newRoute(route), objectArray(args), lock]);
      return fromObject(result, signatureOf(target.descriptor).returns);
    };
  }

  copyPastSuper(method: Method): Way {
    this.reachable.noteCall(method);
    return calling(this.addCopy(method, 'skipped'));
  }

  copyWith(method: Method, from: Usage, chaining: Redirect, self: string): Way {
    this.reachable.noteCall(method, from);
    return calling(this.addCopy(method, chaining, self));
  }

  bodyOf(method: Method, chaining: Chaining): MethodEdit['body'] {
    const { types, world } = this;
    const listing = method.info.listing();
    const { references, isOpaque, handles } = listing;
    if (isOpaque || handles.some((each) => world.next.meaningOf(each).member))
      throw new Misfit('it uses invoke-custom or a method handle');
    for (const [index, each] of references.entries()) {
      if (each.kind === 'type')
        types.use(each.type, this.reachable.has(method, listing.addressOf(listing.positions[index]! - 1)));
      else if (each.kind !== 'text') types.use(each.member.descriptor, false);
    }
    checkClassObjects(this, method);
    if (!isKotlinsLibrary(method.owner.original))
      for (const { type } of world.origins.next.traceOf(method).casts!.values()) types.receive(type);
    const chained = chainingCallOf(method.info);
    const redirects = [...world.origins.next.sitesOf(method).values()].flatMap(
      (site) => (site.at === chained?.at ? this.chain(method, site, chaining) : this.redirectAt(method, site)) ?? [],
    );
    return { kind: 'code', method: method.info, redirects: [...redirects, ...redirectsOfTypeTests(this, method)] };
  }

  performing(user: Method, site: CallSite): Way {
    return this.wayAt(user, site) ?? ((operands) => perform(site, operands));
  }

  private addCopy(method: Method, chaining: Chaining, self?: string): MethodRef {
    const { owner, info, original } = method;
    if (this.copies.size > MOST_COPIES) throw new Misfit('it needs too much code that R8 has removed');
    const holder = this.holderOf(owner);
    const parameters = incomingTypes(owner.info.name, info);
    const descriptor = descriptorOf(self ? parameters.with(0, self) : parameters, signatureOf(info.descriptor).returns);
    // Two overloads may have the same types in the release.
    const isOverloaded = owner.info.methods().filter((each) => each.name === info.name).length > 1;
    const name =
      isOverloaded || info.name === '<init>' ? `${original.replace('<init>', 'init')}$${this.names++}` : original;
    this.attempt(method, () => {
      this.types.use(descriptor, false);
      const body = this.bodyOf(method, chaining);
      holder.methods.push({
        name,
        descriptor,
        access: Access.public | Access.static,
        replaces: undefined,
        body,
        layers: [],
      });
    });
    return { owner: holder.name, name, descriptor };
  }

  private chain(user: Method, site: CallSite, chaining: Chaining): Redirect | undefined {
    if (typeof chaining !== 'string') return chaining;
    if (chaining === 'kept') return undefined;
    const parent =
      chaining === 'copied' && this.reachable.has(user, site.at)
        ? (this.world.next.resolve(site.target) as Method | undefined)
        : undefined;
    if (parent) this.novelty.pass(user, site, parent, this.novelty.operandsAt(user, site, parent));
    const types = [typeOfClass(user.owner.info.name), ...signatureOf(site.target.descriptor).parameters];
    const helper = this.helper(
      user.owner,
      'super',
      types,
      'V',
      parent ? this.copy(parent, { method: user, site }) : () => zeroOf('V'),
    );
    return { at: site.at, helper, passesThis: false };
  }

  private redirectAt(user: Method, site: CallSite): Redirect | undefined {
    const { target, dispatch, lambda, at } = site;
    const isDead = !this.reachable.has(user, at);
    if (lambda) {
      const made = constructorOfLambda(this.world.next, user, site);
      const creation: CallSite = {
        at: -1,
        dispatch: 'direct',
        target: { ...made.info, name: '<init>', descriptor: made.info.descriptor, owner: made.owner.info.name },
      };
      const helper = this.helper(
        user.owner,
        'lambda',
        lambda.captured,
        typeOfClass(lambda.interfaces[0]!),
        this.performing(made, creation),
      );
      return { at, helper, passesThis: false, kind: 'creation' };
    }
    const isOfPlatform = !this.world.next.classes.has(target.owner);
    const way = isDead && !isOfPlatform ? () => zeroOf(resultType(site)) : this.wayAt(user, site);
    if (!way) {
      this.types.use(typeOfClass(target.owner), true);
      return undefined;
    }
    const receiver =
      dispatch === 'static' || isCreation(site)
        ? []
        : [typeOfClass(dispatch === 'super' ? user.owner.info.name : target.owner)];
    const types = [...receiver, ...signatureOf(target.descriptor).parameters];
    const helper = this.helper(user.owner, target.name, types, resultType(site), way);
    return { at, helper, passesThis: false, kind: isCreation(site) ? 'creation' : undefined };
  }

  private wayAt(user: Method, site: CallSite): Way | undefined {
    const { next, origins } = this.world;
    const member = origins.next.memberAt(site);
    if (!member) return wayOutside(this, user, site);
    const inTable = this.statics.inTableOfWhen(user, member);
    if (inTable) return () => inTable;
    if (member.kind === 'field') return this.fields.wayTo(user, site, member);
    if (isCreation(site)) return this.constructors.wayTo(user, site, member);
    const isVirtual =
      (site.dispatch === 'virtual' || site.dispatch === 'interface') && !has(member.info, Access.private);
    if (!isVirtual) return this.calls.toMethod(user, site, member);
    const isOfPlatform = next.overridden(member.owner, member.info).includes(true);
    return isOfPlatform ? wayOutside(this, user, site) : this.calls.toOverrides(user, site, member);
  }
}
