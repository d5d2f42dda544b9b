// Compose keeps what a function remembers by position, so a composition that exists fits only code that asks in the same order.
import type { CallSite } from '../model/program.js';
import type { Build, Method } from './build.js';
import type { Caveat } from './caveats.js';
import type { CodeChanges } from './code-changes.js';

const COMPOSER = /androidx\/compose\/runtime\/\w*Composer/;

export function compositionCaveats([old, next]: readonly [Build, Build], { fixed }: CodeChanges): Caveat[] {
  return [...fixed].flatMap((method) =>
    slotsOf(old, method.partner!) === slotsOf(next, method) ? [] : { kind: 'remembered', place: next.nameOf(method) },
  );
}

/** Its calls of the Composer, and of the functions that it passes that to. */
function slotsOf(build: Build, { info }: Method): string {
  const calls = info.listing().references.filter(({ kind }) => kind === 'method');
  const texts = calls.map((each) => build.meaningOf(each).text).filter((text) => COMPOSER.test(text));
  return [...texts, ...rememberedIn(build, info), ...numbersRememberedIn(build, info)].join();
}

/** What is computed between a look at the slot and its update. Two `remember`s that change places differ only in that. */
function rememberedIn(build: Build, info: Method['info']): string[] {
  const texts = info.listing().references.map((each) => build.meaningOf(each).text);
  return texts.flatMap((text, index) =>
    COMPOSER.test(text) && /updateRememberedValue|updateValue/.test(text)
      ? texts.slice(Math.max(0, index - 2), index)
      : [],
  );
}

/** The 5 of `remember { mutableStateOf(5) }`, which is no reference. */
function numbersRememberedIn(build: Build, info: Method['info']): string[] {
  const { calls } = info.code();
  const callsOf = (names: RegExp): CallSite[] =>
    calls.filter(
      ({ target }) =>
        COMPOSER.test(build.program.names.originalClass(target.owner)) &&
        names.test(build.resolve(target)?.original ?? target.name),
    );
  const looks = callsOf(/^rememberedValue$/);
  return callsOf(/^update(?:Remembered)?Value$/).flatMap((update) => {
    const from = looks.findLast(({ at }) => at < update.at)?.at ?? update.at;
    return calls
      .filter(({ at }) => from < at && at < update.at)
      .flatMap(({ at }) => info.trace().calls.get(at) ?? [])
      .flatMap((known) => (known?.kind === 'number' ? String(known.bits) : []));
  });
}
