// All of an artifact but its code, as items with digests that do not depend on packing.
import { hash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import type { Archive } from '../artifact/archive.js';
import { traitsOf } from '../artifact/kinds.js';
import type { Layout } from '../artifact/layout.js';
import { App, type AppPart } from '../edits/app.js';
import type { ChangeKind } from '../model/report.js';
import { type Bag, childrenOf, isBag, Kind, type Value, type XmlElement } from '../resources/model.js';
import { isManifest, isSignatureFile, parseManifest } from '../sign/jar-manifest.js';
import type { Entry } from '../zip/entry.js';

export interface ContentItem {
  readonly kind: ChangeKind;
  readonly name: string;
  readonly digest: string;
  readonly bytes: number;
  /** Of a resource. */
  readonly id?: number;
  /** The resources that it refers to, with the name of the attribute that does. */
  readonly uses?: readonly (readonly [attribute: string, id: number])[];
}

/** Code, and what a build says about itself, which the running app does not read. */
const PASSED_OVER =
  /\.class$|(?:^|\/)(?:dex\/)?classes\d*\.dex$|\/$|(?:^|\/)dexopt\/baseline\.profm?$|^stamp-cert-sha256$|(?:^|\/)META-INF\/(?:maven\/|com\/android\/|.*\.(?:version|kotlin_module|textproto)$|(?:LICENSE|NOTICE)[^/]*$)|^(?:assets|native)\.pb$/;
const NATIVE_LIBRARY = /\.(?:so|dll|dylib|jnilib)$/;
const VERSION_ATTRIBUTE = /^(?:version|compileSdkVersion|platformBuildVersion)/;
/** Those that change how a JVM runs a JAR. */
const JAR_ATTRIBUTE =
  /^(?:Main-Class|Start-Class|Class-Path|Multi-Release|Add-\w+|[\w-]*(?:Agent|Premain)-Class|Automatic-Module-Name):/i;

/** By kind and name. `replaced` is the main class or the factory to see in the place of ours. */
export function contentsOf(layout: Layout, replaced?: string): Map<string, ContentItem> {
  const items = new Map<string, ContentItem>();
  for (const found of traitsOf(layout).isAndroidApp ? itemsOfApp(new App(layout)) : itemsOfArchive(layout.root, '')) {
    const item =
      replaced === undefined || found.kind !== 'manifest'
        ? found
        : { ...found, digest: asBefore(found.digest, replaced) };
    const key = `${item.kind} ${item.name}`;
    const earlier = items.get(key);
    const uses = [...(earlier?.uses ?? []), ...(item.uses ?? [])];
    items.set(
      key,
      earlier
        ? { ...item, digest: [earlier.digest, item.digest].sort().join(), bytes: earlier.bytes + item.bytes, uses }
        : item,
    );
  }
  return items;
}

function asBefore(digest: string, replaced: string): string {
  const ours = /methodhook\.(?:Launcher|AndroidFactory|AndroidUpdates)/;
  return replaced
    ? digest.replace(ours, () => replaced)
    : digest.replace(new RegExp(`"appComponentFactory=${ours.source}",?`), '').replace(/,\]/, ']');
}

export function digestsByKind(items: ReadonlyMap<string, ContentItem>): Record<string, string> {
  const kinds: readonly ChangeKind[] = ['resource', 'asset', 'library', 'manifest'];
  const linesOf = (kind: ChangeKind): string[] =>
    [...items].flatMap(([key, item]) => (item.kind === kind ? `${key} ${item.digest}` : []));
  return Object.fromEntries(kinds.map((kind) => [kind, hash('sha256', linesOf(kind).sort().join('\n'))]));
}

function digestOfEntry({ content }: Entry): string {
  return `${content.size} ${content.crc ?? crc32(content.data.read(0, content.size))}`;
}

