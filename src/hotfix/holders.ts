// What a fix has for one class of the fixed build: static copies of its methods, its new fields, and helpers.
import type { Class } from '../compare/build.js';
import { publicClass, staticMethod } from '../emit/members.js';
import { invoke, parametersOf } from '../emit/values.js';
import { cached } from '../model/cached.js';
import type { Case, MethodEdit, NewClass, Value } from '../model/edit.js';
import type { FieldInfo, MethodRef } from '../model/program.js';
import { descriptorOf, isInitializer } from '../model/types.js';
import type { Way } from './reach.js';

export class Holder {
  readonly name: string;
  readonly methods: MethodEdit[] = [];
  private readonly owner: Class;
  private readonly helpers = new Map<string, MethodEdit>();
  /** Each group of fields has a class of its own, so that only a use of one starts their initialiser. */
  private readonly others: NewClass[] = [];

  constructor(owner: Class, suffix = '$$fix') {
    this.owner = owner;
    this.name = owner.info.name + suffix;
  }

  /** A static method with this content. One `key` gives one helper. */
  helper(
    key: string,
    label: string,
    types: readonly string[],
    returns: string,
    content: (operands: Value[]) => Value | readonly Case[],
  ): MethodRef {
    const descriptor = descriptorOf(types, returns);
    const { name } = cached(this.helpers, `${key} ${descriptor}`, () => {
      // The content may ask for helpers of its own.
      const body = content(parametersOf(types));
      return staticMethod(`${isInitializer(label) ? 'new' : label}$${this.helpers.size}`, descriptor, body);
    });
    return { owner: `${this.name}$Sites`, name, descriptor };
  }

  /** `methods` may still grow. */
  addFields(name: string, fields: readonly FieldInfo[], methods: readonly MethodEdit[]): void {
    this.others.push(publicClass(name, methods, { fields, origin: this.owner.info }));
  }

  classes(): NewClass[] {
    const { name, methods, helpers, owner } = this;
    return [
      ...(methods.length > 0 ? [publicClass(name, methods, { origin: owner.info })] : []),
      ...(helpers.size > 0 ? [publicClass(`${name}$Sites`, [...helpers.values()])] : []),
      ...this.others,
    ];
  }
}

export function calling(target: MethodRef): Way {
  return (operands) => invoke('static', target, operands);
}
