// From the rules' advices on one class to its edit.

import { ClassBuilder } from '../emit/class-builder.js';
import { keptMethod } from '../emit/members.js';
import { parametersOf } from '../emit/values.js';
import { append } from '../model/cached.js';
import type { ClassEdit, MethodEdit } from '../model/edit.js';
import { type ClassInfo, has, incomingTypes, type MethodInfo } from '../model/program.js';
import { Access, signatureOf } from '../model/types.js';
import { wrapCalls } from './calls.js';
import { type ClassWork, scopeOf, stack, takeCode, valuesOf } from './class-work.js';
import type { Rewrite } from './feature.js';
import { type Advice, hostOf, isLive, type JoinPoint } from './join-point.js';
import { wrapLambda } from './lambdas.js';
import { type Prepared, wrapMethod } from './methods.js';
import type { Context } from './scope.js';
import type { StepBuilder } from './steps.js';

/** Building it marks the advices that do not fit as skipped. */
export class ClassPlan {
  readonly edit: ClassEdit;
  private readonly work: ClassWork;
  /** For each method of the edit, the point that needs it. */
  private readonly authors: JoinPoint[] = [];
  private readonly canName = (type: string): boolean =>
    this.work.context.hierarchy.isAccessible(type, this.work.owner.name);

  constructor(
    owner: ClassInfo,
    points: readonly JoinPoint[],
    context: Context,
    steps: StepBuilder,
    rewrites: readonly Rewrite[],
    needHelpers: ReadonlySet<MethodInfo>,
  ) {
    const builder = new ClassBuilder(owner, context.hierarchy, (method) => isRetraced(owner, method, context));
    this.work = { owner, context, steps, builder, redirects: new Map(), watches: new Map(), needHelpers };
    const methods: Prepared[] = [];
    let looksInside = false;
    for (const point of points) {
      if (!point.match.lambda && !point.advices.every(isRewrite)) methods.push(this.prepare(point));
      for (const { match } of point.advices) if (match.calls || match.lambda) looksInside = true;
    }
    if (looksInside) this.wrapInsides(points, methods);
    const byMethod = new Map<unknown, Prepared[]>();
    for (const each of methods) if (each.steps.length > 0) append(byMethod, each.point.match.method, each);
    for (const all of byMethod.values()) {
      wrapMethod(this.work, all);
      this.credit(all[0]!.point);
    }
    for (const method of new Set([...this.work.redirects.keys(), ...this.work.watches.keys()])) {
      builder.methods.push({ ...keptMethod(method), body: takeCode(this.work, method) });
      this.credit(points.find((point) => hostOf(point) === method && point.advices.some(isLive))!);
    }
    for (const rewrite of rewrites) this.apply(rewrite, points);
    const stamps: string[] = [];
    for (const { advices } of points)
      for (const { skip, bound } of advices) if (!skip && !stamps.includes(bound.stamp)) stamps.push(bound.stamp);
    this.edit = { target: owner, methods: builder.methods, companions: builder.companions, stamps };
  }

  /** Nothing for a method of a companion, which all points share. */
  authorOf(method: MethodEdit): JoinPoint | undefined {
    return this.authors[this.edit.methods.indexOf(method)];
  }

  private apply(rewrite: Rewrite, points: readonly JoinPoint[]): void {
    const { builder } = this.work;
    const changed = new Set<MethodInfo>();
    for (const point of points) {
      const { method } = point.match;
      const advices = point.advices.filter((each) => each.bound.feature?.rewrite === rewrite && isLive(each));
      if (advices.length === 0 || changed.has(method)) continue;
      const skip = rewrite.change(builder, method);
      for (const advice of advices) advice.skip = skip;
      if (skip === undefined) changed.add(method);
      this.credit(point);
    }
    rewrite.complete(builder, [...changed]);
  }

  private credit(point: JoinPoint): void {
    while (this.authors.length < this.work.builder.methods.length) this.authors.push(point);
  }

  private prepare(point: JoinPoint): Prepared {
    const { work } = this;
    const { method, original } = point.match;
    const parameters = parametersOf(incomingTypes(work.owner.name, method));
    const values = valuesOf(original, parameters, has(method, Access.static), this.canName);
    const scope = scopeOf(work, point, parameters, values, signatureOf(method.descriptor).returns);
    return {
      point,
      steps: stack(work, point.advices.every(isAroundBody) ? point.advices : point.advices.filter(isAroundBody), scope),
    };
  }

  /** Calls come before lambdas, since a method reference can be both. */
  private wrapInsides(points: readonly JoinPoint[], methods: readonly Prepared[]): void {
    const replaced = new Set<MethodInfo>();
    for (const { point, steps } of methods)
      if (steps.at(-1)?.replacement && !point.match.original.branch) replaced.add(point.match.method);
    for (const point of [...methods.map((each) => each.point), ...points.filter(({ match }) => match.lambda)]) {
      const inside = point.advices.filter(({ match }) => match.calls || match.lambda);
      if (inside.length === 0) continue;
      if (replaced.has(hostOf(point)))
        for (const advice of inside) advice.skip ??= 'another rule replaces the method that holds it';
      else if (point.match.lambda) wrapLambda(this.work, point);
      else wrapCalls(this.work, point, inside);
      this.credit(point);
    }
  }
}

/**
 * A mapping finds the lines of a minified method by its name, so a stack trace of a renamed body could not be retraced. On the
 * JVM a name that R8 has kept is likely to be looked up, which counts for more.
 */
function isRetraced(owner: ClassInfo, method: MethodInfo, { platform, names, source }: Context): boolean {
  if (platform.format === 'dex') return names.isMapped || owner.r8Markers().length > 0;
  return names.isMapped && source.declaredAs(owner, method).name !== method.name;
}

export function isRewrite({ bound }: Advice): boolean {
  return bound.feature?.rewrite !== undefined;
}

function isAroundBody(advice: Advice): boolean {
  return advice.match.calls === undefined && !isRewrite(advice);
}
