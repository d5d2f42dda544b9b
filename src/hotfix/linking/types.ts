// The types under which the code of a fix runs, and how values pass between it and the release.
//
// That code keeps the names of the new build until it is written. A class of the release may have the name of another
// class there, such as `a`, so it stands behind a prefix until then.
import type { Class, Method } from '../../compare/build.js';
import { byNumber } from '../../emit/members.js';
import { Misfit } from '../../emit/misfit.js';
import { int, invoke, zeroOf } from '../../emit/values.js';
import type { Value } from '../../model/edit.js';
import { type FieldRef, has, type MethodRef } from '../../model/program.js';
import type { Renaming } from '../../model/renaming.js';
import { Access, classOfType, dotted, isReference, OBJECT, renameTypes, typeOfClass } from '../../model/types.js';
import { calling } from '../holders.js';
import { type Home, OWN } from './homes.js';
import type { Linking } from './linking.js';

const RELEASED_PREFIX = 'methodhook/released/';
const OBJECT_CLASS = classOfType(OBJECT);
export const ORDINAL: MethodRef = { owner: 'java/lang/Enum', name: 'ordinal', descriptor: '()I' };
const INTEGERS = 'ZBSCI';

export class Types implements Renaming {
  private readonly fix: Linking;

  constructor(fix: Linking) {
    this.fix = fix;
  }

  homeOf(owner: Class): Home {
    return owner.partner && !this.fix.findings.givenUp.has(owner) ? this.fix.homes.of(owner.partner) : OWN;
  }

  classOf(type: string): Class | undefined {
    return type.startsWith('L') ? this.fix.world.next.classes.get(classOfType(type)) : undefined;
  }

  /** For a type or a descriptor of the release. */
  readonly released = (descriptor: string): string =>
    renameTypes(descriptor, (name) => (this.fix.world.release.hasClass(name) ? RELEASED_PREFIX + name : name));

  releasedRef<Ref extends FieldRef>(ref: Ref): Ref {
    return {
      ...ref,
      owner: classOfType(this.released(typeOfClass(ref.owner))),
      descriptor: this.released(ref.descriptor),
    };
  }

  class(name: string): string {
    if (name.startsWith('[')) return this.atRunTime(name);
    if (name.startsWith(RELEASED_PREFIX)) return name.slice(RELEASED_PREFIX.length);
    const { next, release } = this.fix.world;
    const known = next.classes.get(name);
    if (!known) return name;
    const home = this.homeOf(known);
    if (home.kind === 'shared') return home.info.name;
    if (home.kind === 'own') return release.hasClass(name) ? `${name}$fix` : name;
    if (home.kind === 'erased' && home.below.length === 1 && !this.hasOwnBelow(known, this.fix.findings.declared))
      return home.below[0]!.name;
    return has(known.info, Access.interface) ? OBJECT_CLASS : this.class(known.info.superName ?? OBJECT_CLASS);
  }

  method(ref: MethodRef): MethodRef {
    return { ...ref, owner: this.class(ref.owner), descriptor: this.atRunTime(ref.descriptor) };
  }

  field(ref: FieldRef): FieldRef {
    return this.method(ref);
  }

  atRunTime(descriptor: string): string {
    return renameTypes(descriptor, (name) => this.class(name));
  }

  /** Whether the fix makes objects of a subclass of its own. */
  hasOwnBelow(owner: Class, among: ReadonlySet<Class> = this.fix.findings.created): boolean {
    return [...among].some((each) => this.fix.world.next.isBelow(each, owner));
  }

  /** Declares the classes in it that the fix has to bring. `isNamed` where an instruction names them. */
  use(descriptor: string, isNamed: boolean): void {
    renameTypes(descriptor, (name) => {
      const known = this.fix.world.next.classes.get(name);
      const home = known && this.homeOf(known);
      if (home?.kind === 'own') this.fix.shells.declare(known!);
      else if (
        known &&
        isNamed &&
        !this.isPublic(this.class(name)) &&
        !(home?.kind === 'shared' && this.giveUpIfHidden(known))
      )
        this.checkPublic(typeOfClass(this.class(name)));
      return name;
    });
  }

  /**
   * Lets the fix have its own class in the place of a released one, where no code could tell: a lambda, or a library's
   * class that others only make, and then use through its parents.
   */
  giveUpIfHidden(owner: Class): boolean {
    const { world, findings, staleness } = this.fix;
    const before = owner.partner!;
    const asksForIt = (method: Method): boolean => {
      const { casts, typeTests } = world.origins.old.traceOf(method);
      const isAsked = [...casts!.values(), ...typeTests.values()].some(
        ({ type }) => type === typeOfClass(before.info.name),
      );
      return isAsked && method.owner !== before;
    };
    const isEntered = staleness.entries.some(({ method }) => method.owner === owner && method.overrides);
    const mayBeHidden = world.isOwnCode(owner)
      ? owner.isNumbered && !isEntered
      : has(owner.info, Access.final) || owner.isNumbered;
    if (!mayBeHidden || has(owner.info, Access.enum) || world.users.naming(before).some(asksForIt)) return false;
    findings.givenUp.add(owner);
    return true;
  }

  mergedAway(owner: Class): Misfit {
    return new Misfit(`it needs the class ${dotted(owner.original)}, which R8 has merged with others`);
  }

  /** For a type of the release. */
  checkPublic(type: string): void {
    renameTypes(type, (name) => {
      if (this.isPublic(name)) return name;
      const original = this.fix.world.released.names.originalClass(name);
      throw new Misfit(`it needs the class ${dotted(original)}, which is not public in the released build`);
    });
  }

