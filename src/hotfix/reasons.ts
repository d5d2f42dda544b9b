// After R8, a small edit may regroup the libraries in hundreds of places. The user can act only on those in their own code.
import type { Build } from '../compare/build.js';
import type { Obstacle } from '../compare/code-changes.js';
import { listOf } from '../errors/suggest.js';
import { dotted, packageOf } from '../model/types.js';
import type { Release } from './release.js';

const MOST_OWN = 5;

export function reasonsAgainst(obstacles: readonly Obstacle[], old: Build, release: Release): string[] {
  const textOf = ({ place, reason }: Obstacle): string => `${place}: ${reason}`;
  if (!old.program.names.isMapped || obstacles.length <= MOST_OWN) return obstacles.map(textOf);
  const packages = patchablePackages(old, release);
  const shown = obstacles.filter(({ place }) => packages.some((prefix) => place.startsWith(prefix))).slice(0, MOST_OWN);
  const others = obstacles.filter((each) => !shown.includes(each)).map(({ place }) => place);
  if (others.length === 0) return shown.map(textOf);
  return [
    ...shown.map(textOf),
    `R8 has also built other code differently, which compare lists: ${listOf([...new Set(others)], 2)}`,
  ];
}

/** As `com.acme.`. A merged class may have the name of a library's. */
function patchablePackages(old: Build, release: Release): string[] {
  const packages = new Set<string>();
  for (const owner of old.classes.values()) {
    const name = packageOf(owner.original);
    if (owner.isNumbered || packages.has(name) || old.program.source.classes.classIdOf(owner.info)) continue;
    const methods = old
      .membersOf(owner)
      .filter((each) => each.kind === 'method')
      .filter(({ info }) => info.hasCode && info.name !== '<clinit>');
    // R8 moves single static methods into the classes of libraries.
    if (methods.length > 0 && methods.every((each) => release.guardOf(each) !== undefined)) packages.add(name);
  }
  return [...packages].map((name) => (name ? `${dotted(name)}.` : ''));
}
