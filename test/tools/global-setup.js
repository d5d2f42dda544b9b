import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setup } from './setup.js';

export default async function () {
  await setup();
  return isolate();
}

/** Gives the function that cleans up. */
export function isolate() {
  const scratch = mkdtempSync(join(tmpdir(), 'methodhook-tests-'));
  // The tests must see neither the keys and the SDK of whoever runs them, nor the settings of a CI service.
  Object.assign(process.env, { METHODHOOK_TEST_SCRATCH: scratch, XDG_CONFIG_HOME: join(scratch, 'config') });
  for (const name of Object.keys(process.env))
    if (/^(ANDROID_.*|GITHUB_ACTIONS|METHODHOOK_DEBUG)$/.test(name)) delete process.env[name];
  // Node reads these at each start, which can triple it. Only npm needs them.
  const { NODE_EXTRA_CA_CERTS: certificates } = process.env;
  delete process.env.NODE_EXTRA_CA_CERTS;
  if (certificates) process.env.METHODHOOK_TEST_CERTIFICATES = certificates;
  return () => rmSync(scratch, { recursive: true, force: true });
}
