// Kotlin's own helpers, once R8 has inlined the source's code into them.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { onBackEnds } from '../tools/back-ends.js';
import { BUILDS, keepMain } from '../tools/builds.js';
import { compileJar, KOTLIN, kotlinc } from '../tools/compile.js';
import { once, scratch } from '../tools/files.js';
import { faultsOf, hook } from '../tools/product.js';

const WORK =
  'for (step in 0..times) if (System.nanoTime() == 42L) System.out.println(route + step + System.nanoTime())';

const jars = once(async () => [
  await kotlinc({
    'Main.kt': `package app
      class Inner { fun go(route: String, times: Int): String { ${WORK}; ${WORK}; return route } }
      class Nav(val inner: Inner) {
        fun go(route: String, times: Int = 3): String {
          ${WORK}
          return inner.go(route, times) + inner.go("!", times)
        }
      }
      @JvmInline value class Cents(val amount: Int) { fun doubled() = amount * 2 }
      object Till {
        internal fun round(amount: Int) = amount + 1
        fun tax(price: Cents) = price.amount + 2
        @JvmStatic fun main(args: Array<String>) = System.out.println(round(tax(Cents(args.size))) + Cents(args.size).doubled())
      }
      object Main {
        fun order(): Comparator<String> =
          compareBy { it.substring(1) }
        @JvmStatic fun main(args: Array<String>) {
          val nav = Nav(Inner())
          System.out.println(nav.go("home"))
          System.out.println(nav.go("cart"))
          System.out.println(nav.go("pay" + args.size))
          if (args.size > 9) System.out.println(order().compare(args[0], args[1]))
        }
      }`,
  }),
  await compileJar({
    'Spy.java': 'public class Spy { public static void see(String route) { System.out.println("to " + route); } }',
  }),
  KOTLIN[2.4]('kotlin-stdlib.jar'),
]);

onBackEnds('after R8', (backEnd) => {
  const keep = `${keepMain('app.Main')}\n-keep class Spy { *; }\n-keep class app.Main { *** order(); }\n-keep class **$$inlined$* { *; }`;
  const build = once(async () => BUILDS[backEnd.isDex ? 'R8 9, minSdk 21' : 'R8 9, class files'](await jars(), keep));

  test.each(['app.Nav.go', 'go'])('calls = %s sees the calls that leave a default out', async (callee) => {
    const { input, mapping } = await build();
    const rule = `r { exactClass = app.Main, calls = ${callee}, begin { hook = Spy.see, args = [arg0] } }`;
    const { output } = await hook(input, rule, { mapping, strict: true });
    expect(await backEnd.run(output, 'app.Main')).toEqual(['to home', 'home!', 'to cart', 'cart!', 'to pay0', 'pay0!']);
  });

  test('the lambda of an inline function is no inlined copy of the function that holds it', async () => {
    const { input, mapping } = await build();
    expect((await hook(input, 'r { class = app.Main, methods = order, type = log }', { mapping })).warnings).toEqual(
      [],
    );
  });

  test('one more build keeps what left no trace and has a mangled name', async () => {
    const buildTill = async (rules) =>
      BUILDS[backEnd.isDex ? 'R8 9, minSdk 21' : 'R8 9, class files'](
        await jars(),
        `${keepMain('app.Till')}\n${rules}`,
      );
    const rules = `own { exactClass = app.Till, methods = [round, tax], type = log }
      made { exactClass = app.Cents, methods = "<init>", type = log }
      called { calls = app.Cents.doubled, type = log }`;
    const [first, keepRules] = [await buildTill(''), scratch('keep.pro')];
    await faultsOf(hook(first.input, rules, { mapping: first.mapping, keepRules, strict: true }));
    const next = await buildTill(readFileSync(keepRules, 'utf8'));
    const { hooked } = await hook(next.input, rules, { mapping: next.mapping, strict: true });
    expect(hooked.map(({ rule, method }) => `${rule} ${method}`).sort()).toEqual([
      'called main(String[])->void',
      'made <init>(int)->void',
      'own round(int)->int',
      'own tax(int)->int',
    ]);
  });
});
