// What the strings of a rule stand for.
import { isInitializer, isReference, signatureOf, tryParseSignature, typeName } from '../model/types.js';
import { Glob } from './glob.js';

/** A type as source code writes it, with or without its package. */
export class TypePattern {
  readonly text: string;

  constructor(text: string) {
    this.text = text
      .replace(/\s/g, '')
      .replace(/\.\.\.$/, '[]')
      .replaceAll('$', '.');
  }

  matches(type: string): boolean {
    const name = typeName(type).replaceAll('$', '.');
    return name === this.text || (isReference(type) && name.endsWith(`.${this.text}`));
  }
}

export class MethodPattern {
  readonly text: string;
  readonly name: Glob;
  /** Absent for all overloads. */
  readonly parameters: readonly TypePattern[] | undefined;
  /** The rule asks for this very name, so a method that cannot be hooked is an error and not a skip. */
  isNamed: boolean;
  private readonly returns: TypePattern | undefined;

  constructor(text: string, name: string, parameters?: readonly string[], returns?: string) {
    this.text = text;
    this.name = new Glob(name);
    this.isNamed = this.name.isExact;
    this.parameters = parameters?.map((each) => new TypePattern(each));
    this.returns = returns === undefined ? undefined : new TypePattern(returns);
  }

  matches(name: string, descriptor: string): boolean {
    if (!this.name.matches(name) || (isInitializer(name) && !this.name.isExact)) return false;
    if (!this.parameters) return true;
    const { parameters, returns } = signatureOf(descriptor);
    return (
      parameters.length === this.parameters.length &&
      this.parameters.every((pattern, index) => pattern.matches(parameters[index]!)) &&
      (this.returns?.matches(returns) ?? true)
    );
  }
}

export const SITE_KEYS = ['calls', 'reads', 'writes', 'creates'] as const;

export type SiteKey = (typeof SITE_KEYS)[number];

/** A field is matched as a method of its name, and `new` as a constructor. */
export interface CallPattern {
  readonly key: SiteKey;
  /** As the config has it. */
  readonly text: string;
  /** Absent for a method of any class. */
  readonly owner: Glob | undefined;
  readonly method: MethodPattern;
}

const CLASS_PATTERN = /^[^\s./;[\]()<>#:,'"]+(?:\.[^\s./;[\]()<>#:,'"]+)*$/;
const METHOD = /^(<init>|<clinit>|[^./;[\]()<>#:,]+)(?:\(([^()]*)\)(?:\s*->\s*(\S+))?)?$/;
const TYPE = /^[^\s/;[\]()<>#:,*]+(?:\s*\[\])*(?:\s*\.\.\.)?$/;

export function isClassPattern(text: string): boolean {
  return CLASS_PATTERN.test(text);
}

export function parseType(text: string): TypePattern | undefined {
  const erased = withoutTypeArguments(text).trim();
  return TYPE.test(erased) ? new TypePattern(erased) : undefined;
}

/** `load`, `on*`, `load(String, int)`, as a report prints it, or with a JVM descriptor. */
export function parseMethod(text: string): MethodPattern | undefined {
  const open = text.includes('(') ? text.indexOf('(') : text.length;
  const name = text.slice(0, open).trim();
  const signature = tryParseSignature(text.slice(open));
  if (signature && METHOD.test(name))
    return new MethodPattern(text, name, signature.parameters.map(typeName), typeName(signature.returns));
  const [matched, , list, returns] = METHOD.exec(name + withoutTypeArguments(text.slice(open))) ?? [];
  const parameters = list === undefined ? undefined : list.trim() === '' ? [] : list.split(',');
  return matched && (parameters?.every(parseType) ?? true)
    ? new MethodPattern(text, name, parameters, returns)
    : undefined;
}

/** Constructors and static initialisers included. */
export function everyMethod(): MethodPattern[] {
  return ['*', '<init>', '<clinit>'].map((name) => Object.assign(new MethodPattern(name, name), { isNamed: false }));
}

/** `a.b.Class.method`, where the method is written as in `methods`. */
export function parseCall(text: string): CallPattern | undefined {
  const dot = text.split('(', 1)[0]!.lastIndexOf('.');
  const method = parseMethod(text.slice(dot + 1));
  if (!method || (dot >= 0 && !isClassPattern(text.slice(0, dot)))) return undefined;
  return { key: 'calls', text, owner: dot < 0 ? undefined : new Glob(text.slice(0, dot)), method };
}

export function parseSite(key: SiteKey, text: string): CallPattern | undefined {
  if (key === 'calls') return parseCall(text);
  if (key !== 'creates' && /[(<]/.test(text)) return undefined;
  const pattern = parseCall(key === 'creates' ? text.replace(/\s*(?=\(|$)/, '.<init>') : text);
  if (pattern && key === 'creates') pattern.method.isNamed = pattern.owner!.isExact;
  return pattern && { ...pattern, key, text };
}

function withoutTypeArguments(text: string): string {
  let depth = 0;
  let erased = '';
  for (const char of text) {
    if (char === '<') depth++;
    else if (char === '>' && depth > 0) depth--;
    else if (depth === 0) erased += char;
  }
  return depth === 0 ? erased : text;
}

/** The internal names that `a.Outer.Inner` can mean, the least nested first. */
export function internalNames(written: string): string[] {
  const parts = written.split('.');
  return parts.map((_, nested) => {
    const topLevel = parts.length - nested;
    return [parts.slice(0, topLevel).join('/'), ...parts.slice(topLevel)].join('$');
  });
}
