// Finds which class or member of the old build each one of the new build is. Lambdas, anonymous classes and accessors are
// numbered by their compilers, so they are paired where paired code uses them: by their place there, and by their content.
// A listener that exists runs the code of its partner once a fix is applied, so a guess would be worse than no pair.

import { hash } from 'node:crypto';
import { append, cached } from '../model/cached.js';
import type { Listing } from '../model/listing.js';
import { has, parentsOf } from '../model/program.js';
import { Access, isInitializer, typeOfClass } from '../model/types.js';
import { isCompilersTable, isLambdaBody, isOfSingletons } from '../source/index.js';
import {
  arePartners,
  type Build,
  type Class,
  type Entity,
  isSameCode,
  isSameMeaning,
  type Meaning,
  type Member,
  type Method,
} from './build.js';
import { atSamePlaces } from './places.js';
import { metadataOf, signatureText } from './reflected.js';

type Parts = readonly [Entity[], Entity[]];

interface Pending {
  readonly pair: readonly [Member, Member];
  readonly listings: readonly [Listing, Listing] | undefined;
  /** The numbered things that each uses. */
  readonly parts: Parts;
  /** The two have the same code but for those, so each part stands where its partner does. */
  readonly isAlike: boolean;
}

export interface Pairing {
  /** The new build's methods whose code differs. */
  readonly differing: Set<Method>;
  /** Those of them that make a new lambda or anonymous class, perhaps in the place of one whose objects still exist. */
  readonly withStaleObjects: Set<Member>;
}

/** Deeper than this, what a lambda uses does not count for its fingerprint. */
const DEEPEST = 100;

/**
 * Sets the partners. `isPatchable` is asked about the old build's methods. With `keepsSingletons`, a file's class of
 * composable lambdas stays the same when it gains one, so that the other composables there do not change.
 */
export function pairBuilds(
  builds: readonly [Build, Build],
  isPatchable: (method: Method) => boolean,
  keepsSingletons = false,
): Pairing {
  return new Pairer(builds, isPatchable).run(keepsSingletons);
}

/** For a class into which R8 has merged others: which id stands for which of them. */
export function mergedIdsOf({ program }: Build, { info }: Class): string {
  return [...new Set(program.source.makers.of(info).map(({ id, className }) => `${id} ${className}`))].sort().join();
}

class Pairer {
  private readonly builds: readonly [Build, Build];
  private readonly isPatchable: (method: Method) => boolean;
  private readonly changed = new Set<Method>();
  /** Of the old build: those that have a partner only by their content, which stands at another place. */
  private readonly displaced = new Set<Entity>();
  private readonly pending: Pending[] = [];
  private readonly fingerprints = new Map<Entity, string>();

  constructor(builds: readonly [Build, Build], isPatchable: (method: Method) => boolean) {
    this.builds = builds;
    this.isPatchable = isPatchable;
  }

  run(keepsSingletons: boolean): Pairing {
    const [old, next] = this.builds;
    const byName = new Map([...old.classes.values()].map((each) => [each.original, each]));
    for (const each of next.classes.values()) {
      const namesake = byName.get(each.original);
      if (!namesake) continue;
      const isTable =
        isCompilersTable(each.original) &&
        ((keepsSingletons && isOfSingletons(each.original)) || this.canPair(namesake, each));
      if (isTable || (!each.isNumbered && !namesake.isNumbered)) this.pair(namesake, each);
    }
    // The list grows on the way.
    for (const each of this.pending) this.pairByPlace(each, (one, other) => this.hasSameContent(one, other));
    this.pairUsed(0);
    const done = this.pending.length;
    this.pairUnused(byName);
    this.pairUsed(done);
    for (const each of this.pending) this.settle(each);
    const withStaleObjects = this.pending.flatMap((each) => (this.leavesObjectsBehind(each) ? each.pair[1] : []));
    return { differing: this.changed, withStaleObjects: new Set(withStaleObjects) };
  }

  private pairUsed(from: number): void {
    for (let index = from; index < this.pending.length; index++) {
      const each = this.pending[index]!;
      this.pairByPlace(each, (one, other) => this.hasSameContent(one, other));
      this.pairByPlace(each, (one, other) => this.canPair(one, other));
      const unpaired = each.parts[0].filter(({ partner }) => !partner);
      this.pairByContent(each.parts);
      for (const one of unpaired) this.displaced.add(one);
    }
  }

