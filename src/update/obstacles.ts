// What only an install can bring to an Android app.

import type { Layout } from '../artifact/layout.js';
import { App, type Located } from '../edits/app.js';
import { listOf } from '../errors/suggest.js';
import { childrenOf, isBag, Kind, type Value, type XmlElement } from '../resources/model.js';

function isReference({ kind, data }: Value): boolean {
  return (kind === Kind.reference || kind === Kind.dynamicReference) && data !== 0;
}

function referencesIn(element: XmlElement): [attribute: string, id: number][] {
  const own = element.attributes.filter(({ value }) => isReference(value));
  return [
    ...own.map(({ name, value }): [string, number] => [name, value.data]),
    ...childrenOf(element).flatMap(referencesIn),
  ];
}

function resourcesOf(app: App): Map<number, Located> {
  return new Map(app.parts.flatMap((part) => part.resources.map((each) => [each.id, { ...each, part }])));
}

const nameOf = (resource: Located | undefined): string => (resource ? `${resource.type}/${resource.name}` : '');

/** What the launcher and the system read from the installed APK. Of a theme, that is only the starting window. */
function readBySystem(roots: readonly [string, number][], resources: ReadonlyMap<number, Located>): Set<number> {
  const ids = new Set(roots.flatMap(([attribute, id]) => (attribute === 'theme' ? [] : id)));
  for (const id of ids) {
    const resource = resources.get(id);
    for (const variant of resource?.variants().values() ?? []) {
      for (const value of isBag(variant) ? variant.items.map(([, each]) => each) : [variant]) {
        if (isReference(value)) ids.add(value.data);
        if (value.isFile && value.text!.endsWith('.xml') && resource!.type !== 'raw')
          for (const [, used] of referencesIn(resource!.part.readXml(value.text!))) ids.add(used);
      }
    }
  }
  return ids;
}

/** `changed` has the names of the resources that differ. */
export function resourceObstacles(old: Layout, next: Layout, changed: ReadonlySet<string>): string[] {
  const app = new App(old);
  const [before, after] = [resourcesOf(app), resourcesOf(new App(next))];
  const roots = referencesIn(app.bases[0]!.manifest);
  const hasMoved = (id: number): boolean => before.has(id) && nameOf(before.get(id)) !== nameOf(after.get(id));
  const moved = [...new Set(roots.map(([, id]) => id))].filter(hasMoved);
  const read = [...readBySystem(roots, before)].filter(
    (id) => changed.has(nameOf(before.get(id))) && !moved.includes(id),
  );
  // Android lays the new table over the installed one, and takes the best match of both.
  const shadowed = [...after.values()].flatMap((resource) => {
    const own = changed.has(nameOf(resource)) ? resource.variants() : undefined;
    const lost = [...((own && before.get(resource.id)?.variants().keys()) ?? [])].find(
      (qualifiers) => !own!.has(qualifiers),
    );
    return lost === undefined ? [] : `${nameOf(resource)} (${lost || 'default'})`;
  });
  return [
    ...moved.map((id) => `the id of ${nameOf(before.get(id))} moved, and the manifest uses it`),
    ...read.map((id) => `the resource ${nameOf(before.get(id))} changed, and the system reads it`),
    ...(shadowed.length > 0
      ? [`the installed app has a configuration under the id of ${listOf(shadowed)}, which would still be chosen`]
      : []),
  ];
}
