// Judges hot fixes of everyday edits to a Kotlin program whose release went through R8. `npm run edits` uses this, so no vitest here.
//
// In fixtures/hotfix/everyday, `[[name: old||new]]` marks one place of an edit. The objects of the program's first run
// serve the later ones, and yet run N of a build prints the same whichever code ran before. So run N with a fix has to
// print what run N of the new build prints.
import { hash } from 'node:crypto';
import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import fc from 'fast-check';
import JSZip from 'jszip';
import { runOnArt } from './art.js';
import { keyedName, provideAsync, tool } from './cache.js';
import { compileJar, dex, KOTLIN, kotlinc, RUNTIME_JAR, shrink } from './compile.js';
import { fixture, fixturePath, once, readFolder, scratch, unzip, zipFile } from './files.js';
import { QUICK_JVM } from './java-tools.js';
import { execute } from './machine.js';
import { hook, hotfix, MethodhookError } from './product.js';

const MARK = /\[\[([a-z-]+): ?(.*?)\|\|(.*?)\]\]/gs;
const PACKAGE = 'store';
const KEEP = `-keep class ${PACKAGE}.AppKt { public static void main(java.lang.String[]); }`;
const PATCHABLE = `all { type = patchable, packageId = "${PACKAGE}" }`;
const STDLIB = KOTLIN[2.4]('kotlin-stdlib.jar');
const D8 = { version: 9, minApi: 21, release: true };
const MARKED = Object.entries(readFolder(fixturePath('hotfix/everyday'))).map(([file, text]) => [file, `${text}`]);

/** The names of all edits. */
export const EDITS = [...new Set(MARKED.flatMap(([, text]) => [...text.matchAll(MARK)].map(([, name]) => name)))];

/** One to three edits. */
export const editsOfSeed = (seed) =>
  fc.sample(fc.subarray(EDITS, { minLength: 1, maxLength: 3 }), { seed, numRuns: 1, unbiased: true })[0];

function sourcesWith(edits) {
  const unknown = edits.find((name) => !EDITS.includes(name));
  if (unknown) throw new Error(`there is no edit ${unknown}, only ${EDITS.join(', ')}`);
  const pick = (_, name, old, next) => (edits.includes(name) ? next : old);
  return MARKED.map(([file, text]) => [file, text.replace(MARK, pick)]);
}

const digestOf = (file) => hash('sha256', readFileSync(file));
const toolsKey = once(() => [STDLIB, tool('r8-9.jar')].map(digestOf));
const nameOf = (kind, ...inputs) => keyedName(`edits-${kind}`, toolsKey(), ...inputs);
const jarNameOf = (edits) => `${nameOf('program', sourcesWith(edits))}.jar`;

/** Gives the cached copy of the file that `make` gives. */
async function cached(name, make) {
  await provideAsync(name, async (work) => {
    copyFileSync(await make(), join(work, 'made'));
    return join(work, 'made');
  });
  return tool(name);
}

/**
 * Compiles the program once for each list of edits, in one call of kotlinc. Each copy stands in a package such as
 * `zq007`. That is as long as the real name, which can therefore be written over it in the class files.
 */
export async function compileAll(listsOfEdits) {
  const byName = new Map([[], ...listsOfEdits].map((edits) => [jarNameOf(edits), edits]));
  const copies = [...byName]
    .filter(([name]) => !existsSync(tool(name)))
    .map(([name, edits], index) => ({ name, edits, alias: `zq${String(index).padStart(3, '0')}` }));
  if (copies.length === 0) return;
  const sources = copies.flatMap(({ edits, alias }) =>
    sourcesWith(edits).map(([file, text]) => [`${alias}/${file}`, text.replace(PACKAGE, alias)]),
  );
  const classes = Object.entries(await unzip(await kotlinc(Object.fromEntries(sources))));
  for (const { name, alias } of copies) {
    const renamed = (text) => text.replaceAll(alias, PACKAGE);
    const own = classes
      .filter(([path]) => path.startsWith(`${alias}/`))
      .map(([path, bytes]) => [renamed(path), Buffer.from(renamed(bytes.toString('latin1')), 'latin1')]);
    await cached(name, () => zipFile('app.jar', Object.fromEntries(own)));
  }
}

