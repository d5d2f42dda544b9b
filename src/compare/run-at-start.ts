// Fixed code that has already done its work. `TABLE = load()` stays as it is, though `load` is fixed, and so do the fields
// of an object whose constructor is fixed, and the value of a `by lazy` that has been read.
import type { Reference } from '../model/listing.js';
import { isInRanges, type Statement } from '../model/statements.js';
import type { Build, Class, Method } from './build.js';
import type { CodeChanges } from './code-changes.js';
import { initialiserOf } from './static-state.js';

/** The fixed methods that a static initialiser calls, itself or through others. For constructors, see `fixedConstructors`. */
export function fixedButRunAtStart(next: Build, { fixed, statics }: CodeChanges): Method[] {
  if (fixed.size === 0) return [];
  const calledFirst = [...next.classes.values()].flatMap((owner) => {
    const initialiser = owner.partner && initialiserOf(next, owner);
    return initialiser ? calleesOf(next, initialiser, statics.get(owner)?.statements) : [];
  });
  return reachedFrom(next, calledFirst, ({ partner }) => partner !== undefined).filter(
    (method) => fixed.has(method) && method.info.name !== '<init>',
  );
}

/** The fixed constructors that do more than give new fields their values. Those fields have a warning of their own. */
export function fixedConstructors([old, next]: readonly [Build, Build], { fixed }: CodeChanges): Method[] {
  const onlyGainsFields = (method: Method): boolean => {
    const { info, partner } = method;
    const newStores = info
      .code()
      .fields.filter(({ writes, isStatic, field }) => writes && !isStatic && !next.resolve(field)?.partner);
    if (newStores.length === 0) return false;
    const others = info.statements().filter((each) => !newStores.some(({ at }) => isInRanges([each], at)));
    // The released constructor cannot be cut into statements, since its guard may return early.
    const before = outlineOf(old, partner!, partner!.info.listing().references);
    const after = outlineOf(
      next,
      method,
      others.flatMap(({ listing }) => listing.references),
    );
    return before === after;
  };
  return [...fixed].filter((method) => method.info.name === '<init>' && !onlyGainsFields(method));
}

/** What a constructor names, and the constants that it gives to the fields which both builds have. */
function outlineOf(build: Build, { info }: Method, references: readonly Reference[]): string {
  const constants = info.code().fields.flatMap(({ writes, field, at }) => {
    const value = writes && build.resolve(field)?.partner ? info.trace().writes.get(at)?.value : undefined;
    return value?.kind === 'number' ? String(value.bits) : [];
  });
  return [...references.map((each) => build.meaningOf(each).text), ...constants].join();
}

/** The fixed lambdas that are given to Kotlin's `lazy`. */
export function fixedLazyValues(next: Build, { fixed }: CodeChanges): Method[] {
  const isOfLambda = ({ isNumbered, owner }: Method): boolean => isNumbered || owner.isNumbered;
  if (![...fixed].some(isOfLambda)) return [];
  const lambdas = [...next.classes.values()]
    .flatMap((owner) => methodsOf(next, owner))
    .filter(({ info }) => info.hasCode && (info.name === '<init>' || info.name === '<clinit>'))
    .flatMap((method) => lambdasOfLazyIn(next, method));
  return reachedFrom(next, lambdas, isOfLambda).filter((method) => fixed.has(method) && isOfLambda(method));
}

/** The lambda is the last argument, so the instruction that makes or loads it is the last such one before the call. */
function lambdasOfLazyIn(next: Build, { info }: Method): Method[] {
  const { calls, fields } = info.code();
  const lazies = calls.filter(({ target }) =>
    /^kotlin\/(?:LazyKt|\w+LazyImpl$)/.test(next.program.names.originalClass(target.owner)),
  );
  return lazies.flatMap((lazy) => {
    const call = calls.findLast(({ at }) => at < lazy.at);
    const field = fields.findLast(({ at }) => at < lazy.at);
    const isLoaded = field !== undefined && field.at > (call?.at ?? -1);
    const source = isLoaded ? next.resolve(field.field) : call && next.resolve(call.target);
    if (source?.owner.isNumbered) return methodsOf(next, source.owner);
    return source?.kind === 'method' && call?.lambda ? [source] : [];
  });
}

function methodsOf(build: Build, owner: Class): Method[] {
  return build.membersOf(owner).filter((each): each is Method => each.kind === 'method');
}

/** To make a lambda is not to call it. */
function calleesOf(build: Build, { info }: Method, except: readonly Statement[] = []): Method[] {
  if (!info.hasCode) return [];
  return info.code().calls.flatMap(({ target, at, lambda }) => {
    const callee = lambda || isInRanges(except, at) ? undefined : build.resolve(target);
    return callee?.kind === 'method' ? [callee] : [];
  });
}

function reachedFrom(build: Build, first: readonly Method[], leadsOn: (method: Method) => boolean): Method[] {
  const reached = new Set(first);
  // A Set's iterator also visits what is added on the way.
  for (const method of reached) if (leadsOn(method)) for (const callee of calleesOf(build, method)) reached.add(callee);
  return [...reached];
}
