// Two builds of an app that takes updates, and a way to start them, on each back end.
import { join } from 'node:path';
import { frameworkJar, loaderStubs, startApk } from './android.js';
import { linesOf } from './back-ends.js';
import { apkOf, compileJar, dex, RUNTIME_JAR } from './compile.js';
import { fixture, folderWith, unzip, zipFile } from './files.js';
import { versionsOf } from './fixes.js';
import { QUICK_JVM } from './java-tools.js';
import { execute } from './machine.js';

const APPLICATION = '<application android:name="app.Platform" android:appComponentFactory="app.Platform$Factory"/>';

export async function compileBoth(isDex) {
  const texts = ['app/Main.java', `${isDex ? 'android' : 'jvm'}/Platform.java`].map((path) =>
    versionsOf(fixture(`update/${path}`)),
  );
  const classpath = isDex ? [RUNTIME_JAR, await frameworkJar(), await loaderStubs()] : [RUNTIME_JAR];
  return Promise.all(
    [0, 1].map((side) => compileJar({ 'Main.java': texts[0][side], 'Platform.java': texts[1][side] }, { classpath })),
  );
}

/** `code` is a JAR, or a ZIP of DEX files. Its asset and its native library hold `letter`. */
export async function appOf(isDex, code, letter, { inside = APPLICATION, main = 'app.Main', asset = letter } = {}) {
  if (isDex)
    return apkOf(code, {
      inside,
      extra: { 'assets/a.txt': asset, 'lib/x86/liba.so': '?', 'lib/x86_64/liba.so': letter },
    });
  return zipFile('app.jar', {
    ...(await unzip(code)),
    'META-INF/MANIFEST.MF': `Manifest-Version: 1.0\nMain-Class: ${main}\n`,
    'assets/a.txt': asset,
  });
}

export async function plainBuilds(isDex) {
  const jars = await compileBoth(isDex);
  return Promise.all(jars.map(async (jar, side) => appOf(isDex, isDex ? await dex(jar) : jar, 'ab'[side])));
}

/** One installation of an app. `letter` is what the installed native library holds. */
export function device(isDex, app, { data = folderWith(), letter = 'a', api, main = 'app.Main', shell = '' } = {}) {
  const libraries = folderWith({ 'liba.so': letter });
  const java = [...QUICK_JVM, '-Xverify:all', `-Dmethodhook.home=${data}`, '-jar', app];
  const start = (...steps) =>
    isDex
      ? startApk(app, { main, data, libraries, api }, ...steps)
      : execute('sh', ['-c', `${shell} exec java "$@"`, '-', ...java, ...steps]);
  return {
    data,
    home: isDex ? join(data, 'no_backup/methodhook') : data,
    start,
    async run(...steps) {
      const { status, stdout, stderr } = await start(...steps);
      if (status !== 0) throw new Error(`the app ended with ${status}\n${stdout}${stderr}`);
      return linesOf(stdout);
    },
  };
}
