// Finds the released code that must not run any more. That is a changed method, all that R8 has inlined it into, and each
// caller that R8 has optimised with what it knew of it:
//
//   fun rate() = 5            the release has no `rate`, and no line of it
//   fun tax(n: Int) = …       has the 5 in its own code, so it is stale too
//
// A stale method gets an entry where its guard can lead to the fix. If it cannot, its callers are stale.
import type { Class, Method } from '../../compare/build.js';
import { addNew } from '../../model/cached.js';
import { has, keyOfMethod } from '../../model/program.js';
import { Access, isReference, signatureOf } from '../../model/types.js';
import { type Entry, entryFor } from './entries.js';
import type { Linking } from './linking.js';
import { dropsResult } from './residuals.js';

export class Staleness {
  readonly entries: Entry[] = [];
  /** By method, the changed method that makes it stale. */
  readonly causes = new Map<Method, Method>();
  /** The virtual methods, by `keyOfMethod`, for which a call in the release may reach the wrong code. */
  readonly misled = new Set<string>();
  private readonly fix: Linking;
  private readonly entered = new Set<Method>();

  constructor(fix: Linking) {
    this.fix = fix;
  }

  find(): void {
    const { world, findings } = this.fix;
    const { fixed, overrides, dropped } = world.changes;
    for (const method of fixed) {
      findings.novel.add(method);
      this.causes.set(method, method);
    }
    for (const [method, cause] of findings.stale) this.mark(method, cause);
    for (const method of [...overrides.values()].flat()) this.redispatch(method, method);
    for (const method of dropped) this.dropOverride(method);
    const done = new Set<Method>();
    for (let known = 0; known < this.causes.size; ) {
      // The map grows on the way.
      for (const [method, cause] of this.causes)
        if (addNew(done, method) && method.partner && !isInitialiser(method))
          this.replace(method, method.partner, cause);
      known = this.causes.size;
      // Which of its statements are stale depends on all that it calls.
      for (const [method, cause] of [...this.causes])
        if (isInitialiser(method)) this.replaceInitialiser(method.owner, cause);
    }
  }

  private mark(method: Method | undefined, cause: Method): void {
    if (method && !this.causes.has(method)) this.causes.set(method, cause);
  }

  private replace(method: Method, before: Method, cause: Method): void {
    const { world, findings, residuals, homes } = this.fix;
    let isEntered = residuals.of(before).length > 0;
    for (const remnant of residuals.remnantsOf(before)) {
      const roots = homes.rootsOf(remnant);
      if (roots.length === 0 || roots.includes(undefined)) this.inUnknownHost(before, cause);
      for (const root of roots) this.mark(root?.partner, cause);
      if (roots.length > 1 && roots.includes(before)) isEntered = false;
    }
    for (const residual of residuals.of(before)) {
      const entry = entryFor(this.fix, method, residual);
      if (entry) this.entries.push(entry);
      else isEntered = false;
    }
    if (isEntered) this.entered.add(method);
    else if (!this.canDoWithoutEntry(method, before, cause)) return;

    const givesNewResults = findings.novel.has(method) && signatureOf(method.info.descriptor).returns !== 'V';
    const gainsEffect = world.purity.old.mayHaveNoEffect(before) && !world.purity.next.mayHaveNoEffect(method);
    const isAssumed = !isEntered || gainsEffect || (givesNewResults && this.mayBeAssumed(before));
    const isOfLambda = method.owner.isNumbered && method.overrides;
    const callers = isOfLambda
      ? world.users.of(before)
      : residuals.callersOf(before, isEntered ? world.isOwnCode : undefined);
    for (const { method: caller, site } of callers) {
      // R8 leaves the target of an `invokedynamic` as it is.
      if (site.lambda && isEntered) continue;
      if (!caller.partner || (!isAssumed && residuals.stillCalls(caller, before))) continue;
      // R8 has removed most of a library, with its calls.
      if (!world.isOwnCode(caller.owner) && method.overrides && residuals.remnantsOf(caller).length === 0) continue;
      if (givesNewResults) findings.novel.add(caller.partner);
      this.mark(caller.partner, cause);
    }
  }

  /** R8 may know that a result is never null, or is of one class. Of a number it knows only if it is always the same. */
  private mayBeAssumed(method: Method): boolean {
    const { residuals, world } = this.fix;
    const neverReturns = world.origins.old.traceOf(method).returns!.size === 0;
    return (
      neverReturns ||
      isReference(signatureOf(method.info.descriptor).returns) ||
      residuals.of(method).some((each) => dropsResult(method, each))
    );
  }

