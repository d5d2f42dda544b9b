// Short ways to declare the methods and classes that have no source.

import type { Case, MethodEdit, NewClass, Value } from '../model/edit.js';
import type { MethodInfo } from '../model/program.js';
import { Access } from '../model/types.js';

export function staticMethod(name: string, descriptor: string, content: Value | readonly Case[]): MethodEdit {
  const body =
    'kind' in content ? ({ kind: 'value', value: content } as const) : ({ kind: 'choice', cases: content } as const);
  return { name, descriptor, access: Access.public | Access.static, replaces: undefined, body, layers: [] };
}

export function instanceMethod(name: string, descriptor: string, value: Value): MethodEdit {
  return { ...staticMethod(name, descriptor, value), access: Access.public };
}

export function publicClass(name: string, methods: readonly MethodEdit[], more?: Partial<NewClass>): NewClass {
  return { name, superName: 'java/lang/Object', access: Access.public | Access.final, methods, ...more };
}

/** Gives the value whose position is `number`. */
export function byNumber(number: Value, values: readonly Value[]): Case[] {
  return values.map((value, index) => ({
    when: index < values.length - 1 ? [{ value: number, is: '==', to: index }] : [],
    value,
  }));
}

/** An edit that leaves a method's code as it is, to which layers or a guard can be added. */
export function keptMethod(method: MethodInfo): MethodEdit {
  const { name, descriptor, access } = method;
  return { name, descriptor, access, replaces: method, body: { kind: 'code', method, redirects: [] }, layers: [] };
}
