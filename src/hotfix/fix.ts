// Turns what is carried into the contents of a hot fix. docs/formats.md describes them.
import { buildClasses } from '../artifact/build.js';
import { bytesOfClasses } from '../artifact/loose-code.js';
import { renameClasses } from '../artifact/rename.js';
import { readRuntime } from '../artifact/sources.js';
import type { Workspace } from '../artifact/workspace.js';
import { runtimeClassesUsedBy } from '../emit/runtime-calls.js';
import { fault } from '../errors/diagnostic.js';
import type { Platform } from '../model/program.js';
import { dotted } from '../model/types.js';
import type { Content } from '../sign/container.js';
import type { Carried } from './carrier.js';
import { FIX_PACKAGE } from './parts.js';

export const HOTFIX_MAGIC = 'MHHOTFIX';

export async function contentsOfFix(
  carried: Carried,
  platform: Platform,
  build: string,
  sequence: number,
  workspace: Workspace,
): Promise<Content[]> {
  const { format } = platform;
  const own = renameClasses(buildClasses(format, carried), carried.renaming);
  const needed = new Set(runtimeClassesUsedBy(own).filter((name) => name.startsWith(FIX_PACKAGE)));
  const classes = [...own, ...(await readRuntime(needed, platform, workspace))];
  const files = bytesOfClasses(classes);
  if (format === 'dex' && files.length > 1) throw fault('dex-full', 'the fix does not fit in one DEX file');
  return [
    build,
    sequence,
    format === 'dex' ? files[0]! : Buffer.alloc(0),
    { list: format === 'dex' ? [] : classes.map(({ name }, index) => [dotted(name), files[index]!]) },
    { list: carried.links.map(({ owner, name, descriptor }) => [dotted(owner), name, descriptor]) },
    [...carried.routes.keys()].reduce((most, id) => Math.max(most, id + 1), 0),
    { list: [...carried.routes].map(([id, { className, site }]) => [id, dotted(className), site]) },
  ];
}
