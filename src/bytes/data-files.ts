// Finds the files that ship with methodhook.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The package's own folder, from a source file and from the bundle alike. */
function packageRoot(): string {
  let folder = import.meta.dirname;
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) folder = dirname(folder);
  return folder;
}

/** A file that ships with methodhook. */
export function packageFile(...path: string[]): string {
  return join(packageRoot(), ...path);
}

export function dataFile(name: string): string {
  return packageFile('data', name);
}
