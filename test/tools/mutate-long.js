// npm run mutate [-- RUNS [SEED [TARGET...]]]: a long mutation pass, which lists each kind of crash once.
import { mutate, TARGETS } from './mutations.js';
import { setup } from './setup.js';

const [runs = 50_000, seed = 1, ...targets] = process.argv.slice(2);
const seen = new Set();

await setup();
for (const name of targets.length > 0 ? targets : Object.keys(TARGETS)) {
  const onCrash = (error) => {
    const kind = error.stack.split('\n').slice(1, 3).join();
    if (!seen.has(kind)) console.log(`${name}: ${error.stack.split('\n').slice(0, 6).join('\n')}`);
    seen.add(kind);
  };
  console.log(name, await mutate(name, { seed: Number(seed), runs: Number(runs), onCrash }));
}
console.log(`${seen.size} kinds of crash`);
process.exitCode = seen.size > 0 ? 1 : 0;
