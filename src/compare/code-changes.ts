// What differs between the code of two builds, and which of it no hot fix can carry, whatever its code is.

import { repeatableStart } from '../emit/guards.js';
import { append } from '../model/cached.js';
import { has, type MethodInfo, parentsOf } from '../model/program.js';
import { Access, dotted, isReference, STRING, typeOfClass } from '../model/types.js';
import {
  arePartners,
  type Build,
  type Class,
  type Entity,
  type Field,
  isSameCode,
  isSameMeaning,
  type Meaning,
  type Member,
  type Method,
} from './build.js';
import type { Caveat } from './caveats.js';
import type { LeftOut } from './left-out.js';
import { nameOfChanged } from './merged-parts.js';
import { inheritedBefore, overridesReleased, superCallersOf } from './overrides.js';
import { mergedIdsOf, pairBuilds } from './pairing.js';
import { reflectedOf, remainderOf } from './reflected.js';
import { fixedButRunAtStart, fixedConstructors, fixedLazyValues } from './run-at-start.js';
import { initialiserOf, type StaticChange, staticChangeOf, withOtherConstant } from './static-state.js';

/** Why a change cannot be a hot fix. */
export interface Obstacle {
  /** The class or member, by its original name. */
  readonly place: string;
  readonly reason: string;
}

export interface CodeChanges {
  /** Of the new build, like `changed`. The members of an added class are not listed. */
  readonly added: Entity[];
  readonly changed: Set<Entity>;
  readonly removed: Entity[];
  /** The methods whose code a fix has to bring. */
  readonly fixed: Set<Method>;
  /** By a released method, the new overrides that its guard has to lead to. */
  readonly overrides: Map<Method, Method[]>;
  /** The overrides that only the old build has. */
  readonly dropped: Method[];
  readonly statics: Map<Class, StaticChange>;
  readonly obstacles: Obstacle[];
  readonly caveats: Caveat[];
}

export interface Terms {
  /** It is asked about the old build's methods. */
  isPatchable(method: Method): boolean;
  /** `patchable` has made classes of the old build public. */
  readonly isOpened: boolean;
  readonly leftOut: LeftOut;
  /** The fix is linked to a release after R8. It can replace the code that makes an object, and so run any constructor. */
  readonly isBeforeR8?: boolean;
}

const CLASS_KIND = Access.interface | Access.abstract | Access.annotation;

export function codeChangesOf(builds: readonly [Build, Build], terms: Terms): CodeChanges {
  return new ChangeFinder(builds, terms).run();
}

export function noChanges(): CodeChanges {
  return {
    added: [],
    changed: new Set(),
    removed: [],
    fixed: new Set(),
    overrides: new Map(),
    dropped: [],
    statics: new Map(),
    obstacles: [],
    caveats: [],
  };
}

function countOf({ added, changed, removed }: CodeChanges): number {
  return added.length + changed.size + removed.length;
}

class ChangeFinder {
  private changes = noChanges();
  private readonly builds: readonly [Build, Build];
  private readonly terms: Terms;
  private readonly differing: Set<Method>;
  private readonly withStaleObjects: ReadonlySet<Member>;

  constructor(builds: readonly [Build, Build], terms: Terms) {
    this.builds = builds;
    this.terms = terms;
    const { differing, withStaleObjects } = pairBuilds(builds, terms.isPatchable, terms.isBeforeR8);
    this.differing = differing;
    this.withStaleObjects = withStaleObjects;
  }

  run(): CodeChanges {
    const [old, next] = this.builds;
    this.findStaticChanges();
    for (const each of next.classes.values()) this.unlessLeftOut(each, () => this.inNewClass(each));
    for (const each of old.classes.values()) if (!each.partner) this.unlessLeftOut(each, () => this.inGoneClass(each));
    for (const method of fixedButRunAtStart(next, this.changes)) this.warn('computedAtStart', method);
    for (const method of fixedConstructors(this.builds, this.changes)) this.warn('constructed', method);
    for (const method of fixedLazyValues(next, this.changes)) this.warn('lazyValue', method);
    return this.changes;
  }

