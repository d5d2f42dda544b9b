// What kotlinc makes of a function. R8 drops Kotlin's metadata, so all of this goes by names and shapes.
import { descriptorOf, OBJECT, signatureOf, typeOfClass } from '../model/types.js';
import { withoutFirstParameter } from './d8.js';
import { parameterCount, type SourceMethod, type SourceName, type Written } from './written.js';

export const DEFAULT_IMPLS = '$DefaultImpls';
export const DEFAULT_ARGUMENTS = '$default';
export const PROPERTY_ANNOTATIONS = '$annotations';
/** The constructor of a value class is static, and gives the wrapped value. Its `<init>` only boxes that. */
export const VALUE_CONSTRUCTOR = 'constructor-impl';
export const CONTINUATION = 'Lkotlin/coroutines/Continuation;';
export const CONTINUATION_IMPL = 'kotlin/coroutines/jvm/internal/ContinuationImpl';
const COMPOSER = 'Landroidx/compose/runtime/Composer;';
const SUSPEND_IMPL = '$suspendImpl';
/** A value class in the signature adds a hash, and `internal` adds the module. */
const MANGLED = /^([^$-]+)(?:-(impl|[\w-]{7}))?(?:\$([A-Za-z_]\w*))?$/;
/** The hash is five bytes in Base64, so one in 500 is all lower case. Such a one rarely ends and sounds like a word. */
const WORD = /^(?=[a-z]{7}$)(?:.*[^cgkosw]$|(?:.*[aeiou]){2})/;
const NOT_A_MODULE = /^(?:default|annotations|delegate)$/;
const COMMON_MODULE = /^(?:main|test)$|[dD]ebug|[rR]elease/;
const BOXING = /^(?:box-impl|unbox-impl|equals-impl0)$/;

export interface KotlinClass {
  isValueClass(): boolean;
  /** False where a method `name$word` is a local function of `name`, or may be one. */
  mayBeInternal(name: string): boolean;
}

/** Gives its argument back where kotlinc changed nothing. */
export function beforeKotlinc(method: SourceName, facts: KotlinClass): SourceName {
  if (method.name === VALUE_CONSTRUCTOR)
    return {
      owner: method.owner,
      name: '<init>',
      descriptor: descriptorOf(signatureOf(method.descriptor).parameters, 'V'),
    };
  let { owner, name, takesThis = false } = method;
  const isStaticHelper = /^access\$|\$(?:default|annotations)$/.test(name);
  let takesOneMore = false;
  if (owner.endsWith(DEFAULT_IMPLS)) {
    owner = owner.slice(0, -DEFAULT_IMPLS.length);
    takesOneMore = !isStaticHelper && signatureOf(method.descriptor).parameters[0] === typeOfClass(owner);
  }
  if (name.endsWith(SUSPEND_IMPL)) {
    name = name.slice(0, -SUSPEND_IMPL.length);
    takesOneMore = true;
  }
  const [, base, hash, module] = (!isStaticHelper && !BOXING.test(name) && MANGLED.exec(name)) || [];
  const isInternal =
    module === undefined || (!NOT_A_MODULE.test(module) && (COMMON_MODULE.test(module) || facts.mayBeInternal(base!)));
  if (base && base !== 'constructor' && isInternal && !WORD.test(hash ?? '')) {
    name = base;
    takesOneMore ||= hash === 'impl' || (hash !== undefined && facts.isValueClass());
  }
  takesOneMore &&= !takesThis && parameterCount(method) > 0;
  takesThis ||= takesOneMore;
  if (owner === method.owner && name === method.name) return method;
  return {
    owner,
    name,
    descriptor: takesOneMore ? withoutFirstParameter(method.descriptor) : method.descriptor,
    takesThis,
  };
}

/** Code that no call of a function runs as its body. */
export function isKotlinHelper(name: string): boolean {
  return name.endsWith(PROPERTY_ANNOTATIONS) || (name.includes('-') && BOXING.test(name));
}

/** Calls that a forwarder may make beside the one that it passes on. */
export function isPlumbing({ owner, name }: SourceMethod): boolean {
  return (
    owner === 'kotlin/jvm/internal/Intrinsics' ||
    BOXING.test(name) ||
    (owner.startsWith('java/lang/') && /^(?:getClass|valueOf|[a-z]+Value)$/.test(name) && owner !== 'java/lang/String')
  );
}

/** The function whose defaults `f$default` fills in. It takes the receiver first, and masks and a marker last. */
export function functionOfDefaults({ owner, name, descriptor }: SourceMethod): SourceMethod & { hasReceiver: boolean } {
  const { parameters, returns } = signatureOf(descriptor);
  const holder = owner.replace(/\$DefaultImpls$|\$-CC$/, '');
  const hasReceiver = parameters[0] === typeOfClass(holder);
  const masks = Math.ceil((parameters.length - (hasReceiver ? 2 : 1)) / 33);
  const own = parameters.slice(hasReceiver ? 1 : 0, -1 - masks);
  return {
    owner: holder,
    name: name.slice(0, -DEFAULT_ARGUMENTS.length),
    descriptor: descriptorOf(own, returns),
    hasReceiver,
  };
}

