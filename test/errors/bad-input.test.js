// Each fault names its cause and place, shows no stack trace, and leaves every file as it was.
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { debianTest } from '../tools/back-ends.js';
import { assemble } from '../tools/compile.js';
import { folderWith, once, readFolder, scratch, unzip, zipFile, zipOf } from '../tools/files.js';
import { execute } from '../tools/machine.js';
import { CLI, faultOf, hook, instrument, methodhook, SAMPLE_APK, SAMPLE_JAR } from '../tools/product.js';
import { tool } from '../tools/setup.js';

const RULES = 'r { class = "*", methods = "*", type = trace }';
const MAIN = 'org/example/Main.class';
const [apkEntries, jarEntries] = [once(() => unzip(SAMPLE_APK)), once(() => unzip(SAMPLE_JAR))];

const flipped = (bytes, at) => Buffer.from(bytes).fill(bytes[at] ^ 0xff, at, at + 1);
const respelled = (bytes, from, to) => Buffer.from(bytes.toString('latin1').replace(from, to), 'latin1');

/** Changes the central header of an entry. */
function patched(zip, name, patch) {
  const copy = Buffer.from(zip);
  patch(copy.subarray(copy.lastIndexOf(name) - 46));
  return copy;
}

/** Runs with an earlier output and in place, and checks that neither changes a file. */
async function expectRefusal(input, message, run = methodhook) {
  for (const flags of [['-o', 'earlier'], ['--in-place']]) {
    const cwd = folderWith({ input, earlier: 'an earlier output', 'hook.conf': RULES });
    const before = readFolder(cwd);
    const { status, stdout, stderr } = await run(
      ['instrument', 'input', '-c', 'hook.conf', '--no-sign', '--report', 'new/report.json', ...flags],
      { cwd },
    );
    expect({ status, stdout, stderr }).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(message) });
    expect(stderr).not.toMatch(/\n\s+at |internal/);
    expect(readdirSync(cwd).sort()).toEqual(Object.keys(before));
    for (const [name, content] of Object.entries(readFolder(cwd))) expect(content.equals(before[name])).toBe(true);
  }
}

test.each([
  ['an empty file', async () => '', /input: the file is empty/],
  ['a web page', async () => '<html>Not found</html>', /input: this is not a ZIP/],
  [
    'a truncated ZIP',
    async () => readFileSync(SAMPLE_APK).subarray(0, 5000),
    /input: truncated or corrupt: the end of the ZIP directory/,
  ],
  ['a ZIP without code', () => zipOf({ 'a.txt': 'a' }), /no DEX or class files/],
  [
    'a damaged entry that is only copied',
    async () =>
      patched(await zipOf({ ...(await jarEntries()), 'a.txt': 'text' }), 'a.txt', (header) =>
        header.writeUInt32LE(1, 16),
      ),
    /input!\/a\.txt: .*CRC/,
  ],
  [
    'damaged compressed data',
    async () => flipped(readFileSync(SAMPLE_JAR), readFileSync(SAMPLE_JAR).indexOf(MAIN) + 60),
    /input!\/org\/example\/Main\.class: truncated or corrupt/,
  ],
  [
    'an encrypted entry',
    async () => patched(readFileSync(SAMPLE_JAR), MAIN, (header) => header.writeUInt16LE(1, 8)),
    /Main\.class: the entry is encrypted/,
  ],
  [
    'another compression method',
    async () => patched(readFileSync(SAMPLE_JAR), MAIN, (header) => header.writeUInt16LE(12, 10)),
    /Main\.class: .*method 12/,
  ],
  [
    'a truncated class',
    async () => zipOf({ ...(await jarEntries()), [MAIN]: (await jarEntries())[MAIN].subarray(0, -30) }),
    /Main\.class: truncated or corrupt/,
  ],
  [
    'a class with a malformed name',
    async () =>
      zipOf({ [MAIN]: respelled((await jarEntries())[MAIN], '\x10org/example/Main', '\x10org;example/Main') }),
    /Main\.class: .*is not the name of a class/,
  ],
  [
    'a truncated DEX',
    async () => zipOf({ ...(await apkEntries()), 'classes.dex': (await apkEntries())['classes.dex'].subarray(0, 900) }),
    /classes\.dex: .*header gives/,
  ],
  ['a corrupt DEX', async () => flipped((await apkEntries())['classes.dex'], 900), /input: .*checksum/],
  [
    'a corrupt manifest',
    async () =>
      zipOf({
        ...(await apkEntries()),
        'AndroidManifest.xml': (await apkEntries())['AndroidManifest.xml'].subarray(0, 100),
      }),
    /AndroidManifest\.xml: truncated or corrupt/,
  ],
])('%s', async (_, make, message) => expectRefusal(await make(), message));

