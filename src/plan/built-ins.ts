// type = trace, log and safe, each as one layer.

import type { Layer, Value } from '../model/edit.js';
import { FIX_ROUTE } from '../model/listing.js';
import type { Platform } from '../model/program.js';
import { dotted, STRING, signatureOf, THROWABLE, withoutPackage } from '../model/types.js';
import type { BuiltIn } from '../rules/rule.js';
import { PROBES } from '../source/index.js';
import { Runtime } from './runtime.js';
import type { Scope } from './scope.js';
import { boxed, invoke, objectArray, text, unwrapped, zeroOf } from './values.js';

const TRACE = 'android/os/Trace';
const PLATFORM_TRACE = {
  beginSection: { owner: TRACE, name: 'beginSection', descriptor: `(${STRING})V` },
  endSection: { owner: TRACE, name: 'endSection', descriptor: '()V' },
};
const FIRST_SDK_WITH_TRACE = 18;
const LONGEST_SECTION = 127;
const THROWN: Value = { kind: 'thrown', type: THROWABLE };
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
const START_TIME: Value = { kind: 'token', type: 'J' };

export function builtInLayer(
  kind: 'trace' | 'log' | 'safe',
  prefix: string,
  { inner, args, result, returns, line, className, method }: Scope,
  platform: Platform,
  resultType = returns,
): Layer {
  if (kind === 'trace') {
    const section = `${prefix}${withoutPackage(inner.owner)}.${inner.name}${signatureOf(inner.descriptor).display.split('->')[0]}`;
    const tracer = (platform.minSdk ?? 0) >= FIRST_SDK_WITH_TRACE && platform.isApp ? PLATFORM_TRACE : Runtime;
    const end = invoke('static', tracer.endSection, []);
    // The cut must not leave half of a surrogate pair.
    const cut =
      section.length > LONGEST_SECTION ? section.slice(0, LONGEST_SECTION).replace(/[\ud800-\udbff]$/, '') : section;
    return { enter: invoke('static', tracer.beginSection, [text(cut)]), exit: end, fail: end };
  }
  const caller = line === undefined ? '' : `${className}.${method.name} ${inner.use ?? 'calls'} `;
  const name = text(`${prefix}${caller}${dotted(inner.owner)}${inner.use === 'creates' ? '' : `.${inner.name}`}`);
  if (kind === 'safe')
    return {
      fail: invoke('static', Runtime.logSwallowed, [name, THROWN]),
      fallback: resultType === returns ? zeroOf(returns) : boxed(zeroOf(unwrapped(resultType)!)),
    };
  let shown: Value | undefined;
  if (result === 'removed' && signatureOf(inner.descriptor).returns !== 'V') shown = REMOVED;
  else if (returns !== 'V') shown = boxed({ kind: 'result', type: returns });
  return {
    enter: invoke('static', Runtime.logEnter, [name, objectArray(args.map((each) => each ?? REMOVED))]),
    exit: shown
      ? invoke('static', Runtime.logReturn, [name, START_TIME, shown])
      : invoke('static', Runtime.logVoidReturn, [name, START_TIME]),
    fail: invoke('static', Runtime.logThrow, [name, START_TIME, THROWN]),
  };
}

/** A call that code with this layer is sure to make. */
export function signOf(kind: BuiltIn): { owner: string; name: string }[] {
  return {
    trace: [PLATFORM_TRACE.beginSection, Runtime.beginSection],
    log: [Runtime.logEnter],
    safe: [Runtime.logSwallowed],
    patchable: [FIX_ROUTE],
    hookable: [Runtime.hooksOf],
    record: [{ owner: PROBES, name: 'enter' }],
    cover: [{ owner: PROBES, name: 'cover' }],
  }[kind];
}
