// Makes objects. R8 inlines and merges constructors, so as a rule the fix makes an empty object, and runs static copies of
// the new build's constructors on it.
import type { Class, Method } from '../../compare/build.js';
import { Misfit } from '../../emit/misfit.js';
import { isCreation, perform } from '../../emit/sites.js';
import { cast, int, invoke, zeroOf } from '../../emit/values.js';
import type { Declared } from '../../hierarchy/hierarchy.js';
import type { Value } from '../../model/edit.js';
import { type CallSite, type ClassInfo, has, type MethodInfo } from '../../model/program.js';
import { type Known, number } from '../../model/trace.js';
import { Access, dotted, isReference, OBJECT, signatureOf, typeOfClass } from '../../model/types.js';
import { isNullCheck } from '../../source/index.js';
import { calling } from '../holders.js';
import type { Way } from '../reach.js';
import type { Shared } from './homes.js';
import type { Linking } from './linking.js';
import { isParameter } from './origins.js';
import type { Usage } from './users.js';

const OBJECT_CONSTRUCTOR = { owner: 'java/lang/Object', name: '<init>', descriptor: '()V' };
/** From this version on, ART lets a new object run the constructor of any superclass. */
const FIRST_WITH_ANY_CONSTRUCTOR = 21;
const LIST = 'Ljava/util/ArrayList;';
const NEW_LIST = { ...OBJECT_CONSTRUCTOR, owner: 'java/util/ArrayList' };
const ADD = { owner: NEW_LIST.owner, name: 'add', descriptor: `(I${OBJECT})V` };
const GET = { owner: NEW_LIST.owner, name: 'get', descriptor: `(I)${OBJECT}` };
/** These classes hold no state, or only that of a new object. */
const HARMLESS_OWNER =
  /^java\/(?:lang\/(?:Object|Integer|Long|Boolean|Math|String\w*)|util\/(?:concurrent\/)?(?:atomic\/\w+|\w*(?:List|Map|Set|Deque)))$/;
const ONLY_LOOKS =
  /^java\/(?:lang\/(?:Math|String\w*)\.\w+|lang\/\w+\.valueOf|(?:lang|util)\/\w+\.(?:iterator|hasNext|next|size|isEmpty))$/;

/** A constructor's call of `super(…)` or `this(…)`. */
export function chainingCallOf(method: MethodInfo): CallSite | undefined {
  if (method.name !== '<init>') return undefined;
  const trace = method.trace();
  return method
    .code()
    .calls.find((site) => isCreation(site) && !site.lambda && trace.calls.get(site.at)?.[0]?.kind === 'parameter');
}

export class Constructors {
  private readonly fix: Linking;

  constructor(fix: Linking) {
    this.fix = fix;
  }

  /** A constructor of the platform, such as that of `Exception`, has to run as a real one. */
  canAllocate(owner: Class): boolean {
    const { next, platform } = this.fix.world;
    const root = next.program.hierarchy.superclasses(owner.info).find((name) => !next.classes.has(name));
    return root === OBJECT_CONSTRUCTOR.owner && (platform.minSdk ?? Infinity) >= FIRST_WITH_ANY_CONSTRUCTOR;
  }

  /** On a JVM that takes a constructor which does no harm. */
  canMakeEmpty(owner: Class): boolean {
    const home = this.fix.types.homeOf(owner);
    if (!this.canAllocate(owner)) return false;
    if (this.fix.world.platform.format === 'dex' || home.kind !== 'shared') return true;
    return home.info
      .methods()
      .some((each) => each.name === '<init>' && (this.isHarmless(each, 'zeros') || this.isHarmless(each, 'any')));
  }

  /** The fix brings it and all its superclasses but the platform's, so its constructors can stay as they are. */
  isAllOwn(owner: Class): boolean {
    const { next } = this.fix.world;
    const chain = [
      owner,
      ...next.program.hierarchy.superclasses(owner.info).flatMap((name) => next.classes.get(name) ?? []),
    ];
    return chain.every((each) => this.fix.types.homeOf(each).kind === 'own');
  }