  private unlessLeftOut({ original }: Class, find: () => void): void {
    const kept = this.changes;
    const isLeftOut = this.terms.leftOut.hasClass(original);
    if (isLeftOut) this.changes = noChanges();
    find();
    if (isLeftOut && countOf(this.changes) > 0) this.terms.leftOut.noteClass(original);
    this.changes = kept;
  }

  /** A renewed field changes the code that uses it, and so perhaps another static initialiser. */
  private findStaticChanges(): void {
    const [old, next] = this.builds;
    const paired = [...next.classes.values()].filter(({ partner }) => partner);
    const hasChanged = (owner: Class): boolean => {
      const [before, after] = [initialiserOf(old, owner.partner!), initialiserOf(next, owner)];
      return !before !== !after || this.differing.has(after!) || withOtherConstant(next, owner).length > 0;
    };
    for (let known = 0; ; ) {
      const { statics } = this.changes;
      for (const owner of paired.filter((each) => hasChanged(each) && !this.terms.leftOut.hasClass(each.original)))
        statics.set(owner, staticChangeOf(this.builds, owner));
      const renewed = [...statics.values()].flatMap((each) => each.renewed.filter(({ isUsed }) => isUsed));
      if (renewed.length === known) return;
      known = renewed.length;
      const names = new Set(renewed.map(({ info }) => info.name));
      const usesOne = ({ info }: Method): boolean =>
        info.code().fields.some(({ field }) => names.has(field.name) && renewed.includes(next.resolve(field) as Field));
      for (const member of paired.flatMap((each) => next.membersOf(each)))
        if (member.kind === 'method' && member.partner && usesOne(member)) this.differing.add(member);
    }
  }

  private inNewClass(owner: Class): void {
    const [old, next] = this.builds;
    const { added, changed, statics } = this.changes;
    const members = next.membersOf(owner);
    if (!owner.partner) {
      if (!isHolderOfLoose(members)) added.push(owner);
      return;
    }
    const known = countOf(this.changes);
    const reason = this.changeOfClass(owner.partner, owner);
    if (reason) changed.add(owner);
    this.refuse(next, owner, reason);
    this.compareReflected(owner);
    for (const member of members) {
      if (!member.partner) this.addMember(member);
      else if (member.kind === 'method') this.compareMethods(member.partner!, member);
      else this.compareFields(member.partner!, member);
    }
    const gone = old.membersOf(owner.partner).filter((each) => !each.partner && !isLoose(each));
    for (const member of gone) this.removeMember(member);
    for (const field of withOtherConstant(next, owner)) changed.add(field);
    const obstacle = statics.get(owner)?.obstacle;
    if (obstacle) this.changes.obstacles.push({ place: `${next.nameOf(owner)}.<clinit>()->void`, reason: obstacle });
    this.noteReplacedFields(members, gone);
    const isUnexplained = countOf(this.changes) === known && !owner.isNumbered;
    if (isUnexplained && remainderOf(old, owner.partner) !== remainderOf(next, owner)) changed.add(owner);
  }

  private inGoneClass(owner: Class): void {
    if (!isHolderOfLoose(this.builds[0].membersOf(owner))) this.changes.removed.push(owner);
  }

  private addMember(member: Member): void {
    const next = this.builds[1];
    if (!isLoose(member)) this.changes.added.push(member);
    const reason = this.obstacleToAdding(member);
    this.refuse(next, member, reason);
    if (reason || member.kind !== 'method' || !member.info.hasCode || !overridesReleased(next, member)) return;
    const inherited = inheritedBefore(this.builds, member);
    if (!inherited || !this.terms.isPatchable(inherited.partner!)) {
      this.refuse(
        next,
        member,
        'it is a new override, and the method that its class has inherited so far is not patchable',
      );
      return;
    }
    append(this.changes.overrides, inherited, member);
    for (const each of [inherited, ...superCallersOf(next, inherited, member)]) this.fix(each);
  }

