// Finds the methods that a rule names as hooks, and checks that woven code may call them.

import type { DiagnosticCode } from '../errors/codes.js';
import type { Diagnostic } from '../errors/diagnostic.js';
import { didYouMean, nearest } from '../errors/suggest.js';
import { isPlatformClass } from '../hierarchy/framework.js';
import type { Declared } from '../hierarchy/hierarchy.js';
import { type ClassInfo, has, type MethodRef } from '../model/program.js';
import { Access, dotted, signatureOf, slashed } from '../model/types.js';
import { Glob } from '../rules/glob.js';
import { internalNames } from '../rules/patterns.js';
import type { HookUse } from '../rules/rule.js';
import { CONTINUATION, compiledOf, displayName, keepRule, type Program, type Written } from '../source/index.js';
import { classPattern } from './keep-selection.js';

export interface Hook extends Declared {
  readonly ref: MethodRef;
}

export interface HookLookup {
  /** The overloads that can be called. */
  readonly hooks: readonly Hook[];
  /** Where there are none. `missing-hook` means that the class is nowhere, so a library's user may still bring it. */
  readonly fault?: Diagnostic;
}

export function lookUpHook(use: HookUse, program: Program): HookLookup {
  const { hierarchy, names, source } = program;
  const written = `${use.owner}.${use.name}`;
  const failure = (code: DiagnosticCode, message: string, hint: string, keepRules?: string[]): HookLookup => ({
    hooks: [],
    fault: {
      code,
      message: `the hook ${written} ${message}`,
      ...use.origin,
      hint,
      ...(names.isMapped && keepRules && { keepRules }),
    },
  });
  const holder = findClass(use.owner, program);
  const original = holder ? names.originalClass(holder.name) : classPattern(new Glob(use.owner), program);
  const rule = keepRule({ owner: original, name: use.name });
  const keep = `If R8 removed it, keep it: ${rule}`;
  // R8 has not seen the classes of --hooks and --classpath.
  const keepRules = holder && !hierarchy.isInput(holder.name) ? undefined : [rule];
  if (!holder) {
    const similar = nearest(
      use.owner,
      hierarchy.names().map((name) => dotted(names.originalClass(name))),
    );
    const advice = isPlatformClass(slashed(use.owner))
      ? 'Give --classpath a JAR with that class, such as android.jar.'
      : `Add its class with --hooks. ${keep}`;
    return failure(
      'missing-hook',
      'is not in the input, --hooks or --classpath',
      [didYouMean(similar), advice].filter(Boolean).join(' '),
      keepRules,
    );
  }

  const holders = [holder, ...hierarchy.superclasses(holder).flatMap((name) => hierarchy.find(name) ?? [])];
  const declared = holders.flatMap((owner) => owner.methods().map((method) => ({ owner, method })));
  const writtenOf = ({ owner, method }: Declared): Written => source.declaredAs(owner, method);
  const nameOf = (each: Declared): string => writtenOf(each).name;
  const overloads = declared.filter((each) => [nameOf(each), compiledOf(writtenOf(each)).name].includes(use.name));
  const statics = overloads.filter(({ method }) => has(method, Access.static));
  const callable = statics.filter(({ method }) => has(method, Access.public));
  const inCompanion = findClass(`${use.owner}.Companion`, program)
    ?.methods()
    .some(({ name }) => name === use.name);
  if (statics.length === 0 && (overloads.length > 0 || inCompanion)) {
    const fix = use.owner.endsWith('Companion') ? ', and name the outer class' : '';
    return failure(
      'bad-hook',
      'is not static',
      `Make it static. In a Kotlin object or companion object, add @JvmStatic${fix}.`,
    );
  }
  if (overloads.length === 0)
    return failure(
      'bad-hook',
      'does not exist, though its class does',
      didYouMean(nearest(use.name, declared.map(nameOf))) ?? keep,
      keepRules,
    );
  if (callable.length === 0) return failure('bad-hook', 'is not public', 'Make it public.');
  if (!has(holder, Access.public))
    return failure('bad-hook', 'is in a class that is not public', `Make ${use.owner} public.`);
  const intact = callable.filter(
    (each) => compiledOf(writtenOf(each)).descriptor === names.originalTypes(each.method.descriptor),
  );
  if (intact.length === 0)
    return failure('bad-hook', 'had its parameters changed by R8', `Keep it: ${rule}`, keepRules);

  const fitting = intact.filter(({ method }) => hasRightCount(use, names.originalTypes(method.descriptor)));
  if (fitting.length === 0) {
    const found = intact.map(({ method }) =>
      displayName({ name: use.name, descriptor: names.originalTypes(method.descriptor) }),
    );
    const passed = use.args.map(({ text }) => text).join(', ');
    return failure(
      'bad-hook',
      `has the wrong parameters: it is ${found.join(' or ')}, and the rule passes (${passed})`,
      'Change the hook, or choose its values with args = [...].',
    );
  }
  const onInterface = has(holder, Access.interface);
  return {
    hooks: fitting.map((each) => ({
      ...each,
      ref: { owner: holder.name, name: each.method.name, descriptor: each.method.descriptor, onInterface },
    })),
  };
}

function hasRightCount({ role, args }: HookUse, descriptor: string): boolean {
  const { parameters } = signatureOf(descriptor);
  const suspends = role === 'around' && parameters.length === args.length + 1 && parameters.at(-1) === CONTINUATION;
  return role === 'replaceWith' || args[0]?.kind === 'spread' || parameters.length === args.length || suspends;
}

/** A class from `--hooks` has its own name, even where R8 renamed a copy in the input. */
function findClass(written: string, { hierarchy, names }: Program): ClassInfo | undefined {
  return internalNames(written)
    .map((name) => hierarchy.addedClass(name) ?? hierarchy.find(names.residualClass(name)))
    .find(Boolean);
}
