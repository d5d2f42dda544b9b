// Typed access to the keys of one config object. A fault is noted and reading goes on, so that one run finds them all.
import type { Diagnostic } from '../errors/diagnostic.js';
import { didYouMean, nearest } from '../errors/suggest.js';
import { type ConfigObject, type ConfigValue, configFault, type Origin, type Scalar } from '../hocon/values.js';

const QUOTED_ODDLY = /^['‘’“”„«](.*?)['‘’“”»]?$|^(.*)[‘’“”»]$/s;
const LONGEST_TEXT = 10_000;
/** What other tools call our keys. */
const SYNONYMS = new Map(
  Object.entries({
    before: 'begin',
    start: 'begin',
    onenter: 'begin',
    after: 'end',
    finally: 'end',
    onexit: 'end',
    instead: 'around',
    replace: 'replaceWith',
    extends: 'superClass',
    implements: 'interfaces',
    annotation: 'annotatedWith',
  }),
);

export class FieldReader {
  readonly origin: Origin;
  private readonly faults: Diagnostic[];
  private readonly fields = new Map<string, { written: string; origin: Origin; value: ConfigValue }>();

  /** `keys` maps each spelling of a key to its main one. */
  constructor(object: ConfigObject, origin: Origin, keys: ReadonlyMap<string, string>, faults: Diagnostic[]) {
    this.origin = origin;
    this.faults = faults;
    for (const [written, field] of object.fields) {
      if (written.startsWith('_')) continue;
      // Reading on with the key that was meant keeps one slip from giving two faults.
      const key = keys.get(keys.has(written) ? written : this.reportUnknown(written, field.origin, keys));
      if (key === undefined || (field.value.kind === 'null' && key !== 'returns')) continue;
      const other = this.fields.get(key)?.written;
      if (other && keys.has(other) && keys.has(written))
        this.report(`${other} and ${written} are the same key`, field.origin, 'Keep one.');
      this.fields.set(key, { written, ...field });
    }
  }

  report(message: string, origin: Origin, hint?: string): undefined {
    this.faults.push(configFault(message, origin, hint));
  }

  nested(object: ConfigObject, origin: Origin, keys: readonly string[]): FieldReader {
    return new FieldReader(object, origin, new Map(keys.map((key) => [key, key])), this.faults);
  }

  has(key: string): boolean {
    return this.fields.has(key);
  }

  value(key: string): ConfigValue | undefined {
    return this.fields.get(key)?.value;
  }

  originOf(key: string): Origin {
    return this.fields.get(key)?.origin ?? this.origin;
  }

  spellingOf(key: string): string {
    return this.fields.get(key)?.written ?? key;
  }

  /** A single value stands for a list of one. */
  items(key: string): readonly ConfigValue[] | undefined {
    const value = this.value(key);
    return value?.kind === 'list' ? value.items : value && [value];
  }

  /** `parse` gives nothing for text that is not `expected`. */
  one<T>(key: string, expected: string, parse: (text: string) => T | undefined, fix?: Fix): T | undefined {
    const items = this.items(key);
    if (!items) return undefined;
    if (items.length !== 1)
      return this.report(`${this.spellingOf(key)} takes one value: ${expected}`, this.originOf(key));
    return this.parse(key, items[0]!, expected, parse, fix);
  }

  list<T>(key: string, expected: string, parse: (text: string) => T | undefined, fix?: Fix): T[] | undefined {
    return this.items(key)?.flatMap((item) => this.parse(key, item, expected, parse, fix) ?? []);
  }

  flag(key: string): boolean | undefined {
    return this.one(
      key,
      'true or false',
      (text) => /^(true|yes|on)$/.test(text) || (/^(false|no|off)$/.test(text) ? false : undefined),
    );
  }

  parse<T>(
    key: string,
    value: ConfigValue,
    expected: string,
    parse: (text: string) => T | undefined,
    fix?: Fix,
  ): T | undefined {
    if (value.kind === 'invalid') return undefined;
    const name = this.spellingOf(key);
    if (value.kind === 'list' || value.kind === 'object' || value.kind === 'null') {
      const found = { list: 'a list', object: 'an object', null: 'null' }[value.kind];
      return this.report(`${name} takes ${expected}, not ${found}`, value.origin);
    }
    const text = this.textOf(value);
    if (text === undefined) return undefined;
    return (
      parse(text) ?? this.report(`${name} takes ${expected}, not ${JSON.stringify(text)}`, value.origin, fix?.(text))
    );
  }

  textOf({ text, bare, origin }: Scalar): string | undefined {
    const quoted = bare ? QUOTED_ODDLY.exec(text) : null;
    if (quoted)
      return this.report(
        'only straight double quotes make a string',
        origin,
        `Write ${JSON.stringify(quoted[1] ?? quoted[2])}.`,
      );
    if (text.includes('\ufffd') && origin.source.includes('\ufffd'))
      return this.report('this value is not valid UTF-8', origin, 'Save the file as UTF-8.');
    return text.length > LONGEST_TEXT
      ? this.report(`a value may have at most ${LONGEST_TEXT} characters`, origin)
      : text;
  }

  private reportUnknown(written: string, origin: Origin, keys: ReadonlyMap<string, string>): string {
    const synonym = SYNONYMS.get(written.toLowerCase());
    const meant = synonym && keys.has(synonym) ? [synonym] : nearest(written.replace(/[^\p{L}\d]/gu, ''), keys.keys());
    this.report(
      `unknown key ${written}`,
      origin,
      didYouMean(meant) ?? `The keys are: ${[...new Set(keys.values())].join(', ')}.`,
    );
    return meant[0] ?? written;
  }
}

/** A hint for text that did not parse. */
export type Fix = (text: string) => string | undefined;

export function suggestAmong(names: readonly string[]): Fix {
  return (text) => didYouMean(nearest(text, names)) ?? `Choose from: ${names.join(', ')}.`;
}
