// `calls`, `reads`, `writes` and `creates`: each selected site gets the rules' layers around it, or goes to a static helper
// in the same class, which does the same inside the rules.

import { Lost, Misfit } from '../emit/misfit.js';
import { isCreation, operandTypes, perform, resultType, writesFinalField } from '../emit/sites.js';
import { cast, constantFrom, invoke, parametersOf, zeroOf } from '../emit/values.js';
import type { MatchedCall } from '../match/match.js';
import { append, cached } from '../model/cached.js';
import type { Redirect, Value, Watch } from '../model/edit.js';
import { type CallSite, has, incomingTypes, keyOfSite, type MethodInfo } from '../model/program.js';
import type { Known, Trace } from '../model/trace.js';
import { Access, MAX_ARGUMENT_WORDS, packageOf, typeOfClass, wordsOfAll } from '../model/types.js';
import { hasAction, hooksOf } from '../rules/rule.js';
import {
  type Callee,
  isOfValueClass,
  type Passed,
  passedTo,
  passedToNew,
  placementOf,
  siteName,
  standsInForCall,
} from '../source/index.js';
import { type ClassWork, purposeIn, SERIALIZABLE_LAMBDA, scopeOf, stack, valuesOf } from './class-work.js';
import { type Advice, drop, isLive, type JoinPoint } from './join-point.js';
import type { Scope } from './scope.js';
import { canStay, layersInPlace } from './watches.js';

/** What the rules want at one call. The advices are copies, since each call fits or fails on its own. */
interface Site {
  readonly call: MatchedCall;
  readonly advices: Map<Advice, { copy: Advice; call: MatchedCall }>;
}

type Treatment = Omit<Redirect, 'at'> | Omit<Watch, 'at'>;

export function wrapCalls(work: ClassWork, point: JoinPoint, advices: readonly Advice[]): void {
  const { method, original } = point.match;
  const helpers = new Map<string, { treatment: Treatment; applied: Advice[] } | null>();
  const hookedCalls = new Map<Advice, MatchedCall[]>();
  const missed = new Map<Advice, Advice[]>();
  let trace: Trace | undefined;
  for (const site of sitesOf(advices)) {
    const { callee } = site.call;
    const { at, lambda } = site.call.site;
    const knownOperands = (): readonly Known[] => {
      trace ??= method.trace();
      return (!lambda && trace.calls.get(at)) || [];
    };
    const stays = canStay(
      work,
      method,
      site.call,
      [...site.advices.keys()].map(({ bound }) => bound.rule),
    );
    // A helper shows in stack traces, and so has the line of its call.
    const line = !stays || wants(site, 'line') ? site.call.line() : -1;
    const hasThis = placementOf(original, has(method, Access.static)).self === 0 && method.hasThisAt(at);
    const passesThis = (wants(site, 'this') || wants(site, 'runtimeClass')) && !lambda && hasThis;
    const operands = operandTypes(work, method, site.call.site, knownOperands);
    const passed = (callee.written.use === 'creates' ? passedToNew : passedTo)(
      callee,
      operands?.length ?? 0,
      knownOperands,
    );
    const isEarly = site.call.site.access?.isStatic === false && isOnUnbuilt(work, method, site.call.site);
    // Calls that the hooks cannot tell apart share a helper.
    const constants = passed.operands.map((each) => (each?.kind === 'number' ? each.bits : JSON.stringify(each)));
    const key = [keyOfSite(site.call.site), operands, constants, line, passesThis, lambda && at, isEarly, stays].join(
      ' ',
    );
    const planned = cached(helpers, key, () => {
      const applied: Advice[] = [];
      const treatment = wrapCall(work, point, site, { line, passesThis, operands, passed, isEarly, stays });
      for (const [advice, { copy }] of site.advices) {
        if (isLive(copy)) applied.push(advice);
        else append(missed, advice, copy);
      }
      return treatment && { treatment, applied };
    });
    if (!planned) continue;
    const { treatment, applied } = planned;
    if ('helper' in treatment) append(work.redirects, method, { at, ...treatment });
    else append(work.watches, method, { at, ...treatment });
    for (const advice of applied) append(hookedCalls, advice, site.advices.get(advice)?.call ?? site.call);
  }
  for (const [advice, copies] of missed) if (!hookedCalls.has(advice)) Object.assign(advice, copies.shift());
  for (const [advice, calls] of hookedCalls) advice.hookedCalls = calls;
  point.missedCalls = [...missed.values()].flat();
}

function sitesOf(advices: readonly Advice[]): Iterable<Site> {
  const sites = new Map<number, Site>();
  for (const advice of advices.filter(isLive))
    for (const call of advice.match.calls!)
      cached(sites, call.site.at, () => ({ call, advices: new Map() })).advices.set(advice, {
        copy: { ...advice },
        call,
      });
  return sites.values();
}

function wants({ advices }: Site, kind: string): boolean {
  return [...advices.keys()].some(({ bound }) =>
    hooksOf(bound.rule).some(({ args }) => args.some((each) => each.kind === kind)),
  );
}

interface Shape {
  readonly line: number;
  readonly passesThis: boolean;
  /** Nothing where the type of the receiver cannot be told. */
  readonly operands: readonly string[] | undefined;
  readonly passed: Passed;
  /** It writes a field of an object whose constructor has not yet called super(...). */
  readonly isEarly: boolean;
  readonly stays: boolean;
}

