// A rule, once it is checked.

import type { Origin } from '../hocon/values.js';
import type { CodeSummary } from '../model/program.js';
import type { Signature } from '../model/types.js';
import type { Filter } from './filter.js';
import type { Glob } from './glob.js';
import type { CallPattern, MethodPattern } from './patterns.js';
import type { RuleType } from './rule-types.js';

/** All of it must hold. A list holds if any item does, and an absent key always holds. */
export interface Selector {
  readonly superClass?: Glob;
  readonly exactClass?: Glob;
  readonly classes?: readonly Glob[];
  /** As internal names that end in a slash. */
  readonly packages?: readonly string[];
  readonly exclude?: readonly Glob[];
  readonly interfaces?: readonly Glob[];
  readonly methods?: readonly MethodPattern[];
  readonly annotatedWith?: readonly Glob[];
  readonly modifiers?: { readonly required: number; readonly forbidden: number };
  readonly signatureFilters?: readonly Filter<Signature>[];
  readonly codeFilters?: readonly Filter<CodeSummary>[];
  readonly skipTrivial?: boolean;
  /** Also those of `reads`, `writes` and `creates`. */
  readonly calls?: readonly CallPattern[];
  readonly insideLambdas?: boolean;
  readonly createIfMissing?: boolean;
}

export const PLAIN_ARGUMENTS = [
  'runtimeClass',
  'class',
  'method',
  'name',
  'descriptor',
  'rule',
  'id',
  'this',
  'args',
  'result',
  'thrown',
  'token',
  'receiver',
  'callee',
  'line',
  'call',
] as const;

/** One value that a hook receives. `text` is how the config writes it. */
export type Argument = { readonly text: string } & (
  | { readonly kind: (typeof PLAIN_ARGUMENTS)[number] }
  | { readonly kind: 'position'; readonly index: number }
  | { readonly kind: 'named' | 'annotation'; readonly name: string }
  | { readonly kind: 'constant'; readonly constant: string }
  /** No config names these two: each argument in turn, and the result or else the exception. */
  | { readonly kind: 'spread' | 'outcome' }
);

export type Role = 'begin' | 'end' | 'around' | 'replaceWith';

export interface HookUse {
  readonly role: Role;
  /** As written, with dots. */
  readonly owner: string;
  readonly name: string;
  readonly args: readonly Argument[];
  readonly origin: Origin;
}

export interface Constant {
  readonly kind: 'string' | 'number' | 'boolean' | 'null';
  readonly text: string;
}

export interface Actions {
  readonly begin?: HookUse;
  readonly end?: HookUse;
  readonly around?: HookUse;
  readonly replaceWith?: HookUse;
  readonly returns?: Constant;
  readonly type?: RuleType;
  readonly msgPrefix: string;
  readonly wholeCall?: true;
}

export interface Rule extends Actions {
  readonly name: string;
  readonly origin: Origin;
  readonly selector: Selector;
  readonly priority: number;
  /** An app may have no use for it, or for some of its items. */
  readonly isOptional: boolean;
  /** The packages of the library that it is written for, such as `okhttp3/`. Empty for most rules. */
  readonly libraries: readonly string[];
  /** It set `priority` or `type`, so it may hook a class together with another rule. */
  readonly shares: boolean;
  /** The same for the same keys and values, however the file is laid out. */
  readonly fingerprint: string;
}

export function hooksOf({ begin, end, around, replaceWith }: Actions): HookUse[] {
  return [begin, end, around, replaceWith].filter((use) => use !== undefined);
}

/** It can change what the code does, and not only watch it. */
export function hasAction({ around, replaceWith, returns }: Actions): boolean {
  return Boolean(around ?? replaceWith ?? returns);
}

export const SHARING_HINT = 'Merge the rules, or give one a priority to stack them: the higher one is outermost.';