  private pairByPlace({ listings, parts, isAlike }: Pending, fits: (one: Entity, other: Entity) => boolean): void {
    if (parts[0].every(({ partner }) => partner)) return;
    const neighbours = isAlike
      ? parts[0].map((one, index) => [one, parts[1][index]!] as const)
      : atSamePlaces(this.builds, listings!);
    for (const [one, other] of neighbours)
      if (!one.partner && !other.partner && hasPairedHome(one, other) && fits(one, other)) this.pair(one, other);
  }

  private hasSameContent(one: Entity, other: Entity): boolean {
    return this.fingerprintOf(this.builds[0], one, 0) === this.fingerprintOf(this.builds[1], other, 0);
  }

  private canPair(one: Entity, other: Entity): boolean {
    const shape = this.shapeOf(this.builds[0], one);
    return shape !== undefined && shape === this.shapeOf(this.builds[1], other) && this.canBecome(one, other);
  }

  private leavesObjectsBehind({ parts }: Pending): boolean {
    const hasObjects = (each: Entity): boolean =>
      each.kind === 'class'
        ? each.info.methods().some(({ name }) => name === '<init>') && !isCompilersTable(each.original)
        : isLambda(each);
    return (
      parts[1].some((each) => !each.partner && hasObjects(each)) &&
      parts[0].some((each) => (!each.partner || this.displaced.has(each)) && hasObjects(each))
    );
  }

  /** What no paired code leads to has only its name to go by. */
  private pairUnused(byName: ReadonlyMap<string, Class>): void {
    const [old, next] = this.builds;
    for (const each of next.classes.values()) {
      const namesake = byName.get(each.original);
      if (namesake && each.isNumbered) this.pairByContent([[namesake], [each]]);
    }
    const numberedIn = (build: Build, owner: Class): Member[] =>
      build.membersOf(owner).filter((each) => each.isNumbered && !each.partner);
    for (const each of next.classes.values())
      if (each.partner) this.pairByContent([numberedIn(old, each.partner), numberedIn(next, each)]);
  }

  private pair(one: Entity, other: Entity): void {
    (one as { partner: Entity }).partner = other;
    (other as { partner: Entity }).partner = one;
    const [old, next] = this.builds;
    if (one.kind !== 'class' || other.kind !== 'class') {
      this.enqueue([one as Member, other as Member]);
      return;
    }
    const members = old.keyedMembersOf(one);
    for (const [key, member] of next.keyedMembersOf(other)) if (members.has(key)) this.pair(members.get(key)!, member);
    // A subclass of a local class may be all that names it.
    const parents = this.builds.map((build, side) =>
      this.parentsOf(build, side ? other : one).flatMap(({ parts }) => parts),
    );
    this.pairByContent(parents as [Entity[], Entity[]]);
  }

  private enqueue(pair: readonly [Member, Member]): void {
    const listings =
      pair[0].kind === 'method'
        ? (pair.map((each) => (each as Method).info.listing()) as [Listing, Listing])
        : undefined;
    const parts = this.builds.map((build, side) => {
      const found = [...build.meaningOfTypes(build.typesOf(pair[side]!)).parts];
      for (const reference of listings?.[side]?.references ?? [])
        for (const part of build.meaningOf(reference).parts) found.push(part);
      return found;
    }) as [Entity[], Entity[]];
    if (parts[0].length + parts[1].length === 0) this.settle({ pair, listings });
    else {
      const isAlike =
        parts[0].length === parts[1].length && (!listings || isSameCode(this.builds, listings, () => true));
      this.pending.push({ pair, listings, parts, isAlike });
    }
  }

  private settle({ pair: [one, other], listings }: Pick<Pending, 'pair' | 'listings'>): void {
    const [old, next] = this.builds;
    if (!isSameMeaning(old.meaningOfTypes(old.typesOf(one)), next.meaningOfTypes(next.typesOf(other)))) {
      one.partner = undefined;
      other.partner = undefined;
    } else if (listings && !isSameCode(this.builds, listings, arePartners)) this.changed.add(other as Method);
  }

