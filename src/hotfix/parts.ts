// The classes that a fix has beside the code that it brings: its table of reflected members, and the ways into that code.

import { byNumber, publicClass, staticMethod } from '../emit/members.js';
import { Runtime, toObject } from '../emit/runtime-calls.js';
import { int, invoke, parametersOf } from '../emit/values.js';
import { cached } from '../model/cached.js';
import type { MethodEdit, NewClass, Value } from '../model/edit.js';
import { type FieldRef, keyOfMember } from '../model/program.js';
import { Access, OBJECT, OBJECT_ARRAY, typeOfClass } from '../model/types.js';

export interface RouteSite {
  readonly className: string;
  readonly site: number;
}

export const FIX_PACKAGE = 'methodhook/fix/';
const LINKS = {
  owner: `${FIX_PACKAGE}Links`,
  name: 'all',
  descriptor: OBJECT_ARRAY,
  access: Access.public | Access.static,
};
/** A class of routes tries its sites in turn. */
const SITES_PER_CLASS = 32;
const [, SITE, ARGS] = parametersOf([OBJECT, 'I', OBJECT_ARRAY]) as [Value, Value, Value];

export class FixParts {
  /** Under their released names. One without a name stands for its class. */
  readonly links: FieldRef[] = [];
  private readonly positions = new Map<string, number>();
  private readonly routes: Value[] = [];

  /** The reflected member, which is looked up when the fix is applied. */
  link(member: FieldRef): Value {
    const index = cached(this.positions, keyOfMember(member), () => this.links.push(member) - 1);
    return { kind: 'element', type: OBJECT, of: { kind: 'staticField', type: OBJECT_ARRAY, field: LINKS }, index };
  }

  /** `name` is that under which the class runs. */
  classNamed(name: string): Value {
    return this.link({ owner: name, name: '', descriptor: '' });
  }

  /** `valueFor` gets the boxed argument at a position. */
  route(valueFor: (argument: (index: number) => Value) => Value): RouteSite {
    const index =
      this.routes.push(toObject(valueFor((index) => ({ kind: 'element', type: OBJECT, of: ARGS, index })))) - 1;
    return { className: `${FIX_PACKAGE}Routes${Math.floor(index / SITES_PER_CLASS)}`, site: index % SITES_PER_CLASS };
  }

  newRoute({ className, site }: RouteSite): Value {
    return {
      kind: 'new',
      type: typeOfClass(className),
      target: { ...Runtime.newRoute, owner: className },
      args: [int(site)],
    };
  }

  classes(): NewClass[] {
    const classes = [publicClass(LINKS.owner, [], { fields: [LINKS] })];
    for (let first = 0; first < this.routes.length; first += SITES_PER_CLASS) {
      const name = `${FIX_PACKAGE}Routes${first / SITES_PER_CLASS}`;
      const inherited = (method: MethodEdit): MethodEdit => ({ ...method, access: Access.public });
      const methods = [
        staticMethod('<init>', '(I)V', invoke('direct', Runtime.newRoute, parametersOf([typeOfClass(name), 'I']))),
        staticMethod(
          'run',
          `(I${OBJECT_ARRAY})${OBJECT}`,
          byNumber(SITE, this.routes.slice(first, first + SITES_PER_CLASS)),
        ),
      ];
      classes.push(publicClass(name, methods.map(inherited), { superName: Runtime.newRoute.owner }));
    }
    return classes;
  }
}
