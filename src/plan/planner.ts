// Takes a program class by class: finds what the rules select, plans it, and hands the edit to a weaver.

import { Runtime, visitRuntimeCalls } from '../emit/runtime-calls.js';
import { MethodhookError } from '../errors/diagnostic.js';
import { HookReach } from '../match/hook-reach.js';
import type { Match } from '../match/match.js';
import { missingOverrides } from '../match/overrides.js';
import { cached } from '../model/cached.js';
import { type ClassEdit, type Refusals, refused } from '../model/edit.js';
import { type ClassInfo, keyOfMember, keyOfMethod, type MethodInfo } from '../model/program.js';
import { dotted } from '../model/types.js';
import type { Rule } from '../rules/rule.js';
import { compiledOf, displayName, HELPER_PREFIX, templateOf } from '../source/index.js';
import { type BoundRule, bindRules } from './bound-rule.js';
import { ClassPlan, isRewrite } from './class-plan.js';
import type { Additions, Feature, Features, Rewrite, Run } from './feature.js';
import { type Advice, ALREADY_HOOKED, giveUp, hostOf, isLive, type JoinPoint } from './join-point.js';
import { ReportBuilder } from './report-builder.js';
import type { Context } from './scope.js';
import { StepBuilder } from './steps.js';

export type Weave = (edit: ClassEdit) => Refusals;

export class Planner {
  readonly reportBuilder: ReportBuilder;
  /** The classes of runtime/ that the woven code uses. */
  readonly runtimeClasses = new Set<string>();
  readonly hookClasses: readonly string[];
  private readonly context: Context;
  private readonly weave: Weave;
  private readonly rules: readonly BoundRule[];
  private readonly features: readonly Feature[];
  private readonly rewrites: readonly Rewrite[];
  private readonly reach: HookReach;
  private readonly steps: StepBuilder;
  private readonly mayUseRuntime: boolean;
  private nextId = 0;
  /** The versions of one class give a method one id. */
  private readonly sharedIds = new Map<string, number>();

  constructor(rules: readonly Rule[], features: Features, context: Context, weave: Weave) {
    const binding = bindRules(rules, features, context);
    this.context = context;
    this.weave = weave;
    this.rules = binding.rules;
    this.hookClasses = [...new Set(binding.hooks.map(({ ref }) => ref.owner))];
    this.reach = new HookReach(binding.hooks, context);
    this.mayUseRuntime =
      context.names.isMapped || rules.some(({ type, around, wholeCall }) => type ?? around ?? wholeCall);
    this.features = [...new Set(features.values())];
    this.rewrites = this.features.flatMap(({ rewrite }) => rewrite ?? []);
    this.steps = new StepBuilder(context);
    if (context.platform.isApp && this.reach.brokenCalls.size > 0)
      throw new MethodhookError([...this.reach.brokenCalls.values()]);
    this.reportBuilder = new ReportBuilder(
      rules.map((rule) => binding.rules.find((bound) => bound.rule === rule)!),
      context,
      binding.warnings,
    );
  }

  plan(owner: ClassInfo): void {
    const points = this.joinPointsOf(owner);
    if (points.length > 0 || this.features.some((each) => each.touches?.(owner))) this.hook(owner, points);
    // What outlives a class's turn has to be copied by the garbage collector, which would take a quarter of the time.
    owner.forget();
  }

  /** Call it once every class is planned. */
  finish(run: Run): Additions[] {
    return this.features.flatMap((feature) => feature.finish?.(run) ?? []);
  }

  private hook(owner: ClassInfo, points: readonly JoinPoint[]): void {
    this.number(owner, points);
    // A hot fix calls the same helpers as the method that it replaces.
    const needHelpers = new Set<MethodInfo>();
    if (this.rewrites.length > 0)
      for (const point of points) if (point.advices.some(isRewrite)) needHelpers.add(hostOf(point));
    // Each round falls back to helpers in one more method, or gives up on at least one point, so this ends.
    for (;;) {
      const plan = new ClassPlan(owner, points, this.context, this.steps, this.rewrites, needHelpers);
      let { edit } = plan;
      for (const feature of this.features) if (feature.amend && feature.touches?.(owner)) edit = feature.amend(edit);
      const refusals = edit.methods.length > 0 || edit.opens ? this.weave(edit) : undefined;
      if (!refusals?.size) {
        if (this.mayUseRuntime) this.noteRuntime(edit);
        for (const feature of this.features) feature.woven?.(edit);
        this.reportBuilder.record(points, edit);
        return;
      }
      const watched = [...refusals.keys()].flatMap(({ body }) =>
        body.kind === 'code' && body.watches ? body.method : [],
      );
      for (const method of watched) needHelpers.add(method);
      if (watched.length > 0) continue;
      if (!points.some(({ advices }) => advices.some(isLive))) throw refused(owner.name, refusals);
      for (const [method, reason] of refusals) {
        const author = plan.authorOf(method);
        for (const { advices } of author ? [author] : points) giveUp(advices, reason);
      }
    }
  }

