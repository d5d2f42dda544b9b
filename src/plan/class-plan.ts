// From the rules' claims on one class to its edit.
import type { Body, ClassEdit, MethodEdit } from '../model/edit.js';
import { type ClassInfo, has, incomingTypes, type MethodInfo } from '../model/program.js';
import { Access, signatureOf } from '../model/types.js';
import { wrapCalls } from './calls.js';
import { ClassBuilder } from './class-builder.js';
import { type ClassWork, scopeOf, stack } from './class-work.js';
import { type Claim, hostOf, isLive, type Subject } from './join-point.js';
import { wrapLambda } from './lambdas.js';
import type { Context, Scope } from './scope.js';
import type { Step, StepBuilder } from './steps.js';
import { invoke, parametersOf } from './values.js';

interface Prepared {
  readonly subject: Subject;
  readonly scope: Scope;
  readonly steps: readonly Step[];
}

/** Building it marks the claims that do not fit as skipped. */
export class ClassPlan {
  readonly edit: ClassEdit;
  private readonly work: ClassWork;
  /** For each method of the edit, the subject that needs it. */
  private readonly authors: Subject[] = [];

  constructor(owner: ClassInfo, subjects: readonly Subject[], context: Context, steps: StepBuilder) {
    const builder = new ClassBuilder(owner, context.hierarchy);
    this.work = { owner, context, steps, builder, redirects: new Map() };
    const methods: Prepared[] = [];
    let looksInside = false;
    for (const subject of subjects) {
      if (!subject.match.lambda) methods.push(this.prepare(subject));
      for (const { match } of subject.claims) if (match.calls || match.lambda) looksInside = true;
    }
    if (looksInside) this.wrapInsides(subjects, methods);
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
      this.credit(subjects.find((subject) => hostOf(subject) === method && subject.claims.some(isLive))!);
    }
    const stamps: string[] = [];
    for (const { claims } of subjects)
      for (const { skip, bound } of claims) if (!skip && !stamps.includes(bound.stamp)) stamps.push(bound.stamp);
    this.edit = { target: owner, methods: builder.methods, companions: builder.companions, stamps };
  }

  /** Nothing for a method of a companion, which all subjects share. */
  authorOf(method: MethodEdit): Subject | undefined {
    return this.authors[this.edit.methods.indexOf(method)];
  }

  private credit(subject: Subject): void {
    while (this.authors.length < this.work.builder.methods.length) this.authors.push(subject);
  }

  private prepare(subject: Subject): Prepared {
    const { work } = this;
    const { method, original } = subject.match;
    const parameters = parametersOf(incomingTypes(work.owner.name, method));
    const self = has(method, Access.static) && !original.takesThis ? undefined : parameters[0];
    const scope = scopeOf(
      work,
      subject,
      parameters,
      self,
      self ? parameters.slice(1) : parameters,
      signatureOf(method.descriptor).returns,
    );
    return {
      subject,
      scope,
      steps: stack(
        work,
        subject.claims.some(isOnCalls) ? subject.claims.filter((claim) => !isOnCalls(claim)) : subject.claims,
        scope,
      ),
    };
  }

  /** Calls come before lambdas, since a method reference can be both. */
  private wrapInsides(subjects: readonly Subject[], methods: readonly Prepared[]): void {
    const replaced = new Set<MethodInfo>();
    for (const { subject, steps } of methods) if (steps.at(-1)?.replacement) replaced.add(subject.match.method);
    for (const subject of [...methods.map((each) => each.subject), ...subjects.filter(({ match }) => match.lambda)]) {
      const inside = subject.claims.filter(({ match }) => match.calls || match.lambda);
      if (inside.length === 0) continue;
      if (replaced.has(hostOf(subject)))
        for (const claim of inside) claim.skip ??= 'another rule replaces the method that holds it';
      else if (subject.match.lambda) wrapLambda(this.work, subject);
      else wrapCalls(this.work, subject, inside);
      this.credit(subject);
    }
  }

  private wrapMethod({ subject, scope, steps }: Prepared): void {
    const { builder, redirects } = this.work;
    const { method, overrides } = subject.match;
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
    this.credit(subject);
  }
}

function isOnCalls({ match }: Claim): boolean {
  return match.calls !== undefined;
}
