// type = patchable: a guard at the start of each method, and what a fix in another class loader will need beside it.

import { cached } from '../model/cached.js';
import type { Guard, MethodEdit, Redirect, Value } from '../model/edit.js';
import { FIX_ROUTE, type Listing } from '../model/listing.js';
import {
  type CallSite,
  type ClassInfo,
  has,
  incomingTypes,
  keyOfMember,
  keyOfMethod,
  type MethodInfo,
} from '../model/program.js';
import {
  Access,
  descriptorOf,
  isReference,
  MAX_ARGUMENT_WORDS,
  OBJECT,
  packageOf,
  signatureOf,
  wordsOfAll,
} from '../model/types.js';
import { RELEASED } from '../source/index.js';
import { bridgeSitesOf } from './bridges.js';
import type { ClassWork } from './class-work.js';
import { keptMethod, staticMethod } from './generated.js';
import { hasDefaultSerialVersion } from './review.js';
import { fromObject, Runtime } from './runtime.js';
import type { Context } from './scope.js';
import { operandTypes, perform, resultType } from './sites.js';
import { cast, int, invoke, objectArray, parametersOf } from './values.js';

/** What other rules did to a method, which a fix of it has to do too. */
export interface Woven {
  readonly guard: number | undefined;
  readonly redirects: readonly Redirect[];
}

const NULL_CHECK = /^(?:checkNotNullParameter|checkParameterIsNotNull|requireNonNull|getClass)$/;
/** R8 may move that ahead of super(...). */
const BOXING = /^method java\/lang\/(?!String)\w+\.valueOf \([ZBSCIJFD]\)/;
const ROUTE: Value = { kind: 'result', type: OBJECT };

/**
 * A fix runs a constructor's start once more, so that has to be free of effects. Gives how many references lead up to
 * and include `super(...)`, or nothing.
 */
export function repeatableStart({ references, straightFor }: Listing): number | undefined {
  const index = references.findIndex(
    (each) => each.kind === 'method' && !NULL_CHECK.test(each.member.name) && !BOXING.test(each.key),
  );
  const call = references[index];
  return call?.kind === 'method' && call.member.name === '<init>' && index < straightFor ? index + 1 : undefined;
}

/** Why a method cannot have a guard, if it cannot. */
export function guardObstacle(
  owner: ClassInfo,
  method: MethodInfo,
  { hierarchy }: Pick<Context, 'hierarchy'>,
): string | undefined {
  if (!method.hasCode) return has(method, Access.native) ? 'it is native' : 'it is abstract';
  if (method.name === '<clinit>') return 'a static initialiser has run before any fix';
  if (method.name === '<init>' && repeatableStart(method.listing()) === undefined)
    return 'it computes before super(...)';
  if (wordsOfAll(incomingTypes(owner.name, method)) >= MAX_ARGUMENT_WORDS) return 'it has too many parameters';
  return hierarchy.isAccessible(signatureOf(method.descriptor).returns, owner.name)
    ? undefined
    : 'its result is private to another package';
}

/** A fix can name only public classes. Opening one would change its default serialVersionUID. */
export function canOpen(owner: ClassInfo, context: Pick<Context, 'hierarchy' | 'names'>): boolean {
  // The stored form of a class that R8 has renamed differs from build to build anyway.
  return context.names.originalClass(owner.name) !== owner.name || !hasDefaultSerialVersion(owner, context);
}

export class Guards {
  /** The classes that other rules changed too, which a fix cannot be compared with as they are. */
  readonly mixed = new Map<ClassInfo, Record<string, Woven>>();
  readonly ids = new Map<string, number>();
  private readonly context: Context;
  private readonly packages: ReadonlySet<string>;
  /** The descriptors of the methods of `Released` that box the arguments for a fix. */
  private readonly shapes = new Set<string>();

  /** `packages` are those with a selected method. */
  constructor(context: Context, packages: ReadonlySet<string>) {
    this.context = context;
    this.packages = packages;
  }

  opens(owner: ClassInfo): boolean {
    if (!this.packages.has(packageOf(owner.name))) return false;
    const isClosed =
      !has(owner, Access.public) ||
      (!has(owner, Access.final) &&
        owner
          .methods()
          .some((each) => each.name === '<init>' && !has(each, Access.public | Access.protected | Access.private)));
    return isClosed && canOpen(owner, this.context);
  }

  /** Puts a guard into the edit that holds the method's code, or adds one. */
  add({ owner, builder }: ClassWork, method: MethodInfo): void {
    const { methods } = builder;
    const index = methods.findIndex(({ body }) => body.kind === 'code' && body.method === method);
    const guard = this.guardFor(owner, method);
    if (index >= 0) methods[index] = { ...methods[index]!, guard };
    else methods.push({ ...keptMethod(method), guard });
  }

  addBridges(work: ClassWork, guarded: readonly MethodInfo[]): void {
    for (const [site, method] of bridgeSitesOf(work.owner, guarded, this.context)) this.addBridge(work, site, method);
  }

  /** Call it with the edit that was woven, if other rules had a part in it. */
  noteMixed(owner: ClassInfo, edits: readonly MethodEdit[]): void {
    const woven = edits.flatMap(({ body, guard }): [string, Woven][] => {
      if (body.kind !== 'code') return [];
      const { name, descriptor } = body.method;
      const id =
        guard?.route.target === FIX_ROUTE
          ? this.ids.get(keyOfMember({ owner: owner.name, name, descriptor }))
          : undefined;
      return [[keyOfMethod(body.method), { guard: id, redirects: body.redirects }]];
    });
    this.mixed.set(owner, Object.fromEntries(woven));
  }

  shapeMethods(): MethodEdit[] {
    return [...this.shapes].map((descriptor) => {
      const { parameters, returns } = signatureOf(descriptor);
      const [route, ...args] = parametersOf(parameters);
      const value = fromObject(invoke('static', Runtime.takeRoute, [route!, objectArray(args)]), returns);
      return staticMethod('run', descriptor, value);
    });
  }

  private guardFor(owner: ClassInfo, method: MethodInfo): Guard {
    const types = incomingTypes(owner.name, method);
    const { returns } = signatureOf(method.descriptor);
    const erased = (type: string): string => (isReference(type) ? OBJECT : type);
    const descriptor = descriptorOf([OBJECT, ...types.map(erased)], erased(returns));
    this.shapes.add(descriptor);
    const id = cached(
      this.ids,
      keyOfMember({ owner: owner.name, name: method.name, descriptor: method.descriptor }),
      () => this.ids.size,
    );
    const call = invoke('static', { owner: RELEASED, name: 'run', descriptor }, [ROUTE, ...parametersOf(types)]);
    return { route: invoke('static', FIX_ROUTE, [int(id)]), value: cast(call, returns) };
  }

  private addBridge(work: ClassWork, site: CallSite, method: MethodInfo): void {
    const types = operandTypes(work, method, site, () => method.trace().calls.get(site.at) ?? []);
    if (!types) return;
    const parameters = parametersOf(types);
    work.builder.helper('bridge', { parameters, returns: resultType(site) }, [], perform(site, parameters));
  }
}
