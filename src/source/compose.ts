// Dexers drop @Composable. But Compose's compiler gives each such function a Composer and at least one int, last:
//
//   fun Cart(title: String)      Cart(String, Composer, int $changed)
//   Box { … }                    Cart$lambda$0(String, Composer, int)
//
// It also gives each function a lambda of that shape, which calls the function again and is not composable:
//
//   Cart$lambda$1(String, int $changed, Composer, int)

import type { Annotation, MethodInfo } from '../model/program.js';
import { signatureOf } from '../model/types.js';
import { isLambdaBody } from './javac.js';
import { type Home, mayHoldLambdaOfOther } from './lambda-homes.js';
import type { Program } from './source.js';
import type { SourceMethod, Written } from './written.js';

export const COMPOSABLE = 'androidx/compose/runtime/Composable';
const ANNOTATION: readonly Annotation[] = [{ name: COMPOSABLE, elements: new Map(), isVisible: false }];
const COMPOSER = 'Landroidx/compose/runtime/Composer;';
const COMPOSABLE_END = /Landroidx\/compose\/runtime\/Composer;I+\)/;

export function hasComposableShape({ owner, descriptor }: SourceMethod): boolean {
  // Its own lambdas pass a Composer on by hand.
  return COMPOSABLE_END.test(descriptor) && !owner.startsWith('androidx/compose/runtime/internal/');
}

/** The annotations that the shape of a method stands for. Without `method`, R8 has inlined it. */
export function impliedAnnotationsOf(
  written: Written,
  method: MethodInfo | undefined,
  program: Program,
): readonly Annotation[] {
  return hasComposableShape(written) && written.kind === 'method' && !restarts(written, method, program)
    ? ANNOTATION
    : [];
}

function restarts(written: Written, method: MethodInfo | undefined, { source }: Program): boolean {
  if (isLambdaBody(written.name)) {
    const withoutComposer = ({ descriptor }: SourceMethod): string =>
      signatureOf(descriptor).parameters.join('').replace(COMPOSER, '');
    const captured = withoutComposer(written).slice(0, -1);
    const isCalledAgain = ({ written: home }: Home): boolean =>
      hasComposableShape(home) && captured.endsWith(withoutComposer(home));
    return (
      written.name.split(/\$lambda[$-]\d+/).length === 2 &&
      /lambda[$-]\d+$/.test(written.name) &&
      source.lambdaHomes.of(written, undefined).some(isCalledAgain)
    );
  }
  // Before Kotlin 2.0.20 it is a class of its own.
  const isInLambdaClass = written.name === 'invoke' && mayHoldLambdaOfOther(written.owner);
  const calls = isInLambdaClass ? (method?.code().calls ?? []) : [];
  return calls.some((call) => source.callees.of(call).some((callee) => callee.written.name === 'updateChangedFlags'));
}
