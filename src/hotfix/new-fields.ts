// The fields that a fix adds to a released class. A static one moves into the fix, and an instance field into a table there.
import type { Class, Field } from '../compare/build.js';
import { metadataOf } from '../compare/reflected.js';
import { initialiserOf } from '../compare/static-state.js';
import { staticMethod } from '../emit/members.js';
import { fromObject, Runtime } from '../emit/runtime-calls.js';
import { perform } from '../emit/sites.js';
import { boxed, constantFrom, invoke, zeroOf } from '../emit/values.js';
import { cached } from '../model/cached.js';
import type { MethodEdit, Value } from '../model/edit.js';
import { type CallSite, type FieldRef, has } from '../model/program.js';
import { Access, OBJECT, typeOfClass } from '../model/types.js';
import type { Carrying } from './carrying.js';
import { firstValueOf } from './first-values.js';
import { FixRuntime } from './fix-runtime.js';
import { calling } from './holders.js';
import { isMovedToHolder, type Way } from './reach.js';

const PUBLIC_STATIC = Access.public | Access.static;
const TABLE = typeOfClass(FixRuntime.newTable.owner);
/** A field has `volatile` where a method has `bridge`, and `transient` where it has `varargs`. */
const [VOLATILE, TRANSIENT] = [Access.bridge, Access.varargs];

export class NewFields {
  private readonly fix: Carrying;
  private readonly statics = new Map<Class, string>();
  private readonly tables = new Map<Class, string>();

  constructor(fix: Carrying) {
    this.fix = fix;
  }

  wayTo(site: CallSite, field: Field): Way {
    if (!has(field.info, Access.static)) return site.access!.writes ? this.setter(field) : this.getter(field);
    const home = cached(this.statics, field.owner, () => this.addStatics(field.owner));
    return (operands) =>
      perform({ ...site, access: { ...site.access!, field: { ...field.info, owner: home } } }, operands);
  }

  private movedFieldsOf(owner: Class, areStatic: boolean): Field[] {
    const moved = this.fix.next.membersOf(owner).filter(isMovedToHolder);
    return moved.filter((each): each is Field => each.kind === 'field' && has(each.info, Access.static) === areStatic);
  }

  /** The new static fields of a class move together, with the statements that give them their first values. */
  private addStatics(owner: Class): string {
    const { fix } = this;
    const name = `${fix.holderOf(owner).name}$Statics`;
    const moved = this.movedFieldsOf(owner, true);
    const fields = moved.map(({ info }) => ({
      name: info.name,
      descriptor: info.descriptor,
      access: PUBLIC_STATIC | (info.access & VOLATILE),
    }));
    const constants = owner.info.constants();
    const stores = fields.flatMap((each): Value[] => {
      const value = constantFrom(constants.get(each.name), each.descriptor);
      return value ? [{ kind: 'store', type: 'V', field: { ...each, owner: name }, args: [value] }] : [];
    });
    // A void operand is computed, and takes no place among the arguments.
    const enter = invoke('static', Runtime.nothing, [...stores, fix.starting(owner)]);
    const methods: MethodEdit[] = [];
    fix.holderOf(owner).addFields(name, fields, methods);
    const initialiser = initialiserOf(fix.next, owner);
    const statements = fix.changes.statics.get(owner)?.statements ?? [];
    if (!initialiser || statements.length === 0) methods.push(staticMethod('<clinit>', '()V', enter));
    else
      fix.attempt(initialiser, () => {
        const slice = initialiser.info.sliced(statements);
        const redirects = fix.redirectsIn({ ...initialiser, info: slice }, { owner, isMoved: true });
        const body = {
          kind: 'code',
          method: slice,
          redirects,
        } as const;
        methods.push({
          name: '<clinit>',
          descriptor: '()V',
          access: PUBLIC_STATIC,
          replaces: undefined,
          body,
          layers: [{ enter }],
        });
      });
    for (const field of moved) fix.warnOfEarlierFix(field);
    return name;
  }

  private tableOf(field: Field): Value {
    const home = cached(this.tables, field.owner, () => this.addTables(field.owner));
    return { kind: 'staticField', type: TABLE, field: tableIn(home, field) };
  }

  private addTables(owner: Class): string {
    const name = `${this.fix.holderOf(owner).name}$Fields`;
    const moved = this.movedFieldsOf(owner, false);
    const made: Value = { kind: 'new', type: TABLE, target: FixRuntime.newTable, args: [] };
    const stores = moved.map((each): Value => ({ kind: 'store', type: 'V', field: tableIn(name, each), args: [made] }));
    const fields = moved.map((each) => ({ ...tableIn(name, each), access: PUBLIC_STATIC }));
    this.fix
      .holderOf(owner)
      .addFields(name, fields, [staticMethod('<clinit>', '()V', invoke('static', Runtime.nothing, stores))]);
    for (const field of moved) {
      this.fix.warnOfEarlierFix(field);
      if (!has(field.info, TRANSIENT) && this.mayBeReflected(owner)) this.fix.warn('hiddenField', field);
    }
    return name;
  }

  /** A class that no code makes is made by a library, and one that JSON or a database stores tends to have annotations. */
  private mayBeReflected(owner: Class): boolean {
    const { next } = this.fix;
    const ancestors = next.program.hierarchy.ancestors(owner.info.name);
    const isMade = next.membersOf(owner).some(({ info, isUsed }) => info.name === '<init>' && isUsed);
    const isAnnotated = [...metadataOf(owner).fields.values()].some(({ annotations }) =>
      annotations.some(({ isVisible }) => isVisible),
    );
    return !isMade || isAnnotated || ancestors.has('java/io/Serializable') || ancestors.has('java/lang/Cloneable');
  }

  private setter(field: Field): Way {
    const table = this.tableOf(field);
    return ([object, value]) => invoke('virtual', FixRuntime.set, [table, object!, boxed(value!)]);
  }

  private getter(field: Field): Way {
    const { descriptor, name } = field.info;
    const table = this.tableOf(field);
    const get = (object: Value, first: Value): Value =>
      fromObject(invoke('virtual', FixRuntime.get, [table, object, boxed(first)]), descriptor);
    return calling(
      this.fix.holderOf(field.owner).helper(`field ${name}`, name, [OBJECT], descriptor, ([object]) => {
        const first = firstValueOf(this.fix.next, field, (_, site) =>
          this.fix.performing(site, { owner: field.owner, isMoved: true }),
        );
        if (!first) this.fix.warn('noFirstValue', field);
        const isNew = { value: invoke('virtual', FixRuntime.has, [table, object!]), is: '==', to: 0 } as const;
        return [
          { when: [isNew], value: get(object!, first ?? zeroOf(descriptor)) },
          { when: [], value: get(object!, zeroOf(OBJECT)) },
        ];
      }),
    );
  }
}

function tableIn(home: string, { info }: Field): FieldRef {
  return { owner: home, name: info.name, descriptor: TABLE };
}
