// The manifest, resources and modules of a run. Their code loads only when a run has any.
import { openArchive } from '../artifact/archive.js';
import { traitsOf } from '../artifact/kinds.js';
import { type Layout, recognise } from '../artifact/layout.js';
import { readCode } from '../artifact/sources.js';
import type { Component } from '../edits/merge.js';
import { fault } from '../errors/diagnostic.js';
import { didYouMean, nearest } from '../errors/suggest.js';
import type { ClassInfo } from '../model/program.js';
import type { Edit } from '../model/report.js';
import { dotted, slashed } from '../model/types.js';
import type { EditRule } from '../rules/edit-rule.js';
import type { Program } from '../source/index.js';

export interface Edited {
  readonly edits: Edit[];
  readonly components: readonly Component[];
  /** Those of the modules. */
  readonly classes: readonly ClassInfo[];
  /** The main class or the factory that the input had, where ours took its place. */
  readonly replaced?: string;
  /** With a factory of ours: the classes of all components. */
  readonly declared?: readonly string[];
}

/** `entryPoint` is a class of ours at which the platform is to start. */
export async function edit(
  layout: Layout,
  paths: readonly string[],
  rules: readonly EditRule[],
  entryPoint: string | undefined,
): Promise<Edited> {
  if (paths.length + rules.length === 0 && (!entryPoint || !traitsOf(layout).isAndroidApp)) {
    const replaced = entryPoint && (await import('../edits/entry-point.js')).replaceMainClass(layout, entryPoint);
    return { edits: [], components: [], classes: [], replaced };
  }
  const modules = paths.map((path) => recognise(openArchive(path, layout.root.workspace)));
  const edited = await (await import('../edits/edits.js')).applyEdits(layout, modules, rules, entryPoint);
  return { ...edited, classes: (await Promise.all(modules.map(readCode))).flatMap(({ classes }) => classes) };
}

export function checkModuleClasses(
  classes: readonly ClassInfo[],
  hooks: readonly ClassInfo[],
  { hierarchy }: Program,
): void {
  const taken = new Set(hooks.map(({ name }) => name));
  for (const { name, file } of classes) {
    if (hierarchy.isInput(name) || taken.has(name))
      throw fault('module-clash', `the app has the class ${dotted(name)} already`, {
        file,
        hint: "Build the module with the app's libraries as compileOnly.",
      });
    taken.add(name);
  }
}

export function checkComponents(components: readonly Component[], { hierarchy }: Program): void {
  const missing = components.find(
    ({ className }) => !className.startsWith('android.') && !hierarchy.find(slashed(className)),
  );
  if (!missing) return;
  const near = nearest(
    missing.className,
    hierarchy.input.map(({ name }) => dotted(name)),
  );
  throw fault('manifest', `there is no class ${missing.className}, so the app would crash when Android starts it`, {
    ...missing.place,
    hint: didYouMean(near) ?? 'Add it with --hooks or --module.',
  });
}
