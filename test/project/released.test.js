// An app keeps the runtime that it was released with, so it has to take what every later methodhook makes.
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { JVM, onBackEnds } from '../tools/back-ends.js';
import { compileJar } from '../tools/compile.js';
import { fixture, fixturePath, folderWith, once, scratch, unzip, zipFile } from '../tools/files.js';
import { versionsOf } from '../tools/fixes.js';
import { diff, hotfix, packPlugin } from '../tools/product.js';

const RELEASES = readdirSync(fixturePath('released')).filter((name) => !name.includes('.'));

const nextJar = once(async () => {
  const classes = await compileJar({ 'Main.java': versionsOf(fixture('hotfix/structure/Main.java'))[1] });
  const manifest = 'Manifest-Version: 1.0\r\nMain-Class: Main\r\n\r\n';
  return zipFile('next.jar', { ...(await unzip(classes)), 'META-INF/MANIFEST.MF': manifest });
});

describe.each(RELEASES)('an app of %s', (release) => {
  const [jar, dex, key] = ['app.jar', 'app.dex', 'signing-key.pem'].map((name) =>
    fixturePath(`released/${release}/${name}`),
  );
  const signing = { key, cert: key };

  onBackEnds('takes', (backEnd) => {
    const base = backEnd.isDex ? dex : jar;

    test('a hot fix, also with new fields, statements and overrides', async () => {
      const input = await backEnd.build(await nextJar());
      const { output } = await hotfix({ base, input, output: scratch('fix.hotfix'), ...signing });
      expect(await backEnd.run(base, 'InTheField', 'fix', output)).toEqual(await backEnd.run(input, 'Main'));
    });

    test('a delta', async () => {
      const [input, rebuilt] = [await backEnd.build(await nextJar()), scratch('rebuilt')];
      const { output } = await diff({ base, input, output: scratch('next.delta') });
      await backEnd.run(base, 'InTheField', 'delta', output, base, rebuilt);
      expect(readFileSync(rebuilt).equals(readFileSync(input))).toBe(true);
    });
  });

  test('takes an update', async () => {
    const input = await nextJar();
    const { output } = await hotfix({ base: jar, input, atRestart: true, output: scratch('next.update'), ...signing });
    const home = `-Dmethodhook.home=${folderWith()}`;
    await JVM.run([], home, `-Dupdate=${output}`, '-jar', jar);
    expect(await JVM.run([], home, '-jar', jar)).toEqual(await JVM.run(input, 'Main'));
  });

  test('takes a plugin', async () => {
    const input = await compileJar({
      'Extra.java': 'public class Extra { public String toString() { return "extra"; } }',
    });
    const { output } = await packPlugin({
      input,
      host: jar,
      entry: 'Extra',
      output: scratch('extra.plugin'),
      ...signing,
    });
    expect(await JVM.run(jar, 'InTheField', 'plugin', output)).toEqual(['extra']);
  });
});
