// Why a rule found nothing, or less than it names.

import type { Diagnostic } from '../errors/diagnostic.js';
import { didYouMean, nearest } from '../errors/suggest.js';
import { frameworkNames } from '../hierarchy/framework.js';
import type { ClassInfo, CodeSummary } from '../model/program.js';
import { parentsOf } from '../model/program.js';
import { dotted, packageOf, signatureOf, slashed, withoutPackage } from '../model/types.js';
import { type Filter, shownItem } from '../rules/filter.js';
import type { Glob } from '../rules/glob.js';
import { internalNames, type MethodPattern } from '../rules/patterns.js';
import type { Selector } from '../rules/rule.js';
import {
  compiledOf,
  displayName,
  isKotlinName,
  looksMinified,
  namesOfUses,
  type Program,
  type SourceMethod,
} from '../source/index.js';
import { isOfPlatform, keepAnnotated, keepCallee, keepMethods, keepWholeClass } from './keep-selection.js';
import { Matcher } from './select.js';
import { matchesMethod } from './selection.js';

export type Explanation = Pick<Diagnostic, 'message' | 'hint' | 'keepRules'>;

const SUGGESTIONS = 3;

export function explainNoMatch(matcher: Matcher, program: Program): Explanation {
  if (needsInsideLambdas(matcher.selector, program))
    return { message: 'what it asks for is only in the lambdas of the selected methods', hint: INSIDE_LAMBDAS };
  const selected = program.hierarchy.input.filter((each) => matcher.admitsClass(each));
  const { message, hint, keepRules } =
    selected.length === 0 ? explainClasses(matcher, program) : explainMethods(matcher, selected, program);
  const needsMapping = !program.names.isMapped && looksMinified(program.hierarchy.input.map(({ name }) => name));
  return {
    message,
    hint:
      [hint, needsMapping && 'The input looks minified: give its mapping.txt with --mapping.']
        .filter(Boolean)
        .join(' ') || undefined,
    keepRules: program.names.isMapped ? keepRules : undefined,
  };
}

export const INSIDE_LAMBDAS = 'Add insideLambdas = true, or --inside-lambdas for find.';

/** For a selector that has found nothing. */
export function needsInsideLambdas(selector: Selector, program: Program): boolean {
  if (!selector.calls || selector.insideLambdas || !(selector.methods ?? selector.annotatedWith)) return false;
  const matcher = new Matcher({ ...selector, insideLambdas: true }, program);
  return program.hierarchy.input.some((owner) => matcher.matchesIn(owner).length > 0);
}

function explainClasses({ selector }: Matcher, program: Program): Explanation {
  const { hierarchy, names } = program;
  const own = hierarchy.input.map(({ name }) => names.originalClass(name));
  const absent = (globs: readonly Glob[], candidates: readonly string[], where: string): Explanation => {
    const { text } = globs[0]!;
    const keepRules = globs.map((glob) => keepWholeClass(glob, program));
    const shrunk = names.isMapped && `If R8 removed or merged it, keep it: ${keepRules[0]}`;
    return {
      message: `there is no class ${text} ${where}`,
      hint: [didYouMean(similarClasses(text, candidates)), shrunk].filter(Boolean).join(' '),
      keepRules,
    };
  };

  for (const globs of [selector.exactClass && [selector.exactClass], selector.classes])
    if (globs && !own.some((name) => globs.some((each) => each.matches(name))))
      return absent(globs, own, 'in the input');
  const { packages } = selector;
  if (packages && !own.some((name) => packages.some((prefix) => name.startsWith(prefix)))) {
    const wanted = dotted(packages[0]!.slice(0, -1));
    const known = new Set(own.map((name) => dotted(packageOf(name))));
    const parents = [...known].map((name) => name.split('.', wanted.split('.').length).join('.'));
    return { message: `the input has no package ${wanted}`, hint: didYouMean(nearest(wanted, parents, SUGGESTIONS)) };
  }
  const parents = new Set(hierarchy.input.flatMap(parentsOf));
  const unknown = [...parents].filter((name) => !hierarchy.outline(name));
  const exists = ({ text }: Glob): boolean =>
    internalNames(text).some((name) => hierarchy.outline(names.residualClass(name)) || parents.has(name));
  for (const globs of [selector.superClass && [selector.superClass], selector.interfaces])
    if (globs && !globs.some(exists))
      return absent(globs, [...own, ...parents, ...frameworkNames()], 'among the ancestors of the input');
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
  const elsewhere = candidates.filter(
    (name) => withoutPackage(name) === simple || name.endsWith(`$${simple}`) || withoutPackage(name) === `${simple}Kt`,
  );
  return [...new Set([...nearest(written, candidates.map(dotted), SUGGESTIONS), ...elsewhere.map(dotted)])].slice(
    0,
    SUGGESTIONS,
  );
}

function declaredBy(selected: readonly ClassInfo[], { source }: Program): SourceMethod[] {
  return selected.flatMap((owner) =>
    owner.methods().flatMap((method) => source.methodsIn(owner, method).flatMap((each) => [each, compiledOf(each)])),
  );
}

function declaresAny(owner: ClassInfo, patterns: readonly MethodPattern[], program: Program): boolean {
  return declaredBy([owner], program).some((method) => patterns.some((pattern) => matchesMethod(pattern, method)));
}

