// Makes and changes classes that are in no archive yet, in either format.
import { readFileSync } from 'node:fs';
import { dataFile } from '../bytes/data-files.js';
import { ClassFile } from '../classfile/read/class-file.js';
import { JAVA_8 } from '../classfile/weave/values.js';
import { weaveClass, writeNewClass } from '../classfile/weave/weave-class.js';
import { classesOf, type DexClass } from '../dex/read/classes.js';
import { DexFile } from '../dex/read/file.js';
import { DexDraft } from '../dex/weave/draft.js';
import { partition } from '../dex/write/partition.js';
import { cached } from '../model/cached.js';
import { type ClassEdit, type NewClass, type Refusals, refused } from '../model/edit.js';
import type { ClassInfo, Platform } from '../model/program.js';
import { linkFitting } from './dex-code.js';

export interface Blueprint {
  /** These come out too, changed if `edits` names them. */
  readonly classes?: readonly ClassInfo[];
  readonly edits?: readonly ClassEdit[];
  readonly added?: readonly NewClass[];
}

/** Throws if a weaver refuses any of it. */
export function buildClasses(format: Platform['format'], blueprint: Blueprint): ClassInfo[] {
  const { classes = [], edits = [], added = [] } = blueprint;
  if (edits.length + added.length === 0) return [...classes];
  return format === 'dex' ? buildDex(classes as DexClass[], edits, added) : buildClassFiles(classes, edits, added);
}

function check(owner: string, refusals: Refusals): void {
  if (refusals.size > 0) throw refused(owner, refusals);
}

function buildClassFiles(
  classes: readonly ClassInfo[],
  edits: readonly ClassEdit[],
  added: readonly NewClass[],
): ClassInfo[] {
  const edited = classes.flatMap((each) => {
    const edit = edits.find(({ target }) => target === each);
    const woven = edit && weaveClass(edit);
    if (!woven) return each;
    if (!('bytes' in woven)) throw refused(each.name, woven);
    return [woven.bytes, ...woven.companions.values()].map((bytes) => new ClassFile(Buffer.from(bytes), each.file));
  });
  const made = added.map((each) => {
    const refusals: Refusals = new Map();
    const bytes = writeNewClass(each, JAVA_8, refusals);
    check(each.name, refusals);
    return new ClassFile(bytes, `${each.name}.class`);
  });
  return [...edited, ...made];
}

function buildDex(classes: readonly DexClass[], edits: readonly ClassEdit[], added: readonly NewClass[]): ClassInfo[] {
  const drafts = new Map<DexFile, DexDraft>();
  const draftOf = (dex: DexFile): DexDraft =>
    cached(
      drafts,
      dex,
      () =>
        new DexDraft(
          dex,
          classes.filter((each) => each.dex === dex),
        ),
    );
  for (const { dex } of classes) draftOf(dex);
  for (const edit of edits) check(edit.target.name, draftOf((edit.target as DexClass).dex).apply(edit));
  // A draft starts from some file, though a new class takes nothing from it.
  const path = dataFile('methodhook-runtime.dex');
  const any = new DexFile(readFileSync(path), path);
  for (const each of added) check(each.name, draftOf((each.origin as DexClass | undefined)?.dex ?? any).addClass(each));
  return [...drafts].flatMap(([{ version, file }, draft]) =>
    partition(draft).flatMap((part) => classesOf(new DexFile(linkFitting(part, version), file))),
  );
}
