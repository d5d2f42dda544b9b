// Damages good input, and checks that methodhook answers with a result or a clean error.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { keepMain } from './builds.js';
import { compileJar, dex, shrink } from './compile.js';
import { withValidCheck } from './deltas.js';
import { filesIn, fixturePath, once, scratch, unzip, zipOf } from './files.js';
import { keystore } from './keys.js';
import { ROOT } from './machine.js';
import { samplePlugins } from './plugins.js';
import {
  checkPlugins,
  compare,
  find,
  hook,
  instrument,
  loadRules,
  MethodhookError,
  packPlugin,
  patch,
  SAMPLE_APK,
  SAMPLE_JAR,
  view,
} from './product.js';
import { profilesFor } from './profiles.js';
import { sampleRecording } from './recordings.js';
import { resourceApp, resourceBundle } from './resources.js';

const INTERESTING_BYTES = [0, 1, 2, 0x0e, 0x28, 0x7f, 0x80, 0xaa, 0xb1, 0xfe, 0xff];
const HOCON_PIECES = [
  '{',
  '}',
  '[',
  ']',
  '"',
  '"""',
  '${',
  '${?',
  '+=',
  '=',
  ':',
  ',',
  '\n',
  '#',
  '.',
  '\\',
  '\\u',
  'include ',
  'null',
  '${_a}',
  '_a = ',
  '*',
  '\0',
];

const edit = (inserted) =>
  fc.record({
    where: fc.noBias(fc.nat()),
    removed: fc.oneof({ weight: 5, arbitrary: fc.constant(-1) }, fc.nat(12)),
    inserted,
  });
const edits = (inserted) => fc.array(edit(inserted), { minLength: 1, maxLength: 4 });
const BYTE_EDITS = edits(
  fc.array(fc.oneof(fc.constantFrom(...INTERESTING_BYTES), fc.noBias(fc.nat(255))), { minLength: 1, maxLength: 3 }),
);
const TEXT_EDITS = edits(fc.constantFrom(...HOCON_PIECES));

/** An edit that removes -1 bytes overwrites, and so keeps every offset. */
function apply(bytes, changes) {
  return changes.reduce((current, { where, removed, inserted }) => {
    const [at, added] = [where % current.length, Buffer.from(inserted)];
    return Buffer.concat([
      current.subarray(0, at),
      added,
      current.subarray(at + (removed < 0 ? added.length : removed)),
    ]);
  }, bytes);
}

/** Otherwise no damage would get past the header. */
function withValidChecksum(bytes) {
  if (bytes.length < 112) return bytes;
  bytes.writeUInt32LE(bytes.length, 32);
  bytes.writeUInt32LE(deflateSync(bytes.subarray(12)).subarray(-4).readUInt32BE(), 8);
  return bytes;
}

const RULES = [
  'r { class = "*", methods = ["*", "<init>", "<clinit>"], begin = K.begin, end { hook = K.end, args = [this, args, result, thrown] } }',
  'r { class = "*", methods = "*", calls = "*", reads = "*", writes = "*", creates = "*", begin { hook = K.begin, args = [runtimeClass, line] } }\ns { class = "*", methods = "*", type = safe, around = K.around }',
  'r { annotatedWith = "**", begin { hook = K.begin, args = [annotation.value] }, priority = 1 }\ns { superClass = java.lang.Runnable, methods = run, type = log }\nt { class = "*", methods = "*", skipTrivial = true, priority = 2, begin { hook = K.begin, args = [arg.n] } }',
].map((text) => once(() => scratch('hook.conf', text)));

const hazardsJar = once(() => compileJar(join(ROOT, 'test/fixtures/hazards')));
const paths = once(() => ({ input: scratch('input'), other: scratch('other'), output: scratch('output') }));

function hookBytes(bytes, variant, options) {
  const { input, output } = paths();
  writeFileSync(input, bytes);
  return instrument({ input, output, config: RULES[variant % RULES.length](), dryRun: true, ...options });
}

function writeOther(bytes) {
  writeFileSync(paths().other, bytes);
  return paths().other;
}

const MAPPING = `org.example.Original -> org.example.Greeter:
    1:1:void <init>():3:3 -> <init>
    2:2:int a.Inlined.f(int[],long):7:7 -> greet
    2:2:java.lang.String hello(java.lang.String):5 -> greet
      # {"id":"com.android.tools.r8.residualsignature","signature":"(Ljava/lang/String;)Ljava/lang/String;"}
`;

/** R8's output, with merged classes and inlined methods, and rules and hooks that make the run look into all of it. */
const minified = once(async () => {
  const jar = await compileJar(fixturePath('corpus/java'));
  const hooks = await compileJar(
    {
      'org/example/depot/Peek.java':
        'package org.example.depot; public class Peek { static int grams(Parcel p) { return p.grams; } }',
    },
    { classpath: [jar] },
  );
  const { input, mapping } = await shrink(jar, keepMain('org.example.depot.Main'), { version: 8, minApi: 21 });
  const config = scratch(
    'hook.conf',
    `r { superClass = org.example.depot.Listener, methods = onEvent, type = log }
    s { class = "**", methods = [price, badge], calls = "*", type = log }\nt { class = "org.**", methods = "*", type = log }`,
  );
  return {
    code: (await unzip(input))['classes.dex'],
    mapping,
    config,
    hooks: [await dex(hooks, { classpath: [jar] })],
  };
});