function fileItem(name: string, entry: Entry, otherwise: ChangeKind): ContentItem[] {
  if (PASSED_OVER.test(name) || isSignatureFile(name) || isManifest(name)) return [];
  const kind = NATIVE_LIBRARY.test(name) && !name.startsWith('assets/') ? 'library' : otherwise;
  return [{ kind, name, digest: digestOfEntry(entry), bytes: entry.content.size }];
}

function itemsOfArchive(archive: Archive, prefix: string): ContentItem[] {
  return (archive.isBare ? [] : archive.entries).flatMap((entry) => {
    const inner = archive.nested.get(entry);
    if (inner) return itemsOfArchive(inner, `${prefix}${entry.name}!/`);
    if (!isManifest(entry.name) || prefix)
      return fileItem(entry.name, entry, entry.name.startsWith('assets/') ? 'asset' : 'resource').map((item) => ({
        ...item,
        name: prefix + item.name,
      }));
    const lines = parseManifest(archive.read(entry)).main.filter((line) => JAR_ATTRIBUTE.test(line));
    return lines.map(
      (line): ContentItem => ({ kind: 'manifest', name: line.split(':', 1)[0]!, digest: line, bytes: line.length }),
    );
  });
}

function itemsOfApp(app: App): ContentItem[] {
  const nameOf = app.namer();
  return app.parts.flatMap((part) => {
    const ofResources = new Set([part.encoding.tableName, part.encoding.manifestName]);
    const resources = part.resources.map(({ id, type, name, variants }): ContentItem => {
      let bytes = 0;
      const uses: [string, number][] = [];
      const textOf = (value: Value | Bag): unknown => {
        if (isBag(value)) return [value.parent, value.items.map(([key, each]) => [key, textOf(each)])];
        const entry = value.isFile ? part.entry(value.text!) : undefined;
        bytes += entry?.content.size ?? value.text?.length ?? 4;
        if (entry) ofResources.add(value.text!);
        if (value.kind === Kind.reference) uses.push(['', value.data]);
        return entry ? digestOfEntry(entry) : [value.kind, value.text ?? value.data, value.spans];
      };
      const digest = JSON.stringify([
        id,
        [...variants()].map(([qualifiers, value]) => [qualifiers, textOf(value)]).sort(),
      ]);
      return { kind: 'resource', name: `${type}/${name}`, digest, bytes, id, uses };
    });
    const files = part
      .paths()
      .flatMap((path) =>
        ofResources.has(path) ? [] : fileItem(path.replace(/^root\//, ''), part.entry(path)!, 'asset'),
      );
    return [...resources, ...files, ...itemsOfManifest(part, nameOf)];
  });
}

function itemsOfManifest(part: AppPart, nameOf: (id: number) => string | undefined): ContentItem[] {
  const root = part.readXml(part.encoding.manifestName);
  const itemOf = (element: XmlElement, isWhole: boolean): ContentItem => {
    const uses: [string, number][] = [];
    const textOf = ({ name, attributes, children }: XmlElement, isDeep: boolean): unknown => [
      name,
      attributes
        .flatMap(({ name, value }) => {
          const isReference = value.kind === Kind.reference || value.kind === Kind.dynamicReference;
          if (isReference) uses.push([name, value.data]);
          return element === root && VERSION_ATTRIBUTE.test(name)
            ? []
            : `${name}=${(isReference ? nameOf(value.data) : value.text) ?? value.data}`;
        })
        .sort(),
      isDeep ? children.flatMap((child) => ('name' in child ? [textOf(child, true)] : [])) : [],
    ];
    const digest = JSON.stringify(textOf(element, isWhole));
    const own = isWhole ? element.attributes.find(({ name }) => name === 'name')?.value.text : undefined;
    return { kind: 'manifest', name: [element.name, own ?? []].flat().join(' '), digest, bytes: digest.length, uses };
  };
  const applications = childrenOf(root, 'application');
  return [
    ...[root, ...applications].map((each) => itemOf(each, false)),
    ...[root, ...applications]
      .flatMap((each) => childrenOf(each))
      .flatMap((each) => (applications.includes(each) ? [] : itemOf(each, true))),
  ];
}
