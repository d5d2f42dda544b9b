// Writes a run's files so that each is either complete or as it was before.
import {
  chmodSync,
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { blocks } from '../bytes/source.js';
import { fileFault } from '../errors/system.js';
import { isFolder } from '../zip/entry.js';
import type { Packaged } from './pack.js';
import type { Workspace } from './workspace.js';

export interface OutputFile {
  readonly path: string;
  readonly content: Packaged | { readonly pieces: Iterable<Buffer> };
  /** A file whose permissions it takes. */
  readonly like?: string;
  /** It replaces the only copy of the input, so it has to reach the disk first. */
  readonly isPrecious?: boolean;
}

/** Nothing gets its name before all is written. */
export async function writeOutputs(outputs: readonly OutputFile[], workspace: Workspace): Promise<void> {
  const staged: { path: string; target: string; temporary: string }[] = [];
  const madeFolders: string[] = [];
  let path = '';
  try {
    for (const output of outputs) {
      path = output.path;
      // A symbolic link stays one.
      const target = existsSync(path) ? realpathSync(path) : resolve(path);
      makeFolder(dirname(target), madeFolders);
      const temporary = join(
        dirname(target),
        `.${basename(target).slice(0, 40)}.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`,
      );
      staged.push({ path, target, temporary });
      await write(temporary, output, workspace);
    }
    await workspace.yieldToEvents();
    // Windows cannot replace a file that is open.
    workspace.files.close();
    for (const each of staged) {
      path = each.path;
      publish(each.temporary, each.target);
    }
  } catch (error) {
    for (const { temporary } of staged) if (existsSync(temporary)) rmSync(temporary, { recursive: true });
    for (const folder of madeFolders.reverse()) removeIfEmpty(folder);
    throw workspace.signal.aborted ? error : fileFault(error, 'write', path);
  }
}

function makeFolder(folder: string, made: string[]): void {
  if (existsSync(folder)) return;
  makeFolder(dirname(folder), made);
  // Recursive, since another run may be making it too.
  mkdirSync(folder, { recursive: true });
  made.push(folder);
}

function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // Someone else has put a file there.
  }
}

async function write(
  path: string,
  { content, like, isPrecious = false }: OutputFile,
  workspace: Workspace,
): Promise<void> {
  if (!('entries' in content))
    return writeFile(
      path,
      'parts' in content ? blocks(content.parts) : content.pieces,
      like === undefined ? undefined : statSync(like).mode,
      isPrecious,
      workspace,
    );
  mkdirSync(path);
  for (const entry of content.entries) {
    const file = join(path, entry.name);
    mkdirSync(isFolder(entry) ? file : dirname(file), { recursive: true });
    if (!isFolder(entry))
      await writeFile(
        file,
        blocks([entry.content.data]),
        entry.header.externalAttributes >>> 16,
        isPrecious,
        workspace,
      );
  }
}

async function writeFile(
  path: string,
  pieces: Iterable<Buffer>,
  mode: number | undefined,
  sync: boolean,
  workspace: Workspace,
): Promise<void> {
  const descriptor = openSync(path, 'wx');
  try {
    for (const block of pieces) {
      for (let at = 0; at < block.length; ) at += writeSync(descriptor, block, at);
      if (workspace.shouldYield) await workspace.yieldToEvents();
    }
    if (sync) fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
  // The owner may always write, so that the next run can replace it on Windows too.
  if (mode !== undefined) chmodSync(path, (mode & 0o777) | 0o200);
}

function publish(temporary: string, target: string): void {
  if (!existsSync(target) || !statSync(temporary).isDirectory()) {
    renameSync(temporary, target);
    return;
  }
  // No system call replaces a folder that has files.
  const old = `${temporary}.old`;
  renameSync(target, old);
  try {
    renameSync(temporary, target);
  } catch (error) {
    renameSync(old, target);
    throw error;
  }
  rmSync(old, { recursive: true, force: true });
}