describe('limits', () => {
  test('an entry that says it inflates too far', async () => {
    await expectRefusal(
      patched(readFileSync(SAMPLE_JAR), MAIN, (header) => header.writeUInt32LE(3e9, 24)),
      /Main\.class: .*past the limit of 256 MiB/,
    );
  });

  test('an entry that inflates further than it says', async () => {
    const bomb = await zipOf({
      ...(await jarEntries()),
      'bomb.bin': [deflateRawSync(Buffer.alloc(100 << 20)), { compression: 'STORE' }],
    });
    await expectRefusal(
      patched(bomb, 'bomb.bin', (header) => header.writeUInt16LE(8, 10)),
      /bomb\.bin: .*more than its stated size/,
    );
  });

  test('entries that add up to too much', async () => {
    const names = ['1.bin', '2.bin', '3.bin'];
    const zip = await zipOf({
      ...(await jarEntries()),
      ...Object.fromEntries(names.map((name) => [name, 'x'.repeat(99)])),
    });
    await expectRefusal(
      names.reduce((bytes, name) => patched(bytes, name, (header) => header.writeUInt32LE(4e9, 24)), zip),
      /3\.bin: .*past the limit/,
    );
  });

  test('archives nested too deeply', async () => {
    let archive = readFileSync(SAMPLE_JAR);
    for (let depth = 0; depth < 5; depth++) archive = await zipOf({ 'WEB-INF/lib/inner.jar': archive });
    await expectRefusal(archive, /nested too deeply.*limit of 3/);
  });
});

describe('names', () => {
  test("an entry's name never leads outside the output", async () => {
    const folder = folderWith({
      'in/app.jar': await zipOf({ '../../escaped.class': (await jarEntries())[MAIN], '../escaped.txt': 'x' }),
    });
    await hook(join(folder, 'in/app.jar'), RULES, { output: join(folder, 'out/deep/app.jar') });
    expect(Object.keys(readFolder(folder))).toEqual(['in/app.jar', 'out/deep/app.jar']);
  });

  debianTest('nor does the name of a class that is added', async () => {
    const { 'XXXEvil.class': bytes } = await assemble('class XXXEvil 52');
    const hooks = await zipFile('hooks.jar', {
      'Evil.class': Buffer.from(bytes.toString('latin1').replace('XXX', '../'), 'latin1'),
    });
    expect((await faultOf(hook(folderWith(await jarEntries()), RULES, { hooks: [hooks] }))).message).toContain(
      '../Evil is not a valid path',
    );
  });
});

describe('writing', () => {
  test('a disk that takes no more', async () => {
    // The limit on a file's size fails a write half-way, as a full disk does.
    const limited = (args, options) =>
      execute('sh', ['-c', 'ulimit -f 2; exec "$@"', 'sh', process.execPath, CLI, ...args], options);
    await expectRefusal(readFileSync(SAMPLE_JAR), /(?:earlier|input): cannot write: the file is larger/, limited);
  });

  debianTest('a read-only folder', async () => {
    // Root writes anywhere unless it gives up that right.
    const prefix = process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override'] : ['env'];
    await expectRefusal(readFileSync(SAMPLE_JAR), /cannot write: permission denied/, (args, { cwd }) => {
      chmodSync(cwd, 0o555);
      return execute(prefix[0], [...prefix.slice(1), process.execPath, CLI, ...args], { cwd }).finally(() =>
        chmodSync(cwd, 0o755),
      );
    });
  });

  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('%s while the output is written', async (signal, expectedStatus) => {
    const cwd = folderWith({ 'app.jar': readFileSync(SAMPLE_JAR), 'hook.conf': RULES });
    // It raises the signal at the first write to the temporary file, so the test does not depend on timing.
    const preload = scratch(
      'raise.cjs',
      `const fs = require('node:fs'); const { writeSync } = fs;
      fs.writeSync = (fd, ...rest) => { if (fd > 2) process.kill(process.pid, '${signal}'); return writeSync(fd, ...rest); };`,
    );
    const { status, stderr } = await execute(
      process.execPath,
      ['-r', preload, CLI, 'instrument', 'app.jar', '-c', 'hook.conf', '--in-place'],
      { cwd },
    );
    expect({ status, stderr }).toEqual({
      status: expectedStatus,
      stderr: 'error: interrupted, so nothing was written\n',
    });
    expect(readdirSync(cwd).sort()).toEqual(['app.jar', 'hook.conf']);
    expect(readFileSync(join(cwd, 'app.jar')).equals(readFileSync(SAMPLE_JAR))).toBe(true);
  });

  test('an abort while weaving', async () => {
    const controller = new AbortController();
    const output = scratch('out.jar');
    const onProgress = ({ stage }) => stage === 'weaving' && controller.abort();
    await expect(
      hook(tool('bundletool.jar'), RULES, { output, signal: controller.signal, onProgress }),
    ).rejects.toMatchObject({ name: 'AbortError' });
    expect(existsSync(output)).toBe(false);
  });

  test.each([
    ['the input', { output: 'app.jar' }, '--in-place'],
    ['the input, through a link', { output: 'link.jar' }, '--in-place'],
    ['the config', { output: 'rules.json' }, 'another path'],
    ['the config, with the report', { report: 'rules.json' }, 'another path'],
    ['a folder', { output: 'folder' }, 'path of a file'],
  ])('the output never replaces %s', async (_, paths, hint) => {
    const folder = folderWith({ 'app.jar': readFileSync(SAMPLE_JAR), 'rules.json': RULES });
    symlinkSync('app.jar', join(folder, 'link.jar'));
    mkdirSync(join(folder, 'folder'));
    const options = Object.entries({ input: 'app.jar', config: 'rules.json', ...paths }).map(([key, path]) => [
      key,
      join(folder, path),
    ]);
    expect((await faultOf(instrument(Object.fromEntries(options)))).hint).toContain(hint);
  });

  test('an output folder with files of its own is not replaced', async () => {
    const output = folderWith({ 'notes.txt': 'mine' });
    expect((await faultOf(hook(folderWith(await jarEntries()), RULES, { output }))).message).toContain(
      'would lose notes.txt',
    );
  });
});
