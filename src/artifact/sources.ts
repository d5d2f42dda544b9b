// Classes from outside the input: --hooks, --classpath, and methodhook's own runtime.
import { dataFile } from '../bytes/data-files.js';
import { ClassFile } from '../classfile/read/class-file.js';
import { classesOf } from '../dex/read/classes.js';
import { fault } from '../errors/diagnostic.js';
import { cached } from '../model/cached.js';
import type { ClassInfo, Platform } from '../model/program.js';
import { openArchive } from './archive.js';
import type { Code } from './code.js';
import { readDexCode } from './dex-code.js';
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

/** In the format of `platform`. Of two classes with one name, the first counts. */
export async function readHooks(options: HookOptions, platform: Platform, workspace: Workspace): Promise<ClassInfo[]> {
  const ready: ClassInfo[] = [];
  const toDex: ClassInfo[] = [];
  let firstToDex: string | undefined;
  for (const file of options.hooks ?? []) {
    const layout = recognise(openArchive(file, workspace));
    // The base versions of a multi-release JAR run everywhere.
    const { classes } = await readCode({
      ...layout,
      classEntries: layout.classEntries.filter(({ entry }) => !entry.name.startsWith('META-INF/')),
    });
    if (classes.length === 0)
      throw fault('no-hooks', 'this holds no classes', {
        file,
        hint: 'Give --hooks compiled code: a JAR, AAR, DEX or a folder of classes.',
      });
    const fits = layout.platform.format === platform.format;
    if (!fits && platform.format === 'class')
      throw fault('unsupported', 'DEX cannot be added to class files', {
        file,
        hint: 'Give --hooks the JAR or the class folder.',
      });
    for (const each of classes) (fits ? ready : toDex).push(each);
    if (!fits) firstToDex ??= file;
  }
  if (firstToDex === undefined) return distinct(ready);
  const { dexClasses } = await import('./d8.js');
  const classpath = options.classpath?.filter((path) => /\.jar$/i.test(path)) ?? [];
  const files = await dexClasses(distinct(toDex) as ClassFile[], firstToDex, {
    d8: options.d8,
    minSdk: platform.minSdk,
    classpath,
    signal: workspace.signal,
  });
  return distinct(ready.concat(files.flatMap(classesOf)));
}

function distinct(classes: readonly ClassInfo[]): ClassInfo[] {
  const byName = new Map<string, ClassInfo>();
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

export async function readRuntime(
  names: ReadonlySet<string>,
  platform: Platform,
  workspace: Workspace,
): Promise<ClassInfo[]> {
  if (names.size === 0) return [];
  const file = dataFile(platform.format === 'dex' ? 'methodhook-runtime.dex' : 'methodhook-runtime.jar');
  return (await readCode(recognise(openArchive(file, workspace)))).classes.filter(({ name }) => names.has(name));
}
