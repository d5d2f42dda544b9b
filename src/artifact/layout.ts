// Recognises an artifact by its content, and says where its code is.
import { fault } from '../errors/diagnostic.js';
import type { Platform } from '../model/program.js';
import type { ArtifactKind } from '../model/report.js';
import type { Entry } from '../zip/entry.js';
import type { Archive } from './archive.js';
import { type AppManifest, isBinaryXml, readBinaryManifest, readProtoManifest, readTextManifest } from './manifest.js';

/** A place for classes.dex, classes2.dex and so on: an APK, or a module of a bundle. */
export interface DexHome {
  readonly archive: Archive;
  readonly prefix: string;
  readonly entries: readonly Entry[];
  readonly manifest: AppManifest | undefined;
  /** It is always installed, so the hooks go here. */
  readonly isBase: boolean;
}

export interface ClassEntry {
  readonly archive: Archive;
  readonly entry: Entry;
}

export interface Layout {
  readonly kind: ArtifactKind;
  readonly root: Archive;
  readonly platform: Platform;
  readonly manifest: AppManifest | undefined;
  readonly dexHomes: readonly DexHome[];
  readonly classEntries: readonly ClassEntry[];
  /** Where new class files go. */
  readonly classHome: { readonly archive: Archive; readonly prefix: string };
}

const MANIFEST = 'AndroidManifest.xml';
const DEX_NAME = /^classes(?:[2-9]|[1-9]\d+)?\.dex$/;
const MODULE_MANIFEST = /^[^/]+\/manifest\/AndroidManifest\.xml$/;
const AAR_JAR = /^(?:classes|libs\/.+)\.jar$/;
const SERVER_JAR = /^(?:BOOT-INF\/lib|WEB-INF\/lib(?:-provided)?)\/.+\.jar$/;
const SERVER_ROOTS = ['BOOT-INF/', 'WEB-INF/'];

export function recognise(root: Archive): Layout {
  const { entries, form } = root;
  if (form === 'class')
    return jvmLayout(
      'class',
      root,
      entries.map((entry) => ({ archive: root, entry })),
    );
  if (root.find('BundleConfig.pb'))
    return dexLayout(
      'aab',
      root,
      entries.filter(({ name }) => MODULE_MANIFEST.test(name)).map((entry) => moduleOf(root, entry)),
    );
  const hasDex = root.find('classes.dex') !== undefined;
  // R8 copies the later versions of a multi-release JAR into its output as they are.
  const hasClasses = entries.some((entry) => isClassEntry(entry) && !(hasDex && entry.name.startsWith('META-INF/')));
  const manifest = root.find(MANIFEST);
  const manifestBytes = manifest && root.read(manifest);
  if (manifestBytes && (root.find('classes.jar') ? !hasDex : !hasClasses && !hasDex && !isBinaryXml(manifestBytes)))
    return aarLayout(root, readTextManifest(manifestBytes));
  // android.jar has a compiled manifest too.
  if (manifestBytes && (hasDex || !hasClasses)) return dexLayout('apk', root, [apkHome(root)]);
  const apks = hasClasses ? [] : entries.filter(({ name }) => /\.apk$/i.test(name) && !isResourceFork(name));
  if (apks.length > 0)
    return dexLayout(
      'splits',
      root,
      apks.map((entry) => apkHome(root.open(entry))),
    );
  if (hasDex && !hasClasses) return dexLayout('dex', root, [dexHome(root, '', undefined, true)]);
  return jvmLayout(form === 'folder' ? 'folder' : 'jar', root, classEntriesOf(root));
}

export function dexName(number: number): string {
  return `classes${number === 1 ? '' : number}.dex`;
}

function dexHome(archive: Archive, prefix: string, manifest: AppManifest | undefined, isBase: boolean): DexHome {
  const entries = archive.entries.filter(
    ({ name }) => name.startsWith(prefix) && DEX_NAME.test(name.slice(prefix.length)),
  );
  entries.sort((a, b) => a.name.length - b.name.length || (a.name < b.name ? -1 : 1));
  return { archive, prefix, entries, manifest, isBase };
}

