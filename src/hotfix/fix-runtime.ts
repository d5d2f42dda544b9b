// The methods of runtime/fix/. A fix brings these classes itself, so an app of any release can take it.
import type { MethodRef } from '../model/program.js';
import { descriptorOf, OBJECT } from '../model/types.js';
import { FIX_PACKAGE } from './parts.js';

function method(className: string, name: string, parameters: readonly string[], returns: string): MethodRef {
  return { owner: FIX_PACKAGE + className, name, descriptor: descriptorOf(parameters, returns) };
}

export const FixRuntime = {
  newTable: method('FieldTable', '<init>', [], 'V'),
  has: method('FieldTable', 'has', [OBJECT], 'Z'),
  get: method('FieldTable', 'get', [OBJECT, OBJECT], OBJECT),
  set: method('FieldTable', 'set', [OBJECT, OBJECT], 'V'),
  notNull: method('Checks', 'notNull', [OBJECT], 'V'),
  missingField: method('Checks', 'missingField', [], OBJECT),
  initialise: method('Checks', 'initialise', [OBJECT], 'V'),
  seenBy: (type: string): MethodRef => method('Reflection', 'seenBy', [type, OBJECT], type),
  writableBy: (type: string): MethodRef => method('Reflection', 'writableBy', [type, OBJECT], type),
  newInstance: method('Reflection', 'newInstance', ['Ljava/lang/Class;', OBJECT], OBJECT),
} as const;
