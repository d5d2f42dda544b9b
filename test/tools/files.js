// Scratch files, and ZIP files read and written by an independent library.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, sep } from 'node:path';
import JSZip from 'jszip';

let root = process.env.METHODHOOK_TEST_SCRATCH;

/** A new folder with these files in it. */
export function folderWith(files = {}) {
  if (!root) {
    root = mkdtempSync(join(tmpdir(), 'methodhook-scratch-'));
    process.on('exit', () => rmSync(root, { recursive: true, force: true }));
  }
  const folder = mkdtempSync(join(root, 't'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** A path in a new folder. With content, the file is written. */
export function scratch(name, content) {
  return join(folderWith(content === undefined ? {} : { [name]: content }), name);
}

export function filesIn(folder) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return entries.map((entry) => join(entry.parentPath, entry.name)).sort();
}

/** The contents of a folder's files, by their paths inside it. */
export function readFolder(folder) {
  return Object.fromEntries(
    filesIn(folder).map((file) => [relative(folder, file).replaceAll(sep, '/'), readFileSync(file)]),
  );
}

/** The contents of a ZIP file or buffer, by entry name and in order. */
export async function unzip(zip) {
  const { files } = await JSZip.loadAsync(typeof zip === 'string' ? readFileSync(zip) : zip, { checkCRC32: true });
  const entries = Object.values(files).filter(({ dir }) => !dir);
  return Object.fromEntries(
    await Promise.all(entries.map(async (entry) => [entry.name, await entry.async('nodebuffer')])),
  );
}

/** A value is the content, or the content and JSZip's options for the entry. */
export function zipOf(entries, options) {
  const zip = new JSZip();
  for (const [name, value] of Object.entries(entries)) {
    const [content, entryOptions] = Array.isArray(value) ? value : [value];
    zip.file(name, content, { createFolders: false, date: new Date(2020, 0, 1), ...entryOptions });
  }
  return zip.generateAsync({ type: 'nodebuffer', compression: 'DEFLATE', platform: 'UNIX', ...options });
}

export const zipFile = async (name, entries, options) => scratch(name, await zipOf(entries, options));

/** Runs `make` on first use. */
export function once(make) {
  let made;
  return () => {
    made ??= make();
    return made;
  };
}

/** The text of a file in test/fixtures. */
export const fixturePath = (path) => join(import.meta.dirname, '../fixtures', path);
export const fixture = (path) => readFileSync(fixturePath(path), 'utf8');
