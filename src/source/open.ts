// Reads a mapping, and gives the source's view of a program.
import type { Diagnostic } from '../errors/diagnostic.js';
import type { Hierarchy } from '../hierarchy/hierarchy.js';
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

export function openProgram(hierarchy: Hierarchy, input: MappingInput | undefined, warnings: Diagnostic[]): Program {
  const mapping = input && new Mapping(input.file, input.bytes);
  const message = mapping && doubtAbout(mapping, hierarchy);
  if (message)
    warnings.push({
      code: 'mapping',
      message,
      file: input.file,
      hint: 'Give --mapping the mapping.txt of this very build.',
    });
  const names = new Names(mapping);
  return { hierarchy, names, source: new Source(hierarchy, names) };
}

function doubtAbout({ blocks, isFromR8 }: Mapping, hierarchy: Hierarchy): string | undefined {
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

/** Whether more than a fifth of the classes have names such as `a` or `p01`, as R8 gives them. */
export function looksMinified(classNames: readonly string[]): boolean {
  const isShort = (name: string): boolean => /(?:^|[/.])(?:[^/.]{1,2}|[a-z][a-z\d]{2})$/.test(name);
  return classNames.filter(isShort).length * 5 > classNames.length;
}
