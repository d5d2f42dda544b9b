// What each way of tuning Node in cli/engine.ts gains: the same job with it, and with it turned off.
import { folderWith, scratch } from '../test/tools/files.js';
import { debianJars } from '../test/tools/machine.js';
import { tool } from '../test/tools/setup.js';
import { SHOP_MAPPING, SHOP_RELEASE } from '../test/tools/shop.js';
import { EVERY_METHOD } from './fixtures.js';
import { compare, cost, printTable } from './measure.js';

const withoutFlags = (pattern) => `
  const v8 = require('node:v8');
  const { setFlagsFromString } = v8;
  v8.setFlagsFromString = (flags) => setFlagsFromString(flags.split(' ').filter((flag) => !${pattern}.test(flag)).join(' '));`;

/** Each is a script that runs before the command line does. */
const TURNED_OFF = {
  'With all': withoutFlags(/^$/),
  "Without the limits on V8's optimiser": withoutFlags(/inlined|peeling/),
  "Without the collector's flags": withoutFlags(/scavenge|pretenuring/),
  'Without the limit on the young generation': withoutFlags(/growth-factor=[12]$/),
  "Without the threads' priorities": `${withoutFlags(/^$/)} require('node:os').setPriority = () => {};`,
};

export async function tuning({ methodhook }, rounds) {
  const job = (input, selector) => methodhook(input, scratch('ours'), selector);
  const jobs = {
    'Shop, one rule': [
      ...job(SHOP_RELEASE, 'superClass = android.app.Activity, methods = onCreate'),
      '--mapping',
      SHOP_MAPPING,
    ],
    'uiautomator2.apk, every method': job(tool('uiautomator2.apk'), EVERY_METHOD),
    'guava.jar, every method': job(debianJars('guava')[0], EVERY_METHOD),
  };
  const columns = [];
  for (const command of Object.values(jobs)) {
    // A code cache holds for one set of flags.
    const commands = Object.values(TURNED_OFF).map((script) => [
      ...['env', `XDG_CACHE_HOME=${folderWith()}`, 'node', '--require', scratch('off.cjs', script)],
      ...command,
    ]);
    columns.push(await compare(commands, 2 * rounds + 1));
  }
  const rows = Object.keys(TURNED_OFF).map((name, row) => [name, ...columns.map((column) => cost(column[row]))]);
  printTable('Tuning', ['Node', ...Object.keys(jobs)], rows);
}
