// Collects the methods of one class's edit, and makes what `around` needs:
//
//   f(a)                            hook(new Companion(site, this, [a]))
//   Companion.run                   Owner.methodhook$proceed(site, target, args)
//   methodhook$proceed              by site: target.f$methodhook(args[0], null)
//   private f$methodhook(a, Call)   the body
//
// The body gets another name, since frameworks look methods up by name alone: AspectJ would take it for the pointcut `f`.
import type { Hierarchy } from '../hierarchy/hierarchy.js';
import { addNew, cached } from '../model/cached.js';
import type { Body, Case, Invoke, Layer, MethodEdit, NewClass, Value } from '../model/edit.js';
import { type ClassInfo, has, keyOfMethod, type MethodInfo, type MethodRef } from '../model/program.js';
import { Access, descriptorOf, OBJECT, OBJECT_ARRAY, signatureOf, typeOfClass } from '../model/types.js';
import { CALL_TYPE, COMPANION_SUFFIX, HELPER_PREFIX, MOVED_SUFFIX } from '../source/index.js';
import { fromObject, PROCEED_PARAMETERS, Runtime, toObject } from './runtime-calls.js';
import { int, invoke, objectArray, parametersOf, withoutCast, zeroOf } from './values.js';

export type Declaration = Omit<MethodEdit, 'body' | 'layers'>;

/** What a method receives and gives, as expressions. */
export interface Operands {
  readonly parameters: readonly Value[];
  /** Those of the parameters that an around hook sees. The target is null where there is none. */
  readonly target: Value | null | undefined;
  readonly args: readonly (Value | undefined)[];
  readonly returns: string;
}

/** One wrapping of a body. */
export interface Wrapping {
  readonly scope: Operands;
  /** Outermost first. They are outside the rest of the wrapping. */
  readonly layers: readonly Layer[];
  /** Gives what to compute in place of the body, from the `Call` that runs it. */
  readonly around?: (call: Value) => Value;
  /** With this, `around` counts only while this gives an object, which is then its first operand. */
  readonly gate?: Invoke;
  /** Takes the place of the body and of all wrappings further in. */
  readonly replacement?: Value;
}

interface Dispatcher {
  readonly companion: string;
  readonly cases: Case[];
  sites: number;
}

/** A dispatcher tries its cases in turn, so it has to stay short. */
const SITES_PER_DISPATCHER = 32;
const HELPER_ACCESS = Access.private | Access.static | Access.synthetic;
const [SITE, TARGET, ARGS, OTHERS] = parametersOf(PROCEED_PARAMETERS) as [Value, Value, Value, Value];

const element = (of: Value, index: number): Value => ({ kind: 'element', type: OBJECT, of, index });

export class ClassBuilder {
  readonly methods: MethodEdit[] = [];
  readonly companions: NewClass[] = [];
  readonly owner: ClassInfo;
  private readonly hierarchy: Hierarchy;
  private readonly keepsName: (method: MethodInfo) => boolean;
  private dispatcher: Dispatcher | undefined = undefined;
  private taken: Set<string> | undefined = undefined;
  private choosers: Map<string, MethodRef> | undefined = undefined;
  private helperCount = 0;

  /** `keepsName` says where a moved body must keep the name of its method. */
  constructor(owner: ClassInfo, hierarchy: Hierarchy, keepsName: (method: MethodInfo) => boolean) {
    this.keepsName = keepsName;
    this.owner = owner;
    this.hierarchy = hierarchy;
  }

  /** Adds a method with `steps` around `body`, outermost first. */
  wrap(declaration: Declaration, steps: readonly Wrapping[], body: Body): void {
    let current = declaration;
    let layers: readonly Layer[] = [];
    for (const step of steps) {
      layers = layers.length === 0 ? step.layers : [...layers, ...step.layers];
      if (!step.around && !step.replacement) continue;
      const outer = withoutBody(current);
      if (step.around) current = this.movedBody(current);
      const value = step.replacement ?? step.around!(this.callOf(current, step.scope));
      const guard = step.gate && { route: step.gate, value };
      const plain = guard ? this.invokeMoved(current, step.scope.parameters) : value;
      this.methods.push({ ...outer, layers, body: { kind: 'value', value: plain }, guard });
      if (step.replacement) return;
      layers = [];
    }
    const { name, descriptor, access, replaces, metadata, parameterNames, line } = current;
    this.methods.push({ name, descriptor, access, replaces, metadata, parameterNames, line, body, layers });
  }

  /** Moves the body aside, and lets the method choose a way to it. `casesFor` gets the call of the bare body. */
  route(declaration: Declaration, parameters: readonly Value[], body: Body, casesFor: (bare: Value) => Case[]): void {
    const moved = this.movedBody(declaration);
    this.methods.push({ ...moved, body, layers: [] });
    const cases = casesFor(this.invokeMoved(moved, parameters));
    this.methods.push({ ...withoutBody(declaration), body: { kind: 'choice', cases }, layers: [] });
  }

  /** Adds a static method with `steps` around `value`. */
  helper(
    purpose: string,
    { parameters, returns, line }: Pick<Operands, 'parameters' | 'returns'> & { readonly line?: number },
    steps: readonly Wrapping[],
    value: Value,
  ): MethodRef {
    const descriptor = descriptorOf(
      parameters.map(({ type }) => type),
      returns,
    );
    const name = this.helperName(purpose, descriptor);
    this.wrap({ name, descriptor, access: HELPER_ACCESS, replaces: undefined, line: known(line) }, steps, {
      kind: 'value',
      value,
    });
    return this.refTo(name, descriptor);
  }

