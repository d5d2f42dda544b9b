// Reads the keys that say what a rule does.
import type { ConfigValue } from '../hocon/values.js';
import { type FieldReader, type Fix, suggestAmong } from './fields.js';
import { isClassPattern, SITE_KEYS } from './patterns.js';
import { type Actions, type Argument, type Constant, type HookUse, PLAIN_ARGUMENTS, type Role } from './rule.js';
import { RULE_TYPES } from './rule-types.js';
import { fixMember } from './selector-values.js';

export const ACTION_KEYS = ['begin', 'end', 'enter', 'exit', 'around', 'replaceWith', 'returns'] as const;

/** The first two only choose the arguments of `enter` and `exit`. */
const TYPES = ['default', 'descriptor', ...RULE_TYPES.map(({ name }) => name)];
const ONLY_WITH: Partial<Record<Argument['kind'], readonly string[]>> = {
  receiver: SITE_KEYS,
  callee: SITE_KEYS,
  line: SITE_KEYS,
  annotation: ['annotatedWith'],
};
const ONLY_IN: Partial<Record<Argument['kind'], Role>> = { result: 'end', thrown: 'end', token: 'end', call: 'around' };

function plain(...kinds: ((typeof PLAIN_ARGUMENTS)[number] | 'spread' | 'outcome')[]): Argument[] {
  return kinds.map((kind) => ({ kind, text: kind }));
}

/** One array for both ends, so that a weaver may compute the values once. */
const THREE_STRINGS = plain('runtimeClass', 'class', 'method');
const LATER_FORMAT_STRINGS = plain('class', 'name', 'descriptor');

export function readActions(fields: FieldReader): Actions {
  const typeName = fields.one(
    'type',
    'a kind of rule',
    (text) => TYPES.find((each) => each === text.toLowerCase()),
    suggestAmong(TYPES),
  );
  const type = RULE_TYPES.find(({ name }) => name === typeName);
  for (const keys of [
    ['begin', 'enter'],
    ['end', 'exit'],
    ['around', 'replaceWith', 'returns'],
  ]) {
    const [first, second] = keys.filter((key) => fields.has(key));
    if (second)
      fields.report(
        `a rule cannot have both ${fields.spellingOf(first!)} and ${second}`,
        fields.originOf(second),
        'Keep one, or stack two rules with priority.',
      );
  }
  if (!ACTION_KEYS.some((key) => fields.has(key)) && !type && (typeName || !fields.has('type'))) {
    fields.report(
      'the rule has nothing to do',
      fields.origin,
      'Add begin, end, around, replaceWith, returns, or type = log, record, cover, trace or safe.',
    );
  }
  const other = [...ACTION_KEYS, ...SITE_KEYS, 'createIfMissing', 'wholeCall'].find((key) => fields.has(key));
  if (other && type?.standsAlone)
    fields.report(
      `a rule of type = ${type.name} cannot have ${other}`,
      fields.originOf(other),
      'Write a second rule for that.',
    );
  if (fields.has('msgPrefix') && !fields.has('type'))
    fields.report('msgPrefix needs type = trace or log', fields.originOf('msgPrefix'));
  const wholeCall = fields.flag('wholeCall') || undefined;
  if (wholeCall && type?.threadBound)
    fields.report(
      `a ${type.threadBound} has to end on the thread that began it, so it cannot span a whole call`,
      fields.originOf('wholeCall'),
      'Leave out wholeCall, or use type = log.',
    );
  const own = typeName === 'descriptor';
  return {
    begin:
      readHook(fields, 'begin', 'begin', THREE_STRINGS) ??
      readHook(fields, 'enter', 'begin', own ? plain('spread') : LATER_FORMAT_STRINGS),
    end:
      readHook(fields, 'end', 'end', THREE_STRINGS) ??
      readHook(fields, 'exit', 'end', own ? plain('outcome') : LATER_FORMAT_STRINGS),
    around: readHook(fields, 'around', 'around', plain('call')),
    replaceWith: readHook(fields, 'replaceWith', 'replaceWith', []),
    returns: readConstant(fields),
    type,
    wholeCall,
    msgPrefix: fields.one('msgPrefix', 'text', (text) => text) ?? '',
  };
}

