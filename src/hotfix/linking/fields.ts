// Leads a read or a write to the released field. Where R8 has removed that, the fix has its constant, or keeps its values.
import type { Field, Method } from '../../compare/build.js';
import { staticMethod } from '../../emit/members.js';
import { Misfit } from '../../emit/misfit.js';
import { fromObject, Runtime } from '../../emit/runtime-calls.js';
import { perform } from '../../emit/sites.js';
import { boxed, constantFrom, invoke, zeroOf } from '../../emit/values.js';
import { cached } from '../../model/cached.js';
import type { Value } from '../../model/edit.js';
import { type CallSite, type FieldRef, has, keyOfMember } from '../../model/program.js';
import { Access, isReference, OBJECT, typeOfClass } from '../../model/types.js';
import { isNullCheck } from '../../source/index.js';
import { firstValueOf } from '../first-values.js';
import { FixRuntime } from '../fix-runtime.js';
import { calling } from '../holders.js';
import type { Way } from '../reach.js';
import type { FieldHabits } from './field-habits.js';
import type { Linking } from './linking.js';
import type { Operand } from './novelty.js';
import { isConstant, isParameter, textOfConstant } from './origins.js';

const TABLE = typeOfClass(FixRuntime.newTable.owner);

export class Fields {
  private readonly fix: Linking;
  private readonly tables = new Map<Field, Value>();
  private readonly habits: () => FieldHabits;

  constructor(fix: Linking, habits: () => FieldHabits) {
    this.fix = fix;
    this.habits = habits;
  }

  /** Nothing where the instruction works as it is. */
  wayTo(user: Method, site: CallSite, field: Field): Way | undefined {
    const { types, findings, shells, releasedCode } = this.fix;
    const { writes, isStatic } = site.access!;
    if (!isStatic && types.homeOf(field.owner).kind === 'own') {
      shells.addField(field);
      if (writes && this.fix.novelty.operandsAt(user, site).at(-1)!.isNew) findings.widened.add(field);
      return undefined;
    }
    const released = this.releasedFor(field);
    if (writes) this.noteWrite(user, site, field, released);
    if (released && !findings.moved.has(field)) {
      const way = releasedCode.accessing(released, writes);
      const onOwner = (args: readonly Value[]): Value[] =>
        isStatic ? [] : [types.toReleased(args[0]!, typeOfClass(released.owner))];
      if (writes) return (args) => way([...onOwner(args), types.toReleased(args.at(-1)!, released.descriptor)]);
      if (isReference(released.descriptor) && !types.canConvert(field.info.descriptor, released.descriptor))
        throw types.otherType(field.info.descriptor);
      return (args) => types.fromReleased(way(onOwner(args)), field.info.descriptor);
    }
    const isConstantStill =
      field.partner && !field.isRenewed && !findings.widened.has(field) && !findings.moved.has(field);
    const constant = isConstantStill
      ? constantFrom(this.fix.residuals.constantOfField(field.partner!), field.info.descriptor)
      : undefined;
    const known = writes ? undefined : (constant ?? this.fix.statics.enumConstant(field));
    if (known) return () => known;
    const byOrdinal = isConstantStill && !writes ? this.fix.statics.enumProperty(field) : undefined;
    if (byOrdinal) return byOrdinal;
    if (!writes) this.move(field);
    // No code of the fix reads it.
    if (!findings.moved.has(field)) return () => zeroOf('V');
    if (isStatic)
      return (args) => perform({ ...site, access: { ...site.access!, field: this.fix.statics.homeOf(field) } }, args);
    if (writes)
      return ([object, value]) => invoke('virtual', FixRuntime.set, [this.tableOf(field), object!, boxed(value!)]);
    return this.getter(field, released);
  }

