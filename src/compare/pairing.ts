// Finds which class or member of the old build each one of the new build is. Lambdas, anonymous classes and accessors are
// numbered by their compilers, so they are paired where paired code uses them: first by content, and then by shape.

import { hash } from 'node:crypto';
import { append, cached } from '../model/cached.js';
import type { Listing } from '../model/listing.js';
import { has, parentsOf } from '../model/program.js';
import { Access, isInitializer, typeOfClass } from '../model/types.js';
import { isLambdaBody } from '../source/index.js';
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

interface Pending {
  readonly pair: readonly [Member, Member];
  readonly listings: readonly [Listing, Listing] | undefined;
  /** The numbered things that each uses. */
  readonly parts: readonly [Entity[], Entity[]];
}

/** Deeper than this, what a lambda uses does not count for its fingerprint. */
const DEEPEST = 100;

/** Sets the partners, and gives the new build's methods whose code differs. `isPatchable` is asked about the old build's. */
export function pairBuilds(builds: readonly [Build, Build], isPatchable: (method: Method) => boolean): Set<Method> {
  return new Pairer(builds, isPatchable).run();
}

class Pairer {
  private readonly builds: readonly [Build, Build];
  private readonly isPatchable: (method: Method) => boolean;
  private readonly changed = new Set<Method>();
  private readonly pending: Pending[] = [];
  private readonly fingerprints = new Map<Entity, string>();

  constructor(builds: readonly [Build, Build], isPatchable: (method: Method) => boolean) {
    this.builds = builds;
    this.isPatchable = isPatchable;
  }

  run(): Set<Method> {
    const [old, next] = this.builds;
    const byName = new Map([...old.classes.values()].map((each) => [each.original, each]));
    for (const each of next.classes.values()) {
      const namesake = byName.get(each.original);
      if (namesake && !each.isNumbered && !namesake.isNumbered) this.pair(namesake, each);
    }
    // The list grows on the way.
    for (const { parts } of this.pending) this.pairByContent(parts);
    this.pairUsed(0);
    const done = this.pending.length;
    this.pairUnused(byName);
    this.pairUsed(done);
    for (const each of this.pending) this.settle(each);
    return this.changed;
  }

  private pairUsed(from: number): void {
    for (let index = from; index < this.pending.length; index++) {
      this.pairByContent(this.pending[index]!.parts);
      this.pairByShape(this.pending[index]!.parts);
    }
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
    if (parts[0].length + parts[1].length > 0) this.pending.push({ pair, listings, parts });
    else this.settle({ pair, listings, parts });
  }

  private settle({ pair: [one, other], listings }: Pending): void {
    const [old, next] = this.builds;
    if (!isSameMeaning(old.meaningOfTypes(old.typesOf(one)), next.meaningOfTypes(next.typesOf(other)))) {
      one.partner = undefined;
      other.partner = undefined;
    } else if (listings && !isSameCode(this.builds, listings, arePartners)) this.changed.add(other as Method);
  }

  /** The unpaired ones on each side, by a key. A member that belongs to its class needs that to be paired. */
  private groups(
    parts: Pending['parts'],
    keyOf: (build: Build, entity: Entity) => string | undefined,
  ): [Entity[], Entity[]][] {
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

  private pairByContent(parts: Pending['parts']): void {
    if (parts[0].every(({ partner }) => partner)) return;
    for (const [ones, others] of this.groups(parts, (build, entity) => this.fingerprintOf(build, entity, 0)))
      for (const [index, other] of others.slice(0, ones.length).entries())
        if (!other.partner && !ones[index]!.partner) this.pair(ones[index]!, other);
  }

  /** Objects that exist when a fix is applied then run its code. That is right only where it is clear which is which. */
  private pairByShape(parts: Pending['parts']): void {
    for (const [ones, others] of this.groups(parts, (build, entity) => this.shapeOf(build, entity))) {
      if (ones.length !== others.length) continue;
      for (const [index, one] of ones.entries())
        if (!one.partner && !others[index]!.partner && this.canBecome(one, others[index]!))
          this.pair(one, others[index]!);
    }
  }

  private canBecome(one: Entity, other: Entity): boolean {
    const [old, next] = this.builds;
    if (one.kind === 'class') {
      // In a merged class an id may now stand for another class.
      if (old.program.source.classes.classIdOf(one.info)) return false;
      const members = next.keyedMembersOf(other as Class);
      return [...old.keyedMembersOf(one)].every(([key, member]) => this.canBecome(member, members.get(key)!));
    }
    if (one.kind === 'field' || (!isInitializer(one.info.name) && this.isPatchable(one))) return true;
    return isSameCode(this.builds, [one.info.listing(), (other as Method).info.listing()], () => true);
  }

  private parentsOf(build: Build, { info }: Class): Meaning[] {
    return parentsOf(info).map((name) => build.meaningOfTypes(typeOfClass(name)));
  }

  private shapeOf(build: Build, entity: Entity): string | undefined {
    if (entity.kind !== 'class') {
      const isLambda =
        isLambdaBody(entity.original) ||
        entity.original.startsWith('$r8$lambda$') ||
        entity.original.startsWith('access$lambda');
      return isLambda && !(entity as Method).isLoose ? entity.key : undefined;
    }
    const flags = entity.info.access & (Access.interface | Access.abstract);
    return [
      flags,
      ...this.parentsOf(build, entity).map(({ text }) => text),
      ...[...build.keyedMembersOf(entity).keys()].sort(),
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
