import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { onBackEnds, program } from '../tools/back-ends.js';
import { keepMain } from '../tools/builds.js';
import { compileJar, KOTLIN, kotlinc, RUNTIME_JAR, shrink } from '../tools/compile.js';
import { fixturePath, once } from '../tools/files.js';
import { ROOT } from '../tools/machine.js';
import { faultOf, hook } from '../tools/product.js';

const PRESET = readFileSync(join(ROOT, 'configs/recipes/live.conf'), 'utf8');
const KEEP = `${keepMain('Main')}\n${readFileSync(join(ROOT, 'data/methodhook.pro'), 'utf8')}`;
const withRuntime = { classpath: [RUNTIME_JAR] };
const app = program(fixturePath('live'), withRuntime);

const PRINTED = [
  ...['Call(5, 3)', 'entering Hook(5, 3)', 'Before(10, 6)', 'add(10, 6)', 'After(10, 6, 16)', 'leaving Hook with 17'],
  ...['Returning(10, 6, 17)', '= 17', 'outer calculator1', 'inner 3', '= 101', 'add(5, 3)', '= 8'],
  ...['open 2', 'close 2', 'closed 1', 'once 0', 'no 0', 'no 1', 'left 0'],
];

const kotlinApp = once(() =>
  kotlinc(
    {
      'Main.kt': `@file:JvmName("Main")
        import methodhook.live.*
        class Cart { @Hooked("total") fun total(price: Int, count: Int = 2): Int = price * count }
        object Discount { @Hook("total") fun lower(method: HookedMethod<Int>, price: Int, count: Int) = method.proceed(price - 1, count) }
        fun main(args: Array<String>) {
          Hooker.instance().register(Discount)
          println(Cart().total(10 + args.size))
          Hooker.instance().unregister(Discount)
          println(Cart().total(10, args.size))
        }`,
    },
    withRuntime,
  ),
);

onBackEnds('hooks at run time', (backEnd) => {
  const shrunk = async (jars) => {
    const { input, mapping } = await shrink(jars, KEEP, {
      minApi: backEnd.isDex ? 24 : undefined,
      libraries: [RUNTIME_JAR],
    });
    return backEnd.run((await hook(input, PRESET, { mapping })).output, 'Main');
  };

  test('run in order, by priority, and from any thread', async () => {
    expect(await app.run(backEnd, PRESET)).toEqual(PRINTED);
  });

  test('survive R8', async () => {
    expect(await shrunk([await app.jar()])).toEqual(PRINTED);
  });

  test('work in Kotlin, through R8', async () => {
    expect(await shrunk([await kotlinApp(), KOTLIN[2.4]('kotlin-stdlib.jar')])).toEqual(['18', '0']);
  });

  const plain = program({
    'Main.java': `public class Main {
      static int twice(int n) { return 2 * n; }
      static void start() {}
      public static void main(String[] args) { start(); System.out.println(twice(4)); } }`,
  });
  const RULES = 'open { type = hookable, class = Main, methods = twice }';
  const hooksOf = async (members) =>
    backEnd.build(
      await compileJar({ 'Hooks.java': `import methodhook.live.*; public class Hooks { ${members} }` }, withRuntime),
    );

  test('may come from --hooks, and name a method that has no mark', async () => {
    const hooks = await hooksOf(`public static void start() { Hooker.instance().register(new Hooks()); }
      @Hook("Main.twice") private int more(HookedMethod<Integer> method, int n) { return method.proceed(n + 1); }`);
    const rules = `${RULES}\nstart { class = Main, methods = start, begin { hook = Hooks.start, args = [] } }`;
    expect(await backEnd.run((await plain.hook(backEnd, rules, { hooks: [hooks] })).output, 'Main')).toEqual(['10']);
  });

  test.each([
    ['@Call("Main.twise") void f() {}', /no hookable method/],
    ['@Call("Main.twice") void f(String text) {}', /argument 0 is int, but the hook takes java.lang.String/],
    ['@Call("Main.twice") void f(int a, int b) {}', /fewer parameters/],
    ['@Hook("Main.twice") int f(int n) { return n; }', /HookedMethod first/],
    ['@Hook("Main.twice") String f(HookedMethod<String> m) { return ""; }', /returns int/],
    ['@Before("Main.twice") void f(@Result int n) {}', /only @After and @Returning/],
    ['@Before("Main.twice") void f(@Target Object o) {}', /no @Target/],
    ['@Before("Main.twice") static void f() {}', /instance method/],
  ])('%s is an error', async (member, message) => {
    const fault = await faultOf(plain.hook(backEnd, RULES, { hooks: [await hooksOf(member)] }));
    expect(fault).toMatchObject({ code: 'live-hook', class: 'Hooks', message: expect.stringMatching(message) });
  });
});
