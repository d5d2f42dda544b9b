// The commands "plugin check" and "plugin pack".
import { listOf } from '../errors/suggest.js';
import { checkPlugins, packPlugin } from '../index.js';
import type { PackPluginOptions, PluginOptions, PluginSummary } from '../pipeline/job-types.js';
import { favourMainThread } from './engine.js';
import { type ReportingFlags, runJob, wrote } from './job.js';
import { counted, plain } from './terminal.js';

function some(names: readonly string[]): string {
  return plain(listOf(names));
}

function linesOf({ id, version, needs, commonClasses, absentClasses }: PluginSummary): string[] {
  const differing = commonClasses.filter(({ differs }) => differs).length;
  const state = commonClasses.some(({ differs }) => differs === undefined)
    ? 'minified'
    : differing > 0
      ? `${differing} of them different`
      : 'the same';
  return [
    `${plain(id)}, version ${version}, links${needs.length > 0 ? `, and needs ${plain(needs.join(', '))}` : ''}`,
    ...(commonClasses.length > 0
      ? [
          `  ${counted(commonClasses.length, 'class is', 'classes are')} there already, ${state}: ${some(commonClasses.map(({ name }) => name))}`,
        ]
      : []),
    ...(absentClasses.length > 0
      ? [
          `  ${counted(absentClasses.length, 'absent class counts', 'absent classes count')} as optional: ${some(absentClasses)}`,
        ]
      : []),
  ];
}

export function runPluginCheck(inputs: string[], flags: PluginOptions & ReportingFlags): Promise<void> {
  favourMainThread();
  return runJob(
    flags,
    (signal) => checkPlugins({ ...flags, inputs, signal }),
    ({ plugins }) => plugins.flatMap(linesOf),
  );
}

export function runPluginPack(input: string, flags: Omit<PackPluginOptions, 'input'> & ReportingFlags): Promise<void> {
  favourMainThread();
  return runJob(
    flags,
    (signal) => packPlugin({ ...flags, input, signal }),
    (result) => [
      ...linesOf(result),
      `${wrote(result)}; leaving out classes saved ${counted(result.savedBytes, 'byte')}`,
    ],
  );
}
