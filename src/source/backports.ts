// Where a device may lack a library method, D8 calls a copy of its own, which has no name. scripts/backport-table.mjs
// makes the table by which a copy is told from its code.
import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import { dataFile } from '../bytes/data-files.js';
import type { MethodInfo } from '../model/program.js';
import { signatureOf } from '../model/types.js';
import type { SourceMethod } from './written.js';

export interface Backported extends SourceMethod {
  readonly isStatic: boolean;
  /** From this minSdk, D8 leaves its calls alone. */
  readonly level: number;
  readonly fingerprints: readonly string[];
  /** D8 may put a few instructions in the place of the call, and so leave nothing to hook. */
  readonly isInlined: boolean;
}

let table: Backported[] | undefined;

export function backportedMethods(): readonly Backported[] {
  table ??= inflateSync(readFileSync(dataFile('backports.table')))
    .toString('latin1')
    .split('\n')
    .map((line) => {
      const [owner = '', name = '', descriptor = '', kind, level, ...fingerprints] = line.split(' ');
      return {
        owner,
        name,
        descriptor,
        isStatic: kind === 'S',
        level: Number(level),
        fingerprints,
        isInlined: fingerprints.includes('inline'),
      };
    });
  return table;
}

/** A backport may use others, whose names differ from build to build. */
export function fingerprintOf(method: MethodInfo): string {
  const operations = method.operations().map((each) => each.replace(/^call (?!java\/|android\/|sun\/)\S+/, 'call'));
  return hash('sha1', [method.descriptor, ...[...new Set(operations)].sort()].join('\n')).slice(0, 10);
}

/** What a static method of a synthetic class may be a copy of. It is sure where there is just one. */
export function originalsOfBackport(method: MethodInfo): { methods: Backported[]; isSure: boolean } {
  const fingerprint = fingerprintOf(method);
  const known = backportedMethods().filter(({ fingerprints }) => fingerprints.includes(fingerprint));
  if (known.length > 0) return { methods: known, isSure: known.length === 1 };
  const { parameters, returns } = signatureOf(method.descriptor);
  const fits = ({ descriptor, isStatic }: Backported): boolean =>
    descriptor === `(${parameters.slice(isStatic ? 0 : 1).join('')})${returns}` && (isStatic || parameters.length > 0);
  return { methods: backportedMethods().filter((each) => !each.isInlined && fits(each)), isSure: false };
}