async function hookMinified(change) {
  const { code, ...options } = await minified();
  return hookBytes(change.code ?? code, 0, { ...options, ...change.options });
}

const released = once(
  async () =>
    (await hook(SAMPLE_JAR, 'r { type = patchable, class = "*" }\ns { type = log, class = "*", methods = greet }'))
      .output,
);

const profiles = once(() => profilesFor(SAMPLE_APK, 'HSPL**;->**(**)**\nL**;'));

/** Its start, where the lengths and ids are. */
function signingBlockOf(apk) {
  const directory = apk.readUInt32LE(apk.length - 6);
  const start = directory - apk.readUInt32LE(directory - 24);
  return apk.subarray(start, start + 100);
}

const EDITS = once(() =>
  scratch(
    'hook.conf',
    `a { type = resource, resource = "string/title", value = x }\nb { type = resource, resource = "array/sizes", qualifiers = fr, value = [1] }
    c { type = manifest, trustUserCertificates = true, addPermissions = INTERNET, metaData.a = "@string/title" }`,
  ),
);

/** The first byte of a sample says which entry it is. */
function editing(build, names) {
  const entries = once(async () => unzip(await build()));
  return {
    samples: async () =>
      Promise.all(names.map(async (name, index) => Buffer.concat([Buffer.of(index), (await entries())[name]]))),
    async run(bytes) {
      const input = await zipOf(
        { ...(await entries()), [names[bytes[0] % names.length]]: bytes.subarray(1) },
        { compression: 'STORE' },
      );
      await hookBytes(input, 0, { sign: false, config: EDITS() });
      return find({ input: paths().input, resource: '*' });
    },
  };
}

