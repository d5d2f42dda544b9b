// Lists the ids of an app's resources under the names that aapt2's `--stable-ids` reads.

import type { Layout } from '../artifact/layout.js';
import type { Diagnostic } from '../errors/diagnostic.js';
import { cached } from '../model/cached.js';
import { partsOfId } from '../resources/model.js';
import { App } from './app.js';

/** In the order of the ids. Each name is like `org.example:string/title`. */
export function stableIdsOf(layout: Layout, warnings: Diagnostic[]): { name: string; id: string }[] {
  const idsByName = new Map<string, Set<number>>();
  for (const part of new App(layout).parts) {
    const packages = part.table.packages();
    for (const { id, type, name } of part.resources) {
      const [packageId] = partsOfId(id);
      cached(idsByName, `${packages.get(packageId)}:${type}/${name}`, () => new Set()).add(id);
    }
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