async function programJar(edits) {
  await compileAll([edits]);
  return tool(jarNameOf(edits));
}

/** JSZip copies the library's entries as they are packed, which takes no time. */
async function libraryWith(library, entries, name) {
  const zip = await JSZip.loadAsync(readFileSync(library));
  for (const [path, bytes] of Object.entries(entries)) zip.file(path, bytes, { createFolders: false });
  return scratch(name, await zip.generateAsync({ type: 'nodebuffer', compression: 'DEFLATE' }));
}

/** A ZIP of DEX files, from the cache. */
export const dexed = (jar, classpath) =>
  cached(`${nameOf('dex', digestOf(jar), D8)}.zip`, () => dex(jar, { ...D8, classpath }));

/** The driver starts `Main`, and the program's own `main` is in its package. */
const driverJar = once(() => {
  const sources = {
    'Driver.java': fixture('driver/Driver.java'),
    'Main.java': `public class Main { public static void main(String[] args) { ${PACKAGE}.AppKt.main(args); } }`,
  };
  return cached(`${nameOf('driver', sources)}.jar`, async () =>
    compileJar(sources, { classpath: [RUNTIME_JAR, await programJar([])] }),
  );
});

const BACK_ENDS = {
  JVM: {
    r8: {},
    driver: driverJar,
    unshrunk: async (jar) => libraryWith(STDLIB, await unzip(jar), 'app.jar'),
    start: (files, ...args) => execute('java', [...QUICK_JVM, '-Xverify:all', '-cp', files.join(delimiter), ...args]),
  },
  ART: {
    r8: { minApi: D8.minApi },
    driver: once(async () => dexed(await driverJar(), [])),
    async unshrunk(jar) {
      const { 'classes.dex': program } = await unzip(await dexed(jar, [STDLIB]));
      return libraryWith(await dexed(STDLIB, []), { 'classes2.dex': program }, 'app.zip');
    },
    start: runOnArt,
  },
};

export const BACK_END_NAMES = Object.keys(BACK_ENDS);

