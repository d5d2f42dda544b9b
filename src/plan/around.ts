// Where a body can be moved aside, so that a `Call` can run it.

import { lostToR8, Misfit } from '../emit/misfit.js';
import { isInitializer, MAX_ARGUMENT_WORDS, typeName, wordsOfAll } from '../model/types.js';
import type { Context, Scope } from './scope.js';

/** Leaves room for the parameters that tell moved bodies apart. */
const MOST_WORDS_AROUND = MAX_ARGUMENT_WORDS - 8;

/** Throws a `Misfit` if it cannot. */
export function checkAround({ inner, owner, parameters, returns }: Scope, { hierarchy }: Context): void {
  if (isInitializer(inner.name) && !inner.use)
    throw new Misfit(
      'around cannot work on a static initialiser, which alone may set final fields',
      'Use begin and end.',
    );
  const types = parameters.map(({ type }) => type);
  if (wordsOfAll(types) > MOST_WORDS_AROUND) throw new Misfit('it has too many parameters for around');
  const hidden = [returns, ...types].find((type) => !hierarchy.isAccessible(type, owner.name));
  if (hidden) throw new Misfit(`around needs a cast to ${typeName(hidden)}, which is private to another package`);
}

export function checkResultIsKept({ result, inner }: Scope): void {
  if (result !== 'kept') throw lostToR8('R8 changed its result', inner);
}
