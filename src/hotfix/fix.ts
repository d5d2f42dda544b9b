// Turns what is carried into the contents of a hot fix. docs/formats.md describes them.
import { buildClasses } from '../artifact/build.js';
import { bytesOfClasses } from '../artifact/loose-code.js';
import { renameClasses } from '../artifact/rename.js';
import { fault } from '../errors/diagnostic.js';
import type { Platform } from '../model/program.js';
import { dotted } from '../model/types.js';
import type { Content } from '../sign/container.js';
import type { Carried } from './carrier.js';

export const HOTFIX_MAGIC = 'MHHOTFIX';

export function contentsOfFix(
  carried: Carried,
  format: Platform['format'],
  build: string,
  sequence: number,
): Content[] {
  const classes = renameClasses(buildClasses(format, carried), carried.renaming);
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