function readHook(fields: FieldReader, key: string, role: Role, defaults: readonly Argument[]): HookUse | undefined {
  const value = fields.value(key);
  const block =
    value?.kind === 'object'
      ? fields.nested(value, fields.originOf(key), role === 'replaceWith' ? ['hook'] : ['hook', 'args'])
      : undefined;
  if (block && !block.has('hook'))
    fields.report(`${key} needs a hook`, block.origin, `Write ${key} { hook = "a.b.Class.method" }.`);
  const [holder, hookKey] = block ? [block, 'hook'] : [fields, key];
  const target = holder.one(hookKey, 'a static method such as "a.b.Class.method"', parseHook, fixHook);
  const args = block?.items('args')?.flatMap((item) => {
    const argument = readArgument(block, item);
    const misuse = argument && misuseOf(argument, role, fields);
    return (misuse ? fields.report(misuse, item.origin) : argument) ?? [];
  });
  return target && { role, ...target, args: args ?? defaults, origin: holder.value(hookKey)!.origin };
}

function parseHook(text: string): { owner: string; name: string } | undefined {
  const dot = text.lastIndexOf('.');
  return dot > 0 && isClassPattern(text) && !text.includes('*')
    ? { owner: text.slice(0, dot), name: text.slice(dot + 1) }
    : undefined;
}

const fixHook: Fix = (text) =>
  fixMember(text) ??
  (text.includes('(') ? `Leave out the parameters: ${JSON.stringify(text.split('(')[0])}.` : undefined);

function readArgument(block: FieldReader, item: ConfigValue): Argument | undefined {
  if (item.kind !== 'object') {
    const fix = suggestAmong([...PLAIN_ARGUMENTS, 'arg0', 'arg.NAME', 'annotation.NAME', '{ text = "…" }']);
    return block.parse('args', item, 'the name of a value', parseArgument, fix);
  }
  const fields = block.nested(item, item.origin, ['text']);
  if (item.fields.size === 0 || item.fields.get('text')?.value.kind === 'null')
    fields.report('a constant needs text', item.origin, 'Write { text = "…" }.');
  return fields.one(
    'text',
    'text',
    (constant): Argument => ({ kind: 'constant', constant, text: JSON.stringify(constant) }),
  );
}

function parseArgument(text: string): Argument | undefined {
  const kind = PLAIN_ARGUMENTS.find((each) => each === text);
  if (kind) return { kind, text };
  if (/^arg\d{1,3}$/.test(text)) return { kind: 'position', index: Number(text.slice('arg'.length)), text };
  const [, prefix, name] = /^(arg|annotation)\.([^\s.]+)$/.exec(text) ?? [];
  return name === undefined ? undefined : { kind: prefix === 'arg' ? 'named' : 'annotation', name, text };
}

function misuseOf({ kind, text }: Argument, role: Role, rule: FieldReader): string | undefined {
  const [onlyIn, onlyWith] = [ONLY_IN[kind], ONLY_WITH[kind]];
  if (onlyIn && onlyIn !== role) return `${text} is only known to an ${onlyIn} hook`;
  if (onlyWith && !onlyWith.some((key) => rule.has(key))) return `${text} needs the key ${onlyWith[0]} in its rule`;
  if (kind === 'token' && !rule.has('begin') && !rule.has('enter'))
    return 'token is what the begin hook returns, and the rule has none';
  return undefined;
}

function readConstant(fields: FieldReader): Constant | undefined {
  const value = fields.value('returns');
  if (!value || value.kind === 'invalid') return undefined;
  if (value.kind === 'list' || value.kind === 'object')
    return fields.report('returns takes a number, a string, true, false or null', value.origin);
  const text = fields.textOf(value);
  return text === undefined ? undefined : { kind: value.kind, text };
}
