// From config files to checked rules.

import { type Diagnostic, describePlace, fault, MethodhookError } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import { loadConfig, type Repeat } from '../hocon/load.js';
import { type ConfigObject, type ConfigValue, configFault, type Origin } from '../hocon/values.js';
import { EDIT_KEYS, type EditRule, editTypeOf, readEditRule } from './edit-rule.js';
import { FieldReader } from './fields.js';
import { everyMethod } from './patterns.js';
import { ACTION_KEYS, readActions } from './read-actions.js';
import { readSelector } from './read-selector.js';
import { type Rule, type Selector, SHARING_HINT } from './rule.js';
import { packagePrefix } from './selector-values.js';
import { keysWhere, SELECTOR_KEYS } from './selectors.js';

export interface RuleSet {
  /** In file order. */
  readonly rules: readonly Rule[];
  readonly edits: readonly EditRule[];
  /** The config files and all that they include. */
  readonly files: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

export const RULE_KEYS: ReadonlyMap<string, string> = new Map([
  ...[...SELECTOR_KEYS, ...ACTION_KEYS, 'type', 'msgPrefix', 'priority', 'wholeCall', 'optional', 'library'].map(
    (key): [string, string] => [key, key],
  ),
  ['beginMethodWith', 'begin'],
  ['endMethodWith', 'end'],
  ['package', 'packageId'],
]);

const BY_CONTENT = keysWhere(({ selects }) => selects === 'content');
const BY_CLASS = keysWhere(({ selects }) => selects === 'class');

export function readRules(paths: readonly string[]): RuleSet {
  if (paths.length === 0)
    throw fault('usage', 'no config was given', { hint: 'Add -c hook.conf. "methodhook init" writes one.' });
  const configs = [...new Set(paths)].map((path) => ({ path, ...loadConfig(path, { rejectGluedComments: true }) }));
  const files = configs.flatMap((config) => config.files);
  const faults = configs.flatMap((config) => config.faults);
  const seen = new Set<string>();
  const all = configs.flatMap(({ root }) => (root ? rulesIn(root, seen, faults) : []));
  const rules = all.filter((each) => 'selector' in each);
  if (all.length > LIMITS.rules)
    faults.push({
      code: 'limit',
      message: `${all.length} rules are past the limit of ${LIMITS.rules}`,
      file: paths[0],
    });
  else faults.push(...sameTargets(rules));
  if (all.length === 0 && faults.length === 0) faults.push(noRules(configs[0]!.path, configs[0]!.root!));
  if (faults.length > 0) throw new MethodhookError(inFileOrder(faults, files));
  return {
    rules,
    edits: all.filter((each): each is EditRule => !('selector' in each)),
    files,
    warnings: [
      ...configs.flatMap((config) => config.warnings),
      ...sameNames(
        all,
        configs.flatMap((config) => config.repeats),
      ),
    ],
  };
}

function sameNames(rules: readonly (Rule | EditRule)[], repeats: readonly Repeat[]): Diagnostic[] {
  const lineOf = ({ file, line }: Origin): string => describePlace({ file, line });
  const warning = (origin: Origin, message: string): Diagnostic => ({
    code: 'same-name',
    message,
    ...origin,
    hint: 'Give each rule its own name.',
  });
  // A later block may add to a rule, and one in another file may change an included rule. In one file, one that selects anew is a slip.
  const isSlip = ({ name, keys, earlier, later }: Repeat): boolean =>
    !name.startsWith('_') &&
    keys.filter((key) => (SELECTOR_KEYS as readonly string[]).includes(key)).length >
      (earlier.file === later.file ? 0 : 1);
  const first = new Map(rules.toReversed().map((rule) => [rule.name, rule]));
  return [
    ...repeats
      .filter(isSlip)
      .map(({ name, keys, earlier, later }) =>
        warning(
          later,
          `this block replaces ${keys.join(', ')} of the rule ${name} (${lineOf(earlier)}), since both have one name`,
        ),
      ),
    ...rules
      .filter((rule) => first.get(rule.name) !== rule)
      .map(({ name, origin }) =>
        warning(
          origin,
          `${lineOf(first.get(name)!.origin)} has a rule named ${name} too, so the report cannot tell them apart`,
        ),
      ),
  ];
}

/** Two configs may bring the very same rule, as the presets clicks and screens do. `seen` lets it count once. */
function rulesIn(root: ConfigObject, seen: Set<string>, faults: Diagnostic[]): (Rule | EditRule)[] {
  return [...root.fields].flatMap(([name, { value, origin }]) => {
    if (value.kind !== 'object' || name.startsWith('_')) return [];
    const identity = name + canonical(value);
    const namesFile = value.fields.has('file') || value.fields.has('merge');
    if (seen.has(identity) && !namesFile) return [];
    seen.add(identity);
    const [meant] = Object.entries(EDIT_KEYS).find(([, keys]) => keys.some((key) => value.fields.has(key))) ?? [];
    if (editTypeOf(value)) return readEditRule(name, value, origin, faults);
    if (!meant || value.fields.has('methods')) return readRule(name, value, origin, faults) ?? [];
    faults.push(configFault(`the rule ${name} needs type = ${meant}`, origin));
    return [];
  });
}

function readRule(name: string, object: ConfigObject, origin: Origin, faults: Diagnostic[]): Rule | undefined {
  const fields = new FieldReader(object, origin, RULE_KEYS, faults);
  const hasAny = (keys: readonly string[]): boolean => keys.some((key) => fields.has(key));
  if (!hasAny([...RULE_KEYS.values()])) {
    return fields.report(
      `${name} is not a rule`,
      origin,
      'Each top-level object is a rule. Start its name with _ if it only holds values, and quote a name with dots.',
    );
  }
  const selectsByPackage =
    fields.has('packageId') && (fields.has('type') || fields.spellingOf('packageId') === 'package');
  if (!hasAny([...BY_CLASS, ...BY_CONTENT]) && !selectsByPackage) {
    fields.report(
      `the rule ${name} selects no class`,
      origin,
      'Add superClass, exactClass, interfaces, annotatedWith or class ("*" for all).',
    );
  }
  const actions = readActions(fields);
  const meansCompiledCode = actions.type?.meansCompiledCode;
  if (!hasAny(['methods', ...BY_CONTENT]) && !meansCompiledCode)
    fields.report(`the rule ${name} has no methods`, origin, 'Add methods = ["name"], or ["*"] for all.');
  return {
    name,
    origin,
    selector: meansCompiledCode ? withConstructors(readSelector(fields)) : readSelector(fields),
    ...actions,
    priority:
      fields.one('priority', 'a whole number', (text) => (/^-?\d{1,15}$/.test(text) ? Number(text) : undefined)) ?? 0,
    isOptional: fields.flag('optional') ?? false,
    libraries: fields.list('library', 'package names', (text) => packagePrefix(text) || undefined) ?? [],
    shares: hasAny(['priority', 'type']),
    fingerprint: fingerprintOf(name + canonical(object)),
  };
}

/** For a fix, every method includes the constructors. */
function withConstructors(selector: Selector): Selector {
  const isEvery =
    selector.methods?.some(({ name, parameters }) => name.matchesAll && !parameters) ?? !selector.annotatedWith;
  return isEvery ? { ...selector, methods: everyMethod().filter(({ text }) => text !== '<clinit>') } : selector;
}

function canonical(value: ConfigValue): string {
  if (value.kind === 'list') return `[${value.items.map(canonical)}]`;
  if (value.kind !== 'object') return value.kind === 'invalid' ? '' : JSON.stringify(value.text);
  return `{${[...value.fields].map(([key, field]) => `${RULE_KEYS.get(key) ?? key}=${canonical(field.value)}`).sort()}}`;
}

/** 64-bit FNV-1a. Outputs carry it, so it must never change. */
function fingerprintOf(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(36);
}

function sameTargets(rules: readonly Rule[]): Diagnostic[] {
  const seen = new Map<string, Rule>();
  return rules.flatMap((rule) => {
    const { superClass, exactClass, packages } = rule.selector;
    const target = (superClass ?? exactClass)?.text.replaceAll('$', '.');
    if (rule.shares || !target) return [];
    const key = superClass ? 'superClass' : 'exactClass';
    const identity = [key, target, ...(packages?.toSorted() ?? [])].join(' ');
    const earlier = seen.get(identity);
    seen.set(identity, earlier ?? rule);
    if (!earlier) return [];
    const where = describePlace({ file: earlier.origin.file, line: earlier.origin.line });
    return configFault(
      `the rules ${earlier.name} (${where}) and ${rule.name} have the same ${key} and packageId`,
      rule.origin,
      SHARING_HINT,
    );
  });
}

function noRules(file: string, root: ConfigObject): Diagnostic {
  const stray = [...root.fields].find(([key]) => RULE_KEYS.has(key));
  if (stray)
    return configFault(
      `${stray[0]} stands outside a rule`,
      stray[1].origin,
      'Put the keys in a named block: myRule { … }',
    );
  return {
    code: 'config',
    message: 'the config has no rules',
    file,
    hint: '"methodhook init" writes one to start from.',
  };
}

/** Rules that inherit from one object share its faults, which count once. */
function inFileOrder(faults: readonly Diagnostic[], files: readonly string[]): Diagnostic[] {
  const distinct = new Map(faults.map((each) => [`${describePlace(each)} ${each.message}`, each]));
  const fileOf = ({ file }: Diagnostic): number => files.indexOf(file ?? '');
  const lineOf = ({ line }: Diagnostic): number => line ?? Number.MAX_SAFE_INTEGER;
  return [...distinct.values()]
    .sort((a, b) => fileOf(a) - fileOf(b) || lineOf(a) - lineOf(b) || (a.column ?? 0) - (b.column ?? 0))
    .slice(0, LIMITS.configFaults + 1);
}
