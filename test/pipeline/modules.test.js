// An app of two Java modules, both hooked, on the module path.
import { existsSync } from 'node:fs';
import { delimiter } from 'node:path';
import { expect, test } from 'vitest';
import { linesOf } from '../tools/back-ends.js';
import { javac, RUNTIME_JAR } from '../tools/compile.js';
import { once, readFolder, scratch, zipFile } from '../tools/files.js';
import { QUICK_JVM } from '../tools/java-tools.js';
import { execute } from '../tools/machine.js';
import { codesOf, hook, namesOf, view } from '../tools/product.js';

const jarOf = async (name, sources, options) =>
  zipFile(name, readFolder(await javac(sources, { release: 17, ...options })));
const lib = once(() =>
  jarOf('lib.jar', {
    'module-info.java': 'module shop.lib { exports shop.lib; }',
    'Greeter.java':
      'package shop.lib; public class Greeter { public static String greet(String name) { return "Hello " + name; } }',
  }),
);
const app = once(async () =>
  jarOf(
    'app.jar',
    {
      'module-info.java': 'module shop.app { requires shop.lib; }',
      'Main.java':
        'package shop.app; public class Main { public static void main(String[] args) { System.out.println(shop.lib.Greeter.greet("you")); } }',
    },
    { flags: ['-p', await lib()] },
  ),
);
const hooks = once(() =>
  jarOf(
    'my-hooks-1.2.jar',
    {
      'Spy.java': `package spy; public class Spy {
        public static Object around(methodhook.Call call) { java.util.logging.Logger.getLogger("spy"); System.out.println("around"); return call.proceed(); }
      }`,
    },
    { classpath: [RUNTIME_JAR] },
  ),
);

const hookBoth = async (action, options) =>
  Promise.all(
    [await app(), await lib()].map((input) =>
      hook(input, `r { packageId = shop, class = "*", methods = "*", ${action} }`, options),
    ),
  );

async function start(modules, ...flags) {
  const { status, stdout, stderr } = await execute('java', [
    ...QUICK_JVM,
    '-Xverify:all',
    ...flags,
    '-p',
    modules.join(delimiter),
    '-m',
    'shop.app/shop.app.Main',
  ]);
  expect(status, stdout + stderr).toBe(0);
  return { out: linesOf(stdout), err: stderr };
}
const outputsOf = (results) => results.map(({ output }) => output);

test('with type = log they start as they come, also after a second run', async () => {
  const results = await hookBoth('type = log');
  expect(results.flatMap(({ warnings, notes = [] }) => [...warnings, ...notes])).toEqual([]);
  const again = await hook(
    results[1].output,
    'more { type = log, calls = "java.lang.*.*", class = "shop.**", optional = true }\nsafe { type = safe, class = "shop.**", methods = greet }',
  );
  const { out, err } = await start([results[0].output, again.output]);
  expect([out, err.match(/--> \S+/g)]).toEqual([
    ['Hello you'],
    [expect.stringContaining('Main.main'), expect.stringContaining('Greeter.greet')],
  ]);
});

test.each([
  ['type = log', ['Hello you']],
  ['around = spy.Spy.around', ['around', 'around', 'Hello you']],
])('with %s they share the runtime and the hooks of --classpath', async (action, expected) => {
  const classpath = [RUNTIME_JAR, await hooks()];
  const results = await hookBoth(action, { classpath });
  expect(results.map(({ addedClasses }) => addedClasses)).toEqual([0, 0]);
  expect((await start([...outputsOf(results), ...classpath])).out).toEqual(expected);
});

test('they write one recording', async () => {
  const input = scratch('both.rec');
  await start(
    [...outputsOf(await hookBoth('type = record', { classpath: [RUNTIME_JAR] })), RUNTIME_JAR],
    `-Dmethodhook.record=${input}`,
  );
  expect(existsSync(input)).toBe(true);
  expect(namesOf((await view({ input })).methods)).toEqual([
    'shop.app.Main.main(String[])->void',
    'shop.lib.Greeter.greet(String)->String',
  ]);
});

test('one module can hold its hooks, reads what they use of the JDK, and says that no other can', async () => {
  const [, { output, notes }] = await hookBoth('around = spy.Spy.around', { hooks: [await hooks()] });
  expect(codesOf(notes)).toEqual(['shared-package']);
  expect((await start([await app(), output])).out).toEqual(['around', 'Hello you']);
});
