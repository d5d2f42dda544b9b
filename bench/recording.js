// What recording costs the app, and what viewing ten million events costs.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { compileJar } from '../test/tools/compile.js';
import { scratch } from '../test/tools/files.js';
import { onPath, succeed } from '../test/tools/machine.js';
import { CLI, hook, view } from '../test/tools/product.js';
import { compare, cost, nanosPerCall, printTable } from './measure.js';

/** Eight threads make five million calls. */
const BUSY = `public class Main {
  static int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
  public static void main(String[] args) { for (int index = 0; index < 8; index++) new Thread(() -> fib(27)).start(); }
}`;

export async function recording() {
  const plain = await compileJar(join(import.meta.dirname, 'calls'));
  const file = `-Dmethodhook.record=${scratch('calls.rec')}`;
  const hooked = async (type) => (await hook(plain, `r { exactClass = Calls, methods = work, type = ${type} }`)).output;
  const rows = [];
  for (const [name, ...args] of [
    ['Plain', plain, 'Calls'],
    ['Covered', await hooked('cover'), 'Calls'],
    ['With two reads of the clock', plain, 'Clock'],
    ['Recorded', await hooked('record'), 'Calls'],
  ])
    rows.push([name, await nanosPerCall(file, '-cp', ...args)]);
  printTable('Nanoseconds for each call on the JVM', ['Call', 'Time'], rows);
  await viewing();
}

async function viewing() {
  const [input, page] = [scratch('busy.rec'), scratch('page.html')];
  const { output } = await hook(
    await compileJar({ 'Main.java': BUSY }),
    'r { class = Main, methods = fib, type = record }',
  );
  await succeed('java', [`-Dmethodhook.record=${input}`, '-cp', output, 'Main']);
  const jobs = { Table: [], Page: ['-o', page], Trace: ['-o', scratch('trace.json')] };
  const costs = await compare(
    Object.values(jobs).map((args) => [process.execPath, CLI, 'view', input, ...args]),
    3,
  );
  const events = 2 * (await view({ input })).methods[0].calls;
  printTable(
    `view of ${events} events`,
    ['Output', 'Cost'],
    Object.keys(jobs).map((name, index) => [name, cost(costs[index])]),
  );

  const browser = await chromium.launch({ executablePath: onPath('chromium') });
  const tab = await browser.newPage();
  const start = performance.now();
  await tab.goto(pathToFileURL(page).href);
  const opening = performance.now() - start;
  const step = await tab.locator('#timeline canvas').evaluate((canvas) => {
    const before = performance.now();
    for (let turn = 0; turn < 20; turn++)
      canvas.dispatchEvent(new WheelEvent('wheel', { deltaY: -100, clientX: 600, view: window }));
    return (performance.now() - before) / 20;
  });
  await browser.close();
  printTable('That page in Chromium, in ms', ['Opening', 'A step of zoom'], [[opening.toFixed(0), step.toFixed(0)]]);
}
