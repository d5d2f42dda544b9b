// Verdicts of independent tools.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { artObjections } from './art.js';
import { JVM } from './back-ends.js';
import { javac } from './compile.js';
import { once } from './files.js';
import { succeed } from './machine.js';

/** Checks signature, alignment and code. Gives the schemes that verify, and the digest of the signer's certificate. */
export async function judgeApk(apk, ...apksignerFlags) {
  const [printed] = await Promise.all([
    succeed('apksigner', ['verify', '-v', '--print-certs', ...apksignerFlags, apk]),
    succeed('zipalign', ['-c', '-p', '4', apk]),
  ]);
  expect(await artObjections(apk)).toEqual([]);
  return {
    schemes: [...printed.matchAll(/Verified using (v\d) scheme.*: true/g)].map(([, scheme]) => scheme),
    sha256: /certificate SHA-256 digest: (\w+)/.exec(printed)[1],
  };
}

const linker = once(() => javac({ 'LinkAll.java': readFileSync(join(import.meta.dirname, 'LinkAll.java')) }));

/** Has the JVM verify every class of a JAR. Gives how many there are. */
export async function judgeJar(jar, ...classpath) {
  const lines = await JVM.run([await linker(), jar, ...classpath], 'LinkAll', jar);
  expect(lines.slice(0, -1)).toEqual([]);
  return Number.parseInt(lines.at(-1), 10);
}
