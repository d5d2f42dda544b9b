// Tells a slip in a list from an item that this app just has no use for.

import type { Remedy } from '../errors/diagnostic.js';
import { didYouMean, isSlipOf } from '../errors/suggest.js';
import { frameworkClass, frameworkMethods, isFrameworkMethodName, isPlatformClass } from '../hierarchy/framework.js';
import { cached } from '../model/cached.js';
import type { ClassInfo } from '../model/program.js';
import { dotted, isInitializer, packageOf, signatureOf, slashed } from '../model/types.js';
import { shownItem } from '../rules/filter.js';
import { type CallPattern, internalNames, parseCall, parseMethod, parseSite } from '../rules/patterns.js';
import { withOnlyItem } from '../rules/read-selector.js';
import type { Selector } from '../rules/rule.js';
import type { SelectorName } from '../rules/selectors.js';
import { displayName, isKotlinName, namesOfUses, type Program, type Written } from '../source/index.js';
import { INSIDE_LAMBDAS, needsInsideLambdas } from './explain.js';
import { keepCallee, keepMethods } from './keep-selection.js';
import { Matcher } from './select.js';
import type { ListItem } from './use.js';

export interface Unused extends ListItem {
  /** Set where the item is likely to be a mistake. */
  readonly remedy: Remedy | undefined;
}

const MOST_TRIED = 3;

export class UnusedItems {
  private readonly program: Program;
  private readonly vocabularies = new Map<SelectorName | 'signatures', ReadonlySet<string>>();

  constructor(program: Program) {
    this.program = program;
  }

  /** Call it once the matcher has seen every class. */
  of(matcher: Matcher): Unused[] {
    const { exclude = [] } = matcher.selector;
    const classes = exclude.length > 0 ? this.originalClasses() : [];
    const idle = exclude
      .filter((glob) => !classes.some((name) => glob.matches(name)))
      .map(({ text }): ListItem => ({ key: 'exclude', text }));
    return [...matcher.use.unused(), ...idle].map((item) => {
      const alone = item.key === 'exclude' ? undefined : withOnlyItem(matcher.selector, item.key, item.text);
      const isInLambdas = alone && needsInsideLambdas(alone, this.program);
      const hint = isInLambdas ? `It is only in lambdas. ${INSIDE_LAMBDAS}` : this.slipHint(item, matcher);
      return { ...item, remedy: hint ? { hint } : this.shrinkRemedy(item, matcher) };
    });
  }

  private slipHint(item: ListItem, { selector }: Matcher): string | undefined {
    const { key, text, filter } = item;
    if (!filter?.literal && isOfPlatform(key, text)) return undefined;
    const selects = (candidate: string): boolean => {
      // An item under exclude is of use if the rule would select its classes.
      const replaced =
        key === 'exclude'
          ? withOnlyItem({ ...selector, exactClass: undefined, exclude: undefined }, 'class', candidate)
          : withOnlyItem(selector, key, candidate);
      const matcher = replaced && new Matcher(replaced, this.program);
      return (
        matcher !== undefined &&
        this.program.hierarchy.input.some((owner) => matcher.matchesIn(owner).some(({ skip }) => !skip))
      );
    };
    const near = this.nearNames(item, selector).slice(0, MOST_TRIED).find(selects);
    if (near === undefined) return undefined;
    return didYouMean([near.includes('*') ? JSON.stringify(near) : shownItem(filter, near)]);
  }

  /** R8 leaves no trace of a method that it inlined, if that cannot throw. */
  private shrinkRemedy({ key, text }: ListItem, matcher: Matcher): Remedy | undefined {
    if (!this.program.names.isMapped) return undefined;
    let keepRules: string[] = [];
    if (key === 'methods') keepRules = this.keepLostMethod(text, matcher);
    else if (key === 'calls' || key === 'creates') keepRules = this.keepLostCallee(parseSite(key, text)!, matcher);
    return keepRules[0] ? { hint: `If R8 inlined or removed it, keep it: ${keepRules[0]}`, keepRules } : undefined;
  }

  private keepLostMethod(text: string, matcher: Matcher): string[] {
    const pattern = parseMethod(text)!;
    const name = pattern.name.text;
    // R8 leaves the overrides of the platform's methods, so one that is missing was never there.
    const mayOverride = matcher.keys.hasLineage && isOfPlatform('methods', name);
    if (!pattern.isNamed || isInitializer(name) || mayOverride || matcher.calls) return [];
    const { hierarchy, source } = this.program;
    const declaresIt = (owner: ClassInfo): boolean =>
      owner
        .methods()
        .some((method) => source.mayBeNamed(owner, method, [name]) && source.declaredAs(owner, method).name === name);
    const isThere = hierarchy.input.some((owner) => matcher.admitsClass(owner) && declaresIt(owner));
    return isThere ? [] : keepMethods(matcher.selector, [pattern], this.program);
  }

  private keepLostCallee(pattern: CallPattern, { keys }: Matcher): string[] {
    const { source } = this.program;
    const { owner, method } = pattern;
    if (!owner?.isExact || !method.isNamed || isPlatformClass(slashed(owner.text))) return [];
    const classes = internalNames(owner.text);
    const isOwn =
      !keys.isGone(owner) ||
      classes.some((name) => this.originalClasses().some((other) => packageOf(other) === packageOf(name)));
    const survives = classes.some((name) => source.inlined.locate({ owner: name, name: method.name.text }).length > 0);
    return !isOwn || survives ? [] : keepCallee(pattern, this.program);
  }

