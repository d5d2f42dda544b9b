// Who calls a method, reads or writes a field, or names a class.
import type { Build, Class, Member, Method } from '../../compare/build.js';
import { append, cached, once } from '../../model/cached.js';
import type { CallSite, FieldRef } from '../../model/program.js';
import { classOfType } from '../../model/types.js';
import { isDexersAccessor, sitesIn } from '../../source/index.js';

export interface Usage {
  readonly method: Method;
  readonly site: CallSite;
}

/** All constructors have one name, so their class tells them apart. */
function keyOf({ owner, name }: Pick<FieldRef, 'owner' | 'name'>): string {
  return name === '<init>' ? `${owner} ${name}` : name;
}

export class Users {
  private readonly build: Build;
  private readonly known = new Map<Member, Usage[]>();
  private readonly index = once(() => this.readAll());

  constructor(build: Build) {
    this.build = build;
  }

  /** The sites that name this very member. A call through one of D8's accessors counts as its caller's. */
  of(member: Member): readonly Usage[] {
    return cached(this.known, member, () =>
      this.among(member, () => true).flatMap((use) =>
        isDexersAccessor(use.method.original) ? this.of(use.method) : use,
      ),
    );
  }

  /** For a member with thousands of users, such as `Function1.invoke`. */
  among(member: Member, isWanted: (owner: Class) => boolean): Usage[] {
    const { name } = member.info;
    const candidates = this.index().byMember.get(keyOf({ owner: member.owner.info.name, name })) ?? [];
    return candidates
      .filter(({ owner }) => isWanted(owner))
      .flatMap((method) =>
        sitesIn(method.info)
          .filter(
            ({ target, access }) => target.name === name && this.build.resolve(access?.field ?? target) === member,
          )
          .map((site) => ({ method, site })),
      );
  }

  /** The methods that make it, cast to it, test for it or catch it. */
  naming({ info }: Class): readonly Method[] {
    return this.index().byType.get(info.name) ?? [];
  }

  private readAll(): { byMember: Map<string, Method[]>; byType: Map<string, Method[]> } {
    const [byMember, byType] = [new Map<string, Method[]>(), new Map<string, Method[]>()];
    for (const owner of this.build.classes.values())
      for (const method of this.build.membersOf(owner)) {
        if (method.kind !== 'method' || !method.info.hasCode) continue;
        const { calls, fields, types } = method.info.code();
        const keys = [...calls.map(({ target }) => keyOf(target)), ...fields.map(({ field }) => field.name)];
        for (const key of new Set(keys)) append(byMember, key, method);
        for (const type of new Set(types)) append(byType, classOfType(type), method);
      }
    return { byMember, byType };
  }
}