  /** The unpaired ones on each side, by a key. A member that belongs to its class needs that to be paired. */
  private groups(parts: Parts, keyOf: (build: Build, entity: Entity) => string | undefined): [Entity[], Entity[]][] {
    const [ones, others] = this.builds.map((build, side) => {
      const byKey = new Map<string, Entity[]>();
      for (const entity of new Set(parts[side])) {
        const isFree = entity.kind === 'class' || (entity.kind === 'method' && entity.isLoose);
        if (entity.partner || (!isFree && !entity.owner.partner)) continue;
        const key = keyOf(build, entity);
        if (key !== undefined)
          append(byKey, isFree ? key : `${(side ? entity.owner.partner! : entity.owner).info.name} ${key}`, entity);
      }
      return byKey;
    });
    return [...ones!].map(([key, own]) => [own, others!.get(key) ?? []]);
  }

  private pairByContent(parts: Parts): void {
    if (parts[0].every(({ partner }) => partner)) return;
    for (const [ones, others] of this.groups(parts, (build, entity) => this.fingerprintOf(build, entity, 0)))
      for (const [index, other] of others.slice(0, ones.length).entries())
        if (!other.partner && !ones[index]!.partner) this.pair(ones[index]!, other);
  }

  private canBecome(one: Entity, other: Entity): boolean {
    const [old, next] = this.builds;
    if (one.kind === 'class') {
      // In a merged class an id may now stand for another class. If none does, a part that cannot be fixed is named later.
      if (old.program.source.classes.classIdOf(one.info))
        return mergedIdsOf(old, one) === mergedIdsOf(next, other as Class);
      const members = next.keyedMembersOf(other as Class);
      return [...old.keyedMembersOf(one)].every(
        ([key, member]) => !members.has(key) || this.canBecome(member, members.get(key)!),
      );
    }
    if (one.kind === 'field' || (!isInitializer(one.info.name) && this.isPatchable(one))) return true;
    return isSameCode(this.builds, [one.info.listing(), (other as Method).info.listing()], () => true);
  }

  private parentsOf(build: Build, { info }: Class): Meaning[] {
    return parentsOf(info).map((name) => build.meaningOfTypes(typeOfClass(name)));
  }

  private shapeOf(build: Build, entity: Entity): string | undefined {
    if (entity.kind !== 'class') return isLambda(entity) ? entity.key : undefined;
    // A fix can add any other method.
    const isOfShape = (member: Member): boolean =>
      member.kind === 'field' || member.overrides || isInitializer(member.info.name);
    return [
      entity.info.access & (Access.interface | Access.abstract),
      // Two type tokens differ in nothing else.
      signatureText(build, metadataOf(entity).signature),
      ...this.parentsOf(build, entity).map(({ text }) => text),
      ...[...build.keyedMembersOf(entity)].flatMap(([key, member]) => (isOfShape(member) ? key : [])).sort(),
    ].join('\n');
  }

  private fingerprintOf(build: Build, entity: Entity, depth: number): string {
    if (depth > DEEPEST) return '';
    return cached(this.fingerprints, entity, () => {
      // What leads back here sees this.
      this.fingerprints.set(entity, '');
      const textOf = ({ text, parts }: Meaning): string =>
        text + parts.map((part) => this.fingerprintOf(build, part, depth + 1));
      const codeOf = (member: Member): string => {
        if (member.kind === 'field') return member.key;
        const { numbers, references } = member.info.listing();
        return [
          member.key,
          has(member.info, Access.synchronized),
          numbers,
          ...references.map((each) => textOf(build.meaningOf(each))),
        ].join('\n');
      };
      const content =
        entity.kind === 'class'
          ? [this.shapeOf(build, entity), ...[...build.keyedMembersOf(entity).values()].map(codeOf).sort()].join('\n')
          : codeOf(entity);
      return hash('sha1', content);
    });
  }
}

function isLambda(member: Member): boolean {
  const { original } = member;
  const isNamedSo =
    isLambdaBody(original) || original.startsWith('$r8$lambda$') || original.startsWith('access$lambda');
  return isNamedSo && member.kind === 'method' && !member.isLoose;
}

/** A member that belongs to its class needs that to be paired. */
function hasPairedHome(one: Entity, other: Entity): boolean {
  if (one.kind === 'class' || other.kind === 'class') return one.kind === other.kind;
  return (one.kind === 'method' && one.isLoose) || one.owner.partner === other.owner;
}