  /** Nothing where the instructions work as they are. */
  wayTo(user: Method, site: CallSite, init: Method): Way | undefined {
    const { types, novelty, shells, staleness, calls } = this.fix;
    const { owner } = init;
    const home = types.homeOf(owner);
    const operands = novelty.operandsAt(user, site, init);
    if (home.kind === 'own') shells.create(owner);
    else if (home.kind !== 'shared' || has(home.info, Access.abstract))
      throw new Misfit(`it makes a ${dotted(owner.original)}, which R8 has left only as a part of other classes`);
    const isStale = staleness.causes.has(init);
    const mayCall = home.kind === 'shared' && home.id === undefined && (!isStale || staleness.isEntered(init));
    const released = mayCall ? calls.toReleased(init, operands) : undefined;
    if (released && !(isStale && this.canMakeEmpty(owner))) return released;
    novelty.pass(user, site, init, operands);
    const start = this.fix.statics.starting(owner, user);
    if (this.isAllOwn(owner)) {
      shells.addConstructor(init);
      return start && ((args) => this.fix.inTurn(owner, [start], perform(site, args)));
    }
    if (!this.canAllocate(owner) && this.allowsAnyConstructor())
      return this.onPlatformClass({ method: user, site }, init);
    if (!this.canMakeEmpty(owner)) {
      const asSeen = operands.map((each) => ({ ...each, isNew: false }));
      const way = mayCall && this.takesAll(init) ? calls.toReleased(init, asSeen) : undefined;
      if (way) return way;
      throw new Misfit(`it needs ${this.fix.world.next.nameOf(init)}, which R8 has removed or changed`);
    }
    return this.allocating({ method: user, site }, init, home.kind === 'shared' ? home : undefined);
  }

  private allowsAnyConstructor(): boolean {
    const { format, minSdk = Infinity } = this.fix.world.platform;
    return format === 'dex' && minSdk >= FIRST_WITH_ANY_CONSTRUCTOR;
  }

  /**
   * `class Failure(id: Int) : Exception("no $id")` computes before the platform's constructor, which alone can make the
   * object. So its copy gets a list in the place of `this`, and its `super(…)` makes the object and leaves it there.
   */
  private onPlatformClass(from: Usage, init: Method): Way {
    const { fix } = this;
    const type = typeOfClass(init.owner.info.name);
    const { parameters } = signatureOf(init.info.descriptor);
    fix.types.use(type, true);
    const copy = this.making(from, init, type);
    const fill = fix.helper(init.owner, 'fill', [LIST, ...parameters], type, (args) =>
      fix.inTurn(init.owner, [copy(args)], firstIn(args[0]!, type)),
    );
    return (args) => calling(fill)([{ kind: 'new', type: LIST, target: NEW_LIST, args: [] }, ...args]);
  }

  private making(from: Usage, init: Method, type: string): Way {
    const { fix } = this;
    const site = chainingCallOf(init.info)!;
    if (
      init.info
        .code()
        .fields.some(
          ({ at, isStatic }) =>
            !isStatic && at < site.at && isParameter(fix.world.origins.next.traceOf(init).writes.get(at)?.of, 0),
        )
    )
      throw new Misfit(`it needs ${fix.world.next.nameOf(init)}, which R8 has removed or changed`);
    const parent = fix.world.next.resolve(site.target) as Method | undefined;
    // That of an abstract class, such as Enum, is only for its subclasses.
    const isClosed =
      !parent &&
      has(fix.world.next.program.hierarchy.outline(site.target.owner) ?? { access: Access.abstract }, Access.abstract);
    if (isClosed) throw new Misfit(`it needs ${fix.world.next.nameOf(init)}, which R8 has removed or changed`);
    if (parent) fix.novelty.pass(init, site, parent, fix.novelty.operandsAt(init, site, parent));
    const home = fix.types.homeOf(fix.types.classOf(type)!);
    const chain = fix.helper(
      init.owner,
      'super',
      [...signatureOf(site.target.descriptor).parameters, LIST],
      type,
      (given) => {
        const [args, list] = [given.slice(0, -1), given.at(-1)!];
        if (parent)
          return fix.inTurn(
            init.owner,
            [this.making({ method: init, site }, parent, type)([list, ...args])],
            firstIn(list, type),
          );
        const added = invoke('virtual', ADD, [
          list,
          int(0),
          { kind: 'new', type, made: type, target: site.target, args },
        ]);
        const id =
          home.kind === 'shared' && home.id !== undefined
            ? [fix.releasedCode.settingId(home.info, firstIn(list, type), home.id)]
            : [];
        return fix.inTurn(init.owner, [added, ...id], firstIn(list, type));
      },
    );
    return fix.copyWith(init, from, { at: site.at, helper: chain, passesThis: true, kind: 'creation' }, LIST);
  }

  /** As `class Failure(text: String) : Exception(text)` does, it only hands its parameters on. */
  private takesAll({ partner, info }: Method): boolean {
    const [residual] = partner ? this.fix.residuals.of(partner) : [];
    return residual?.types.length === signatureOf(info.descriptor).parameters.length + 1 && !info.code().computes;
  }

