// The values that a hook receives.

import { Lost, lostToR8, Misfit } from '../emit/misfit.js';
import { int, objectArray, text, zeroOf } from '../emit/values.js';
import type { Value } from '../model/edit.js';
import { type Annotation, type AnnotationValue, has } from '../model/program.js';
import { Access, OBJECT, STRING, THROWABLE, typeName } from '../model/types.js';
import type { Argument, Rule } from '../rules/rule.js';
import { placementOf, qualifiedName } from '../source/index.js';
import { ClassOfThis } from './class-of-this.js';
import type { Context, Scope } from './scope.js';

/** The moment of a hook's call, and what is known then. */
export interface Moment {
  readonly rule: Rule;
  readonly scope: Scope;
  readonly annotation: Annotation | undefined;
  readonly outcome?: 'result' | 'thrown';
  readonly tokenType?: string;
  readonly call?: Value;
}

const NULL = zeroOf(OBJECT);

export class Arguments {
  private readonly context: Context;
  private readonly classOfThis: ClassOfThis;

  constructor(context: Context) {
    this.context = context;
    this.classOfThis = new ClassOfThis(context);
  }

  /** Gives nothing for a result or an exception where there is none. */
  valueOf(argument: Argument, moment: Moment): Value | undefined {
    const { scope, outcome } = moment;
    switch (argument.kind) {
      case 'runtimeClass':
        return this.classOfThis.nameIn(scope);
      case 'class':
        return text(scope.className);
      case 'method':
        return text(scope.display);
      case 'name':
        return text(scope.method.name);
      case 'descriptor':
        return text(scope.method.descriptor);
      case 'rule':
        return text(moment.rule.name);
      case 'constant':
        return text(argument.constant);
      case 'id':
        return int(scope.id);
      case 'this':
        return receiverOf(scope.self, scope.method);
      case 'receiver':
        return receiverOf(scope.target, scope.inner);
      case 'callee':
        return text(qualifiedName(scope.inner));
      case 'line':
        return int(scope.line!);
      case 'call':
        return moment.call;
      case 'token':
        if (moment.tokenType === 'V') throw new Misfit('token is what the begin hook returns, and that is void');
        return { kind: 'token', type: moment.tokenType! };
      case 'annotation':
        return this.element(moment.annotation!, argument.name);
      case 'thrown':
        return outcome === 'thrown' ? { kind: 'thrown', type: THROWABLE } : undefined;
      case 'outcome':
        return this.valueOf({ ...argument, kind: outcome! }, moment);
      case 'result':
        return outcome === 'result' ? resultOf(scope) : undefined;
      case 'args':
      case 'spread':
        return objectArray(allArguments(scope));
      case 'position':
        return argumentAt(scope, argument.index, argument.text);
      case 'named':
        return argumentNamed(scope, argument.name, argument.text);
    }
  }

  private element(annotation: Annotation, name: string): Value {
    const { hierarchy, names, source } = this.context;
    const type = hierarchy.find(annotation.name);
    const residual = type?.methods().find((method) => source.declaredAs(type, method).name === name)?.name ?? name;
    const found = annotation.elements.get(residual) ?? type?.elementDefault(residual);
    if (!found)
      throw new Misfit(
        `its annotation has no element ${name}`,
        type ? undefined : "For a default value, give the annotation's class with --classpath.",
      );
    const convert = (value: AnnotationValue): Value => {
      if (value.kind === 'primitive') return { kind: 'number', type: value.type, number: value.value };
      if (value.kind === 'text') return text(value.text);
      if (value.kind === 'enum') return text(names.originalFieldName(value.constant));
      if (value.kind === 'class') return text(typeName(names.originalTypes(value.type)));
      if (value.kind !== 'array') throw new Misfit(`annotation.${name} is an annotation itself`);
      const args = value.items.map(convert);
      return args.every((item) => item.type === STRING)
        ? { kind: 'array', type: `[${STRING}`, args }
        : objectArray(args);
    };
    return convert(found);
  }
}

function receiverOf(receiver: Scope['target'], method: Scope['inner']): Value {
  if (receiver === undefined) throw lostToR8('its receiver is no longer at hand', method);
  return receiver ?? NULL;
}

function resultOf({ result, inner, returns }: Scope): Value | undefined {
  if (result === 'removed') throw lostToR8('R8 removed its result', inner);
  return returns === 'V' ? undefined : { kind: 'result', type: returns };
}

export function allArguments(scope: Scope): Value[] {
  return scope.args.map((_, index) => argumentAt(scope, index, `arg${index}`));
}

/** The receiver, if there is one, and then the arguments. */
export function allOperands(scope: Scope): Value[] {
  return scope.target === null ? allArguments(scope) : [receiverOf(scope.target, scope.inner), ...allArguments(scope)];
}

function argumentAt({ args, inner, line }: Scope, index: number, written: string): Value {
  if (index >= args.length) throw new Misfit(`it has no ${written}`, 'Arguments count from arg0.');
  const value = args[index];
  if (value) return value;
  const isDefault = line !== undefined && (inner.placement ? inner.placement.args[index] !== undefined : true);
  throw isDefault
    ? new Lost(`${written} is a default that the callee computes`, 'Hook the function itself, with methods.')
    : lostToR8(`R8 removed or changed ${written}`, inner);
}

function argumentNamed(scope: Scope, name: string, written: string): Value {
  const { declaration, inner } = scope;
  const isStatic = declaration !== undefined && has(declaration, Access.static);
  const declared = declaration?.parameterNames() ?? [];
  const known = placementOf(inner, isStatic).args.map((at) =>
    at === undefined ? at : declared[isStatic ? at : at - 1],
  );
  if (known.includes(name)) return argumentAt(scope, known.indexOf(name), written);
  if (known.some(Boolean))
    throw new Misfit(`it has no ${written}`, `Its parameters are ${known.filter(Boolean).join(', ')}.`);
  throw new Misfit(
    `it has no parameter names, which ${written} needs`,
    'Compile with -parameters or -g, or use arg0, arg1 and so on.',
  );
}
