#!/usr/bin/env node
// The adb commands of the guides, on the simulated device. METHODHOOK_DEVICE names the folder that holds its state.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { appFile, runOnDevice } from '../device.js';
import { succeed } from '../machine.js';

const state = (name) => join(process.env.METHODHOOK_DEVICE, name);

/** The reader of a guide opens the app next, so this does too. The device itself checks no signature. */
async function install(apk) {
  await succeed('apksigner', ['verify', apk]);
  writeFileSync(state('badging'), await succeed('aapt2', ['dump', 'badging', apk]));
  const { log } = await runOnDevice(apk, ['launch'], { data: state('data') });
  appendFileSync(state('log'), log.map((line) => `${line}\n`).join(''));
  console.log('Success');
}

/** It prints what there is and ends, where the real one waits for more. */
function logcat(tags) {
  const lines = readFileSync(state('log'), 'utf8').split('\n');
  for (const line of lines) if (tags.split(' ').some((tag) => line.startsWith(`/${tag}: `, 1))) console.log(line);
}

function catAs(app, path) {
  const badging = readFileSync(state('badging'), 'utf8');
  if (!badging.includes(`package: name='${app}'`)) throw new Error(`run-as: unknown package: ${app}`);
  if (!badging.includes('application-debuggable')) throw new Error(`run-as: package not debuggable: ${app}`);
  process.stdout.write(readFileSync(appFile(state('data'), path)));
}

const COMMANDS = [
  [/^install -r (\S+)$/, install],
  [/^logcat -s (.+)$/, logcat],
  [/^exec-out run-as (\S+) cat (\S+)$/, catAs],
];

const line = process.argv.slice(2).join(' ');
const [pattern, command] = COMMANDS.find(([each]) => each.test(line)) ?? [];
if (!command) throw new Error(`the simulated device does not know: adb ${line}`);
await command(...pattern.exec(line).slice(1));
