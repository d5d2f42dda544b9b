// Reaches the members of the release, and copies its code where a fix replaces only one branch of a merged method.
import type { Method } from '../../compare/build.js';
import { noChanges } from '../../compare/code-changes.js';
import { publicClass, staticMethod } from '../../emit/members.js';
import { Misfit } from '../../emit/misfit.js';
import { isCreation, perform } from '../../emit/sites.js';
import { parametersOf } from '../../emit/values.js';
import type { Declared } from '../../hierarchy/hierarchy.js';
import type { Case, MethodEdit, NewClass, Value } from '../../model/edit.js';
import { type CallSite, type ClassInfo, type FieldRef, has } from '../../model/program.js';
import { Access, descriptorOf, elementClassOf, OBJECT, renameTypes } from '../../model/types.js';
import { siteOfAccess } from '../../source/index.js';
import { Carrier } from '../carrier.js';
import { calling } from '../holders.js';
import { FIX_PACKAGE } from '../parts.js';
import { reflecting, type Way } from '../reach.js';
import type { Linking } from './linking.js';

const BRANCHES = `${FIX_PACKAGE}Branches`;

export class ReleasedCode {
  private readonly fix: Linking;
  private readonly carrier: Carrier;
  private readonly helpers: MethodEdit[] = [];

  constructor(fix: Linking) {
    const { plain, release, platform } = fix.world;
    this.fix = fix;
    this.carrier = new Carrier([plain, plain], noChanges(), release, platform, fix.parts);
  }

  /** The way takes and gives the types of the release, behind their prefix. */
  calling({ owner, method }: Declared): Way {
    const onInterface = has(owner, Access.interface);
    const target = { owner: owner.name, name: method.name, descriptor: method.descriptor, onInterface };
    const isDirect = method.name === '<init>' || has(method, Access.private);
    const virtual = onInterface ? 'interface' : 'virtual';
    const dispatch = has(method, Access.static) ? 'static' : isDirect ? 'direct' : virtual;
    const access = this.fix.world.release.accessOf(this.memberFor(target));
    return this.reaching({ at: -1, dispatch, target }, target, has({ access }, Access.public));
  }

  /** Only the released class itself can make that call, by its bridge. */
  callingSuper(caller: ClassInfo, { owner, method }: Declared): Way | undefined {
    const { plain, release, released } = this.fix.world;
    const target = {
      owner: owner.name,
      name: method.name,
      descriptor: method.descriptor,
      onInterface: has(owner, Access.interface),
    };
    const site: CallSite = { at: -1, dispatch: 'super', target };
    const reached = target.onInterface
      ? owner
      : released.hierarchy.resolve({ ...target, owner: caller.superName! })?.owner;
    const bridge = reached === owner ? release.bridgeFor(plain.classes.get(caller.name)!, site) : undefined;
    return bridge && this.reaching({ ...site, dispatch: 'static' }, bridge, false);
  }

  accessing(field: FieldRef, writes: boolean): Way {
    const { info } = this.fix.world.plain.resolve(field)!;
    const site = siteOfAccess({ at: -1, field, isStatic: has(info, Access.static), writes });
    if (writes && has(info, Access.final) && has(info, Access.static)) {
      const name = this.fix.world.released.names.originalFieldName(field);
      throw new Misfit(`it sets ${name}, which is final in the released build`);
    }
    return this.reaching(site, field, has(info, Access.public) && !(writes && has(info, Access.final)));
  }

  reflecting(site: CallSite, target: FieldRef): Way {
    return reflecting(this.fix.parts, site, target);
  }

  /** It names no class, so it fits the code under either kind of names. */
  idOf(owner: ClassInfo, object: Value): Value {
    const field = this.fix.world.released.source.classes.classIdOf(owner)!;
    return this.reflecting(siteOfAccess({ at: -1, field, isStatic: false, writes: false }), field)([object]);
  }

  settingId(owner: ClassInfo, object: Value, id: number): Value {
    const field = this.fix.world.released.source.classes.classIdOf(owner)!;
    return this.accessing(field, true)([object, { kind: 'number', type: field.descriptor, number: id }]);
  }

  /** The way has the names of the release. */
  copyOf({ owner, method }: Declared): Way {
    return this.carrier.wayToCopy(
      this.memberFor({ owner: owner.name, name: method.name, descriptor: method.descriptor }),
    );
  }

  /** A helper with the names of the release. */
  helper(types: readonly string[], returns: string, content: (operands: Value[]) => readonly Case[]): Way {
    const [name, descriptor] = [`choose$${this.helpers.length}`, descriptorOf(types, returns)];
    this.helpers.push(staticMethod(name, descriptor, content(parametersOf(types))));
    return calling({ owner: BRANCHES, name, descriptor });
  }

  /** With the classes of the routes. */
  finish(): { added: NewClass[]; obstacles: string[] } {
    const { added, obstacles } = this.carrier.finish();
    const branches = this.helpers.length > 0 ? [publicClass(BRANCHES, this.helpers)] : [];
    return { added: [...added, ...branches], obstacles: obstacles.map(({ reason }) => reason) };
  }

  private memberFor(ref: FieldRef): Method {
    return this.fix.world.plain.resolve(ref) as Method;
  }

  private reaching(site: CallSite, member: FieldRef, isPublic: boolean): Way {
    const { types } = this.fix;
    const target = types.releasedRef(site.target);
    const access = site.access && { ...site.access, field: types.releasedRef(site.access.field) };
    if (isPublic && types.isPublic(member.owner) && (site.dispatch !== 'direct' || isCreation(site)))
      return (operands) => perform({ ...site, target, access }, operands);
    // The result of reflection is cast to its type, which the fix must be able to name.
    const open = renameTypes(site.target.descriptor, (name) => (types.isPublic(name) ? name : elementClassOf(OBJECT)!));
    return this.reflecting({ ...site, target: { ...target, descriptor: types.released(open) } }, member);
  }
}
