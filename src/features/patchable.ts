// type = patchable: a guard at the start of each method, and what a fix in another class loader will need beside it.

import { bytesOfClasses } from '../artifact/loose-code.js';
import { bridgeSitesOf } from '../emit/bridges.js';
import type { ClassBuilder } from '../emit/class-builder.js';
import { canOpen, guardObstacle, type Woven } from '../emit/guards.js';
import { keptMethod, staticMethod } from '../emit/members.js';
import { fromObject, Runtime } from '../emit/runtime-calls.js';
import { operandTypes, perform, resultType } from '../emit/sites.js';
import { cast, int, invoke, objectArray, parametersOf } from '../emit/values.js';
import { Matcher } from '../match/select.js';
import { cached } from '../model/cached.js';
import type { ClassEdit, Guard, MethodEdit, Value } from '../model/edit.js';
import { FIX_ROUTE } from '../model/listing.js';
import {
  type CallSite,
  type ClassInfo,
  has,
  incomingTypes,
  keyOfMember,
  keyOfMethod,
  type MethodInfo,
} from '../model/program.js';
import { Access, descriptorOf, isReference, OBJECT, packageOf, signatureOf } from '../model/types.js';
import type { Additions, Feature, Rewrite, Sign } from '../plan/feature.js';
import type { Context } from '../plan/scope.js';
import type { Rule } from '../rules/rule.js';
import { RELEASED, RUNTIME_PACKAGE } from '../source/index.js';

const ROUTE: Value = { kind: 'result', type: OBJECT };

/** A fix may call any of these, though the released code does not. */
const HOT_FIX_RUNTIME = ['HotFix', 'Route', 'Members', 'Unbox'].map((name) => RUNTIME_PACKAGE + name);

export function patchableFeature(context: Context, rules: readonly Rule[]): Feature {
  const matchers = rules.flatMap(({ type, selector }) =>
    type?.name === 'patchable' ? new Matcher(selector, context) : [],
  );
  const packages = new Set<string>();
  for (const owner of context.hierarchy.input)
    if (!packages.has(packageOf(owner.name)) && matchers.some((each) => each.matchesIn(owner).length > 0))
      packages.add(packageOf(owner.name));
  return new Guards(context, packages);
}

class Guards implements Feature, Rewrite {
  readonly rewrite: Rewrite = this;
  private readonly context: Context;
  private readonly packages: ReadonlySet<string>;
  /** The classes that other rules changed too, which a fix cannot be compared with as they are. */
  private readonly mixed = new Map<ClassInfo, Record<string, Woven>>();
  private readonly ids = new Map<string, number>();
  /** The descriptors of the methods of `Released` that box the arguments for a fix. */
  private readonly shapes = new Set<string>();
  /** The methods of the current class's edit in which no other rule has a part. */
  private readonly ownEdits = new Set<MethodEdit>();

  /** `packages` are those with a selected method. */
  constructor(context: Context, packages: ReadonlySet<string>) {
    this.context = context;
    this.packages = packages;
  }

  signsOf(): Sign[] {
    return [FIX_ROUTE];
  }

  obstacleTo(owner: ClassInfo, method: MethodInfo): string | undefined {
    return guardObstacle(owner, method, this.context);
  }

  /** Puts a guard into the edit that holds the method's code, or adds one. */
  change({ owner, methods }: ClassBuilder, method: MethodInfo): string | undefined {
    const index = methods.findIndex(({ body }) => body.kind === 'code' && body.method === method);
    if (index < 0 && methods.some(({ replaces }) => replaces === method)) return 'another rule replaces it';
    const edit = { ...(methods[index] ?? keptMethod(method)), guard: this.guardFor(owner, method) };
    if (index >= 0) methods[index] = edit;
    else {
      methods.push(edit);
      this.ownEdits.add(edit);
    }
    return undefined;
  }

  complete(builder: ClassBuilder, guarded: readonly MethodInfo[]): void {
    for (const [site, method] of bridgeSitesOf(builder.owner, guarded, this.context))
      this.addBridge(builder, site, method);
  }

  /** A fix can name only public classes and constructors. After R8 it may bring a library's code, which names those of that library. */
  touches(owner: ClassInfo): boolean {
    if (
      !this.packages.has(packageOf(owner.name)) &&
      !(this.context.names.isMapped && this.packages.size > 0 && !has(owner, Access.public))
    )
      return false;
    const isClosed =
      !has(owner, Access.public) ||
      (!has(owner, Access.final) &&
        owner
          .methods()
          .some((each) => each.name === '<init>' && !has(each, Access.public | Access.protected | Access.private)));
    return isClosed && canOpen(owner, this.context);
  }

  amend(edit: ClassEdit): ClassEdit {
    return { ...edit, opens: true };
  }

  woven({ target, methods }: ClassEdit): void {
    if (methods.some((each) => !this.ownEdits.has(each))) this.noteMixed(target, methods);
    this.ownEdits.clear();
  }

  finish(): Additions {
    const mixed = [...this.mixed];
    const notes = {
      isPatchable: true,
      plainCode: bytesOfClasses(mixed.map(([owner]) => owner)).map((bytes) => bytes.toString('base64')),
      woven: Object.fromEntries(mixed.map(([{ name }, woven]) => [name, woven])),
    };
    return {
      runtime: HOT_FIX_RUNTIME,
      released: { notes, identity: [...this.ids.keys()], methods: this.shapeMethods() },
    };
  }

  private noteMixed(owner: ClassInfo, edits: readonly MethodEdit[]): void {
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

  private shapeMethods(): MethodEdit[] {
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

  private addBridge(builder: ClassBuilder, site: CallSite, method: MethodInfo): void {
    const types = operandTypes(
      { owner: builder.owner, context: this.context },
      method,
      site,
      () => method.trace().calls.get(site.at) ?? [],
    );
    if (!types) return;
    const parameters = parametersOf(types);
    builder.helper('bridge', { parameters, returns: resultType(site) }, [], perform(site, parameters));
    this.ownEdits.add(builder.methods.at(-1)!);
  }
}
