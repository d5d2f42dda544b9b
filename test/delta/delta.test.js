import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { deflateRaw } from 'pako';
import { expect, test } from 'vitest';
import { debianTest, onBackEnds } from '../tools/back-ends.js';
import { BUILDS, keepMain } from '../tools/builds.js';
import { compileJar, dex, helper } from '../tools/compile.js';
import { applyInJava, deltaOf, digestOf, withValidCheck } from '../tools/deltas.js';
import { fixturePath, folderWith, once, scratch, unzip, zipOf } from '../tools/files.js';
import { execute } from '../tools/machine.js';
import { CLI, faultOf, hook, methodhook, patch, SAMPLE_APK, SAMPLE_JAR } from '../tools/product.js';
import { programs } from '../tools/programs.js';
import { tool } from '../tools/setup.js';

const SEED = Number(process.env.METHODHOOK_SEED ?? 14);
const LOG = 'r { type = log, class = "*", methods = "*" }';
const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: SEED, numRuns });

function noise(length, seed = 1) {
  return createHash('shake128', { outputLength: length }).update(String(seed)).digest();
}

function damaged(bytes, count) {
  return sample(
    fc.array(fc.tuple(fc.noBias(fc.nat(bytes.length - 1)), fc.nat(255)), { minLength: 1, maxLength: 3 }),
    count,
  ).map((edits, index) => {
    const copy = Buffer.from(bytes);
    for (const [at, value] of edits) copy[at] = bytes[at] ^ (value || 1);
    return index % 5 === 4 ? copy.subarray(0, edits[0][0]) : copy;
  });
}

async function expectAppliedInJava(isDex, deltas) {
  const jobs = deltas.map(({ base, output }) => [base, output, scratch('new')]);
  expect(await applyInJava(isDex, jobs)).toEqual(jobs.map(() => 'applied'));
  expect(jobs.map(([, , made]) => digestOf(made))).toEqual(deltas.map(({ input }) => digestOf(input)));
}

async function deltasOf(pairs) {
  const deltas = [];
  for (const [old, next] of pairs) deltas.push(await deltaOf(old, next));
  return deltas;
}

/** A program, the same with other constants and one more string, and an unrelated one. */
const programJars = once(() => {
  const [one, other] = sample(programs, 2);
  const changed = one.replaceAll('(3)', '(7)').replace('return ticks++;', 'note("a new string"); return ticks++;');
  return Promise.all([one, changed, other].map((text) => compileJar({ 'Main.java': text })));
});
const dexPair = once(async () => Promise.all((await programJars()).slice(0, 2).map((jar) => dex(jar))));
const small = once(async () => deltaOf(SAMPLE_APK, (await hook(SAMPLE_APK, LOG, { sign: true })).output));

const manyDeltas = once(async () => {
  const jars = await programJars();
  const dexes = await dexPair();
  const minified = await Promise.all(jars.slice(0, 2).map((jar) => BUILDS['R8 3, minSdk 21']([jar], keepMain('Main'))));
  const bare = await Promise.all(dexes.map(async (zip) => (await unzip(zip))['classes.dex']));
  const stored = (bytes) => zipOf({ 'classes.dex': bytes }, { compression: 'STORE' });
  const old = noise(20_000);
  return deltasOf([
    [jars[0], jars[1]],
    [jars[0], jars[2]],
    dexes,
    bare,
    minified.map(({ input }) => input),
    [dexes[0], (await hook(dexes[0], LOG)).output],
    [Buffer.alloc(0), Buffer.alloc(0)],
    [Buffer.alloc(0), dexes[0]],
    [
      old,
      Buffer.concat([
        old.subarray(9000),
        noise(3000, 2),
        Buffer.alloc(5000),
        old.map((byte, at) => byte + (at % 4 ? 0 : 9)),
      ]),
    ],
    ...damaged(readFileSync(SAMPLE_APK), 5).flatMap((bytes) => [
      [SAMPLE_APK, bytes],
      [bytes, SAMPLE_JAR],
    ]),
    ...(await Promise.all(
      damaged(bare[1], 4).map(async (bytes, index) =>
        Promise.all((index % 2 ? [bare[0], bytes] : [bytes, bare[0]]).map(stored)),
      ),
    )),
  ]);
});

