// Keeps track of the items of a selector's lists that have not selected anything yet.
import type { Declared } from '../hierarchy/hierarchy.js';
import { dotted, signatureOf } from '../model/types.js';
import type { FilterKind } from '../rules/filter.js';
import type { Glob } from '../rules/glob.js';
import type { CallPattern } from '../rules/patterns.js';
import type { SelectorName } from '../rules/selectors.js';
import { annotationsOf, facadeOf, outerClassOf, type Program, type Written, withRepeated } from '../source/index.js';
import { type Keys, LAMBDA_SUFFIX, matchesMethod } from './selection.js';

export interface ListItem {
  readonly key: SelectorName;
  /** As the config has it. */
  readonly text: string;
  /** Set where the key is a filter. */
  readonly filter?: Pick<FilterKind<unknown>, 'literal'>;
}

type Test = (written: Written, holder: Declared | undefined) => boolean;

export class ItemUse {
  private readonly tests = new Map<ListItem, Test>();
  private readonly calls = new Map<CallPattern, ListItem>();

  /** A list of one is left out: if that selects nothing, the whole rule does. */
  constructor(keys: Keys, program: Program) {
    const { selector } = keys;
    const { hierarchy, names, source } = program;
    const watch = <T>(
      key: SelectorName,
      items: readonly T[] | undefined,
      text: (item: T) => string,
      test: (item: T) => Test,
      filter?: ListItem['filter'],
    ): void => {
      if (!items || items.length < 2) return;
      for (const item of items) this.tests.set({ key, text: text(item), filter }, test(item));
    };
    const textOf = ({ text }: { text: string }): string => text;
    const isAmong = (glob: Glob, classes: Iterable<string>): boolean =>
      [...classes].some((name) => glob.matches(names.originalClass(name)));
    watch(
      'class',
      selector.classes,
      textOf,
      (glob) =>
        ({ owner }) =>
          [owner, owner + LAMBDA_SUFFIX, outerClassOf(owner), facadeOf(owner)].some(
            (name) => name && glob.matches(name),
          ),
    );
    watch(
      'packageId',
      selector.packages,
      (prefix) => dotted(prefix.slice(0, -1)),
      (prefix) =>
        ({ owner }) =>
          owner.startsWith(prefix),
    );
    watch('methods', selector.methods, textOf, (pattern) => (written) => matchesMethod(pattern, written));
    for (const { key, kind, items } of selector.signatureFilters ?? [])
      watch(
        key as SelectorName,
        items,
        textOf,
        (item) =>
          ({ descriptor }) =>
            item.holdsFor(signatureOf(descriptor)),
        kind,
      );
    for (const { key, kind, items } of selector.codeFilters ?? [])
      watch(
        key as SelectorName,
        items,
        textOf,
        (item) => (_, holder) => holder !== undefined && item.holdsFor(holder.method.code()),
        kind,
      );
    watch('interfaces', selector.interfaces, textOf, (glob) => (written, holder) => {
      const parents = source.ancestry.parentsOf(written, holder);
      return (
        parents !== undefined &&
        isAmong(
          glob,
          hierarchy.ancestorsOf({ name: '', access: 0, superName: parents.superName, interfaces: parents.interfaces }),
        )
      );
    });
    watch('annotatedWith', selector.annotatedWith, textOf, (glob) => (written, holder) => {
      const ofClass = withRepeated(source.classes.find(written.owner)?.annotations() ?? []);
      return isAmong(
        glob,
        [...(holder ? annotationsOf(written, holder.method, program) : []), ...ofClass].map(({ name }) => name),
      );
    });
    for (const pattern of selector.calls ?? []) this.calls.set(pattern, { key: pattern.key, text: pattern.text });
  }

  note(written: Written, holder: Declared | undefined): void {
    if (this.tests.size === 0) return;
    for (const [item, test] of this.tests) if (test(written, holder)) this.tests.delete(item);
  }

  noteCalls(patterns: readonly CallPattern[]): void {
    for (const pattern of patterns) this.calls.delete(pattern);
  }

  unused(): ListItem[] {
    return [...this.tests.keys(), ...this.calls.values()];
  }
}