/** The lines of each run. A crash adds what it printed to the last run. */
async function runsOf(backEnd, file, ...steps) {
  const { start, driver } = BACK_ENDS[backEnd];
  const { status, stdout, stderr } = await start([file, await driver()], 'driver.Driver', ...steps);
  const printed = status === 0 ? stdout : `${stdout}ended with ${status}: ${stderr.replaceAll('\n', '\t')}`;
  return { status, runs: printed.split(/^(?=.*\[visit 1)/m).map((run) => run.trimEnd().split('\n')) };
}

/** The program with these edits and the library of Kotlin, as one file that did not go through R8. */
export const unshrunkBuild = async (backEnd, edits) => BACK_ENDS[backEnd].unshrunk(await programJar(edits));

async function expectedRuns(backEnd, edits) {
  const file = await cached(`${nameOf('printed', backEnd, sourcesWith(edits))}.json`, async () => {
    const { status, runs } = await runsOf(backEnd, await unshrunkBuild(backEnd, edits), 'run', 'run', 'run');
    if (status !== 0) throw new Error(`the build with [${edits}] fails on ${backEnd}: ${runs.at(-1).at(-1)}`);
    return scratch('runs.json', JSON.stringify(runs));
  });
  return JSON.parse(readFileSync(file, 'utf8'));
}

/** Says where the runs first differ, if they do. */
function differenceOf(runs, expected) {
  const [lines, wanted] = [runs.flat(), expected.flat()];
  const at = [...lines, undefined].findIndex((line, index) => line !== wanted[index]);
  if (at < 0) return undefined;
  const crash = lines.slice(at + 1).find((line) => line.startsWith('ended with')) ?? '';
  const run = runs.findLastIndex((_, index) => runs.slice(0, index).flat().length <= at) + 1;
  return `run ${run} printed "${lines[at]}" in place of "${wanted[at]}" ${crash}`.trim().slice(0, 900);
}

async function makeRelease(backEnd) {
  const { r8 } = BACK_ENDS[backEnd];
  const name = nameOf('release', sourcesWith([]), KEEP, r8);
  await provideAsync(name, async (work) => {
    const { input, mapping } = await shrink([await programJar([]), STDLIB], KEEP, r8);
    copyFileSync(input, join(work, 'app.zip'));
    copyFileSync(mapping, join(work, 'mapping.txt'));
    return work;
  });
  const baseMapping = tool(name, 'mapping.txt');
  const { output: base } = await hook(tool(name, 'app.zip'), PATCHABLE, { mapping: baseMapping });
  const { runs } = await runsOf(backEnd, base, 'run', 'run', 'run');
  const difference = differenceOf(runs, await expectedRuns(backEnd, []));
  if (difference) throw new Error(`in the release, ${difference}`);
  return { base, baseMapping, baseUnshrunk: await unshrunkBuild(backEnd, []) };
}

async function makePlainRelease(backEnd) {
  return { base: (await hook(await unshrunkBuild(backEnd, []), PATCHABLE)).output };
}

const releases = new Map();

/** The options of `hotfix` that stand for the released build. */
export function releaseOn(backEnd, isShrunk = true) {
  const key = `${backEnd} ${isShrunk}`;
  if (!releases.has(key)) releases.set(key, isShrunk ? makeRelease(backEnd) : makePlainRelease(backEnd));
  return releases.get(key);
}

/**
 * Makes the fix and tries it, on 'JVM' or 'ART'. Gives `{ outcome, details }`, where the outcome is one of these:
 * - 'right': the fix does what the new build does, whether it is applied at the start or after the first run.
 * - 'warned': it comes with an `existing-state` warning, and is right when it is applied at the start.
 * - 'refused': the details are the reasons.
 * - 'WRONG': anything else, also a crash of `hotfix`.
 * With `earlier`, a fix of those edits serves the second run, and this one takes its place for the third.
 */
export async function judge(backEnd, edits, { isShrunk = true, earlier } = {}) {
  const [old, next] = [await expectedRuns(backEnd, []), await expectedRuns(backEnd, edits)];
  if (!differenceOf([next[1]], [old[1]])) throw new Error(`[${edits}] does not change the second run`);
  const release = await releaseOn(backEnd, isShrunk);
  const fixes = [];
  for (const each of earlier ? [earlier, edits] : [edits]) {
    const options = { input: await unshrunkBuild(backEnd, each), output: scratch('fix.hotfix') };
    try {
      fixes.push(await hotfix({ ...release, ...options, sequence: fixes.length + 1 }));
    } catch (error) {
      if (!(error instanceof MethodhookError)) return { outcome: 'WRONG', details: [error.stack] };
      return { outcome: 'refused', details: error.diagnostics.map(({ message }) => message) };
    }
  }
  const applies = fixes.map(({ output }) => `apply=${output}`);
  const [atStart, later] = await Promise.all([
    runsOf(backEnd, release.base, applies.at(-1), 'run', 'run'),
    runsOf(backEnd, release.base, 'run', applies[0], 'run', applies[1] ?? 'revert', 'run'),
  ]);
  const warnings = fixes.flatMap((fix) => fix.warnings);
  const said = warnings.map(({ code, message }) => `${code}: ${message}`);
  const wrongAtStart = differenceOf(atStart.runs, [next[0], next[1]]);
  if (wrongAtStart) return { outcome: 'WRONG', details: [`applied at the start, ${wrongAtStart}`, ...said] };
  const expected = earlier ? [old[0], (await expectedRuns(backEnd, earlier))[1], next[2]] : [old[0], next[1], old[2]];
  const wrongLater = differenceOf(later.runs, expected);
  const details = wrongLater ? [`applied after run 1, ${wrongLater}`, ...said] : said;
  if (warnings.some(({ code }) => code === 'existing-state')) return { outcome: 'warned', details };
  return { outcome: wrongLater ? 'WRONG' : 'right', details };
}