onBackEnds('the Java applier', ({ isDex }) => {
  test('gives the new file for seeded programs, damaged archives and plain bytes, as patch does', async () => {
    await expectAppliedInJava(isDex, [await small(), ...(await manyDeltas())]);
  });

  test('reads the deltas of version 1', async () => {
    const [old, delta, next] = ['old.zip', 'version-1.delta', 'new.zip'].map((name) => fixturePath(`delta/${name}`));
    await expectAppliedInJava(isDex, [{ base: old, output: delta, input: next }]);
    expect((await patch({ base: old, delta, output: scratch('new') })).sha256).toBe(digestOf(next));
  });

  test('refuses a wrong base and damaged deltas, and leaves nothing behind', async () => {
    const { base, input, output } = await small();
    const bytes = readFileSync(output);
    const huge = withValidCheck(Buffer.from(bytes).fill(0x7f, 52, 54));
    const fuzzed = damaged(bytes.subarray(88, -8), isDex ? 12 : 150).map((body) =>
      withValidCheck(Buffer.concat([bytes.subarray(0, 88), body, bytes.subarray(-8)])),
    );
    const folder = folderWith();
    const jobs = [bytes.subarray(0, -1), huge, readFileSync(base), ...fuzzed].map((each) => [
      base,
      scratch('delta', each),
      join(folder, 'new'),
    ]);
    const lines = await applyInJava(isDex, [[input, output, join(folder, 'new')], ...jobs]);
    expect(lines).toEqual(
      [
        /was not made from/,
        /is damaged or cut off/,
        /claims too large a file/,
        /is not a delta/,
        ...fuzzed.map(() => /^refused /),
      ].map((each) => expect.stringMatching(each)),
    );
    expect(readdirSync(folder)).toEqual([]);
  });
});

test('on a full disk, both appliers say so and leave nothing behind', async () => {
  const { base, output } = await small();
  const next = scratch('new');
  // A limit on the size of files fails a write as a full disk does.
  const limit = 'trap "" XFSZ; ulimit -f 4;';
  expect(await applyInJava(false, [[base, output, next]], limit)).toEqual(['refused File too large']);
  const { status, stderr } = await execute('sh', [
    '-c',
    `${limit} exec "$@"`,
    '-',
    process.execPath,
    CLI,
    'patch',
    base,
    output,
    '-o',
    next,
  ]);
  expect([status, stderr]).toEqual([1, expect.stringContaining('cannot write')]);
  expect(readdirSync(dirname(next))).toEqual([]);
});

test('patch names what is wrong, and leaves nothing behind', async () => {
  const { base, input, output: delta } = await small();
  const bytes = readFileSync(delta);
  const output = scratch('new');
  const faultWith = (changed) => faultOf(patch({ base, delta: scratch('delta', changed), output }));
  expect(await faultOf(patch({ base: input, delta, output }))).toMatchObject({ code: 'wrong-base', file: input });
  expect((await faultWith(bytes.subarray(0, -1))).message).toContain('damaged or cut off');
  expect((await faultWith(Buffer.from(bytes).fill(0xff, 52, 54))).code).toBe('limit');
  expect((await faultWith(withValidCheck(Buffer.from(bytes).fill(0, 60, 64)))).message).toContain(
    'the result is not the file',
  );
  expect(readdirSync(dirname(output))).toEqual([]);
  const { stdout } = await methodhook(['patch', base, delta, '-o', output, '--json']);
  expect(JSON.parse(stdout).sha256).toBe(digestOf(input));
});

test('a new string in a DEX file costs little, though it moves most indexes', async () => {
  const [, , zipped, bare] = await manyDeltas();
  expect(zipped.bytes).toBeLessThan(zipped.newBytes / 7);
  expect(bare.bytes).toBeLessThan(zipped.newBytes / 7);
});

