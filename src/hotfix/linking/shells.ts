// The classes that a fix brings. Their code is in static copies like all other, so they hold only fields, constructors and
// the methods by which the platform or the release calls their objects.
import type { Class, Field, Method } from '../../compare/build.js';
import { instanceMethod, staticMethod } from '../../emit/members.js';
import { Misfit } from '../../emit/misfit.js';
import { perform } from '../../emit/sites.js';
import { invoke, parametersOf, zeroOf } from '../../emit/values.js';
import { addNew, cached } from '../../model/cached.js';
import type { MethodEdit, NewClass, Value } from '../../model/edit.js';
import { type CallSite, has, incomingTypes, keyOfMethod, type MethodRef, parentsOf } from '../../model/program.js';
import { Access, descriptorOf, dotted, signatureOf, typeOfClass } from '../../model/types.js';
import { calling } from '../holders.js';
import type { Way } from '../reach.js';
import { chainingCallOf, zerosFor } from './constructors.js';
import type { Linking } from './linking.js';
import type { Residual } from './residuals.js';
import { classesWithObjects } from './type-tests.js';

interface Shell {
  readonly fields: Set<Field>;
  readonly methods: Map<string, MethodEdit>;
  readonly superName: string;
  readonly interfaces: readonly string[];
}

const KEPT_FLAGS = Access.interface | Access.abstract | Access.enum;
/** A field has `volatile` where a method has `bridge`. */
const VOLATILE = Access.bridge;

export class Shells {
  private readonly fix: Linking;
  private readonly shells = new Map<Class, Shell>();
  private readonly created = new Set<Class>();
  private readonly constructors = new Set<Method>();

  constructor(fix: Linking) {
    this.fix = fix;
  }

  declare(owner: Class): Shell {
    const known = this.shells.get(owner);
    if (known) return known;
    const [superName, ...interfaces] = this.parentsOf(owner);
    const shell = { fields: new Set<Field>(), methods: new Map(), superName: superName!, interfaces };
    this.shells.set(owner, shell);
    this.fix.findings.declared.add(owner);
    for (const name of [superName!, ...interfaces]) this.fix.types.use(typeOfClass(name), true);
    return shell;
  }

  addField(field: Field): void {
    this.fix.types.use(field.info.descriptor, false);
    this.declare(field.owner).fields.add(field);
  }

  addConstructor(method: Method): void {
    if (!addNew(this.constructors, method)) return;
    const { fix } = this;
    const { methods } = this.declare(method.owner);
    const { name, descriptor } = method.info;
    fix.attempt(method, () => {
      fix.types.use(descriptor, false);
      const key = name + fix.types.atRunTime(descriptor);
      if (methods.has(key)) throw new Misfit('two of its constructors have the same types after R8');
      methods.set(key, {
        name,
        descriptor,
        access: Access.public,
        replaces: undefined,
        body: fix.bodyOf(method, 'kept'),
        layers: [],
      });
      const site = chainingCallOf(method.info)!;
      const parent = fix.world.next.resolve(site.target) as Method | undefined;
      if (!parent) return;
      fix.novelty.pass(method, site, parent, fix.novelty.operandsAt(method, site, parent));
      this.addConstructor(parent);
    });
  }

  /** For a JVM, where the class has a released superclass. */
  emptyConstructorOf(owner: Class): MethodRef {
    const { fix } = this;
    const { methods, superName } = this.declare(owner);
    const own = { owner: owner.info.name, name: '<init>', descriptor: '()V' };
    cached(methods, keyOfMethod(own), () => {
      const parent = fix.world.next.classes.get(superName);
      const home = parent && fix.types.homeOf(parent);
      let target = { ...own, owner: superName };
      if (home?.kind === 'own') target = this.emptyConstructorOf(parent!);
      else if (home?.kind === 'shared') {
        const harmless = fix.constructors.harmlessConstructorOf(home.info)?.method;
        if (!harmless) throw new Misfit(`it needs a constructor of ${dotted(parent!.original)}, which R8 has changed`);
        target = { ...target, descriptor: fix.types.released(harmless.descriptor) };
      }
      const self = parametersOf([typeOfClass(own.owner)]);
      return instanceMethod(
        own.name,
        own.descriptor,
        invoke('direct', target, [...self, ...zerosFor(target.descriptor)]),
      );
    });
    return own;
  }