  private noteRuntime(edit: ClassEdit): void {
    if (edit.companions.length > 0) this.runtimeClasses.add(Runtime.run.owner);
    visitRuntimeCalls(edit, ({ target }) => this.runtimeClasses.add(target.owner));
  }

  private joinPointsOf(owner: ClassInfo): JoinPoint[] {
    let points: Map<unknown, JoinPoint> | undefined;
    let stamps: readonly string[] | undefined;
    let className = { internal: '', dotted: '' };
    for (const bound of this.rules) {
      const matches = bound.matcher.matchesIn(owner);
      if (bound.rule.selector.createIfMissing) matches.push(...missingOverrides(bound.matcher, owner, this.context));
      const rewrite = bound.feature?.rewrite;
      for (const match of matches) {
        // A lambda's code is in a method of its own.
        if (rewrite && match.lambda) continue;
        points ??= new Map();
        stamps ??= owner.stamps();
        const skip = rewrite
          ? rewrite.obstacleTo(owner, match.method)
          : (match.skip ??
            this.reach.excuse(owner, match.lambda?.host ?? match.method) ??
            (stamps.length > 0 ? this.repeats(bound, match, stamps) : undefined));
        const advice: Advice = {
          bound,
          match,
          skip,
          trouble: rewrite ? undefined : match.loss && { severity: 'loss', ...match.loss },
        };
        const key = keyOf(owner, match);
        let point = points.get(key);
        if (!point) {
          const { original } = match;
          if (className.internal !== original.owner)
            className = { internal: original.owner, dotted: dotted(original.owner) };
          point = {
            match,
            className: className.dotted,
            display: displayName(original),
            advices: [advice],
            missedCalls: undefined,
            id: -1,
          };
          points.set(key, point);
        } else point.advices.push(advice);
      }
    }
    return points ? [...points.values()] : [];
  }

  /** A rule that was edited since the earlier run has a new stamp, but its calls still show. */
  private repeats(
    { stamp, signs }: BoundRule,
    { method, lambda, calls }: Match,
    stamps: readonly string[],
  ): string | undefined {
    const helper = lambda?.site.target.name.startsWith(HELPER_PREFIX)
      ? this.context.hierarchy.resolve(lambda.site.target)
      : undefined;
    const shows = (): boolean =>
      (helper?.method ?? method)
        .code()
        .calls.some(({ target }) =>
          signs.some(({ owner, name }) => templateOf(target.owner) === owner && target.name === name),
        );
    return stamps.includes(stamp) || (!calls && shows()) ? ALREADY_HOOKED : undefined;
  }

  private number(owner: ClassInfo, points: readonly JoinPoint[]): void {
    const hasVersions = this.context.hierarchy.versionsOf(owner.name).length > 1;
    for (const point of points) {
      if (!point.advices.some(isLive)) continue;
      const { method, lambda } = point.match;
      point.id =
        hasVersions && !lambda
          ? cached(
              this.sharedIds,
              keyOfMember({ owner: owner.name, name: method.name, descriptor: method.descriptor }),
              () => this.nextId++,
            )
          : this.nextId++;
    }
  }
}

/** What several rules' matches of one thing have in common. */
function keyOf(owner: ClassInfo, { method, original, lambda, overrides, calls }: Match): unknown {
  if (lambda) return `${owner.methods().indexOf(lambda.host)} ${lambda.site.at}`;
  if (overrides) return keyOfMethod(method);
  const isPlain =
    !original.branch &&
    !original.placement &&
    !original.compiled &&
    original.name === method.name &&
    original.owner === owner.name;
  // A method of the artifact may hold several of the source, and one of those may be there under two names.
  return isPlain
    ? method
    : [
        keyOfMethod(method),
        original.kind,
        keyOfMember(original),
        compiledOf(original).name,
        calls ? '' : JSON.stringify(original.branch?.id),
      ].join(' ');
}
