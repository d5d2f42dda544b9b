// How a Kotlin suspend function tells a resumption from a new call, and what it really returns.
import type { FieldRef, MethodInfo } from '../model/program.js';
import { classOfType, OBJECT } from '../model/types.js';

/**
 * A function that keeps state starts by testing whether its continuation is its own, with the sign bit set in its label.
 * Gives that label, or nothing for a function that only passes its continuation on, and so is never resumed.
 */
export function labelOf(method: MethodInfo, continuation: number): FieldRef | undefined {
  const { typeTests, reads } = method.trace();
  const tested = [...typeTests.values()]
    .filter(({ of }) => of?.kind === 'parameter' && of.index === continuation)
    .map(({ type }) => classOfType(type));
  const [first] = [...reads]
    .filter(
      ([, { field, of }]) =>
        field.descriptor === 'I' &&
        of?.kind === 'parameter' &&
        of.index === continuation &&
        tested.includes(field.owner),
    )
    .sort(([a], [b]) => a - b);
  return first?.[1].field;
}

/** The type argument of its continuation, unless R8 has dropped generic signatures. */
export function resultOfSuspend(method: MethodInfo | undefined): string {
  const name = /<-L([^<;]+)[^)]*\)Ljava\/lang\/Object;$/.exec(
    method?.metadata().signature?.replace(/.*Continuation(?=<)/, '') ?? '',
  )?.[1];
  return name ? `L${name};` : OBJECT;
}
