// The simulated Android 16: it installs a finished APK and runs steps on it. See docs/simulated-device.md.
import { join, resolve } from 'node:path';
import { deviceJdk, javaArguments } from './device/build.js';
import { folderWith, once } from './files.js';
import { execute } from './machine.js';

const CHATTER = /^OpenJDK.*deprecated|^WARNING: |locale list changing|Unknown dataspace|Invalid resource ID 0x00000000/;
const LOG_LINE = /^[VDIWEA]\/[^:]*: /;
const java = once(() => join(deviceJdk(), 'bin/java'));

/** The steps of each process: `['launch', 'restart', 'texts']` gives `[['launch'], ['texts']]`. */
function splitAtRestarts(steps) {
  const processes = [[]];
  for (const step of steps) {
    if (step === 'restart') processes.push([]);
    else processes.at(-1).push(step);
  }
  return processes;
}

/** One JVM is one process of the app. */
function runProcess(apk, data, steps, { keepGoing = false, cwd }) {
  const flags = [`-Ddevice.keepGoing=${keepGoing}`];
  const args = [...javaArguments(folderWith(), flags), resolve(apk), resolve(data), ...steps];
  return execute(java(), args, { cwd });
}

/** Gives the lines of each `texts` step. */
function screensIn(lines) {
  const screens = [];
  for (const line of lines) {
    if (line === '> texts') screens.push([]);
    else if (line.startsWith('| ')) screens.at(-1).push(line.slice(2));
  }
  return screens;
}

/**
 * Takes any outcome. Gives the `status`, all that was printed as `output`, the app's `log` as lines such as `D/tag: text`,
 * the `screens` that the `texts` steps read, and the folder with the app's `data`, which a later run may be given.
 */
export async function startOnDevice(apk, steps, { data = folderWith(), ...options } = {}) {
  const outputs = [];
  let status = 0;
  for (const each of splitAtRestarts(steps)) {
    const result = await runProcess(apk, data, each, options);
    const complaints = result.stderr.split('\n').filter((line) => !CHATTER.test(line));
    outputs.push(result.stdout + complaints.join('\n'));
    status ||= result.status;
    if (status !== 0 && !options.keepGoing) break;
  }
  const output = outputs.join('> restart\n');
  const lines = output.split('\n');
  return { status, output, log: lines.filter((line) => LOG_LINE.test(line)), screens: screensIn(lines), data };
}

/** As `startOnDevice`, but it throws if the app does, or if a step fails. */
export async function runOnDevice(apk, steps, options) {
  const run = await startOnDevice(apk, steps, options);
  if (run.status === 0) return run;
  const failure = run.output.indexOf('FAILED: ');
  const excerpt = failure < 0 ? run.output.slice(-4000) : run.output.slice(Math.max(0, failure - 1000), failure + 3000);
  throw new Error(`the device ended with ${run.status}\n${excerpt}`);
}

/** A file of the app in a run's `data`, by the path that `adb exec-out run-as` takes, such as `cache/methodhook.rec`. */
export const appFile = (data, path) => join(data, 'user', path);
