// Compiles hooks that are given as source, with the user's own javac and kotlinc.

import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { dataFile } from '../bytes/data-files.js';
import { readBounded } from '../bytes/source.js';
import { ClassFile } from '../classfile/read/class-file.js';
import { type Diagnostic, fault, MethodhookError } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import type { Platform } from '../model/program.js';
import type { Program } from '../source/index.js';
import { type Missing, NeedsOfSources } from './needs-of-sources.js';
import { jdkTool, kotlinCompiler, newestIn } from './sdk.js';
import { stubsFor } from './stubs.js';
import { failureOf, inWorkFolder, writeJar } from './tools.js';

export interface Compiled {
  readonly classes: ClassFile[];
  /** The input's classes, as the compilers saw them. */
  readonly stubs: ReadonlyMap<string, Buffer>;
}

interface Job {
  readonly files: readonly string[];
  readonly classpath: readonly string[];
  readonly output: string;
  readonly release: number;
  readonly signal: AbortSignal;
  /** Only for a minified input. */
  readonly needs: NeedsOfSources | undefined;
}

const OLDEST_RELEASE = 8;
/** A class file's major version is its Java release plus this. */
const VERSION_OFFSET = 44;
const ERROR = /^(?:e: )?(.+?\.(?:java|kt)):(\d+)(?::(\d+))?: error: (.*)/;
/** What javac and kotlinc say where R8 may have removed or changed something. A fault of syntax is none of these. */
const MAY_BE_SHRUNK =
  /cannot find symbol|does not exist|cannot access|no suitable|cannot be applied|not override|overrides nothing|final|not public|private|static|incompatible types|not a functional|unresolved reference|mismatch|candidates|no value passed|too many arguments/i;
/** These checks would call Kotlin's library, which the input may lack. */
const WITHOUT_NULL_CHECKS = ['-Xno-param-assertions', '-Xno-call-assertions', '-Xno-receiver-assertions'];