  /** For `super.f()`, or a protected member of the platform. */
  bridgeFor(owner: Class, site: CallSite): Way {
    const { methods, superName } = this.declare(owner);
    const { parameters, returns } = signatureOf(site.target.descriptor);
    const types = site.dispatch === 'static' ? parameters : [typeOfClass(owner.info.name), ...parameters];
    const target =
      site.dispatch === 'super' && !site.target.onInterface ? { ...site.target, owner: superName } : site.target;
    const bridge = {
      owner: owner.info.name,
      name: `${site.dispatch}$${target.name}`,
      descriptor: descriptorOf(types, returns),
    };
    const edit = staticMethod(bridge.name, bridge.descriptor, perform({ ...site, target }, parametersOf(types)));
    methods.set(keyOfMethod(bridge), edit);
    return calling(bridge);
  }

  /** The fix makes objects of the class, so others may call it. */
  create(owner: Class): void {
    if (!addNew(this.created, owner)) return;
    const { fix } = this;
    const { next, users } = fix.world;
    fix.findings.created.add(owner);
    this.declare(owner);
    // The release has taken `is Refund` to be false, since nothing made a Refund.
    if (owner.partner && !owner.isNumbered && fix.world.isOwnCode(owner))
      for (const method of users.naming(owner.partner))
        if (
          [...fix.world.origins.old.traceOf(method).typeTests.values()].some(
            ({ type }) => type === typeOfClass(owner.partner!.info.name),
          )
        )
          fix.replace(method.partner);
    const seen = new Set<string>();
    for (const name of [owner.info.name, ...next.program.hierarchy.ancestors(owner.info.name)]) {
      const holder = next.classes.get(name);
      for (const each of holder ? next.membersOf(holder) : []) {
        if (each.kind !== 'method' || has(each.info, Access.static | Access.private) || each.info.name === '<init>')
          continue;
        const found = addNew(seen, keyOfMethod(each.info)) ? next.implementationIn(owner, each.info) : undefined;
        if (found?.info.hasCode) fix.attempt(found, () => this.addOverride(owner, found));
      }
    }
    const values = next
      .membersOf(owner)
      .find((each): each is Method => each.kind === 'method' && each.info.name === 'values');
    // `Enum.valueOf` and `EnumMap` call it by reflection.
    if (values && has(owner.info, Access.enum))
      this.declare(owner).methods.set('values', staticMethod('values', values.info.descriptor, fix.copy(values)([])));
  }

  /** For a value that has these types, where the release has perhaps a narrower one. */
  mayNotFit(known: readonly (string | undefined)[], madeType: string | undefined, released: string): boolean {
    const { types } = this.fix;
    if (madeType !== undefined) return types.isNarrowed(madeType, released);
    return known.every(
      (type) => type === undefined || (types.isNarrowed(type, released) && !this.allFit(type, released)),
    );
  }

  /** Whether each object of this type that can exist is of a type of the release. */
  private allFit(type: string, released: string): boolean {
    const { types } = this.fix;
    const owner = types.classOf(type);
    return (
      owner !== undefined &&
      classesWithObjects(this.fix, owner).every(({ info }) => types.isAssignable(typeOfClass(info.name), released))
    );
  }

  classes(): NewClass[] {
    return [...this.shells].map(([{ info }, { fields, methods, superName, interfaces }]) => ({
      name: info.name,
      superName,
      interfaces,
      access: Access.public | (info.access & KEPT_FLAGS),
      methods: [...methods.values()],
      fields: [...fields].map(({ info: { name, descriptor, access } }) => ({
        name,
        descriptor,
        access: Access.public | (access & VOLATILE),
      })),
      origin: info,
    }));
  }

