// Collects the report of a run: what was hooked, what was skipped, and what the user has to hear about.

import { changesSerialForm } from '../emit/serial-form.js';
import { type Diagnostic, describePlace, MethodhookError } from '../errors/diagnostic.js';
import { librariesSought } from '../match/library.js';
import { siteOf } from '../match/match.js';
import { UnusedItems } from '../match/unused.js';
import { addNew } from '../model/cached.js';
import type { ClassEdit } from '../model/edit.js';
import type { HookedMethod, Report, SkippedMethod } from '../model/report.js';
import { dotted } from '../model/types.js';
import { type Rule, SHARING_HINT } from '../rules/rule.js';
import { keyOfWritten } from '../source/index.js';
import type { BoundRule } from './bound-rule.js';
import { type Advice, ALREADY_HOOKED, type JoinPoint } from './join-point.js';
import { review, serialFormWarning, type Tally } from './review.js';
import type { Context } from './scope.js';

const REPORT_VERSION = 1;
const MOST_ERRORS = 20;

export class ReportBuilder {
  private readonly context: Context;
  private readonly tallies = new Map<BoundRule, Tally>();
  private readonly hooked: HookedMethod[] = [];
  private readonly skipped: SkippedMethod[] = [];
  private readonly warnings: Diagnostic[];
  private readonly errors: Diagnostic[] = [];
  private readonly conflicts = new Set<string>();
  /** A class with several versions counts once. */
  private readonly recorded = new Set<string>();
  private readonly reshapedClasses: string[] = [];

  /** `rules` are in file order. */
  constructor(rules: readonly BoundRule[], context: Context, warnings: readonly Diagnostic[]) {
    this.context = context;
    this.warnings = [...warnings];
    for (const bound of rules)
      this.tallies.set(bound, { bound, hooked: 0, skipped: [], losses: [], withoutThis: [], repeated: 0 });
  }

  record(points: readonly JoinPoint[], edit: ClassEdit): void {
    const { hierarchy, names } = this.context;
    const hasVersions = hierarchy.versionsOf(edit.target.name).length > 1;
    let exclusive: Rule | undefined;
    for (const point of points) {
      for (const advice of point.missedCalls ? [...point.advices, ...point.missedCalls] : point.advices) {
        const { rule } = advice.bound;
        if (!advice.skip && !rule.shares) {
          if (exclusive && exclusive !== rule) this.conflict(exclusive, rule, point);
          exclusive ??= rule;
        }
        if (!hasVersions || this.isNew(point, advice)) this.enter(point, advice);
      }
    }
    if (changesSerialForm(edit, this.context)) this.reshapedClasses.push(dotted(names.originalClass(edit.target.name)));
  }

  /** Throws if the run has to fail. */
  close(): Report {
    const { context, errors, warnings, hooked, skipped } = this;
    if (errors.length > MOST_ERRORS) {
      errors.splice(MOST_ERRORS, errors.length, {
        code: 'misfit',
        message: `and ${errors.length - MOST_ERRORS} more faults`,
      });
    }
    if (errors.length > 0) throw new MethodhookError(errors);
    const tallies = [...this.tallies.values()];
    const unused = new UnusedItems(context);
    const notes: Diagnostic[] = [];
    const findings = tallies.flatMap((tally) => review(tally, context, unused, notes));
    if (hooked.length === 0 && tallies.length > 0 && tallies.every(({ repeated }) => repeated === 0)) {
      const hint = librariesSought(tallies.map(({ bound }) => bound.rule));
      throw new MethodhookError([
        ...findings,
        { code: 'nothing-hooked', message: 'no rule hooks anything, so nothing was written', ...(hint && { hint }) },
      ]);
    }
    if (this.reshapedClasses.length > 0) findings.push(serialFormWarning(this.reshapedClasses));
    for (const tally of tallies) for (const entry of tally.skipped) skipped.push(entry);
    const rules = tallies.map((tally) => ({
      name: tally.bound.rule.name,
      hooked: tally.hooked,
      skipped: tally.skipped.length,
    }));
    return {
      version: REPORT_VERSION,
      rules,
      hooked,
      skipped,
      warnings: [...warnings, ...findings],
      ...(notes.length > 0 && { notes }),
    };
  }

  private isNew({ match, id }: JoinPoint, { bound, skip }: Advice): boolean {
    return addNew(this.recorded, [bound.stamp, keyOfWritten(match.original), id, skip].join(' '));
  }

  private enter({ className, display, id }: JoinPoint, { bound, match, skip, trouble, hookedCalls }: Advice): void {
    const tally = this.tallies.get(bound)!;
    const rule = bound.rule.name;
    if (skip === undefined) {
      if (match.named && match.original.placement?.self === 'unknown') tally.withoutThis.push(match.original);
      tally.hooked++;
      const row = { rule, class: className, method: display, id };
      this.hooked.push(hookedCalls ? { ...row, sites: hookedCalls.map(siteOf) } : row);
      return;
    }
    tally.skipped.push({ rule, class: className, method: display, reason: skip });
    if (skip === ALREADY_HOOKED) tally.repeated++;
    if (trouble?.severity === 'error') {
      this.errors.push({
        code: 'misfit',
        message: `the rule ${rule} does not fit ${className}.${display}: ${skip}`,
        ...bound.rule.origin,
        hint: trouble.hint,
      });
    } else if (trouble?.severity === 'loss')
      tally.losses.push({ name: `${className}.${display}`, reason: skip, remedy: trouble });
    else if (trouble)
      this.warnings.push({
        code: 'left-unhooked',
        message: `left as it is: ${skip}`,
        class: className,
        method: display,
      });
  }

  private conflict(first: Rule, second: Rule, { className }: JoinPoint): void {
    if (!addNew(this.conflicts, [first.fingerprint, second.fingerprint].sort().join())) return;
    const where = describePlace({ file: first.origin.file, line: first.origin.line });
    this.errors.push({
      code: 'conflict',
      message: `the rules ${first.name} (${where}) and ${second.name} both hook the class ${className}`,
      ...second.origin,
      hint: SHARING_HINT,
    });
  }
}
