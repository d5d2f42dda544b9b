// Methods that a compiler made only to pass a call on. Hooking them too would give two pairs of hooks for one call.
import type { Declared } from '../hierarchy/hierarchy.js';
import { type CallSite, type ClassInfo, has, type MethodInfo } from '../model/program.js';
import type { Known } from '../model/trace.js';
import { Access, isInitializer } from '../model/types.js';
import { isAccessor, isLambdaBody } from './javac.js';
import { DEFAULT_ARGUMENTS, holdsBodyOf, isPlumbing, isTwinOf } from './kotlinc.js';
import type { Program } from './source.js';
import { compiledOf, parameterCount, type Written } from './written.js';

export interface Forwarding {
  /** Absent in an accessor of a field, and where R8 has inlined the target. */
  readonly call?: CallSite;
  readonly target?: Declared & { readonly written: Written };
  /** It is not marked as the compiler's, so it stands for its target in a rule that does not select that. */
  readonly looksWritten: boolean;
}

/** How many forwarders in a row are followed. */
export const LONGEST_WAY = 6;
/** In bytes: room for a null check and a conversion of each argument, and for a few more. */
const FORWARDER_BYTES = { base: 40, perParameter: 24 };

/** A quick test for the most common ones, which does not look into their targets. */
export function isPlainForwarder(method: MethodInfo, written: Written, { names, hierarchy }: Program): boolean {
  if (names.mapping || !has(method, Access.synthetic | Access.bridge)) return false;
  const { name } = compiledOf(written);
  if (isAccessor(name) || name.endsWith(DEFAULT_ARGUMENTS)) return true;
  const [call, other] = has(method, Access.bridge) ? method.code().calls : [];
  return !other && call?.target.name === name && hierarchy.isInput(call.target.owner);
}

export function isSmallEnoughToForward(method: MethodInfo): boolean {
  return method.codeSize <= FORWARDER_BYTES.base + FORWARDER_BYTES.perParameter * parameterCount(method);
}

export function forwardingOf(
  owner: ClassInfo,
  method: MethodInfo,
  written: Written,
  program: Program,
): Forwarding | undefined {
  const { name } = compiledOf(written);
  if (written.passesTo)
    return {
      target: { owner, method, written: written.passesTo },
      looksWritten: !isAccessor(name) && !has(method, Access.bridge),
    };
  const isMarked = has(method, Access.synthetic | Access.bridge);
  if (isMarked && !has(method, Access.bridge) && isLambdaBody(name)) return undefined;
  const isNamed =
    (isMarked || program.names.mapping !== undefined) && (isAccessor(name) || name.endsWith(DEFAULT_ARGUMENTS));
  const mayBeKotlins =
    isSmallEnoughToForward(method) &&
    (program.names.mapping !== undefined || program.source.kotlinSigns.mayForward(owner, method, written.name)) &&
    program.source.classes.mayBeKotlin(compiledOf(written).owner);
  if (!isMarked && !isNamed && !mayBeKotlins) return undefined;
  const { calls, computes } = method.code();
  if (!isMarked && !isNamed && (computes || calls.length === 0)) return undefined;

  // Looking into another class is dear, and without R8 a target there has much the same name.
  const [stem = ''] = written.name.split('$', 1);
  const mayBeTarget = ({ target }: CallSite): boolean =>
    program.names.mapping !== undefined || target.owner === owner.name || target.name.includes(stem);
  if (!isNamed && !calls.some(mayBeTarget)) return undefined;
  const candidates = calls.map((call) => ({ call, target: mayBeTarget(call) ? targetOf(call, program) : undefined }));
  const real = candidates.filter(
    ({ call, target }) => !isPlumbing(target ? compiledOf(target.written) : call.target) && target?.method !== method,
  );
  if (isNamed) {
    const hasItsName = ({ call, target }: (typeof real)[number]): boolean =>
      (target ? compiledOf(target.written) : call.target).name + DEFAULT_ARGUMENTS === name ||
      target?.written.name === written.name.slice(0, -DEFAULT_ARGUMENTS.length);
    // Once R8 has inlined `navigate` into `navigate$default`, a call of another `navigate` there is part of its body.
    const isInBody = ({ at }: CallSite): boolean =>
      program.source.frames.at(owner, method, at).some((frame) => frame.name + DEFAULT_ARGUMENTS === name);
    const found = real.findLast((each) => isAccessor(name) || (hasItsName(each) && !isInBody(each.call)));
    return { ...found, looksWritten: false };
  }
  const inInput = real.filter(({ target }) => target && program.hierarchy.isInput(target.owner.name));
  const marked = isMarked
    ? inInput.find(({ call, target }) => isMarkedFor(owner, method, written, call, target!.written, calls.length))
    : undefined;
  if (marked) return { ...marked, looksWritten: false };
  const [only] = inInput;
  if (!mayBeKotlins || computes || real.length !== 1 || !only) return undefined;
  return isKotlinsFor(method, written, only.call, only.target!) ? { ...only, looksWritten: true } : undefined;
}

