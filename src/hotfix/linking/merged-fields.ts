// Classes that R8 merges share their fields, and the mapping names those of only one class. The types tell the others:
//
//   class refresh$1 { int label; ShopViewModel this$0; }      class f { int a; Object b; int classId; }
//
// In the branch for refresh$1 the code casts `b` to ShopViewModel. Fields of one type go by the order in which they are set.
import type { Class, Field, Method } from '../../compare/build.js';
import {
  type ClassInfo,
  type FieldInfo,
  type FieldRef,
  has,
  incomingTypes,
  type MethodInfo,
} from '../../model/program.js';
import type { Known, Trace } from '../../model/trace.js';
import { Access, isReference, MAX_ARGUMENT_WORDS, OBJECT, signatureOf } from '../../model/types.js';
import { sitesIn } from '../../source/index.js';
import { narrowDown } from './assignment.js';
import { isParameter } from './origins.js';
import type { World } from './world.js';

export interface MergedClass {
  readonly info: ClassInfo;
  readonly id: number | undefined;
  /** A `new` of it, where R8 has inlined its constructor. */
  readonly maker?: { readonly method: MethodInfo; readonly at: number };
}

/** How a field gets its first value. */
interface Setting {
  readonly name: string;
  readonly parameter: number | undefined;
  /** Of the value, where that is known. */
  readonly type: string | undefined;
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
  const declared = members.filter((each) => each.kind === 'field');
  const listed = declared.map((each) => remnants.fieldFor({ ...each.info, owner: owner.info.name }));
  const classId = released.source.classes.classIdOf(merged.info);
  const all = merged.info.fields().filter((each) => !has(each, Access.static) && each.name !== classId?.name);
  const isNamedAfterIt =
    released.names.originalClass(merged.info.name) === owner.info.name && !has(owner.info, Access.synthetic);
  if (all.length === 0 || (isNamedAfterIt && listed.filter(Boolean).length === all.length))
    return new Map(declared.flatMap((each, index) => (listed[index] ? [[each, listed[index]] as const] : [])));

  const before = members.flatMap((each) =>
    each.info.name === '<init>' ? settingsIn((each as Method).info, isThis) : [],
  );
  const { settings: after, isInlined } = settingsInRelease(world, owner, merged);
  const isRead = (field: Field): boolean => users.among(field, () => true).some(({ site }) => !site.access!.writes);
  const needed = declared.length > all.length ? declared.filter(isRead) : declared;
  const fields = needed.toSorted((a, b) => rankOf(a.info.name, before) - rankOf(b.info.name, before));
  const slots = all.toSorted((a, b) => rankOf(a.name, after) - rankOf(b.name, after));
  const kindOf = (name: string, settings: readonly Setting[]): string => {
    const found = settings[rankOf(name, settings)];
    return !found ? 'later' : found.parameter !== undefined || isInlined ? 'given' : 'computed';
  };

  const casts = castsOfFields(world, owner, merged);
  const { hierarchy } = released;
  const fits = ({ info }: Field, { name, descriptor }: FieldInfo): boolean =>
    releasedTypes(info.descriptor).some((type) => {
      if (!isReference(type) || !isReference(descriptor)) return type === descriptor;
      const seen = [descriptor, after[rankOf(name, after)]?.type ?? OBJECT, ...(casts.get(name) ?? [])];
      return seen.every((other) => hierarchy.isAssignable(type, other) || hierarchy.isAssignable(other, type));
    });
  // Here the fields of the source choose, since a merged class may have more than this one needs.
  const candidates = fields.map((field) => {
    const fitting = slots.flatMap((slot, index) => (fits(field, slot) ? index : []));
    const alike = fitting.filter((at) => kindOf(slots[at]!.name, after) === kindOf(field.info.name, before));
    return alike.length > 0 || fields.length > slots.length ? alike : fitting;
  });
  // R8 sorts parameters by their types, but computes values in the order of the source.
  const groups = fields.map(({ info }) =>
    kindOf(info.name, before) === 'computed' ? '' : kindOf(info.name, before) + info.descriptor,
  );
  const chosen = narrowDown(candidates, groups);
  // Where all places are taken, R8 has dropped the other fields.
  const isFull = chosen.flat().length === slots.length;
  if (chosen.some((each) => each.length > 1 || (each.length === 0 && !isFull))) return undefined;
  return new Map(
    fields.flatMap((field, index) => {
      if (chosen[index]!.length === 0) return [];
      const { name, descriptor } = slots[chosen[index]![0]!]!;
      return [[field, { owner: merged.info.name, name, descriptor }] as const];
    }),
  );
}

