// The product as it is built: its library and its command line.
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { folderWith, scratch } from './files.js';
import { execute, ROOT } from './machine.js';

export const {
  instrument,
  find,
  loadRules,
  view,
  hotfix,
  compare,
  diff,
  patch,
  checkPlugins,
  packPlugin,
  MethodhookError,
} = createRequire(import.meta.url)('../../dist/index.cjs');

export const CLI = join(ROOT, 'bin/methodhook.cjs');
export const SAMPLE_APK = join(ROOT, 'samples/android/sample.apk');
export const SAMPLE_JAR = join(ROOT, 'samples/jvm/sample.jar');
export const SAMPLE_APK_CONFIG = join(ROOT, 'configs/android-sample.conf');
export const SAMPLE_JAR_CONFIG = join(ROOT, 'configs/jvm-sample.conf');

/** Hooks `input` with the text of a config, into a new file. It signs only when asked to. */
export function hook(input, rules, options = {}) {
  return instrument({
    input,
    config: scratch('hook.conf', rules),
    output: scratch(basename(input)),
    sign: false,
    ...options,
  });
}

/** The diagnostics of a call that has to fail. */
export async function faultsOf(call) {
  try {
    await (typeof call === 'function' ? call() : call);
  } catch (error) {
    if (error instanceof MethodhookError) return error.diagnostics;
    throw error;
  }
  throw new Error('it did not fail');
}

export const faultOf = async (call) => (await faultsOf(call))[0];

/** Runs the command line, with a home folder that has no debug keystore. */
export function methodhook(args, { env, ...options } = {}) {
  return execute(process.execPath, [CLI, ...args], {
    env: { HOME: folderWith(), NO_COLOR: undefined, FORCE_COLOR: undefined, ...env },
    ...options,
  });
}

export const namesOf = (rows) => rows.map((row) => `${row.class}.${row.method}`).sort();
export const codesOf = (diagnostics) => diagnostics.map(({ code }) => code);
export const reasonsOf = (skipped) => [...new Set(skipped.map(({ reason }) => reason))];