  private releasedFor(field: Field): FieldRef | undefined {
    const { types, homes, findings } = this.fix;
    const { owner, partner, info } = field;
    if (types.homeOf(owner).kind === 'lost' && !has(info, Access.static)) throw types.mergedAway(owner);
    if (!partner || field.isRenewed || findings.givenUp.has(owner)) return undefined;
    // The released `FillWholeMaxWidth` is of the released FillElement, and the fix may have its own.
    if (has(info, Access.static) && has(info, Access.final) && findings.givenUp.has(types.classOf(info.descriptor)!))
      return undefined;
    const released = homes.fieldFor(partner);
    if (released && !has(info, Access.static) && types.homeOf(owner).kind === 'erased' && types.hasOwnBelow(owner))
      throw types.mergedAway(owner);
    return released;
  }

  /** From now on the fix keeps the field's values, so the released code must not write it. */
  private move(field: Field): void {
    const { fix } = this;
    fix.findings.moved.add(field);
    const isStatic = has(field.info, Access.static);
    if (!field.partner || field.isRenewed) return;
    const isOfLibrary = !isStatic && !fix.world.isOwnCode(field.owner);
    if (isOfLibrary && fix.types.giveUpIfHidden(field.owner)) return;
    for (const { method, site } of fix.world.users.of(field.partner)) {
      if (!site.access!.writes || (isStatic && method.info.name === '<clinit>') || !this.isLive(method)) continue;
      fix.replace(method.partner);
      if (isStatic) fix.warn('droppedField', field);
    }
  }

  private isLive(method: Method): boolean {
    return this.fix.world.isOwnCode(method.owner) || this.fix.residuals.remnantsOf(method).length > 0;
  }

  /** The released code that reads the field may rest on what R8 knew of its values. */
  private noteWrite(user: Method, site: CallSite, field: Field, released: FieldRef | undefined): void {
    const { fix } = this;
    const value = fix.novelty.operandsAt(user, site).at(-1)!;
    if (!value.isNew || !field.partner || field.isRenewed || user.info.name === '<clinit>') return;
    const constant = released ? undefined : fix.residuals.constantOfField(field.partner);
    if (constant && isConstant(value.known) && textOfConstant(constant) === textOfConstant(value.known)) return;
    const isTooWide =
      released !== undefined &&
      (this.isTooWide(field, value, released) || this.isCastByReaders(field, value, released));
    // After `c = Conf(n)`, R8 takes `c.id` to be n.
    const isForwarded = user.info.name === '<init>' && fix.world.changes.fixed.has(user) && !field.owner.isNumbered;
    const mayBeNull = released && isReference(released.descriptor) && this.mayBeNewNull(user, field, value, released);
    if (released && !isTooWide && !isForwarded && !mayBeNull) return;
    const readers = fix.world.users
      .of(field.partner)
      .filter(({ method, site: read }) => !read.access!.writes && this.isLive(method));
    const isStatic = has(field.info, Access.static);
    if (readers.length === 0 && !released) return;
    if (!isStatic && fix.types.giveUpIfHidden(field.owner)) return;
    if (!fix.world.isOwnCode(field.owner) || (isTooWide && isStatic))
      throw new Misfit(
        `it stores a new kind of value in ${fix.world.next.nameOf(field)}, which R8 has fitted to the released ones`,
      );
    if (isTooWide) this.move(field);
    fix.findings.widened.add(field);
    for (const { method } of readers) {
      if (!method.partner) continue;
      fix.findings.novel.add(method.partner);
      fix.replace(method.partner);
    }
  }

  private isTooWide({ info }: Field, { known, madeType, bound }: Operand, { descriptor }: FieldRef): boolean {
    // R8 keeps a number that is only ever 0 or 1 in a boolean.
    if (!isReference(info.descriptor))
      return (
        info.descriptor !== descriptor &&
        !(known?.kind === 'number' && known.bits >= 0n && known.bits <= (descriptor === 'Z' ? 1n : 127n))
      );
    return known?.kind !== 'number' && this.fix.shells.mayNotFit([info.descriptor, bound], madeType, descriptor);
  }

