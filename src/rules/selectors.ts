// The one table of the keys that select. The config reader, the flags of `find` and the hints about slips all come from it.

import type { CodeSummary } from '../model/program.js';
import type { Signature } from '../model/types.js';
import { tryParseSignature, typeName } from '../model/types.js';
import type { FieldReader } from './fields.js';
import type { Filter, FilterKind } from './filter.js';
import { Glob } from './glob.js';
import { everyMethod, parseMethod, parseSite, parseType, type SiteKey } from './patterns.js';
import type { Selector } from './rule.js';
import {
  className,
  classPattern,
  fixClass,
  fixMember,
  fixMethod,
  packagePrefix,
  readModifiers,
} from './selector-values.js';

export interface SelectorKey {
  /** As `find` has it, such as `--class <pattern>`. One without a value is a switch. */
  readonly flag: string;
  readonly help: string;
  readonly takesOne?: true;
  /** It says enough about the class, or by a method's content about both the class and the method. */
  readonly selects?: 'class' | 'content';
  /** An empty list would select nothing, and so is a fault. */
  readonly needsItems?: true;
  read(fields: FieldReader, key: string): Selector;
}

const classPatterns = (fields: FieldReader, key: string): Glob[] | undefined =>
  fields.list(key, 'class names or patterns', classPattern, fixClass);

/** In the order of the reference. */
export const SELECTORS = {
  superClass: {
    flag: '--super-class <class>',
    help: 'classes with this ancestor',
    takesOne: true,
    selects: 'class',
    read(fields, key) {
      const glob = fields.one(
        key,
        'a class name',
        (text) => (text === '*' ? new Glob(text) : className(text)),
        fixClass,
      );
      return { superClass: glob?.isExact ? glob : undefined };
    },
  },
  exactClass: {
    flag: '--exact-class <class>',
    help: 'this class',
    takesOne: true,
    selects: 'class',
    read: (fields, key) => ({ exactClass: fields.one(key, 'a class name', className, fixClass) }),
  },
  class: {
    flag: '--class <pattern>',
    help: 'classes such as org.example.**',
    selects: 'class',
    needsItems: true,
    read: (fields, key) => ({ classes: classPatterns(fields, key) }),
  },
  packageId: {
    flag: '--package-id <package>',
    help: 'this package and those below it',
    needsItems: true,
    read(fields, key) {
      const packages = fields.list(key, 'package names', packagePrefix, fixClass);
      return { packages: packages?.includes('') ? undefined : packages };
    },
  },
  exclude: {
    flag: '--exclude <pattern>',
    help: 'classes to leave out',
    read: (fields, key) => ({ exclude: classPatterns(fields, key) }),
  },
  interfaces: {
    flag: '--interface <name>',
    help: 'classes that implement it',
    selects: 'class',
    read(fields, key) {
      const interfaces = fields.list(key, 'interface names', className, fixClass);
      return { interfaces: interfaces?.length ? interfaces : undefined };
    },
  },
  methods: {
    flag: '--method <method>',
    help: 'a name, a pattern or a signature (default: *)',
    read(fields, key) {
      const methods = fields.list(key, 'names, patterns or signatures', parseMethod, fixMethod);
      return { methods: fields.items(key)?.length === 0 ? everyMethod() : methods };
    },
  },
  annotatedWith: {
    flag: '--annotated-with <name>',
    help: 'methods or classes with this annotation',
    selects: 'content',
    needsItems: true,
    read: (fields, key) => ({
      annotatedWith: fields.list(key, 'annotation names', (text) => classPattern(text.replace(/^@/, '')), fixClass),
    }),
  },
  modifiers: {
    flag: '--modifier <modifier>',
    help: 'such as public or !static',
    read: (fields) => ({ modifiers: readModifiers(fields) }),
  },
  returnType: signatureFilter('--return-type <type>', 'such as void or java.util.List', {
    expected: 'types such as int or java.util.List',
    parse(text) {
      const type = parseType(text);
      return type && { text: type.text, holdsFor: ({ returns }) => type.matches(returns) };
    },
    itemsFor: ({ returns, display }) => [typeName(returns), display.replace(/.*->/, '')],
  }),
  descriptor: signatureFilter('--descriptor <descriptor>', 'such as (I)V', {
    expected: 'JVM descriptors such as "(I)V"',
    literal: 'symbols',
    parse: (text) => tryParseSignature(text) && { text, holdsFor: ({ descriptor }) => descriptor === text },
    itemsFor: ({ descriptor }) => [descriptor],
  }),
  usesString: codeFilter('--uses-string <text>', 'methods that load this constant', {
    expected: 'text',
    literal: 'text',
    verb: 'loads',
    parse: (text) => ({ text, holdsFor: ({ strings }) => strings.includes(text) }),
    itemsFor: ({ strings }) => strings,
  }),
  skipTrivial: {
    flag: '--skip-trivial',
    help: 'leave out empty methods, getters and setters',
    read: (fields, key) => ({ skipTrivial: fields.flag(key) }),
  },
  calls: siteKey(
    '--calls <method>',
    'methods that call it, such as android.webkit.WebView.loadUrl',
    'methods such as "a.b.Class.method"',
  ),
  reads: siteKey(
    '--reads <field>',
    'methods that read it, such as android.os.Build.SERIAL',
    'fields such as "a.b.Class.field"',
  ),
  writes: siteKey('--writes <field>', 'methods that write it', 'fields such as "a.b.Class.field"'),
  creates: siteKey(
    '--creates <class>',
    'methods that make one with new, such as java.lang.Thread',
    'classes such as "a.b.Class" or "a.b.Class(int)"',
  ),
  insideLambdas: {
    flag: '--inside-lambdas',
    help: 'also the calls, reads, writes and creations in the lambdas of those methods',
    read: (fields, key) => ({ insideLambdas: fields.flag(key) }),
  },
  createIfMissing: {
    flag: '--create-if-missing',
    help: 'also list the overrides that would be added',
    read: (fields, key) => ({ createIfMissing: fields.flag(key) }),
  },
} satisfies Record<string, SelectorKey>;

export type SelectorName = keyof typeof SELECTORS;

export const SELECTOR_KEYS = Object.keys(SELECTORS) as SelectorName[];

export function keysWhere(test: (key: SelectorKey) => unknown): SelectorName[] {
  return SELECTOR_KEYS.filter((key) => test(SELECTORS[key]));
}

function signatureFilter(flag: string, help: string, kind: FilterKind<Signature>): SelectorKey {
  return { flag, help, needsItems: true, read: (fields, key) => ({ signatureFilters: readFilter(fields, key, kind) }) };
}

function codeFilter(flag: string, help: string, kind: FilterKind<CodeSummary>): SelectorKey {
  const read: SelectorKey['read'] = (fields, key) => ({ codeFilters: readFilter(fields, key, kind) });
  return { flag, help, selects: 'content', needsItems: true, read };
}

function readFilter<Subject>(
  fields: FieldReader,
  key: string,
  kind: FilterKind<Subject>,
): Filter<Subject>[] | undefined {
  const items = fields.list(key, kind.expected, kind.parse);
  return items && [{ key, kind, items }];
}

/** These select places inside a method. */
function siteKey(flag: string, help: string, expected: string): SelectorKey {
  const read: SelectorKey['read'] = (fields, key) => ({
    calls: fields.list(
      key,
      expected,
      (text) => parseSite(key as SiteKey, text),
      key === 'creates' ? fixClass : fixMember,
    ),
  });
  return { flag, help, selects: 'content', needsItems: true, read };
}
