// Turns hook classes into DEX with the user's own d8.
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { ClassFile } from '../classfile/read/class-file.js';
import { DexFile } from '../dex/read/file.js';
import { fault } from '../errors/diagnostic.js';
import { jdkTool, newestIn, onPath } from './sdk.js';
import { failureOf, inWorkFolder, writeJar } from './tools.js';

export interface DexerOptions {
  readonly d8: string | undefined;
  readonly minSdk: number | undefined;
  /** JARs that the classes were compiled against. */
  readonly classpath: readonly string[];
  /** More such classes, by name. */
  readonly stubs?: ReadonlyMap<string, Buffer>;
  readonly signal: AbortSignal;
  /** What a message calls the classes. */
  readonly subject?: 'hooks' | 'builds';
}

const IS_WINDOWS = process.platform === 'win32';
const LAUNCHER = IS_WINDOWS ? 'd8.bat' : 'd8';
/** d8 warns about a level that it does not know, and makes the same code for all that are this new. */
const NEWEST_SDK_ASKED = 30;

export async function dexClasses(
  classes: readonly ClassFile[],
  file: string,
  options: DexerOptions,
): Promise<DexFile[]> {
  const minApi = String(Math.min(options.minSdk ?? 1, NEWEST_SDK_ASKED));
  const d8 = options.d8 ?? newestIn('build-tools', LAUNCHER) ?? onPath(LAUNCHER);
  const { subject = 'hooks' } = options;
  if (d8 === undefined) {
    const otherwise =
      subject === 'hooks'
        ? `make a .dex on a machine with the Android SDK, and give that to --hooks:\nd8 --min-api ${minApi} --output . hooks.jar`
        : 'give two APKs that were built with shrinking off.';
    throw fault(
      'no-d8',
      `these ${subject} are class files, which Android cannot load, and no d8 was found to dex them`,
      {
        file,
        hint: `Set ANDROID_HOME or give --d8. Or ${otherwise}`,
      },
    );
  }
  if (!existsSync(d8)) throw fault('no-d8', 'there is no d8 at this path', { file: d8 });
  const library = newestIn('platforms', 'android.jar');
  return inWorkFolder(options.signal, async (work) => {
    const input = writeJar(
      join(work, 'hooks.jar'),
      classes.map(({ name, bytes }) => [name, bytes]),
    );
    const output = join(work, 'dex');
    mkdirSync(output);
    const stubs = options.stubs ? [writeJar(join(work, 'input.jar'), options.stubs)] : [];
    const context = [
      ...(library ? ['--lib', library] : []),
      ...[...stubs, ...options.classpath].flatMap((path) => ['--classpath', resolve(path)]),
    ];
    await run(resolve(d8), ['--min-api', minApi, ...context, '--output', output, input], file, options);
    const made = readdirSync(output)
      .filter((name) => name.endsWith('.dex'))
      .sort();
    return made.map((name) => new DexFile(readFileSync(join(output, name)), file));
  });
}

async function run(
  d8: string,
  args: readonly string[],
  file: string,
  { signal, subject = 'hooks' }: DexerOptions,
): Promise<void> {
  // A batch file needs a shell, which would read the paths as commands, so its JAR is run directly.
  const jar = /\.jar$/i.test(d8)
    ? d8
    : /\.bat$/i.test(d8)
      ? join(dirname(realpathSync(d8)), 'lib', 'd8.jar')
      : undefined;
  const said = await (jar
    ? failureOf(jdkTool('java') ?? 'java', ['-cp', jar, 'com.android.tools.r8.D8', ...args], signal)
    : failureOf(d8, args, signal));
  if (said) throw fault('d8-failed', `${d8} could not dex these ${subject}`, { file, hint: said.slice(-8).join('\n') });
}
