// npm run releases [-- [--tests] TEXT...]: a hot fix for each step between published releases, or each whose title has such a text.
import { fixOfStep, hasTests, STEPS, testFix } from './library-fixes.js';
import { setup } from './setup.js';

const withTests = process.argv.includes('--tests');
const texts = process.argv.slice(2).filter((word) => word !== '--tests');
const titleOf = ({ name, old, next }) => `${name} ${old} to ${next}`;
const steps = STEPS.filter((step) => texts.length === 0 || texts.some((text) => titleOf(step).includes(text)));
const totals = { fixes: 0, leftOut: 0 };

await setup();
for (const step of steps) {
  const fix = await fixOfStep(step);
  if (fix.reasons) {
    console.log([`${titleOf(step)}: refused`, ...fix.reasons].join('\n    '));
    continue;
  }
  totals.fixes++;
  if (fix.leaveOut) totals.leftOut++;
  const flags = (fix.leaveOut ?? []).map((pattern) => `--leave-out ${pattern}`);
  const codes = new Set(fix.warnings.map(({ code }) => code));
  console.log([`${titleOf(step)}: ${fix.methods.length} methods`, ...flags, ...codes].join(', '));
  if (!withTests || !hasTests(step)) continue;
  const { passed, failing } = await testFix(step, fix);
  console.log(
    [`    ${passed} tests pass, and ${failing.length} fail that pass on ${step.next}`, ...failing].join('\n'),
  );
  if (failing.length > 0) process.exitCode = 1;
}
console.log(`${totals.fixes} of ${steps.length} steps give a fix, ${totals.leftOut} of them with --leave-out`);
