// A ZIP file, a folder or a bare file, with the changes to make to it.
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { inMemory } from '../bytes/source.js';
import { isClassFile } from '../classfile/read/class-file.js';
import { isDex } from '../dex/read/file.js';
import { fault } from '../errors/diagnostic.js';
import { LIMITS, mebibytes, pastLimit } from '../errors/limits.js';
import { reading } from '../errors/system.js';
import { stored } from '../zip/deflate.js';
import { type Entry, Method, NO_BYTES, newHeader, type Packed, type Zip } from '../zip/entry.js';
import { readEntry } from '../zip/inflate.js';
import { looksLikeZip, readZip } from '../zip/read.js';
import { looseEntry, readFolder } from './folder.js';
import type { Workspace } from './workspace.js';

export type Form = 'zip' | 'folder' | 'dex' | 'class';

export function openArchive(path: string, workspace: Workspace): Archive {
  if (reading(path, () => statSync(path)).isDirectory()) return new Archive(readFolder(path), 'folder', workspace, 0);
  const source = workspace.files.open(path);
  const head = source.read(0, Math.min(source.length, 8));
  const bare = isDex(head) ? 'dex' : isClassFile(head) ? 'class' : undefined;
  if (bare)
    return new Archive(
      { file: path, entries: [looseEntry(bare === 'dex' ? 'classes.dex' : basename(path), path, source)] },
      bare,
      workspace,
      0,
    );
  if (looksLikeZip(source)) return new Archive(readZip(source, path), 'zip', workspace, 0);
  const hint = 'methodhook takes APK, AAB, split APKs, AAR, JAR, WAR, DEX and class files, and folders of classes.';
  throw fault('unsupported', source.length === 0 ? 'the file is empty' : 'this is not a ZIP, DEX or class file', {
    file: path,
    hint,
  });
}

export class Archive {
  readonly zip: Zip;
  readonly form: Form;
  readonly workspace: Workspace;
  /** The archives inside this one that have been opened. */
  readonly nested = new Map<Entry, Archive>();
  /** Told of each new content, once it is on its way to be compressed. */
  onContent: ((name: string, bytes: Buffer) => void) | undefined = undefined;
  private readonly depth: number;
  /** Null for an entry to leave out. */
  private readonly changes = new Map<Entry, Packed | null>();
  private readonly added: Entry[] = [];
  private manifest: Buffer | undefined = undefined;
  private byName: Map<string, Entry> | undefined = undefined;

  constructor(zip: Zip, form: Form, workspace: Workspace, depth: number) {
    this.zip = zip;
    this.form = form;
    this.workspace = workspace;
    this.depth = depth;
  }

  get entries(): readonly Entry[] {
    return this.zip.entries;
  }

  get isChanged(): boolean {
    return this.changes.size > 0 || [...this.nested.values()].some((inner) => inner.isChanged);
  }

  get isBare(): boolean {
    return this.form === 'dex' || this.form === 'class';
  }

  find(name: string): Entry | undefined {
    this.byName ??= new Map(this.entries.map((entry) => [entry.name, entry]));
    return this.byName.get(name);
  }

  read(entry: Entry): Buffer {
    return readEntry(entry, this.workspace.budget);
  }

  /** With the changes so far, since several steps change it. */
  readManifest(entry: Entry): Buffer {
    return this.manifest ?? this.read(entry);
  }

  open(entry: Entry): Archive {
    let inner = this.nested.get(entry);
    if (inner) return inner;
    const { content, file } = entry;
    if (this.depth === LIMITS.archiveDepth)
      throw pastLimit('archives are nested too deeply', `${LIMITS.archiveDepth} levels`, { file });
    if (content.size > LIMITS.storedArchiveBytes)
      throw pastLimit('the archive is too large', mebibytes(LIMITS.storedArchiveBytes), { file });
    const source =
      content.method === Method.stored
        ? content.data
        : inMemory(readEntry(entry, this.workspace.budget, LIMITS.nestedArchiveBytes));
    inner = new Archive(readZip(source, file), 'zip', this.workspace, this.depth + 1);
    this.nested.set(entry, inner);
    return inner;
  }

  replaceManifest(entry: Entry, bytes: Buffer): void {
    this.manifest = bytes;
    this.replace(entry, bytes);
  }

  /** A stored entry stays stored. Borrowed bytes may change once this has returned. */
  replace(entry: Entry, bytes: Buffer, isBorrowed = false): void {
    if (entry.content.method === Method.stored)
      this.changes.set(entry, stored(isBorrowed ? Buffer.from(bytes) : bytes));
    else {
      const pending = { ...entry.content };
      this.changes.set(entry, pending);
      // A later change wins.
      this.workspace.compressor.compress(
        bytes,
        isBorrowed,
        (packed) => this.changes.get(entry) === pending && this.changes.set(entry, packed),
      );
    }
    this.onContent?.(entry.name, bytes);
  }

  /** The new entry is packed as `like` is. */
  add(name: string, bytes: Buffer, like?: Entry | 'stored'): Entry {
    const method =
      like === 'stored'
        ? Method.stored
        : (like?.content.method ?? (this.form === 'zip' ? Method.deflated : Method.stored));
    const entry = {
      name,
      file: `${this.zip.file}!/${name}`,
      header: newHeader(name),
      content: { ...stored(NO_BYTES), method },
    };
    this.added.push(entry);
    this.replace(entry, bytes);
    return entry;
  }

  remove(entry: Entry): void {
    this.changes.set(entry, null);
  }

  /** The entries with all changes made. An untouched one is the same object as before. */
  async settle(): Promise<Entry[]> {
    await this.workspace.compressor.drain();
    const entries: Entry[] = [];
    for (const entry of this.entries.concat(this.added)) {
      const content = this.changes.get(entry);
      if (content !== null)
        entries.push(content ? { name: entry.name, file: entry.file, header: entry.header, content } : entry);
    }
    return entries;
  }
}
