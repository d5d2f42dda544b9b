// Class files in archives and folders.
import { ClassFile } from '../classfile/read/class-file.js';
import { weaveClass } from '../classfile/weave/weave-class.js';
import { fault } from '../errors/diagnostic.js';
import type { ClassEdit, Refusals } from '../model/edit.js';
import type { ClassInfo } from '../model/program.js';
import { dotted, withoutPackage } from '../model/types.js';
import { readEntries } from '../zip/inflate.js';
import type { Code } from './code.js';
import type { Layout } from './layout.js';

const NO_REFUSALS: Refusals = new Map();

export async function readJvmCode(layout: Layout): Promise<JvmCode> {
  const entries = layout.classEntries.map(({ entry }) => entry);
  return new JvmCode(
    layout,
    await readEntries(entries, layout.root.workspace.budget, (bytes, { file }) => new ClassFile(bytes, file)),
  );
}

class JvmCode implements Code {
  readonly classes: readonly ClassFile[];
  private readonly layout: Layout;
  private position = 0;

  constructor(layout: Layout, classes: readonly ClassFile[]) {
    this.layout = layout;
    this.classes = classes;
  }

  weave(edit: ClassEdit, newHomes?: ReadonlyMap<string, string>): Refusals {
    const woven = weaveClass(edit, newHomes);
    if (woven instanceof Map) return woven;
    this.position = this.classes.indexOf(edit.target as ClassFile, this.position);
    const { archive, entry } = this.layout.classEntries[this.position]!;
    archive.replace(entry, woven.bytes, true);
    for (const [name, bytes] of woven.companions) {
      this.checkRoom(name);
      archive.add(`${entry.name.slice(0, entry.name.lastIndexOf('/') + 1)}${withoutPackage(name)}.class`, bytes, entry);
    }
    return NO_REFUSALS;
  }

  dexedFor(): undefined {}

  /** All class files of an artifact come together. */
  checkHooksInstalled(): void {}

  finish(additions: readonly ClassInfo[]): void {
    const { archive, prefix } = this.layout.classHome;
    for (const { name, bytes } of additions as ClassFile[]) {
      this.checkRoom(name);
      archive.add(`${prefix}${name}.class`, bytes);
    }
  }

  private checkRoom(name: string): void {
    const { root } = this.layout;
    // The name becomes a path.
    if (/(?:^|\/)\.{0,2}(?:\/|$)|[\\:\0]/.test(name))
      throw fault('unsupported', `the class name ${name} is not a valid path`, { file: root.zip.file });
    if (root.form !== 'class') return;
    const hint = 'Give the folder that holds the class, or name classes that are there at run time with --classpath.';
    throw fault('no-room', `a bare class file has no room for ${dotted(name)}`, { file: root.zip.file, hint });
  }
}