/** Whether `inner` is where kotlinc puts the body that `outer` stands for. Both come compiled and as written. */
export function holdsBodyOf(
  outer: SourceMethod,
  inner: SourceMethod,
  [written, target]: readonly [SourceName, SourceName],
): boolean {
  // The box of a value class passes `join-7Ub7lqk(other)` on to the static `join-7Ub7lqk(value, other)`.
  const isMangledAlike = outer.owner === inner.owner && outer.name === inner.name && outer.name.includes('-');
  if (isMangledAlike && target.takesThis && parameterCount(inner) === parameterCount(outer) + 1) return true;
  if (written.name !== target.name || parameterCount(written) !== parameterCount(target)) return false;
  if (written.owner === target.owner) return target.takesThis === true && inner.name !== outer.name;
  return (
    inner.owner.endsWith(DEFAULT_IMPLS) || outer.owner.endsWith(DEFAULT_IMPLS) || facadeOf(inner.owner) === outer.owner
  );
}

/** `@JvmStatic` in a companion gives the outer class a static twin. */
export function isTwinOf(outer: SourceMethod, inner: SourceMethod): boolean {
  return (
    outerClassOf(inner.owner) === outer.owner.replace(/\$-CC$/, '') &&
    inner.name === outer.name &&
    inner.descriptor === outer.descriptor
  );
}

export function outerClassOf(name: string): string | undefined {
  const end = name.lastIndexOf('$');
  return end > 0 ? name.slice(0, end) : undefined;
}

/** With `@JvmMultifileClass`, the functions of `StringsKt` are in `StringsKt__File`. */
export function facadeOf(name: string): string | undefined {
  const end = name.indexOf('__', name.lastIndexOf('/') + 2);
  return end > 0 && name.endsWith('Kt') ? name.slice(0, end) : undefined;
}

export function isSuspend({ name, descriptor }: Omit<SourceMethod, 'owner'>): boolean {
  return descriptor.endsWith(`${CONTINUATION})${OBJECT}`) && !name.startsWith('<');
}

/** The parameters that the author wrote, where a suspend or composable function has gained others. */
export function withoutHiddenParameters(descriptor: string): string | undefined {
  if (!descriptor.includes(CONTINUATION) && !descriptor.includes(COMPOSER)) return undefined;
  const { parameters, returns } = signatureOf(descriptor);
  const end = parameters.findLastIndex((type) => type !== 'I');
  const isHidden = end === parameters.length - 1 ? parameters[end] === CONTINUATION : parameters[end] === COMPOSER;
  return isHidden ? descriptorOf(parameters.slice(0, end), returns) : undefined;
}

/** Whether `getName$annotations` holds the annotations of the property that has this accessor. */
export function annotatesAccessor(holder: SourceMethod, accessor: SourceMethod): boolean {
  const [getter = ''] = holder.name.split(/[$-]/, 1);
  const isSetter = accessor.name === getter.replace(/^(?:get|is)/, 'set');
  const receivers = signatureOf(accessor.descriptor).parameters.slice(0, isSetter ? -1 : undefined);
  return (
    (isSetter || accessor.name === getter) && signatureOf(holder.descriptor).parameters.join() === receivers.join()
  );
}

/** A top-level function of `Util.kt` is in `UtilKt`, and a property has accessors. */
export function isKotlinName(written: string, compiled: string): boolean {
  if (compiled.length <= written.length || compiled.length > written.length + 3) return false;
  const property = compiled.replace(
    /(^|\.)(?:get|set)(\w)(\w*)$/,
    (_, dot, first, rest) => dot + first.toLowerCase() + rest,
  );
  return property === written || compiled.replace(/Kt(?=\.\w+$|$)/, '') === written;
}

/** kotlinc turns `Meters.plus` of a value class into the static `plus-impl`, whose first parameter is the wrapped value. */
export function isOfValueClass({ takesThis, compiled }: Written): boolean {
  return takesThis === true && compiled?.name.includes('-') === true;
}

/** The class by which source code may call a function of this one: `A` for `A$Companion`, and `AKt` for `AKt__Part`. */
export function hostClassOf(name: string): string {
  return name.replace(/\$[^$]*$|__[^/]*$/, '');
}

/**
 * For `sortedBy { it.name }` in `load`, kotlinc makes the class `Repository$load$$inlined$sortedBy$1`. The mapping shows the
 * lambda's code there as a frame of `load`, though nothing called `load`.
 */
export function isLambdaOfInlineCall(inner: SourceMethod, outer: SourceMethod | undefined): boolean {
  if (!outer?.owner.includes('$$inlined$')) return false;
  const place = inner.name.startsWith('<') ? 'special' : inner.name.replaceAll('-', '_');
  return outer.owner.startsWith(`${inner.owner}$${place}$`);
}

/** In a value class, `this(…)` calls `constructor-impl` just as `Email(…)` does, but makes no second value. */
export function passesToOwnConstructor(caller: Written, callee: Written): boolean {
  return callee.use === 'creates' && caller.compiled?.name === VALUE_CONSTRUCTOR && caller.owner === callee.owner;
}

/** The cases of each `when` over an enum, and the composable lambdas that capture nothing. Nobody wrote their initialisers. */
export function isCompilersTable(className: string): boolean {
  return /\$(?:When|Entries)Mappings$|(?:^|\/)ComposableSingletons\$[^$]+$/.test(className);
}

/** The functions on texts, collections and the like. Those for coroutines share state with the code that runs. */
export function isKotlinsLibrary(className: string): boolean {
  return className.startsWith('kotlin/') && !className.startsWith('kotlin/coroutines/');
}

/** kotlinc starts a public function with `checkNotNullParameter(name, "name")`, and R8 turns that into `name.getClass()`. */
export function isNullCheck(methodName: string): boolean {
  return /^(?:checkNotNullParameter|checkParameterIsNotNull|requireNonNull|getClass)$/.test(methodName);
}