export function compileHooks(
  files: readonly string[],
  given: readonly string[],
  { platform, ...program }: Program & { platform: Platform },
  signal: AbortSignal,
): Promise<Compiled> {
  const text = files.map((file) => readBounded(file, LIMITS.configBytes).toString()).join('\n');
  const stubs = stubsFor(text, program);
  const needs = program.names.isMapped ? new NeedsOfSources(text, [...stubs.keys()], program) : undefined;
  const [first] = program.hierarchy.input;
  const isAndroid = platform.format === 'dex' || platform.minSdk !== undefined;
  const release =
    first instanceof ClassFile && !isAndroid
      ? Math.max(OLDEST_RELEASE, first.bytes.readUInt16BE(6) - VERSION_OFFSET)
      : OLDEST_RELEASE;
  return inWorkFolder(signal, async (work) => {
    const output = join(work, 'classes');
    mkdirSync(output);
    const android = given.find((path) => path.endsWith('android.jar')) ?? newestIn('platforms', 'android.jar');
    const classpath = [
      output,
      writeJar(join(work, 'input.jar'), stubs),
      dataFile('methodhook-runtime.jar'),
      ...given,
      android ?? [],
    ];
    const job = { files, output, release, signal, needs, classpath: classpath.flat().map((path) => resolve(path)) };
    if (files.some((file) => file.endsWith('.kt'))) await runKotlinc(job);
    if (files.some((file) => file.endsWith('.java'))) await runJavac(job, isAndroid ? android : undefined);
    const made = readdirSync(output, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.class'));
    return { stubs, classes: made.sort().map((name) => new ClassFile(readFileSync(join(output, name)), files[0]!)) };
  });
}

async function runJavac(job: Job, android: string | undefined): Promise<void> {
  const files = job.files.filter((file) => file.endsWith('.java'));
  const javac = jdkTool('javac');
  if (!javac)
    throw fault('no-compiler', 'this hook is Java source, and no JDK was found to compile it', {
      file: files[0],
      hint: 'Install Android Studio or a JDK of version 11 or later, or set JAVA_HOME.',
    });
  // Android's java.* is smaller than the JDK's. Only the build tools have what javac needs for a lambda.
  const lambdas = android && newestIn('build-tools', 'core-lambda-stubs.jar');
  const level = lambdas
    ? ['-source', '8', '-target', '8', '-bootclasspath', resolve(android) + delimiter + lambdas]
    : ['--release', String(job.release)];
  const flags = [
    '-J-Duser.language=en',
    '-encoding',
    'UTF-8',
    '-g',
    '-nowarn',
    '-proc:none',
    '-implicit:none',
    ...level,
  ];
  await compile(javac, flags, { ...job, files });
}

async function runKotlinc(job: Job): Promise<void> {
  const kotlinc = kotlinCompiler();
  if (!kotlinc)
    throw fault('no-compiler', 'this hook is Kotlin source, and no kotlinc was found to compile it', {
      file: job.files.find((file) => file.endsWith('.kt')),
      hint: "Install Kotlin's command-line compiler, and put it on the PATH or set KOTLIN_HOME.",
    });
  const flags = ['-nowarn', '-no-reflect', '-jvm-target', '1.8', ...WITHOUT_NULL_CHECKS];
  // A batch file needs a shell, which would read the paths as commands, so the JAR is run directly where it is found.
  const jar = join(dirname(realpathSync(kotlinc)), '..', 'lib', 'kotlin-compiler.jar');
  if (!existsSync(jar)) return compile(kotlinc, flags, job);
  const start = ['-cp', jar, 'org.jetbrains.kotlin.cli.jvm.K2JVMCompiler', '-no-stdlib', ...flags];
  // It comes first, since the input's own copy may have lost its metadata.
  const classpath = [join(dirname(jar), 'kotlin-stdlib.jar'), ...job.classpath];
  return compile(jdkTool('java') ?? 'java', start, { ...job, classpath });
}

async function compile(command: string, flags: readonly string[], job: Job): Promise<void> {
  const { files, classpath, output, signal, needs } = job;
  const paths = files.map((file) => resolve(file));
  const said = await failureOf(command, [...flags, '-cp', classpath.join(delimiter), '-d', output, ...paths], signal);
  if (!said) return;
  const errors = said.flatMap((text, index): Diagnostic | [] => {
    const [, path, line, column, message] = ERROR.exec(text) ?? [];
    if (!message) return [];
    const [source, marker, ...rest] = said.slice(index + 1, index + 5);
    const details = rest.filter((each) => /^ {2}\w+ *: /.test(each)).map((each) => each.trim());
    const lacksAndroid = /\bandroid\b/.test(message) && !classpath.some((each) => each.endsWith('android.jar'));
    const mayBeShrunk = needs && !lacksAndroid && MAY_BE_SHRUNK.test(message);
    const keepRules = mayBeShrunk ? needs.rulesFor(missingIn([message, ...details].join('\n'))) : [];
    if (keepRules[0]) details.push(`If R8 removed or changed it, keep it: ${keepRules[0]}`);
    if (keepRules[1]) details.push('--keep-rules FILE writes the rules for all that these hooks use.');
    return {
      code: 'compile',
      message,
      file: files[paths.indexOf(resolve(path!))] ?? path,
      line: Number(line),
      ...(marker?.includes('^') && { source, column: Number(column ?? marker.indexOf('^') + 1) }),
      hint: lacksAndroid
        ? 'Install a platform of the Android SDK and set ANDROID_HOME, or give --classpath android.jar.'
        : details.join('\n') || undefined,
      ...(keepRules.length > 0 && { keepRules }),
    };
  });
  if (errors.length > 0) throw new MethodhookError(errors.slice(0, LIMITS.configFaults));
  throw fault('compile', `${command} could not compile these hooks`, {
    file: files[0],
    hint: said.slice(-8).join('\n'),
  });
}

/** From javac's `symbol: method add(String)` and `location: variable b of type Builder`, or kotlinc's one line. */
function missingIn(said: string): Missing | undefined {
  const [, kind, name] = /^symbol *: +(class|method|variable) (\w+)/m.exec(said) ?? [];
  const place = /^location *: +(?:class|interface|variable \w+ of type) ([\w.]+)/m.exec(said)?.[1];
  if (name) return { name, kind: kind as Missing['kind'], place };
  const unresolved = /unresolved reference:? '?(\w+)/i.exec(said)?.[1];
  return unresolved === undefined ? undefined : { name: unresolved, kind: 'unknown', place: undefined };
}
