import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileJar, dex, KOTLIN } from './compile.js';
import { readFolder, scratch, unzip, zipFile } from './files.js';
import { ROOT } from './machine.js';
import { tool } from './setup.js';

const RUNTIME = join(ROOT, 'runtime');

/** By their paths without the folder of their job, such as `methodhook/Call.java`. */
function runtimeSources() {
  const files = Object.entries(readFolder(RUNTIME)).filter(([path]) => !path.startsWith('generated/'));
  return Object.fromEntries(files.map(([path, bytes]) => [path.replace(/^\w+\//, ''), bytes]));
}

/** The files that data/ should hold for runtime/ and gradle/types/, by name. */
export async function buildRuntime() {
  const generated = await compileJar(join(RUNTIME, 'generated'));
  const classpath = [generated, tool('android.jar'), KOTLIN[2.4]('kotlin-stdlib.jar')];
  const jar = await compileJar(runtimeSources(), { classpath, flags: ['-g:source,lines'] });
  const dexFiles = await unzip(await dex(jar, { minApi: 14, release: true }));
  const rules = readFileSync(join(ROOT, 'runtime/methodhook.pro'));
  const types = await compileJar(join(ROOT, 'gradle/types'), {
    classpath: [tool('gradle-api.jar')],
    flags: ['-parameters', '-proc:none'],
  });
  return {
    'methodhook-gradle.jar': types,
    // R8 finds the rules there, where the JAR is packed into the app.
    'methodhook-runtime.jar': await zipFile('runtime.jar', {
      ...(await unzip(jar)),
      'META-INF/proguard/methodhook.pro': rules,
    }),
    'methodhook.pro': join(ROOT, 'runtime/methodhook.pro'),
    'methodhook-runtime.dex': scratch('runtime.dex', dexFiles['classes.dex']),
  };
}
