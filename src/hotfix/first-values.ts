// What a field that a fix adds would hold in an object that was made before the fix.
import type { Build, Field, Member, Method } from '../compare/build.js';
import { constantFrom, zeroOf } from '../emit/values.js';
import type { Value } from '../model/edit.js';
import type { CallSite } from '../model/program.js';
import type { Known } from '../model/trace.js';
import { isReference, signatureOf, typeOfClass } from '../model/types.js';
import type { Way } from './reach.js';

/** Does what a `new` in a constructor does. */
type Making = (maker: Method, site: CallSite) => Way;

/** For an object whose constructor ran before the fix: a constant, or a `new` of constants, on which all constructors agree. */
export function firstValueOf(next: Build, field: Field, making: Making): Value | undefined {
  const constructors = next.membersOf(field.owner).filter((each): each is Method => each.info.name === '<init>');
  const writes = constructors.map((each) =>
    each.info.code().fields.filter(({ writes, field: ref }) => writes && next.resolve(ref) === field),
  );
  const setsIt = (method: Member | undefined): boolean =>
    method?.kind === 'method' &&
    method.info.name !== '<init>' &&
    method.info.code().fields.some(({ writes, field: ref }) => writes && next.resolve(ref) === field);
  if (constructors.some(({ info }) => info.code().calls.some(({ target }) => setsIt(next.resolve(target)))))
    return undefined;
  // An object may come from a method that has run already, as with a lateinit that onCreate sets.
  if (writes.every((list) => list.length === 0))
    return isReference(field.info.descriptor) ? undefined : zeroOf(field.info.descriptor);
  const values = constructors.flatMap((each, index) => {
    const [only, second] = writes[index]!;
    if (!only) return passesToSibling(each) ? [] : [undefined];
    return [second || isConditional(each, only.at) ? undefined : valueWritten(each, only.at, field, making)];
  });
  const textOf = (value: Value | undefined): string =>
    JSON.stringify(value, (_, each) => (typeof each === 'bigint' ? String(each) : each));
  return values.every((each) => each && textOf(each) === textOf(values[0])) ? values[0] : undefined;
}

function isConditional({ info }: Method, at: number): boolean {
  return [...info.trace().comparisons.keys()].some((branch) => branch < at);
}

function valueWritten(maker: Method, at: number, field: Field, making: Making): Value | undefined {
  const trace = maker.info.trace();
  const { value, of } = trace.writes.get(at) ?? {};
  if (of?.kind !== 'parameter' || of.index !== 0) return undefined;
  if (value?.kind !== 'new') return constantFrom(value, field.info.descriptor);
  const isIt = (known: Known): boolean => known?.kind === 'new' && known.at === value.at;
  const [site, more] = maker.info.code().calls.filter((each) => trace.calls.get(each.at)?.some(isIt));
  const made = site && trace.creations.get(value.at);
  if (!site || more || ![site.target.owner, typeOfClass(site.target.owner)].includes(made!)) return undefined;
  const { parameters } = signatureOf(site.target.descriptor);
  const args = trace.calls
    .get(site.at)!
    .slice(1)
    .map((known, index) => constantFrom(known, parameters[index]!));
  return args.every((each) => each !== undefined) ? making(maker, site)(args) : undefined;
}

/** It starts with `this(…)`. */
function passesToSibling({ info, owner }: Method): boolean {
  return info
    .code()
    .calls.some(
      ({ at, target }) => target.name === '<init>' && target.owner === owner.info.name && !info.hasThisAt(at),
    );
}
