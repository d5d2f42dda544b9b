// The static fields that a fix keeps itself, with those statements of the static initialiser that give them their values.
import type { Class, Field, Member, Method } from '../../compare/build.js';
import { type Effect, effectsOf, initialiserOf } from '../../compare/static-state.js';
import { byNumber, staticMethod } from '../../emit/members.js';
import { Misfit } from '../../emit/misfit.js';
import { Runtime } from '../../emit/runtime-calls.js';
import { cast, constantFrom, invoke, zeroOf } from '../../emit/values.js';
import { cached } from '../../model/cached.js';
import type { Case, MethodEdit, Value } from '../../model/edit.js';
import { type FieldRef, has } from '../../model/program.js';
import { isInRanges } from '../../model/statements.js';
import { Access, isReference, typeOfClass } from '../../model/types.js';
import { isCompilersTable } from '../../source/index.js';
import { FixRuntime } from '../fix-runtime.js';
import { calling } from '../holders.js';
import type { Way } from '../reach.js';
import type { Linking } from './linking.js';
import { ORDINAL } from './types.js';

const PUBLIC_STATIC = Access.public | Access.static;
/** A field has `volatile` where a method has `bridge`. */
const VOLATILE = Access.bridge;

export class Statics {
  private readonly fix: Linking;
  private readonly holders = new Map<Class, string>();

  constructor(fix: Linking) {
    this.fix = fix;
  }

  homeOf({ owner, info }: Field): FieldRef {
    return { owner: this.holderOf(owner), name: info.name, descriptor: info.descriptor };
  }

  /** A void value that starts the static initialiser of one of the user's classes, as a call or a `new` would. */
  starting(owner: Class, user?: Method): Value | undefined {
    const { world, parts } = this.fix;
    if (owner === user?.owner || !world.isOwnCode(owner) || !initialiserOf(world.next, owner)) return undefined;
    const released = owner.partner && world.released.source.classes.find(owner.partner.info.name);
    if (released?.methods().some(({ name }) => name === '<clinit>'))
      return invoke('static', FixRuntime.initialise, [parts.classNamed(released.name)]);
    return owner.partner
      ? undefined
      : invoke('static', FixRuntime.initialise, [parts.classNamed(this.holderOf(owner))]);
  }

  /** R8 drops the field of an enum constant that only `values()` gives. */
  enumConstant(field: Field): Value | undefined {
    const { world, types, releasedCode } = this.fix;
    const { owner, info } = field;
    if (!has(info, Access.enum) || types.homeOf(owner).kind !== 'shared') return undefined;
    const released = this.allConstantsOf(owner);
    const calls = world.origins.next.traceOf(initialiserOf(world.next, owner)!).calls.values();
    const ordinal = [...calls].find(([, name]) => name?.kind === 'text' && name.text === info.name)?.[2];
    if (!released || ordinal?.kind !== 'number')
      throw new Misfit(`it needs ${world.next.nameOf(field)}, which R8 has removed`);
    const of = releasedCode.accessing(released, false)([]);
    return { kind: 'element', type: info.descriptor, of, index: Number(ordinal.bits) };
  }

  /** The table for a `when` needs only the number of the constants, and passes over one that is missing. */
  inTableOfWhen(user: Method, member: Member): Value | undefined {
    const { types, homes } = this.fix;
    const { owner, info, partner } = member;
    if (
      !isCompilersTable(user.owner.original) ||
      !has(owner.info, Access.enum) ||
      types.homeOf(owner).kind !== 'shared'
    )
      return undefined;
    const type = typeOfClass(owner.info.name);
    if (member.kind === 'field')
      return (partner && homes.fieldFor(partner as Field)) || this.allConstantsOf(owner)
        ? undefined
        : cast(invoke('static', FixRuntime.missingField, []), type);
    const constants = owner.info.fields().filter((each) => has(each, Access.enum));
    return info.name === 'values'
      ? { kind: 'array', type: `[${type}`, args: constants.map(() => zeroOf(type)) }
      : undefined;
  }

  /** For `GOLD("gold")`, where R8 has dropped the title since nothing read it. */
  enumProperty(field: Field): Way | undefined {
    const { next, origins } = this.fix.world;
    const { owner, info } = field;
    if (!has(owner.info, Access.enum) || has(info, Access.static) || !has(info, Access.final)) return undefined;
    const initialiser = initialiserOf(next, owner)!;
    const made = [...origins.next.sitesOf(initialiser).values()].filter(
      ({ target }) => target.name === '<init>' && target.owner === owner.info.name,
    );
    const values = made.map((site, ordinal) => {
      const operands = origins.next.operandsAt(initialiser, site);
      const writes = [...origins.next.traceOf(origins.next.memberAt(site) as Method).writes.values()];
      const [only, second] = writes.filter((each) => each.field.name === info.name);
      const isInOrder = operands[2]?.kind === 'number' && Number(operands[2].bits) === ordinal;
      return isInOrder && !second && only?.value?.kind === 'parameter'
        ? constantFrom(operands[only.value.index], info.descriptor)
        : undefined;
    });
    const count = owner.info.fields().filter((each) => has(each, Access.enum)).length;
    if (values.length !== count || !values.every((each) => each !== undefined)) return undefined;
    const content = ([constant]: Value[]): Case[] => byNumber(invoke('virtual', ORDINAL, [constant!]), values);
    return calling(this.fix.helper(owner, info.name, [typeOfClass(owner.info.name)], info.descriptor, content));
  }

