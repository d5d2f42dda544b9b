// Turns hook classes into DEX with the user's own d8. Nothing else in methodhook starts another program.
import { execFile } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { joined } from '../bytes/source.js';
import type { ClassFile } from '../classfile/read/class-file.js';
import { DexFile } from '../dex/read/file.js';
import { fault } from '../errors/diagnostic.js';
import { fileFault } from '../errors/system.js';
import { stored } from '../zip/deflate.js';
import { newHeader } from '../zip/entry.js';
import { layOutZip, partsOf } from '../zip/write.js';
import { newestIn, onPath } from './sdk.js';

export interface DexerOptions {
  readonly d8: string | undefined;
  readonly minSdk: number | undefined;
  /** JARs that the classes were compiled against. */
  readonly classpath: readonly string[];
  readonly signal: AbortSignal;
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
  if (d8 === undefined) {
    const hint = `Set ANDROID_HOME or give --d8. Or make a .dex on a machine with the Android SDK, and give that to --hooks:\nd8 --min-api ${minApi} --output . hooks.jar`;
    throw fault('no-d8', 'these hooks are class files, which Android cannot load, and no d8 was found to dex them', {
      file,
      hint,
    });
  }
  if (!existsSync(d8)) throw fault('no-d8', 'there is no d8 at this path', { file: d8 });
  const library = newestIn('platforms', 'android.jar');
  let work: string | undefined;
  try {
    work = mkdtempSync(join(tmpdir(), 'methodhook-'));
    const [input, output] = [join(work, 'hooks.jar'), join(work, 'dex')];
    writeFileSync(input, jarOf(classes));
    mkdirSync(output);
    const context = [
      ...(library ? ['--lib', library] : []),
      ...options.classpath.flatMap((path) => ['--classpath', resolve(path)]),
    ];
    await run(resolve(d8), ['--min-api', minApi, ...context, '--output', output, input], file, options.signal);
    const made = readdirSync(output)
      .filter((name) => name.endsWith('.dex'))
      .sort();
    return made.map((name) => new DexFile(readFileSync(join(output, name)), file));
  } catch (error) {
    throw options.signal.aborted ? error : fileFault(error, 'write', work ?? tmpdir());
  } finally {
    if (work) rmSync(work, { recursive: true, force: true });
  }
}

function jarOf(classes: readonly ClassFile[]): Buffer {
  const entries = classes.map(({ file, bytes }, index) => ({
    name: `${index}.class`,
    file,
    header: newHeader(`${index}.class`),
    content: stored(bytes),
  }));
  return joined(partsOf(layOutZip({ file: 'hooks.jar', entries })));
}

async function run(d8: string, args: readonly string[], file: string, signal: AbortSignal): Promise<void> {
  // A batch file needs a shell, which would read the paths as commands, so its JAR is run directly.
  const jar = /\.jar$/i.test(d8)
    ? d8
    : /\.bat$/i.test(d8)
      ? join(dirname(realpathSync(d8)), 'lib', 'd8.jar')
      : undefined;
  const java = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', 'java') : 'java';
  try {
    await promisify(execFile)(jar ? java : d8, jar ? ['-cp', jar, 'com.android.tools.r8.D8', ...args] : args, {
      signal,
      maxBuffer: 1 << 26,
    });
  } catch (error) {
    signal.throwIfAborted();
    const { stderr, message } = error as Error & { stderr?: string };
    const said = (stderr || message).split('\n').filter((line) => line.trim() && !/^\s+(?:at |\.\.\. \d)/.test(line));
    throw fault('d8-failed', `${d8} could not dex these hooks`, { file, hint: said.slice(-8).join('\n') });
  }
}
