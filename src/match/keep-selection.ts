// A selector in the words of R8's rules. They may cover more than the selector does, since R8 has fewer keys.
import { isPlatformClass } from '../hierarchy/framework.js';
import { parentsOf } from '../model/program.js';
import { dotted, slashed } from '../model/types.js';
import type { Glob } from '../rules/glob.js';
import { type CallPattern, internalNames, type MethodPattern } from '../rules/patterns.js';
import type { Selector } from '../rules/rule.js';
import { keepClass, nameForR8, PROPERTY_ANNOTATIONS, type Program, sourceMethodSpecs } from '../source/index.js';

/** R8 may still remove what nothing uses, and rename the rest. It may not inline, merge or reshape it. */
const KEEP_IN_PLACE = '-keep,allowshrinking,allowobfuscation';
const ANY_CLASS = '**';
const ACCESSORS = '*** get*(...); *** set*(...); *** is*(...);';

/**
 * Keeping some methods changes what R8 does with the others: a method that had two callers may now have one, and is then
 * inlined. These rules hold all that the selector means in place, so that the next build brings no new warnings.
 */
export function keepInPlace(selector: Selector, program: Program): string[] {
  const { superClass, interfaces = [], methods, annotatedWith, calls = [] } = selector;
  const rules = calls.flatMap((pattern) => keepCallee(pattern, program, KEEP_IN_PLACE));
  const classes = classSpecs(selector, program, true);
  // With only a filter on code, or with the calls of any method, the rule below would turn R8's work off for the whole app.
  const isNarrow = !classes.includes(ANY_CLASS) || (methods?.every(({ name }) => !name.matchesAll) ?? false);
  const meansAll = calls.length === 0 && !selector.codeFilters;
  if (annotatedWith) rules.push(...keepAnnotated(annotatedWith, program));
  else if (isNarrow || meansAll) {
    const members = methodSpecs(methods, program);
    const ancestors = [superClass ?? [], interfaces].flat().filter((glob) => !isOfPlatform(glob));
    for (const spec of [...classes, ...ancestors.map((glob) => classPattern(glob, program))])
      rules.push(`${KEEP_IN_PLACE} class ${spec} { ${members} }`);
  }
  return rules;
}

/**
 * A hot fix is written against the classes before R8, so R8 may rename these, but not merge, unbox, inline or drop them.
 * A selector that names no class or package gets no rule, which would turn R8's work off for all libraries too.
 */
export function keepForFixes(selector: Selector): string[] {
  const members = '<init>(...); <fields>; !private <methods>;';
  // With the fields of R kept, every resource would count as used.
  const butResources = '!**.R,!**.R$*';
  const everyClass = /(?:^|,)\*\*$/;
  return classSpecs(selector, undefined, true)
    .filter((spec) => !everyClass.test(spec))
    .map((spec) => `-keep,allowobfuscation class ${butResources},${spec} { ${members} }`);
}

/** For methods that a rule names and the input lacks. R8 keeps them even if nothing calls them. */
export function keepMethods(selector: Selector, methods: readonly MethodPattern[], program: Program): string[] {
  return classSpecs(selector, program, false).map((spec) => `-keep class ${spec} { ${methodSpecs(methods, program)} }`);
}

export function keepWholeClass(glob: Glob, program: Program): string {
  return keepClass(classPattern(glob, program), '*;');
}

export function keepCallee({ key, owner, method }: CallPattern, program: Program, keep = '-keep'): string[] {
  const isAnything = (owner?.matchesAll ?? true) && method.name.matchesAll;
  if (isAnything) return [];
  const member =
    key === 'reads' || key === 'writes' ? `*** ${nameForR8(method.name.text)};` : methodSpecs([method], program);
  if (!owner) return [`${keep.replace('-keep', '-keepclassmembers')} class ${ANY_CLASS} { ${member} }`];
  // A pattern stands for the subclasses too. R8 does not change the platform, but it merges two subclasses of Thread.
  const pattern = classPattern(owner, program);
  const specs = isOfPlatform(owner) ? [] : [pattern];
  if (hasSubclass(owner, program)) specs.push(`* extends ${pattern}`);
  return specs.map((spec) => `${keep} class ${spec} { ${member} }`);
}

