// The published tests of real libraries, run on the plain library and on a hooked one. `npm run suites` uses this too, so no vitest here.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { hooksJar, PASSING_ON } from './common-hooks.js';
import { filesIn, folderWith, unzip } from './files.js';
import { execute } from './machine.js';
import { hook } from './product.js';
import { mavenFolder, mavenTool } from './setup.js';

const LANG = 'org.apache.commons:commons-lang3:3.17.0';
const [EASYMOCK, HAMCREST] = ['org.easymock:easymock:5.4.0', 'org.hamcrest:hamcrest:3.0'];
const [IO, MOCKITO] = ['commons-io:commons-io:2.16.1', 'org.mockito:mockito-core:4.11.0'];

/** `needs` is what its tests use. `slow` matches the test classes that only measure, wait for a clock, or need gigabytes. */
export const SUITES = {
  collections: { library: 'org.apache.commons:commons-collections4:4.4', needs: [EASYMOCK, LANG] },
  lang: {
    library: LANG,
    needs: [
      'org.junit-pioneer:junit-pioneer:1.9.1',
      'org.openjdk.jmh:jmh-core:1.37',
      EASYMOCK,
      HAMCREST,
      'org.apache.commons:commons-text:1.12.0',
    ],
    slow: 'Performance|FastDateParser|DurationFormatUtils|StopWatch|LockingVisitors|ThreadUtils|RandomStringUtils|TimeZone',
  },
  text: {
    library: 'org.apache.commons:commons-text:1.12.0',
    needs: ['org.assertj:assertj-core:3.25.3', IO, MOCKITO, 'org.apache.commons:commons-rng-simple:1.5'],
    // These would ask the network.
    slow: 'Performance|lookup|Interpolator',
  },
  csv: {
    library: 'org.apache.commons:commons-csv:1.12.0',
    needs: [LANG, HAMCREST, MOCKITO, 'com.h2database:h2:2.2.224'],
    slow: 'Performance',
  },
  codec: {
    library: 'commons-codec:commons-codec:1.17.1',
    needs: [LANG, IO, HAMCREST],
    slow: 'Performance|Base64Test|BaseNCodecTest|Crypt|PureJavaCrc32Test|MurmurHash3|BeiderMorse|OutputStream|InputStream',
  },
};

/** A fix has another class loader, so `patchable` makes classes public. This test asserts that one is not. */
export const SEES_PUBLIC_CLASS = /lang3\.CharRangeTest\]\/\[(?:method|test):testClass\(/;

const JUNIT = 'org.junit.platform.console.ConsoleLauncher';
const OPENED = ['java.lang', 'java.lang.reflect', 'java.util', 'java.time', 'java.time.chrono'];

function jarsOf(name) {
  const { library, needs } = SUITES[name];
  const folder = mavenFolder(`suite-${name}`, [library, `${library}:jar:tests`, ...needs]);
  const stem = library.split(':').slice(1).join('-');
  const others = readdirSync(folder).filter(
    (file) => !file.startsWith(stem) && !/^junit-(?:platform|jupiter)/.test(file),
  );
  return {
    library: join(folder, `${stem}.jar`),
    tests: join(folder, `${stem}-tests.jar`),
    others: others.map((file) => join(folder, file)),
  };
}

/**
 * The tests that passed. Some read their data from the project's folder, so that is laid out for them. `launch` is a
 * main class that leads to JUnit's, with its arguments.
 */
export async function runTests({ tests, others, library, only, slow = 'Performance', launch = [JUNIT] }) {
  const entries = Object.entries(await unzip(tests)).filter(([path]) => !path.endsWith('.class'));
  const cwd = folderWith(Object.fromEntries(entries.map(([path, bytes]) => [`src/test/resources/${path}`, bytes])));
  const launcher = mavenTool('org.junit.platform:junit-platform-console-standalone:1.11.4', 'junit-console.jar');
  const { status, stdout, stderr } = await execute(
    'java',
    [
      ...['-Xverify:all', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', `-Djava.io.tmpdir=${cwd}`],
      ...OPENED.map((each) => `--add-opens=java.base/${each}=ALL-UNNAMED`),
      ...['-cp', [launcher, library, tests, ...others].join(delimiter), ...launch],
      ...['execute', '--scan-class-path', tests, '--details=none', '--reports-dir=reports'],
      ...(only ? ['--include-classname', `.*(?:${only}).*Test`] : []),
      ...['--exclude-classname', `.*(?:${slow}).*`],
    ],
    { cwd, timeout: 20 * 60_000 },
  );
  const passed = new Set();
  const failures = new Map();
  for (const report of existsSync(join(cwd, 'reports')) ? filesIn(join(cwd, 'reports')) : [])
    for (const [, body] of readFileSync(report, 'utf8').matchAll(/<testcase (.*?)<\/testcase>/gs)) {
      // An id has the position of a parameter, where a name may have a random value.
      const id = /unique-id: (.*)/.exec(body)[1];
      const failure = /<(?:failure|error|skipped).{0,600}/s.exec(body)?.[0];
      if (failure) failures.set(id, failure);
      else passed.add(id);
    }
  if (status > 1 || passed.size === 0)
    throw new Error(
      `JUnit ended with ${status}, and ${passed.size} tests passed\n${(stderr + stdout).replace(/^\tat .*\n/gm, '').slice(0, 2000)}`,
    );
  return { passed, failures };
}

const passedWith = (name, library, only) => runTests({ ...jarsOf(name), library, only, slow: SUITES[name].slow });

const plainRuns = new Map();

/** Gives how many tests pass on the plain library, and those of them that do not pass under the action. */
export async function newlyFailing(name, action, only) {
  const { library } = jarsOf(name);
  const key = `${name} ${only}`;
  if (!plainRuns.has(key)) plainRuns.set(key, passedWith(name, library, only));
  const plain = await plainRuns.get(key);
  const { output, hooked } = await hook(library, `all { ${PASSING_ON[action]} }`, { hooks: [await hooksJar()] });
  const { passed, failures } = await passedWith(name, output, only);
  const failing = [...plain.passed]
    .filter((id) => !passed.has(id) && !(action === 'patchable' && SEES_PUBLIC_CLASS.test(id)))
    .map((id) => `${id}\n${failures.get(id) ?? 'did not run'}`);
  return { tests: plain.passed.size, hooked: hooked.length, failing };
}
