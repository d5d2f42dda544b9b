// Classes that R8 merges share their fields, and the mapping names those of only one class. The types tell the others:
//
//   class refresh$1 { int label; ShopViewModel this$0; }      class f { int a; Object b; int classId; }
//
// In the branch for refresh$1 the code casts `b` to ShopViewModel. Fields of one type go by the order in which they are set.
import type { Class, Field, Method } from '../../compare/build.js';
import { type ClassInfo, type FieldRef, has } from '../../model/program.js';
import type { Known, Trace } from '../../model/trace.js';
import { Access, isReference, OBJECT } from '../../model/types.js';
import { narrowDown } from './assignment.js';
import { isParameter } from './origins.js';
import type { World } from './world.js';

export interface MergedClass {
  readonly info: ClassInfo;
  readonly id: number | undefined;
}

/** Nothing unless each field that the old build reads has just one place. */
export function mergedFieldsOf(
  world: World,
  owner: Class,
  merged: MergedClass,
  releasedTypes: (type: string) => string[],
): Map<Field, FieldRef> | undefined {
  const { old, released, remnants, users } = world;
  const members = old.membersOf(owner).filter(({ info }) => !has(info, Access.static));
  const isRead = (field: Field): boolean => users.among(field, () => true).some(({ site }) => !site.access!.writes);
  const declared = members.filter((each) => each.kind === 'field');
  const listed = declared.map((each) => remnants.fieldFor({ ...each.info, owner: owner.info.name }));
  if (listed.every((each) => each?.owner === merged.info.name))
    return new Map(declared.map((each, index) => [each, listed[index]!]));

  const classId = released.source.classes.classIdOf(merged.info);
  const all = merged.info.fields().filter((each) => !has(each, Access.static) && each.name !== classId?.name);
  const constructors = members.filter((each): each is Method => each.info.name === '<init>');
  const sourceOrder = constructors.flatMap((each) => inOrderOfSetting(world.origins.old.traceOf(each), isThis));
  const known = declared.length > all.length ? declared.filter(isRead) : declared;
  const fields = known.toSorted((a, b) => rankOf(a.info.name, sourceOrder) - rankOf(b.info.name, sourceOrder));
  const releasedOrder = orderInRelease(world, merged);
  const slots = all.toSorted((a, b) => rankOf(a.name, releasedOrder) - rankOf(b.name, releasedOrder));

  const casts = castsOfFields(world, merged);
  const { hierarchy } = released;
  const fits = ({ info }: Field, slot: (typeof slots)[number]): boolean => {
    const isSetFirst = sourceOrder.includes(info.name);
    if (releasedOrder.length > 0 && releasedOrder.includes(slot.name) && !isSetFirst) return false;
    return releasedTypes(info.descriptor).some((type) => {
      if (!isReference(type) || !isReference(slot.descriptor)) return type === slot.descriptor;
      const seen = casts.get(slot.name) ?? [];
      const isRelated = (other: string): boolean =>
        hierarchy.isAssignable(type, other) || hierarchy.isAssignable(other, type);
      return isRelated(slot.descriptor) && (type === OBJECT || seen.every(isRelated));
    });
  };
  // Here the fields of the source choose, since a merged class may have more than this one needs.
  const candidates = fields.map((field) => slots.flatMap((slot, index) => (fits(field, slot) ? index : [])));
  const withCast = candidates.map((own, index) => {
    const isSetFirst = sourceOrder.includes(fields[index]!.info.name);
    const likely = own.filter((at) => releasedOrder.includes(slots[at]!.name) === isSetFirst);
    return likely.length > 0 ? likely : own;
  });
  const chosen = narrowDown(
    withCast,
    fields.map(({ info }) => `${sourceOrder.includes(info.name)} ${info.descriptor}`),
  );
  if (chosen.some((each) => each.length !== 1)) return undefined;
  return new Map(
    fields.map((field, index) => {
      const { name, descriptor } = slots[chosen[index]![0]!]!;
      return [field, { owner: merged.info.name, name, descriptor }];
    }),
  );
}

function isThis(known: Known): boolean {
  return isParameter(known, 0);
}

function rankOf(name: string, order: readonly string[]): number {
  return order.includes(name) ? order.indexOf(name) : order.length;
}

/** By the parameter that each field gets, or else by the place of the write. */
function inOrderOfSetting(trace: Trace, isObject: (known: Known) => boolean): string[] {
  const writes = [...trace.writes].filter(([, { of }]) => isObject(of));
  const positionOf = ([at, { value, of }]: (typeof writes)[number]): number =>
    of?.kind === 'parameter' && value?.kind === 'parameter' ? value.index - 256 : at;
  return writes.toSorted((a, b) => positionOf(a) - positionOf(b)).map(([, { field }]) => field.name);
}

/** The fields that are set where an object with this id is made: by the constructor, or by its inlined code. */
function orderInRelease({ released }: World, { info, id }: MergedClass): string[] {
  const { source, hierarchy } = released;
  const maker = source.classes.classIdOf(info) && source.makers.of(info).find((each) => each.id === id);
  if (!maker) {
    const only = info.methods().filter(({ name }) => name === '<init>');
    return only.length === 1 ? inOrderOfSetting(only[0]!.trace(), isThis) : [];
  }
  const trace = maker.method.trace();
  const isMade = (known: Known): boolean => known?.kind === 'new' && known.at === maker.at;
  const call = maker.method
    .code()
    .calls.find(({ at, target }) => target.name === '<init>' && isMade(trace.calls.get(at)?.[0]));
  const called = call?.target.owner === info.name ? hierarchy.resolve(call.target) : undefined;
  if (!called) return inOrderOfSetting(trace, isMade);
  // A merged constructor switches on the id.
  const parameters = trace.calls
    .get(call!.at)!
    .map(
      (each, index): Known =>
        each?.kind === 'number' && each.bits === BigInt(id!) ? each : { kind: 'parameter', index },
    );
  return inOrderOfSetting(called.method.trace({ parameters }), isThis);
}

/** By the name of a field, the types that its value is cast to in the code for this id. */
function castsOfFields({ remnants }: World, { info, id }: MergedClass): Map<string, string[]> {
  const casts = new Map<string, string[]>();
  for (const remnant of remnants.in(info)) {
    if (remnant.id !== id || !remnant.method.hasCode || has(remnant.method, Access.static)) continue;
    const trace = remnants.traceOf(remnant);
    const isSeen = new Set<number>();
    // Only the first cast of a value is R8's own.
    for (const [, { type, of }] of [...trace.casts!].sort(([a], [b]) => a - b)) {
      const read = of?.kind === 'result' && !isSeen.has(of.at) ? trace.reads.get(of.at) : undefined;
      if (of?.kind !== 'result' || !read || !isThis(read.of)) continue;
      isSeen.add(of.at);
      casts.set(read.field.name, [...(casts.get(read.field.name) ?? []), type]);
    }
  }
  return casts;
}