  private allocating(from: Usage, init: Method, home: Shared | undefined): Way {
    const { fix } = this;
    const { owner, info } = init;
    const type = typeOfClass(owner.info.name);
    const { parameters } = signatureOf(info.descriptor);
    fix.types.use(type, true);
    const copy = fix.copy(init, from.site.at < 0 ? undefined : from);
    const fill = fix.helper(owner, 'fill', [type, ...parameters], type, (args) => {
      const id = home?.id === undefined ? [] : [fix.releasedCode.settingId(home.info, args[0]!, home.id)];
      return fix.inTurn(owner, [...id, copy(args)], args[0]!);
    });
    return (args) => calling(fill)([this.empty(init, home, args), ...args]);
  }

  private empty(init: Method, home: Shared | undefined, args: readonly Value[]): Value {
    const { fix } = this;
    const { owner } = init;
    const type = typeOfClass(owner.info.name);
    if (fix.world.platform.format === 'dex')
      return { kind: 'new', type, made: type, target: OBJECT_CONSTRUCTOR, args: [] };
    if (!home) return { kind: 'new', type, target: fix.shells.emptyConstructorOf(owner), args: [] };
    const harmless = this.harmlessConstructorOf(home.info);
    const made = harmless
      ? fix.releasedCode.calling(harmless)(zerosFor(fix.types.released(harmless.method.descriptor)))
      : this.withCheckedParameters(init, home, args);
    return fix.types.fromReleased(made, type);
  }

  /** A JVM makes no object without a constructor. This one does nothing that shows, when all its parameters are zero. */
  harmlessConstructorOf(owner: ClassInfo): Declared | undefined {
    const method = owner.methods().find((each) => each.name === '<init>' && this.isHarmless(each, 'zeros'));
    return method && { owner, method };
  }

  /** A constructor that checks its parameters for null gets those of the new one. */
  private withCheckedParameters(init: Method, home: Shared, args: readonly Value[]): Value {
    const { fix } = this;
    for (const method of home.info.methods().filter((each) => each.name === '<init>' && this.isHarmless(each, 'any'))) {
      const passed = signatureOf(method.descriptor).parameters.map((type) => {
        const fitting = args.find((each) => isReference(each.type) && fix.types.isAssignable(each.type, type));
        return isReference(type) ? fitting : zeroOf(type);
      });
      if (passed.every((each) => each !== undefined))
        return fix.releasedCode.calling({ owner: home.info, method })(passed);
    }
    throw new Misfit(`it needs ${fix.world.next.nameOf(init)}, which R8 has removed or changed`);
  }

  private isHarmless(method: MethodInfo, given: 'zeros' | 'any' | readonly Known[], depth = 0): boolean {
    const { hierarchy } = this.fix.world.released;
    const self: Known = { kind: 'parameter', index: 0 };
    const zeros = [self, ...signatureOf(method.descriptor).parameters.map(() => number(0))];
    const parameters = given === 'any' ? undefined : given === 'zeros' ? zeros : given;
    const trace = method.trace({ parameters });
    const { calls, fields } = method.code();
    const isHarmlessCall = ({ at, target, dispatch, lambda }: CallSite): boolean => {
      const operands = trace.calls.get(at);
      if (!operands || lambda || target.owner.startsWith('methodhook/')) return true;
      if (isNullCheck(target.name)) return operands[0]?.kind !== 'number';
      const callee = hierarchy.resolve(target);
      const isOnNew = target.name === '<init>' || operands[0]?.kind === 'new';
      const mayBeNull = given === 'zeros' || (dispatch !== 'static' && operands[0]?.kind === 'number');
      if (!callee)
        return (
          (isOnNew && HARMLESS_OWNER.test(target.owner)) ||
          (ONLY_LOOKS.test(`${target.owner}.${target.name}`) && (!mayBeNull || target.name === 'valueOf'))
        );
      return depth < 8 && this.isHarmless(callee.method, operands, depth + 1);
    };
    const setsOthers = [...trace.writes.values()].some(({ of }) => of?.kind !== 'new' && !isParameter(of, 0));
    const readsNull = [...trace.reads.values()].some(({ of }) => of?.kind === 'number');
    return (
      method.hasCode &&
      !readsNull &&
      !setsOthers &&
      calls.every(isHarmlessCall) &&
      !fields.some((each) => each.isStatic && each.writes)
    );
  }
}

function firstIn(list: Value, type: string): Value {
  return cast(invoke('virtual', GET, [list, int(0)]), type);
}

export function zerosFor(descriptor: string): Value[] {
  return signatureOf(descriptor).parameters.map(zeroOf);
}
