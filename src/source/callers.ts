// In which method of the source a call was written, or a lambda.
import type { Declared } from '../hierarchy/hierarchy.js';
import type { CallSite } from '../model/program.js';
import type { Callee } from './callees.js';
import { forwardingOf } from './forwarders.js';
import { isAccessor, isLambdaBody } from './javac.js';
import { DEFAULT_ARGUMENTS, functionOfDefaults } from './kotlinc.js';
import type { Frame } from './r8-frames.js';
import { isInBranch } from './r8-merged.js';
import type { Program } from './source.js';
import { compiledOf, isSameMethod, type Placement, type SourceMethod, type Written } from './written.js';

export interface Caller extends Declared {
  readonly written: Written;
  /** Its code is in another method, which has its own `this`, annotations and modifiers. */
  readonly isInlined: boolean;
  readonly line: () => number;
  /** The method further out, where this one may be a Kotlin inline function, whose calls other builds show there. */
  readonly otherwise?: () => Caller | undefined;
}

const ELSEWHERE: Placement = { self: 'removed', args: [], result: 'kept' };

/** Empty for a call that a compiler added. A method reference has one for each place that shares its class. */
export function callersOf(holder: Declared, site: CallSite, callees: readonly Callee[], program: Program): Caller[] {
  const { owner, method } = holder;
  const { source } = program;
  const frames = source.frames.at(owner, method, site.at);
  let inner: SourceMethod = compiledOf(callees[0]!.written);
  while (frames[0] && (source.frames.passesOn(frames[0], inner) || frames[0].name === inner.name + DEFAULT_ARGUMENTS))
    inner = frames.shift()!;
  const here = source.methodsIn(owner, method).filter((each) => runsAt(holder, each, site.at));
  if (frames[0]) {
    const caller = callerIn(holder, here, frames, program);
    const isCompilers =
      !caller.isInlined &&
      (caller.written.kind === 'generated' ||
        forwardingOf(owner, method, caller.written, program)?.call?.at === site.at);
    return isCompilers ? [] : [caller];
  }
  return here.flatMap((written): Caller[] => {
    if (written.kind === 'lambda') {
      const isReference = !isLambdaBody(callees.at(-1)!.written.name) && isBodyCall(holder, written, site, program);
      return isReference ? writersOf(holder, written, program).map((caller) => ({ ...caller, isInlined: true })) : [];
    }
    if (
      written.kind === 'generated' ||
      written.passesTo ||
      here[0]!.kind === 'lambda' ||
      inner !== compiledOf(callees[0]!.written)
    )
      return [];
    const forwarding = forwardingOf(owner, method, written, program);
    const isDefault = compiledOf(written).name.endsWith(DEFAULT_ARGUMENTS) || written.name === '<init>';
    if (forwarding && (!isDefault || forwarding.call?.at === site.at)) return [];
    const line = (): number => method.lineAt(site.at);
    return [{ ...holder, written: forwarding ? withDefaults(written, program) : written, isInlined: false, line }];
  });
}

/** The methods in which a lambda of a dexed artifact was written. */
export function writersOf({ owner }: Declared, { branch }: Written, program: Program): Caller[] {
  const makers = program.source.makers
    .of(owner)
    .filter(({ id }) => !branch || (id !== undefined && isInBranch(branch, id)));
  return makers.flatMap((maker) => writerAt(maker, maker.at, program));
}

export function writerAt(holder: Declared, at: number, program: Program): Caller {
  const { owner, method } = holder;
  const frames = program.source.frames.at(owner, method, at);
  const here = program.source.methodsIn(owner, method).filter((each) => runsAt(holder, each, at));
  if (frames[0]) return callerIn(holder, here, frames, program);
  const written = here.at(-1) ?? program.source.declaredAs(owner, method);
  return { owner, method, written, isInlined: false, line: () => method.lineAt(at) };
}

/** The method of the source that this place is in, with all that was inlined into it. A merged method has several. */
export function partAt(holder: Declared, at: number, program: Program): SourceMethod {
  return program.source.frames.at(holder.owner, holder.method, at).at(-1) ?? writerAt(holder, at, program).written;
}

function callerIn(
  holder: Declared,
  here: readonly Written[],
  [frame, ...outer]: readonly Frame[],
  program: Program,
): Caller {
  const { source } = program;
  const own = here.find(
    (each) => each.kind !== 'lambda' && (isSameMethod(compiledOf(each), frame!) || (each.branch && outer.length === 0)),
  );
  const written = own ?? source.byName(frame!, ELSEWHERE);
  const mayBeInline =
    !own &&
    outer.length > 0 &&
    source.classes.isKotlin(frame!.owner) &&
    !isAccessor(frame!.name) &&
    !isLambdaBody(frame!.name);
  return {
    owner: holder.owner,
    method: holder.method,
    written: withDefaults(written, program),
    isInlined: !own,
    line: () => frame!.line,
    otherwise: mayBeInline ? () => callerIn(holder, here, outer, program) : undefined,
  };
}

/** A default is written in its function. */
export function withDefaults(written: Written, { source }: Program): Written {
  const compiled = compiledOf(written);
  if (!compiled.name.endsWith(DEFAULT_ARGUMENTS)) return written;
  const { hasReceiver, ...function_ } = functionOfDefaults(compiled);
  const self = hasReceiver ? (compiled.placement ? (compiled.placement.args[0] ?? 'removed') : 0) : 'none';
  return { ...source.byName(function_), compiled, placement: { ...ELSEWHERE, self } };
}

function traceOf({ method }: Declared, { branch }: Written): ReturnType<Declared['method']['trace']> | undefined {
  const value = branch && (typeof branch.id === 'number' ? branch.id : Math.max(0, ...branch.id.not) + 1);
  return branch && method.trace({ field: { name: branch.classId.name, value: value! } });
}

function runsAt(holder: Declared, written: Written, at: number): boolean {
  return traceOf(holder, written)?.reaches(at) ?? true;
}

function isBodyCall(holder: Declared, lambda: Written, site: CallSite, { source }: Program): boolean {
  return source.bodyCallOf({ method: holder.method, trace: traceOf(holder, lambda) })?.at === site.at;
}