  /** Whether replacing its callers is enough. */
  private canDoWithoutEntry(method: Method, before: Method, cause: Method): boolean {
    const { world, homes, residuals } = this.fix;
    const { owner } = method;
    const hasCode = residuals.of(before).length > 0;
    if (owner.isNumbered && method.overrides) {
      this.giveUp(owner, cause, hasCode || residuals.remnantsOf(before).length === 0);
      return true;
    }
    if (method.overrides || this.isOverridden(before)) this.misled.add(keyOfMethod(method.info));
    const isCalledFromOutside = world.old.overridden(before.owner, before.info).includes(true)
      ? hasCode || homes.hasObjects(before.owner)
      : hasCode && (residuals.callersOf(before).length === 0 || (method.overrides && !world.isOwnCode(owner)));
    if (!isCalledFromOutside) return true;
    const isGuarded = residuals.of(before).every(({ remnant }) => this.fix.guardOf(remnant) !== undefined);
    const why = isGuarded ? 'which R8 has changed too much to be replaced' : 'which is not patchable';
    this.fix.refuse(
      cause,
      method === cause ? why.replace('which', 'it') : `it needs ${world.next.nameOf(method)}, ${why}`,
    );
    return false;
  }

  private isOverridden({ owner, info }: Method): boolean {
    return (
      !has(info, Access.static | Access.private | Access.final) &&
      !has(owner.info, Access.final) &&
      info.name[0] !== '<'
    );
  }

  /** The fix then has a class of its own for the lambda, and replaces the code that makes it. */
  private giveUp(owner: Class, cause: Method, mayHaveObjects: boolean): void {
    const { world, findings } = this.fix;
    findings.givenUp.add(owner);
    const members = world.old
      .membersOf(owner.partner!)
      .filter(({ info }) => info.name === '<init>' || has(info, Access.static));
    for (const { method: maker } of members.flatMap((each) => world.users.of(each))) {
      if (maker.owner === owner.partner || !maker.partner) continue;
      this.mark(maker.partner, cause);
      if (mayHaveObjects) this.fix.warn('staleObjects', maker.partner);
    }
  }

  /** R8 has inlined the method into a lambda that cannot be told from others. */
  private inUnknownHost(method: Method, cause: Method): void {
    const { world, homes } = this.fix;
    const lambdas = world.users.of(method).filter((use) => homes.isSynthetic(use.method.owner));
    // Where it is inlined more deeply, the method that the lambda calls is stale too, and comes here.
    const isBody = this.fix.residuals
      .remnantsOf(method)
      .some(({ roots }) => roots.some(({ name }) => name === method.info.name));
    if (
      lambdas.length === 0 &&
      isBody &&
      this.fix.residuals.of(method).length === 0 &&
      world.users.of(method).length === 0
    )
      this.fix.refuse(cause, 'R8 has put it into code that the old build does not have');
    for (const use of lambdas) if (use.method.partner) this.giveUp(use.method.owner.partner!, cause, true);
  }

  /** It has run, or will run as it was released. So the fix keeps the values of the fields that it sets. */
  private replaceInitialiser(owner: Class, cause: Method): void {
    const { world, findings } = this.fix;
    const fields = this.fix.statics.setWithStaleCode(owner, (method) => this.causes.has(method));
    if (!fields) {
      this.fix.refuse(cause, `R8 has built it into the static initialiser of ${world.next.nameOf(owner)}`);
      return;
    }
    for (const field of fields) {
      findings.moved.add(field);
      findings.widened.add(field);
      for (const { method } of field.partner ? world.users.of(field.partner) : [])
        if (method.info.name !== '<clinit>' || method.owner !== owner.partner) this.mark(method.partner, cause);
      this.fix.warn('renewed', field);
    }
  }

  /** For an override that comes or goes, each call of the method has to ask for the class. */
  private redispatch(method: Method, cause: Method): void {
    const { world, residuals } = this.fix;
    const declarations = [method, ...world.next.overridden(method.owner, method.info)];
    this.misled.add(keyOfMethod(method.info));
    if (declarations.includes(true))
      this.fix.refuse(cause, 'it overrides a method of the platform, which a fix after R8 cannot add or drop');
    for (const each of declarations)
      for (const { method: caller } of each !== true && each.partner ? world.users.of(each.partner) : [])
        if (world.isOwnCode(caller.owner) || residuals.remnantsOf(caller).length > 0) this.mark(caller.partner, cause);
  }

  private dropOverride(dropped: Method): void {
    const { world } = this.fix;
    const inherited = world.next.implementationIn(dropped.owner.partner!, dropped.info);
    if (inherited) this.redispatch(inherited, inherited);
    else
      this.fix.refuse(
        dropped.owner.partner!,
        `its override ${dropped.original} is removed, which a fix after R8 cannot do`,
      );
  }

  /** Whether a call in the release leads to the new code. */
  isEntered(method: Method): boolean {
    return this.entered.has(method);
  }
}

function isInitialiser({ info }: Method): boolean {
  return info.name === '<clinit>';
}
