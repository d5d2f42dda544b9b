// What the instruction at a site takes and does, so that a helper can do it in its place.

import { OBJECT_CLASS } from '../hierarchy/hierarchy.js';
import type { Value } from '../model/edit.js';
import { type CallSite, type ClassInfo, has, incomingTypes, type MethodInfo } from '../model/program.js';
import type { Known } from '../model/trace.js';
import { Access, packageOf, signatureOf, typeOfClass } from '../model/types.js';
import { declarationOfField } from '../source/index.js';
import { declarerOf, type Surroundings } from './bridges.js';
import { invoke } from './values.js';

/** The class whose code has the site. */
export interface SiteHolder {
  readonly owner: ClassInfo;
  readonly context: Surroundings;
}

export function isCreation({ target }: CallSite): boolean {
  return target.name === '<init>';
}

export function resultType(site: CallSite): string {
  return isCreation(site) ? typeOfClass(site.target.owner) : signatureOf(site.target.descriptor).returns;
}

export function perform(site: CallSite, operands: readonly Value[]): Value {
  const { dispatch, target, access } = site;
  if (isCreation(site)) return { kind: 'new', type: resultType(site), target, args: operands };
  if (!access) return invoke(dispatch, target, operands);
  const { field, writes, isStatic } = access;
  if (writes) return { kind: 'store', type: 'V', field, args: operands };
  return isStatic
    ? { kind: 'staticField', type: field.descriptor, field }
    : { kind: 'field', type: field.descriptor, field, of: operands[0]! };
}

/** Only a constructor or a static initialiser may make such a write, and no helper. */
export function writesFinalField({ access }: CallSite, { context }: SiteHolder): boolean {
  const declared = access?.writes ? declarationOfField(access.field, context) : undefined;
  return declared !== undefined && has(declared.field, Access.final);
}

/** `super.field` names the superclass, but a protected field may be used only on an object of the using class. */
function fieldReceiver({ owner, context }: SiteHolder, method: MethodInfo, { at, target }: CallSite): string {
  if (has(method, Access.static) || !context.hierarchy.ancestors(owner.name).has(target.owner))
    return typeOfClass(target.owner);
  const { reads, writes } = method.trace();
  const { of } = reads.get(at) ?? writes.get(at) ?? {};
  return typeOfClass(of?.kind === 'parameter' && of.index === 0 ? owner.name : target.owner);
}

/** Nothing where the type of the receiver cannot be told. */
export function operandTypes(
  holder: SiteHolder,
  method: MethodInfo,
  site: CallSite,
  known: () => readonly Known[],
): string[] | undefined {
  const { owner, context } = holder;
  const { dispatch, target, lambda, access } = site;
  const { hierarchy, platform } = context;
  const types = [...signatureOf(target.descriptor).parameters];
  if (access && !access.isStatic) types.unshift(fieldReceiver(holder, method, site));
  else if (dispatch !== 'static' && !isCreation(site)) {
    const declared = declarerOf(site, hierarchy);
    const ofObject =
      target.owner === OBJECT_CLASS && dispatch === 'virtual' && ['clone', 'finalize'].includes(target.name);
    const isProtectedElsewhere =
      platform.format === 'class' &&
      declared &&
      has(declared.method, Access.protected) &&
      packageOf(declared.from) !== packageOf(owner.name);
    // The verifier allows these calls only on an object of the calling class.
    const onOwn =
      dispatch === 'super' ||
      dispatch === 'direct' ||
      (isProtectedElsewhere && !ofObject && hierarchy.ancestors(owner.name).has(target.owner));
    const receiver =
      ofObject && platform.format === 'class'
        ? protectedReceiver(owner.name, method, known()[0])
        : typeOfClass(onOwn ? owner.name : target.owner);
    if (receiver === undefined) return undefined;
    types.unshift(receiver);
  }
  // A lambda's factory wants exactly the types that it captures.
  return types.map((type, index) => lambda?.captured[index] ?? type);
}

/** `Object.clone` may be called on the calling class, and on an array, for which javac names the array's type. */
function protectedReceiver(owner: string, method: MethodInfo, receiver: Known): string | undefined {
  const type =
    receiver?.kind === 'parameter'
      ? incomingTypes(owner, method)[receiver.index]
      : receiver?.kind === 'field'
        ? receiver.field.descriptor
        : undefined;
  if (type !== undefined) return type.startsWith('[') ? type : typeOfClass(owner);
  const { types, calls, fields } = method.code();
  const mayBeArray = [
    method.descriptor,
    ...types,
    ...calls.map(({ target }) => target.descriptor),
    ...fields.map(({ field }) => field.descriptor),
  ].some((each) => each.includes('['));
  return mayBeArray ? undefined : typeOfClass(owner);
}
