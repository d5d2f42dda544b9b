// The ways in which users build one program, each giving what `instrument` needs and a back end to run it on.

import { ART, JVM } from './back-ends.js';
import { dex, shrink } from './compile.js';
import { desugaringFlags, withLibrary } from './desugared-library.js';

/** From version 8, R8 keeps the lines unasked. Without them, much that it inlines leaves no trace in the mapping. */
const KEEP_LINES = '-keepattributes LineNumberTable,SourceFile';

const d8 = (options) => async (jars) => ({ input: await dex(jars, options), backEnd: ART });
const r8 = (options) => async (jars, keep) => ({
  ...(await shrink(jars, options.version === 3 ? `${keep}\n${KEEP_LINES}` : keep, options)),
  backEnd: options.minApi ? ART : JVM,
});

const desugared = (build) => async (jars, keep) => {
  const built = await build({ version: 9, minApi: 21, flags: await desugaringFlags() })(jars, keep);
  return { ...built, input: await withLibrary(built.input) };
};

export const keepMain = (name) => `-keep class ${name} { public static void main(java.lang.String[]); }`;

/** Each takes JARs and R8's rules. */
export const BUILDS = {
  'D8 3, minSdk 21': d8({ version: 3, minApi: 21 }),
  'D8 8, minSdk 21': d8({ version: 8, minApi: 21 }),
  'D8 9, minSdk 26': d8({ version: 9, minApi: 26, release: true }),
  'R8 3, minSdk 21': r8({ version: 3, minApi: 21 }),
  'R8 8, minSdk 26': r8({ version: 8, minApi: 26 }),
  'R8 9, minSdk 21': r8({ version: 9, minApi: 21 }),
  'R8 9, class files': r8({ version: 9 }),
};

/** These take longer, and matter only to programs that use the newer parts of java.*. */
export const DESUGARED_BUILDS = { 'D8 9, desugared library': desugared(d8), 'R8 9, desugared library': desugared(r8) };
