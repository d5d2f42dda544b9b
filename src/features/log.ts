// type = log: a line for the start of each call, with its arguments, and one for its end.
import { Runtime } from '../emit/runtime-calls.js';
import { boxed, invoke, objectArray, text } from '../emit/values.js';
import type { Value } from '../model/edit.js';
import { dotted, STRING, signatureOf, THROWABLE } from '../model/types.js';
import type { Feature } from '../plan/feature.js';
import type { Scope } from '../plan/scope.js';
import type { Rule } from '../rules/rule.js';

export const THROWN: Value = { kind: 'thrown', type: THROWABLE };
const START_TIME: Value = { kind: 'token', type: 'J' };
/**
 * Stands for a value that R8 removed. The logger quotes a String and nothing else, so this prints a bare `<removed>`.
 * It needs no new method of the logger: an input that an earlier release hooked keeps that release's logger.
 */
const REMOVED: Value = {
  kind: 'new',
  type: 'Ljava/lang/StringBuilder;',
  target: { owner: 'java/lang/StringBuilder', name: '<init>', descriptor: `(${STRING})V` },
  args: [text('<removed>')],
};

export function logFeature(): Feature {
  return {
    signsOf: () => [Runtime.logEnter],
    layer(rule, scope) {
      const name = nameInLog(rule, scope);
      const result = resultOf(scope);
      return {
        enter: invoke('static', Runtime.logEnter, [name, objectArray(scope.args.map((each) => each ?? REMOVED))]),
        exit: result
          ? invoke('static', Runtime.logReturn, [name, START_TIME, result])
          : invoke('static', Runtime.logVoidReturn, [name, START_TIME]),
        fail: invoke('static', Runtime.logThrow, [name, START_TIME, THROWN]),
      };
    },
  };
}

/** `shop.Cart.add` for a method, and `shop.Main.pay calls shop.Cart.add` for a call. */
export function nameInLog({ msgPrefix }: Rule, { inner, line, className, method }: Scope): Value {
  const caller = line === undefined ? '' : `${className}.${method.name} ${inner.use ?? 'calls'} `;
  return text(`${msgPrefix}${caller}${dotted(inner.owner)}${inner.use === 'creates' ? '' : `.${inner.name}`}`);
}

function resultOf({ result, inner, returns }: Scope): Value | undefined {
  if (result === 'removed' && signatureOf(inner.descriptor).returns !== 'V') return REMOVED;
  return returns === 'V' ? undefined : boxed({ kind: 'result', type: returns });
}
