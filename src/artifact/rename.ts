// Renames classes of either format.
import { ClassFile } from '../classfile/read/class-file.js';
import { renameClassFile } from '../classfile/write/rename.js';
import type { DexClass } from '../dex/read/classes.js';
import type { DexFile } from '../dex/read/file.js';
import { renameDexClasses } from '../dex/write/rename.js';
import { append } from '../model/cached.js';
import type { ClassInfo } from '../model/program.js';
import type { Renaming } from '../model/renaming.js';

export function renameClasses(classes: readonly ClassInfo[], renaming: Renaming): ClassInfo[] {
  const renamed: ClassInfo[] = [];
  const byFile = new Map<DexFile, DexClass[]>();
  for (const each of classes) {
    if (each instanceof ClassFile) renamed.push(renameClassFile(each, renaming));
    else append(byFile, (each as DexClass).dex, each as DexClass);
  }
  return renamed.concat([...byFile].flatMap(([dex, own]) => renameDexClasses(dex, own, renaming)));
}
