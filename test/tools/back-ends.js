// Runs one test on the JVM and on ART.
import { delimiter } from 'node:path';
import { describe, expect, test } from 'vitest';
import { artObjections, runOnArt } from './art.js';
import { compileJar, dex } from './compile.js';
import { once } from './files.js';
import { QUICK_JVM } from './java-tools.js';
import { execute } from './machine.js';
import { hook } from './product.js';
import { IS_DEBIAN } from './setup.js';

/** For tests that need ART or another of Debian's tools. */
export const debianTest = test.skipIf(!IS_DEBIAN);
export const debianDescribe = describe.skipIf(!IS_DEBIAN);

export const linesOf = (text) =>
  text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);

function printed({ status, stdout, stderr }) {
  if (status !== 0)
    throw new Error(`the program ended with ${status}\n${stdout.slice(-1500)}\n${stderr.slice(0, 3000)}`);
  return linesOf(stdout);
}

export const java = (classpath, ...args) =>
  execute('java', [...QUICK_JVM, '-Xverify:all', '-cp', [classpath].flat().join(delimiter), ...args]);

/** A back end builds an artifact from a JAR, and gives the lines that its main class prints. `start` takes any outcome. */
export const JVM = {
  name: 'JVM',
  isDex: false,
  build: async (jar) => jar,
  start: java,
  run: async (files, ...args) => printed(await java(files, ...args)),
  runDespite: (_, ...args) => JVM.run(...args),
};

function art(name, options) {
  const built = new Map();
  return {
    name,
    isDex: true,
    start: runOnArt,
    build(jar, classpath) {
      if (!built.has(jar)) built.set(jar, dex(jar, { ...options, classpath }));
      return built.get(jar);
    },
    run(...args) {
      return this.runDespite([], ...args);
    },
    async runDespite(known, files, ...args) {
      expect((await artObjections(files)).filter((objection) => !known.includes(objection))).toEqual([]);
      return printed(await runOnArt(files, ...args));
    },
  };
}

export const ART_DEBUG = art('ART, D8 debug', {});
export const ART = art('ART, D8 release', { release: true, minApi: 24 });

export function onBackEnds(title, define, backEnds = [JVM, ART]) {
  for (const backEnd of backEnds)
    describe.skipIf(backEnd.isDex && !IS_DEBIAN)(`${title} (${backEnd.name})`, () => define(backEnd));
}

/** Java sources that are compiled on first use. */
export function program(sources, options) {
  const jar = once(async () => compileJar(sources, typeof options === 'function' ? await options() : options));
  const on = async (backEnd) => backEnd.build(await jar());
  return {
    jar,
    on,
    hook: async (backEnd, rules, hookOptions) => hook(await on(backEnd), rules, hookOptions),
    /** What `Main` prints once it is hooked. */
    async run(backEnd, rules, ...args) {
      return backEnd.run((await this.hook(backEnd, rules)).output, 'Main', ...args);
    },
  };
}
