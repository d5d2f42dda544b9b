// The classes that a run adds: the user's hooks and methodhook's runtime, under the names of the input.

import { renameClasses } from '../artifact/rename.js';
import { readRuntime } from '../artifact/sources.js';
import type { Workspace } from '../artifact/workspace.js';
import type { Component } from '../edits/merge.js';
import { KOTLIN_RUNTIME, runtimeClassesUsedBy } from '../emit/runtime-calls.js';
import { type Diagnostic, MethodhookError } from '../errors/diagnostic.js';
import { listOf } from '../errors/suggest.js';
import { desugaredNames } from '../match/desugared-hooks.js';
import { HookRenaming } from '../match/hook-renaming.js';
import { type ClassInfo, isSameWritten, type MethodInfo } from '../model/program.js';
import { dotted, slashed } from '../model/types.js';
import type { Additions } from '../plan/feature.js';
import type { Context } from '../plan/scope.js';
import { internalNames } from '../rules/patterns.js';
import { hooksOf, type Rule } from '../rules/rule.js';
import { isGeneratedClass, LIVE_PACKAGE, templateOf } from '../source/index.js';

/** Makes the hooks that the input lacks part of the program, and gives them. */
export function addHooks(
  given: readonly ClassInfo[],
  rules: readonly Rule[],
  components: readonly Component[],
  context: Context,
  warnings: Diagnostic[],
): ClassInfo[] {
  const { hierarchy, names } = context;
  const stale = given.filter(
    (each) =>
      hierarchy.isInput(each.name) && !isGeneratedClass(each) && !isSameWritten(each, hierarchy.find(each.name)!),
  );
  if (stale.length > 0) {
    warnings.push({
      code: 'stale-hook',
      message: `the input has another version of ${listOf(stale.map(({ name }) => dotted(name)))}, which is used in place of this one`,
      file: stale[0]!.file,
      hint: 'Start from an input without these classes, or give yours other names.',
    });
  }
  let hooks = given.filter(({ name }) => !hierarchy.isInput(name));
  const uses = rules.flatMap(hooksOf);
  const started = new Set(components.map(({ className }) => slashed(className)));
  const isRoot = (owner: ClassInfo, method: MethodInfo): boolean =>
    started.has(owner.name) ||
    method.annotations().some(({ name }) => name.startsWith(LIVE_PACKAGE)) ||
    uses.some((use) => use.name === method.name && internalNames(use.owner).includes(owner.name));
  const twins = context.platform.format === 'dex' ? desugaredNames(hooks, isRoot, context) : undefined;
  if (twins) hooks = renameClasses(hooks, twins);
  if (names.isMapped && hooks.length > 0) {
    const renaming = new HookRenaming(hooks, context);
    const faults = renaming.faults('the hook', isRoot);
    if (faults.length > 0) throw new MethodhookError(faults);
    hooks = renameClasses(hooks, renaming);
  }
  hierarchy.add(hooks);
  return hooks;
}

/** The classes of the runtime that woven code and the hooks use, unless they will be there anyway. */
export async function runtimeFor(
  runtimeClasses: readonly string[],
  hooks: readonly ClassInfo[],
  additions: readonly Additions[],
  context: Context,
  workspace: Workspace,
): Promise<ClassInfo[]> {
  const { hierarchy, platform, names } = context;
  // A library may rely on a runtime that --classpath names, but an app has to hold its own.
  const isMissing = (name: string): boolean =>
    platform.isApp ? !hierarchy.isInput(name) && !hierarchy.addedClass(name) : !hierarchy.find(name);
  const wanted = [...runtimeClasses, ...runtimeClassesUsedBy(hooks)].filter(isMissing).map(templateOf);
  let classes = await readRuntime(new Set(wanted), platform, workspace);
  for (const { adaptRuntime } of additions) classes = adaptRuntime?.(classes) ?? classes;
  classes = classes.filter(({ name }) => isMissing(name));
  if (!names.isMapped || !classes.some(({ name }) => KOTLIN_RUNTIME.includes(name))) return classes;
  const renaming = new HookRenaming(classes, context);
  // The plan has chosen the one of its two constructors that links.
  const faults = renaming
    .faults('hooking the whole call of a suspend function', () => true)
    .filter(({ method }) => !method?.startsWith('<init>'));
  if (faults.length > 0) throw new MethodhookError(faults);
  return renameClasses(classes, renaming);
}
