// A filter is a selector that needs nothing but the signature, or nothing but the code, of one method. match/ treats all of
// them alike, so a new one needs only its row in selectors.ts, and its key in the library's `SelectorOptions`.

export interface FilterKind<Subject> {
  readonly expected: string;
  /** Gives the test for one item, or nothing for text that is not `expected`. */
  parse(text: string): FilterItem<Subject> | undefined;
  /** The items that would select this subject. A slip is looked for among them. */
  itemsFor(subject: Subject): readonly string[];
  /** An item is no dotted name and no pattern. Messages put it in quotes if it is `text`. */
  readonly literal?: 'text' | 'symbols';
  /** As in "no selected method loads …". */
  readonly verb?: string;
}

export interface FilterItem<Subject> {
  readonly text: string;
  holdsFor(subject: Subject): boolean;
}

/** It holds if any item does. */
export interface Filter<Subject> {
  readonly key: string;
  readonly kind: FilterKind<Subject>;
  readonly items: readonly FilterItem<Subject>[];
}

export function passesAll<Subject>(filters: readonly Filter<Subject>[], subject: Subject): boolean {
  return filters.every(({ items }) => items.some((item) => item.holdsFor(subject)));
}

export function shownItem(kind: Pick<FilterKind<unknown>, 'literal'> | undefined, text: string): string {
  return kind?.literal === 'text' ? JSON.stringify(text) : text;
}
