// A merged class may have left no line at all: its getters are inlined, and its constructor is that of another class.
// What is left is that the code which made its objects now makes those of the merged class.
import type { Class, Method } from '../../compare/build.js';
import { type ClassInfo, has } from '../../model/program.js';
import { Access, classOfType, typeOfClass } from '../../model/types.js';
import { isSameMethod, type Remnant } from '../../source/index.js';
import type { MergedClass } from './merged-fields.js';
import { sourceMethodOf } from './residuals.js';
import type { World } from './world.js';

interface Creation {
  readonly remnant: Remnant;
  readonly at: number;
  readonly info: ClassInfo;
  readonly line: number;
}

/** Nothing where no such code is left, and `unsure` where it makes several classes that this one could be. */
export function mergedByItsMakers(world: World, owner: Class): MergedClass | 'unsure' | undefined {
  const { old, users, origins, released } = world;
  const constructors = old.membersOf(owner).filter(({ info }) => info.name === '<init>');
  const makers = new Set(constructors.flatMap((each) => users.of(each).map(({ method }) => method)));
  let isUnsure = false;
  for (const maker of makers) {
    const written = [...origins.old.traceOf(maker).creations];
    const candidates = creationsFor(world, maker).filter(({ info }) => {
      const isItself =
        !released.source.classes.classIdOf(info) &&
        written.some(([, type]) => released.source.classes.find(classOfType(type)) === info);
      return !isItself && mayBe(world, owner, info);
    });
    if (candidates.length === 0) continue;
    const rivals = written.filter(([, type]) => {
      const other = old.classes.get(classOfType(type));
      return other && other !== owner && candidates.some(({ info }) => mayBe(world, other, info));
    });
    const lines = written.flatMap(([at, type]) => (type === typeOfClass(owner.info.name) ? maker.info.lineAt(at) : []));
    const ownLines = lines.filter((line) => !rivals.some(([at]) => maker.info.lineAt(at) === line));
    const found = rivals.length === 0 ? candidates : candidates.filter(({ line }) => ownLines.includes(line));
    const merged = found.map((each) => mergedClassOf(world, each));
    const [first] = merged;
    if (first && merged.every(({ info, id }) => info === first.info && id === first.id)) return first;
    isUnsure ||= found.length > 0 || candidates.length > rivals.length;
  }
  return isUnsure ? 'unsure' : undefined;
}

function mergedClassOf({ released }: World, { remnant, at, info }: Creation): MergedClass {
  const { classes, makers } = released.source;
  const isThere = (each: Pick<Remnant, 'owner' | 'method'> & { at: number }): boolean =>
    each.at === at && each.owner === remnant.owner && each.method.name === remnant.method.name;
  return {
    info,
    id: classes.classIdOf(info) && makers.of(info).find(isThere)?.id,
    maker: { method: remnant.method, at },
  };
}

/** The objects of the release's own classes that the code of this method makes. */
function creationsFor({ remnants, released }: World, maker: Method): Creation[] {
  const source = sourceMethodOf(maker);
  return remnants.holding(source).flatMap((remnant) =>
    [...remnants.traceOf(remnant).creations].flatMap(([at, type]) => {
      const [frame] = remnants.stackAt(remnant, at);
      const info = released.hierarchy.isInput(classOfType(type))
        ? released.hierarchy.find(classOfType(type))
        : undefined;
      return info && frame && isSameMethod(frame, source) ? { remnant, at, info, line: frame.line } : [];
    }),
  );
}

/** R8 merges only classes with the same superclass, and keeps lambdas among themselves. */
function mayBe({ old, released }: World, owner: Class, info: ClassInfo): boolean {
  const { classes } = released.source;
  if (classes.isSynthetic(info) !== old.program.source.classes.isSynthetic(owner.info)) return false;
  const above = old.program.hierarchy
    .superclasses(owner.info)
    .map((name) => (old.classes.has(name) ? classes.find(name)?.name : name));
  const nearest = above.find((name) => name !== undefined)!;
  const fields = [owner.info, info].map((each) => each.fields().filter((field) => !has(field, Access.static)).length);
  const hasRoom = fields[1]! <= fields[0]! + 2 || above[0] === undefined;
  return (
    hasRoom &&
    (info.superName === nearest || (above[0] === undefined && released.hierarchy.ancestors(info.name).has(nearest)))
  );
}
