import { join } from 'node:path';
import { isolate } from './global-setup.js';

/** Hides all programs and the cache of tools, so a quick test that needs more than Node fails on every machine. */
export default function () {
  const cleanUp = isolate();
  const nowhere = join(process.env.METHODHOOK_TEST_SCRATCH, 'nothing');
  Object.assign(process.env, { PATH: nowhere, METHODHOOK_TEST_TOOLS: nowhere });
  return cleanUp;
}