async function zipWith(bytes, pack) {
  const zip = await zipOf({ a: Buffer.from(await pack(bytes)) }, { compression: 'STORE' });
  const central = zip.lastIndexOf('PK\x01\x02');
  for (const method of [8, central + 10]) zip[method] = 8;
  for (const size of [22, central + 24]) zip.writeUInt32LE(bytes.length, size);
  return zip;
}

test('entries of every level and of both kinds of zlib are deflated again', async () => {
  const text = Buffer.concat([
    readFileSync(tool('okio.jar')).subarray(0, 30_000),
    ...Object.values(await unzip(tool('okio.jar'))),
  ]).subarray(0, 150_000);
  const changed = Buffer.from(text).fill(1, 500, 510);
  const packers = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((level) => (bytes) => deflateRaw(bytes, { level, legacyHash: true }));
  packers.push(...[1, 5, 6, 9].map((level) => (bytes) => deflateRaw(bytes, { level })));
  const deltas = await deltasOf(
    await Promise.all(packers.map((pack) => Promise.all([zipWith(text, pack), zipWith(changed, pack)]))),
  );
  expect(deltas.filter(({ bytes }) => bytes > 300)).toEqual([]);
  await expectAppliedInJava(false, deltas);

  const unknown = await deltaOf(
    await zipWith(text, packers[0]),
    await zipWith(changed, (bytes) => deflateRawSync(bytes, { memLevel: 3 })),
  );
  expect(unknown.warnings).toMatchObject([
    { code: 'unknown-deflater', hint: expect.stringContaining('--standard-deflate') },
  ]);
});

debianTest("so is what methodhook packs on a Node that is linked to the system's zlib", async () => {
  const text = Buffer.concat(Object.values(await unzip(tool('okio.jar'))));
  expect(text.length).toBeGreaterThan(2 ** 19);
  const pack = async (bytes) => {
    const output = scratch('packed');
    await helper('Chunks', scratch('plain', bytes), output);
    return readFileSync(output);
  };
  const delta = await deltaOf(await zipWith(text, pack), await zipWith(Buffer.from(text).fill(1, 500, 510), pack));
  expect([delta.bytes < 300, delta.warnings]).toEqual([true, []]);
  await expectAppliedInJava(false, [delta]);
});

test('archives inside archives are opened, stored or deflated', async () => {
  const jars = (await programJars()).slice(0, 2).map((jar) => readFileSync(jar));
  const pairs = ['STORE', 'DEFLATE'].map((compression) =>
    Promise.all(jars.map((jar, index) => zipOf({ [`WEB-INF/lib/a-1.${index}.jar`]: jar }, { compression }))),
  );
  const [flat] = await manyDeltas();
  const deltas = await deltasOf(await Promise.all(pairs));
  for (const { bytes } of deltas) expect(bytes).toBeLessThan(flat.bytes + 200);
  await expectAppliedInJava(false, deltas);
});

debianTest(
  'a real APK and a Kotlin library go to their hooked builds in small deltas, within 64 MB of heap',
  async () => {
    const [apk, jar] = [tool('apidemos.apk'), tool('okio.jar')];
    const deltas = await deltasOf([
      [
        apk,
        (await hook(apk, 'r { type = log, superClass = android.app.Activity, methods = onCreate }', { sign: true }))
          .output,
      ],
      [jar, (await hook(jar, 'r { type = log, class = okio.Buffer, methods = "*" }')).output],
    ]);
    expect(deltas.map(({ bytes, warnings }) => [bytes < 100_000, warnings])).toEqual([
      [true, []],
      [true, []],
    ]);
    await expectAppliedInJava(false, deltas);
  },
);

test('--standard-deflate packs as an independent zlib does', async () => {
  const { output } = await hook(SAMPLE_JAR, LOG, { standardDeflate: true });
  const content = (await unzip(output))['methodhook/Logger.class'];
  const again = await zipOf({ a: content }, { compressionOptions: { level: 6 } });
  expect(readFileSync(output).includes(again.subarray(31, 31 + again.readUInt32LE(18)))).toBe(true);
});
