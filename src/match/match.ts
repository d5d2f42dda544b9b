// What a selector finds.
import type { Remedy } from '../errors/diagnostic.js';
import type { Annotation, CallSite, MethodInfo } from '../model/program.js';
import type { Site } from '../model/report.js';
import { type Callee, qualifiedName, type Written } from '../source/index.js';

export interface Match {
  /** The method of the artifact. For a lambda in a class file or a new override, a stand-in without code. */
  readonly method: MethodInfo;
  readonly original: Written;
  /** The rule gave its name, not a pattern. */
  readonly named: boolean;
  readonly annotation?: Annotation;
  /** With `calls`: those that the method makes. */
  readonly calls?: readonly MatchedCall[];
  /** The match is a lambda or a method reference that `host` makes. */
  readonly lambda?: { readonly host: MethodInfo; readonly site: CallSite };
  /** The match is an override to add, which calls the method of this parent. */
  readonly overrides?: { readonly parent: string; readonly onInterface: boolean };
  /** Why it cannot be hooked. */
  readonly skip?: string;
  /** Set where the skip leaves out what the rule means, so that the user has to hear of it. */
  readonly loss?: Remedy;
}

export interface MatchedCall {
  readonly site: CallSite;
  readonly callee: Callee;
  /** The callee as the rule names it. */
  readonly shown: Written;
  readonly named: boolean;
  readonly line: () => number;
}

/** What the actions of a rule ask for, where that decides how a call can be hooked. */
export interface Needs {
  readonly caller: boolean;
  readonly values: boolean;
}

export function siteOf({ shown, line }: MatchedCall): Site {
  const site: Site = { kind: shown.use ?? 'calls', callee: qualifiedName(shown) };
  return line() > 0 ? { ...site, line: line() } : site;
}

export const FORWARDER = "it is a compiler's forwarder";
export const GENERATED = 'a compiler made it';
