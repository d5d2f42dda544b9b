// Classes outside any archive, as bytes: DEX files, or class files.
import { ClassFile } from '../classfile/read/class-file.js';
import { classesOf, type DexClass } from '../dex/read/classes.js';
import { DexFile, isDex } from '../dex/read/file.js';
import { neededVersion } from '../dex/read/needed-version.js';
import { DexDraft } from '../dex/weave/draft.js';
import { link } from '../dex/write/link.js';
import { partition } from '../dex/write/partition.js';
import { append } from '../model/cached.js';
import type { ClassInfo } from '../model/program.js';
import { linkFitting } from './dex-code.js';

/** One DEX file if they fit in one. */
export function bytesOfClasses(classes: readonly ClassInfo[]): Buffer[] {
  if (classes.every((each) => each instanceof ClassFile)) return classes.map(({ bytes }) => bytes);
  const byFile = new Map<DexFile, DexClass[]>();
  for (const each of classes as DexClass[]) append(byFile, each.dex, each);
  const parts = [...byFile].flatMap(([dex, own]) => partition(new DexDraft(dex, own)));
  const version = Math.max(neededVersion(classes as DexClass[]), ...[...byFile.keys()].map((dex) => dex.version));
  const together = link(parts, version);
  return Buffer.isBuffer(together) ? [together] : parts.map((part) => linkFitting(part, version));
}

export function classesOfBytes(files: readonly Buffer[], file: string): ClassInfo[] {
  return files.flatMap((bytes): ClassInfo[] =>
    isDex(bytes) ? classesOf(new DexFile(bytes, file)) : [new ClassFile(bytes, file)],
  );
}

/** The files that hold these classes, each once. */
export function filesOfClasses(classes: readonly ClassInfo[]): Buffer[] {
  return [...new Set(classes.map((each) => (each instanceof ClassFile ? each.bytes : (each as DexClass).dex.bytes)))];
}
