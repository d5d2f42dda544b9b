// Runs builds with Debian's Gradle 4.4.1, and with a current one that has the real Android Gradle Plugin. All are offline.
import { cpSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect } from 'vitest';
import { folderWith, once } from './files.js';
import { TOOL_JVM } from './java-tools.js';
import { execute, ROOT } from './machine.js';
import { GRADLE_MAJOR, IS_DEBIAN, tool } from './setup.js';

const OPENED = ['lang', 'lang.invoke', 'net', 'nio.charset', 'util', 'util.concurrent.atomic']
  .map((name) => `java.base/java.${name}`)
  .concat('java.prefs/java.util.prefs')
  .map((name) => `--add-opens=${name}=ALL-UNNAMED`);
const COMMON = ['--offline', '--console=plain'];
const home = once(() => folderWith({ 'analytics.settings': '{"userId":"test","hasOptedIn":false}' }));

function gradle(name, start) {
  const run = (cwd, ...args) => execute(...start(args), { cwd, env: { ANDROID_USER_HOME: home() } });
  return {
    name,
    run,
    async build(cwd, ...args) {
      const { status, stdout, stderr } = await run(cwd, ...args);
      expect(status, (stdout + stderr).replace(/^> Task .*(?<!FAILED)\n/gm, '')).toBe(0);
      return stdout + stderr;
    },
  };
}

export const OLD_GRADLE = gradle('Gradle 4', (args) => [
  'gradle',
  [...COMMON, '-g', home(), '-Dorg.gradle.jvmargs=-XX:TieredStopAtLevel=1', ...args],
]);

/** Its home stays, since Gradle takes half a minute to prepare the plugin's JARs. */
const CURRENT = [...COMMON, '-g', tool('gradle-home'), '-Dorg.gradle.configuration-cache=true'];
const STARTS = {
  8: (args) => [
    'java',
    [
      ...[...TOOL_JVM, ...OPENED, '-cp', [tool('gradle-8/lib'), tool('gradle-8/lib/*')].join(delimiter), 'Launch'],
      ...[...CURRENT, '-I', join(import.meta.dirname, 'gradle/init.gradle'), ...args],
    ],
  ],
  9: (args) => [
    tool('gradle-9/bin/gradle'),
    [...CURRENT, `-Dorg.gradle.jvmargs=${TOOL_JVM.join(' ')} -Xmx2g`, '-Dorg.gradle.daemon.idletimeout=60000', ...args],
  ],
};
export const GRADLE = gradle(`Gradle ${GRADLE_MAJOR}`, STARTS[GRADLE_MAJOR]);

export const stopOldGradle = () => OLD_GRADLE.run(home(), '--stop');
export const gradle9Describe = describe.skipIf(!IS_DEBIAN || GRADLE_MAJOR !== 9);

export function copyInto(folder, ...paths) {
  for (const path of paths) cpSync(join(ROOT, path), join(folder, path), { recursive: true });
}

export const APPLY = 'apply from: "$rootDir/node_modules/methodhook/gradle/methodhook.gradle"';

/** A project that has the package in node_modules. */
export function projectWith(files) {
  const project = folderWith({ 'settings.gradle': "rootProject.name = 'app'", ...files });
  copyInto(join(project, 'node_modules/methodhook'), 'bin', 'dist', 'data', 'gradle', 'package.json');
  for (const name of ['picocolors', 'fastest-levenshtein', 'pako']) copyInto(project, `node_modules/${name}`);
  return project;
}