  private nearNames({ key, text, filter }: ListItem, selector: Selector): string[] {
    const [, head = '', rest = ''] = filter?.literal ? ['', text] : /^([^*(]*)(.*)$/s.exec(text)!;
    const known = filter ? this.itemsOfFilter(key, selector) : this.vocabulary(key);
    if (rest.startsWith('(') && known.has(head)) {
      const overloads = [...this.vocabulary('signatures')].filter((each) =>
        each.startsWith(`${head.split('.').at(-1)}(`),
      );
      const written = rest.replace(/\s|->.*|\w+\./g, '');
      return overloads
        .map((each) => each.slice(each.indexOf('(')))
        .filter((each) => isSlipOf(written, each))
        .map((each) => head + each);
    }
    if (known.has(head) && rest === '') return [];
    const heads = rest.startsWith('*')
      ? new Set([...known].flatMap((name) => [-1, 0, 1].map((more) => name.slice(0, head.length + more))))
      : known;
    if (rest.startsWith('*') && heads.has(head)) return [];
    const slips = [...heads].filter(
      (name) => isSlipOf(head, name) || isKotlinName(head, name) || (rest === '' && name.endsWith(`.${head}`)),
    );
    // A package is no class, but it is what the author meant.
    const inside =
      (key === 'class' || key === 'exclude') && rest === '' && this.vocabulary('packageId').has(head)
        ? [`${head}.**`]
        : [];
    return [...inside, ...slips.map((name) => name + rest)];
  }

  private originalClasses(): string[] {
    const { hierarchy, names } = this.program;
    return [...hierarchy.input.map(({ name }) => names.originalClass(name)), ...names.mappedClasses()];
  }

  /** All that an item under the key could name in this app. */
  private vocabulary(key: SelectorName | 'signatures'): ReadonlySet<string> {
    return cached(this.vocabularies, key, () => new Set(this.wordsFor(key)));
  }

  private itemsOfFilter(key: SelectorName, { signatureFilters, codeFilters }: Selector): ReadonlySet<string> {
    return cached(this.vocabularies, key, () => {
      const onCode = codeFilters?.find((filter) => filter.key === key)?.kind;
      const onSignature = signatureFilters?.find((filter) => filter.key === key)?.kind;
      const methods = this.program.hierarchy.input.flatMap((owner) => owner.methods());
      return new Set(
        onCode
          ? methods.flatMap((method) => onCode.itemsFor(method.code()))
          : this.declared().flatMap(({ descriptor }) => onSignature!.itemsFor(signatureOf(descriptor))),
      );
    });
  }

  private declared(): Written[] {
    const { hierarchy, source } = this.program;
    return hierarchy.input.flatMap((owner) => owner.methods().flatMap((method) => source.methodsIn(owner, method)));
  }

  private wordsFor(key: SelectorName | 'signatures'): string[] {
    const { hierarchy, names, source } = this.program;
    const written = (name: string): string => dotted(names.originalClass(name)).replaceAll('$', '.');
    const methods = hierarchy.input.flatMap((owner) =>
      key === 'class' || key === 'exclude' || key === 'packageId' ? [] : owner.methods(),
    );
    const { callees } = source;
    const called = (): Written[] =>
      methods.flatMap((method) =>
        method.code().calls.flatMap((site) => callees.of(site).map((callee) => callee.written)),
      );
    switch (key) {
      case 'class':
      case 'exclude':
        return this.originalClasses().flatMap((name) => [dotted(name).replaceAll('$', '.'), dotted(name)]);
      case 'packageId':
        return this.originalClasses().flatMap((name) =>
          name
            .split('/')
            .slice(0, -1)
            .map((_, index, parts) => parts.slice(0, index + 1).join('.')),
        );
      case 'interfaces':
        return hierarchy.input.flatMap(({ name }) => [...hierarchy.ancestors(name)].map(written));
      case 'methods':
        return this.declared().map(({ name }) => name);
      case 'signatures':
        return [...this.declared(), ...called()].map((method) =>
          displayName(method).replace(/->.*/, '').replaceAll('$', '.'),
        );
      case 'annotatedWith':
        return [...hierarchy.input, ...methods].flatMap((holder) =>
          holder.annotations().map(({ name }) => written(name)),
        );
      case 'reads':
      case 'writes':
      case 'creates':
        return namesOfUses(key, methods, this.program).map((name) => name.replaceAll('$', '.'));
      case 'calls':
        return [...called(), ...this.declared()].flatMap(({ owner, name }) => [
          name,
          `${dotted(owner).replaceAll('$', '.')}.${name}`,
        ]);
      default:
        return [];
    }
  }
}

/** A name that Android or the JDK has is spelt right. */
function isOfPlatform(key: SelectorName, text: string): boolean {
  if (key === 'methods') return /^\w+$/.test(text) ? isFrameworkMethodName(text) : /^<\w+>$|^\*$/.test(text);
  if (key !== 'calls') return internalNames(text).some(frameworkClass);
  const { owner, method } = parseCall(text)!;
  if (method.parameters) return false;
  if (!owner) return isFrameworkMethodName(method.name.text);
  const classes = new Set(internalNames(owner.text).filter(frameworkClass));
  for (const name of classes)
    for (const parent of [frameworkClass(name)?.superName ?? [], frameworkClass(name)?.interfaces ?? []].flat())
      classes.add(parent);
  return [...classes].some((name) => frameworkMethods(name).some((each) => method.name.matches(each.name)));
}
