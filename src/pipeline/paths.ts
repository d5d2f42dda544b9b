// Where a run writes, and the checks that keep it from destroying anything.
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Archive } from '../artifact/archive.js';
import { fault } from '../errors/diagnostic.js';
import { reading } from '../errors/system.js';

const LEFT_BY_FILE_MANAGERS = /^(?:\.DS_Store|\._.*|Thumbs\.db|desktop\.ini|\.directory)$/i;

/** A path that ends in a slash names a folder, into which a file goes. */
export function outputFor(input: string, isFolder: boolean, given: string | undefined): string {
  if (given === undefined) return defaultOutput(input, isFolder);
  return !isFolder && (given.endsWith('/') || given.endsWith(sep))
    ? join(given, basename(defaultOutput(input, false)))
    : given;
}

function defaultOutput(input: string, isFolder: boolean): string {
  // "." has no name of its own.
  const path = /^\.*$/.test(basename(input)) ? resolve(input) : input;
  const extension = isFolder ? '' : extname(path);
  return join(dirname(path), `${basename(path, extension)}-hooked${extension}`);
}

/** With links followed, as far as the path exists. */
function canonical(path: string): string {
  const full = resolve(path);
  if (existsSync(full)) return reading(path, () => realpathSync.native(full));
  return dirname(full) === full ? full : join(canonical(dirname(full)), basename(full));
}

function contains(outer: string, inner: string): boolean {
  const way = relative(canonical(outer), canonical(inner));
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** `written` must not replace, or lie inside, anything in `needed`. */
export function checkApart(
  written: string,
  needed: readonly (string | undefined)[],
  hint = 'Choose another path.',
): void {
  for (const path of needed) {
    if (path === undefined) continue;
    if (contains(written, path)) throw fault('usage', `writing here would replace ${path}`, { file: written, hint });
    if (contains(path, written))
      throw fault('usage', `this lies inside ${path}`, { file: written, hint: 'Choose a path outside it.' });
  }
}

export function checkReplaceableFile(path: string): void {
  if (!existsSync(path) || statSync(path).isFile()) return;
  const cause = statSync(path).isDirectory() ? 'it is a folder' : 'it is not a regular file';
  throw fault('cannot-write', `cannot write: ${cause}`, { file: path, hint: 'Give the path of a file.' });
}

/** For the one file that a job writes. */
export function checkOutput(path: string, needed: readonly (string | undefined)[]): void {
  if (!path) throw fault('usage', 'the path of the output is missing');
  checkApart(path, needed);
  checkReplaceableFile(path);
}

/** A folder is replaced whole, so it may hold only what an earlier run could have put there. */
export function checkReplaceableFolder(path: string, input: Archive): void {
  if (!existsSync(path)) return;
  if (!statSync(path).isDirectory())
    throw fault('cannot-write', 'cannot write: a file is in the way of the output folder', { file: path });
  const isOwn = (name: string): boolean =>
    /\.(?:class|dex)$/.test(name) ||
    LEFT_BY_FILE_MANAGERS.test(basename(name)) ||
    input.find(name.replaceAll(sep, '/')) !== undefined;
  const foreign = reading(path, () => readdirSync(path, { recursive: true, withFileTypes: true }))
    .filter((entry) => !entry.isDirectory())
    .map((entry) => relative(path, join(entry.parentPath, entry.name)))
    .find((name) => !isOwn(name));
  if (foreign)
    throw fault('cannot-write', `cannot write: replacing this folder would lose ${foreign}`, {
      file: path,
      hint: 'Choose an empty or new folder.',
    });
}
