// The hook methods of methodhook.live: checks each against the methods that it names, and writes the code that calls it.

import { byNumber, keptMethod, publicClass, staticMethod } from '../emit/members.js';
import { Misfit } from '../emit/misfit.js';
import { fromObject, Runtime, toObject } from '../emit/runtime-calls.js';
import { cast, fit, int, invoke, parametersOf, text, unwrapped, zeroOf } from '../emit/values.js';
import { type Diagnostic, MethodhookError } from '../errors/diagnostic.js';
import { didYouMean, nearest } from '../errors/suggest.js';
import type { Case, ClassEdit, Invoke, Layer, NewClass, Value } from '../model/edit.js';
import { type ClassInfo, has, type MethodInfo } from '../model/program.js';
import {
  Access,
  descriptorOf,
  dotted,
  isReference,
  OBJECT,
  OBJECT_ARRAY,
  STRING,
  signatureOf,
  typeName,
  typeOfClass,
} from '../model/types.js';
import type { Context } from '../plan/scope.js';
import { displayName, HELPER_PREFIX, isGeneratedClass, LIVE_PACKAGE, qualifiedName } from '../source/index.js';
import { type Hookable, type Hookables, liveValue } from './hookable-methods.js';

interface Slot {
  readonly kind: number;
  readonly priority: number;
  readonly hookable: Hookable;
  readonly call: Value;
  readonly place: Pick<Diagnostic, 'class' | 'method'>;
}

export const ADAPTERS = `${LIVE_PACKAGE}Adapters`;
/** In the order of the runtime's `Binding`. */
const KINDS = ['Call', 'Hook', 'Before', 'After', 'Returning'];
const HOOKED_METHOD = `L${LIVE_PACKAGE}HookedMethod;`;
const ADAPTER = { name: `${HELPER_PREFIX}live`, descriptor: descriptorOf(['I', OBJECT, OBJECT_ARRAY], OBJECT) };
const [SLOT, SELF, VALUES] = parametersOf(['I', OBJECT, OBJECT_ARRAY]) as [Value, Value, Value];
const [TARGET, EXTRA, FIRST_ARGUMENT] = [0, 1, 2];

export class LiveHooks {
  private readonly hookables: Hookables;
  private readonly context: Context;
  /** By the name of the class. */
  private readonly slots = new Map<string, Slot[]>();
  private readonly registering = new Set<string>();
  private readonly faults: Diagnostic[] = [];

  /** Throws if a hook does not fit. */
  constructor(context: Context, hookables: Hookables) {
    this.context = context;
    this.hookables = hookables;
    for (const name of context.hierarchy.names()) {
      const owner = context.hierarchy.find(name)!;
      if (isGeneratedClass(owner)) continue;
      const slots = owner.methods().flatMap((method) => this.slotsOf(owner, method));
      if (slots.length > 0) this.slots.set(name, slots);
    }
    if (this.faults.length > 0) throw new MethodhookError(this.faults);
  }

  get isEmpty(): boolean {
    return this.slots.size === 0;
  }

  touches({ name }: ClassInfo): boolean {
    return this.slots.has(name) || this.registering.has(name);
  }

  /** Adds the class's adapter, and the calls for `@Register` and `@Unregister`. */
  amend(edit: ClassEdit): ClassEdit {
    const { target } = edit;
    const methods = [...edit.methods];
    for (const method of target.methods()) {
      const layer = registrationOf(target, method);
      if (!layer) continue;
      const index = methods.findIndex(({ replaces }) => replaces === method);
      const own = methods[index] ?? keptMethod(method);
      if (own.body.kind === 'choice')
        throw new MethodhookError([
          this.fault(target, method, 'it cannot both register and have its whole call hooked'),
        ]);
      methods[index < 0 ? methods.length : index] = { ...own, layers: [layer, ...own.layers] };
    }
    const slots = this.slots.get(target.name);
    if (slots)
      methods.push({
        ...staticMethod(
          ADAPTER.name,
          ADAPTER.descriptor,
          byNumber(
            SLOT,
            slots.map(({ call }) => call),
          ),
        ),
        access: Access.public | Access.static | Access.synthetic,
      });
    return { ...edit, methods, opens: edit.opens || slots !== undefined };
  }

