// A rule with `library` is written for the insides of a library, which an app may lack, or have in another version.

import type { Diagnostic } from '../errors/diagnostic.js';
import { dotted } from '../model/types.js';
import type { Rule } from '../rules/rule.js';
import { looksMinified, type Program } from '../source/index.js';
import { explainNoMatch } from './explain.js';
import type { Matcher } from './select.js';

type Finding = Pick<Diagnostic, 'code' | 'message' | 'hint' | 'keepRules'>;

const nameOf = (prefix: string): string => dotted(prefix.slice(0, -1));

/** For such a rule that matches nothing. The message goes on from "the rule NAME". Nothing if the app lacks the library. */
export function explainMissedLibrary(
  libraries: readonly string[],
  matcher: Matcher,
  program: Program,
): Finding | undefined {
  const { hierarchy, names } = program;
  const classes = hierarchy.input.map(({ name }) => name);
  if (!names.isMapped && looksMinified(classes))
    return {
      code: 'mapping',
      message: `cannot find ${nameOf(libraries[0]!)} in an input that looks minified`,
      hint: 'Give its mapping.txt with --mapping.',
    };
  const originals = [...classes, ...names.mappedClasses()];
  const present = libraries.find((prefix) => originals.some((name) => name.startsWith(prefix)));
  if (present === undefined) return undefined;
  const { message, keepRules } = explainNoMatch(matcher, program);
  return {
    code: 'unknown-version',
    message: `does nothing in this app's version of ${nameOf(present)}: ${message}`,
    hint: 'The rule was written for other versions. Fit it to this one, or look for a newer methodhook if it is from a preset.',
    ...(keepRules?.length ? { keepRules } : {}),
  };
}

/** A hint for a run that hooks nothing. */
export function librariesSought(rules: readonly Rule[]): string | undefined {
  const sought = new Set(rules.flatMap(({ libraries }) => libraries.slice(0, 1).map(nameOf)));
  return sought.size > 0 ? `The rules are for an app that uses ${[...sought].join(' or ')}.` : undefined;
}
