// npm run suites [-- SUITE...]: each library's published tests, plain and under every action.
import { PASSING_ON } from './common-hooks.js';
import { setup } from './setup.js';
import { newlyFailing, SUITES } from './suites.js';

await setup();
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SUITES)) {
  for (const action of Object.keys(PASSING_ON)) {
    const { tests, hooked, failing } = await newlyFailing(name, action);
    console.log(`${name}, ${action}: ${hooked} methods hooked, ${failing.length} of ${tests} tests newly fail`);
    for (const failure of failing) console.log(failure);
    if (failing.length > 0) process.exitCode = 1;
  }
}
