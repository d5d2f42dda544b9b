// What a rule selects in the source, though D8 or R8 has left no place to hook it.
import type { Declared } from '../hierarchy/hierarchy.js';
import { has, keyOfMember } from '../model/program.js';
import { Access, OBJECT, signatureOf } from '../model/types.js';
import { internalNames } from '../rules/patterns.js';
import {
  backportedMethods,
  compiledOf,
  type InlinedCopy,
  isLambdaBody,
  isSameMethod,
  type Program,
  type SourceMethod,
  VALUE_CONSTRUCTOR,
  type Written,
} from '../source/index.js';
import type { Matcher } from './select.js';

export interface Missed {
  readonly method: Written;
  readonly reason: string;
}

export function inlinedTargets(matcher: Matcher, program: Program): Missed[] {
  if (!program.names.isMapped) return [];
  const found = matcher.calls
    ? inlinedCallees(matcher, program)
    : [...inlinedMethods(matcher, program), ...inlinedLambdas(matcher, program)];
  const byKey = new Map(found.map((method) => [keyOfMember(compiledOf(method)), method]));
  const left = program.source.inlined.leftOf([...byKey.values()].map(compiledOf));
  return [...byKey].map(([key, method]) => ({
    method,
    reason: left.has(key) ? 'R8 inlined some of its calls' : 'R8 inlined it',
  }));
}

function inlinedMethods({ keys, literals, use, namesThatPass }: Matcher, { source }: Program): Written[] {
  const { annotatedWith, codeFilters, methods, skipTrivial } = keys.selector;
  // The mapping has only names, so for annotations and code only what is left of the method can answer.
  const needsCode = annotatedWith ?? codeFilters;
  if (!methods && !needsCode) return [];
  const leftOf = ({ written, holder }: InlinedCopy): Declared | undefined => {
    const hasAnnotatedClass = annotatedWith && source.classes.find(written.owner)?.annotations().length;
    return source.inlined.locate(compiledOf(written))[0] ?? (hasAnnotatedClass ? holder : undefined);
  };
  const found: Written[] = [];
  const consider = (copy: InlinedCopy): void => {
    const left = needsCode ? leftOf(copy) : undefined;
    const selection = keys.select(copy.written, left);
    if (selection && (!left || keys.admitsCode(left))) {
      use.note(selection.original, left);
      found.push(selection.original);
    }
  };
  // For a class with the annotation, the method that has the copy answers.
  const mayPass = (name: string): boolean => !codeFilters || annotatedWith !== undefined || namesThatPass.has(name);
  const accessors = new Set<Written>();
  const unclear = new Map<Written, InlinedCopy>();
  source.inlined.search({
    mayWant: ({ owner, name }) =>
      (literals?.some((text) => name.includes(text)) ?? true) &&
      mayPass(name) &&
      keys.mayAdmitName(owner) &&
      (name !== '<init>' || keys.mayAdmitConstructorOf(source.classes.find(owner))),
    wants: (written) => keys.admitsSignature(written) !== undefined || written.compiled !== undefined,
    take(copy) {
      if (copy.isWhole) return false;
      const shape = skipTrivial ? copy.shape() : 'other';
      if (shape === 'accessor') accessors.add(copy.written);
      else if (shape === 'unclear') unclear.set(copy.written, copy);
      else consider(copy);
      return shape === 'other';
    },
  });
  for (const [written, copy] of unclear) if (!accessors.has(written)) consider(copy);
  return found;
}