  /** Call it once all is woven. Throws if a method that a hook names could not be. */
  adapters(): NewClass {
    const missed = [...this.slots.values()].flat().filter(({ hookable }) => !this.hookables.woven.has(hookable.id));
    if (missed.length > 0)
      throw new MethodhookError(
        missed.map(({ hookable, place }) => ({
          code: 'live-hook',
          message: `${qualifiedName(hookable.written)} could not be made hookable`,
          ...place,
          hint: '--verbose says why it was skipped.',
        })),
      );
    const owners = [...this.slots];
    const [owner, object] = parametersOf(['I', OBJECT]) as [Value, Value];
    const described = owners.map(
      ([name, slots], index): Case => ({
        when: [
          { value: owner, is: '==', to: index },
          { value: { kind: 'instanceOf', type: 'Z', of: object, tested: typeOfClass(name) }, is: '!=', to: 0 },
        ],
        value: text(
          slots
            .map(({ kind, hookable: { id }, priority }, slot) =>
              String.fromCharCode(slot, kind, id >>> 16, id, priority >>> 16, priority),
            )
            .join(''),
        ),
      }),
    );
    const passed = parametersOf(['I', 'I', OBJECT, OBJECT_ARRAY]).slice(1);
    const calls = owners.map(([name]) =>
      invoke(
        'static',
        { ...ADAPTER, owner: name, onInterface: has(this.context.hierarchy.find(name)!, Access.interface) },
        passed,
      ),
    );
    return publicClass(ADAPTERS, [
      staticMethod('owners', '()I', int(owners.length)),
      staticMethod('describe', `(I${OBJECT})${STRING}`, [...described, { when: [], value: zeroOf(STRING) }]),
      staticMethod(
        'call',
        `(II${OBJECT}${OBJECT_ARRAY})${OBJECT}`,
        byNumber(owner, calls.length > 0 ? calls : [zeroOf(OBJECT)]),
      ),
    ]);
  }

  private fault(owner: ClassInfo, method: MethodInfo, message: string, hint?: string): Diagnostic {
    const written = this.context.source.declaredAs(owner, method);
    return { code: 'live-hook', message, class: dotted(written.owner), method: displayName(written), hint };
  }

  private slotsOf(owner: ClassInfo, method: MethodInfo): Slot[] {
    // javac copies annotations to a bridge.
    const annotations = has(method, Access.bridge)
      ? []
      : method.annotations().filter(({ name }) => name.startsWith(LIVE_PACKAGE));
    if (annotations.every(({ name }) => name === `${LIVE_PACKAGE}Hooked`)) return [];
    if (has(method, Access.static)) {
      this.faults.push(
        this.fault(
          owner,
          method,
          'this has to be an instance method',
          'If R8 made it static, add the rules of methodhook.pro.',
        ),
      );
      return [];
    }
    if (registrationOf(owner, method)) this.registering.add(owner.name);
    return KINDS.flatMap((kindName, kind) => {
      const name = liveValue(annotations, kindName);
      // The adapter of the overridden method leads here too.
      const isInherited = (): boolean =>
        this.context.hierarchy
          .inherited(owner, method)
          .some((each) => liveValue(each.method.annotations(), kindName) === name);
      if (name === undefined || (!has(method, Access.private) && isInherited())) return [];
      const priority = annotations.find((each) => each.name === LIVE_PACKAGE + kindName)!.elements.get('priority');
      const { class: className, method: display } = this.fault(owner, method, '');
      return this.bindAll(owner, method, kindName, name).map((each) => ({
        ...each,
        kind,
        priority: priority?.kind === 'primitive' ? Number(priority.value) : 0,
        place: { class: className, method: display },
      }));
    });
  }