  private removeMember(member: Member): void {
    const [old] = this.builds;
    this.changes.removed.push(member);
    if (member.kind === 'field' && has(member.info, Access.enum))
      this.refuse(old, member, 'the enum constant is removed');
    if (member.kind !== 'method' || !member.info.hasCode || !overridesReleased(old, member)) return;
    if (this.terms.isPatchable(member)) this.changes.dropped.push(member);
    else this.refuse(old, member, 'the override is removed, and is not patchable');
  }

  /** `int total` has become `long total`, or has another name. */
  private noteReplacedFields(members: readonly Member[], gone: readonly Member[]): void {
    const replaces = (field: Member, former: Member): boolean =>
      former.kind === 'field' &&
      (former.original === field.original ||
        (!has(former.info, Access.final) &&
          !has(field.info, Access.final) &&
          has(former.info, Access.static) === has(field.info, Access.static)));
    for (const field of members)
      if (field.kind === 'field' && !field.partner && gone.some((former) => replaces(field, former)))
        this.warn('restarts', field);
  }

  private refuse(build: Build, entity: Entity, reason: string | undefined): void {
    if (reason) this.changes.obstacles.push({ place: build.nameOf(entity), reason });
  }

  private warn(kind: Caveat['kind'], entity: Entity, subject?: string): void {
    this.changes.caveats.push({ kind, place: this.builds[1].nameOf(entity), subject });
  }

  private compareReflected(other: Entity): void {
    const [old, next] = this.builds;
    const [before, after] = [
      reflectedOf(old, other.partner!, this.terms.isOpened),
      reflectedOf(next, other, this.terms.isOpened),
    ];
    if (before.annotations !== after.annotations) {
      this.changes.changed.add(other);
      this.refuse(next, other, 'its annotations changed');
    }
    for (const [subject, text] of Object.entries(after.details)) {
      // R8 sets modifiers by what the rest of the program does.
      const isOfCompiler = other.isNumbered || (subject === 'modifiers' && next.program.names.isMapped);
      if (text === before.details[subject] || isOfCompiler) continue;
      this.changes.changed.add(other);
      this.warn('detail', other, subject);
    }
  }

  private changeOfClass(one: Class, other: Class): string | undefined {
    const [old, next] = this.builds;
    const parentsIn = (build: Build, { info }: Class): Meaning[] => {
      const types = parentsOf(info).map((name) => build.meaningOfTypes(typeOfClass(name)));
      return [...types.slice(0, 1), ...types.slice(1).sort((a, b) => (a.text < b.text ? -1 : 1))];
    };
    const [before, after] = [parentsIn(old, one), parentsIn(next, other)];
    if (before.length !== after.length || before.some((each, index) => !isSameMeaning(each, after[index]!)))
      return 'its superclass or its interfaces changed';
    if ((one.info.access ^ other.info.access) & CLASS_KIND) return 'it changed its kind, or whether it is abstract';
    const isChanged = (): boolean => next.membersOf(other).some((each) => this.differing.has(each as Method));
    const versions = [laterVersionsOf(old, one), laterVersionsOf(next, other)];
    if (versions[0] !== versions[1] || (versions[0] && isChanged())) return 'it changed, and has several versions';
    const isMerged = old.program.source.classes.classIdOf(one.info) !== undefined;
    return isMerged && isChanged() && mergedIdsOf(old, one) !== mergedIdsOf(next, other)
      ? 'R8 merged other classes into it than before'
      : undefined;
  }

  private obstacleToAdding(member: Member): string | undefined {
    const next = this.builds[1];
    const { info, owner } = member;
    if (reflectedOf(next, member, false).annotations)
      return 'it is new, and reflection could not find it by its annotations';
    if (member.kind === 'field') {
      if (has(info, Access.enum)) return 'it is a new enum constant';
      const isNamed = owner.info
        .methods()
        .some((method) => method.code().strings.includes(info.name) && usesFieldsByName(method));
      return isNamed ? 'it is new, and its class looks it up by name' : undefined;
    }
    if (has(info, Access.native)) return 'it is a new native method';
    if (info.name === '<init>' && this.terms.isBeforeR8) return undefined;
    if (info.name === '<init>') return next.typesOf(member) === info.descriptor ? 'it is a new constructor' : undefined;
    if (has(info, Access.static) || !has(info, Access.public | Access.protected)) return undefined;
    const { hierarchy } = next.program;
    const unknown = [...hierarchy.ancestors(owner.info.name)].find((name) => !hierarchy.outline(name));
    return unknown && `it is new, and may override a method of ${dotted(unknown)}, which --classpath would tell`;
  }