  /** The superclass comes first. In the place of a parent that R8 has erased stand the parents of that. */
  private parentsOf(owner: Class): string[] {
    const { world, types } = this.fix;
    const names = parentsOf(owner.info).flatMap((name, index) => {
      const parent = world.next.classes.get(name);
      const home = parent && types.homeOf(parent);
      if (home?.kind === 'erased') return this.parentsOf(parent!).slice(index === 0 ? 0 : 1);
      const isInterface = parent !== undefined && has(parent.info, Access.interface);
      if (
        home?.kind === 'shared' &&
        (has(home.info, Access.final) || has(home.info, Access.interface) !== isInterface || home.id !== undefined)
      )
        throw new Misfit(`it needs ${dotted(owner.original)}, whose parent ${dotted(name)} R8 has closed`);
      return name;
    });
    return [...new Map(names.map((name) => [types.class(name), name])).values()];
  }

  private addOverride(owner: Class, found: Method): void {
    const { fix } = this;
    const { next } = fix.world;
    const { methods } = this.declare(owner);
    const isReleased = fix.types.homeOf(found.owner).kind === 'shared';
    const declarations = [...new Set([found, ...next.overridden(owner, found.info)])];
    const hasReleasedCode = isReleased && found.partner !== undefined && fix.residuals.of(found.partner).length > 0;
    const parameters = incomingTypes(owner.info.name, found.info);
    const copy = (args: readonly Value[]): Value => {
      // The release may pass it anything that it passes to other classes.
      if (!found.partner) fix.findings.unseen.add(found);
      return fix.copy(found)(args);
    };
    if (declarations.includes(true)) {
      if (!hasReleasedCode)
        methods.set(
          keyOfMethod(found.info),
          instanceMethod(found.info.name, found.info.descriptor, copy(parametersOf(parameters))),
        );
      return;
    }
    for (const { partner, owner: declarer } of declarations as Method[]) {
      if (!partner || fix.types.homeOf(declarer).kind === 'own') continue;
      const virtual = fix.residuals
        .of(partner)
        .find(({ remnant }) => !has(remnant.method, Access.static | Access.final));
      const isOpen = virtual !== undefined && fix.types.homeOf(declarer).kind === 'shared';
      const edit = isOpen && !hasReleasedCode ? this.overrideOf(owner, found, virtual, copy) : undefined;
      if (edit) methods.set(keyOfMethod(edit), edit);
      if (!hasReleasedCode && fix.world.isOwnCode(owner)) this.replaceDirectCallers(partner, edit !== undefined);
    }
  }

  /** With one class left that has the method, R8 calls that directly. */
  private replaceDirectCallers(declared: Method, isDispatched: boolean): void {
    const { world, residuals } = this.fix;
    if (isDispatched && !world.isOwnCode(declared.owner)) return;
    const callers = isDispatched ? world.users.among(declared, world.isOwnCode) : world.users.of(declared);
    for (const { method } of callers) {
      const isLive =
        world.isOwnCode(method.owner) || (world.isOwnCode(declared.owner) && residuals.remnantsOf(method).length > 0);
      if (isLive && !(isDispatched && residuals.stillCalls(method, declared))) this.fix.replace(method.partner);
    }
  }

  private overrideOf(owner: Class, found: Method, residual: Residual, copy: Way): MethodEdit | undefined {
    const { types } = this.fix;
    const { method } = residual.remnant;
    const given = parametersOf([typeOfClass(owner.info.name), ...residual.types.slice(1).map(types.released)]);
    const before = incomingTypes(owner.info.name, found.info);
    const positions = before.map((_, index) =>
      residual.sources.findIndex((each) => each.length === 1 && each[0] === index),
    );
    const { returns } = signatureOf(method.descriptor);
    // A parameter that no released class uses is gone, and an old class does not use it either.
    if (
      residual.sources.some((each) => each.length !== 1) ||
      (positions.includes(-1) && (!found.partner || this.fix.staleness.causes.has(found)))
    )
      return undefined;
    const args = before.map((type, index) => {
      if (positions[index]! < 0) return zeroOf(type);
      return index === 0 ? given[0]! : types.fromReleased(given[positions[index]!]!, type);
    });
    const result = returns === 'V' ? copy(args) : types.toReleased(copy(args), returns);
    return instanceMethod(method.name, types.released(method.descriptor), result);
  }
}
