import fc from 'fast-check';
import { expect, test } from 'vitest';
import { artObjections } from '../tools/art.js';
import { ART, ART_DEBUG, debianTest, JVM, onBackEnds } from '../tools/back-ends.js';
import { BUILDS, keepMain } from '../tools/builds.js';
import { compileJar, RUNTIME_JAR } from '../tools/compile.js';
import { mutate, TARGETS } from '../tools/mutations.js';
import { hook } from '../tools/product.js';
import { programs } from '../tools/programs.js';

const SEED = Number(process.env.METHODHOOK_SEED ?? 20261220);

const HOOKS = `public class K {
  public static long begin(Object self, int a) { System.out.println("> " + a); return a; }
  public static void end(long token, int a, long b, double d, Object o, Object result, Throwable thrown) {
    System.out.println("< " + a + " " + (token == a && b == 5 && d == 1.5 && o.equals("o")));
  }
  public static void quiet(String runtimeClass, String owner, String method) {}
  public static long before(Object self, Object receiver, Object[] args) { return 7; }
  public static double first(Object receiver) { return 0.5; }
  public static void last(double token, Object receiver, Throwable thrown) { if (token != 0.5) throw new Error(); }
  public static void after(long token, Object result, Throwable thrown) { if (token != 7) throw new Error(); }
  public static Object around(methodhook.Call call) { return call.proceed(); }
}`;
const SELECTOR = 'class = "M*", exclude = Main, methods = [f, "<init>(int, long, double, Object)"]';
const WATCH = `watch { ${SELECTOR}, priority = 9, begin { hook = K.begin, args = [this, arg0] }, end { hook = K.end, args = [token, arg0, arg1, arg2, arg3, result, thrown] } }`;
const SITES =
  'calls = [risky, tick, size, count, note, length], reads = [size, count, box], writes = [size, count, box], creates = [Box, "java.lang.*Exception"]';
const STACKS = [
  WATCH,
  `${WATCH}\ninner { ${SELECTOR}, priority = 1, begin = K.quiet, end = K.quiet }\naround { class = "M*", methods = f, priority = 5, around = K.around }
   calls { ${SELECTOR}, priority = 0, calls = [risky, tick], begin = K.quiet, around = K.around }`,
  `${WATCH}
   outer { ${SELECTOR}, priority = 2, ${SITES}, begin { hook = K.before, args = [this, receiver, args] }, end { hook = K.after, args = [token, result, thrown] } }
   inner { ${SELECTOR}, priority = 1, ${SITES}, begin { hook = K.first, args = [receiver] }, end { hook = K.last, args = [token, receiver, thrown] } }`,
  `${WATCH}\nsites { ${SELECTOR}, priority = 1, ${SITES}, around = K.around }`,
];

const compiled = new Map();

onBackEnds(
  'generated method bodies',
  (backEnd) => {
    test('behave the same before and after weaving, inside one pair of hooks', async () => {
      const property = fc.asyncProperty(programs, async (source) => {
        if (!compiled.has(source))
          compiled.set(
            source,
            await compileJar({ 'Main.java': source, 'K.java': HOOKS }, { classpath: [RUNTIME_JAR] }),
          );
        const input = await backEnd.build(compiled.get(source));
        // In a large frame, ART cannot follow the locks of D8's own output either.
        const known = backEnd.isDex ? await artObjections(input) : [];
        // Past v255 this D8 sometimes writes code that ART rejects.
        fc.pre(known.every((objection) => objection.startsWith('UNBALANCED-LOCKS')));
        const run = (file) => backEnd.runDespite(known, file, 'Main');
        const before = await run(input);
        expect(before).toHaveLength(150);
        const expected = before.flatMap((line, call) => [
          `> ${Math.floor(call / 30) - 1}`,
          `< ${Math.floor(call / 30) - 1} true`,
          line,
        ]);
        for (const rules of STACKS) expect(await run((await hook(input, rules)).output)).toEqual(expected);
      });
      await fc.assert(property, {
        seed: SEED,
        numRuns: Number(process.env.METHODHOOK_PROGRAMS ?? 2),
        endOnFailure: true,
      });
    });
  },
  [JVM, ART_DEBUG, ART],
);

/** The methods are left to R8, which inlines some, makes some static and merges their classes. */
debianTest.each(['D8 9, minSdk 26', 'R8 8, minSdk 26', 'R8 9, minSdk 21', 'R8 9, class files'])(
  'generated methods through %s are each hooked as in the source, or reported',
  async (build) => {
    const rule = 'r { class = "M*", exclude = Main, methods = f, begin { hook = L.begin, args = [class, arg0] } }';
    const hooks = await compileJar({
      'L.java':
        'public class L { public static void begin(String owner, int a) { System.out.println("> " + owner + " " + a); } }',
    });
    const property = fc.asyncProperty(programs, async (source) => {
      const jar = await compileJar({ 'Main.java': source });
      const expected = await JVM.run((await hook(jar, rule, { hooks: [hooks] })).output, 'Main');
      const { input, mapping, backEnd } = await BUILDS[build]([jar], keepMain('Main'));
      const known = backEnd.isDex ? await artObjections(input) : [];
      const { output, skipped } = await hook(input, rule, { mapping, hooks: [await backEnd.build(hooks)] });
      const isReported = (line) => skipped.some((each) => line.startsWith(`> ${each.class} `));
      const actual = await backEnd.runDespite(known, output, 'Main');
      expect(actual.filter((line) => !isReported(line))).toEqual(expected.filter((line) => !isReported(line)));
      expect(actual.filter((line) => line.startsWith('>')).length).toBeGreaterThan(10);
    });
    await fc.assert(property, {
      seed: SEED,
      numRuns: Number(process.env.METHODHOOK_PROGRAMS ?? 1),
      endOnFailure: true,
    });
  },
);

test.each(Object.keys(TARGETS))('mutated %s input gives a result or a clean error', async (name) => {
  const { results, errors } = await mutate(name, {
    seed: SEED,
    runs: name === 'keystore' ? 30 : 150,
  });
  // Both outcomes show that the damage is neither always missed nor always fatal at once.
  expect(errors).toBeGreaterThan(0);
  expect(results).toBeGreaterThan(0);
});
