// What the app pays: bytes for each hooked method, and time for each call.

import { statSync } from 'node:fs';
import { join } from 'node:path';
import { compileJar } from '../test/tools/compile.js';
import { scratch } from '../test/tools/files.js';
import { succeed } from '../test/tools/machine.js';
import { tool } from '../test/tools/setup.js';
import { beyondDefaultZlib } from './compression.js';
import { ACTIONS, EVERY_METHOD } from './fixtures.js';
import { nanosPerCall, printTable } from './measure.js';

async function hook(methodhook, input, selector, action) {
  const output = scratch('hooked');
  const [command, ...args] = methodhook(input, output, selector, action);
  return { output, hooked: JSON.parse(await succeed(command, [...args, '--json'])).rules[0].hooked };
}

export async function size({ methodhook }) {
  const rows = [];
  for (const name of ['apidemos.apk', 'settings.apk', 'uiautomator2.apk']) {
    const row = [name];
    // The inputs are loosely compressed, which would flatter the figures.
    const before = statSync(tool(name)).size - (await beyondDefaultZlib(tool(name)));
    for (const action of [ACTIONS['default arguments'], ACTIONS.id]) {
      const { output, hooked } = await hook(methodhook, tool(name), EVERY_METHOD, action);
      row.push(((statSync(output).size - before) / hooked).toFixed(1));
    }
    rows.push(row);
  }
  printTable('Bytes of APK for each hooked method', ['Input', 'Default arguments', 'id'], rows);
}

export async function calls({ methodhook }) {
  const plain = await compileJar(join(import.meta.dirname, 'calls'));
  const jars = [['none', plain]];
  for (const [name, action] of Object.entries(ACTIONS))
    jars.push([name, (await hook(methodhook, plain, 'exactClass = Calls, methods = work', action)).output]);
  const time = (jar, ...flags) => nanosPerCall(...flags, '-cp', jar, 'Calls');
  const rows = [];
  for (const [name, jar] of jars) rows.push([name, await time(jar), await time(jar, '-XX:TieredStopAtLevel=1')]);
  printTable('Nanoseconds for each call on the JVM', ['Hooks', 'Full JIT', 'Quick compiler alone'], rows);
}
