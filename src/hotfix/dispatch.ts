// Virtual calls of methods that a fix adds. The released classes do not have them, so a helper asks for the receiver's class.
import type { Class, Method } from '../compare/build.js';
import { perform } from '../emit/sites.js';
import { cast } from '../emit/values.js';
import type { Case, Value } from '../model/edit.js';
import { type CallSite, has, incomingTypes, keyOfMethod } from '../model/program.js';
import { Access, signatureOf, typeOfClass } from '../model/types.js';
import type { Carrying } from './carrying.js';
import { calling } from './holders.js';
import { isMovedToHolder, type Way } from './reach.js';

export class Dispatch {
  private readonly fix: Carrying;

  constructor(fix: Carrying) {
    this.fix = fix;
  }

  /** For a call of a new method. */
  toNew(method: Method): Way {
    const { next } = this.fix;
    const below = [...next.classes.values()].filter((each) => next.isBelow(each, method.owner));
    const implementationIn = (owner: Class | undefined): Method | undefined =>
      owner && next.implementationIn(owner, method.info);
    const isDeciding = (owner: Class): boolean => {
      if (has(owner.info, Access.interface)) return implementationIn(owner)?.owner === owner;
      const parent = next.classes.get(owner.info.superName!);
      const inherited = parent && next.isBelow(parent, method.owner) ? implementationIn(parent) : method;
      return implementationIn(owner) !== inherited;
    };
    const cases = below.filter(isDeciding).flatMap((owner) => {
      const found = implementationIn(owner);
      return found && !found.info.hasCode ? [] : { owner, way: this.toImplementation(owner, method, found) };
    });
    if (cases.length === 0 && method.info.hasCode) return this.fix.wayToCopy(method);
    // Where there is no code, the call fails as that of a missing method does.
    const missing: Way = (operands) => perform(siteFor(method.owner, method), operands);
    return this.choice('new', method, cases, method.info.hasCode ? this.fix.wayToCopy(method) : missing);
  }

  /** For the guard of a released method, which has to lead to the overrides that the fix adds. */
  toOverrides(inherited: Method, overrides: readonly Method[], own: Way): Way {
    return this.choice(
      'overrides',
      inherited,
      overrides.map((each) => ({ owner: each.owner, way: this.fix.wayToCopy(each) })),
      own,
    );
  }

  private toImplementation(owner: Class, method: Method, found: Method | undefined): Way {
    if (found && isMovedToHolder(found)) return this.fix.wayToCopy(found);
    return this.fix.performing(siteFor(found?.owner ?? owner, method), { owner: method.owner, isMoved: true });
  }

  private choice(purpose: string, method: Method, cases: readonly { owner: Class; way: Way }[], otherwise: Way): Way {
    const { fix } = this;
    const { info } = method;
    // A class comes before its superclasses, and all classes before the interfaces.
    const rankOf = ({ owner }: { owner: Class }): number =>
      fix.next.program.hierarchy.ancestors(owner.info.name).size -
      (has(owner.info, Access.interface) ? fix.next.classes.size : 0);
    const content = ([receiver, ...rest]: Value[]): Case[] => [
      ...cases
        .toSorted((a, b) => rankOf(b) - rankOf(a))
        .map(({ owner, way }): Case => {
          const tested = typeOfClass(owner.info.name);
          fix.useType(tested, true);
          const value: Value = { kind: 'instanceOf', type: 'Z', of: receiver!, tested };
          return { when: [{ value, is: '!=', to: 0 }], value: way([cast(receiver!, tested), ...rest]) };
        }),
      { when: [], value: otherwise([receiver!, ...rest]) },
    ];
    const types = incomingTypes(method.owner.info.name, info);
    return calling(
      fix
        .holderOf(method.owner)
        .helper(
          `${purpose} ${keyOfMethod(info)}`,
          method.original,
          types,
          signatureOf(info.descriptor).returns,
          content,
        ),
    );
  }
}

function siteFor(owner: Class, { info }: Method): CallSite {
  const onInterface = has(owner.info, Access.interface);
  const target = { owner: owner.info.name, name: info.name, descriptor: info.descriptor, onInterface };
  return { at: -1, dispatch: onInterface ? 'interface' : 'virtual', target };
}
