// `calls`: each selected call goes to a static helper in the same class, which makes the call inside the rules.
import { OBJECT_CLASS } from '../hierarchy/hierarchy.js';
import type { MatchedCall } from '../match/select.js';
import { append, cached } from '../model/cached.js';
import type { Redirect } from '../model/edit.js';
import { type CallSite, has } from '../model/program.js';
import { Access, dotted, MAX_ARGUMENT_WORDS, packageOf, signatureOf, typeOfClass, wordsOfAll } from '../model/types.js';
import { hooksOf } from '../rules/rule.js';
import { displayName } from '../source/names.js';
import { type ClassWork, SERIALIZABLE_LAMBDA, scopeOf, stack } from './class-work.js';
import { type Advice, drop, isLive, type JoinPoint } from './join-point.js';
import type { Scope } from './scope.js';
import { invoke, Misfit, parametersOf } from './values.js';

/** The rules' advices on one call. They are copies, since each call fits or fails on its own. */
interface Site {
  readonly call: MatchedCall;
  readonly advices: Map<Advice, { copy: Advice; named: boolean }>;
}

export function wrapCalls(work: ClassWork, point: JoinPoint, advices: readonly Advice[]): void {
  const { method } = point.match;
  const helpers = new Map<string, Omit<Redirect, 'at'> | null>();
  const applied = new Set<Advice>();
  const missed = new Map<Advice, Advice[]>();
  for (const site of sitesOf(advices)) {
    const { at, dispatch, target, lambda } = site.call.site;
    const line = wants(site, 'line') ? method.lineAt(at) : -1;
    const passesThis = (wants(site, 'this') || wants(site, 'runtimeClass')) && !lambda && method.hasThisAt(at);
    // Calls that the hooks cannot tell apart share a helper.
    const key = [dispatch, target.owner, target.name, target.descriptor, line, passesThis, lambda && at].join(' ');
    const redirect = cached(helpers, key, () => {
      const made = wrapCall(work, point, site, line, passesThis);
      for (const [advice, { copy }] of site.advices) {
        if (isLive(copy)) applied.add(advice);
        else append(missed, advice, copy);
      }
      return made;
    });
    if (redirect) append(work.redirects, method, { at, ...redirect });
  }
  for (const [advice, copies] of missed) if (!applied.has(advice)) Object.assign(advice, copies.shift());
  point.missedCalls = [...missed.values()].flat();
}

function sitesOf(advices: readonly Advice[]): Iterable<Site> {
  const sites = new Map<number, Site>();
  for (const advice of advices.filter(isLive)) {
    for (const call of advice.match.calls!) {
      cached(sites, call.site.at, () => ({ call, advices: new Map() })).advices.set(advice, {
        copy: { ...advice },
        named: call.named,
      });
    }
  }
  return sites.values();
}

function wants({ advices }: Site, kind: string): boolean {
  return [...advices.keys()].some(({ bound }) =>
    hooksOf(bound.rule).some(({ args }) => args.some((each) => each.kind === kind)),
  );
}

function wrapCall(
  work: ClassWork,
  point: JoinPoint,
  { call, advices }: Site,
  line: number,
  passesThis: boolean,
): Omit<Redirect, 'at'> | null {
  const { site, callee } = call;
  const copies = new Map([...advices.values()].map(({ copy, named }) => [copy, named]));
  const refuse = (copy: Advice, { reason, hint }: Misfit, named: boolean = copies.get(copy)!): void =>
    drop(copy, new Misfit(`at its call of ${dotted(callee.owner)}.${displayName(callee)}: ${reason}`, hint), named);

  const operands = operandTypes(work, site);
  const parameters = parametersOf(passesThis ? [...operands, typeOfClass(work.owner.name)] : operands);
  const obstacle =
    wordsOfAll(operands) >= MAX_ARGUMENT_WORDS ? new Misfit('it has too many parameters') : obstacleAt(site);
  for (const copy of copies.keys()) {
    if (obstacle) refuse(copy, obstacle);
    // The replacement would call the override again, and so never end.
    else if ((site.dispatch === 'super' || callee.takesThis) && copy.bound.hooks.replaceWith)
      refuse(copy, new Misfit('it is a super call'), false);
  }
  const passed = parameters.slice(0, operands.length);
  const target = site.dispatch === 'static' && !callee.takesThis ? undefined : passed[0];
  const { returns } = signatureOf(site.target.descriptor);
  const scope: Scope = {
    ...scopeOf(work, point, parameters, parameters[operands.length], target ? passed.slice(1) : passed, returns),
    inner: callee,
    target,
    declaration: work.context.hierarchy.resolve(site.target)?.method,
    line,
  };
  const steps = stack(work, [...copies.keys()], scope, refuse);
  return steps.length === 0
    ? null
    : { helper: work.builder.helper('call', scope, steps, invoke(site.dispatch, site.target, passed)), passesThis };
}

function obstacleAt({ target, lambda, dispatch }: CallSite): Misfit | undefined {
  if (target.name === '<init>')
    return new Misfit(
      "a constructor's call cannot be hooked",
      'Hook the constructor itself, with methods = ["<init>"].',
    );
  if (lambda?.serializable) return new Misfit(SERIALIZABLE_LAMBDA);
  const isProtected =
    dispatch === 'virtual' && target.owner === OBJECT_CLASS && ['clone', 'finalize'].includes(target.name);
  return isProtected ? new Misfit('it is protected, and the type of its receiver is not known') : undefined;
}

function operandTypes({ owner, context }: ClassWork, { dispatch, target, lambda }: CallSite): string[] {
  const types = [...signatureOf(target.descriptor).parameters];
  if (dispatch !== 'static') {
    const declared = context.hierarchy.resolve(target);
    const isGuarded =
      context.platform.format === 'class' &&
      declared &&
      has(declared.method, Access.protected) &&
      packageOf(declared.owner.name) !== packageOf(owner.name);
    // The verifier allows these calls only on an object of the calling class.
    const onOwn =
      dispatch === 'super' ||
      dispatch === 'direct' ||
      (isGuarded && context.hierarchy.ancestors(owner.name).has(target.owner));
    types.unshift(typeOfClass(onOwn ? owner.name : target.owner));
  }
  // A lambda's factory wants exactly the types that it captures.
  return types.map((type, index) => lambda?.captured[index] ?? type);
}
