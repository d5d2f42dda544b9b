// Why a rule found nothing, or less than it names.
import type { Diagnostic } from '../errors/diagnostic.js';
import { didYouMean, nearest } from '../errors/suggest.js';
import { frameworkNames } from '../hierarchy/framework.js';
import type { ClassInfo } from '../model/program.js';
import { dotted, packageOf, slashed, withoutPackage } from '../model/types.js';
import type { Glob } from '../rules/glob.js';
import { internalNames } from '../rules/patterns.js';
import type { SourceMethod } from '../source/mapping-file.js';
import { displayName, keepRule } from '../source/names.js';
import type { Matcher, Program } from './select.js';

export type Explanation = Pick<Diagnostic, 'message' | 'hint'>;

const SUGGESTIONS = 3;

export function explainNoMatch(matcher: Matcher, program: Program): Explanation {
  const selected = program.hierarchy.input.filter((each) => matcher.admitsClass(each));
  const { message, hint } =
    selected.length === 0 ? explainClasses(matcher, program) : explainMethods(matcher, selected, program);
  const looksMinified =
    !program.names.mapping &&
    program.hierarchy.input.filter(({ name }) => withoutPackage(name).length <= 2).length * 5 >
      program.hierarchy.input.length;
  return {
    message,
    hint:
      [hint, looksMinified && 'The input looks minified: give its mapping.txt with --mapping.']
        .filter(Boolean)
        .join(' ') || undefined,
  };
}

function explainClasses({ selector }: Matcher, program: Program): Explanation {
  const { hierarchy, names } = program;
  const own = hierarchy.input.map(({ name }) => names.originalClass(name));
  const shrunk = (written: string): string | undefined =>
    names.mapping && `If R8 removed or merged it, keep it: -keep class ${written} { *; }`;
  const absent = (glob: Glob, candidates: readonly string[], where: string): Explanation => ({
    message: `there is no class ${glob.text} ${where}`,
    hint: [didYouMean(similarClasses(glob.text, candidates)), shrunk(glob.text)].filter(Boolean).join(' '),
  });

  for (const glob of [selector.exactClass, selector.classes?.[0]]) {
    const globs = glob === selector.exactClass ? [glob] : selector.classes!;
    if (glob && !own.some((name) => globs.some((each) => each!.matches(name))))
      return absent(glob, own, 'in the input');
  }
  const { packages } = selector;
  if (packages && !own.some((name) => packages.some((prefix) => name.startsWith(prefix)))) {
    const wanted = dotted(packages[0]!.slice(0, -1));
    const known = new Set(own.map((name) => dotted(packageOf(name))));
    const parents = [...known].map((name) => name.split('.', wanted.split('.').length).join('.'));
    return { message: `the input has no package ${wanted}`, hint: didYouMean(nearest(wanted, parents, SUGGESTIONS)) };
  }
  const parents = new Set(hierarchy.input.flatMap(({ superName, interfaces }) => [superName ?? [], interfaces].flat()));
  const unknown = [...parents].filter((name) => !hierarchy.outline(name));
  for (const glob of [selector.superClass ?? [], selector.interfaces ?? []].flat()) {
    const exists = internalNames(glob.text).some(
      (name) => hierarchy.outline(names.residualClass(name)) || parents.has(name),
    );
    if (!exists) return absent(glob, [...own, ...parents, ...frameworkNames()], 'among the ancestors of the input');
  }
  const gap =
    unknown[0] && (selector.superClass ?? selector.interfaces)
      ? `Some ancestors are unknown, such as ${dotted(unknown[0])}: give their JAR with --classpath.`
      : undefined;
  const itself = selector.superClass && own.some((name) => selector.superClass!.matches(name));
  return {
    message: 'no class has all that it asks for',
    hint: itself ? 'superClass selects the classes below that one. For the class itself use exactClass.' : gap,
  };
}

function similarClasses(written: string, candidates: readonly string[]): string[] {
  const simple = withoutPackage(slashed(written));
  const elsewhere = candidates.filter((name) => withoutPackage(name) === simple || name.endsWith(`$${simple}`));
  return [...new Set([...nearest(written, candidates.map(dotted), SUGGESTIONS), ...elsewhere.map(dotted)])].slice(
    0,
    SUGGESTIONS,
  );
}

function declaredBy(selected: readonly ClassInfo[], { names }: Program): SourceMethod[] {
  return selected.flatMap((owner) => owner.methods().map((method) => names.originalMethod(owner, method)));
}

