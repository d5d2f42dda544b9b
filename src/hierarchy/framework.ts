// What is known about Android and JDK classes without an SDK. scripts/framework-table.mjs makes the table.
import { readFileSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import { dataFile } from '../bytes/data-files.js';
import { cached } from '../model/cached.js';
import { type MethodInfo, standIn } from '../model/program.js';
import { Access } from '../model/types.js';

/** What the hierarchy needs of a class. */
export interface Outline {
  readonly name: string;
  readonly superName: string | undefined;
  readonly interfaces: readonly string[];
  readonly access: number;
}

const tables = new Map<string, string>();

/** Sorted lines that start with the name of a class. */
function load(table: 'framework' | 'framework-methods' | 'framework-fields'): string {
  return cached(tables, table, () => inflateSync(readFileSync(dataFile(`${table}.table`))).toString('latin1'));
}

/** The words after the name. */
function lookUp(text: string, name: string): string[] | undefined {
  for (let low = 0, high = text.length; low < high; ) {
    const start = text.lastIndexOf('\n', ((low + high) >> 1) - 1) + 1;
    const end = text.indexOf('\n', start);
    const [found = '', ...words] = text.slice(start, end).split(' ');
    if (found === name) return words;
    if (found < name) low = end + 1;
    else high = start;
  }
  return undefined;
}

export function frameworkClass(name: string): Outline | undefined {
  const [kind, superName, ...interfaces] = lookUp(load('framework'), name) ?? [];
  return kind
    ? { name, superName, interfaces, access: Access.public | (kind === 'I' ? Access.interface : 0) }
    : undefined;
}

/** The public and protected ones, without constructors. One that any version has as final or abstract is so here. */
export function frameworkMethods(className: string): MethodInfo[] {
  return (lookUp(load('framework-methods'), className) ?? []).map((word) => {
    const [open, colon] = [word.indexOf('('), word.lastIndexOf(':')];
    return standIn(word.slice(0, open), word.slice(open, colon), Number(word.slice(colon + 1)));
  });
}

/** The access of a field. The table leaves out constants such as `View.GONE`, whose values compilers copy. */
export function frameworkField(className: string, name: string): Access | undefined {
  const names = lookUp(load('framework-fields'), className) ?? [];
  return names.includes(name) ? Access.public : names.includes(`#${name}`) ? Access.protected : undefined;
}

export function isFrameworkMethodName(name: string): boolean {
  return load('framework-methods').includes(` ${name}(`);
}

export function frameworkNames(): string[] {
  return load('framework').match(/^\S+/gm) ?? [];
}

/** Packages that the device or the JVM provides, whether the table has the class or not. */
export function isPlatformClass(name: string): boolean {
  return /^(?:\[|(?:javax?|jdk|sun|dalvik|android|org\/(?:json|w3c|xml|xmlpull|apache\/http))\/)/.test(name);
}