  isPublic(name: string): boolean {
    const { plain, release } = this.fix.world;
    const known = plain.classes.get(name);
    return !known || release.isPublic(known);
  }

  /** Whether the release has a class where the new build has a wider type. */
  isNarrowed(type: string, released: string): boolean {
    return isReference(released) && !this.isAssignable(type, released);
  }

  /** From a type of the new build to one of the release. */
  isAssignable(type: string, released: string): boolean {
    const { next, released: program } = this.fix.world;
    const known = this.classOf(type);
    if (!known || this.homeOf(known).kind !== 'own')
      return program.hierarchy.isAssignable(this.atRunTime(type), released);
    const isOwn = (name: string): boolean =>
      next.classes.has(name) && this.homeOf(next.classes.get(name)!).kind !== 'shared';
    return [...next.program.hierarchy.ancestors(known.info.name)].some(
      (name) => !isOwn(name) && program.hierarchy.isAssignable(typeOfClass(this.class(name)), released),
    );
  }

  canConvert(type: string, released: string): boolean {
    if (!isReference(released)) return type === released || (released === 'I' && this.unboxedEnum(type) !== undefined);
    if (type.startsWith('[')) return this.fix.world.released.hierarchy.isAssignable(this.atRunTime(type), released);
    const known = this.classOf(type);
    return isReference(type) && (!known || this.homeOf(known).kind !== 'own' || released === OBJECT);
  }

  /** `type` is of the release. */
  toReleased(value: Value, type: string): Value {
    if (value.kind === 'null') return zeroOf(this.released(type));
    const unboxed = type === 'I' ? this.unboxedEnum(value.type) : undefined;
    if (unboxed) return this.toNumber(unboxed)([value]);
    if (!isReference(type)) return this.samePrimitive(value, type);
    if (!isReference(value.type)) throw this.otherType(value.type);
    if (this.isAssignable(value.type, type)) return value;
    if (value.type.startsWith('[')) throw this.otherType(value.type);
    this.checkPublic(type);
    return { kind: 'cast', type: this.released(type), of: value };
  }

  /** `type` is of the new build. */
  fromReleased(value: Value, type: string): Value {
    if (type === 'V') return value;
    this.receive(type);
    const unboxed = value.type === 'I' ? this.unboxedEnum(type) : undefined;
    if (unboxed) return this.toConstant(unboxed)([value]);
    if (!isReference(type)) return this.samePrimitive(value, type);
    const given = this.atRunTime(value.type);
    if (!isReference(given) || (type.startsWith('[') && given.startsWith('[') && !this.canConvert(type, given)))
      throw this.otherType(type);
    if (this.fix.world.released.hierarchy.isAssignable(given, this.atRunTime(type))) return value;
    this.use(type, true);
    return { kind: 'cast', type, of: value };
  }

  receive(type: string): void {
    const known = this.classOf(type.replace(/^\[+/, ''));
    if (known) this.fix.findings.received.add(known);
  }

  private samePrimitive(value: Value, type: string): Value {
    if (value.type === type) return value;
    if (!INTEGERS.includes(value.type) || !INTEGERS.includes(type)) throw this.otherType(value.type);
    // The machine has one type for them all, but reflection needs the right box.
    const [anyClass] = this.fix.staleness.causes.keys();
    return calling(this.fix.helper(anyClass!.owner, 'convert', [value.type], type, ([number]) => number!))([value]);
  }

  otherType(type: string): Misfit {
    const name = this.classOf(type.replace(/^\[+/, ''))?.original;
    return new Misfit(`it needs a value${name ? ` of ${dotted(name)}` : ''} that R8 keeps in another form`);
  }

  /** R8 keeps a constant of such an enum as its ordinal plus one, and null as 0. */
  private unboxedEnum(type: string): Class | undefined {
    const known = this.classOf(type);
    return known && has(known.info, Access.enum) && this.homeOf(known).kind === 'own' ? known : undefined;
  }

  private toNumber(owner: Class): (operands: readonly Value[]) => Value {
    const type = typeOfClass(owner.info.name);
    const numbers = this.constantsOf(owner).map((_, ordinal) => int(ordinal + 1));
    const toNumber = this.fix.helper(owner, 'toNumber', [type], 'I', ([constant]) => [
      {
        when: [{ value: { kind: 'instanceOf', type: 'Z', of: constant!, tested: type }, is: '==', to: 0 }],
        value: int(0),
      },
      ...byNumber(invoke('virtual', ORDINAL, [constant!]), numbers),
    ]);
    return calling(toNumber);
  }

  private toConstant(owner: Class): (operands: readonly Value[]) => Value {
    const type = typeOfClass(owner.info.name);
    const constants = [zeroOf(type), ...this.constantsOf(owner)];
    return calling(this.fix.helper(owner, 'toConstant', ['I'], type, ([number]) => byNumber(number!, constants)));
  }

  private constantsOf(owner: Class): Value[] {
    const members = this.fix.world.next.membersOf(owner);
    const values = members.find((each): each is Method => each.info.name === 'values' && each.kind === 'method');
    if (!values) throw this.otherType(typeOfClass(owner.info.name));
    this.use(typeOfClass(owner.info.name), true);
    const constants = members.filter((each) => each.kind === 'field' && has(each.info, Access.enum));
    const of = this.fix.copy(values)([]);
    return constants.map((_, index) => ({ kind: 'element', type: typeOfClass(owner.info.name), of, index }));
  }
}
