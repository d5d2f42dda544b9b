// Rules for R8 or ProGuard that keep one class or member where it is and as it is. All take original names.
import { cached } from '../model/cached.js';
import { dotted, signatureOf, typeName } from '../model/types.js';
import { COMPANION_SUFFIX } from './d8.js';
import { VALUE_CONSTRUCTOR } from './kotlinc.js';
import type { Names } from './names.js';
import type { SourceMethod, Written } from './written.js';

/** Without a descriptor, all overloads. */
type Member = Omit<SourceMethod, 'descriptor'> &
  Pick<Written, 'use'> & { readonly descriptor?: string; readonly compiled?: SourceMethod };

/** `-keep class a.Cart { int total(); }` */
export function keepRule(member: Member): string {
  if (member.use === 'reads' || member.use === 'writes') return keepField(member.owner, member.name);
  // R8 adds a parameter to the constructors of classes that it merges, so their types may be none of the source's.
  if (member.use === 'creates') return keepClass(member.owner, methodSpec('<init>'));
  // D8's companions do not exist yet when R8 reads its rules.
  const { compiled } = member;
  const { owner, name, descriptor } = compiled && !compiled.owner.endsWith(COMPANION_SUFFIX) ? compiled : member;
  return name === '<clinit>' ? keepClass(owner) : keepClass(owner, methodSpec(name, descriptor));
}

export function keepField(owner: string, name: string, type?: string): string {
  return keepClass(owner, `${type === undefined ? '***' : typeForR8(type)} ${nameForR8(name)};`);
}

export function keepClass(name: string, members?: string): string {
  return `-keep class ${nameForR8(dotted(name))}${members ? ` { ${members} }` : ''}`;
}

/** `int total();`, or `*** total(...);` for all overloads. */
export function methodSpec(name: string, descriptor?: string): string {
  const signature = descriptor === undefined ? undefined : signatureOf(descriptor);
  const head = name === '<init>' ? name : `${signature ? typeForR8(signature.returns) : '***'} ${nameForR8(name)}`;
  return `${head}(${signature?.parameters.map(typeForR8) ?? '...'});`;
}

/**
 * All overloads of a name of the source, under each name that kotlinc may give them. `internal fun total()` becomes
 * `total$app_release`, and one that takes a value class `total-7Ub7lqk`. The mapping cannot tell which, if R8 left no trace.
 */
export function sourceMethodSpecs(name: string, { hasKotlin }: Names): string[] {
  if (!hasKotlin || name.endsWith('*')) return [methodSpec(name)];
  const mangled = name === '<init>' ? [VALUE_CONSTRUCTOR] : [`${name}-*`, `${name}$*`];
  return [name, ...mangled].map((each) => methodSpec(each));
}

/**
 * R8 reads `?` as any character. So Kotlin's `adds an item` can be named, and a name such as `f(); } -printmapping x`
 * from an artifact does not become an option of the user's build.
 */
export function nameForR8(name: string): string {
  return name.replace(/[^\p{L}\p{N}_$.*-]|^-/gu, '?');
}

/** A rule on every method asks for thousands of keep rules, with few types. */
const typesForR8 = new Map<string, string>();

function typeForR8(type: string): string {
  return cached(typesForR8, type, () => typeName(type).replace(/^[^[]+/, nameForR8));
}