function targetOf({ target }: CallSite, { hierarchy, source }: Program): Forwarding['target'] {
  const declared = hierarchy.resolve(target);
  return declared && { ...declared, written: source.declaredAs(declared.owner, declared.method) };
}

/** A synthetic constructor, a bridge, or what D8 adds to a class for each default method. */
function isMarkedFor(
  owner: ClassInfo,
  method: MethodInfo,
  written: Written,
  call: CallSite,
  target: Written,
  calls: number,
): boolean {
  const isOwn = call.target.owner === owner.name;
  if (written.name === '<init>') return target.name === '<init>' && isOwn && !method.hasThisAt(call.at);
  if (target.name === written.name)
    return (
      has(method, Access.bridge) ||
      (!has(method, Access.static) && (call.dispatch === 'static' || (isOwn && wasValueBridge(written, target))))
    );
  return has(method, Access.bridge) && isOwn && calls === 1 && parameterCount(call.target) === parameterCount(method);
}

/** `join(Object)` unboxes its argument for `join-7Ub7lqk(String)`. When R8 inlines the unboxing, it drops the bridge's flag. */
function wasValueBridge(written: Written, target: Written): boolean {
  const [outer, inner] = [compiledOf(written), compiledOf(target)];
  return inner.name.startsWith(`${outer.name}-`) && parameterCount(inner) === parameterCount(outer);
}

function isKotlinsFor(
  method: MethodInfo,
  written: Written,
  call: CallSite,
  target: Declared & { written: Written },
): boolean {
  const [outer, inner] = [compiledOf(written), compiledOf(target.written)];
  const operands = (): readonly Known[] => method.trace().calls.get(call.at) ?? [];
  if (inner.name === outer.name + DEFAULT_ARGUMENTS) return isOverload(operands(), method, inner);
  if (isInitializer(outer.name))
    return (
      inner.owner === outer.owner &&
      inner.descriptor.endsWith('ILkotlin/jvm/internal/DefaultConstructorMarker;)V') &&
      isOverload(operands(), method, inner)
    );
  // From Kotlin 2.2, $DefaultImpls only leads to the default method.
  if (inner.name === `access$${outer.name}$jd`) return true;
  const callsDefault = has(target.owner, Access.interface)
    ? call.dispatch === 'super'
    : target.written.takesThis && target.written.owner !== written.owner;
  const isInherited =
    callsDefault && target.written.name === written.name && parameterCount(target.written) === parameterCount(written);
  const isTwin = has(method, Access.static) && isTwinOf(outer, inner);
  return (
    (isTwin || isInherited || holdsBodyOf(outer, inner, [written, target.written])) &&
    operands().every((each) => each?.kind !== 'number' && each?.kind !== 'text')
  );
}

/** `@JvmOverloads` passes its own parameters on, and asks for the default of each other one. */
function isOverload(operands: readonly Known[], method: MethodInfo, defaults: Written): boolean {
  const numbers = operands.flatMap((each) => (each?.kind === 'number' && each.bits !== 0n ? each.bits : []));
  const asked = numbers.reduce((sum, mask) => sum + BigInt.asUintN(32, mask).toString(2).replaceAll('0', '').length, 0);
  const given = operands.filter((each) => each?.kind === 'parameter').length;
  const own = parameterCount(method) + (has(method, Access.static) ? 0 : 1);
  const all = parameterCount(defaults) + (isInitializer(defaults.name) ? 1 : 0);
  return (
    given === own &&
    operands.every((each) => each?.kind === 'parameter' || each?.kind === 'number') &&
    given + asked + numbers.length + 1 === all
  );
}
