// What a rule selects in the source, though D8 or R8 has left no place to hook it.
import { has, keyOfMember } from '../model/program.js';
import { Access, OBJECT, signatureOf } from '../model/types.js';
import { internalNames } from '../rules/patterns.js';
import { backportedMethods } from '../source/backports.js';
import { isLambdaBody } from '../source/javac.js';
import { inlinedCopies, locate } from '../source/r8-inlined.js';
import type { Program } from '../source/source.js';
import { compiledOf, type SourceMethod, type Written } from '../source/written.js';
import type { Matcher } from './select.js';

export interface Missed {
  readonly method: Written;
  readonly reason: string;
}

export function inlinedTargets(matcher: Matcher, program: Program): Missed[] {
  if (!program.names.mapping) return [];
  const found = matcher.calls
    ? inlinedCallees(matcher, program)
    : [...inlinedMethods(matcher, program), ...inlinedLambdas(matcher, program)];
  return [...new Map(found.map((method) => [keyOfMember(compiledOf(method)), method])).values()].map((method) => ({
    method,
    reason: locate(compiledOf(method), program).length > 0 ? 'R8 inlined some of its calls' : 'R8 inlined it',
  }));
}

function inlinedMethods({ keys, literals, use }: Matcher, program: Program): Written[] {
  const { annotatedWith, usesStrings, methods } = keys.selector;
  const copies = inlinedCopies(
    literals,
    (written) => keys.admitsSignature(written) !== undefined || written.compiled !== undefined,
    program,
  );
  // The mapping has only names, so for annotations and code only what is left of the method can answer.
  const needsCode = annotatedWith ?? usesStrings;
  const classOf = (name: string): unknown => annotatedWith && program.source.classes.find(name)?.annotations().length;
  const seen = new Set<Written>();
  return [...copies].flatMap(({ written, holder, isWhole }) => {
    if (isWhole || seen.has(written) || (!methods && !needsCode)) return [];
    seen.add(written);
    const left = needsCode
      ? (locate(compiledOf(written), program)[0] ?? (classOf(written.owner) ? holder : undefined))
      : undefined;
    const selection = keys.select(written, left);
    if (!selection || usesStrings?.some((text) => left!.method.code().strings.includes(text)) === false) return [];
    use.note(selection.original, left);
    return selection.original;
  });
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
  const isWanted = (body: Written): boolean =>
    isLambdaBody(body.name) && keys.admitsName(body.owner) && wanted.some((method) => mayImplement(body, method));
  return [...inlinedCopies(['lambda'], isWanted, program)].flatMap(({ written, isWhole, caller }) =>
    isWhole || caller.kind === 'lambda' ? [] : written,
  );
}

function mayImplement(body: SourceMethod, method: SourceMethod): boolean {
  const [own, declared] = [signatureOf(body.descriptor), signatureOf(method.descriptor)];
  const passed = [...own.parameters, own.returns].slice(-declared.parameters.length - 1);
  return [...declared.parameters, declared.returns].every(
    (type, index) => type === passed[index] || (type === OBJECT && index < passed.length),
  );
}

function inlinedCallees({ keys, calls, use }: Matcher, program: Program): Written[] {
  const patterns = keys.selector.calls!.filter(({ key }) => key === 'calls');
  if (patterns.length === 0) return [];
  const texts = patterns.every(({ method }) => method.name.isExact)
    ? patterns.map(({ method }) => method.name.text)
    : undefined;
  const patternsFor = (written: Written): typeof patterns => {
    const host = keys.aliasOf(written, true);
    return [
      ...calls!.patternsFor(written),
      ...(host === undefined ? [] : calls!.patternsFor({ ...written, owner: host })),
    ];
  };
  const isWanted = (written: Written): boolean =>
    !isLambdaBody(written.name) && (texts?.includes(written.name) ?? true) && patternsFor(written).length > 0;
  return [...inlinedCopies(texts, isWanted, program)].flatMap(({ written, caller, holder, isWhole }) => {
    const isOwn = program.source
      .methodsIn(holder.owner, holder.method)
      .some((each) => keyOfMember(each) === keyOfMember(caller));
    // The place that wrote a method reference is not known from here.
    if (!isWhole && !keys.select(caller, isOwn ? holder : undefined)) return [];
    use.noteCalls(patternsFor(written));
    return written;
  });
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