function isThis(known: Known): boolean {
  return isParameter(known, 0);
}

function rankOf(name: string, settings: readonly Setting[]): number {
  const index = settings.findIndex((each) => each.name === name);
  return index < 0 ? settings.length : index;
}

/** In the order of the parameters that the fields get, and then in that of the code. */
function settingsIn(method: MethodInfo, isObject: (known: Known) => boolean, parameters?: readonly Known[]): Setting[] {
  const trace = method.trace({ keepsOrigins: true, parameters });
  const writes = [...trace.writes].filter(([, { of }]) => isObject(of));
  const indexOf = ([, { value, of }]: (typeof writes)[number]): number | undefined =>
    of?.kind === 'parameter' && value?.kind === 'parameter' ? value.index : undefined;
  const positionOf = (write: (typeof writes)[number]): number => indexOf(write) ?? MAX_ARGUMENT_WORDS + write[0];
  return writes
    .toSorted((a, b) => positionOf(a) - positionOf(b))
    .map((write) => ({
      name: write[1].field.name,
      parameter: indexOf(write),
      type: typeIn(method, trace, write[1].value),
    }));
}

/** What is set where an object of the class is made: by a constructor, or by its inlined code. */
function settingsInRelease(
  { released, remnants }: World,
  owner: Class,
  merged: MergedClass,
): { settings: Setting[]; isInlined: boolean } {
  const { source, hierarchy } = released;
  const { info, id } = merged;
  const maker = merged.maker ?? (id === undefined ? undefined : source.makers.of(info).find((each) => each.id === id));
  if (!maker) {
    const all = remnants.in(info).filter(({ method }) => method.name === '<init>');
    const own =
      all.length === 1 ? all : all.filter(({ roots }) => roots.some((each) => each.owner === owner.info.name));
    return { settings: own.flatMap(({ method }) => settingsIn(method, isThis)), isInlined: false };
  }
  const trace = maker.method.trace();
  const isMade = (known: Known): boolean => known?.kind === 'new' && known.at === maker.at;
  const call = maker.method
    .code()
    .calls.find(({ at, target }) => target.name === '<init>' && isMade(trace.calls.get(at)?.[0]));
  const called = call?.target.owner === info.name ? hierarchy.resolve(call.target) : undefined;
  if (!called) return { settings: settingsIn(maker.method, isMade), isInlined: true };
  // A merged constructor switches on the id.
  const isId = (known: Known): boolean => known?.kind === 'number' && Number(known.bits) === id;
  const types = incomingTypes(info.name, called.method);
  const parameters = trace.calls
    .get(call!.at)!
    .map(
      (each, index): Known =>
        isId(each) && !isReference(types[index]!) && called.method.code().computes
          ? each
          : { kind: 'parameter', index },
    );
  const given = maker.method.trace({ keepsOrigins: true });
  const typeOfArgument = (index: number): string | undefined =>
    typeIn(maker.method, given, given.calls.get(call!.at)![index]);
  const settings = settingsIn(called.method, isThis, parameters).map((each) => ({
    ...each,
    type: (each.parameter === undefined ? undefined : typeOfArgument(each.parameter)) ?? each.type,
  }));
  return { settings, isInlined: false };
}

/** By the name of a field, the types that its value is cast to in the code of this class. */
function castsOfFields({ remnants }: World, owner: Class, { info, id }: MergedClass): Map<string, string[]> {
  const casts = new Map<string, string[]>();
  for (const remnant of remnants.in(info)) {
    const isOfClass =
      remnant.id === undefined ? remnant.roots.some((each) => each.owner === owner.info.name) : remnant.id === id;
    if (!isOfClass || !remnant.method.hasCode || has(remnant.method, Access.static)) continue;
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

function typeIn(method: MethodInfo, trace: Trace, value: Known): string | undefined {
  if (value?.kind === 'parameter') return incomingTypes('java/lang/Object', method)[value.index];
  if (value?.kind === 'new') return trace.creations.get(value.at);
  const site = value?.kind === 'result' ? sitesIn(method).find(({ at }) => at === value.at) : undefined;
  return site && signatureOf(site.target.descriptor).returns;
}
