// Pairs of builds, and the driver that applies fixes to the released one.
import { JVM } from './back-ends.js';
import { BUILDS, keepMain } from './builds.js';
import { compileJar, RUNTIME_JAR } from './compile.js';
import { fixturePath, once, scratch } from './files.js';
import { hook, hotfix } from './product.js';

export const PATCHABLE = 'all { type = patchable, class = "*" }';

/** The two texts that `[[a||b]]` stands for. */
export const versionsOf = (text) =>
  [1, 2].map((side) => text.replace(/\[\[(.*?)\|\|(.*?)\]\](?!\])/gs, (...parts) => parts[side]));

const driverJar = once(() => compileJar(fixturePath('driver'), { classpath: [RUNTIME_JAR] }));

export const buildOf = (name, jars, keep = keepMain('Main')) =>
  name in BUILDS ? BUILDS[name](jars, keep) : { input: jars[0], backEnd: JVM };

/** Gives the lines that fixtures/driver prints for these steps. */
export async function drive(backEnd, files, ...steps) {
  const flags = steps.filter((step) => step.startsWith('-D'));
  const driver = await backEnd.build(await driverJar());
  return backEnd.run([files, driver].flat(), ...flags, 'driver.Driver', ...steps.slice(flags.length));
}

/** Releases `old`, and gives a way to make fixes for it. */
export async function release(old, rules = PATCHABLE, options = {}) {
  const { output } = await hook(old.input, rules, { mapping: old.mapping, ...options });
  const pairWith = (next) => ({ base: output, baseMapping: old.mapping, input: next.input, mapping: next.mapping });
  return {
    released: output,
    pairWith,
    fixTo: (next, more) => hotfix({ ...pairWith(next), output: scratch('fix.hotfix'), ...more }),
  };
}
