// The values that a hook receives.

import { cached } from '../model/cached.js';
import type { Value } from '../model/edit.js';
import { type Annotation, type AnnotationValue, type ClassInfo, has } from '../model/program.js';
import { Access, classOfType, dotted, OBJECT, STRING, THROWABLE, typeName } from '../model/types.js';
import type { Argument, Rule } from '../rules/rule.js';
import { displayName, keepRule } from '../source/names.js';
import { Runtime } from './runtime.js';
import type { Context, Scope } from './scope.js';
import { int, invoke, Misfit, objectArray, text, zeroOf } from './values.js';

/** The moment of a hook's call, and what is known then. */
export interface Moment {
  readonly rule: Rule;
  readonly scope: Scope;
  readonly annotation: Annotation | undefined;
  readonly outcome?: 'result' | 'thrown';
  readonly tokenType?: string;
  readonly call?: Value;
}

const GET_CLASS = { owner: 'java/lang/Object', name: 'getClass', descriptor: '()Ljava/lang/Class;' };
const GET_NAME = { owner: 'java/lang/Class', name: 'getName', descriptor: `()${STRING}` };
const CONCAT = { owner: 'java/lang/String', name: 'concat', descriptor: `(${STRING})${STRING}` };
/** A class file holds 65,535 bytes in one string, and a character takes up to three. */
const LONGEST_CLASS_FILE_TEXT = /.{1,21845}/gs;
const NULL = zeroOf(OBJECT);

export class Arguments {
  private readonly context: Context;
  private readonly nameTables = new Map<ClassInfo, Value | null>();

  constructor(context: Context) {
    this.context = context;
  }

  /** Gives nothing for a result or an exception where there is none. */
  valueOf(argument: Argument, moment: Moment): Value | undefined {
    const { scope, outcome } = moment;
    switch (argument.kind) {
      case 'runtimeClass':
        return this.runtimeClass(scope);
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
        return scope.self ?? NULL;
      case 'receiver':
        return scope.target ?? NULL;
      case 'callee':
        return text(`${dotted(scope.inner.owner)}.${displayName(scope.inner)}`);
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
        return outcome === 'result' && intact(scope).returns !== 'V'
          ? { kind: 'result', type: scope.returns }
          : undefined;
      case 'args':
      case 'spread':
        return objectArray(intact(scope).args);
      case 'position':
        return argumentAt(scope, argument.index, argument.text);
      case 'named':
        return argumentNamed(scope, argument.name, argument.text);
    }
  }

  private runtimeClass({ self, owner: holder, method, className }: Scope): Value {
    if (!self) return text(className);
    const { names, hierarchy } = this.context;
    const owner = (method.takesThis && hierarchy.find(classOfType(self.type))) || holder;
    if (has(owner, Access.final) && !method.takesThis)
      return text(names.mapping ? dotted(names.originalClass(owner.name)) : className);
    const table = names.mapping && cached(this.nameTables, owner, () => this.nameTable(owner));
    return table
      ? invoke('static', Runtime.originalName, [self, table])
      : invoke('virtual', GET_NAME, [invoke('virtual', GET_CLASS, [self])]);
  }

  /** `;a.b=org.example.Name;` for each renamed class that `this` can be. */
  private nameTable(owner: ClassInfo): Value | null {
    const { hierarchy, names, platform } = this.context;
    const renamed = [owner.name, ...hierarchy.descendants(owner.name)].filter(
      (name) => names.originalClass(name) !== name,
    );
    if (renamed.length === 0) return null;
    const table = dotted(`;${renamed.map((name) => `${name}=${names.originalClass(name)};`).join('')}`);
    const pieces = platform.format === 'dex' ? [table] : table.match(LONGEST_CLASS_FILE_TEXT)!;
    return pieces.map(text).reduce((head, tail) => invoke('virtual', CONCAT, [head, tail]));
  }

  private element(annotation: Annotation, name: string): Value {
    const { hierarchy, names } = this.context;
    const type = hierarchy.find(annotation.name);
    const residual = type?.methods().find((method) => names.originalMethod(type, method).name === name)?.name ?? name;
    const found = annotation.elements.get(residual) ?? type?.elementDefault(residual);
    if (!found)
      throw new Misfit(
        `its annotation has no element ${name}`,
        type ? undefined : "For a default value, give the annotation's class with --classpath.",
      );
    const convert = (value: AnnotationValue): Value => {
      if (value.kind === 'primitive') return { kind: 'number', type: value.type, number: value.value };
      if (value.kind === 'text') return text(value.text);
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

/** For what depends on the parameters and the result being as the source has them. */
export function intact(scope: Scope): Scope {
  if (scope.inner.reshaped)
    throw new Misfit('R8 changed its parameters or its result', `Keep it: ${keepRule(scope.inner)}`);
  return scope;
}

function argumentAt(scope: Scope, index: number, written: string): Value {
  const value = intact(scope).args[index];
  if (!value) throw new Misfit(`it has no ${written}`, 'Arguments count from arg0.');
  return value;
}

function argumentNamed(scope: Scope, name: string, written: string): Value {
  const known = scope.declaration?.parameterNames().slice(scope.inner.takesThis ? 1 : 0) ?? [];
  if (known.includes(name)) return argumentAt(scope, known.indexOf(name), written);
  if (known.some(Boolean))
    throw new Misfit(`it has no ${written}`, `Its parameters are ${known.filter(Boolean).join(', ')}.`);
  throw new Misfit(
    `it has no parameter names, which ${written} needs`,
    'Compile with -parameters or -g, or use arg0, arg1 and so on.',
  );
}
