import { join } from 'node:path';
import { compileJar, dex } from './compile.js';
import { scratch, unzip } from './files.js';
import { ROOT } from './machine.js';

/** The files that data/ should hold for runtime/, by name. */
export async function buildRuntime() {
  const stubs = await compileJar(join(ROOT, 'runtime/stubs'));
  const jar = await compileJar(join(ROOT, 'runtime/methodhook'), { classpath: [stubs], flags: ['-g:source,lines'] });
  const dexFiles = await unzip(await dex(jar, { minApi: 14, release: true }));
  return { 'methodhook-runtime.jar': jar, 'methodhook-runtime.dex': scratch('runtime.dex', dexFiles['classes.dex']) };
}
