// Methods that a compiler made only to pass a call on. Hooking them too would give two pairs of hooks for one call.

import type { Hierarchy } from '../hierarchy/hierarchy.js';
import { type CallSite, type ClassInfo, has, type MethodInfo } from '../model/program.js';
import { Access, signatureOf } from '../model/types.js';
import { isCompanion } from './d8.js';
import type { Names } from './names.js';

const ACCESSOR = /^(?:access\$|-\$\$Nest\$|\$r8\$lambda\$)/;
const DEFAULT_ARGUMENTS = '$default';

export function isForwarder(
  owner: ClassInfo,
  method: MethodInfo,
  name: string,
  hierarchy: Hierarchy,
  names: Names,
): boolean {
  if (!has(method, Access.synthetic | Access.bridge)) return isJvmStatic(owner, method, hierarchy);
  if (ACCESSOR.test(name)) return true;
  const { calls } = method.code();
  const callsInput = (wanted: (call: CallSite, calleeName: string) => boolean): boolean =>
    calls.some((call) => {
      const callee = hierarchy.resolve(call.target);
      if (!callee || callee.method === method || !hierarchy.isInput(callee.owner.name)) return false;
      return wanted(call, names.originalMethod(callee.owner, callee.method).name);
    });
  const isOwn = ({ target }: CallSite): boolean => target.owner === owner.name;

  if (name === '<init>')
    return callsInput((call, callee) => callee === name && isOwn(call) && !method.hasThisAt(call.at));
  if (name.endsWith(DEFAULT_ARGUMENTS)) return callsInput((_, callee) => callee + DEFAULT_ARGUMENTS === name);
  const isDefault = ({ target }: CallSite): boolean => isCompanion(names.originalClass(target.owner));
  if (calls.some(isDefault) && callsInput((call, callee) => callee === name && isDefault(call))) return true;
  if (!has(method, Access.bridge)) return isJvmStatic(owner, method, hierarchy);
  const count = (descriptor: string): number => signatureOf(descriptor).parameters.length;
  const passesAllOn = (call: CallSite): boolean =>
    calls.length === 1 && count(call.target.descriptor) === count(method.descriptor);
  return callsInput((call, callee) => callee === name || (isOwn(call) && passesAllOn(call)));
}

/** Kotlin's `@JvmStatic` in a companion object. Kotlin callers go past it, straight to the companion. */
function isJvmStatic(owner: ClassInfo, method: MethodInfo, hierarchy: Hierarchy): boolean {
  if (!has(method, Access.static) || !has(method, Access.final) || !hierarchy.isInput(`${owner.name}$Companion`))
    return false;
  const [call, ...others] = method.code().calls;
  return (
    others.length === 0 &&
    call?.target.owner === `${owner.name}$Companion` &&
    call.target.name === method.name &&
    call.target.descriptor === method.descriptor
  );
}
