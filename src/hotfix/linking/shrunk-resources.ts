// The resource shrinker removes what the released code did not use. New code that loads such a resource would crash.
import type { Build, Method } from '../../compare/build.js';
import type { CodeChanges, Obstacle } from '../../compare/code-changes.js';

const R_CLASS = /(?:^|\/)R\$(?!styleable$)(\w+)$/;

/** `names` has the resources of the new build where that is an app, and `released` the ids of the release. */
export function usesOfShrunkResources(
  [old, next]: readonly [Build, Build],
  { fixed, added }: CodeChanges,
  names: ReadonlyMap<number, string>,
  released: ReadonlySet<number>,
): Obstacle[] {
  const members = added.flatMap((each) => (each.kind === 'class' ? next.membersOf(each) : each));
  return [...fixed, ...members.filter((each) => each.kind === 'method')].flatMap((method) => {
    const before = method.partner ? resourcesIn(old, method.partner, names) : new Map<number, string>();
    return [...resourcesIn(next, method, names)]
      .filter(([id]) => !released.has(id) && !before.has(id))
      .map(([, name]) => ({
        place: next.nameOf(method),
        reason: `it loads the resource ${name}, which the released build does not have`,
      }));
  });
}

/** As constants, or from the fields of `R`. */
function resourcesIn(build: Build, { info }: Method, names: ReadonlyMap<number, string>): Map<number, string> {
  const found = new Map<number, string>();
  for (const number of info.hasCode ? info.listing().numbers : [])
    if (names.has(number)) found.set(number, names.get(number)!);
  for (const { field } of info.code().fields) {
    const type = R_CLASS.exec(field.owner)?.[1];
    const id = type === undefined ? undefined : build.classes.get(field.owner)?.info.constants().get(field.name);
    if (id?.kind === 'number') found.set(Number(id.bits), `${type}/${field.name}`);
  }
  return found;
}
