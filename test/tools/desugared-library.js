// Core library desugaring, as the Android plugin does it: the app's code calls j$.*, and L8 makes a DEX file of that.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { once, scratch, unzip, zipFile } from './files.js';
import { javaTool } from './java-tools.js';
import { mavenFolder, tool } from './setup.js';

const ARTIFACTS = ['libs', 'libs_configuration'].map((name) => `com.android.tools:desugar_jdk_${name}:2.1.5`);

function jars() {
  const folder = mavenFolder('desugared-library', ARTIFACTS);
  return readdirSync(folder).map((name) => join(folder, name));
}

export const desugaringFlags = once(async () => {
  const entries = await unzip(jars().find((jar) => jar.includes('configuration')));
  return ['--desugared-lib', scratch('desugar.json', entries['META-INF/desugar/d8/desugar.json'])];
});

const library = once(async () => {
  const output = scratch('library.zip');
  const flags = [...(await desugaringFlags()), '--min-api', 21, '--lib', tool('android.jar'), '--output', output];
  await javaTool(`${tool('r8-9.jar')}|com.android.tools.r8.L8`, ...flags, ...jars());
  return (await unzip(output))['classes.dex'];
});

/** `code` is a ZIP with one DEX file. */
export async function withLibrary(code) {
  return zipFile('app.zip', { ...(await unzip(code)), 'classes2.dex': await library() });
}