/** R8 leaves an annotation only on what a rule keeps. */
export function keepAnnotated(annotations: readonly Glob[], program: Program): string[] {
  return annotations.flatMap((glob) => {
    const name = classPattern(glob, program);
    return [
      '-keepattributes *Annotation*',
      keepClass(name, '*;'),
      `-keepclassmembers,allowobfuscation class * { @${name} <methods>; }`,
      `-keep,allowobfuscation @${name} class * { <methods>; }`,
      // Kotlin puts the annotations of a property on a method of their own, and the rule means its accessors.
      `-if class ** { @${name} *** *${PROPERTY_ANNOTATIONS}(...); } ${KEEP_IN_PLACE} class <1> { ${ACCESSORS} }`,
    ];
  });
}

/** `a.Outer$Inner` for `a.Outer.Inner`. Where the app does not tell, a name with a capital is taken for a class. */
export function classPattern({ text, matchesAll }: Glob, program: Program | undefined): string {
  if (matchesAll) return ANY_CLASS;
  const known = internalNames(text).find((name) => program?.names.knowsClass(name));
  if (known) return nameForR8(dotted(known));
  const parts = text.split('.').map(nameForR8);
  const outermost = parts.findIndex((part) => /^\p{Lu}/u.test(part));
  const end = outermost < 0 ? parts.length : outermost + 1;
  return [parts.slice(0, end).join('.'), ...parts.slice(end)].join('$');
}

/** Such as `!a.Left,a.** extends a.Base`. One rule of R8 takes only one ancestor. */
function classSpecs(selector: Selector, program: Program | undefined, coversNested: boolean): string[] {
  const { exactClass, classes, packages, exclude = [], superClass, interfaces } = selector;
  const patternsOf = (globs: readonly Glob[]): string[] => globs.map((glob) => classPattern(glob, program));
  const named = exactClass ? [exactClass] : classes;
  const inPackages = packages?.map((prefix) => nameForR8(dotted(prefix)) + ANY_CLASS);
  const isOpen = !named || named.some(({ matchesAll }) => matchesAll);
  // A rule on a class also means its companion object and its lambdas, which are nested classes to R8.
  const withNested = (pattern: string): string[] =>
    !coversNested || pattern.endsWith('*') ? [pattern] : [pattern, `${pattern}$*`];
  const wanted = isOpen ? (inPackages ?? [ANY_CLASS]) : patternsOf(named).flatMap(withNested);
  const list = [...patternsOf(exclude).map((pattern) => `!${pattern}`), ...wanted].join(',');
  const ancestors = superClass ? [superClass] : interfaces;
  return ancestors ? patternsOf(ancestors).map((ancestor) => `${list} extends ${ancestor}`) : [list];
}

function methodSpecs(methods: readonly MethodPattern[] | undefined, program: Program): string {
  if (!methods || methods.some(({ name }) => name.matchesAll)) return '<methods>;';
  const names = new Set(methods.map(({ name }) => name.text.replace(/\*+/g, '*')));
  // It stays with its class.
  names.delete('<clinit>');
  return [...names].flatMap((name) => sourceMethodSpecs(name, program.names)).join(' ');
}

/** True also where R8 has left too little to tell. */
function hasSubclass(glob: Glob, { hierarchy }: Program): boolean {
  if (!isOfPlatform(glob)) return true;
  const parents = new Set(hierarchy.input.flatMap(parentsOf));
  return [...parents].some(
    (name) => glob.matches(name) || [...hierarchy.ancestors(name)].some((each) => glob.matches(each)),
  );
}

export function isOfPlatform(glob: Glob | undefined): boolean {
  return glob !== undefined && isPlatformClass(slashed(glob.text));
}
