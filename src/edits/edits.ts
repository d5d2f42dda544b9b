// Applies all that changes the manifest and the resources, and lists resources.

import type { Layout } from '../artifact/layout.js';
import type { Edit, FoundResource } from '../model/report.js';
import { showValue } from '../resources/values.js';
import type { EditRule } from '../rules/edit-rule.js';
import { App } from './app.js';
import { componentsOf, replaceFactory } from './entry-point.js';
import { editManifest } from './manifest.js';
import type { Component } from './merge.js';
import { addModule } from './module.js';
import { editResource, type Note } from './resources.js';

/** Modules come first, so that rules can refer to their resources. */
export async function applyEdits(
  layout: Layout,
  modules: readonly Layout[],
  rules: readonly EditRule[],
  factory: string | undefined,
): Promise<{ edits: Edit[]; components: Component[]; replaced?: string; declared?: string[] }> {
  const app = new App(layout);
  // Each base of a set of APKs gets the same edit, which counts once.
  const edits = new Map<string, Edit>();
  const noteFor =
    (rule: string): Note =>
    (target, change) =>
      edits.set([rule, target, change].join('\n'), { rule, target, change });
  const components = modules.flatMap((module) => addModule(app, module, layout.platform.minSdk!, noteFor('--module')));
  for (const rule of rules)
    if (rule.type === 'resource') await editResource(app, rule, noteFor(rule.name));
    else components.push(...(await editManifest(app, rule, noteFor(rule.name), layout.root.workspace.warnings)));
  const start = factory && { replaced: replaceFactory(app, factory), declared: [...componentsOf(app).keys()] };
  for (const part of app.parts) part.save();
  return { edits: [...edits.values()], components, ...start };
}

/** A pattern without a type is for the name alone. `*` is any text. */
export function findResources(layout: Layout, patterns: readonly string[]): FoundResource[] {
  const app = new App(layout);
  const nameOf = app.namer();
  const wanted = patterns.map((pattern) =>
    (pattern.includes('/') ? pattern.replace(/^@/, '') : `*/${pattern}`).split('*'),
  );
  return [...app.byName()]
    .filter(([name]) => wanted.some((pieces) => matches(pieces, name)))
    .map(([name, all]) => {
      const values = new Map(all.flatMap((each) => [...each.variants()]));
      return {
        name,
        id: `0x${all[0]!.id.toString(16).padStart(8, '0')}`,
        values: [...values].map(([qualifiers, value]) => ({ qualifiers, value: showValue(value, nameOf) })),
      };
    })
    .sort((a, b) => (a.id < b.id ? -1 : 1));
}

function matches([first = '', ...rest]: readonly string[], name: string): boolean {
  const last = rest.pop();
  if (last === undefined || !name.startsWith(first)) return name === first;
  let at = first.length;
  for (const piece of rest) {
    if (!name.includes(piece, at)) return false;
    at = name.indexOf(piece, at) + piece.length;
  }
  return name.slice(at).endsWith(last);
}
