// The methods of the classes in runtime/, as woven code calls them.

import { type ClassEdit, operandsOf, type Value, valuesOfCases } from '../model/edit.js';
import type { ClassInfo, MethodRef } from '../model/program.js';
import { descriptorOf, isReference, OBJECT, OBJECT_ARRAY, PRIMITIVE_NAMES, STRING, THROWABLE } from '../model/types.js';
import { CALL_TYPE, RUNTIME_PACKAGE } from '../source/methodhook.js';
import type { Probes } from './probes.js';
import { boxed, cast, invoke } from './values.js';

function method(className: string, name: string, parameters: readonly string[], returns: string): MethodRef {
  return { owner: RUNTIME_PACKAGE + className, name, descriptor: descriptorOf(parameters, returns) };
}

const CALL_CLASS = `${RUNTIME_PACKAGE}Call`;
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

export function noteRuntimeClasses({ methods, companions }: ClassEdit, used: Set<string>, probes: Probes): void {
  const visit = (value: Value | undefined): void => {
    if (!value) return;
    if (value.kind === 'invoke' && value.target.owner.startsWith(RUNTIME_PACKAGE)) {
      used.add(value.target.owner);
      probes.note(value);
    }
    for (const operand of operandsOf(value)) visit(operand);
  };
  for (const { body, layers } of methods) {
    if (body.kind === 'value') visit(body.value);
    if (body.kind === 'choice') valuesOfCases(body.cases).forEach(visit);
    for (const { enter, exit, fail } of layers) [enter, exit, fail].forEach(visit);
  }
  if (companions.length > 0) used.add(Runtime.run.owner);
}

/** A class with an around hook names `Call`, even where no rule uses that hook. */
export function runtimeClassesUsedBy(classes: readonly ClassInfo[]): string[] {
  const takesCall = classes.some((each) => each.methods().some(({ descriptor }) => descriptor.includes(CALL_TYPE)));
  return takesCall ? [CALL_CLASS] : [];
}