  /** Adds a static method that chooses among cases, once for each purpose and descriptor. */
  chooser(purpose: string, descriptor: string, cases: () => Case[]): MethodRef {
    this.choosers ??= new Map();
    return cached(this.choosers, purpose + descriptor, () => {
      const name = this.helperName(purpose, descriptor);
      this.methods.push({
        name,
        descriptor,
        access: HELPER_ACCESS,
        replaces: undefined,
        body: { kind: 'choice', cases: cases() },
        layers: [],
      });
      return this.refTo(name, descriptor);
    });
  }

  /** A new `Call` that keeps some values. Its `proceed` takes `arity` objects, and gives the first case that holds. */
  closure(captured: readonly Value[], arity: number, casesFor: (given: Value[], captured: Value[]) => Case[]): Value {
    const blanks = Array.from({ length: arity }, () => zeroOf(OBJECT));
    const cases = casesFor(
      blanks.map((_, index) => element(ARGS, index)),
      captured.map((_, index) => element(OTHERS, index)),
    );
    return this.newCall(cases, zeroOf(OBJECT), blanks, captured);
  }

  private refTo(name: string, descriptor: string): MethodRef {
    return { owner: this.owner.name, name, descriptor, onInterface: has(this.owner, Access.interface) };
  }

  /** False if the class has such a method, which an earlier run may have left. */
  private reserve(name: string, descriptor: string): boolean {
    this.taken ??= new Set(this.owner.methods().map(keyOfMethod));
    return addNew(this.taken, keyOfMethod({ name, descriptor }));
  }

  private helperName(purpose: string, descriptor: string): string {
    const name = `${HELPER_PREFIX}${purpose}$${this.helperCount++}`;
    return this.reserve(name, descriptor) ? name : this.helperName(purpose, descriptor);
  }

  private movedBody({ name, descriptor, access, replaces, line }: Declaration): Declaration {
    const { parameters, returns } = signatureOf(descriptor);
    const isMovedAgain = !replaces && parameters.at(-1) === CALL_TYPE;
    const moved = {
      name: isMovedAgain || (replaces && this.keepsName(replaces)) ? name : name + MOVED_SUFFIX,
      line,
      descriptor: descriptorOf([...parameters, CALL_TYPE], returns),
      access: (access & (Access.static | Access.synchronized | Access.strict)) | Access.private | Access.synthetic,
      replaces: undefined,
    };
    return this.reserve(moved.name, moved.descriptor) ? moved : this.movedBody(moved);
  }

  private invokeMoved(body: Declaration, given: readonly Value[]): Value {
    const isStatic = has(body, Access.static);
    const operands = [...given];
    while (operands.length < signatureOf(body.descriptor).parameters.length + (isStatic ? 0 : 1))
      operands.push(zeroOf(CALL_TYPE));
    return invoke(isStatic ? 'static' : 'direct', this.refTo(body.name, body.descriptor), operands);
  }

  /** A new `Call` that runs `body`. */
  private callOf(body: Declaration, scope: Operands): Value {
    const { parameters, target } = scope;
    const args = scope.args.map((each) => withoutCast(each!));
    const isTarget = (parameter: Value): boolean =>
      target !== null && target !== undefined && parameter === withoutCast(target) && parameter.type.length > 1;
    const others = parameters.filter((parameter) => !isTarget(parameter) && !args.includes(parameter));
    const operands = parameters.map((parameter) => {
      const given = args.includes(parameter)
        ? element(ARGS, args.indexOf(parameter))
        : element(OTHERS, others.indexOf(parameter));
      return fromObject(isTarget(parameter) ? TARGET : given, parameter.type);
    });
    return this.newCall(
      [{ when: [], value: toObject(this.invokeMoved(body, operands)) }],
      target ? toObject(target) : zeroOf(OBJECT),
      args,
      others,
    );
  }

  private newCall(own: readonly Case[], target: Value, args: readonly Value[], others: readonly Value[]): Value {
    if (!this.dispatcher || this.dispatcher.sites === SITES_PER_DISPATCHER) this.dispatcher = this.newDispatcher();
    const { companion, cases } = this.dispatcher;
    const site = this.dispatcher.sites++;
    // The first site needs no test, so it stays last.
    const tested = own.map(
      ({ when, value }): Case => ({ when: site === 0 ? when : [{ value: SITE, is: '==', to: site }, ...when], value }),
    );
    cases.unshift(...tested);
    const state = [
      int(site),
      target,
      objectArray(args),
      others.length > 0 ? objectArray(others) : zeroOf(OBJECT_ARRAY),
    ];
    return { kind: 'new', type: CALL_TYPE, target: { ...Runtime.newInvocation, owner: companion }, args: state };
  }

  private newDispatcher(): Dispatcher {
    const { descriptor } = Runtime.run;
    const name = this.helperName('proceed', descriptor);
    const cases: Case[] = [];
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
    return { companion, cases, sites: 0 };
  }
}

/** The lock belongs to the body. The names of the parameters were in its debug info, and have to be given again. */
function withoutBody(declaration: Declaration): Declaration {
  const names = declaration.replaces?.parameterNames() ?? declaration.parameterNames;
  return {
    ...declaration,
    access: declaration.access & ~Access.synchronized,
    parameterNames: names?.some(Boolean) ? names : undefined,
    line: declaration.line ?? known(declaration.replaces?.lineAt(0)),
  };
}

function known(line: number | undefined): number | undefined {
  return line !== undefined && line > 0 ? line : undefined;
}