  /** Where R8 knows the class of a field's values but cannot narrow the field, the code that reads it casts them. */
  private isCastByReaders({ owner, info }: Field, { isOfFix }: Operand, released: FieldRef): boolean {
    const { types, homes, world } = this.fix;
    const declared = types.atRunTime(info.descriptor);
    if (!isOfFix || (declared === OBJECT && !homes.sharesItsClass(owner.partner!))) return false;
    const isNarrower = (type: string): boolean =>
      type !== declared && world.released.hierarchy.isAssignable(type, declared);
    const casts = this.habits().casts.get(keyOfMember(released)) ?? [];
    // A merged field has the readers of other classes too. An inlined getter shows whose it is.
    const own = casts.filter(({ reader }) => reader === owner.partner!.info.name);
    return (own.length > 0 ? own : casts).some(({ type }) => isNarrower(type));
  }

  private mayBeNewNull(user: Method, field: Field, { known }: Operand, released: FieldRef): boolean {
    const { origins, isOwnCode } = this.fix.world;
    if (known?.kind === 'new' || known?.kind === 'text') return false;
    // A library's field is taken to get no null, unless the code says so. A lambda's holds what its maker has.
    if ((!isOwnCode(field.owner) || field.owner.isNumbered) && known?.kind !== 'number') return false;
    const isChecked =
      known?.kind === 'parameter' &&
      [...origins.next.sitesOf(user).values()].some(
        (site) => isNullCheck(site.target.name) && isParameter(origins.next.operandsAt(user, site)[0], known.index),
      );
    return !isChecked && !this.habits().nullable.has(keyOfMember(released));
  }

  private tableOf(field: Field): Value {
    return cached(this.tables, field, () => {
      const holder = this.fix.holderOf(field.owner);
      const table = { owner: `${holder.name}$${field.info.name}`, name: 'table', descriptor: TABLE };
      const made: Value = { kind: 'new', type: TABLE, target: FixRuntime.newTable, args: [] };
      const store: Value = { kind: 'store', type: 'V', field: table, args: [made] };
      const start = staticMethod('<clinit>', '()V', invoke('static', Runtime.nothing, [store]));
      holder.addFields(table.owner, [{ ...table, access: Access.public | Access.static }], [start]);
      this.fix.warnOfEarlierFix(field);
      return { kind: 'staticField', type: TABLE, field: table };
    });
  }

  /** An object from before the fix has no value in the table. */
  private getter(field: Field, released: FieldRef | undefined): Way {
    const { fix } = this;
    const { descriptor, name } = field.info;
    const table = this.tableOf(field);
    fix.types.use(descriptor, true);
    const get = (object: Value, first: Value): Value =>
      fromObject(invoke('virtual', FixRuntime.get, [table, object, boxed(first)]), descriptor);
    const firstFor = (object: Value): Value => {
      if (released) {
        const owner = fix.types.toReleased(object, typeOfClass(released.owner));
        return fix.types.fromReleased(fix.releasedCode.accessing(released, false)([owner]), descriptor);
      }
      const constant = field.partner && constantFrom(fix.residuals.constantOfField(field.partner), descriptor);
      const isSetLater =
        field.partner &&
        fix.world.users
          .of(field.partner)
          .some(({ method, site }) => site.access!.writes && method.info.name !== '<init>');
      const first =
        constant ??
        (isSetLater ? undefined : firstValueOf(fix.world.next, field, (maker, site) => fix.performing(maker, site)));
      // A suspend function saves its variables for the debugger, and never uses what it reads back from these.
      if (!first && !(field.partner && field.owner.isNumbered && isSetLater))
        fix.warn(field.partner ? 'droppedField' : 'noFirstValue', field);
      return first ?? zeroOf(descriptor);
    };
    return calling(
      fix.helper(field.owner, name, [OBJECT], descriptor, ([object]) => [
        {
          when: [{ value: invoke('virtual', FixRuntime.has, [table, object!]), is: '==', to: 0 }],
          value: get(object!, firstFor(object!)),
        },
        { when: [], value: get(object!, zeroOf(OBJECT)) },
      ]),
    );
  }
}
