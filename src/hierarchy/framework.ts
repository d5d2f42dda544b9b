// What is known about Android and JDK classes without an SDK. scripts/framework-table.mjs makes the table.
import { readFileSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import { dataFile } from '../bytes/data-files.js';
import { Access } from '../model/types.js';

/** What the hierarchy needs of a class. */
export interface Outline {
  readonly name: string;
  readonly superName: string | undefined;
  readonly interfaces: readonly string[];
  readonly access: number;
}

/** Sorted lines of `name flags superclass interface...`. */
let table: string | undefined;

function loadTable(): string {
  table ??= inflateSync(readFileSync(dataFile('framework.table'))).toString('latin1');
  return table;
}

export function frameworkClass(name: string): Outline | undefined {
  const text = loadTable();
  for (let low = 0, high = text.length; low < high; ) {
    const start = text.lastIndexOf('\n', ((low + high) >> 1) - 1) + 1;
    const end = text.indexOf('\n', start);
    const [found = '', kind, superName, ...interfaces] = text.slice(start, end).split(' ');
    if (found === name)
      return { name, superName, interfaces, access: Access.public | (kind === 'I' ? Access.interface : 0) };
    if (found < name) low = end + 1;
    else high = start;
  }
  return undefined;
}

export function frameworkNames(): string[] {
  return loadTable().match(/^\S+/gm) ?? [];
}

/** Packages that the device or the JVM provides, whether the table has the class or not. */
export function isPlatformClass(name: string): boolean {
  return /^(?:\[|(?:javax?|jdk|sun|dalvik|android|org\/(?:json|w3c|xml|xmlpull|apache\/http))\/)/.test(name);
}
