// What R8 has to keep so that hooks compile which are given as source. A compiler names only the first link of a chain
// such as `client.newBuilder().addInterceptor(…)`, so the rules come from the words of the sources.

import { isPlatformClass } from '../hierarchy/framework.js';
import { dotted, packageOf, slashed, withoutPackage } from '../model/types.js';
import { internalNames } from '../rules/patterns.js';
import {
  keepClass,
  keepField,
  keepRule,
  methodSpec,
  nameForR8,
  type Program,
  RUNTIME_PACKAGE,
} from '../source/index.js';

/** Of a symbol that a compiler did not find. The names are as the compiler prints them. */
export interface Missing {
  readonly name: string;
  readonly kind: 'class' | 'method' | 'variable' | 'unknown';
  /** The class in which it was looked for. */
  readonly place: string | undefined;
}

const COMMENT_OR_TEXT = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"/g;
const QUALIFIED_CLASS = /(?<![\w.])(?:[a-z_]\w*\.)+[A-Z][\w$]*(?:\.[A-Z][a-z][\w$]*)*/g;
const OPEN_PACKAGE = /\bpackage\s+([\w.]+)|\bimport\s+([a-z\d_.]+)\.\*/g;
const HEAD_LINE = /\b(?:import|package)\s+(?:static\s+)?[\w.*]+/g;

export class NeedsOfSources {
  private readonly code: string;
  private readonly program: Program;
  /** Those of the app that the compiler saw. */
  private readonly seen: readonly string[];
  private readonly declared: ReadonlySet<string>;
  private readonly openPackages: readonly string[];

  constructor(sourceText: string, seen: readonly string[], program: Program) {
    this.code = sourceText.replace(COMMENT_OR_TEXT, ' ');
    this.seen = seen;
    this.program = program;
    this.declared = new Set(this.code.match(/(?<=\b(?:class|interface|enum|object|record)\s+)\w+/g));
    const packages = [...this.code.matchAll(OPEN_PACKAGE)].map(([, own, imported]) => `${slashed(own ?? imported!)}/`);
    this.openPackages = [...new Set(packages), ''];
  }

  /** The rule for that symbol comes first. Empty where R8 cannot be the cause, as for a slip in `System.out.prntln`. */
  rulesFor(missing: Missing | undefined): string[] {
    const named = this.namedClasses();
    const inPlace = (name: string): boolean =>
      withoutPackage(name).split('$').at(-1) === missing?.place?.split('.').at(-1);
    const holder = [...named, ...this.seen].find(inPlace);
    const isOwnPlace = missing?.place === undefined || this.declared.has(missing.place.split('.').at(-1)!);
    if (missing && !holder && !isOwnPlace) return [];
    const own = missing ? this.rulesForSymbol(missing, holder, named) : [];
    const all = [...own, ...named.map((name) => keepClass(name, '*;')), ...this.rulesForChains(named)];
    return [...new Set(all)];
  }

  private rulesForSymbol({ name, kind }: Missing, holder: string | undefined, named: readonly string[]): string[] {
    if (holder && kind === 'method') return [keepRule({ owner: holder, name })];
    if (holder && kind === 'variable' && !/^[A-Z][a-z]/.test(name)) return [keepField(holder, name)];
    const looksLikeClass = /^[A-Z]/.test(name) && (kind !== 'variable' || /[a-z]/.test(name));
    if (!looksLikeClass) return [];
    const imported = named.filter((each) => each.split(/[/$]/).at(-1) === name);
    const inOpenPackages = this.openPackages.map((prefix) => prefix + name).filter((each) => this.mayBeOfApp(each));
    const candidates = holder ? [`${holder}$${name}`] : imported.length > 0 ? imported : inOpenPackages;
    return candidates.map((each) => keepClass(each, '*;'));
  }

  /** By an import, by their full name, or by their simple name in an open package. */
  private namedClasses(): string[] {
    const { names } = this.program;
    const written = (this.code.match(QUALIFIED_CLASS) ?? []).flatMap((text) => {
      const parts = text.split('.');
      const outermost = parts.findIndex((part) => /^[A-Z]/.test(part));
      return internalNames(text)[parts.length - 1 - outermost] ?? [];
    });
    const simple = new Set(this.code.match(/\b[A-Z]\w*/g));
    const opened = [...simple].flatMap((word) => this.openPackages.map((prefix) => prefix + word));
    const outer = [
      ...written.filter((name) => this.mayBeOfApp(name)),
      ...opened.filter((name) => names.knowsClass(name)),
    ];
    const nested = outer.flatMap((name) => [...simple].map((word) => `${name}$${word}`));
    return [...new Set([...outer, ...nested.filter((name) => names.knowsClass(name))])];
  }

  private mayBeOfApp(name: string): boolean {
    const isForeign =
      isPlatformClass(name) || name.startsWith(RUNTIME_PACKAGE) || this.declared.has(withoutPackage(name));
    const { hierarchy, names } = this.program;
    const isOnClasspath = hierarchy.find(name) !== undefined && !hierarchy.isInput(name);
    return !isForeign && !isOnClasspath && names.mayHaveHad(name);
  }

  /** For the members of classes that the sources use and never name, and for those that a named class inherits. */
  private rulesForChains(named: readonly string[]): string[] {
    const body = this.code.replace(HEAD_LINE, ' ').replace(QUALIFIED_CLASS, ' ');
    const members = new Set<string>();
    for (const [, before, name, call] of body.matchAll(/(\.|::)\s*([A-Za-z_]\w*)\s*([({])?/g)) {
      if (call || before === '::') members.add(methodSpec(name === 'new' ? '<init>' : name!));
      // Kotlin calls getName as name.
      else members.add(`*** ${name};`).add(methodSpec(`*et${name![0]!.toUpperCase()}${name!.slice(1)}`));
    }
    const packages = [...new Set([...named, ...this.seen].map(packageOf))].filter(Boolean);
    const roots = packages.filter((name) => !packages.some((other) => name.startsWith(`${other}/`)));
    const classes = roots.map((name) => `${nameForR8(dotted(name))}.**`).join(',');
    return classes && members.size > 0 ? [`-keepclassmembers class ${classes} { ${[...members].join(' ')} }`] : [];
  }
}
