// A JAR with a module-info.class. On the module path it reads only what it requires, and no two modules may share a package.

import { basename } from 'node:path';
import { ClassFile } from '../classfile/read/class-file.js';
import { openedModule, readModule } from '../classfile/write/module-info.js';
import { isPlatformClass } from '../hierarchy/framework.js';
import type { Entry } from '../zip/entry.js';
import { type Archive, openArchive } from './archive.js';
import type { Workspace } from './workspace.js';

/** The packages of the JDK outside java.base that a hook is likely to use, by the start of their names. */
const JDK_MODULES = Object.entries({
  'java/util/logging/': 'java.logging',
  'java/util/prefs/': 'java.prefs',
  'java/lang/management/': 'java.management',
  'javax/management/': 'java.management',
  'java/lang/instrument/': 'java.instrument',
  'java/net/http/': 'java.net.http',
  'java/sql/': 'java.sql',
  'javax/sql/': 'java.sql',
  'javax/naming/': 'java.naming',
  'javax/xml/': 'java.xml',
  'org/w3c/dom/': 'java.xml',
  'java/awt/': 'java.desktop',
  'java/beans/': 'java.desktop',
  'javax/swing/': 'java.desktop',
  'jdk/jfr/': 'jdk.jfr',
});

function descriptorsIn(archive: Archive): { entry: Entry; info: ClassFile }[] {
  return archive.entries
    .filter(({ name }) => /^(?:META-INF\/versions\/\d+\/)?module-info\.class$/.test(name))
    .map((entry) => ({ entry, info: new ClassFile(archive.read(entry), entry.file) }));
}

export function declaredModuleOf(archive: Archive): string | undefined {
  return descriptorsIn(archive).flatMap(({ info }) => readModule(info)?.name ?? [])[0];
}

/** Lets the module hold new packages, and requires these modules. */
export function openModule(archive: Archive, required: readonly string[]): void {
  for (const { entry, info } of descriptorsIn(archive)) {
    if (!readModule(info)) continue;
    const opened = openedModule(info, required);
    if (!opened.equals(info.bytes)) archive.replace(entry, opened);
  }
}

/** The modules that have these classes, among the JDK and the paths of --classpath. */
export function modulesWith(
  classes: ReadonlySet<string>,
  classpath: readonly string[],
  workspace: Workspace,
): string[] {
  const modules = JDK_MODULES.filter(([start]) => [...classes].some((name) => name.startsWith(start))).map(
    ([, name]) => name,
  );
  for (const path of classpath) {
    const archive = openArchive(path, workspace);
    const isNeeded = [...classes].some((name) => !isPlatformClass(name) && archive.find(`${name}.class`));
    const name = isNeeded ? (declaredModuleOf(archive) ?? automaticNameOf(archive, path)) : undefined;
    if (name) modules.push(name);
  }
  return [...new Set(modules)];
}

/** As `java.lang.module.ModuleFinder` has it: `my-hooks-1.2.jar` is `my.hooks`. A folder is no automatic module. */
function automaticNameOf(archive: Archive, path: string): string | undefined {
  if (archive.form !== 'zip') return undefined;
  const manifest = archive.find('META-INF/MANIFEST.MF');
  const text = manifest
    ? archive
        .readManifest(manifest)
        .toString()
        .replace(/\r?\n /g, '')
    : '';
  const stated = /^Automatic-Module-Name: *(\S+)/im.exec(text)?.[1];
  const stem = basename(path, '.jar').replace(/-\d+(?:\..*)?$/, '');
  return stated ?? stem.replace(/[^A-Za-z\d]+/g, '.').replace(/^\.|\.$/g, '');
}
