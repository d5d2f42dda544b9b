// A plugin, plain or packed, and what describes it. docs/formats.md describes the packed form.
import { basename, extname } from 'node:path';
import { Archive, openArchive } from '../artifact/archive.js';
import { traitsOf } from '../artifact/kinds.js';
import { type Layout, recognise } from '../artifact/layout.js';
import { readCode } from '../artifact/sources.js';
import type { Workspace } from '../artifact/workspace.js';
import { inMemory } from '../bytes/source.js';
import { readReleased } from '../compare/released.js';
import { App } from '../edits/app.js';
import { applicationOf, nameOf, qualified } from '../edits/merge.js';
import { fault } from '../errors/diagnostic.js';
import { LIMITS, mebibytes, pastLimit } from '../errors/limits.js';
import type { ClassInfo } from '../model/program.js';
import { childrenOf, Kind } from '../resources/model.js';
import { androidValue } from '../resources/platform.js';
import { ContainerReader, type Content } from '../sign/container.js';
import { readZip } from '../zip/read.js';

export const PLUGIN_MAGIC = 'MHPLUGIN';

export interface Description {
  readonly id: string;
  readonly version: number;
  /** Empty for none. */
  readonly entry: string;
  /** Empty unless it has the names of one minified host. */
  readonly hostBuild: string;
  /** Absent where a plain plugin does not say. */
  readonly needs: readonly string[] | undefined;
  /** Classes, and packages with a last dot. None stands for all. */
  readonly shared: readonly string[];
}

export interface Plugin extends Description {
  readonly file: string;
  readonly layout: Layout;
  readonly app: App | undefined;
  readonly classes: readonly ClassInfo[];
  /** Set for a packed one. */
  readonly container: ContainerReader | undefined;
}

export interface Flags {
  readonly id?: string;
  readonly entry?: string;
  readonly pluginVersion?: number;
  readonly needs?: readonly string[];
  readonly share?: readonly string[];
}

export function contentsOfPlugin(plugin: Plugin, archive: Buffer): Content[] {
  const listOf = (texts: readonly string[]): Content => ({ list: texts.map((each) => [each]) });
  const { id, version, entry, hostBuild, needs = [], shared, layout, app } = plugin;
  const isApk = layout.platform.format === 'dex';
  return [
    id,
    version,
    entry,
    hostBuild,
    listOf(needs),
    listOf(shared),
    Number(isApk),
    Number(hasResources(app)),
    archive,
  ];
}

function hasResources(app: App | undefined): boolean {
  return (
    app?.parts.some(
      (part) => part.resources.length > 0 || part.paths().some((path) => /^assets\/(?!dexopt\/)/.test(path)),
    ) ?? false
  );
}

/** Nothing for a file of another kind. */
export function readPacked(
  file: string,
  workspace: Workspace,
): { description: Description; container: ContainerReader; archive: Buffer } | undefined {
  const source = workspace.files.open(file);
  if (source.read(0, Math.min(source.length, PLUGIN_MAGIC.length)).toString('latin1') !== PLUGIN_MAGIC)
    return undefined;
  if (source.length > LIMITS.containerBytes)
    throw pastLimit('the plugin is too large', mebibytes(LIMITS.containerBytes), { file });
  const container = new ContainerReader(source.read(0, source.length), file);
  const description = {
    id: container.text(),
    version: container.number(),
    entry: container.text(),
    hostBuild: container.text(),
    needs: container.texts(),
    shared: container.texts(),
  };
  // Its kind, and whether it has resources, show in the archive too.
  container.number();
  container.number();
  return { description, container, archive: container.content() };
}

export async function openPlugin(file: string, flags: Flags, workspace: Workspace): Promise<Plugin> {
  const packed = readPacked(file, workspace);
  const layout = recognise(
    packed ? new Archive(readZip(inMemory(packed.archive), file), 'zip', workspace, 0) : openArchive(file, workspace),
  );
  if (layout.root.form !== 'zip' || !traitsOf(layout).mayBePlugin)
    throw fault('unsupported', 'a plugin has to be an APK or a JAR', { file });
  const app = traitsOf(layout).isAndroidApp ? new App(layout) : undefined;
  const { classes } = await readCode(layout);
  // Its guards would ask the host's table, and so lead to the host's fixes.
  if (!packed && readReleased(classes)?.notes.isPatchable)
    throw fault('unsupported', 'a plugin cannot be patchable, since it would take the hot fixes of its host', {
      file,
      hint: 'Pack its plain build. To fix a plugin, deliver a new version of it.',
    });
  const description = packed?.description ?? describe(file, app, flags);
  return { ...description, file, layout, app, classes, container: packed?.container };
}

function describe(file: string, app: App | undefined, flags: Flags): Description {
  const manifest = app?.bases[0]?.manifest;
  const metaData =
    manifest && childrenOf(applicationOf(manifest), 'meta-data').find((each) => nameOf(each) === 'plugin.entryClass');
  const entry = metaData && androidValue(metaData, 'value')?.text;
  const versionCode = manifest && androidValue(manifest, 'versionCode');
  return {
    id: flags.id ?? (app?.packageName || basename(file, extname(file))),
    version: flags.pluginVersion ?? (versionCode && versionCode.kind >= Kind.decimal ? versionCode.data : 1),
    entry: flags.entry ?? (entry ? qualified(entry, app!.packageName) : ''),
    hostBuild: '',
    needs: flags.needs,
    shared: flags.share?.map((name) => `${name.replace(/\.\**$/, '')}.`) ?? [],
  };
}

export function isShared({ shared }: Description, dottedName: string): boolean {
  return (
    shared.length === 0 ||
    dottedName.startsWith('methodhook.') ||
    shared.some((each) => (each.endsWith('.') ? dottedName.startsWith(each) : dottedName === each))
  );
}