  /** Of several overloads with the name, the hook gets those that it fits. */
  private bindAll(owner: ClassInfo, method: MethodInfo, kind: string, name: string): Pick<Slot, 'hookable' | 'call'>[] {
    const { all } = this.hookables;
    const named = all.filter((each) => each.name.replaceAll('$', '.') === name.replaceAll('$', '.'));
    const misfits: string[] = [];
    const bound = named.flatMap((hookable) => {
      try {
        return { hookable, call: this.bind(owner, method, kind, hookable) };
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        misfits.push(`this hook does not fit ${qualifiedName(hookable.written)}: ${error.reason}`);
        return [];
      }
    });
    const hint =
      didYouMean(
        nearest(
          name,
          all.map((each) => each.name),
        ),
      ) ?? 'Select it in a rule with type = hookable.';
    if (named.length === 0)
      this.faults.push(
        this.fault(owner, method, `@${kind} names ${JSON.stringify(name)}, which is no hookable method`, hint),
      );
    else if (bound.length === 0) this.faults.push(this.fault(owner, method, misfits[0]!));
    return bound;
  }

  private bind(owner: ClassInfo, method: MethodInfo, kind: string, hookable: Hookable): Value {
    const { hierarchy, names } = this.context;
    const { parameters, returns } = signatureOf(method.descriptor);
    const marks = method.metadata().parameterAnnotations;
    const nameOf = (type: string): string => typeName(names.originalTypes(type));
    const valueAt = (index: number, type: string, wanted: string, what: string): Value => {
      const element: Value = { kind: 'element', type: OBJECT, of: VALUES, index };
      if (!fit({ kind: 'parameter', type, index }, wanted, hierarchy))
        throw new Misfit(`${what} is ${nameOf(type)}, but the hook takes ${nameOf(wanted)}`);
      return isReference(wanted) ? cast(element, wanted) : fit(fromObject(element, type), wanted, hierarchy)!;
    };
    if (kind === 'Hook' && parameters[0] !== HOOKED_METHOD) throw new Misfit('a @Hook takes a HookedMethod first');
    let unmarked = 0;
    const args = parameters.map((type, index) => {
      if (kind === 'Hook' && index === 0) return valueAt(EXTRA, HOOKED_METHOD, type, '');
      if (liveValue(marks[index], 'Target') !== undefined) {
        if (!hookable.target) throw new Misfit('it is static, so there is no @Target');
        return valueAt(TARGET, hookable.target, type, 'the target');
      }
      if (liveValue(marks[index], 'Result') !== undefined) {
        if (!['After', 'Returning'].includes(kind)) throw new Misfit('only @After and @Returning have a @Result');
        return valueAt(EXTRA, hookable.returns === 'V' ? OBJECT : hookable.returns, type, 'the result');
      }
      const name = liveValue(marks[index], 'Param');
      const position = name === undefined ? unmarked++ : hookable.parameters.findIndex((each) => each.name === name);
      const parameter = hookable.parameters[position];
      if (!parameter)
        throw new Misfit(name === undefined ? 'it has fewer parameters' : `it has no parameter named ${name}`);
      return valueAt(FIRST_ARGUMENT + position, parameter.type, type, `argument ${name ?? position}`);
    });
    const onInterface = has(owner, Access.interface);
    const dispatch = has(method, Access.private) ? 'direct' : onInterface ? 'interface' : 'virtual';
    const call = invoke(
      dispatch,
      { owner: owner.name, name: method.name, descriptor: method.descriptor, onInterface },
      [cast(SELF, typeOfClass(owner.name)), ...args],
    );
    if (kind !== 'Hook' || hookable.returns === 'V' || returns === OBJECT || unwrapped(returns) === hookable.returns)
      return toObject(call);
    const result = fit(call, hookable.returns, hierarchy);
    if (!result) throw new Misfit(`it returns ${nameOf(hookable.returns)}, but the hook returns ${nameOf(returns)}`);
    return toObject(result);
  }
}

function registrationOf(owner: ClassInfo, method: MethodInfo): Layer | undefined {
  const annotations = method.hasCode && !has(method, Access.bridge) ? method.annotations() : [];
  const call = (mark: string, target: typeof Runtime.register): Invoke | undefined =>
    liveValue(annotations, mark) === undefined
      ? undefined
      : invoke('virtual', target, [invoke('static', Runtime.hooker, []), ...parametersOf([typeOfClass(owner.name)])]);
  const [enter, exit] = [call('Register', Runtime.register), call('Unregister', Runtime.unregister)];
  return (enter ?? exit) && { enter, exit, fail: exit };
}
