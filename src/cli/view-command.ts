// The command "view".
import { type ViewOptions, type ViewResult, view } from '../index.js';
import { type ReportingFlags, runJob } from './job.js';
import { colorsFor, counted, figure, plain } from './terminal.js';

const MOST_ROWS = 20;

export function runView(input: string, flags: Omit<ViewOptions, 'input'> & ReportingFlags): Promise<void> {
  return runJob(flags, (signal) => view({ input, output: flags.output, signal }), viewLines);
}

function viewLines({ methods, neverRan, hookedMethods, threads, durationNanos, output }: ViewResult): string[] {
  const { dim, bold } = colorsFor(process.stdout);
  const row = (self: string, total: string, calls: string, name: string): string =>
    `${self.padStart(10)}  ${total.padStart(10)}  ${calls.padStart(11)}  ${plain(name)}`;
  const lines: string[] = [];
  if (methods.length > 0) {
    const calls = methods.reduce((sum, each) => sum + each.calls, 0);
    lines.push(dim(row('Self', 'Total', 'Calls', 'Method')));
    for (const each of methods.slice(0, MOST_ROWS))
      lines.push(
        row(duration(each.selfNanos), duration(each.totalNanos), figure(each.calls), `${each.class}.${each.method}`),
      );
    lines.push(
      `${counted(calls, 'call')} of ${counted(methods.length, 'method')} on ${counted(threads.length, 'thread')}, in ${duration(durationNanos)}`,
    );
  } else
    for (const each of neverRan.slice(0, MOST_ROWS)) lines.push(`never ran  ${plain(`${each.class}.${each.method}`)}`);
  lines.push(`${figure(hookedMethods - neverRan.length)} of ${counted(hookedMethods, 'hooked method')} ran`);
  lines.push(
    output === undefined ? dim('Add -o page.html or --json to see all of them.') : `Wrote ${bold(plain(output))}`,
  );
  return lines;
}

function duration(nanos: number): string {
  const [unit, size] = nanos >= 1e9 ? ['s', 1e9] : nanos >= 1e6 ? ['ms', 1e6] : ['us', 1e3];
  return `${(nanos / size).toFixed(2)} ${unit}`;
}