/** For each kind of input: the good samples, the edits, and how to run a damaged one. */
export const TARGETS = {
  zip: {
    samples: async () => [
      readFileSync(SAMPLE_JAR),
      readFileSync(SAMPLE_APK),
      await zipOf(
        { 'BOOT-INF/lib/a.jar': [readFileSync(SAMPLE_JAR), { compression: 'STORE' }] },
        { streamFiles: true },
      ),
    ],
    run: (bytes) => hookBytes(bytes, 0, { config: writeOther('r { class = "*", methods = "*", type = trace }') }),
  },
  dex: {
    samples: async () =>
      Promise.all(
        [{}, { release: true, minApi: 26, flags: ['--no-desugaring'] }].map(
          async (options) => (await unzip(await dex(await hazardsJar(), options)))['classes.dex'],
        ),
      ),
    run: (bytes, variant) => hookBytes(withValidChecksum(bytes), variant),
  },
  class: {
    samples: async () => Object.values(await unzip(await hazardsJar())),
    run: async (bytes, variant) => hookBytes(await zipOf({ 'A.class': bytes }, { compression: 'STORE' }), variant),
  },
  hocon: {
    edits: TEXT_EDITS,
    samples: async () =>
      [join(ROOT, 'configs'), join(ROOT, 'test/fixtures/hocon')]
        .flatMap(filesIn)
        .filter((file) => file.endsWith('.conf'))
        .map((file) => readFileSync(file)),
    run: async (bytes) => loadRules(writeOther(bytes)),
  },
  manifest: {
    samples: async () => [(await unzip(SAMPLE_APK))['AndroidManifest.xml']],
    run: async (bytes) =>
      hookBytes(await zipOf({ ...(await unzip(SAMPLE_APK)), 'AndroidManifest.xml': bytes }), 0, {
        sign: false,
        config: writeOther('r { class = "*", methods = "*", type = trace }'),
      }),
  },
  mapping: {
    samples: async () => [Buffer.from(MAPPING)],
    run: (bytes, variant) => hookBytes(readFileSync(SAMPLE_JAR), variant, { mapping: writeOther(bytes) }),
  },
  'minified dex': {
    samples: async () => [(await minified()).code],
    run: (bytes) => hookMinified({ code: withValidChecksum(bytes) }),
  },
  'mapping of R8': {
    edits: edits(
      fc.constantFrom('0', '99', 'a', ':', '.', '(', ')', ',', '$', '[]', '\n', ' -> ', 'int', '<init>', '"'),
    ),
    samples: async () => [readFileSync((await minified()).mapping)],
    run: (bytes) => hookMinified({ options: { mapping: writeOther(bytes) } }),
  },
  'resource table': editing(() => resourceApp(), ['resources.arsc']),
  'compiled XML': editing(() => resourceApp(), ['AndroidManifest.xml', 'res/xml/network.xml']),
  "bundle's table and XML": editing(() => resourceBundle(), ['base/resources.pb', 'base/manifest/AndroidManifest.xml']),
  'text XML': {
    edits: edits(
      fc.constantFrom('<', '>', '"', '&', '&#0;', '@', '?', ':', '|', '/', '<a>', 'xmlns:a="b" ', '\\u', '\0'),
    ),
    samples: async () => ['extra.xml'].map((name) => readFileSync(fixturePath(`resources/${name}`))),
    run: async (bytes) =>
      hookBytes(readFileSync(await resourceApp()), 0, {
        sign: false,
        config: scratch('hook.conf', `r { type = manifest, merge = "${writeOther(bytes)}" }`),
      }),
  },
  profile: {
    samples: async () => Object.values(await profiles()).slice(0, 4),
    async run(bytes) {
      const { '010': profile, '002': metadata } = await profiles();
      const [name, other] =
        bytes[2] === 0x6d
          ? ['profm', { 'assets/dexopt/baseline.prof': profile }]
          : ['prof', { 'assets/dexopt/baseline.profm': metadata }];
      const apk = await zipOf({ ...(await unzip(SAMPLE_APK)), ...other, [`assets/dexopt/baseline.${name}`]: bytes });
      return hookBytes(apk, 0, {
        sign: false,
        strict: true,
        config: writeOther('r { class = "*", methods = "on*", type = trace }'),
      });
    },
  },
  'signing block': {
    samples: async () => [signingBlockOf(readFileSync(SAMPLE_APK))],
    async run(bytes) {
      const apk = readFileSync(SAMPLE_APK);
      bytes.copy(signingBlockOf(apk));
      const { signingBlock } = await hookBytes(apk, 0, {
        sign: false,
        config: writeOther('r { class = "*", methods = "on*", type = trace }'),
      });
      // Damage here stops no run, so what it reports stands for the error.
      if (signingBlock) throw new MethodhookError([]);
    },
  },
  recording: {
    samples: async () =>
      [readFileSync(await sampleRecording())].flatMap((bytes) =>
        [24, 4400, 8400, 20_000].map((length) => bytes.subarray(0, length)),
      ),
    run: (bytes, variant) => view({ input: writeOther(bytes), output: scratch(variant % 2 ? 'a.html' : 'a.json') }),
  },
  delta: {
    samples: async () => [readFileSync(fixturePath('delta/version-1.delta'))],
    // Nearly all damage is fatal, so some runs keep the sample.
    run: (bytes, variant) =>
      patch({
        base: fixturePath('delta/old.zip'),
        delta: variant < 3 ? fixturePath('delta/version-1.delta') : writeOther(withValidCheck(bytes)),
        output: paths().output,
      }),
  },
  'packed plugin': {
    async samples() {
      const { host, polite } = await samplePlugins();
      return [readFileSync((await packPlugin({ input: polite, host, output: scratch('a.plugin') })).output)];
    },
    run: async (bytes) => checkPlugins({ inputs: [writeOther(bytes)], host: (await samplePlugins()).host }),
  },
  'released build': {
    samples: async () => [(await unzip(await released()))['methodhook/Released.class']],
    async run(bytes) {
      const entries = { ...(await unzip(await released())), 'methodhook/Released.class': bytes };
      return compare({ base: writeOther(await zipOf(entries, { compression: 'STORE' })), input: SAMPLE_JAR });
    },
  },
  'compared DEX': {
    samples: async () => [(await minified()).code],
    async run(bytes) {
      const { code, mapping } = await minified();
      writeFileSync(paths().input, code);
      const files = { base: paths().input, input: writeOther(withValidChecksum(bytes)) };
      return compare({ ...files, baseMapping: mapping, mapping });
    },
  },
  keystore: {
    samples: async () =>
      Promise.all(
        [{ type: 'JKS' }, { algorithm: 'EC' }, { flags: ['-J-Dkeystore.pkcs12.legacy'] }].map(async (kind) =>
          readFileSync((await keystore({ ...kind, password: 'mutation' })).options.ks),
        ),
      ),
    run: (bytes) => hookBytes(readFileSync(SAMPLE_JAR), 0, { ks: writeOther(bytes), ksPass: 'pass:mutation' }),
  },
};

/** Throws at the first crash, unless `onCrash` takes it. Gives how often each outcome came up. */
export async function mutate(name, { seed, runs, onCrash }) {
  const { samples, run, edits: changes = BYTE_EDITS } = TARGETS[name];
  const good = await samples();
  const outcomes = { results: 0, errors: 0 };
  const property = fc.asyncProperty(
    fc.noBias(fc.nat()),
    fc.noBias(fc.nat(99)),
    changes,
    async (sample, variant, edits) => {
      const bytes = apply(good[sample % good.length], edits);
      try {
        await run(bytes, variant);
        outcomes.results++;
      } catch (error) {
        if (error instanceof MethodhookError && !error.diagnostics.some(({ code }) => code === 'internal'))
          outcomes.errors++;
        else if (onCrash) onCrash(error, bytes);
        else throw error;
      }
    },
  );
  await fc.assert(property, { seed, numRuns: runs });
  return outcomes;
}