/** Of a lambda that is gone only its body shows, so the types have to say which interface it may have been for. */
function inlinedLambdas({ keys }: Matcher, program: Program): Written[] {
  const { hierarchy, names, source } = program;
  const { superClass, interfaces = [] } = keys.selector;
  const types = [superClass ?? [], interfaces]
    .flat()
    .flatMap(({ text }) => internalNames(text).map((name) => names.residualClass(name)));
  // The platform may call a lambda of its own interfaces at any time, so R8 has to leave those that reach it.
  const wanted = types.flatMap((name) => {
    const [owner] = hierarchy.versionsOf(name);
    const methods = owner && has(owner, Access.interface) ? owner.methods().filter((method) => !method.hasCode) : [];
    return methods.map((method) => source.declaredAs(owner!, method)).filter((method) => keys.admitsSignature(method));
  });
  if (wanted.length === 0) return [];
  const found: Written[] = [];
  source.inlined.search({
    mayWant: ({ name }) => isLambdaBody(name),
    wants: (body) => keys.admitsName(body.owner) && wanted.some((method) => mayImplement(body, method)),
    take({ written, isWhole, caller }) {
      if (isWhole || caller().kind === 'lambda') return false;
      found.push(written);
      return true;
    },
  });
  return found;
}

function mayImplement(body: SourceMethod, method: SourceMethod): boolean {
  const [own, declared] = [signatureOf(body.descriptor), signatureOf(method.descriptor)];
  const passed = [...own.parameters, own.returns].slice(-declared.parameters.length - 1);
  return [...declared.parameters, declared.returns].every(
    (type, index) => type === passed[index] || (type === OBJECT && index < passed.length),
  );
}

function inlinedCallees({ keys, calls, use }: Matcher, { source }: Program): Written[] {
  const patterns = keys.selector.calls!.filter(({ key }) => key === 'calls');
  const creates = keys.selector.calls!.some(({ key }) => key === 'creates');
  if (patterns.length === 0 && !creates) return [];
  const makesValue = ({ name }: { name: string }): boolean => creates && name === VALUE_CONSTRUCTOR;
  const patternsFor = (written: Written): typeof patterns => {
    if (makesValue(compiledOf(written))) return calls!.patternsFor({ ...written, use: 'creates' });
    const host = keys.aliasOf(written, true);
    return [
      ...calls!.patternsFor(written),
      ...(host === undefined ? [] : calls!.patternsFor({ ...written, owner: host })),
    ];
  };
  const isSelected = ({ caller: callerOf, holder }: InlinedCopy): boolean => {
    const caller = callerOf();
    const isOwn = source.methodsIn(holder.owner, holder.method).some((each) => isSameMethod(each, caller));
    return keys.selectCaller(caller, isOwn ? holder : undefined) !== undefined;
  };
  const found: Written[] = [];
  source.inlined.search({
    mayWant: ({ name }) => makesValue({ name }) || patterns.some(({ method }) => method.name.mayMatchPartOf(name)),
    wants: (written) =>
      !isLambdaBody(written.name) &&
      (makesValue(compiledOf(written)) || patterns.some(({ method }) => method.name.matches(written.name))) &&
      patternsFor(written).length > 0,
    take(copy) {
      if (copy.isBehindDefaults) return false;
      // The place that wrote a method reference is not known from here.
      if (!copy.isWhole && !isSelected(copy)) return false;
      use.noteCalls(patternsFor(copy.written));
      found.push(copy.written);
      return true;
    },
  });
  return found;
}

/** Library methods that the rule names, and whose calls D8 turns into a few instructions below some minSdk. */
export function rewrittenCallees({ calls, keys, use }: Matcher, dexedFor: number | undefined): SourceMethod[] {
  const mayBe = keys.selector.calls?.some(
    ({ owner, method }) => method.isNamed && owner?.isExact && /^(?:java|android)\./.test(owner.text),
  );
  if (!mayBe || dexedFor === undefined) return [];
  return backportedMethods().filter((method) => {
    const patterns =
      method.isInlined && dexedFor < method.level
        ? calls!
            .patternsFor({ ...method, kind: 'method' })
            .filter((each) => each.method.isNamed && each.owner?.matches(method.owner))
        : [];
    use.noteCalls(patterns);
    return patterns.length > 0;
  });
}
