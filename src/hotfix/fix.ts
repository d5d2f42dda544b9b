// Turns what is carried into the contents of a hot fix. docs/formats.md describes them.
import { buildClasses } from '../artifact/build.js';
import { bytesOfClasses } from '../artifact/loose-code.js';
import { renameClasses } from '../artifact/rename.js';
import { readRuntime } from '../artifact/sources.js';
import type { Workspace } from '../artifact/workspace.js';
import type { Build, Class } from '../compare/build.js';
import type { CodeChanges } from '../compare/code-changes.js';
import { runtimeClassesUsedBy } from '../emit/runtime-calls.js';
import { fault } from '../errors/diagnostic.js';
import type { ClassInfo, Platform } from '../model/program.js';
import { dotted } from '../model/types.js';
import type { Content } from '../sign/container.js';
import type { Carried } from './carrier.js';
import { FIX_PACKAGE } from './parts.js';

export const HOTFIX_MAGIC = 'MHHOTFIX';

/** Under the names with which it runs. */
export interface FixCode extends Pick<Carried, 'links' | 'routes'> {
  readonly classes: readonly ClassInfo[];
}

/** A fix before it is written, from two finished builds or from two before R8. */
export interface Draft extends Pick<Carried, 'caveats' | 'ownState'> {
  readonly builds: readonly [Build, Build];
  readonly changes: CodeChanges;
  /** Why it cannot be carried. */
  readonly reasons: readonly string[];
  readonly addedClasses: readonly Class[];
  code(): FixCode;
}

export function codeOfCarried(carried: Carried, { format }: Platform): FixCode {
  return { ...carried, classes: renameClasses(buildClasses(format, carried), carried.renaming) };
}

export async function contentsOfFix(
  { classes: own, links, routes }: FixCode,
  platform: Platform,
  build: string,
  sequence: number,
  workspace: Workspace,
): Promise<Content[]> {
  const { format } = platform;
  const needed = new Set(runtimeClassesUsedBy(own).filter((name) => name.startsWith(FIX_PACKAGE)));
  const classes = [...own, ...(await readRuntime(needed, platform, workspace))];
  const files = bytesOfClasses(classes);
  if (format === 'dex' && files.length > 1) throw fault('dex-full', 'the fix does not fit in one DEX file');
  return [
    build,
    sequence,
    format === 'dex' ? files[0]! : Buffer.alloc(0),
    { list: format === 'dex' ? [] : classes.map(({ name }, index) => [dotted(name), files[index]!]) },
    { list: links.map(({ owner, name, descriptor }) => [dotted(owner), name, descriptor]) },
    [...routes.keys()].reduce((most, id) => Math.max(most, id + 1), 0),
    { list: [...routes].map(([id, { className, site }]) => [id, dotted(className), site]) },
  ];
}