  /** The fields that get their values from such code. Nothing where it does more than that, or makes a singleton. */
  setWithStaleCode(owner: Class, isStale: (method: Method) => boolean): Field[] | undefined {
    const { next, origins } = this.fix.world;
    const sites = [...origins.next.sitesOf(initialiserOf(next, owner)!).values()].filter((site) => {
      const member = origins.next.memberAt(site);
      if (member?.kind === 'field')
        return !site.access!.writes && this.fix.findings.widened.has(member) && member.owner !== owner;
      return member !== undefined && (isStale(member) || this.fix.findings.givenUp.has(member.owner));
    });
    const fields: Field[] = [];
    // `screen = Screen(cart)` has to follow `cart = Cart()`.
    const effects = effectsOf(next, owner).filter(({ statement, reads, writes }) => {
      const runsAgain =
        sites.some(({ at }) => isInRanges([statement], at)) || reads.some((each) => fields.includes(each));
      if (runsAgain) fields.push(...writes);
      return runsAgain;
    });
    const isSingleton = ({ info }: Field): boolean =>
      info.descriptor === typeOfClass(owner.info.name) && this.fix.types.homeOf(owner).kind !== 'own';
    const isSimple = effects.every(({ writes, writesElsewhere }) => writes.length > 0 && !writesElsewhere);
    for (const field of fields)
      if (isReference(field.info.descriptor) || !has(field.info, Access.final)) this.fix.warn('restarts', field);
    return isSimple && !fields.some(isSingleton) ? fields : undefined;
  }

  private allConstantsOf({ partner }: Class): FieldRef | undefined {
    const { world, homes } = this.fix;
    const all = world.old
      .membersOf(partner!)
      .find((each): each is Field => each.kind === 'field' && each.info.name === '$VALUES');
    return all && homes.fieldFor(all);
  }

  private holderOf(owner: Class): string {
    return cached(this.holders, owner, () => {
      const name = `${this.fix.holderOf(owner).name}$Statics`;
      this.holders.set(owner, name);
      this.fix.attempt(initialiserOf(this.fix.world.next, owner) ?? owner, () => this.declare(owner, name));
      return name;
    });
  }

  private declare(owner: Class, name: string): void {
    const { fix } = this;
    const { next } = fix.world;
    const isMoved = (field: Field): boolean => fix.findings.moved.has(field);
    const isNeeded = ({ reads, writes }: Effect): boolean =>
      !owner.partner || (writes.length > 0 ? writes : reads.slice(0, 1)).some(isMoved);
    const effects = effectsOf(next, owner).filter(isNeeded);
    for (const field of effects.flatMap(({ writes }) => writes)) {
      const isShared = field.partner && !field.isRenewed && !isMoved(field) && fix.homes.fieldFor(field.partner);
      if (isShared) throw new Misfit(`it needs a static field of ${next.nameOf(owner)}, which R8 has removed`);
      fix.findings.moved.add(field);
    }
    const moved = [...fix.findings.moved].filter((each) => each.owner === owner && has(each.info, Access.static));
    const fields = moved.map(({ info }) => ({
      name: info.name,
      descriptor: info.descriptor,
      access: PUBLIC_STATIC | (info.access & VOLATILE),
    }));
    const constants = owner.info.constants();
    const stores = fields.flatMap((each): Value[] => {
      fix.types.use(each.descriptor, false);
      const value = constantFrom(constants.get(each.name), each.descriptor);
      return value ? [{ kind: 'store', type: 'V', field: { ...each, owner: name }, args: [value] }] : [];
    });
    for (const field of moved) if (!field.partner || field.isRenewed) fix.warnOfEarlierFix(field);
    const start = owner.partner && this.starting(owner);
    // A void operand is computed, and takes no place among the arguments.
    const enter = invoke('static', Runtime.nothing, start ? [...stores, start] : stores);
    const methods: MethodEdit[] = [staticMethod('<clinit>', '()V', enter)];
    fix.holderOf(owner).addFields(name, fields, methods);
    if (effects.length === 0) return;
    const initialiser = initialiserOf(next, owner)!;
    const slice = {
      ...initialiser,
      info: initialiser.info.sliced(effects.map(({ statement }) => statement)),
      partner: undefined,
    };
    methods[0] = { ...methods[0]!, body: fix.bodyOf(slice, 'kept'), layers: [{ enter }] };
  }
}
