// Tells a slip in a list from an item that this app just has no use for.

import type { Remedy } from '../errors/diagnostic.js';
import { didYouMean, isSlipOf } from '../errors/suggest.js';
import { frameworkClass, frameworkMethods, isFrameworkMethodName, isPlatformClass } from '../hierarchy/framework.js';
import { cached } from '../model/cached.js';
import type { ClassInfo } from '../model/program.js';
import { dotted, isInitializer, packageOf, signatureOf, slashed, typeName } from '../model/types.js';
import { Glob } from '../rules/glob.js';
import {
  type CallPattern,
  internalNames,
  isClassPattern,
  parseCall,
  parseMethod,
  parseSite,
  parseType,
  type SiteKey,
} from '../rules/patterns.js';
import type { Selector } from '../rules/rule.js';
import { displayName, isKotlinName, namesOfUses, type Program, type Written } from '../source/index.js';
import { keepCallee, keepMethods } from './keep-selection.js';
import { Matcher } from './select.js';
import type { Item, ListKey } from './use.js';

export interface Unused extends Item {
  /** Set where the item is likely to be a mistake. */
  readonly remedy: Remedy | undefined;
}

const MOST_TRIED = 3;

/** Gives a selector that has only this item under the key, or nothing if the key cannot take it. */
const WITH_ITEM: Record<ListKey, (text: string) => Selector | undefined> = {
  class: (text) => globKey('classes', text),
  exclude: (text) =>
    isClassPattern(text) ? { exactClass: undefined, classes: [new Glob(text)], exclude: undefined } : undefined,
  interfaces: (text) => globKey('interfaces', text),
  annotatedWith: (text) => globKey('annotatedWith', text),
  packageId: (text) => ({ packages: [`${slashed(text)}/`] }),
  methods: (text) => parseMethod(text) && { methods: [parseMethod(text)!] },
  returnType: (text) => parseType(text) && { returnTypes: [parseType(text)!] },
  descriptor: (text) => ({ descriptors: [text] }),
  usesString: (text) => ({ usesStrings: [text] }),
  calls: (text) => siteKey('calls', text),
  reads: (text) => siteKey('reads', text),
  writes: (text) => siteKey('writes', text),
  creates: (text) => siteKey('creates', text),
};

function siteKey(key: SiteKey, text: string): Selector | undefined {
  const pattern = parseSite(key, text);
  return pattern && { calls: [pattern] };
}

function globKey(key: 'classes' | 'interfaces' | 'annotatedWith', text: string): Selector | undefined {
  return isClassPattern(text) ? { [key]: [new Glob(text)] } : undefined;
}

export class UnusedItems {
  private readonly program: Program;
  private readonly vocabularies = new Map<ListKey | 'signatures', ReadonlySet<string>>();

  constructor(program: Program) {
    this.program = program;
  }

  /** Call it once the matcher has seen every class. */
  of(matcher: Matcher): Unused[] {
    const { exclude = [] } = matcher.selector;
    const classes = exclude.length > 0 ? this.originalClasses() : [];
    const idle = exclude
      .filter((glob) => !classes.some((name) => glob.matches(name)))
      .map(({ text }): Item => ({ key: 'exclude', text }));
    return [...matcher.use.unused(), ...idle].map((item) => {
      const hint = this.slipHint(item, matcher);
      return { ...item, remedy: hint ? { hint } : this.shrinkRemedy(item, matcher) };
    });
  }

  private slipHint({ key, text }: Item, { selector }: Matcher): string | undefined {
    if (isOfPlatform(key, text)) return undefined;
    const selects = (candidate: string): boolean => {
      const replaced = WITH_ITEM[key](candidate);
      const matcher = replaced && new Matcher({ ...selector, ...replaced }, this.program);
      return (
        matcher !== undefined &&
        this.program.hierarchy.input.some((owner) => matcher.matchesIn(owner).some(({ skip }) => !skip))
      );
    };
    const near = this.nearNames(key, text).slice(0, MOST_TRIED).find(selects);
    return near === undefined
      ? undefined
      : didYouMean([key === 'usesString' || near.includes('*') ? JSON.stringify(near) : near]);
  }

  /** R8 leaves no trace of a method that it inlined, if that cannot throw. */
  private shrinkRemedy({ key, text }: Item, matcher: Matcher): Remedy | undefined {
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

  private nearNames(key: ListKey, text: string): string[] {
    const [, head = '', rest = ''] =
      key === 'usesString' || key === 'descriptor' ? ['', text] : /^([^*(]*)(.*)$/s.exec(text)!;
    const known = this.vocabulary(key);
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
  private vocabulary(key: ListKey | 'signatures'): ReadonlySet<string> {
    return cached(this.vocabularies, key, () => new Set(this.wordsFor(key)));
  }

  private wordsFor(key: ListKey | 'signatures'): string[] {
    const { hierarchy, names, source } = this.program;
    const written = (name: string): string => dotted(names.originalClass(name)).replaceAll('$', '.');
    const declared = (): Written[] =>
      hierarchy.input.flatMap((owner) => owner.methods().flatMap((method) => source.methodsIn(owner, method)));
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
        return declared().map(({ name }) => name);
      case 'signatures':
        return [...declared(), ...called()].map((method) =>
          displayName(method).replace(/->.*/, '').replaceAll('$', '.'),
        );
      case 'annotatedWith':
        return [...hierarchy.input, ...methods].flatMap((holder) =>
          holder.annotations().map(({ name }) => written(name)),
        );
      case 'returnType':
        return declared().flatMap(({ descriptor }) => [
          typeName(signatureOf(descriptor).returns),
          signatureOf(descriptor).display.replace(/.*->/, ''),
        ]);
      case 'descriptor':
        return declared().map(({ descriptor }) => descriptor);
      case 'usesString':
        return methods.flatMap((method) => method.code().strings);
      case 'reads':
      case 'writes':
      case 'creates':
        return namesOfUses(key, methods, this.program).map((name) => name.replaceAll('$', '.'));
      case 'calls':
        return [...called(), ...declared()].flatMap(({ owner, name }) => [
          name,
          `${dotted(owner).replaceAll('$', '.')}.${name}`,
        ]);
    }
  }
}

/** A name that Android or the JDK has is spelt right. */
function isOfPlatform(key: ListKey, text: string): boolean {
  if (key === 'methods') return /^\w+$/.test(text) ? isFrameworkMethodName(text) : /^<\w+>$|^\*$/.test(text);
  if (key !== 'calls') return key !== 'usesString' && internalNames(text).some(frameworkClass);
  const { owner, method } = parseCall(text)!;
  if (method.parameters) return false;
  if (!owner) return isFrameworkMethodName(method.name.text);
  const classes = new Set(internalNames(owner.text).filter(frameworkClass));
  for (const name of classes)
    for (const parent of [frameworkClass(name)?.superName ?? [], frameworkClass(name)?.interfaces ?? []].flat())
      classes.add(parent);
  return [...classes].some((name) => frameworkMethods(name).some((each) => method.name.matches(each.name)));
}
