// The DEX files of an app: which file each class ends up in.

import { apiLevelOf } from '../dex/format.js';
import { classesOf, type DexClass } from '../dex/read/classes.js';
import { DexFile } from '../dex/read/file.js';
import { neededVersion } from '../dex/read/needed-version.js';
import { DexDraft, type DexShare } from '../dex/weave/draft.js';
import { link, whole } from '../dex/write/link.js';
import type { Overflow } from '../dex/write/link-ids.js';
import { partition } from '../dex/write/partition.js';
import { fault } from '../errors/diagnostic.js';
import { append } from '../model/cached.js';
import type { ClassEdit, Refusals } from '../model/edit.js';
import type { ClassInfo } from '../model/program.js';
import { dotted } from '../model/types.js';
import type { Entry } from '../zip/entry.js';
import { readEntries } from '../zip/inflate.js';
import type { Code } from './code.js';
import { type DexHome, dexName, type Layout } from './layout.js';
import { hasProfiles, type Rewritten, updateProfiles } from './profiles.js';

export interface DexUnit {
  readonly home: DexHome;
  readonly entry: Entry;
  readonly dex: DexFile;
  readonly classes: readonly DexClass[];
  draft: DexDraft | undefined;
}

const FIRST_SDK_WITH_MULTIDEX = 21;

export async function readDexCode(layout: Layout): Promise<DexCode> {
  const homes = new Map(layout.dexHomes.flatMap((home) => home.entries.map((entry) => [entry, home])));
  const units = await readEntries([...homes.keys()], layout.root.workspace.budget, (bytes, entry): DexUnit => {
    const dex = new DexFile(bytes, entry.file);
    return { home: homes.get(entry)!, entry, dex, classes: classesOf(dex), draft: undefined };
  });
  return new DexCode(layout, units);
}

export class DexCode implements Code {
  readonly classes: readonly DexClass[];
  readonly units: readonly DexUnit[];
  private readonly layout: Layout;
  private current: DexUnit | undefined = undefined;
  private readonly wovenHomes = new Set<DexHome>();
  /** Kept only for an input with baseline profiles. */
  private readonly rewritten: Rewritten[] | undefined;
  private readonly newNames = new Map<DexHome, string[]>();

  constructor(layout: Layout, units: readonly DexUnit[]) {
    this.layout = layout;
    this.units = units;
    this.rewritten = hasProfiles(layout) ? [] : undefined;
    this.classes = units.flatMap(({ classes }) => classes);
  }

  weave(edit: ClassEdit): Refusals {
    const { dex } = edit.target as DexClass;
    if (this.current?.dex !== dex) {
      // Writing a file now frees its draft, and lets it be deflated while the next is woven.
      if (this.current && !this.takesAdditions(this.current)) this.write(this.current, []);
      this.current = this.units.find((unit) => unit.dex === dex);
      this.wovenHomes.add(this.current!.home);
    }
    return draftOf(this.current!).apply(edit);
  }

  dexedFor(): number | undefined {
    const markers = this.units.flatMap(({ dex }) =>
      ['~~D8', '~~R8'].flatMap((prefix) => dex.stringsStartingWith(prefix).map((index) => dex.string(index))),
    );
    const levels = markers.flatMap((marker) => /"min-api":(\d+)/.exec(marker)?.[1] ?? []).map(Number);
    return levels.length > 0 ? Math.min(...levels) : this.layout.platform.minSdk;
  }

  checkHooksInstalled(names: readonly string[]): void {
    for (const name of this.layout.dexHomes.length > 1 ? names : []) {
      const holders = this.units.filter(({ classes }) => classes.some((each) => each.name === name));
      const isInstalledWith = (woven: DexHome): boolean => holders.some(({ home }) => home.isBase || home === woven);
      if (holders.length === 0 || [...this.wovenHomes].every(isInstalledWith)) continue;
      const message = `the hook class ${dotted(name)} is in a feature, which the hooked code can run without`;
      throw fault('hook-in-feature', message, { file: holders[0]!.entry.file, hint: 'Move it to the base module.' });
    }
  }

