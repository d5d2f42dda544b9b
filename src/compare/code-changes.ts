// What differs between the code of two builds, and which of it no hot fix can carry, whatever its code is.

import { repeatableStart } from '../emit/guards.js';
import { cached } from '../model/cached.js';
import { type Annotation, type AnnotationValue, has } from '../model/program.js';
import type { Known } from '../model/trace.js';
import { Access, dotted, typeOfClass } from '../model/types.js';
import {
  arePartners,
  type Build,
  type Class,
  type Entity,
  type Field,
  isSameCode,
  isSameMeaning,
  type Member,
  type Method,
} from './build.js';
import { pairBuilds } from './pairing.js';

/** Why a change cannot be a hot fix. */
export interface Obstacle {
  /** The class or member, by its original name. */
  readonly place: string;
  readonly reason: string;
}

export interface CodeChanges {
  /** Of the new build, like `changed`. The members of an added class are not listed. */
  readonly added: Entity[];
  readonly changed: Entity[];
  readonly removed: Entity[];
  /** The methods whose code a fix has to bring. */
  readonly fixed: Method[];
  readonly obstacles: Obstacle[];
}

/** These are for compilers, or hold line numbers and the names of members. */
const WITHOUT_EFFECT =
  /^(?:kotlin\/|dalvik\/annotation\/|javax\/annotation\/(?:Null|Nonnull|Check)|java\/lang\/(?:Deprecated|FunctionalInterface|SafeVarargs)$)/;
const CLASS_KIND = Access.interface | Access.abstract | Access.annotation;

export function codeChangesOf(builds: readonly [Build, Build], isPatchable: (method: Method) => boolean): CodeChanges {
  const finder = new ChangeFinder(builds, isPatchable);
  for (const each of builds[1].classes.values()) finder.inNewClass(each);
  for (const each of builds[0].classes.values()) finder.inOldClass(each);
  return finder.changes;
}

class ChangeFinder {
  readonly changes: CodeChanges = { added: [], changed: [], removed: [], fixed: [], obstacles: [] };
  private readonly builds: readonly [Build, Build];
  private readonly isPatchable: (method: Method) => boolean;
  private readonly differing: ReadonlySet<Method>;
  private readonly constants = new Map<Class, Map<string, string | undefined>>();

  constructor(builds: readonly [Build, Build], isPatchable: (method: Method) => boolean) {
    this.builds = builds;
    this.isPatchable = isPatchable;
    this.differing = pairBuilds(builds, isPatchable);
  }

  inNewClass(owner: Class): void {
    const next = this.builds[1];
    const { added, changed } = this.changes;
    const members = next.membersOf(owner);
    if (!owner.partner) {
      if (!isHolderOfLoose(members)) added.push(owner);
      return;
    }
    const reason = this.changeOfClass(owner.partner, owner);
    if (reason) changed.push(owner);
    this.refuse(next, owner, reason);
    for (const member of members) {
      if (!member.partner) {
        if (!(member.kind === 'method' && member.isLoose)) added.push(member);
        this.refuse(next, member, this.obstacleToAdding(member));
      } else if (member.kind === 'method') this.compareMethods(member.partner!, member);
      else this.compareFields(member.partner!, member);
    }
  }

  inOldClass(owner: Class): void {
    const [old] = this.builds;
    const members = old.membersOf(owner);
    if (!owner.partner && !isHolderOfLoose(members)) this.changes.removed.push(owner);
    for (const member of owner.partner ? members : []) {
      if (member.partner || (member.kind === 'method' && member.isLoose)) continue;
      this.changes.removed.push(member);
      if (member.info.name === '<clinit>') this.refuse(old, member, 'the static initialiser is removed');
      else if (member.kind === 'method' && member.overrides && member.info.hasCode && !this.isNeverCalled(member))
        this.refuse(old, member, 'the override is removed');
    }
  }

  /** All that it overrides is gone too. */
  private isNeverCalled(method: Method): boolean {
    return this.builds[0].overridden(method.owner, method.info).every((each) => each !== true && !each.partner);
  }

  private refuse(build: Build, entity: Entity, reason: string | undefined): void {
    if (reason) this.changes.obstacles.push({ place: build.nameOf(entity), reason });
  }

  private changeOfClass(one: Class, other: Class): string | undefined {
    const [old, next] = this.builds;
    const [before, after] = [one, other].map(({ info }, side) => {
      const types = [info.superName ?? [], info.interfaces]
        .flat()
        .map((name) => this.builds[side]!.meaningOfTypes(typeOfClass(name)));
      return [types[0]!, ...types.slice(1).sort((a, b) => (a.text < b.text ? -1 : 1))].filter(Boolean);
    });
    if (before!.length !== after!.length || before!.some((each, index) => !isSameMeaning(each, after![index]!)))
      return 'its superclass or its interfaces changed';
    if ((one.info.access ^ other.info.access) & CLASS_KIND) return 'it changed its kind, or whether it is abstract';
    if (annotationsText(old, one.info.annotations()) !== annotationsText(next, other.info.annotations()))
      return 'its annotations changed';
    const versions = [one, other].map(({ info }, side) =>
      this.builds[side]!.program.hierarchy.versionsOf(info.name).slice(1),
    );
    const codeOf = (side: number): string =>
      JSON.stringify(
        versions[side]!.map((each) =>
          each
            .methods()
            .map((method) => method.listing())
            .map(({ numbers, references }) => [numbers, references.map(({ key }) => key)]),
        ),
      );
    const isChanged = (): boolean => next.membersOf(other).some((each) => this.differing.has(each as Method));
    if (versions.flat().length > 0 && (codeOf(0) !== codeOf(1) || isChanged()))
      return 'it changed, and has several versions';
    const idsOf = (build: Build, { info }: Class): string =>
      [...new Set(build.program.source.makers.of(info).map(({ id, className }) => `${id} ${className}`))].sort().join();
    const isMerged = old.program.source.classes.classIdOf(one.info) !== undefined;
    return isMerged && isChanged() && idsOf(old, one) !== idsOf(next, other)
      ? 'R8 merged other classes into it than before'
      : undefined;
  }

