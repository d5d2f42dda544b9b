// Times whole processes.
import { readFileSync } from 'node:fs';
import { scratch } from '../test/tools/files.js';
import { succeed } from '../test/tools/machine.js';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function runOnce([command, ...args]) {
  const usage = scratch('usage');
  const start = performance.now();
  // Node reads extra certificates at start-up, which has nothing to do with the job.
  await succeed('/usr/bin/time', ['-f', '%M', '-o', usage, command, ...args], {
    env: { NODE_EXTRA_CA_CERTS: undefined },
  });
  return { seconds: (performance.now() - start) / 1000, megabytes: (Number(readFileSync(usage, 'utf8')) * 1024) / 1e6 };
}

/** The commands take turns, so that a slow spell of the machine hits all of them. */
export async function compare(commands, rounds, uncounted = 1) {
  const samples = commands.map(() => []);
  for (let round = 0; round < rounds + uncounted; round++) {
    for (const [index, command] of commands.entries()) samples[index].push(await runOnce(command));
  }
  return samples
    .map((runs) => runs.slice(uncounted))
    .map((runs) => ({
      seconds: median(runs.map(({ seconds }) => seconds)),
      megabytes: median(runs.map(({ megabytes }) => megabytes)),
    }));
}

export const cost = ({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;

export function printTable(title, header, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  console.log(['', `## ${title}`, '', line(header), line(header.map(() => '---')), ...rows.map(line)].join('\n'));
}

/** The median of three runs of a program in bench/calls. */
export async function nanosPerCall(...args) {
  const runs = [];
  while (runs.length < 3) runs.push(Number(await succeed('java', args)));
  return median(runs).toFixed(1);
}
