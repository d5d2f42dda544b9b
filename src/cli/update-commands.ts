// The commands that work on two builds.
import { compare, diff, hotfix, patch } from '../index.js';
import type {
  CompareOptions,
  CompareResult,
  DiffOptions,
  HotfixOptions,
  HotfixResult,
  PatchOptions,
} from '../pipeline/job-types.js';
import { favourMainThread } from './engine.js';
import { type ReportingFlags, runJob, wrote } from './job.js';
import { colorsFor, figure, plain } from './terminal.js';

type Flags<Options> = Omit<Options, 'base' | 'input' | 'delta'> & ReportingFlags;

const MOST_LISTED = 30;
const VERDICTS = {
  same: 'nothing differs but packing, signature and line numbers',
  hot: 'a hot fix can carry this',
  warm: 'an Activity has to restart',
  cold: 'the process has to restart',
  install: 'it has to be installed',
} as const;

function listed(lines: readonly string[]): string[] {
  return [
    ...lines.slice(0, MOST_LISTED).map(plain),
    ...(lines.length > MOST_LISTED ? [`  --json lists ${figure(lines.length - MOST_LISTED)} more`] : []),
  ];
}

function leftOutLines({ leftOut = [] }: Pick<HotfixResult, 'leftOut'>): string[] {
  return listed(leftOut.map((name) => `leaves out ${name}`));
}

export function runHotfix(base: string, input: string, flags: Flags<HotfixOptions>): Promise<void> {
  favourMainThread();
  const linesOf = (result: HotfixResult): string[] => [
    ...listed([
      ...result.methods.map((name) => `fixes ${name}`),
      ...result.addedClasses.map((name) => `adds  ${name}`),
    ]),
    ...leftOutLines(result),
    `${wrote(result)}, sequence ${result.sequence}`,
  ];
  return runJob(flags, (signal) => hotfix({ ...flags, base, input, signal }), linesOf);
}

export function runCompare(base: string, input: string, flags: Flags<CompareOptions>): Promise<void> {
  favourMainThread();
  const linesOf = (result: CompareResult): string[] => [
    ...(['added', 'removed', 'changed'] as const).flatMap((verb) =>
      listed(result[verb].map(({ kind, name }) => `${verb.padEnd(8)}${kind.padEnd(9)}${name}`)),
    ),
    ...leftOutLines(result),
    `${colorsFor(process.stdout).bold(result.verdict)}: ${VERDICTS[result.verdict]}`,
    ...listed(result.reasons.map((reason) => `  ${reason}`)),
  ];
  return runJob(flags, (signal) => compare({ ...flags, base, input, signal }), linesOf);
}

export function runDiff(base: string, input: string, flags: Flags<DiffOptions>): Promise<void> {
  return runJob(
    flags,
    (signal) => diff({ ...flags, base, input, signal }),
    (result) => [`${wrote(result)}, for a new file of ${figure(result.newBytes)}`],
  );
}

export function runPatch(base: string, delta: string, flags: Flags<PatchOptions>): Promise<void> {
  return runJob(
    flags,
    (signal) => patch({ ...flags, base, delta, signal }),
    (result) => [wrote(result)],
  );
}
