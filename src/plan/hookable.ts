// type = hookable: the methods that hooks can be registered on, by the names that hooks give.
import type { Match } from '../match/match.js';
import { cached } from '../model/cached.js';
import type { Invoke, Value } from '../model/edit.js';
import { type Annotation, type ClassInfo, has, incomingTypes, keyOfMember, type MethodInfo } from '../model/program.js';
import { Access, dotted, OBJECT, signatureOf } from '../model/types.js';
import { annotationsOf, isSuspend, LIVE_PACKAGE, layoutOf, type Written } from '../source/index.js';
import { valuesOf } from './class-work.js';
import { fromObject, Runtime } from './runtime.js';
import type { Context, Scope } from './scope.js';
import type { Step } from './steps.js';
import { int, invoke, Misfit, parametersOf } from './values.js';

export interface Hookable {
  readonly id: number;
  readonly written: Written;
  readonly name: string;
  /** Nothing in a static method. */
  readonly target: string | undefined;
  readonly parameters: readonly { readonly type: string; readonly name: string | undefined }[];
  readonly returns: string;
}

const CHAIN: Value = { kind: 'result', type: OBJECT };

/** The `value` of one of the annotations of methodhook.live. An annotation without one gives the empty text. */
export function liveValue(annotations: readonly Annotation[] | undefined, name: string): string | undefined {
  const found = annotations?.find((each) => each.name === LIVE_PACKAGE + name);
  const value = found?.elements.get('value');
  return found && (value?.kind === 'text' ? value.text : '');
}

export class Hookables {
  readonly woven = new Set<number>();
  private readonly context: Context;
  private readonly byKey = new Map<string, Hookable>();

  constructor(context: Context) {
    this.context = context;
  }

  get all(): Hookable[] {
    return [...this.byKey.values()];
  }

  /** All are added before any class is woven, since a hook's class may come first. */
  add(owner: ClassInfo, { method, original, skip, lambda }: Match): void {
    const { target, args } = valuesOf(
      original,
      parametersOf(incomingTypes(owner.name, method)),
      has(method, Access.static),
    );
    if (skip || lambda || !args.every((each) => each !== undefined)) return;
    const names = parameterNames(method, original);
    cached(this.byKey, keyOfMember(original), () => ({
      id: this.byKey.size,
      written: original,
      name:
        liveValue(annotationsOf(original, method, this.context), 'Hooked') ??
        `${dotted(original.owner)}.${original.name}`,
      target: target?.type,
      parameters: args.map(({ type }, index) => ({ type, name: names[index] })),
      returns: signatureOf(method.descriptor).returns,
    }));
  }

  step(scope: Scope): Pick<Step, 'around' | 'gate'> {
    const hookable = this.byKey.get(keyOfMember(scope.method));
    if (isSuspend(scope.inner)) throw new Misfit('a suspend function cannot be hookable', 'Give it an around hook.');
    if (!hookable || scope.inner.kind === 'lambda') throw new Misfit('a lambda has no name that a hook could give');
    return {
      gate: invoke('static', Runtime.hooksOf, [int(hookable.id)]),
      around: (call) => fromObject(invoke('static', Runtime.runChain, [CHAIN, call]), scope.returns),
    };
  }

  /** For each call in the code that has been woven. */
  note({ target, args: [id] }: Invoke): void {
    if (target === Runtime.hooksOf && id?.kind === 'number') this.woven.add(Number(id.number));
  }
}

function parameterNames(method: MethodInfo, written: Written): (string | undefined)[] {
  const isStatic = has(method, Access.static);
  const [declared, { parameterAnnotations }] = [method.parameterNames(), method.metadata()];
  return layoutOf(written, isStatic).args.map((at = 0) => {
    const index = isStatic ? at : at - 1;
    return liveValue(parameterAnnotations[index], 'Param') ?? declared[index];
  });
}
