// Divides the options of `instrument` among the jobs, so that none can come to depend on another's.
import type { HookOptions } from '../artifact/sources.js';
import type { KeyOptions } from '../sign/keys.js';
import type { ProgramOptions } from './program.js';
import type { InstrumentOptions } from './types.js';

export function keyOptionsOf({ ks, ksPass, ksKeyAlias, keyPass, key, cert }: KeyOptions): KeyOptions {
  return { ks, ksPass, ksKeyAlias, keyPass, key, cert };
}

export function hookOptionsOf({ hooks, classpath, d8 }: InstrumentOptions): HookOptions {
  return { hooks, classpath, d8 };
}

export function programOptionsOf({ input, classpath, mapping }: ProgramOptions): ProgramOptions {
  return { input, classpath, mapping };
}
