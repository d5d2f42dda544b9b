// Shop's release build with its mapping, beside the dexlib2 peer, which ignores the mapping.
import { join } from 'node:path';
import { compileJar, dex, RUNTIME_JAR } from '../test/tools/compile.js';
import { folderWith, scratch } from '../test/tools/files.js';
import { ROOT, succeed } from '../test/tools/machine.js';
import { PRESET_NAMES } from '../test/tools/presets.js';
import { tool } from '../test/tools/setup.js';
import { SHOP_MAPPING, SHOP_RELEASE } from '../test/tools/shop.js';
import { EVERY_METHOD, PASSWORD } from './fixtures.js';
import { compare, cost, printTable } from './measure.js';
import { JIT_SETTINGS } from './speed.js';

const MAPPING = ['--mapping', SHOP_MAPPING];
const ONE_RULE = ['superClass = android.app.Activity, methods = onCreate', ['android.app.Activity', 'onCreate']];
const JOBS = [
  ['One rule, on Activity.onCreate', ...ONE_RULE],
  ['Every method', EVERY_METHOD, ['*', '*']],
];

/** A preset that selects nothing in Shop ends with status 1, and explaining that takes time too. */
const mayMatchNothing = (command) => ['sh', '-c', '"$@" || [ $? = 1 ]', 'sh', ...command];
const fastest = (runs) => runs.toSorted((a, b) => a.seconds - b.seconds)[0];
const beside = (ours, peer) => [cost(ours), (peer.seconds / ours.seconds).toFixed(2)];

function peersFor({ java, keystore }, selector) {
  return JIT_SETTINGS.map((jit) =>
    java(jit, 'DexPeer', SHOP_RELEASE, scratch('theirs'), keystore, PASSWORD, ...selector),
  );
}

export async function shop(fixtures, rounds) {
  const rows = [];
  for (const [name, selector, dexSelector] of JOBS) {
    const command = [...fixtures.methodhook(SHOP_RELEASE, scratch('ours'), selector), ...MAPPING];
    const [ours, ...peers] = await compare([command, ...peersFor(fixtures, dexSelector)], rounds);
    rows.push([name, ...beside(ours, fastest(peers)), cost(fastest(peers))]);
  }
  printTable('Shop', ['Job', 'methodhook', 'Times faster', 'Peer'], rows);
}

export async function presets(fixtures, rounds) {
  const { cli, keystore } = fixtures;
  const classpath = [tool('android.jar'), RUNTIME_JAR];
  const hooks = await dex(await compileJar(join(ROOT, 'samples/recipes/hooks'), { classpath }), { classpath });
  const rest = ['--hooks', hooks, '--ks', keystore, '--ks-pass', `pass:${PASSWORD}`, '-o', scratch('ours')];
  const commands = [];
  for (const name of PRESET_NAMES) {
    const config = join(folderWith(), 'hook.conf');
    await succeed(cli, ['init', SHOP_RELEASE, '--preset', name, ...MAPPING, '-o', config]);
    const job = [SHOP_RELEASE, '-c', config, ...MAPPING];
    commands.push(mayMatchNothing([cli, 'instrument', ...job, ...rest]), [cli, 'find', ...job]);
  }
  const results = await compare([...commands, ...peersFor(fixtures, ONE_RULE[1])], rounds);
  const peer = fastest(results.slice(commands.length));
  printTable(
    `Presets on Shop, beside the peer's one rule: ${cost(peer)}`,
    ['Preset', 'instrument', 'Times faster', 'find -c', 'Times faster'],
    PRESET_NAMES.map((name, at) => [name, ...beside(results[2 * at], peer), ...beside(results[2 * at + 1], peer)]),
  );
}
