// Patterns with * and **.
interface Step {
  /** `**` also crosses package boundaries. */
  readonly deep: boolean;
  /** Finds the text that follows the wildcard. */
  readonly finder: RegExp;
  readonly length: number;
}

function literal(text: string, flags: string): RegExp {
  const escaped = text.replace(/[\\^$*+?()[\]{}|]/g, '\\$&').replaceAll('.', '[/$]');
  return new RegExp(escaped, flags);
}

/**
 * A pattern over internal class names or method names. A dot stands for a package boundary or a nesting.
 * One regular expression for the whole pattern could backtrack for hours; this takes one pass for each wildcard.
 */
export class Glob {
  readonly text: string;
  readonly isExact: boolean;
  readonly matchesAll: boolean;
  private readonly start: RegExp;
  private readonly startLength: number;
  private readonly startAsWord: RegExp;
  private readonly steps: Step[] = [];

  constructor(text: string) {
    const [start = '', ...rest] = text.split(/(\*+)/);
    this.text = text;
    this.isExact = rest.length === 0;
    this.matchesAll = /^\*+$/.test(text);
    this.start = literal(start, 'y');
    this.startLength = start.length;
    this.startAsWord = new RegExp(
      `(?<![A-Za-z\\d])${literal(start, '').source}${this.isExact ? '(?![A-Za-z\\d])' : ''}`,
    );
    for (let at = 0; at < rest.length; at += 2) {
      this.steps.push({
        deep: rest[at]!.length > 1,
        finder: literal(rest[at + 1]!, 'g'),
        length: rest[at + 1]!.length,
      });
    }
  }

  /** A quick test for a method's name that a compiler may have added to, as in `load$default`. It may say yes wrongly. */
  mayMatchPartOf(name: string): boolean {
    return this.startAsWord.test(name);
  }

  matches(name: string): boolean {
    if (this.matchesAll) return true;
    if (this.isExact && name.length !== this.startLength) return false;
    this.start.lastIndex = 0;
    if (!this.start.test(name)) return false;
    return this.steps.reduce((ends, step) => advance(name, ends, step), [this.startLength]).at(-1) === name.length;
  }
}

/** From every offset at which the pattern so far can end, to every one at which it can end after `step`. */
function advance(name: string, ends: readonly number[], { deep, finder, length }: Step): number[] {
  const next: number[] = [];
  let from = 0;
  for (const end of ends) {
    const boundary = deep ? -1 : name.indexOf('/', end);
    const last = boundary < 0 ? name.length : boundary;
    for (from = Math.max(from, end); from <= last; ) {
      finder.lastIndex = from;
      const at = finder.exec(name)?.index ?? Number.POSITIVE_INFINITY;
      if (at <= last) next.push(at + length);
      from = at <= last ? at + 1 : at;
    }
  }
  return next;
}
