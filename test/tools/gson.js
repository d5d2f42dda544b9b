// Hot fixes between published releases of a real library.
import { JVM } from './back-ends.js';
import { compileJar } from './compile.js';
import { fixturePath } from './files.js';
import { drive, release } from './fixes.js';
import { MethodhookError } from './product.js';
import { mavenTool } from './setup.js';

export const gsonRelease = (version) => mavenTool(`com.google.code.gson:gson:${version}`, `gson-${version}.jar`);

/** Gives the reasons against a fix, or what a program prints with it, and with the two releases. */
export async function fixLibrary(old, next) {
  const program = await compileJar(fixturePath('gson'), { classpath: [old] });
  const { released, fixTo } = await release({ input: old });
  try {
    const { output, methods } = await fixTo({ input: next });
    const printed = await drive(JVM, [released, program], `apply=${output}`, 'run');
    const [before, expected] = await Promise.all([old, next].map((jar) => JVM.run([jar, program], 'Main')));
    return { methods, printed, before, expected };
  } catch (error) {
    if (error instanceof MethodhookError) return { reasons: error.diagnostics.map(({ message }) => message) };
    throw error;
  }
}