function apkHome(archive: Archive): DexHome {
  const entry = archive.find(MANIFEST);
  if (!entry) throw fault('unsupported', `this APK has no ${MANIFEST}`, { file: archive.zip.file });
  const twice = archive.entries.find((each) => archive.find(each.name) !== each);
  if (twice)
    throw fault('duplicate-entry', 'the APK has this entry twice, so Android would not install it', {
      file: twice.file,
      hint: 'Build the APK again.',
    });
  const manifest = readBinaryManifest(archive.read(entry), entry.file);
  return dexHome(archive, '', manifest, manifest.split === undefined);
}

function moduleOf(bundle: Archive, manifest: Entry): DexHome {
  const [name] = manifest.name.split('/');
  return dexHome(bundle, `${name}/dex/`, readProtoManifest(bundle.read(manifest), manifest.file), name === 'base');
}

function dexLayout(kind: ArtifactKind, root: Archive, dexHomes: readonly DexHome[]): Layout {
  const bases = dexHomes.filter(({ isBase }) => isBase);
  if (bases.length === 0) {
    const hint = 'Put it in a folder with the base APK and the other splits, and give that folder.';
    throw fault(
      'unsupported',
      kind === 'aab' ? 'the bundle has no base module' : 'this is a split without its base APK',
      { file: root.zip.file, hint: kind === 'aab' ? undefined : hint },
    );
  }
  const { manifest } = bases[0]!;
  const packages = new Set(bases.map((home) => home.manifest?.packageName));
  if (packages.size > 1)
    throw fault('unsupported', `it holds several apps: ${[...packages].join(', ')}`, {
      file: root.zip.file,
      hint: 'Give one app at a time.',
    });
  const minSdk = manifest && Math.min(...bases.map((home) => home.manifest!.minSdk));
  return {
    kind,
    root,
    platform: { format: 'dex', isApp: kind !== 'dex', minSdk },
    manifest,
    dexHomes,
    classEntries: [],
    classHome: { archive: root, prefix: '' },
  };
}

function aarLayout(root: Archive, manifest: AppManifest): Layout {
  const jars = root.entries.filter(({ name }) => AAR_JAR.test(name)).map((entry) => root.open(entry));
  const main = root.find('classes.jar');
  const layout = jvmLayout('aar', root, jars.flatMap(classEntriesOf));
  return {
    ...layout,
    manifest,
    platform: { ...layout.platform, minSdk: manifest.minSdk },
    classHome: { archive: main ? root.open(main) : (jars[0] ?? root), prefix: '' },
  };
}

function jvmLayout(kind: ArtifactKind, root: Archive, classEntries: readonly ClassEntry[]): Layout {
  const server = serverRootOf(root);
  return {
    kind: kind === 'jar' && server ? (server === 'WEB-INF/' ? 'war' : 'spring-boot') : kind,
    root,
    platform: { format: 'class', isApp: false, minSdk: undefined },
    manifest: undefined,
    dexHomes: [],
    classEntries,
    classHome: { archive: root, prefix: server ? `${server}classes/` : '' },
  };
}

function serverRootOf({ entries }: Archive): string | undefined {
  return SERVER_ROOTS.find((root) =>
    entries.some(
      ({ name }) => name.startsWith(root) && (name.startsWith('classes/', root.length) || SERVER_JAR.test(name)),
    ),
  );
}

/** The classes outside BOOT-INF or WEB-INF are the launcher, whose class loader cannot see the hooks. */
function classEntriesOf(archive: Archive): ClassEntry[] {
  const server = serverRootOf(archive) ?? '';
  const own = archive.entries
    .filter((entry) => isClassEntry(entry) && entry.name.startsWith(server))
    .map((entry) => ({ archive, entry }));
  const jars = server ? archive.entries.filter(({ name }) => SERVER_JAR.test(name)) : [];
  return own.concat(jars.flatMap((entry) => classEntriesOf(archive.open(entry))));
}

export function isModuleInfo(name: string): boolean {
  return name === 'module-info.class' || name.endsWith('/module-info.class');
}

function isClassEntry({ name }: Entry): boolean {
  return name.endsWith('.class') && !isModuleInfo(name) && !isResourceFork(name);
}

/** macOS adds these beside each file that it packs. */
function isResourceFork(name: string): boolean {
  return name.startsWith('._', name.lastIndexOf('/') + 1);
}
