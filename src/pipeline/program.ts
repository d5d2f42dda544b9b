// Puts together all that matching looks at.

import type { Layout } from '../artifact/layout.js';
import { readClasspath } from '../artifact/sources.js';
import { fault } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import { Hierarchy } from '../hierarchy/hierarchy.js';
import type { ClassInfo } from '../model/program.js';
import { MappingFile } from '../source/mapping-file.js';
import { Names } from '../source/names.js';
import { type Program, Source } from '../source/source.js';
import { readEntry } from '../zip/inflate.js';

export interface ProgramOptions {
  readonly input: string;
  readonly classpath?: readonly string[];
  readonly mapping?: string;
}

/** R8 lists each class that it renames, so a mapping of which this little is in the input is from another build. */
const LEAST_SHARE_PRESENT = 0.5;

const BUNDLED_MAPPING = 'BUNDLE-METADATA/com.android.tools.build.obfuscation/proguard.map';

function mappingOf({ kind, root }: Layout, path: string | undefined): MappingFile | undefined {
  if (path !== undefined) return new MappingFile(path);
  const entry = kind === 'aab' ? root.find(BUNDLED_MAPPING) : undefined;
  return entry && new MappingFile(entry.file, readEntry(entry, root.workspace.budget, LIMITS.mappingBytes));
}

export async function programOf(
  input: readonly ClassInfo[],
  layout: Layout,
  options: ProgramOptions,
  mayBeEmpty = false,
): Promise<Program> {
  const { workspace } = layout.root;
  if (input.length === 0 && !mayBeEmpty)
    throw fault('no-code', 'it holds no DEX or class files', { file: options.input });
  const hierarchy = new Hierarchy({ input, onClasspath: await readClasspath(options.classpath ?? [], workspace) });
  const mapping = mappingOf(layout, options.mapping);
  const renamed = [...(mapping?.blocks ?? [])].filter(
    ([name, { original }]) => name !== original && !name.startsWith('R8$$REMOVED'),
  );
  const present = renamed.filter(([name]) => hierarchy.isInput(name));
  // R8 maps no class only where it has changed nothing, and then says that it wrote the file.
  const isEmpty = mapping?.blocks.size === 0 && !mapping.mentions('# compiler: R8');
  if (isEmpty || present.length < renamed.length * LEAST_SHARE_PRESENT) {
    const message = isEmpty
      ? 'the mapping maps no class'
      : `only ${present.length} of the mapping's ${renamed.length} renamed classes are in the input`;
    workspace.warnings.push({
      code: 'mapping',
      message,
      file: mapping!.file,
      hint: 'Give --mapping the mapping.txt of this very build.',
    });
  }
  const names = new Names(mapping);
  return { hierarchy, names, source: new Source(hierarchy, names) };
}
