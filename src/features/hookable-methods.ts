// The methods that hooks can be registered on, by the names that hooks give.

import { parametersOf } from '../emit/values.js';
import type { Match } from '../match/match.js';
import { cached } from '../model/cached.js';
import { type Annotation, type ClassInfo, has, incomingTypes, keyOfMember, type MethodInfo } from '../model/program.js';
import { Access, dotted, signatureOf } from '../model/types.js';
import { valuesOf } from '../plan/class-work.js';
import type { Context } from '../plan/scope.js';
import { annotationsOf, LIVE_PACKAGE, placementOf, type Written } from '../source/index.js';

export interface Hookable {
  readonly id: number;
  readonly written: Written;
  readonly name: string;
  /** Nothing in a static method. */
  readonly target: string | undefined;
  readonly parameters: readonly { readonly type: string; readonly name: string | undefined }[];
  readonly returns: string;
}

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

  find(method: Written): Hookable | undefined {
    return this.byKey.get(keyOfMember(method));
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
}

function parameterNames(method: MethodInfo, written: Written): (string | undefined)[] {
  const isStatic = has(method, Access.static);
  const [declared, { parameterAnnotations }] = [method.parameterNames(), method.metadata()];
  return placementOf(written, isStatic).args.map((at = 0) => {
    const index = isStatic ? at : at - 1;
    return liveValue(parameterAnnotations[index], 'Param') ?? declared[index];
  });
}
