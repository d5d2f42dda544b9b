// The package as users install it, outside the checkout.

import { copyFileSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { debianTest } from '../tools/back-ends.js';
import { codeBlocks } from '../tools/docs.js';
import { folderWith, once } from '../tools/files.js';
import { copyOfCheckout, install, pack } from '../tools/install.js';
import { judgeApk } from '../tools/judges.js';
import { execute, ROOT, succeed } from '../tools/machine.js';
import { samplePlugins } from '../tools/plugins.js';
import { SAMPLE_APK, SAMPLE_APK_CONFIG } from '../tools/product.js';
import { sampleRecording } from '../tools/recordings.js';

const packed = once(pack);
const fromTarball = once(async () => install((await packed()).tarball));

async function fromGit() {
  const cwd = await copyOfCheckout();
  for (const args of [
    ['init'],
    ['add', '.'],
    ['-c', 'user.name=test', '-c', 'user.email=test@example.org', 'commit', '-m', 'Copy'],
  ])
    await succeed('git', args, { cwd });
  return install(`git+${pathToFileURL(cwd)}`);
}

debianTest.each([
  ['npm pack', fromTarball],
  ['a git URL', fromGit],
])('installed from %s, each command runs with only Node on the PATH', async (_, installed) => {
  const command = await installed();
  const [PATH, cwd] = [folderWith(), folderWith({ 'my app.apk': readFileSync(SAMPLE_APK) })];
  symlinkSync(process.execPath, join(PATH, 'node'));
  const options = { cwd, env: { PATH, HOME: folderWith(), JAVA_HOME: undefined } };
  await succeed(command, ['init', '--preset', 'clicks', '-o', 'preset/hook.conf'], options);
  await succeed(command, ['init', 'my app.apk'], options);
  expect(
    await succeed(command, ['instrument', 'my app.apk', '-c', 'hook.conf', '--report', 'report.html'], options),
  ).toContain('2 hooked');
  await judgeApk(join(cwd, 'my app-hooked.apk'));
  const { host, polite } = await samplePlugins();
  writeFileSync(join(cwd, 'fix.conf'), 'r { type = patchable, class = "*" }');
  // It is large enough for diff to start its second thread.
  writeFileSync(join(cwd, 'large'), Buffer.alloc(300_000));
  for (const args of [
    ['check', '-c', 'hook.conf'],
    ['find', 'my app.apk'],
    ['view', await sampleRecording(), '-o', 'page.html'],
    ['compare', 'my app.apk', 'my app-hooked.apk', '--report', 'changes.html'],
    ['diff', 'my app.apk', 'large', '-o', 'a.delta'],
    ['patch', 'my app.apk', 'a.delta', '-o', 'again'],
    ['instrument', 'my app.apk', '-c', 'fix.conf', '--updatable', '-o', 'released.apk'],
    ['hotfix', 'released.apk', 'my app.apk', '-o', 'a.hotfix'],
    ['hotfix', 'released.apk', 'my app-hooked.apk', '--at-restart', '-o', 'a.update'],
    ['plugin', 'check', polite, '--host', host],
    ['plugin', 'pack', polite, '--host', host, '-o', 'a.plugin'],
  ])
    expect(JSON.parse((await execute(command, [...args, '--json'], options)).stdout).errors).toBeUndefined();
});

test('it holds only what runs, the manual and a licence', async () => {
  const { files } = await packed();
  expect(files).toEqual(
    expect.arrayContaining(['LICENSE', 'docs/limits.md', 'gradle/methodhook.gradle', 'data/methodhook-runtime.jar']),
  );
  expect(
    files.filter(
      (path) =>
        !/^(?:(?:bin|dist|data|docs|gradle|configs\/recipes|samples\/recipes\/hooks)\/|LICENSE$|README\.md$|package\.json$)/.test(
          path,
        ),
    ),
  ).toEqual([]);
});

test("the library exports only its jobs, is typed, and runs the manual's example", async () => {
  const cwd = join(await fromTarball(), '../../..');
  copyFileSync(SAMPLE_APK, join(cwd, 'app.apk'));
  copyFileSync(SAMPLE_APK_CONFIG, join(cwd, 'hook.conf'));
  writeFileSync(join(cwd, 'example.mjs'), codeBlocks('docs/command-line.md', 'js')[0]);
  const node = (...args) =>
    execute(process.execPath, args, { cwd, env: { HOME: folderWith(), FORCE_COLOR: undefined } });
  expect((await node('example.mjs')).stdout).toBe('1 rules\n2 of 2 methods hooked in app-hooked.apk\n');
  expect((await node('-p', 'Object.keys(require("methodhook")).sort().join()')).stdout).toBe(
    'MethodhookError,checkPlugins,compare,diff,find,hotfix,instrument,loadRules,packPlugin,patch,view\n',
  );

  const typeCheck = (options) => {
    writeFileSync(
      join(cwd, 'typed.mts'),
      `import { instrument } from 'methodhook'; export const id: number = (await instrument(${options})).hooked[0].id;`,
    );
    return node(
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      '--noEmit',
      '--strict',
      '--module',
      'nodenext',
      'typed.mts',
    );
  };
  expect(await typeCheck("{ input: 'a', config: 'b' }")).toMatchObject({ status: 0, stdout: '' });
  expect((await typeCheck("{ input: 'a' }")).stdout).toContain("'config' is missing");
});
