// Puts together all that matching looks at.
import { readClasspath } from '../artifact/sources.js';
import type { Workspace } from '../artifact/workspace.js';
import { fault } from '../errors/diagnostic.js';
import { Hierarchy } from '../hierarchy/hierarchy.js';
import type { Program } from '../match/select.js';
import type { ClassInfo } from '../model/program.js';
import { MappingFile } from '../source/mapping-file.js';
import { Names } from '../source/names.js';

export interface ProgramOptions {
  readonly input: string;
  readonly classpath?: readonly string[];
  readonly mapping?: string;
}

/** R8 lists each class that it renames, so a mapping of which this little is in the input is from another build. */
const LEAST_SHARE_PRESENT = 0.5;

export async function programOf(
  input: readonly ClassInfo[],
  added: readonly ClassInfo[],
  options: ProgramOptions,
  workspace: Workspace,
): Promise<Program> {
  if (input.length === 0) throw fault('no-code', 'it holds no DEX or class files', { file: options.input });
  const hierarchy = new Hierarchy({
    input,
    added,
    onClasspath: await readClasspath(options.classpath ?? [], workspace),
  });
  const mapping = options.mapping === undefined ? undefined : new MappingFile(options.mapping);
  const renamed = [...(mapping?.blocks ?? [])].filter(
    ([name, { original }]) => name !== original && !name.startsWith('R8$$REMOVED'),
  );
  const present = renamed.filter(([name]) => hierarchy.isInput(name));
  if (present.length < renamed.length * LEAST_SHARE_PRESENT) {
    const message = `only ${present.length} of the mapping's ${renamed.length} renamed classes are in the input`;
    workspace.warnings.push({
      code: 'mapping',
      message,
      file: options.mapping,
      hint: 'Give --mapping the mapping.txt of this very build.',
    });
  }
  return { hierarchy, names: new Names(mapping) };
}
