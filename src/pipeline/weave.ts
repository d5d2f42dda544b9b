// Plans and weaves every class, and then adds the hooks, the runtime and what the rule types bring.

import { buildClasses } from '../artifact/build.js';
import type { Code } from '../artifact/code.js';
import type { Layout } from '../artifact/layout.js';
import { featuresFor } from '../features/index.js';
import type { ClassInfo } from '../model/program.js';
import type { FeatureSummary, Report } from '../model/report.js';
import type { Additions } from '../plan/feature.js';
import { Planner } from '../plan/planner.js';
import type { Context } from '../plan/scope.js';
import type { Rule } from '../rules/rule.js';
import { runtimeOf } from './abilities.js';
import { runtimeFor } from './additions.js';
import { JavaModule } from './java-module.js';
import type { Trust } from './trust.js';
import type { InstrumentOptions } from './types.js';

export interface WeavingJob {
  readonly rules: readonly Rule[];
  readonly code: Code;
  /** The classes that the user adds. */
  readonly hooks: readonly ClassInfo[];
  readonly context: Context;
  readonly layout: Layout;
  readonly trust: Trust | undefined;
  readonly classpath: readonly string[];
}

export interface WovenCode {
  readonly report: Report;
  readonly addedClasses: number;
  readonly summary: FeatureSummary;
}

export function nothingWoven(): WovenCode {
  return { report: { version: 1, rules: [], hooked: [], skipped: [], warnings: [] }, addedClasses: 0, summary: {} };
}

export async function weave(job: WeavingJob, onProgress: InstrumentOptions['onProgress']): Promise<WovenCode> {
  const { rules, code, hooks, context, layout } = job;
  const { workspace } = layout.root;
  const { module: moduleName } = context.platform;
  const module = moduleName === undefined ? undefined : new JavaModule(moduleName, layout, context.hierarchy);
  const planner = new Planner(rules, featuresFor(rules, context), context, (edit) =>
    code.weave(edit, module?.newHomes),
  );
  const { classes } = code;
  for (let index = 0; index < classes.length; index++) {
    planner.plan(classes[index]!);
    if (index % 16 !== 0 || !workspace.shouldYield) continue;
    onProgress?.({ stage: 'weaving', fraction: index / classes.length });
    await workspace.yieldToEvents();
  }
  const report = planner.reportBuilder.close();
  code.checkHooksInstalled(planner.hookClasses);

  const additions = planner.finish({ hooks, packageName: layout.manifest?.packageName });
  report.warnings.push(...additions.flatMap(({ warnings = [] }) => warnings));
  const all = await classesToAdd(job, planner.runtimeClasses, additions);
  const called = [...planner.runtimeClasses, ...planner.hookClasses];
  const added = module ? module.adopt(all, called, job.classpath, report) : all;
  code.finish(added);
  return { report, addedClasses: added.length, summary: Object.assign({}, ...additions.map(({ summary }) => summary)) };
}

async function classesToAdd(
  { rules, hooks, context, layout, trust }: WeavingJob,
  calledRuntime: ReadonlySet<string>,
  additions: readonly Additions[],
): Promise<ClassInfo[]> {
  const { format } = context.platform;
  const generated = additions.flatMap(({ classes = [] }) => classes);
  const runtime = [...calledRuntime, ...additions.flatMap(({ runtime = [] }) => runtime)];
  if (trust) {
    const share = additions.find(({ released }) => released)?.released;
    generated.push((await import('./trust.js')).trustingClass(trust, context, rules, hooks, share));
    runtime.push(...runtimeOf(trust.abilities, layout));
  }
  return [
    ...buildClasses(format, { classes: hooks, edits: additions.flatMap(({ editsOfHooks = [] }) => editsOfHooks) }),
    ...buildClasses(format, { added: generated }),
    ...(await runtimeFor(runtime, hooks, additions, context, layout.root.workspace)),
  ];
}
