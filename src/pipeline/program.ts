// Puts together all that matching looks at.

import { traitsOf } from '../artifact/kinds.js';
import type { Layout } from '../artifact/layout.js';
import { readClasspath } from '../artifact/sources.js';
import { fault } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import { Hierarchy } from '../hierarchy/hierarchy.js';
import type { ClassInfo } from '../model/program.js';
import { type MappingInput, openProgram, type Program } from '../source/index.js';
import { readEntry } from '../zip/inflate.js';

export interface ProgramOptions {
  readonly input: string;
  readonly classpath?: readonly string[];
  readonly mapping?: string;
}

function mappingOf(layout: Layout, path: string | undefined): MappingInput | undefined {
  if (path !== undefined) return { file: path };
  const { root } = layout;
  const { mappingEntry } = traitsOf(layout);
  const entry = mappingEntry === undefined ? undefined : root.find(mappingEntry);
  return entry && { file: entry.file, bytes: readEntry(entry, root.workspace.budget, LIMITS.mappingBytes) };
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
  return openProgram(hierarchy, mappingOf(layout, options.mapping), workspace.warnings);
}