function explainMethods(matcher: Matcher, selected: readonly ClassInfo[], program: Program): Explanation {
  const { selector } = matcher;
  const declared = declaredBy(selected, program);
  const { methods, annotatedWith, calls, usesStrings } = selector;
  const classes =
    selected.length === 1
      ? dotted(program.names.originalClass(selected[0]!.name))
      : `the ${selected.length} selected classes`;
  if (
    methods &&
    !declared.some(({ name, descriptor }) => methods.some((pattern) => pattern.matches(name, descriptor)))
  ) {
    return missingMethod(
      matcher,
      methods.map(({ text }) => text),
      selected,
      program,
      classes,
    );
  }
  if (annotatedWith) {
    const wanted = annotatedWith.map(({ text }) => text).join(' or ');
    const carried = selected.flatMap((owner) => [owner, ...owner.methods()].flatMap((holder) => holder.annotations()));
    const similar = similarClasses(wanted, [...new Set(carried.map(({ name }) => program.names.originalClass(name)))]);
    const retention =
      'Dexers and R8 may drop annotations without runtime retention: give it @Retention(RUNTIME), and keep it with -keepattributes *Annotation*.';
    if (!similar.includes(wanted))
      return {
        message: `nothing in ${classes} carries ${wanted}`,
        hint: [didYouMean(similar), retention].filter(Boolean).join(' '),
      };
  }
  const codes = calls || usesStrings ? selected.flatMap((owner) => owner.methods().map((method) => method.code())) : [];
  if (calls) {
    const wanted = calls.map(({ owner, method }) => (owner ? `${owner.text}.${method.text}` : method.text));
    const made = codes.flatMap((code) => code.calls.map(({ target }) => `${dotted(target.owner)}.${target.name}`));
    return {
      message: `no selected method calls ${wanted.join(' or ')}`,
      hint: didYouMean(
        nearest(
          wanted[0]!,
          made.filter((each) => each !== wanted[0]),
          SUGGESTIONS,
        ),
      ),
    };
  }
  if (usesStrings) {
    const loaded = codes.flatMap((code) => code.strings).filter((text) => !usesStrings.includes(text));
    const similar = [
      ...new Set([...loaded.filter((text) => text.includes(usesStrings[0]!)), ...nearest(usesStrings[0]!, loaded)]),
    ];
    return {
      message: `no selected method loads ${JSON.stringify(usesStrings[0])}`,
      hint: didYouMean(similar.slice(0, SUGGESTIONS).map((text) => JSON.stringify(text))),
    };
  }
  return { message: `no method in ${classes} has all that it asks for` };
}

function missingMethod(
  matcher: Matcher,
  wanted: readonly string[],
  selected: readonly ClassInfo[],
  program: Program,
  classes: string,
): Explanation {
  const declared = declaredBy(selected, program);
  const names = wanted.map((text) => text.split('(')[0]!.trim());
  const overloads = declared.filter(({ name }) => names.includes(name)).map(displayName);
  const similar =
    overloads.length > 0
      ? overloads
      : names.flatMap((name) =>
          nearest(
            name,
            declared.map((each) => each.name),
            SUGGESTIONS,
          ),
        );
  const hints = [didYouMean([...new Set(similar)].slice(0, SUGGESTIONS))];
  if (program.names.mapping) {
    const owner = program.names.originalClass(selected[0]!.name);
    hints.push(`If R8 inlined or removed it, keep it: ${keepRule({ owner, name: names[0]! })}`);
  }
  if (matcher.selector.createIfMissing)
    hints.push('To override an inherited method, give the JAR that declares it with --classpath.');
  else if (similar.length === 0) hints.push('If it is only inherited, add createIfMissing = true.');
  return { message: `there is no method ${wanted.join(' or ')} in ${classes}`, hint: hints.filter(Boolean).join(' ') };
}

/** For a rule that found something: the methods that it names in vain, where that cannot be by design. */
export function explainUnmatchedNames(
  matcher: Matcher,
  matched: Iterable<Omit<SourceMethod, 'owner'>>,
  program: Program,
): Explanation | undefined {
  const { exactClass, createIfMissing, calls, methods = [] } = matcher.selector;
  if (calls || !(exactClass || createIfMissing)) return undefined;
  const selected = program.hierarchy.input.filter((each) => matcher.admitsClass(each));
  const present = [...matched, ...declaredBy(selected, program)];
  const unmatched = methods.filter(
    (pattern) =>
      /^[^<*]+$/.test(pattern.name.text) && !present.some(({ name, descriptor }) => pattern.matches(name, descriptor)),
  );
  if (unmatched.length === 0 || selected.length === 0) return undefined;
  return missingMethod(
    matcher,
    unmatched.map(({ text }) => text),
    selected,
    program,
    exactClass?.text ?? 'the selected classes',
  );
}