function explainMethods(matcher: Matcher, selected: readonly ClassInfo[], program: Program): Explanation {
  const { selector } = matcher;
  const { methods, annotatedWith, calls, codeFilters } = selector;
  const classes =
    selected.length === 1
      ? dotted(program.names.originalClass(selected[0]!.name))
      : `the ${selected.length} selected classes`;
  if (methods && !selected.some((owner) => declaresAny(owner, methods, program))) {
    return missingMethod(matcher, methods, selected, program, classes);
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
        keepRules: keepAnnotated(annotatedWith, program),
      };
  }
  const codes = calls || codeFilters ? selected.flatMap((owner) => owner.methods().map((method) => method.code())) : [];
  if (calls) {
    const { key } = calls[0]!;
    const wanted = calls.map(({ text }) => text);
    const { callees } = program.source;
    const made =
      key !== 'calls'
        ? namesOfUses(
            key,
            selected.flatMap((owner) => owner.methods()),
            program,
          )
        : codes.flatMap((code) =>
            code.calls.flatMap((site) =>
              callees.of(site).map(({ written }) => `${dotted(written.owner)}.${written.name}`),
            ),
          );
    const similar = [
      ...made.filter((each) => isKotlinName(wanted[0]!, each)),
      ...nearest(
        wanted[0]!,
        made.filter((each) => each !== wanted[0]),
        SUGGESTIONS,
      ),
    ];
    const shrunk = program.names.isMapped
      ? 'If R8 inlined it, keep it.'
      : key === 'reads' && 'A constant is never read: the compiler copies its value.';
    return {
      message: `no selected method ${calls.map((each) => (each.key === key && each !== calls[0] ? each.text : `${each.key} ${each.text}`)).join(' or ')}`,
      hint: [didYouMean([...new Set(similar)].slice(0, SUGGESTIONS)), shrunk].filter(Boolean).join(' '),
      keepRules: calls.flatMap((pattern) => (isOfPlatform(pattern.owner) ? [] : keepCallee(pattern, program))),
    };
  }
  if (codeFilters) {
    const [{ kind, items }] = codeFilters as [Filter<CodeSummary>];
    const wanted = items[0]!.text;
    const others = codes.flatMap(kind.itemsFor).filter((text) => items.every((item) => item.text !== text));
    const similar = [...new Set([...others.filter((text) => text.includes(wanted)), ...nearest(wanted, others)])];
    return {
      message: `no selected method ${kind.verb} ${shownItem(kind, wanted)}`,
      hint: didYouMean(similar.slice(0, SUGGESTIONS).map((text) => shownItem(kind, text))),
    };
  }
  const signatures = declaredBy(selected, program).map(({ descriptor }) => signatureOf(descriptor));
  for (const { key, kind, items } of selector.signatureFilters ?? []) {
    if (signatures.some((signature) => items.some((item) => item.holdsFor(signature)))) continue;
    return {
      message: `no method in ${classes} has the ${key} ${items.map(({ text }) => text).join(' or ')}`,
      hint: didYouMean(nearest(items[0]!.text, new Set(signatures.flatMap(kind.itemsFor)), SUGGESTIONS)),
    };
  }
  return { message: `no method in ${classes} has all that it asks for` };
}

function missingMethod(
  matcher: Matcher,
  patterns: readonly MethodPattern[],
  selected: readonly ClassInfo[],
  program: Program,
  classes: string,
): Explanation {
  const declared = declaredBy(selected, program);
  const wanted = patterns.map(({ text }) => text);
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
  const accessors = declared.map(({ name }) => name).filter((name) => names.some((each) => isKotlinName(each, name)));
  const hints = [didYouMean([...new Set([...accessors, ...similar])].slice(0, SUGGESTIONS))];
  const files = selected.flatMap(
    ({ name }) => program.source.classes.find(`${program.names.originalClass(name)}Kt`) ?? [],
  );
  const topLevel = declaredBy(files, program).find(({ name }) => names.includes(name));
  if (topLevel)
    return {
      message: `there is no method ${wanted.join(' or ')} in ${classes}`,
      hint: `A top-level function is in the class of its file: ${dotted(topLevel.owner)}.`,
    };
  const keepRules = program.names.isMapped ? keepMethods(matcher.selector, patterns, program) : undefined;
  if (keepRules) hints.push(`If R8 inlined or removed it, keep it: ${keepRules[0]}`);
  if (matcher.selector.createIfMissing)
    hints.push('To override an inherited method, give the JAR that declares it with --classpath.');
  else if (similar.length === 0) hints.push('If it is only inherited, add createIfMissing = true.');
  return {
    message: `there is no method ${wanted.join(' or ')} in ${classes}`,
    hint: hints.filter(Boolean).join(' '),
    keepRules,
  };
}

/** For a rule that found something: the methods that it names in vain, where that cannot be by design. */
export function explainUnmatchedNames(
  matcher: Matcher,
  program: Program,
): (Explanation & { methods: string[] }) | undefined {
  const { exactClass, classes, createIfMissing, calls, methods = [] } = matcher.selector;
  const namesClasses = exactClass ?? (program.names.isMapped && classes?.every(({ isExact }) => isExact));
  if (calls || !(namesClasses || createIfMissing)) return undefined;
  const unused = matcher.use.unused().flatMap(({ key, text }) => (key === 'methods' ? text : []));
  const selected = program.hierarchy.input.filter((each) => matcher.admitsClass(each));
  const present = declaredBy(selected, program);
  const unmatched = methods.filter(
    (pattern) =>
      /^[^<*]+$/.test(pattern.name.text) &&
      unused.includes(pattern.text) &&
      !present.some((method) => matchesMethod(pattern, method)),
  );
  if (unmatched.length === 0 || (selected.length === 0 && !exactClass)) return undefined;
  const explanation = missingMethod(matcher, unmatched, selected, program, exactClass?.text ?? 'the selected classes');
  return { ...explanation, methods: unmatched.map(({ text }) => text) };
}
