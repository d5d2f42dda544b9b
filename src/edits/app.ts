// The manifests, tables and files of an app, over all its splits or modules. Each is read when it is first needed.

import type { Archive } from '../artifact/archive.js';
import { traitsOf } from '../artifact/kinds.js';
import type { Layout } from '../artifact/layout.js';
import { fault, type Place } from '../errors/diagnostic.js';
import { didYouMean, nearest } from '../errors/suggest.js';
import { append } from '../model/cached.js';
import { BINARY } from '../resources/binary/encoding.js';
import {
  APP_PACKAGE,
  type Bag,
  type Encoding,
  flagValue,
  idOf,
  Kind,
  partsOfId,
  type Resource,
  type Table,
  type Value,
  type XmlElement,
} from '../resources/model.js';
import { type Definition, definitionOf, platformResources } from '../resources/platform.js';
import { PROTO } from '../resources/proto/encoding.js';
import type { Symbols } from '../resources/text-xml.js';
import { REFERENCE } from '../resources/values.js';
import type { Entry } from '../zip/entry.js';

/** An APK, or a module of a bundle. */
export class AppPart {
  readonly isBase: boolean;
  readonly encoding: Encoding;
  private readonly archive: Archive;
  private readonly prefix: string;
  /** Null for a file to remove. */
  private readonly files = new Map<string, Buffer | null>();
  private knownTable: Table | undefined = undefined;
  private knownManifest: XmlElement | undefined = undefined;
  private knownResources: Resource[] | undefined = undefined;
  private isTableChanged = false;

  constructor(archive: Archive, prefix: string, isBase: boolean) {
    this.archive = archive;
    this.prefix = prefix;
    this.isBase = isBase;
    this.encoding = prefix ? PROTO : BINARY;
  }

  get table(): Table {
    const { tableName } = this.encoding;
    this.knownTable ??= this.encoding.readTable(this.read(tableName), this.fileOf(tableName));
    return this.knownTable;
  }

  /** Changes to it count. */
  get manifest(): XmlElement {
    this.knownManifest ??= this.readXml(this.encoding.manifestName);
    return this.knownManifest;
  }

  get resources(): readonly Resource[] {
    this.knownResources ??= this.table.resources();
    return this.knownResources;
  }

  put(...edit: Parameters<Table['put']>): void {
    this.table.put(...edit);
    this.isTableChanged = true;
    this.knownResources = undefined;
  }

  paths(): string[] {
    return this.archive.entries.flatMap(({ name }) =>
      name.startsWith(this.prefix) && !name.endsWith('/') ? name.slice(this.prefix.length) : [],
    );
  }

  entry(path: string): Entry | undefined {
    return this.archive.find(this.prefix + path);
  }

  has(path: string): boolean {
    return this.files.has(path) || this.archive.find(this.prefix + path) !== undefined;
  }

  read(path: string): Buffer | undefined {
    const entry = this.archive.find(this.prefix + path);
    return this.files.get(path) ?? (entry && this.archive.read(entry));
  }

  readXml(path: string): XmlElement {
    const bytes = this.read(path);
    if (!bytes)
      throw fault('corrupt', 'the table refers to this file, which is not there', { file: this.fileOf(path) });
    return this.encoding.readXml(bytes, this.fileOf(path));
  }

  write(path: string, bytes: Buffer | null): void {
    this.files.set(path, bytes);
  }

  fileOf(path: string): string {
    return `${this.archive.zip.file}!/${this.prefix}${path}`;
  }

  save(): void {
    const { archive, encoding } = this;
    if (this.isTableChanged) this.write(encoding.tableName, this.table.write());
    const manifest = this.knownManifest && encoding.writeXml(this.knownManifest);
    if (manifest && !manifest.equals(encoding.writeXml(this.readXml(encoding.manifestName))))
      this.write(encoding.manifestName, manifest);
    for (const [path, bytes] of this.files) {
      const entry = archive.find(this.prefix + path);
      if (entry && bytes) archive.replace(entry, bytes);
      else if (entry) archive.remove(entry);
      // Android maps the table, and can open a descriptor only for a file that is not compressed.
      else if (bytes) archive.add(this.prefix + path, bytes, path.endsWith('.xml') ? undefined : 'stored');
    }
  }
}

export interface Located extends Resource {
  readonly part: AppPart;
}

export class App implements Symbols {
  readonly parts: readonly AppPart[];
  /** Several, where a set of APKs has one for each kind of device. */
  readonly bases: readonly AppPart[];
  readonly packageName: string;

