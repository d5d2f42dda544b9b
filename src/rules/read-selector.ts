// Reads the keys that say what a rule selects.
import { hashHint } from '../hocon/lexer.js';
import { Access, slashed, tryParseSignature } from '../model/types.js';
import { type FieldReader, type Fix, suggestAmong } from './fields.js';
import { Glob } from './glob.js';
import { everyMethod, isClassPattern, parseMethod, parseSite, parseType } from './patterns.js';
import type { Selector } from './rule.js';

/** These select places inside a method. */
export const SITE_KEYS = ['calls', 'reads', 'writes', 'creates'] as const;

export const SELECTOR_KEYS = [
  'superClass',
  'exactClass',
  'class',
  'packageId',
  'exclude',
  'interfaces',
  'methods',
  'annotatedWith',
  'modifiers',
  'returnType',
  'descriptor',
  'usesString',
  'skipTrivial',
  ...SITE_KEYS,
  'createIfMissing',
] as const;

const MODIFIERS = [
  'public',
  'protected',
  'private',
  'static',
  'final',
  'synchronized',
  'synthetic',
  'varargs',
] as const;
const SITE_FORMS = {
  calls: 'methods such as "a.b.Class.method"',
  reads: 'fields such as "a.b.Class.field"',
  writes: 'fields such as "a.b.Class.field"',
  creates: 'classes such as "a.b.Class" or "a.b.Class(int)"',
};
const NEVER_EMPTY = ['class', 'packageId', 'annotatedWith', 'returnType', 'descriptor', 'usesString', ...SITE_KEYS];

export function readSelector(fields: FieldReader): Selector {
  for (const key of fields.has('type') ? NEVER_EMPTY : [...NEVER_EMPTY, 'methods']) {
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
  const oneClass = (key: string, parse = className): Glob | undefined =>
    fields.one(key, 'a class name', parse, fixClass);
  const patterns = (key: string): Glob[] | undefined =>
    fields.list(key, 'class names or patterns', classPattern, fixClass);
  const superClass = oneClass('superClass', (text) => (text === '*' ? new Glob(text) : className(text)));
  const interfaces = fields.list('interfaces', 'interface names', className, fixClass);
  const packages = fields.list('packageId', 'package names', packagePrefix, fixClass);
  const methods = fields.list('methods', 'names, patterns or signatures', parseMethod, fixMethod);
  const selector: Selector = {
    superClass: superClass?.isExact ? superClass : undefined,
    exactClass: oneClass('exactClass'),
    classes: patterns('class'),
    packages: packages?.includes('') ? undefined : packages,
    exclude: patterns('exclude'),
    interfaces: interfaces?.length ? interfaces : undefined,
    methods: fields.items('methods')?.length === 0 ? everyMethod() : methods,
    annotatedWith: fields.list(
      'annotatedWith',
      'annotation names',
      (text) => classPattern(text.replace(/^@/, '')),
      fixClass,
    ),
    modifiers: readModifiers(fields),
    returnTypes: fields.list('returnType', 'types such as int or java.util.List', parseType),
    descriptors: fields.list('descriptor', 'JVM descriptors such as "(I)V"', (text) => tryParseSignature(text) && text),
    usesStrings: fields.list('usesString', 'text', (text) => text),
    skipTrivial: fields.flag('skipTrivial'),
    calls: readSites(fields),
    createIfMissing: fields.flag('createIfMissing'),
  };
  if (selector.createIfMissing && (selector.calls || !methods?.some(({ isNamed }) => isNamed))) {
    fields.report('createIfMissing needs a method by its name, and no calls', fields.originOf('createIfMissing'));
  }
  return selector;
}

function readSites(fields: FieldReader): Selector['calls'] {
  const lists = SITE_KEYS.map((key) =>
    fields.list(key, SITE_FORMS[key], (text) => parseSite(key, text), key === 'creates' ? fixClass : fixMember),
  );
  return lists.some(Boolean) ? lists.flatMap((list) => list ?? []) : undefined;
}

function classPattern(text: string): Glob | undefined {
  return isClassPattern(text) ? new Glob(text) : undefined;
}

function className(text: string): Glob | undefined {
  return text.includes('*') ? undefined : classPattern(text);
}

function packagePrefix(text: string): string | undefined {
  if (text === '*') return '';
  const name = text.replace(/\.\**$/, '');
  return className(name) && `${slashed(name)}/`;
}

function readModifiers(fields: FieldReader): Selector['modifiers'] {
  const parse = (text: string): number | undefined => {
    const name = MODIFIERS.find((each) => each === text.replace(/^!/, ''));
    return name && (text === name ? Access[name] : -Access[name]);
  };
  const flags = fields.list('modifiers', 'modifiers such as public or "!static"', parse, suggestAmong(MODIFIERS));
  const union = (sign: number): number => flags!.reduce((all, flag) => all | Math.max(0, flag * sign), 0);
  return flags && { required: union(1), forbidden: union(-1) };
}

const fixClass: Fix = (text) => {
  const dotted = text
    .replace(/^L(.*);$/, '$1')
    .replaceAll('/', '.')
    .trim();
  if (dotted !== text && isClassPattern(dotted)) return `Write ${JSON.stringify(dotted)}.`;
  if (text.includes('*')) return 'Patterns go under the key class.';
  return text.includes('#') ? 'Name the class here, and the method under methods.' : undefined;
};

const fixMethod: Fix = (text) =>
  /^[^(]*[.#]/.test(text)
    ? 'Name the method alone here, and its class under exactClass.'
    : 'For example: ["onCreate", "on*", "load(String, int)"].';

export const fixMember: Fix = (text) => (/#|::/.test(text) ? hashHint(text.replace('::', '#')) : undefined);
