// Puts the steps around one method. After R8 it may hold several methods of the source, each with its own.

import { conditionsOf } from '../emit/branches.js';
import type { Declaration } from '../emit/class-builder.js';
import { invoke } from '../emit/values.js';
import { append } from '../model/cached.js';
import type { Case, Condition } from '../model/edit.js';
import type { Metadata, MethodInfo } from '../model/program.js';
import { isSuspend } from '../source/index.js';
import type { ClassWork } from './class-work.js';
import { takeCode } from './class-work.js';
import type { JoinPoint } from './join-point.js';
import type { Step } from './scope.js';
import { resumptionOf } from './suspend.js';

export interface Prepared {
  readonly point: JoinPoint;
  readonly steps: readonly Step[];
}

/** `all` have steps, and are of one method. */
export function wrapMethod(work: ClassWork, all: readonly Prepared[]): void {
  const { builder } = work;
  const [{ point, steps }] = all as [Prepared];
  const { method, overrides, original } = point.match;
  const { name, descriptor, access } = method;
  const { scope } = steps[0]!;
  if (overrides) {
    const inherited = { owner: overrides.parent, name, descriptor, onInterface: overrides.onInterface };
    builder.wrap(overrideOf(method), steps, { kind: 'value', value: invoke('super', inherited, scope.parameters) });
    return;
  }
  const declaration = { name, descriptor, access, replaces: method };
  const body = takeCode(work, method);
  if (all.length === 1 && !original.branch && !steps.some(({ isPerCall }) => isPerCall)) {
    builder.wrap(declaration, steps, body);
    return;
  }
  const ways = waysThrough(method, all);
  if (ways[0]!.when.length === 0) builder.wrap(declaration, ways[0]!.steps, body);
  else {
    builder.route(declaration, scope.parameters, body, (bare) =>
      ways.map(({ when, steps }): Case => {
        const own = steps[0]?.scope;
        return {
          when,
          value: own
            ? invoke(
                'static',
                builder.helper('part', { parameters: own.parameters, returns: own.returns }, steps, bare),
                own.parameters,
              )
            : bare,
        };
      }),
    );
  }
}

/** The first whose conditions hold is taken. The last has none. */
function waysThrough(method: MethodInfo, all: readonly Prepared[]): { when: Condition[]; steps: readonly Step[] }[] {
  const branches = new Map<string, Prepared[]>();
  for (const each of all) append(branches, JSON.stringify(each.point.match.original.branch?.id ?? null), each);
  const ways = [...branches.values()].flatMap((own) => {
    const { original } = own[0]!.point.match;
    // A lambda is outside its body. Within each, the rules keep their order.
    const depth = ({ scope }: Step): number => (scope.method.kind === 'lambda' ? 0 : 1);
    const steps = own.flatMap((each) => each.steps).sort((a, b) => depth(a) - depth(b) || b.priority! - a.priority!);
    const when = original.branch ? conditionsOf(original.branch, steps[0]!.scope.parameters[0]!) : [];
    const whole = steps.find(({ isPerCall, scope }) => isPerCall && isSuspend(scope.inner));
    const resumes =
      whole && !steps.some(({ replacement }) => replacement) ? resumptionOf(method, whole.scope) : undefined;
    const again = resumes && { when: [...when, ...resumes], steps: steps.filter(({ isPerCall }) => !isPerCall) };
    return [again ?? [], { when, steps }].flat();
  });
  return ways.at(-1)!.when.length === 0 ? ways : [...ways, { when: [], steps: [] }];
}

/** Reflection finds the override in place of the inherited method, so it has to look like that. */
function overrideOf(inherited: MethodInfo): Declaration {
  const { name, descriptor, access } = inherited;
  const metadata: Metadata = inherited.metadata();
  const own = /^<.*>\(/.exec(metadata.signature ?? '')?.[0] ?? '';
  // The type variables of the superclass mean nothing here.
  const variables = [...(metadata.signature ?? '').matchAll(/(?<=[(;<>)[+\-*^:]|[(;][ZBCSIJFD]+)T([^;<>/]+);/g)];
  const signature = variables.every(([, variable]) => own.includes(`${variable}:`)) ? metadata.signature : undefined;
  const names = inherited.parameterNames();
  return {
    name,
    descriptor,
    access,
    replaces: undefined,
    metadata: { ...metadata, signature },
    parameterNames: names.some(Boolean) ? names : undefined,
  };
}
