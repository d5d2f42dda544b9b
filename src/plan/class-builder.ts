// Collects the methods of one class's edit, and makes what `around` needs:
//
//   f(a)                     hook(new Companion(site, this, [a]))
//   Companion.run            Owner.methodhook$proceed(site, target, args)
//   methodhook$proceed       by site: target.f(args[0], null)
//   private f(a, Call)       the body
//
// A moved body keeps its name, so stack traces and the app's mapping still fit it.

import type { Hierarchy } from '../hierarchy/hierarchy.js';
import { addNew } from '../model/cached.js';
import type { Body, Layer, MethodEdit, NewClass, Value } from '../model/edit.js';
import { type ClassInfo, has, type MethodRef } from '../model/program.js';
import { Access, descriptorOf, OBJECT, OBJECT_ARRAY, signatureOf, typeOfClass } from '../model/types.js';
import { CALL_TYPE, COMPANION_SUFFIX, HELPER_PREFIX } from '../source/methodhook.js';
import { fromObject, PROCEED_PARAMETERS, Runtime, toObject } from './runtime.js';
import type { Scope } from './scope.js';
import type { Step } from './steps.js';
import { int, invoke, objectArray, parametersOf, zeroOf } from './values.js';

export type Declaration = Omit<MethodEdit, 'body' | 'layers'>;

interface Dispatcher {
  readonly companion: string;
  readonly cases: Value[];
}

/** A dispatcher tries its cases in turn, so it has to stay short. */
const CASES_PER_DISPATCHER = 32;
const HELPER_ACCESS = Access.private | Access.static | Access.synthetic;

export class ClassBuilder {
  readonly methods: MethodEdit[] = [];
  readonly companions: NewClass[] = [];
  private readonly owner: ClassInfo;
  private readonly hierarchy: Hierarchy;
  private dispatcher: Dispatcher | undefined = undefined;
  private taken: Set<string> | undefined = undefined;
  private helperCount = 0;

  constructor(owner: ClassInfo, hierarchy: Hierarchy) {
    this.owner = owner;
    this.hierarchy = hierarchy;
  }

  /** Adds a method with `steps` around `body`, outermost first. */
  wrap(declaration: Declaration, scope: Scope, steps: readonly Step[], body: Body): void {
    let current = declaration;
    let layers: readonly Layer[] = [];
    for (const step of steps) {
      layers = layers.length === 0 ? step.layers : [...layers, ...step.layers];
      if (!step.around && !step.replacement) continue;
      // The lock belongs to the body.
      const outer = { ...current, access: current.access & ~Access.synchronized, layers };
      if (step.around) current = this.movedBody(current);
      this.methods.push({
        ...outer,
        body: { kind: 'value', value: step.replacement ?? step.around!(this.callOf(current, scope)) },
      });
      if (step.replacement) return;
      layers = [];
    }
    const { name, descriptor, access, replaces } = current;
    this.methods.push({ name, descriptor, access, replaces, body, layers });
  }

  /** Adds a static method with `steps` around `value`. */
  helper(purpose: string, scope: Scope, steps: readonly Step[], value: Value): MethodRef {
    const descriptor = descriptorOf(
      scope.parameters.map(({ type }) => type),
      scope.returns,
    );
    const name = this.helperName(purpose, descriptor);
    this.wrap({ name, descriptor, access: HELPER_ACCESS, replaces: undefined }, scope, steps, { kind: 'value', value });
    return this.refTo(name, descriptor);
  }

  private refTo(name: string, descriptor: string): MethodRef {
    return { owner: this.owner.name, name, descriptor, onInterface: has(this.owner, Access.interface) };
  }

  /** False if the class has such a method, which an earlier run may have left. */
  private reserve(name: string, descriptor: string): boolean {
    this.taken ??= new Set(this.owner.methods().map((method) => method.name + method.descriptor));
    return addNew(this.taken, name + descriptor);
  }

  private helperName(purpose: string, descriptor: string): string {
    const name = `${HELPER_PREFIX}${purpose}$${this.helperCount++}`;
    return this.reserve(name, descriptor) ? name : this.helperName(purpose, descriptor);
  }

  private movedBody({ name, descriptor, access }: Declaration): Declaration {
    const { parameters, returns } = signatureOf(descriptor);
    const moved = {
      name,
      descriptor: descriptorOf([...parameters, CALL_TYPE], returns),
      access: (access & (Access.static | Access.synchronized | Access.strict)) | Access.private | Access.synthetic,
      replaces: undefined,
    };
    return this.reserve(name, moved.descriptor) ? moved : this.movedBody(moved);
  }

  /** A new `Call` that runs `body`. */
  private callOf(body: Declaration, { parameters, target, args }: Scope): Value {
    if (!this.dispatcher || this.dispatcher.cases.length === CASES_PER_DISPATCHER)
      this.dispatcher = this.newDispatcher();
    const { companion, cases } = this.dispatcher;
    const others = parameters.filter((parameter) => parameter !== target && !args.includes(parameter));
    const [, givenTarget, givenArgs, givenOthers] = parametersOf(PROCEED_PARAMETERS) as [Value, Value, Value, Value];
    const operands = parameters.map((parameter) => {
      const [of, index] = args.includes(parameter)
        ? [givenArgs, args.indexOf(parameter)]
        : [givenOthers, others.indexOf(parameter)];
      return fromObject(
        parameter === target ? givenTarget : { kind: 'element', type: OBJECT, of, index },
        parameter.type,
      );
    });
    const isStatic = has(body, Access.static);
    while (operands.length < signatureOf(body.descriptor).parameters.length + (isStatic ? 0 : 1))
      operands.push(zeroOf(CALL_TYPE));
    const site =
      cases.push(toObject(invoke(isStatic ? 'static' : 'direct', this.refTo(body.name, body.descriptor), operands))) -
      1;
    const state = [
      int(site),
      target ?? zeroOf(OBJECT),
      objectArray(args),
      others.length > 0 ? objectArray(others) : zeroOf(OBJECT_ARRAY),
    ];
    return { kind: 'new', type: CALL_TYPE, target: { ...Runtime.newInvocation, owner: companion }, args: state };
  }

  private newDispatcher(): Dispatcher {
    const { descriptor } = Runtime.run;
    const name = this.helperName('proceed', descriptor);
    const cases: Value[] = [];
    const access = Access.static | Access.synthetic | (has(this.owner, Access.interface) ? Access.public : 0);
    this.methods.push({ name, descriptor, access, replaces: undefined, body: { kind: 'choice', cases }, layers: [] });

    let companion = `${this.owner.name}${COMPANION_SUFFIX}${this.helperCount - 1}`;
    while (this.hierarchy.isInput(companion)) companion += '$';
    const parameters = parametersOf([typeOfClass(companion), ...PROCEED_PARAMETERS]);
    const member = (like: MethodRef, value: Value): MethodEdit => ({
      name: like.name,
      descriptor: like.descriptor,
      access: Access.protected,
      replaces: undefined,
      body: { kind: 'value', value },
      layers: [],
    });
    this.companions.push({
      name: companion,
      superName: Runtime.run.owner,
      access: Access.final | Access.synthetic,
      methods: [
        member(Runtime.newInvocation, invoke('direct', Runtime.newInvocation, parameters)),
        member(Runtime.run, invoke('static', this.refTo(name, descriptor), parameters.slice(1))),
      ],
    });
    return { companion, cases };
  }
}
