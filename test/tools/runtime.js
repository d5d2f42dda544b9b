import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileJar, dex } from './compile.js';
import { scratch, unzip, zipFile } from './files.js';
import { ROOT } from './machine.js';
import { tool } from './setup.js';

/** The files that data/ should hold for runtime/ and gradle/types/, by name. */
export async function buildRuntime() {
  const stubs = await compileJar(join(ROOT, 'runtime/stubs'));
  const jar = await compileJar(join(ROOT, 'runtime/methodhook'), { classpath: [stubs], flags: ['-g:source,lines'] });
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
