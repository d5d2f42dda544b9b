// Whether a new class would fit under its released parents, from another class loader.
import type { Build, Class } from '../compare/build.js';
import { has, parentsOf } from '../model/program.js';
import { Access } from '../model/types.js';
import type { Release } from './release.js';

export function obstacleToNewClass(owner: Class, next: Build, release: Release): string | undefined {
  for (const name of parentsOf(owner.info)) {
    const parent = next.classes.get(name);
    const released = parent?.partner?.info;
    if (released && (has(released, Access.final) || released.isSealed()))
      return `it extends ${next.nameOf(parent)}, which is final or sealed in the released build`;
  }
  for (const member of next.membersOf(owner)) {
    if (member.kind !== 'method') continue;
    if (has(member.info, Access.native)) return `${member.original} is a new native method`;
    for (const inherited of next.overridden(owner, member.info)) {
      if (inherited === true || !inherited.partner) continue;
      const access = release.accessOf(inherited.partner);
      if (access & Access.final || !(access & (Access.public | Access.protected)))
        return `it overrides ${next.nameOf(inherited)}, which is final or only for its package in the released build`;
    }
  }
  return undefined;
}
