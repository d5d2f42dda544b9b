// javac's linter, with every check on. The files in java-before-lint.txt are older than this test, and need not pass.

import { readFileSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { ANDROID_JAR, KOTLIN, kotlinc, RUNTIME_JAR } from '../tools/compile.js';
import { DEVICE_JARS, deviceJdk } from '../tools/device/build.js';
import { fixture, fixturePath, folderWith } from '../tools/files.js';
import { versionsOf } from '../tools/fixes.js';
import { debianJars, execute, ROOT, succeed } from '../tools/machine.js';
import { HAS_DEVICE, tool } from '../tools/setup.js';
import { springJars } from '../tools/spring.js';

const OLDER = new Set(readFileSync(join(import.meta.dirname, 'java-before-lint.txt'), 'utf8').split('\n'));
const listed = await succeed('git', ['ls-files', '--cached', '--others', '--exclude-standard', '*.java'], {
  cwd: ROOT,
});
const FILES = listed.trim().split('\n');

/** Sources that compile together: the starts of their paths, their Java release, and their class path. */
const UNITS = [
  [['runtime/'], 8, [ANDROID_JAR, KOTLIN[2.4]('kotlin-stdlib.jar')]],
  [['samples/recipes/', 'samples/launcher/', 'samples/android/'], 8, [ANDROID_JAR, RUNTIME_JAR]],
  [['samples/jvm/'], 8, []],
  [['test/fixtures/gradle-fixes/'], 8, [ANDROID_JAR, RUNTIME_JAR]],
  [['test/fixtures/spring/'], 17, springJars()],
  [['test/fixtures/corpus/library/', 'test/fixtures/corpus/Typed'], 8, []],
  [
    ['test/fixtures/corpus/lambdas/'],
    8,
    [await kotlinc(fixturePath('corpus/lambdas')), KOTLIN[2.4]('kotlin-stdlib.jar')],
  ],
  [['gradle/types/'], 8, [tool('gradle-api.jar')]],
  [['test/tools/java/'], 17, debianJars('asm', 'baksmali', 'dexlib2', 'guava')],
  [['test/tools/device/'], 21, [tool(DEVICE_JARS, 'lib/*'), tool(DEVICE_JARS, 'android/*')]],
];

/** Each of these stands for two builds, as `[[old||new]]` marks them. */
const MARKED = ['hotfix/existing/Main.java', 'hotfix/structure/Main.java', 'released/InTheField.java'];

const filesOf = (starts) => FILES.filter((file) => starts.some((start) => file.startsWith(start)));

/** The warnings about source files, each as `path:line: warning: …`. */
async function lint(files, release, classpath) {
  const flags = ['-J-XX:TieredStopAtLevel=1', '-Xlint:all', '-Xmaxwarns', '9999', '-proc:none', '--release', release];
  const paths = ['-cp', classpath.join(delimiter), '-d', folderWith()];
  const { status, stderr } = await execute(join(deviceJdk(), 'bin/javac'), [...flags, ...paths, ...files], {
    cwd: ROOT,
  });
  expect(status, stderr).toBe(0);
  return stderr.match(/^\S+\.java:\d+: warning: .*/gm) ?? [];
}

test('each new Java file is in a unit that is linted', () => {
  const linted = new Set([
    ...UNITS.flatMap(([starts]) => filesOf(starts)),
    ...MARKED.map((name) => `test/fixtures/${name}`),
  ]);
  expect(FILES.filter((file) => !linted.has(file) && !OLDER.has(file))).toEqual([]);
});

test.skipIf(!HAS_DEVICE).each(UNITS)('the new files of %s have no warning', async (starts, release, classpath) => {
  const warnings = await lint(filesOf(starts), release, classpath);
  expect(warnings.filter((line) => !OLDER.has(line.split(':')[0]))).toEqual([]);
});

test.skipIf(!HAS_DEVICE).each(MARKED)('both versions of %s have no warning', async (name) => {
  for (const text of versionsOf(fixture(name))) {
    const file = join(folderWith({ [basename(name)]: text }), basename(name));
    expect(await lint([file], 8, [RUNTIME_JAR])).toEqual([]);
  }
});

test.skipIf(!HAS_DEVICE)('a raw type is a warning', async () => {
  const folder = folderWith({ 'Raw.java': 'class Raw { java.util.List all; }' });
  expect(await lint([join(folder, 'Raw.java')], 17, [])).toHaveLength(1);
});