  finish(additions: readonly ClassInfo[]): void {
    const byFile = new Map<DexFile, DexClass[]>();
    for (const each of additions as DexClass[]) append(byFile, each.dex, each);
    const parts = [...byFile].flatMap(([dex, classes]) => partition(new DexDraft(dex, classes)));
    const version = Math.max(35, ...[...byFile].map(([dex, classes]) => this.versionFor(dex, classes)));
    for (const unit of this.units) {
      const merged = this.takesAdditions(unit) ? parts : [];
      if (unit.draft || merged.length > 0) this.write(unit, merged, version);
    }
    for (const home of parts.length > 0 ? this.layout.dexHomes : []) {
      const host = this.units.find((unit) => unit.home === home);
      if (!home.isBase || (host && this.takesAdditions(host))) continue;
      const newest = Math.max(version, host?.dex.version ?? 0);
      const together = link(parts, newest);
      for (const bytes of Buffer.isBuffer(together) ? [together] : parts.map((part) => linkFitting(part, newest)))
        this.addFile(home, bytes);
    }
    if (this.rewritten) updateProfiles(this.layout, this.rewritten);
  }

  private isSingleDex({ archive, manifest, isBase }: DexHome): boolean {
    return archive.isBare || (isBase && manifest !== undefined && manifest.minSdk < FIRST_SDK_WITH_MULTIDEX);
  }

  private takesAdditions({ home, entry }: DexUnit): boolean {
    return this.isSingleDex(home) && entry === home.entries[0];
  }

  private versionFor(dex: DexFile, classes: readonly DexClass[]): number {
    const version = neededVersion(classes);
    const { minSdk } = this.layout.platform;
    if (minSdk === undefined || apiLevelOf(version) <= minSdk) return version;
    const message = `the hooks use instructions from API ${apiLevelOf(version)}, but the app starts at ${minSdk}`;
    throw fault('hooks-too-new', message, { file: dex.file, hint: `Dex them with d8 --min-api ${minSdk}.` });
  }

  private write(unit: DexUnit, additions: readonly DexShare[], leastVersion = 0): void {
    const { home, entry, dex } = unit;
    const draft = draftOf(unit);
    unit.draft = undefined;
    const linked = link(
      [whole(draft), ...additions],
      additions.length > 0 ? Math.max(dex.version, leastVersion) : dex.version,
    );
    if (!Buffer.isBuffer(linked) && this.isSingleDex(home)) throw overflow(unit, linked);
    const [first, ...others] = Buffer.isBuffer(linked)
      ? [linked]
      : partition(draft).map((part) => linkFitting(part, dex.version));
    home.archive.replace(entry, first!);
    const added = others.map((bytes) => ({ name: this.addFile(home, bytes), bytes }));
    this.rewritten?.push({
      archive: home.archive,
      before: dex,
      after: [{ name: entry.name, bytes: first! }, ...added],
    });
  }

  /** Android stops at the first number that is missing. */
  private addFile(home: DexHome, bytes: Buffer): string {
    const isTaken = (name: string): boolean =>
      home.archive.find(name) !== undefined || (this.newNames.get(home)?.includes(name) ?? false);
    let number = 1;
    while (isTaken(home.prefix + dexName(number))) number++;
    const { name } = home.archive.add(home.prefix + dexName(number), bytes, home.entries[0]);
    append(this.newNames, home, name);
    return name;
  }
}

function draftOf(unit: DexUnit): DexDraft {
  unit.draft ??= new DexDraft(unit.dex, unit.classes);
  return unit.draft;
}

export function linkFitting(part: DexShare, version: number): Buffer {
  const linked = link([part], version);
  if (Buffer.isBuffer(linked)) return linked;
  throw fault('dex-full', `one class alone needs ${linked.count} ${linked.table} references`, {
    file: part.draft.dex.file,
    hint: 'Hook fewer of its methods.',
  });
}

function overflow({ home, entry }: DexUnit, { table, count }: Overflow): Error {
  const cause = home.manifest
    ? `at minSdk ${home.manifest.minSdk} Android loads no second DEX file by itself`
    : 'a bare DEX file cannot be split';
  const hint = home.manifest
    ? 'Hook fewer methods, add fewer classes, or raise minSdk to 21.'
    : 'Put it in a ZIP or a folder as classes.dex, and give that.';
  return fault('dex-full', `it would have ${count} ${table} references, more than a DEX file can hold, and ${cause}`, {
    file: entry.file,
    hint,
  });
}
