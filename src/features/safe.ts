// type = safe: logs what a method throws, and returns null, zero or false in its place.
import { Runtime } from '../emit/runtime-calls.js';
import { boxed, invoke, unwrapped, zeroOf } from '../emit/values.js';
import type { Feature } from '../plan/feature.js';
import { nameInLog, THROWN } from './log.js';

export function safeFeature(): Feature {
  return {
    signsOf: () => [Runtime.logSwallowed],
    layer: (rule, scope, resultType) => ({
      fail: invoke('static', Runtime.logSwallowed, [nameInLog(rule, scope), THROWN]),
      // A suspend function that gives an Int returns an Object, and its caller unboxes that.
      fallback: resultType === scope.returns ? zeroOf(resultType) : boxed(zeroOf(unwrapped(resultType)!)),
    }),
  };
}
