// Parses the values of the keys that select, and says what to write in place of a bad one.

import { hashHint } from '../hocon/lexer.js';
import { Access, slashed } from '../model/types.js';
import { type FieldReader, type Fix, suggestAmong } from './fields.js';
import { Glob } from './glob.js';
import { isClassPattern } from './patterns.js';
import type { Selector } from './rule.js';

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

export function classPattern(text: string): Glob | undefined {
  return isClassPattern(text) ? new Glob(text) : undefined;
}

export function className(text: string): Glob | undefined {
  return text.includes('*') ? undefined : classPattern(text);
}

export function packagePrefix(text: string): string | undefined {
  if (text === '*') return '';
  const name = text.replace(/\.\**$/, '');
  return className(name) && `${slashed(name)}/`;
}

export function readModifiers(fields: FieldReader): Selector['modifiers'] {
  const parse = (text: string): number | undefined => {
    const name = MODIFIERS.find((each) => each === text.replace(/^!/, ''));
    return name && (text === name ? Access[name] : -Access[name]);
  };
  const flags = fields.list('modifiers', 'modifiers such as public or "!static"', parse, suggestAmong(MODIFIERS));
  const union = (sign: number): number => flags!.reduce((all, flag) => all | Math.max(0, flag * sign), 0);
  return flags && { required: union(1), forbidden: union(-1) };
}

export const fixClass: Fix = (text) => {
  const dotted = text
    .replace(/^L(.*);$/, '$1')
    .replaceAll('/', '.')
    .trim();
  if (dotted !== text && isClassPattern(dotted)) return `Write ${JSON.stringify(dotted)}.`;
  if (text.includes('*')) return 'Patterns go under the key class.';
  return text.includes('#') ? 'Name the class here, and the method under methods.' : undefined;
};

export const fixMethod: Fix = (text) =>
  /^[^(]*[.#]/.test(text)
    ? 'Name the method alone here, and its class under exactClass.'
    : 'For example: ["onCreate", "on*", "load(String, int)"].';

export const fixMember: Fix = (text) => (/#|::/.test(text) ? hashHint(text.replace('::', '#')) : undefined);
