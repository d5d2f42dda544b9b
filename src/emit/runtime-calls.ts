// The methods of the classes in runtime/, as woven code calls them.

import { type ClassEdit, callsOf, type Invoke, operandsOf, type Value, valuesOfCases } from '../model/edit.js';
import { type ClassInfo, classesUsedBy, type MethodRef } from '../model/program.js';
import { descriptorOf, isReference, OBJECT, OBJECT_ARRAY, PRIMITIVE_NAMES, STRING, THROWABLE } from '../model/types.js';
import { CALL_TYPE, RUNTIME_PACKAGE } from '../source/index.js';
import { boxed, cast, invoke } from './values.js';

function method(className: string, name: string, parameters: readonly string[], returns: string): MethodRef {
  return { owner: RUNTIME_PACKAGE + className, name, descriptor: descriptorOf(parameters, returns) };
}

/** Which body to run, the target, the arguments, and the body's other parameters. */
export const PROCEED_PARAMETERS = ['I', OBJECT, OBJECT_ARRAY, OBJECT_ARRAY];

export const Runtime = {
  newInvocation: method('Invocation', '<init>', PROCEED_PARAMETERS, 'V'),
  run: method('Invocation', 'run', PROCEED_PARAMETERS, OBJECT),
  nothing: method('Unbox', 'nothing', [], OBJECT),
  logEnter: method('Logger', 'enter', [STRING, OBJECT_ARRAY], 'J'),
  logReturn: method('Logger', 'exit', [STRING, 'J', OBJECT], 'V'),
  logVoidReturn: method('Logger', 'exit', [STRING, 'J'], 'V'),
  logThrow: method('Logger', 'fail', [STRING, 'J', THROWABLE], 'V'),
  logSwallowed: method('Logger', 'swallow', [STRING, THROWABLE], 'V'),
  beginSection: method('Tracer', 'beginSection', [STRING], 'V'),
  endSection: method('Tracer', 'endSection', [], 'V'),
  originalName: method('Names', 'original', [OBJECT, STRING], STRING),
  same: method('Suspension', 'same', [OBJECT], OBJECT),
  watch: method('Suspension', 'watch', [CALL_TYPE, CALL_TYPE, 'Z', 'Z'], OBJECT),
  aroundSuspending: method('SuspendingCall', 'around', [CALL_TYPE, CALL_TYPE, 'Z'], OBJECT),
  takeRoute: method('Route', 'take', [OBJECT, OBJECT_ARRAY], OBJECT),
  takeLockedRoute: method('Route', 'takeLocked', [OBJECT, OBJECT_ARRAY, OBJECT], OBJECT),
  newRoute: method('Route', '<init>', ['I'], 'V'),
  callMember: method('Members', 'call', [OBJECT, OBJECT, OBJECT_ARRAY], OBJECT),
  getField: method('Members', 'get', [OBJECT, OBJECT], OBJECT),
  setField: method('Members', 'set', [OBJECT, OBJECT, OBJECT], 'V'),
  hooksOf: method('Guard', 'hooks', ['I'], OBJECT),
  runChain: method('live/Chain', 'run', [OBJECT, CALL_TYPE], OBJECT),
  hooker: method('live/Hooker', 'instance', [], `L${RUNTIME_PACKAGE}live/Hooker;`),
  register: method('live/Hooker', 'register', [OBJECT], 'V'),
  unregister: method('live/Hooker', 'unregister', [OBJECT], 'V'),
} as const;

/** These use Kotlin's library, and each other. */
export const KOTLIN_RUNTIME = [Runtime.watch.owner, Runtime.aroundSuspending.owner];

export function toObject(value: Value): Value {
  // A void operand is computed, and takes no place among the arguments.
  return value.type === 'V' ? invoke('static', Runtime.nothing, [value]) : boxed(value);
}

/** Null becomes zero or false. */
export function fromObject(value: Value, type: string): Value {
  if (type === 'V') return value;
  return isReference(type)
    ? cast(value, type)
    : invoke('static', method('Unbox', `${PRIMITIVE_NAMES[type]}Of`, [OBJECT], type), [value]);
}

/** Visits each call of the runtime in an edit. */
export function visitRuntimeCalls({ methods }: ClassEdit, visitCall: (call: Invoke) => void): void {
  const visit = (value: Value | undefined): void => {
    if (!value) return;
    if (value.kind === 'invoke' && value.target.owner.startsWith(RUNTIME_PACKAGE)) visitCall(value);
    for (const operand of operandsOf(value)) visit(operand);
  };
  for (const { body, layers, guard } of methods) {
    if (body.kind === 'code' && body.watches) for (const watch of body.watches) callsOf(watch.layers).forEach(visit);
    if (body.kind === 'value') visit(body.value);
    if (body.kind === 'choice') valuesOfCases(body.cases).forEach(visit);
    if (guard) [guard.route, guard.value].forEach(visit);
    for (const { enter, exit, fail } of layers) [enter, exit, fail].forEach(visit);
  }
}

/** A class with an around hook names `Call`, even where no rule uses that hook. */
export function runtimeClassesUsedBy(classes: readonly ClassInfo[]): string[] {
  return classes.flatMap((each) => [...classesUsedBy(each)].filter((name) => name.startsWith(RUNTIME_PACKAGE)));
}
