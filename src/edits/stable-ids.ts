// Lists the ids of an app's resources under the names that aapt2's `--stable-ids` reads.

import type { Layout } from '../artifact/layout.js';
import type { Diagnostic } from '../errors/diagnostic.js';
import { cached } from '../model/cached.js';
import { APP_PACKAGE, partsOfId } from '../resources/model.js';
import { App } from './app.js';

/** In the order of the ids. Each name is like `org.example:string/title`. */
export function stableIdsOf(layout: Layout, warnings: Diagnostic[]): { name: string; id: string }[] {
  const idsByName = new Map<string, Set<number>>();
  const app = new App(layout);
  // aapt2 links one package, and fails on the id of another, such as that of a dynamic feature.
  const packages = app.bases[0]!.table.packages();
  const own = packages.has(APP_PACKAGE) ? APP_PACKAGE : [...packages.keys()][0];
  for (const { id, type, name } of app.parts.flatMap(({ resources }) => resources)) {
    const [packageId] = partsOfId(id);
    if (packageId === own) cached(idsByName, `${packages.get(own)}:${type}/${name}`, () => new Set()).add(id);
  }
  // `aapt2 optimize --collapse-resource-names` calls every resource 0_resource_name_obfuscated.
  const shared = [...idsByName].find(([, ids]) => ids.size > 1);
  if (shared)
    warnings.push({
      code: 'no-match',
      message: `the list lacks the resources that share a name, such as ${shared[0]}`,
      file: layout.root.zip.file,
      hint: 'Give the app as it was before its resource names were obfuscated.',
    });
  return [...idsByName]
    .flatMap(([name, ids]) => (ids.size === 1 ? { name, id: `0x${[...ids][0]!.toString(16).padStart(8, '0')}` } : []))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
}
