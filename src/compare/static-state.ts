// What a change of a static initialiser asks of a fix. The released one has run, or will, so the fix runs only what is new:
//
//   + BLANKS = compile(" +");        a new field gets its value
//   ~ VERSION = parse("1.1");        a field is renewed: the fix has its own copy, and brings all code that uses it
//   + register(DRIVER);              it would have to run though no code uses anything new, so it is an obstacle

import { type FieldRef, has } from '../model/program.js';
import { isInRanges, type Statement } from '../model/statements.js';
import type { Known } from '../model/trace.js';
import { Access, typeOfClass } from '../model/types.js';
import { arePartners, type Build, type Class, type Field, isSameCode, type Method } from './build.js';

export interface StaticChange {
  /** Those of the new initialiser that the fix runs. */
  readonly statements: readonly Statement[];
  /** Released fields whose first value has changed. */
  readonly renewed: readonly Field[];
  readonly obstacle: string | undefined;
}

export interface Effect {
  readonly statement: Statement;
  /** Only the static fields of the class itself. */
  readonly reads: readonly Field[];
  readonly writes: readonly Field[];
  readonly writesElsewhere: boolean;
}

export function initialiserOf(build: Build, owner: Class): Method | undefined {
  return build.membersOf(owner).find((each): each is Method => each.info.name === '<clinit>');
}

/** For a class of the new build that has a partner. It marks the fields that it renews. */
export function staticChangeOf(builds: readonly [Build, Build], owner: Class): StaticChange {
  const [old, next] = builds;
  const [before, after] = [effectsOf(old, owner.partner!), effectsOf(next, owner)];
  const renewed = new Set(withOtherConstant(next, owner));
  const isFresh = (field: Field): boolean => !field.partner || field.isRenewed;
  for (;;) {
    for (const field of renewed) field.isRenewed = true;
    const { gone, added } = difference(builds, before, after);
    // What fills a table that the fix makes anew has to run again.
    const running = after.filter((each) => added.includes(each) || [...each.reads, ...each.writes].some(isFresh));
    const touched = [
      ...running.flatMap(({ writes }) => writes),
      ...gone.flatMap(({ writes }) => writes.flatMap(({ partner }) => partner ?? [])),
      // A statement such as `TABLE.put(…)` is part of the first value of what it reads.
      ...added.flatMap((each) => (isOnlyEffect(each) && !each.reads.some(isFresh) ? each.reads.slice(0, 1) : [])),
      ...gone.flatMap((each) => (isOnlyEffect(each) ? (each.reads[0]?.partner ?? []) : [])),
    ].filter((field) => !isFresh(field));
    if (touched.length === 0) {
      const all = next.membersOf(owner).filter((each): each is Field => each.kind === 'field' && each.isRenewed);
      return {
        statements: running.map(({ statement }) => statement),
        renewed: all,
        obstacle: obstacleTo(running, gone, all),
      };
    }
    for (const field of touched) renewed.add(field);
  }
}

function isOnlyEffect({ writes }: Effect): boolean {
  return writes.length === 0;
}

function obstacleTo(
  running: readonly Effect[],
  gone: readonly Effect[],
  renewed: readonly Field[],
): string | undefined {
  const isLoose = (each: Effect): boolean => each.writesElsewhere || each.reads.length + each.writes.length === 0;
  if ([...running, ...gone].some(isLoose))
    return 'the static initialiser changed in more than the values of its fields';
  const single = renewed.find(({ info, owner }) =>
    has(owner.info, Access.enum) ? info.descriptor.endsWith(typeOfClass(owner.info.name)) : isSingleton(info, owner),
  );
  return single && `the static initialiser changed how it makes ${single.original}, of which there has to be just one`;
}

function isSingleton({ descriptor }: Field['info'], { info }: Class): boolean {
  return descriptor === typeOfClass(info.name) || descriptor === typeOfClass(`${info.name}$Companion`);
}

/** The statements that only one of the builds has, or has at another place among the others. */
function difference(
  builds: readonly [Build, Build],
  before: readonly Effect[],
  after: readonly Effect[],
): { gone: Effect[]; added: Effect[] } {
  const isSame = (one: Effect, other: Effect): boolean =>
    isSameCode(builds, [one.statement.listing, other.statement.listing], arePartners);
  const gone = [...before];
  const moved: Effect[] = [];
  let reached = -1;
  const added = after.filter((other) => {
    const found = gone.find((one) => isSame(one, other));
    if (!found) return true;
    gone.splice(gone.indexOf(found), 1);
    // Sorting the declarations changes nothing, but the order of two calls may.
    if (isOnlyEffect(other) && before.indexOf(found) < reached) moved.push(other);
    if (isOnlyEffect(other)) reached = Math.max(reached, before.indexOf(found));
    return false;
  });
  return { gone, added: [...added, ...moved] };
}

export function effectsOf(build: Build, owner: Class): Effect[] {
  const initialiser = initialiserOf(build, owner)?.info;
  if (!initialiser?.hasCode) return [];
  const ownField = (ref: FieldRef): Field[] => {
    const found = build.resolve(ref);
    return found?.kind === 'field' && found.owner === owner && has(found.info, Access.static) ? [found] : [];
  };
  const stores = initialiser.code().fields.filter(({ isStatic, writes }) => isStatic && writes);
  // D8 leaves a loop behind that computes nothing.
  const hasEffect = ({ listing }: Statement): boolean => listing.references.length > 0;
  return initialiser
    .statements()
    .filter(hasEffect)
    .map((statement) => {
      const here = stores.filter(({ at }) => isInRanges([statement], at));
      const writes = here.flatMap(({ field }) => ownField(field));
      const named = statement.listing.references.flatMap((each) =>
        each.kind === 'field' ? ownField(each.member) : [],
      );
      return {
        statement,
        reads: named.filter((each) => !writes.includes(each)),
        writes,
        writesElsewhere: here.length > writes.length,
      };
    });
}

/** The fields that hold another constant before any code runs. Compilers copy a constant, so most of these have no user. */
export function withOtherConstant(next: Build, owner: Class): Field[] {
  const textOf = (known: Known): string | undefined =>
    known?.kind === 'number' ? String(known.bits) : known?.kind === 'text' ? `"${known.text}` : undefined;
  const [before, after] = [owner.partner!.info.constants(), owner.info.constants()];
  if (before.size + after.size === 0) return [];
  return next
    .membersOf(owner)
    .filter(
      (each): each is Field => each.kind === 'field' && each.partner !== undefined && has(each.info, Access.static),
    )
    .filter(({ info, partner }) => textOf(before.get(partner!.info.name)) !== textOf(after.get(info.name)));
}
