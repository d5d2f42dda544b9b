// What a guard costs the app, what making a fix costs, and how many releases of a library a fix can carry.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { compileJar } from '../test/tools/compile.js';
import { scratch } from '../test/tools/files.js';
import { fixLibrary, gsonRelease } from '../test/tools/gson.js';
import { hook } from '../test/tools/product.js';
import { tool } from '../test/tools/setup.js';
import { beyondDefaultZlib } from './compression.js';
import { EVERY_METHOD, PASSWORD } from './fixtures.js';
import { compare, cost, nanosPerCall, printTable } from './measure.js';

const GSON =
  '2.8.0 2.8.1 2.8.2 2.8.3 2.8.4 2.8.5 2.8.6 2.8.7 2.8.8 2.8.9 2.9.0 2.9.1 2.10 2.10.1 2.11.0 2.12.0 2.12.1 2.13.0 2.13.1 2.13.2';
const PATCHABLE = 'r { class = "*", methods = [], type = patchable }';

export async function guards({ cli, methodhook, keystore }) {
  const key = { ks: keystore, ksPass: `pass:${PASSWORD}`, sign: true };
  const rows = [];
  let released;
  for (const name of ['apidemos.apk', 'settings.apk', 'uiautomator2.apk']) {
    const before = statSync(tool(name)).size - (await beyondDefaultZlib(tool(name)));
    released = await hook(tool(name), PATCHABLE, key);
    rows.push([name, ((statSync(released.output).size - before) / released.rules[0].hooked).toFixed(1)]);
  }
  printTable('Bytes of APK for each patchable method', ['Input', 'Bytes'], rows);

  const plain = await compileJar(join(import.meta.dirname, 'calls'));
  const times = [await nanosPerCall('-cp', plain, 'Calls')];
  for (const type of ['patchable', 'hookable']) {
    const { output } = await hook(plain, `r { exactClass = Calls, methods = work, type = ${type} }`);
    times.push(await nanosPerCall('-cp', output, 'Calls'));
  }
  printTable('Nanoseconds for each call on the JVM', ['Plain', 'Patchable', 'Hookable'], [times]);

  const next = await hook(
    tool('uiautomator2.apk'),
    'r { class = "io.appium.**", methods = "is*", returnType = boolean, returns = true }',
  );
  const [fixing, hooking] = await compare(
    [
      [cli, 'hotfix', released.output, next.output, '-o', scratch('fix'), '--ks', key.ks, '--ks-pass', key.ksPass],
      methodhook(tool('uiautomator2.apk'), scratch('hooked'), EVERY_METHOD),
    ],
    3,
  );
  printTable(
    'uiautomator2.apk',
    [`A fix of ${next.rules[0].hooked} methods`, 'Hooking every method', 'Ratio'],
    [[cost(fixing), cost(hooking), (fixing.seconds / hooking.seconds).toFixed(2)]],
  );
}

export async function library() {
  const versions = GSON.split(' ');
  const rows = [];
  for (const [index, version] of versions.slice(1).entries()) {
    const { methods, reasons, printed, expected } = await fixLibrary(
      gsonRelease(versions[index]),
      gsonRelease(version),
    );
    const outcome = reasons ? `refused: ${reasons[0].slice(29, 170)}` : `${methods.length} methods fixed`;
    rows.push([`${versions[index]} to ${version}`, outcome, reasons ? '' : String(printed.join() === expected.join())]);
  }
  printTable('Fixes between releases of Gson', ['Releases', 'Outcome', 'Behaves as the newer'], rows);
}
