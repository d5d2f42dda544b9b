// Kotlin's own helpers, once R8 has inlined the source's code into them.
import { expect, test } from 'vitest';
import { onBackEnds } from '../tools/back-ends.js';
import { BUILDS, keepMain } from '../tools/builds.js';
import { compileJar, KOTLIN, kotlinc } from '../tools/compile.js';
import { once } from '../tools/files.js';
import { hook } from '../tools/product.js';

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
});
