// The changes that a fix does not bring: those that `--leave-out` names, and texts that no program reads.

import { dotted } from '../model/types.js';
import { Glob } from '../rules/glob.js';

/** Licences and notices, and the rules that a library gives to R8. */
const ONLY_TEXT =
  /(?:^|\/)META-INF\/(?:proguard\/|com\.android\.tools\/|licenses\/|[^/]*(?:LICEN[CS]E|NOTICE|README|CHANGES|AUTHORS|DEPENDENCIES|COPYING|AL2\.0|LGPL2\.1)[^/]*$)|^(?:LICEN[CS]E|NOTICE|COPYING)(?:\.txt|\.md)?$/i;

const withOuterClasses = (name: string): string[] => [
  name,
  ...[...name.matchAll(/\$/g)].map(({ index }) => name.slice(0, index)),
];

export class LeftOut {
  /** What had a change that is left out. */
  readonly names = new Set<string>();
  private readonly globs: readonly Glob[];
  private readonly used = new Set<Glob>();

  constructor(patterns: readonly string[] = []) {
    this.globs = patterns.map((text) => new Glob(text));
  }

  /** A pattern on a class covers those nested in it. `name` is internal, such as `a/B$C`. */
  hasClass(name: string): boolean {
    return this.globs.length > 0 && this.globsFor(withOuterClasses(name)).length > 0;
  }

  noteClass(name: string): void {
    this.note(dotted(name), this.globsFor(withOuterClasses(name)));
  }

  /** Notes the entry or the resource if it is left out. In a pattern a dot stands for a slash or a `$`. */
  takesItem(name: string): boolean {
    const globs = this.globsFor([name.replaceAll('.', '$')]);
    const isLeftOut = globs.length > 0 || ONLY_TEXT.test(name);
    if (isLeftOut) this.note(name, globs);
    return isLeftOut;
  }

  unusedPatterns(): string[] {
    return this.globs.filter((glob) => !this.used.has(glob)).map(({ text }) => text);
  }

  private globsFor(names: readonly string[]): Glob[] {
    return this.globs.filter((glob) => names.some((name) => glob.matches(name)));
  }

  private note(name: string, globs: readonly Glob[]): void {
    this.names.add(name);
    for (const glob of globs) this.used.add(glob);
  }
}
