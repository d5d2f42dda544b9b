// Classes from outside the input: --hooks, --classpath, and methodhook's own runtime.
import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { dataFile } from '../bytes/data-files.js';
import { readBounded } from '../bytes/source.js';
import { ClassFile } from '../classfile/read/class-file.js';
import { classesOf } from '../dex/read/classes.js';
import { fault } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import { reading } from '../errors/system.js';
import { cached } from '../model/cached.js';
import { type ClassInfo, classesUsedBy, type Platform } from '../model/program.js';
import type { Program } from '../source/index.js';
import { openArchive } from './archive.js';
import type { Code } from './code.js';
import { readDexCode } from './dex-code.js';
import { readFolder } from './folder.js';
import { readJvmCode } from './jvm-code.js';
import { type ClassEntry, type Layout, recognise } from './layout.js';
import type { Workspace } from './workspace.js';

export interface HookOptions {
  readonly hooks?: readonly string[];
  readonly classpath?: readonly string[];
  readonly d8?: string;
}

export function readCode(layout: Layout): Promise<Code> {
  return layout.platform.format === 'dex' ? readDexCode(layout) : readJvmCode(layout);
}

/** In the format of the platform. Of two classes with one name, the first counts. */
export async function readHooks(
  options: HookOptions,
  context: Program & { platform: Platform },
  workspace: Workspace,
): Promise<ClassInfo[]> {
  const { platform } = context;
  const { signal } = workspace;
  const found: ClassInfo[] = [];
  const sources: string[] = [];
  const libraries = [...(options.classpath ?? [])];
  let firstToDex: string | undefined;
  for (const file of options.hooks ?? []) {
    const own = sourcesIn(file);
    const classes = own.length > 0 ? [] : await classesIn(file, platform, workspace);
    sources.push(...own);
    for (const each of classes) found.push(each);
    if (classes[0] instanceof ClassFile) libraries.push(file);
    if (own.length > 0 || classes[0] instanceof ClassFile) firstToDex ??= file;
  }
  const compiled =
    sources.length > 0
      ? await (await import('./compile.js')).compileHooks(withoutCopies(sources), libraries, context, signal)
      : undefined;
  const all = found.concat(compiled?.classes ?? []);
  if (platform.format === 'class' || firstToDex === undefined) return distinct(all);
  const { dexClasses } = await import('./d8.js');
  const files = await dexClasses(distinct(all.filter((each) => each instanceof ClassFile)), firstToDex, {
    d8: options.d8,
    minSdk: platform.minSdk,
    classpath: options.classpath?.filter((path) => /\.jar$/i.test(path)) ?? [],
    stubs: compiled?.stubs,
    signal,
  });
  return distinct([...all.filter((each) => !(each instanceof ClassFile)), ...files.flatMap(classesOf)]);
}

/** Two presets in two folders each bring `Front.java`, and a compiler takes a class only once. */
function withoutCopies(files: readonly string[]): string[] {
  const first = new Map<string, string>();
  for (const file of files) cached(first, `${basename(file)} ${readBounded(file, LIMITS.configBytes)}`, () => file);
  return [...first.values()];
}

/** A folder that has compiled code stands for that, even if its sources are there too. */
function sourcesIn(path: string): string[] {
  const isSource = (name: string): boolean => /\.(?:java|kt)$/.test(name) && !basename(name).startsWith('._');
  if (!reading(path, () => statSync(path)).isDirectory()) return isSource(path) ? [path] : [];
  const names = readFolder(path).entries.map(({ name }) => name);
  return names.some((name) => /\.(?:class|dex)$/.test(name))
    ? []
    : names.filter(isSource).map((name) => join(path, name));
}

async function classesIn(file: string, platform: Platform, workspace: Workspace): Promise<readonly ClassInfo[]> {
  const layout = recognise(openArchive(file, workspace));
  // The base versions of a multi-release JAR run everywhere.
  const { classes } = await readCode({
    ...layout,
    classEntries: layout.classEntries.filter(({ entry }) => !entry.name.startsWith('META-INF/')),
  });
  if (classes.length === 0)
    throw fault('no-hooks', 'this holds no classes', {
      file,
      hint: 'Give --hooks a JAR, AAR or DEX, Java or Kotlin source, or a folder of classes or sources.',
    });
  if (layout.platform.format === 'dex' && platform.format === 'class')
    throw fault('unsupported', 'DEX cannot be added to class files', {
      file,
      hint: 'Give --hooks the JAR or the class folder.',
    });
  return classes;
}

function distinct<T extends ClassInfo>(classes: readonly T[]): T[] {
  const byName = new Map<string, T>();
  for (const each of classes) cached(byName, each.name, () => each);
  return [...byName.values()];
}

/** A class file is read only when it is asked for, since android.jar has thousands. */
export async function readClasspath(
  paths: readonly string[],
  workspace: Workspace,
): Promise<(name: string) => ClassInfo | undefined> {
  const known = new Map<string, ClassInfo | ClassEntry>();
  for (const path of paths) {
    const layout = recognise(openArchive(path, workspace));
    if (layout.platform.format === 'dex' || layout.root.isBare) {
      for (const each of (await readCode(layout)).classes) cached(known, each.name, () => each);
    } else
      for (const place of layout.classEntries)
        cached(known, place.entry.name.replace(/^(?:BOOT|WEB)-INF\/classes\/|\.class$/g, ''), () => place);
  }
  return (name) => {
    const found = known.get(name);
    if (!found || !('entry' in found)) return found;
    const parsed = new ClassFile(found.archive.read(found.entry), found.entry.file);
    known.set(name, parsed);
    return parsed;
  };
}

/** These classes of the runtime, and all that they need. */
export async function readRuntime(
  names: ReadonlySet<string>,
  platform: Platform,
  workspace: Workspace,
): Promise<ClassInfo[]> {
  if (names.size === 0) return [];
  const file = dataFile(platform.format === 'dex' ? 'methodhook-runtime.dex' : 'methodhook-runtime.jar');
  const { classes } = await readCode(recognise(openArchive(file, workspace)));
  const needed = new Set(names);
  for (const name of needed) {
    const found = classes.find((each) => each.name === name);
    for (const other of found ? classesUsedBy(found) : []) needed.add(other);
  }
  return classes.filter(({ name }) => needed.has(name));
}