  private obstacleToAdding(member: Member): string | undefined {
    const next = this.builds[1];
    const { info, owner } = member;
    if (member.kind === 'field') return has(info, Access.static) ? undefined : 'it is a new instance field';
    if (member.overrides) return 'it is a new override';
    if (has(info, Access.native)) return 'it is a new native method';
    if (info.name === '<init>') return next.typesOf(member) === info.descriptor ? 'it is a new constructor' : undefined;
    if (info.name === '<clinit>') {
      const writesOld = member.info.code().fields.some(({ writes, field }) => writes && next.resolve(field)?.partner);
      return writesOld ? 'the new static initialiser sets a field that the released class has' : undefined;
    }
    if (annotationsText(next, member.info.annotations()))
      return 'it is new, and reflection could not find it by its annotations';
    if (has(info, Access.static) || !has(info, Access.public | Access.protected)) return undefined;
    const { hierarchy } = next.program;
    const unknown = [...hierarchy.ancestors(owner.info.name)].find((name) => !hierarchy.outline(name));
    return unknown && `it is new, and may override a method of ${dotted(unknown)}, which --classpath would tell`;
  }

  private compareMethods(one: Method, other: Method): void {
    const [old, next] = this.builds;
    const isLockChanged = has(one.info, Access.synchronized) !== has(other.info, Access.synchronized);
    const isCodeChanged = this.differing.has(other) || isLockChanged || one.info.hasCode !== other.info.hasCode;
    const isAnnotated =
      annotationsText(old, one.info.annotations()) !== annotationsText(next, other.info.annotations());
    if (!isCodeChanged && !isAnnotated) return;
    this.changes.changed.push(other);
    const reason = isAnnotated ? 'its annotations changed' : this.obstacleToFixing(one, other);
    if (reason) this.refuse(next, other, reason);
    else this.changes.fixed.push(other);
  }

  private obstacleToFixing(one: Method, other: Method): string | undefined {
    if (one.info.name === '<clinit>') return 'the static initialiser changed';
    if (!other.info.hasCode) return 'it has become abstract or native';
    if (!this.isPatchable(one)) return `it changed${this.inlinedInto(other)}, and is not patchable`;
    if (one.info.name !== '<init>') return undefined;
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
    const isFlagged = ((one.info.access ^ other.info.access) & (Access.bridge | Access.varargs)) !== 0;
    const [before, after] = [one, other].map((each) =>
      has(each.info, Access.static) ? this.constantsOf(each.owner).get(each.info.name) : undefined,
    );
    if (!isFlagged && before === after) return;
    this.changes.changed.push(other);
    // A field has `volatile` and `transient` where a method has those two flags.
    if (isFlagged) this.refuse(this.builds[1], other, 'it changed whether it is volatile or transient');
    // Compilers copy a constant into the code that uses it, and that code has changed too.
    else if (other.isUsed) this.refuse(this.builds[1], other, 'its initial value changed');
  }

  private constantsOf(owner: Class): Map<string, string | undefined> {
    const textOf = (known: Known): string | undefined =>
      known?.kind === 'number' ? String(known.bits) : known?.kind === 'text' ? `"${known.text}` : undefined;
    return cached(
      this.constants,
      owner,
      () => new Map([...owner.info.constants()].map(([name, known]) => [name, textOf(known)])),
    );
  }
}

function isHolderOfLoose(members: readonly Member[]): boolean {
  return members.length > 0 && members.every((each) => each.kind === 'method' && each.isLoose);
}

/** Without the names of their elements, which R8 may change. */
function annotationsText(build: Build, annotations: readonly Annotation[]): string {
  if (annotations.length === 0) return '';
  const { names } = build.program;
  const ofValue = (value: AnnotationValue): string => {
    if (value.kind === 'primitive') return String(value.value);
    if (value.kind === 'text') return JSON.stringify(value.text);
    if (value.kind === 'class') return build.meaningOfTypes(value.type).text;
    if (value.kind === 'enum') return names.originalFieldName(value.constant);
    return value.kind === 'array'
      ? `[${value.items.map(ofValue)}]`
      : value.kind === 'annotation'
        ? ofAnnotation(value.annotation)
        : '';
  };
  const ofAnnotation = ({ name, elements }: Annotation): string =>
    `${names.originalClass(name)}(${[...elements.values()].map(ofValue).sort()})`;
  return annotations
    .filter(({ isVisible, name }) => isVisible && !WITHOUT_EFFECT.test(names.originalClass(name)))
    .map(ofAnnotation)
    .sort()
    .join();
}
