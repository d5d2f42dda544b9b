// Where an app with a fix will not do what the new build does. Each of these is a warning.
import type { Diagnostic } from '../errors/diagnostic.js';
import { listOf } from '../errors/suggest.js';
import { append } from '../model/cached.js';

const AT_START = 'Apply this fix when the app starts, as HotFix.start does.';
const AS_UPDATE = 'If that matters, deliver an update.';

const CAVEATS = {
  staleObjects: {
    code: 'existing-state',
    text: 'a lambda or an anonymous object that was made there before the fix keeps its released code',
    hint: AT_START,
  },
  noFirstValue: {
    code: 'existing-state',
    text: 'in an object that was made before the fix, this new field is null or zero until the new code sets it',
    hint: AT_START,
  },
  restarts: {
    code: 'existing-state',
    text: 'this field starts anew with the fix, without the value that the running app has in it or in the field that it replaces',
    hint: AT_START,
  },
  computedAtStart: {
    code: 'existing-state',
    text: 'a static initialiser calls this method, and if that has run before the fix, it keeps what the released code gave it',
    hint: AT_START,
  },
  constructed: {
    code: 'existing-state',
    text: 'an object that was made before the fix keeps what the released constructor gave it',
    hint: AT_START,
  },
  lazyValue: {
    code: 'existing-state',
    text: 'a lazy value that was read before the fix keeps what the released code gave it',
    hint: AT_START,
  },
  remembered: {
    code: 'existing-state',
    text: 'Compose remembers by position, so where this function is on the screen it may get the value of another `remember`',
    hint: AT_START,
  },
  earlierFix: {
    code: 'existing-state',
    text: 'each fix has its own copy of this, so objects and values from an earlier fix do not fit it or are lost',
    hint: 'If an earlier fix has it too, let the app restart before it applies this one.',
  },
  renewed: {
    code: 'differs-from-build',
    text: 'the first value of this field has changed, and reflection and code outside this build still see the released one',
    hint: AS_UPDATE,
  },
  hiddenField: {
    code: 'differs-from-build',
    text: 'reflection does not find this new field, so serialization, JSON libraries and clone() leave it out',
    hint: AS_UPDATE,
  },
  simpleName: {
    code: 'differs-from-build',
    text: 'on a JVM this new class cannot be nested in a released one, so its simple name starts with that of the outer class',
    hint: 'If that matters, make it a top-level class.',
  },
  lookup: {
    code: 'differs-from-build',
    text: 'MethodHandles.lookup() gives the rights of a class of the fix here, and so reaches nothing that is not public',
    hint: AS_UPDATE,
  },
  droppedField: {
    code: 'existing-state',
    text: 'R8 has removed this field, so the fix lacks the value that the running app would have in it',
    hint: AT_START,
  },
  mergedClass: {
    code: 'differs-from-build',
    text: 'the new code asks for a class, and R8 may have merged several into that one',
    hint: AS_UPDATE,
  },
  newLibraryCode: {
    code: 'differs-from-build',
    text: 'the fix brings code of this library that the release does not run, and R8 may have fitted the rest to doing without it',
    hint: 'Try the fix on the released app before you send it out.',
  },
  lostHooks: {
    code: 'differs-from-build',
    text: 'the fix has its own copy of this method, in which the other rules of the released build do not run',
    hint: AS_UPDATE,
  },
  stillLocked: {
    code: 'differs-from-build',
    text: 'this method is no longer synchronized, but the released one still takes its lock',
    hint: AS_UPDATE,
  },
  detail: { code: 'differs-from-build', text: 'reflection still sees the released', hint: AS_UPDATE },
} as const;

export interface Caveat {
  readonly kind: keyof typeof CAVEATS;
  /** The class or member, by its original name. */
  readonly place: string;
  /** It ends the text. */
  readonly subject?: string;
}

const MOST_PLACES = 8;

/** One for each kind, with its places. */
export function warningsOf(caveats: readonly Caveat[]): Diagnostic[] {
  const groups = new Map<string, Caveat[]>();
  for (const each of caveats) append(groups, `${each.kind} ${each.subject}`, each);
  return [...groups.values()].map((group) => {
    const { kind, subject } = group[0]!;
    const { code, text, hint } = CAVEATS[kind];
    const places = listOf([...new Set(group.map(({ place }) => place))], MOST_PLACES);
    return { code, message: `${places}: ${[text, subject ?? []].flat().join(' ')}`, hint };
  });
}
