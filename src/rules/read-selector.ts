// Reads the keys that say what a rule selects, from a config, from flags or from a caller's object.

import { type Diagnostic, MethodhookError } from '../errors/diagnostic.js';
import type { ConfigValue, Field } from '../hocon/values.js';
import { FieldReader } from './fields.js';
import { SITE_KEYS } from './patterns.js';
import type { Selector } from './rule.js';
import { keysWhere, SELECTOR_KEYS, SELECTORS, type SelectorName } from './selectors.js';

type Options = Partial<Record<SelectorName, string | readonly string[] | boolean>>;

const NOWHERE = { file: '', line: 0, column: 0, source: '' };

export function readSelector(fields: FieldReader): Selector {
  const needItems = keysWhere(({ needsItems }) => needsItems);
  for (const key of fields.has('type') ? needItems : [...needItems, 'methods']) {
    if (fields.items(key)?.length === 0)
      fields.report(
        `${fields.spellingOf(key)} is empty, so it selects nothing`,
        fields.originOf(key),
        'Write "*" for all.',
      );
  }
  if (fields.has('superClass') && fields.has('exactClass')) {
    fields.report(
      'a rule cannot have both superClass and exactClass',
      fields.originOf('exactClass'),
      'Keep one, or narrow superClass with class.',
    );
  }
  const selector = SELECTOR_KEYS.map((key): Selector => SELECTORS[key].read(fields, key)).reduce(merged);
  if (selector.createIfMissing && (selector.calls || !selector.methods?.some(({ isNamed }) => isNamed))) {
    fields.report('createIfMissing needs a method by its name, and no calls', fields.originOf('createIfMissing'));
  }
  if (selector.insideLambdas && !SITE_KEYS.some((key) => fields.has(key)))
    fields.report(
      'insideLambdas needs calls, reads, writes or creates',
      fields.originOf('insideLambdas'),
      'To hook the lambdas themselves, select their interface.',
    );
  return selector;
}

/** It goes through the same checks as one from a config. Gives nothing if no key is set. */
export function selectorFromOptions(options: Options): Selector | undefined {
  const faults: Diagnostic[] = [];
  const fields = fieldsOf(options, faults);
  if (!SELECTOR_KEYS.some((key) => fields.has(key))) return undefined;
  const selector = readSelector(fields);
  if (faults.length > 0)
    throw new MethodhookError(faults.map(({ message, hint }) => ({ code: 'usage', message, hint })));
  return selector;
}

/** The selector with this one item under the key. Nothing if the key cannot take it. */
export function withOnlyItem(selector: Selector, key: SelectorName, text: string): Selector | undefined {
  const faults: Diagnostic[] = [];
  const own: Selector = SELECTORS[key].read(fieldsOf({ [key]: text }, faults), key);
  const others = {
    ...selector,
    calls: own.calls ? undefined : selector.calls,
    signatureFilters: selector.signatureFilters?.filter((filter) => filter.key !== key),
    codeFilters: selector.codeFilters?.filter((filter) => filter.key !== key),
  };
  return faults.length > 0 ? undefined : merged(others, own);
}

/** Several keys share each of these three lists. */
function merged(one: Selector, other: Selector): Selector {
  const joined = <T>(first?: readonly T[], second?: readonly T[]): readonly T[] | undefined =>
    first && second ? [...first, ...second] : (first ?? second);
  return {
    ...one,
    ...other,
    calls: joined(one.calls, other.calls),
    signatureFilters: joined(one.signatureFilters, other.signatureFilters),
    codeFilters: joined(one.codeFilters, other.codeFilters),
  };
}

function fieldsOf(options: Options, faults: Diagnostic[]): FieldReader {
  const fields = new Map<string, Field<ConfigValue>>();
  for (const key of SELECTOR_KEYS) {
    const items = [options[key] ?? []]
      .flat()
      .map((item): ConfigValue => ({ kind: 'string', text: String(item), origin: NOWHERE }));
    if (items.length > 0) fields.set(key, { origin: NOWHERE, value: { kind: 'list', items, origin: NOWHERE } });
  }
  const keys = new Map(SELECTOR_KEYS.map((key) => [key, key]));
  return new FieldReader({ kind: 'object', fields, origin: NOWHERE }, NOWHERE, keys, faults);
}
