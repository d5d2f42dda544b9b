// The size and the time of deltas, beside the peers.
import { realpathSync, statSync } from 'node:fs';
import { applyInJava, digestOf } from '../test/tools/deltas.js';
import { scratch } from '../test/tools/files.js';
import { hook } from '../test/tools/product.js';
import { installPackages, npmTool, tool } from '../test/tools/setup.js';
import { compare, cost, printTable } from './measure.js';

const settings = (version) =>
  npmTool(`io.appium.settings@${version}`, 'apks/settings_apk-debug.apk', `settings-${version}.apk`);
const server = (version) =>
  npmTool(
    `appium-uiautomator2-server@${version}`,
    `apks/appium-uiautomator2-server-v${version}.apk`,
    `uiautomator2-${version}.apk`,
  );
const logged = async (name, selector) =>
  (await hook(tool(name), `r { type = log, ${selector} }`, { sign: true })).output;
const sizeOf = (file) => statSync(file).size.toLocaleString('en');

async function timed(work) {
  const start = performance.now();
  await work();
  return `${((performance.now() - start) / 1000).toFixed(1)} s`;
}

export async function deltas({ cli }) {
  installPackages(['bsdiff', 'xdelta3', 'zstd']);
  const pairs = [
    ['settings 8.0.6 to 8.0.8', settings('8.0.6'), settings('8.0.8')],
    ['uiautomator2 10.6.4 to 10.6.6', server('10.6.4'), tool('uiautomator2.apk')],
    ['uiautomator2 10.6.2 to 10.6.4', server('10.6.2'), server('10.6.4')],
    [
      'apidemos 4.1.1 to 5.0.0',
      npmTool('android-apidemos@4.1.1', 'apks/ApiDemos-debug.apk', 'apidemos-4.1.1.apk'),
      tool('apidemos.apk'),
    ],
    [
      'apidemos to one rule',
      tool('apidemos.apk'),
      await logged('apidemos.apk', 'superClass = android.app.Activity, methods = onCreate'),
    ],
    [
      'uiautomator2 to all logged',
      tool('uiautomator2.apk'),
      await logged('uiautomator2.apk', 'class = "*", methods = "*"'),
    ],
    ['gcc to g++, two programs', '/usr/bin/gcc', '/usr/bin/g++'],
  ];
  const [sizes, times] = [[], []];
  for (const [name, old, next] of pairs) {
    const outputs = [0, 1, 2, 3].map(() => scratch('delta'));
    const commands = [
      [cli, 'diff', old, next, '-o', outputs[0]],
      ['bsdiff', old, next, outputs[1]],
      ['xdelta3', '-9', '-f', '-s', old, next, outputs[2]],
      ['zstd', '-19', '--long', '-qf', `--patch-from=${realpathSync(old)}`, realpathSync(next), '-o', outputs[3]],
    ];
    const [ours, ...peers] = await compare(commands, 1, 0);
    const applied = [];
    // ART only interprets here, so it is run on request.
    for (const isDex of process.env.METHODHOOK_ART ? [false, true] : [false]) {
      const made = scratch('new');
      applied.push(await timed(() => applyInJava(isDex, [[old, outputs[0], made]])));
      if (digestOf(made) !== digestOf(next)) throw new Error(`the Java applier failed on ${name}`);
    }
    sizes.push([name, ...outputs.map(sizeOf)]);
    times.push([name, cost(ours), ...peers.map(({ seconds }) => `${seconds.toFixed(1)} s`), applied.join(', ')]);
  }
  printTable('Bytes of a delta', ['Pair', 'methodhook', 'bsdiff', 'xdelta3', 'zstd'], sizes);
  printTable('Time to make it', ['Pair', 'methodhook', 'bsdiff', 'xdelta3', 'zstd', 'Delta.apply in 64 MB'], times);
}
