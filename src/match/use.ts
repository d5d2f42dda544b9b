// Keeps track of the items of a selector's lists that have not selected anything yet.
import type { Declared } from '../hierarchy/hierarchy.js';
import { dotted, signatureOf } from '../model/types.js';
import type { Glob } from '../rules/glob.js';
import type { CallPattern, SiteKey } from '../rules/patterns.js';
import { annotationsOf, facadeOf, outerClassOf, type Program, type Written, withRepeated } from '../source/index.js';
import { type Keys, LAMBDA_SUFFIX, matchesMethod } from './selection.js';

export type ListKey =
  | 'class'
  | 'packageId'
  | 'exclude'
  | 'interfaces'
  | 'methods'
  | 'annotatedWith'
  | 'returnType'
  | 'descriptor'
  | 'usesString'
  | SiteKey;

export interface Item {
  readonly key: ListKey;
  /** As the config has it. */
  readonly text: string;
}

type Test = (written: Written, holder: Declared | undefined) => boolean;

export class ItemUse {
  private readonly tests = new Map<Item, Test>();
  private readonly calls = new Map<CallPattern, Item>();

  /** A list of one is left out: if that selects nothing, the whole rule does. */
  constructor(keys: Keys, program: Program) {
    const { selector } = keys;
    const { hierarchy, names, source } = program;
    const watch = <T>(
      key: ListKey,
      items: readonly T[] | undefined,
      text: (item: T) => string,
      test: (item: T) => Test,
    ): void => {
      for (const item of items && items.length > 1 ? items : []) this.tests.set({ key, text: text(item) }, test(item));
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
    watch(
      'returnType',
      selector.returnTypes,
      textOf,
      (type) =>
        ({ descriptor }) =>
          type.matches(signatureOf(descriptor).returns),
    );
    watch(
      'descriptor',
      selector.descriptors,
      String,
      (text) =>
        ({ descriptor }) =>
          descriptor === text,
    );
    watch(
      'usesString',
      selector.usesStrings,
      String,
      (text) => (_, holder) => holder?.method.code().strings.includes(text) ?? false,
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

  unused(): Item[] {
    return [...this.tests.keys(), ...this.calls.values()];
  }
}
