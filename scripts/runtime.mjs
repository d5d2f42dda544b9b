// Compiles runtime/ and gradle/types/ into the JARs and the DEX file in data/, so that users need no Java.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildRuntime } from '../test/tools/runtime.js';
import { setup } from '../test/tools/setup.js';

await setup();
for (const [name, file] of Object.entries(await buildRuntime()))
  writeFileSync(join(import.meta.dirname, '../data', name), readFileSync(file));
