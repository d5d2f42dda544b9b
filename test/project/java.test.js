// The project's Java: what is built from it, and its fakes of Android.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { frameworkJar } from '../tools/android.js';
import { debianTest } from '../tools/back-ends.js';
import { ANDROID_JAR } from '../tools/compile.js';
import { unzip } from '../tools/files.js';
import { ROOT, succeed } from '../tools/machine.js';
import { buildRuntime } from '../tools/runtime.js';

debianTest("the runtime and Gradle's types in data/ are built from their sources", async () => {
  for (const [name, built] of Object.entries(await buildRuntime())) {
    const read = name.endsWith('.jar') ? unzip : readFileSync;
    expect(await read(join(ROOT, 'data', name)), name).toEqual(await read(built));
  }
});

test('the fakes of Android have only its real members, and a few that the tests use to drive them', async () => {
  const fakes = await frameworkJar();
  const real = new Set((await succeed('jar', ['tf', ANDROID_JAR])).split('\n'));
  const classes = Object.keys(await unzip(fakes)).filter((name) => real.has(name));
  const membersIn = async (jar) => {
    const names = classes.map((name) => name.replace('.class', ''));
    const listing = await succeed('javap', ['-protected', '-s', '-cp', jar, ...names]);
    return listing.split(/^}$/m).flatMap((text) => {
      const owner = /(?:class|interface) (?:\w+\.)*([\w$]+)/.exec(text)?.[1];
      return [...text.matchAll(/^ {2}(.*?)([\w$]+)(?:\(.*)?;\n +descriptor: (.*)/gm)].map(
        ([, modifiers, name, descriptor]) => `${owner}.${name} ${/static /.exec(modifiers) ?? ''}${descriptor}`,
      );
    });
  };
  const known = new Set(await membersIn(ANDROID_JAR));
  // javac gives a class without a constructor one of its own.
  const invented = (await membersIn(fakes)).filter((member) => !known.has(member) && !/^(\w+)\.\1 \(\)V$/.test(member));
  expect(invented.map((member) => member.split(' ')[0]).sort()).toEqual([
    'ContextWrapper.attach',
    'ParcelFileDescriptor.file',
    'Resources.installed',
    'Resources.letterOf',
    'ResourcesLoader.providers',
    'ResourcesProvider.apk',
  ]);
});