  private compareMethods(one: Method, other: Method): void {
    this.compareReflected(other);
    // As when a private method of its superclass has become protected.
    if (
      one.overrides !== other.overrides &&
      overridesReleased(this.builds[0], one) !== overridesReleased(this.builds[1], other)
    ) {
      this.changes.changed.add(other);
      this.refuse(this.builds[1], other, 'it has changed whether it overrides a released method');
    }
    const isLockChanged = has(one.info, Access.synchronized) !== has(other.info, Access.synchronized);
    if (!this.differing.has(other) && !isLockChanged && one.info.hasCode === other.info.hasCode) return;
    this.changes.changed.add(other);
    if (this.withStaleObjects.has(other)) this.warn('staleObjects', other);
    if (one.info.name !== '<clinit>') this.fix(other);
  }

  private fix(method: Method): void {
    const reason = this.obstacleToFixing(method.partner!, method);
    if (reason) this.changes.obstacles.push({ place: nameOfChanged(this.builds, method), reason });
    else this.changes.fixed.add(method);
  }

  private obstacleToFixing(one: Method, other: Method): string | undefined {
    if (!other.info.hasCode) return 'it has become abstract or native';
    if (!this.terms.isPatchable(one)) return `it changed${this.inlinedInto(other)}, and is not patchable`;
    if (one.info.name !== '<init>' || this.terms.isBeforeR8) return undefined;
    const listings = [one.info.listing(), other.info.listing()] as const;
    const start = repeatableStart(listings[1]);
    if (start === undefined || !isSameCode(this.builds, listings, arePartners, start))
      return 'it changed before super(...) has returned';
    return other.owner.info.superName === 'java/lang/Record' ? "a record's constructor changed" : undefined;
  }

  /** The change may be in one of those. */
  private inlinedInto({ owner, info }: Method): string {
    const frames = this.builds[1].program.names.inlinedInto(owner.info, info);
    const names = [...new Set(frames.map((each) => `${dotted(each.owner)}.${each.name}`))];
    return names.length > 0 ? `, or what R8 inlined into it did (${names.slice(0, 5).join(', ')})` : '';
  }

  private compareFields(one: Field, other: Field): void {
    this.compareReflected(other);
    if (other.isRenewed) {
      this.changes.changed.add(other);
      this.warn('renewed', other);
      if (other.isUsed && !isValue(other)) this.warn('restarts', other);
    }
    // A field has `volatile` and `transient` where a method has these two flags.
    if (((one.info.access ^ other.info.access) & (Access.bridge | Access.varargs)) === 0) return;
    this.changes.changed.add(other);
    this.refuse(this.builds[1], other, 'it changed whether it is volatile or transient');
  }
}

function isLoose(member: Member): boolean {
  return member.kind === 'method' && member.isLoose;
}

function isHolderOfLoose(members: readonly Member[]): boolean {
  return members.length > 0 && members.every(isLoose);
}

/** It can hold no state. */
function isValue({ info }: Field): boolean {
  return has(info, Access.final) && (!isReference(info.descriptor) || info.descriptor === STRING);
}

function usesFieldsByName(method: MethodInfo): boolean {
  return method
    .code()
    .calls.some(({ target }) => /^(?:newUpdater|getDeclaredField|getField|find\w*VarHandle)$/.test(target.name));
}

/** The code that a multi-release JAR has for later versions of Java. Empty for most classes. */
function laterVersionsOf({ program }: Build, { info }: Class): string {
  const methods = program.hierarchy
    .versionsOf(info.name)
    .slice(1)
    .flatMap((each) => each.methods());
  return methods
    .map((method) => method.listing())
    .map(({ numbers, references }) => JSON.stringify([numbers, references.map(({ key }) => key)]))
    .join();
}
