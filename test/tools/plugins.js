// The sample host and its plugins.
import { join } from 'node:path';
import { compileJar, RUNTIME_JAR } from './compile.js';
import { once, scratch } from './files.js';
import { ROOT } from './machine.js';
import { instrument } from './product.js';

export const samplePlugins = once(async () => {
  const jars = {};
  for (const name of ['host', 'polite', 'loud'])
    jars[name] = await compileJar(join(ROOT, 'samples/plugins', name), {
      classpath: [RUNTIME_JAR, ...Object.values(jars)],
    });
  return jars;
});

export async function hostOf(input, more) {
  return (await instrument({ input, config: [], pluginHost: true, output: scratch('host'), ...more })).output;
}
