// npm run bench [-- PART...]: prints the tables of docs/performance.md.

import { availableParallelism, cpus } from 'node:os';
import { IS_DEBIAN, setup } from '../test/tools/setup.js';
import { deltas } from './deltas.js';
import { prepare } from './fixtures.js';
import { growth } from './growth.js';
import { guards, library } from './guards.js';
import { calls, size } from './overhead.js';
import { plugins } from './plugins.js';
import { recording } from './recording.js';
import { resources } from './resources.js';
import { presets, shop } from './shop.js';
import { speed, startup } from './speed.js';
import { tuning } from './tuning.js';

const ROUNDS = 5;
const PARTS = {
  shop,
  presets,
  speed,
  resources,
  startup,
  tuning,
  growth,
  size,
  calls,
  recording,
  guards,
  library,
  deltas,
  plugins,
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!IS_DEBIAN) throw new Error('The peers need the libraries of Debian 12.');
if (!wanted.every((name) => Object.hasOwn(PARTS, name)))
  throw new Error(`The parts are: ${Object.keys(PARTS).join(', ')}.`);
await setup();
const fixtures = await prepare();
console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}`);
for (const name of wanted) await PARTS[name](fixtures, ROUNDS);
