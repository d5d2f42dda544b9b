// After a restart, the released artifact prints what the new build prints.
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ART, debianTest, onBackEnds } from '../tools/back-ends.js';
import { keepMain } from '../tools/builds.js';
import { KOTLIN, kotlinc, RUNTIME_JAR, shrink } from '../tools/compile.js';
import { fixture, folderWith, once, scratch } from '../tools/files.js';
import { judgeApk } from '../tools/judges.js';
import { commonKey } from '../tools/keys.js';
import { codesOf, diff, faultOf, faultsOf, hook, hotfix, instrument } from '../tools/product.js';
import { APP_CLASSES, link, resourceApp } from '../tools/resources.js';
import { appOf, compileBoth, device, plainBuilds } from '../tools/updates.js';

const OTHER_PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);
const updatable = async (input, more) =>
  (await instrument({ input, config: [], updatable: true, output: scratch('released'), ...more })).output;
const updateTo = (base, input, more) =>
  hotfix({ base, input, atRestart: true, output: scratch('next.update'), ...more });
const foldersIn = (home) => readdirSync(home).filter((name) => name.startsWith('code-'));

const kotlinApps = once(() =>
  Promise.all(
    ['data class Cart(val items: Int)', 'data class Cart(val items: Int, val owner: String = "me")'].map((cart) =>
      kotlinc(
        {
          'Main.kt': `package app\n${cart}\nfun main(args: Array<String>) { println(Cart(3)); args.forEach { methodhook.Updates.install(java.io.File(it)) } }`,
        },
        { classpath: [RUNTIME_JAR] },
      ),
    ),
  ),
);

async function prepare(isDex) {
  const [old, next] = await plainBuilds(isDex);
  const released = await updatable(old);
  const [before, after] = await Promise.all([
    device(isDex, old).run('show'),
    device(isDex, next, { letter: 'b' }).run('show'),
  ]);
  expect(after).not.toEqual(before);
  const update = await updateTo(released, next);
  return { old, next, released, before, after, update, install: `install=${update.output}` };
}
const prepared = { true: once(() => prepare(true)), false: once(() => prepare(false)) };

onBackEnds('an update', ({ isDex }) => {
  const builds = prepared[isDex];
  const updated = once(async () => {
    const { released, install } = await builds();
    const phone = device(isDex, released);
    await phone.run(install);
    return phone.data;
  });
  /** A copy of a device that has just installed it. */
  async function withUpdate(app) {
    const data = folderWith();
    cpSync(await updated(), data, { recursive: true });
    return device(isDex, app ?? (await builds()).released, { data });
  }

  test('runs from the next start, with its classes, resources and libraries, until a rollback', async () => {
    const { released, next, before, after, install, update } = await builds();
    if (isDex) await judgeApk(released);
    const phone = device(isDex, released);
    expect(await phone.run('show')).toEqual(before);
    expect(readdirSync(phone.data)).toEqual([]);
    expect(await phone.run(install, 'show', 'sequence')).toEqual([...before, 'sequence 0']);
    expect(await phone.run('show', 'sequence', install, 'rollback')).toEqual([
      ...after,
      'sequence 1',
      'refused has the sequence 1, and update 1 is installed',
    ]);
    expect(await phone.run('show')).toEqual(before);
    expect([foldersIn(phone.home), existsSync(join(phone.home, 'active'))]).toEqual([[], false]);
    expect(update.bytes - (await diff({ base: released, input: next, output: scratch('delta') })).bytes).toBeLessThan(
      2500,
    );
  });

  test('is replaced by a later one, which may be hooked, and the old one is cleaned away', async () => {
    const { released, old, before } = await builds();
    const hooked = await hook(old, 'r { class = app.Main, methods = show, returns = null }', { updatable: true });
    const phone = await withUpdate();
    await phone.run(`install=${(await updateTo(released, hooked.output, { sequence: 2 })).output}`);
    expect(await phone.run('show', 'sequence')).toEqual(['sequence 2']);
    expect(foldersIn(phone.home)).toHaveLength(1);
    expect(codesOf((await updateTo(hooked.output, old)).warnings)).toEqual(['rules-dropped']);
    // A newer installed build drops it.
    expect(await (await withUpdate(await updatable(old, { standardDeflate: true }))).run('show', 'sequence')).toEqual([
      ...before,
      'sequence 0',
    ]);
  });

  test('is refused for another key or build, or with a changed byte', async () => {
    const { released, next, old, before, update } = await builds();
    const key = { ...(await commonKey()).options, sign: undefined };
    const bytes = readFileSync(update.output);
    const others = [await updateTo(await updatable(old, key), next, key), await updateTo(await updatable(next), old)];
    const files = [...others.map(({ output }) => output), scratch('a', bytes.fill(bytes[200] ^ 1, 200, 201))];
    const untrusted = 'refused is damaged, or not signed with the key that this app trusts';
    const phone = device(isDex, released);
    expect(await phone.run(...files.map((file) => `install=${file}`))).toEqual([
      untrusted,
      'refused is an update for another build',
      untrusted,
    ]);
    expect(await phone.run('show')).toEqual(before);
    expect((await faultOf(updateTo(old, next))).code).toBe('not-updatable');
  });

  test('is dropped after three crashed starts in a row, and for a damaged file', async () => {
    const { before, after, install } = await builds();
    const phone = await withUpdate();
    for (const steps of [['crash'], ['crash'], ['started'], ['crash'], ['crash'], ['crash']])
      expect((await phone.start('show', ...steps)).stdout).toContain(after[0]);
    expect(await phone.run('show', install)).toEqual([
      ...before,
      'refused has the sequence 1, and update 1 has crashed here',
    ]);

    const other = await withUpdate();
    const file = join(other.home, foldersIn(other.home)[0], 'update.zip');
    chmodSync(file, 0o644);
    writeFileSync(file, readFileSync(file).fill(0, 100, 110));
    expect(await other.run('show')).toEqual(before);
    expect(foldersIn(other.home)).toEqual([]);
  });

  test('leaves the old state or the new one, wherever it is killed', async () => {
    const { released, before, after, install } = await builds();
    let killed = 0;
    for (let change = 1; change <= 8; change++) {
      const phone = device(isDex, released);
      if ((await phone.start(`kill=${String(change).padStart(2, '0')}${phone.data}`, install)).status === 9) killed++;
      const lines = await phone.run('show', install);
      expect([before, [...after, 'refused has the sequence 1, and update 1 is installed']]).toContainEqual(lines);
      expect(foldersIn(phone.home)).toHaveLength(1);
    }
    expect(killed).toBeGreaterThan(0);
  });

  test('is installed once by several processes at once', async () => {
    const { released, after, install } = await builds();
    const phone = device(isDex, released);
    const printed = await Promise.all([1, 2, 3].map(() => phone.run(install)));
    expect(printed.flat()).toEqual(Array(2).fill('refused has the sequence 1, and update 1 is installed'));
    expect(await phone.run('show')).toEqual(after);
    expect(foldersIn(phone.home)).toHaveLength(1);
  });

  test('brings Kotlin through R8', async () => {
    const options = { minApi: isDex ? 24 : undefined, libraries: [RUNTIME_JAR] };
    const apps = [];
    for (const jar of await kotlinApps()) {
      const { input } = await shrink([jar, KOTLIN[2.4]('kotlin-stdlib.jar')], keepMain('app.MainKt'), options);
      apps.push(await appOf(isDex, input, 'a', { inside: '<application/>', main: 'app.MainKt' }));
    }
    const released = await updatable(apps[0]);
    const phone = device(isDex, released, { main: 'app.MainKt' });
    expect(await phone.run((await updateTo(released, apps[1])).output)).toEqual(['Cart(items=3)']);
    expect(await phone.run()).toEqual(['Cart(items=3, owner=me)']);
  });
});

