// From the rules' advices on one class to its edit.
import type { Body, ClassEdit, MethodEdit } from '../model/edit.js';
import { type ClassInfo, has, incomingTypes, type MethodInfo } from '../model/program.js';
import { Access, signatureOf } from '../model/types.js';
import { wrapCalls } from './calls.js';
import { ClassBuilder } from './class-builder.js';
import { type ClassWork, scopeOf, stack } from './class-work.js';
import { type Advice, hostOf, isLive, type JoinPoint } from './join-point.js';
import { wrapLambda } from './lambdas.js';
import type { Context, Scope } from './scope.js';
import type { Step, StepBuilder } from './steps.js';
import { invoke, parametersOf } from './values.js';

interface Prepared {
  readonly point: JoinPoint;
  readonly scope: Scope;
  readonly steps: readonly Step[];
}

/** Building it marks the advices that do not fit as skipped. */
export class ClassPlan {
  readonly edit: ClassEdit;
  private readonly work: ClassWork;
  /** For each method of the edit, the point that needs it. */
  private readonly authors: JoinPoint[] = [];

  constructor(owner: ClassInfo, points: readonly JoinPoint[], context: Context, steps: StepBuilder) {
    const builder = new ClassBuilder(owner, context.hierarchy);
    this.work = { owner, context, steps, builder, redirects: new Map() };
    const methods: Prepared[] = [];
    let looksInside = false;
    for (const point of points) {
      if (!point.match.lambda) methods.push(this.prepare(point));
      for (const { match } of point.advices) if (match.calls || match.lambda) looksInside = true;
    }
    if (looksInside) this.wrapInsides(points, methods);
    for (const method of methods) if (method.steps.length > 0) this.wrapMethod(method);
    for (const [method, redirects] of this.work.redirects) {
      const { name, descriptor, access } = method;
      builder.methods.push({
        name,
        descriptor,
        access,
        replaces: method,
        body: { kind: 'code', method, redirects },
        layers: [],
      });
      this.credit(points.find((point) => hostOf(point) === method && point.advices.some(isLive))!);
    }
    const stamps: string[] = [];
    for (const { advices } of points)
      for (const { skip, bound } of advices) if (!skip && !stamps.includes(bound.stamp)) stamps.push(bound.stamp);
    this.edit = { target: owner, methods: builder.methods, companions: builder.companions, stamps };
  }

  /** Nothing for a method of a companion, which all points share. */
  authorOf(method: MethodEdit): JoinPoint | undefined {
    return this.authors[this.edit.methods.indexOf(method)];
  }

  private credit(point: JoinPoint): void {
    while (this.authors.length < this.work.builder.methods.length) this.authors.push(point);
  }

  private prepare(point: JoinPoint): Prepared {
    const { work } = this;
    const { method, original } = point.match;
    const parameters = parametersOf(incomingTypes(work.owner.name, method));
    const self = has(method, Access.static) && !original.takesThis ? undefined : parameters[0];
    const scope = scopeOf(
      work,
      point,
      parameters,
      self,
      self ? parameters.slice(1) : parameters,
      signatureOf(method.descriptor).returns,
    );
    return {
      point,
      scope,
      steps: stack(
        work,
        point.advices.some(isOnCalls) ? point.advices.filter((advice) => !isOnCalls(advice)) : point.advices,
        scope,
      ),
    };
  }

  /** Calls come before lambdas, since a method reference can be both. */
  private wrapInsides(points: readonly JoinPoint[], methods: readonly Prepared[]): void {
    const replaced = new Set<MethodInfo>();
    for (const { point, steps } of methods) if (steps.at(-1)?.replacement) replaced.add(point.match.method);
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

  private wrapMethod({ point, scope, steps }: Prepared): void {
    const { builder, redirects } = this.work;
    const { method, overrides } = point.match;
    const { name, descriptor, access } = method;
    const body: Body = overrides
      ? {
          kind: 'value',
          value: invoke(
            'super',
            { owner: overrides.parent, name, descriptor, onInterface: overrides.onInterface },
            scope.parameters,
          ),
        }
      : { kind: 'code', method, redirects: redirects.get(method) ?? [] };
    redirects.delete(method);
    builder.wrap({ name, descriptor, access, replaces: overrides ? undefined : method }, scope, steps, body);
    this.credit(point);
  }
}

function isOnCalls({ match }: Advice): boolean {
  return match.calls !== undefined;
}
