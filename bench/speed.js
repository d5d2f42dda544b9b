// methodhook beside the peers, and its start-up beside Node's.
import { statSync } from 'node:fs';
import { folderWith, scratch } from '../test/tools/files.js';
import { debianJars } from '../test/tools/machine.js';
import { tool } from '../test/tools/setup.js';
import { beyondDefaultZlib } from './compression.js';
import { EVERY_METHOD, PASSWORD } from './fixtures.js';
import { compare, cost, printTable } from './measure.js';

export const JIT_SETTINGS = [['-XX:TieredStopAtLevel=1'], []];
const JOBS = [
  [
    'apidemos.apk, Activity.onCreate',
    tool('apidemos.apk'),
    'superClass = android.app.Activity, methods = onCreate',
    ['android.app.Activity', 'onCreate'],
  ],
  ['uiautomator2.apk, every method', tool('uiautomator2.apk'), EVERY_METHOD, ['*', '*']],
  ['guava.jar, every method', debianJars('guava')[0], EVERY_METHOD],
  ['bundletool.jar, every method', tool('bundletool.jar'), EVERY_METHOD],
];

async function excess(output) {
  const extra = await beyondDefaultZlib(output);
  return `${((100 * extra) / (statSync(output).size - extra)).toFixed(2)}%`;
}

export async function speed({ methodhook, java, keystore }, rounds) {
  const rows = [];
  for (const [name, input, selector, dexSelector] of JOBS) {
    const [output, peerOutput] = [scratch('ours'), scratch('theirs')];
    const peer = dexSelector
      ? ['DexPeer', input, peerOutput, keystore, PASSWORD, ...dexSelector]
      : ['AsmPeer', input, peerOutput];
    const [first, ours, ...peers] = await compare(
      [
        [
          'sh',
          '-c',
          'XDG_CACHE_HOME=$(mktemp -d -p "$0") exec "$@"',
          folderWith(),
          ...methodhook(input, output, selector),
        ],
        methodhook(input, output, selector),
        ...JIT_SETTINGS.map((jit) => java(jit, ...peer)),
      ],
      rounds,
    );
    const [best] = peers.sort((a, b) => a.seconds - b.seconds);
    rows.push([
      name,
      cost(ours),
      `${first.seconds.toFixed(2)} s`,
      cost(best),
      (best.seconds / ours.seconds).toFixed(2),
      (ours.megabytes / best.megabytes).toFixed(2),
      await excess(output),
    ]);
  }
  printTable(
    'Beside the peers',
    ['Job', 'methodhook', 'Its first run', 'Peer', 'Times faster', 'Share of the memory', 'Larger than default zlib'],
    rows,
  );
}

export async function startup({ cli }, rounds) {
  const [ours, node] = await compare(
    [
      [cli, '--version'],
      ['node', '-e', ''],
    ],
    rounds * 5,
  );
  const milliseconds = ({ seconds }) => `${(seconds * 1000).toFixed(0)} ms`;
  printTable(
    'Start-up',
    ['methodhook --version', 'Empty Node process', 'Ratio'],
    [[milliseconds(ours), milliseconds(node), (ours.seconds / node.seconds).toFixed(2)]],
  );
}