test('the launcher keeps the exit code, and an exit is no crash; a full disk changes nothing', async () => {
  const { released, install, before, after } = await prepared[false]();
  const full = device(false, released, { shell: 'trap "" XFSZ; ulimit -f 1;' });
  expect(await full.run(install, 'show')).toEqual(['refused File too large', ...before]);
  expect(foldersIn(full.home)).toEqual([]);
  const phone = device(false, released, { data: full.data });
  await phone.run(install);
  for (const _ of [1, 2, 3]) expect((await phone.start('exit=7')).status).toBe(7);
  expect(await phone.start('show', 'crash')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining(after[0]),
    stderr: expect.stringMatching(/^Exception in thread "main" java.lang.IllegalStateException: crashed/),
  });
});

debianTest('five seconds of running make a start good', async () => {
  const { released, install } = await prepared.true();
  const phone = device(true, released);
  await phone.run(install);
  const counter = join(phone.home, foldersIn(phone.home)[0], 'starts');
  await phone.start('crash');
  expect(existsSync(counter)).toBe(true);
  await phone.start('sleep=6000', 'crash');
  expect(existsSync(counter)).toBe(false);
});

debianTest('on an older Android, install says so, and the app runs as released', async () => {
  const { released, install, before } = await prepared[true]();
  expect(await device(true, released, { api: 28 }).run(install, 'show')).toEqual([
    expect.stringContaining('Android 10 or later'),
    ...before,
  ]);
  const phone = device(true, released, { api: 29 });
  const codeOnly = await appOf(true, await ART.build((await compileBoth(true))[1]), 'b', { asset: 'a' });
  expect(await phone.run(install, `install=${(await updateTo(released, codeOnly)).output}`)).toEqual([
    'refused changes resources, which needs Android 11',
  ]);
  expect((await phone.run('show'))[0]).toBe('2 item7 factory2 asset a library b');
});

debianTest('what only an install can bring is refused, with each reason', async () => {
  const released = await updatable(await resourceApp());
  const reasonsFor = async (files) => {
    const faults = await faultsOf(updateTo(released, await link('app', { classes: APP_CLASSES, files })));
    return faults.map(({ message }) => message.replace('only an install can bring this: ', ''));
  };
  const manifest = fixture('resources/app/AndroidManifest.xml');
  const more = manifest.replace(
    '</application>',
    '<service android:name=".Extra"/>$&<uses-permission android:name="a.B"/>',
  );
  expect(await reasonsFor({ 'AndroidManifest.xml': more, 'res/mipmap-xhdpi/icon.png': OTHER_PNG })).toEqual(
    [
      "the manifest's uses-permission a.B is new",
      "the manifest's service .Extra is new",
      'the resource mipmap/icon changed, and the system reads it',
    ].map((each) => expect.stringMatching(each.replace('.Extra', '.*Extra'))),
  );
  expect(await reasonsFor({ 'res/values/more.xml': '<resources><string name="a">a</string></resources>' })).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^the id of string\/.* moved, and the manifest uses it/),
      expect.stringContaining('would still be chosen'),
    ]),
  );
  const last = await link('app', {
    classes: APP_CLASSES,
    files: { 'res/values/more.xml': '<resources><string name="zz">a</string></resources>' },
  });
  expect((await updateTo(released, last)).warnings).toEqual([]);
});
