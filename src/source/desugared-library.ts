// With core library desugaring, an app brings its own copy of the newer parts of java.*, under the name j$.*:
//
//   LocalDate.now()              j$.time.LocalDate.now()
//   list.stream()                j$.util.Collection$-EL.stream(list)
//   TimeZone.getTimeZone(id)     j$.util.DesugarTimeZone.getTimeZone(id)
//   date.toInstant()             j$.util.DateRetargetClass.toInstant(date)
import type { Hierarchy } from '../hierarchy/hierarchy.js';
import type { Invocation } from '../model/program.js';
import { renameTypes, signatureOf, typeOfClass } from '../model/types.js';
import { withoutFirstParameter } from './d8.js';
import type { SourceMethod, SourceName } from './written.js';

const PREFIX = 'j$/';
const EMULATED_SUFFIX = '$-EL';
const STAND_IN = /\/Desugar(\w+)$|\/(\w+)RetargetClass$/;
/** Old Android has these interfaces, without their default methods. The app goes on using them, and their twins are only marks. */
const EMULATED =
  /^java\/(?:lang\/Iterable|util\/(?:Collection|Comparator|Deque|Iterator|List|ListIterator|Map|Map\$Entry|Queue|Set|SortedSet|concurrent\/ConcurrentMap))$/;

export function isOfDesugaredLibrary(className: string): boolean {
  return className.startsWith(PREFIX);
}

export function usesDesugaredLibrary({ owner, descriptor }: Omit<SourceMethod, 'name'>): boolean {
  return isOfDesugaredLibrary(owner) || descriptor.includes(`L${PREFIX}`);
}

export function isEmulatedCall({ target }: Invocation): boolean {
  return target.owner.endsWith(EMULATED_SUFFIX);
}

/** The platform's `text.chars()` gives a stream of java.*, so D8 wraps it in `IntStream$VivifiedWrapper.convert(…)`. */
export function isConversion({ owner, name }: Omit<SourceMethod, 'descriptor'>): boolean {
  return isOfDesugaredLibrary(owner) && /(?:Wrapper|Conversions|Flips)$/.test(owner) && /^(?:convert|flip)/.test(name);
}

export function javaName(className: string): string {
  return isOfDesugaredLibrary(className) ? `java/${className.slice(PREFIX.length)}` : className;
}

/** For a type or a method descriptor. */
export function javaTypes(descriptor: string): string {
  return descriptor.includes(`L${PREFIX}`) ? renameTypes(descriptor, javaName) : descriptor;
}

/** The class that the app uses in the place of one of java.*. Any other class stands for itself. */
export function twinOf(className: string, hierarchy: Hierarchy): string {
  if (!className.startsWith('java/') || EMULATED.test(className)) return className;
  const twin = PREFIX + className.slice('java/'.length);
  return hierarchy.find(twin) ? twin : className;
}

export function beforeLibraryDesugaring(method: SourceMethod): SourceName {
  const descriptor = javaTypes(method.descriptor);
  const holder = javaName(method.owner);
  const standsIn = isOfDesugaredLibrary(method.owner);
  const owner = standsIn ? holder.replace(EMULATED_SUFFIX, '').replace(STAND_IN, '/$1$2') : holder;
  const takesThis = owner !== holder && signatureOf(descriptor).parameters[0] === typeOfClass(owner);
  return {
    owner,
    name: method.name,
    descriptor: takesThis ? withoutFirstParameter(descriptor) : descriptor,
    takesThis,
  };
}

/** It is static, and yet dispatches as the call in the source does. */
export function standsInForCall({ owner }: Pick<SourceMethod, 'owner'>): boolean {
  return isOfDesugaredLibrary(owner) && (owner.endsWith(EMULATED_SUFFIX) || STAND_IN.test(owner));
}