function wrapCall(
  work: ClassWork,
  point: JoinPoint,
  { call, advices }: Site,
  { line, passesThis, operands, passed, isEarly, stays }: Shape,
): Treatment | null {
  const { site, callee, shown } = call;
  const copies = new Map([...advices.values()].map((each) => [each.copy, each.call]));
  const refuse = (copy: Advice, misfit: Misfit, named: boolean = copies.get(copy)!.named): void =>
    drop(copy, misfit.at(`at its ${siteName(shown)}`), named);
  const { use } = callee.written;
  const isFinal = writesFinalField(site, work);
  const obstacle = isEarly
    ? new Misfit('it comes before super(...)')
    : operands
      ? obstacleAt(call, operands)
      : new Misfit('it is protected, and the type of its receiver is not known');
  for (const [copy, own] of copies) {
    if (obstacle) refuse(copy, obstacle);
    else if (own.callee.via.length !== callee.via.length)
      refuse(copy, new Lost('another rule hooks it under another name', 'Give both rules the same name for it.'));
    else if (isFinal && hasAction(copy.bound.rule))
      refuse(
        copy,
        new (work.context.names.isMapped ? Lost : Misfit)(
          'the field is final, so the write cannot be changed',
          'Use begin.',
        ),
      );
    // The replacement would call the override again, and so never end.
    else if (isSuperCall(callee) && copy.bound.hooks.replaceWith) refuse(copy, new Misfit('it is a super call'), false);
  }
  if (obstacle) return null;

  const thisType = passesThis ? [typeOfClass(work.owner.name)] : [];
  const parameters = parametersOf([...operands!, ...thisType]);
  const types = incomingTypes(callee.target.owner, {
    ...callee.target,
    access: callee.dispatch === 'static' ? Access.static : 0,
  });
  const values = passed.operands.map((each, index) =>
    each?.kind === 'parameter' ? parameters[each.index] : types[index] ? constantFrom(each, types[index]) : undefined,
  );
  // javac's accessor for a write returns the value, which no hook should see as a result.
  const echoes = use === 'writes' && resultType(site) !== 'V';
  const returns = echoes ? 'V' : resultType(site);
  // An around hook may change any argument, so the defaults become parameters of a second helper, which calls directly.
  const callsDirectly =
    !use &&
    callee.via.length > 0 &&
    passed.isDirect &&
    values.length === types.length &&
    values.every(Boolean) &&
    values.some((each) => each!.kind !== 'parameter') &&
    [...copies.keys()].some(({ bound }) => bound.hooks.around) &&
    isAccessible(work, callee);
  const own = callsDirectly ? parametersOf([...types, ...thisType]) : parameters;
  const scopeFor = ({ shown, callee }: MatchedCall): Scope => ({
    ...scopeOf(work, point, own, valuesOf(shown, callsDirectly ? own : values, callee.dispatch === 'static'), returns),
    ...(use === 'creates' && { target: null }),
    self: passesThis ? own.at(-1) : point.match.original.placement?.self === 'removed' ? undefined : null,
    inner: shown,
    declaration: callee.declared?.method,
    line,
  });
  const steps = stack(work, [...copies.keys()], (copy) => scopeFor(copies.get(copy)!), refuse);
  if (steps.length === 0) return null;
  const { builder } = work;
  const purpose = purposeIn('call', point.match.original);
  if (stays)
    return {
      operands: operands!,
      returns,
      isCreation: isCreation(site),
      passesThis,
      layers: layersInPlace(work, steps, purpose),
    };
  const inner: Value = callsDirectly
    ? invoke(callee.dispatch, callee.target, own.slice(0, types.length))
    : isFinal
      ? zeroOf('V')
      : perform(site, parameters.slice(0, operands!.length));
  const helper = builder.helper(purpose, { parameters: own, returns, line }, steps, inner);
  if (echoes) {
    const write = { scope: steps[0]!.scope, layers: [{ enter: invoke('static', helper, parameters) }] };
    return {
      helper: builder.helper(
        purpose,
        { parameters, returns: resultType(site), line },
        [write],
        parameters[operands!.length - 1]!,
      ),
      passesThis,
    };
  }
  const kind = isFinal ? 'notice' : isCreation(site) && !site.lambda ? 'creation' : undefined;
  if (!callsDirectly) return { helper, passesThis, kind };
  const filled = [
    ...values.map((each, index) =>
      each!.kind === 'parameter' && each!.type.length > 1 ? cast(each!, types[index]!) : each!,
    ),
    ...parameters.slice(operands!.length),
  ];
  return {
    helper: builder.helper(purpose, { parameters, returns, line }, [], invoke('static', helper, filled)),
    passesThis,
  };
}

function isSuperCall({ dispatch, written, target }: Callee): boolean {
  const callsMovedBody = written.takesThis === true && !isOfValueClass(written) && !standsInForCall(target);
  return dispatch === 'super' || callsMovedBody;
}

function isAccessible({ owner, context }: ClassWork, { declared, dispatch, target }: Callee): boolean {
  if (!declared || dispatch === 'super' || !context.hierarchy.isAccessible(typeOfClass(target.owner), owner.name))
    return false;
  const isNear = packageOf(declared.owner.name) === packageOf(owner.name) && !has(declared.method, Access.private);
  return declared.owner === owner || isNear || has(declared.method, Access.public);
}

function isOnUnbuilt({ owner }: ClassWork, method: MethodInfo, { at, access }: CallSite): boolean {
  return method.name === '<init>' && access!.writes && access!.field.owner === owner.name && !method.hasThisAt(at);
}

function obstacleAt(
  { site: { target, lambda }, callee }: MatchedCall,
  operands: readonly string[],
): Misfit | undefined {
  if (wordsOfAll(operands) >= MAX_ARGUMENT_WORDS) return new Misfit('it has too many parameters');
  if (target.name === '<init>' && !callee.written.use)
    return new Misfit(
      "a constructor's call cannot be hooked",
      'Select new with creates, or the constructor itself with methods = ["<init>"].',
    );
  return lambda?.serializable ? new Misfit(SERIALIZABLE_LAMBDA) : undefined;
}
