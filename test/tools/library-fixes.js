// Hot fixes from one published release of a library to the next. `npm run releases` uses this, so no vitest here.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { keyedName, provide, tool } from './cache.js';
import { compileJar, RUNTIME_JAR } from './compile.js';
import { fixture, once, scratch, unzip } from './files.js';
import { coordinatesOf, runMaven } from './maven.js';
import { hook, hotfix, MethodhookError } from './product.js';
import { mavenFolder } from './setup.js';
import { runTests, SEES_PUBLIC_CLASS, SUITES } from './suites.js';

/** A line of the list is a library and its releases in order. */
export const STEPS = fixture('hotfix/releases.txt')
  .trim()
  .split('\n')
  .flatMap((line) => {
    const [library, ...versions] = line.split(' ');
    return versions
      .slice(1)
      .map((next, index) => ({ library, name: library.split(':')[1], old: versions[index], next }));
  });

/** What a user would leave out where a fix is refused without that. */
const NOT_NEEDED = {
  // Only the address in the licence at the top of each has changed.
  'commons-codec': ['org/apache/commons/codec/language/**.txt'],
};

/** What the published tests of a library need, and which of them to pass over, as in `SUITES`. */
const TESTS = {
  'commons-lang3': {
    needs: ['org.easymock:easymock:5.4.0', 'commons-io:commons-io:2.16.1', 'org.hamcrest:hamcrest:3.0'],
    slow: SUITES.lang.slow,
  },
  'commons-codec': SUITES.codec,
  'commons-text': SUITES.text,
  'commons-csv': SUITES.csv,
};

const jarsFolder = once(() => {
  const artifacts = [
    ...new Set(STEPS.flatMap(({ library, old, next }) => [`${library}:${old}`, `${library}:${next}`])),
  ];
  const name = keyedName('releases', artifacts);
  const items = artifacts.map((artifact) => `<artifactItem>${coordinatesOf(artifact)}</artifactItem>`);
  const plugin = `<plugin><artifactId>maven-dependency-plugin</artifactId>
    <configuration><artifactItems>${items.join('')}</artifactItems></configuration></plugin>`;
  provide(name, (work) => runMaven(work, `<build><plugins>${plugin}</plugins></build>`, 'dependency:copy'));
  return tool(name);
});

const jarOf = (name, version) => join(jarsFolder(), `${name}-${version}.jar`);

async function fixOrReasons(options) {
  try {
    return await hotfix({ ...options, output: scratch('fix.hotfix') });
  } catch (error) {
    if (error instanceof MethodhookError) return { reasons: error.diagnostics.map(({ message }) => message) };
    throw error;
  }
}

/** Gives the patchable older release as `base`, with the result of `hotfix` or the `reasons` against a fix. */
export async function fixOfStep({ name, old, next }) {
  const { output: base } = await hook(jarOf(name, old), 'all { type = patchable, class = "*" }');
  const pair = { base, input: jarOf(name, next) };
  const whole = await fixOrReasons(pair);
  const leaveOut = NOT_NEEDED[name];
  if (!whole.reasons || !leaveOut) return { base, ...whole };
  return { base, leaveOut, ...(await fixOrReasons({ ...pair, leaveOut })) };
}

const LAUNCHER = `public class Fixed {
  public static void main(String[] args) throws Exception {
    methodhook.HotFix.apply(new java.io.File(args[0]));
    Class.forName("org.junit.platform.console.ConsoleLauncher").getMethod("main", String[].class)
        .invoke(null, (Object) java.util.Arrays.copyOfRange(args, 1, args.length));
  }
}`;
const launcherJar = once(() => compileJar({ 'Fixed.java': LAUNCHER }, { classpath: [RUNTIME_JAR] }));

/** The simple names of the test classes that hold the address of a site, and so might ask the network. */
async function testsWithAddresses(tests) {
  return Object.entries(await unzip(tests))
    .filter(([path, bytes]) => /Test[^/]*\.class$/.test(path) && /https?:\/\//.test(bytes.toString('latin1')))
    .map(([path]) => `\\.${/(\w+)[^/]*$/.exec(path)[1]}\\b`);
}

export const hasTests = ({ name }) => name in TESTS;

/** Runs the newer release's tests on the fixed older one. A test counts as failing if it passes on the newer release. */
export async function testFix({ library, name, next }, { base, output }) {
  const { needs, slow } = TESTS[name];
  const folder = mavenFolder(`tests-${name}`, [`${library}:${next}`, `${library}:${next}:jar:tests`, ...needs]);
  const tests = join(folder, `${name}-${next}-tests.jar`);
  const others = readdirSync(folder)
    .filter((file) => !file.startsWith(name) && !/^junit-(?:platform|jupiter)/.test(file))
    .map((file) => join(folder, file));
  const suite = {
    tests,
    others: [...others, await launcherJar()],
    slow: [slow, ...(await testsWithAddresses(tests))].join('|'),
  };
  const { passed, failures } = await runTests({ ...suite, library: base, launch: ['Fixed', output] });
  const suspects = [...failures].filter(
    ([id, failure]) => !failure.startsWith('<skipped') && !SEES_PUBLIC_CLASS.test(id),
  );
  if (suspects.length === 0) return { passed: passed.size, failing: [] };
  // Only the classes with a failure run again.
  const only = [...new Set(suspects.map(([id]) => /\[(?:class|runner):(?:\w+\.)*(\w*?)(?:Test\w*)?[\]$]/.exec(id)[1]))];
  const plain = await runTests({ ...suite, library: jarOf(name, next), only: only.join('|') });
  const failing = suspects.filter(([id]) => plain.passed.has(id)).map(([id, failure]) => `${id}\n${failure}`);
  return { passed: passed.size, failing };
}
