// Reads a mapping, and gives the source's view of a program.

import { type Diagnostic, fault } from '../errors/diagnostic.js';
import type { Hierarchy } from '../hierarchy/hierarchy.js';
import { addNew } from '../model/cached.js';
import { Mapping } from './mapping.js';
import { Names } from './names.js';
import { type Program, Source } from './source.js';

export interface MappingInput {
  readonly file: string;
  /** For one that is inside an archive. */
  readonly bytes?: Buffer;
}

/** R8 lists each class that it renames, so a mapping of which this little is in the input is from another build. */
const LEAST_SHARE_PRESENT = 0.5;

const HINT = 'Give --mapping the mapping.txt of this very build.';

export function openProgram(hierarchy: Hierarchy, input: MappingInput | undefined, warnings: Diagnostic[]): Program {
  const mapping = input && new Mapping(input.file, input.bytes);
  if (mapping) checkId(mapping, hierarchy, input.file);
  const message = mapping && doubtAbout(mapping, hierarchy);
  if (message)
    warnings.push({
      code: 'mapping',
      message,
      file: input.file,
      hint: HINT,
    });
  const names = new Names(mapping);
  return { hierarchy, names, source: new Source(hierarchy, names) };
}

/** Two builds of one app have nearly the same short names, so only the id tells their mappings apart. */
function checkId({ id }: Mapping, { input }: Hierarchy, file: string): void {
  if (id === undefined) return;
  const seenFiles = new Set<string>();
  let other: string | undefined;
  for (const owner of input) {
    if (!addNew(seenFiles, owner.file)) continue;
    const ids = owner.r8Markers().flatMap((marker) => /"pg-map-id":"(\w+)"/.exec(marker)?.[1] ?? []);
    // A library that R8 has shrunk before brings an id of its own.
    if (ids.includes(id)) return;
    other ??= ids[0];
  }
  if (other === undefined) return;
  const message = `this is the mapping of another build: its id is ${id.slice(0, 7)}, and the input's is ${other.slice(0, 7)}`;
  throw fault('mapping', message, { file, hint: HINT });
}

function doubtAbout(mapping: Mapping, hierarchy: Hierarchy): string | undefined {
  const { blocks, isFromR8 } = mapping;
  if (mapping.isCutOff(hierarchy.input.map(({ name }) => name).filter(isShort)))
    return 'the mapping is cut off or has lost classes, so rules miss what it lacks';
  // R8 maps no class only where it has changed nothing, and then says that it wrote the file.
  if (blocks.size === 0 && !isFromR8) return 'the mapping maps no class';
  const renamed = [...blocks.values()].filter(
    ({ residual, original }) => residual !== original && !residual.startsWith('R8$$REMOVED'),
  );
  const present = renamed.filter(({ residual }) => hierarchy.isInput(residual));
  return present.length < renamed.length * LEAST_SHARE_PRESENT
    ? `only ${present.length} of the mapping's ${renamed.length} renamed classes are in the input`
    : undefined;
}

/** A name such as `a` or `p01`, as R8 gives them. */
function isShort(className: string): boolean {
  return /(?:^|[/.])(?:[^/.]{1,2}|[a-z][a-z\d]{2})$/.test(className);
}

/** Whether more than a fifth of the classes have R8's names. */
export function looksMinified(classNames: readonly string[]): boolean {
  return classNames.filter(isShort).length * 5 > classNames.length;
}
