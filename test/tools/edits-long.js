// npm run edits [-- [JVM|ART] [--without-r8] [--in-a-row] [EDIT|EDIT+EDIT|SEED]...]: hot fixes of everyday Kotlin edits.
// With --in-a-row, a fix of a case's first edit comes before the fix of all its edits.
import { BACK_END_NAMES, compileAll, EDITS, editsOfSeed, judge } from './kotlin-edits.js';
import { setup } from './setup.js';

const USUAL_SEEDS = Array.from({ length: 12 }, (_, index) => String(index + 1));

const words = process.argv.slice(2);
const named = BACK_END_NAMES.filter((name) => words.includes(name));
const [isShrunk, isInARow] = [!words.includes('--without-r8'), words.includes('--in-a-row')];
const chosen = words.filter((word) => ![...named, '--without-r8', '--in-a-row'].includes(word));
const cases = (chosen.length > 0 ? chosen : [...EDITS, ...USUAL_SEEDS]).map((word) => {
  if (!/^\d+$/.test(word)) return { title: word, edits: word.split('+') };
  const edits = editsOfSeed(Number(word));
  return { title: `seed ${word} (${edits.join('+')})`, edits };
});

await setup();
await compileAll(cases.map(({ edits }) => edits));
for (const backEnd of named.length > 0 ? named : BACK_END_NAMES) {
  const totals = { right: 0, warned: 0, refused: 0, WRONG: 0 };
  for (const { title, edits } of cases) {
    const { outcome, details } = await judge(backEnd, edits, {
      isShrunk,
      earlier: isInARow ? edits.slice(0, 1) : undefined,
    });
    totals[outcome]++;
    // A run of all cases keeps to one line for each.
    const shown =
      chosen.length > 0 ? details.map((each) => `\n    ${each}`).join('') : details.join(' | ').slice(0, 240);
    console.log(`${backEnd} ${outcome.padEnd(7)} ${title}  ${shown}`.trimEnd());
  }
  const carried = totals.right + totals.warned;
  const counts = Object.entries(totals).map(([outcome, count]) => `${count} ${outcome}`);
  console.log(`${backEnd}: ${carried} of ${cases.length} carried (${counts.join(', ')})`);
  if (totals.WRONG > 0 || carried < 0.9 * cases.length) process.exitCode = 1;
}