  constructor(layout: Layout) {
    const { dexHomes, manifest, root } = layout;
    if (!traitsOf(layout).isAndroidApp)
      throw fault('unsupported', 'only an APK, split APKs or a bundle has a compiled manifest and resources', {
        file: root.zip.file,
      });
    this.parts = dexHomes.map(
      ({ archive, prefix, isBase }) => new AppPart(archive, prefix.replace(/dex\/$/, ''), isBase),
    );
    this.bases = this.parts.filter(({ isBase }) => isBase);
    this.packageName = manifest!.packageName ?? '';
  }

  /** By `type/name`. Each split that has some of its configurations is there. */
  byName(): Map<string, Located[]> {
    const all = new Map<string, Located[]>();
    for (const part of this.parts)
      for (const each of part.resources) append(all, `${each.type}/${each.name}`, { ...each, part });
    return all;
  }

  withId(id: number): Located[] {
    return this.parts.flatMap((part) =>
      part.resources.filter((each) => each.id === id).map((each) => ({ ...each, part })),
    );
  }

  /** Throws if there is none. Where a module has the same name, the app's own counts. */
  find(qualified: string, place: Place): Located[] {
    const [type, name] = qualified.split('/');
    const found = this.parts.flatMap((part) =>
      part.resources.filter((each) => each.name === name && each.type === type),
    )[0];
    if (found) return this.withId(found.id);
    const names = [...this.byName().keys()];
    const near = [...names.filter((each) => each.endsWith(`/${name}`)), ...nearest(qualified, names, 3)];
    throw fault('no-resource', `there is no resource ${qualified}`, {
      ...place,
      hint: didYouMean([...new Set(near)].slice(0, 3)) ?? 'List them with find --resource "*".',
    });
  }

  /** Gives a function that names an id. */
  namer(): (id: number) => string | undefined {
    const own = this.parts.flatMap((part) =>
      part.resources.map(({ id, type, name }) => [id, `${type}/${name}`] as const),
    );
    const names = new Map([
      ...[...platformResources()].map(([name, { id }]) => [id, `android:${name}`] as const),
      ...own,
    ]);
    return (id) => names.get(id);
  }

  /** Gives the id of a new resource of the base, after all that any split has. */
  add(type: string, name: string, value: Value | Bag): number {
    const packageId = this.bases[0]!.table.packages().has(APP_PACKAGE)
      ? APP_PACKAGE
      : ([...this.bases[0]!.table.packages().keys()][0] ?? APP_PACKAGE);
    const ids = this.parts.flatMap((part) =>
      part.resources.filter((each) => each.type === type && partsOfId(each.id)[0] === packageId).map(({ id }) => id),
    );
    const id =
      ids.length > 0
        ? ids.reduce((a, b) => Math.max(a, b)) + 1
        : idOf(packageId, Math.max(...this.parts.map(({ table }) => table.typeCount(packageId))) + 1, 0);
    for (const base of this.bases) {
      if (!base.table.packages().has(packageId)) base.table.addPackage(packageId, this.packageName);
      base.put({ id, type, name }, '', value);
    }
    return id;
  }

  reference(text: string, place: Place): Value | undefined {
    if (text === '@null' || text === '@empty')
      return text === '@null' ? { kind: Kind.reference, data: 0 } : { kind: Kind.null, data: 1 };
    const [, owner, type = 'attr', attributeOwner, name] = REFERENCE.exec(text) ?? [];
    if (!name) return undefined;
    const kind = text.startsWith('?') ? Kind.attribute : Kind.reference;
    if ((owner ?? attributeOwner) === 'android') return { kind, data: platformResource(`${type}/${name}`, place).id };
    const isNew =
      text.startsWith('@+id/') &&
      !this.parts.some((part) => part.resources.some((each) => each.name === name && each.type === type));
    return { kind, data: isNew ? this.add(type, name, flagValue(false)) : this.find(`${type}/${name}`, place)[0]!.id };
  }

  attribute(name: string, isPlatforms: boolean, place: Place): Definition {
    if (isPlatforms) return platformResource(`attr/${name}`, place);
    const { id, variants } = this.find(`attr/${name}`, place)[0]!;
    return definitionOf(id, [...variants().values()][0], this.namer());
  }
}

function platformResource(qualified: string, place: Place): Definition {
  const found = platformResources().get(qualified);
  if (found) return found;
  const shown = (name: string): string => `android:${name.replace(/^attr\//, '')}`;
  const what = qualified.startsWith('attr/') ? 'attribute' : 'public resource';
  throw fault('no-resource', `there is no ${what} ${shown(qualified)}`, {
    ...place,
    hint: didYouMean(nearest(qualified, platformResources().keys(), 2).map(shown)),
  });
}
