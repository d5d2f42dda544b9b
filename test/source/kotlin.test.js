import { expect, test } from 'vitest';
import { ART, ART_DEBUG, JVM, onBackEnds } from '../tools/back-ends.js';
import { everywhere, hooksFor } from '../tools/common-hooks.js';
import { kotlinc } from '../tools/compile.js';
import { fixture, once } from '../tools/files.js';
import { faultOf, hook } from '../tools/product.js';
import { tool } from '../tools/setup.js';

const STDLIB = tool('kotlin/kotlin-stdlib.jar');
const compiled = once(() => kotlinc({ 'Main.kt': fixture('Main.kt') }, { version: 1.9 }));

const PAIR = 'begin = Hooks.begin, end = Hooks.end';
const pair = (method, ...inside) => [`> ${method}`, ...inside, `< ${method}`];

onBackEnds(
  'Kotlin',
  (backEnd) => {
    const hookApp = async (rules, options) => hook(await backEnd.build(await compiled()), rules, options);
    const stdlib = () => (backEnd.isDex ? ART : JVM).build(STDLIB);
    const runHooked = async (output, scenario) => backEnd.run([output, await stdlib()], 'MainKt', scenario);
    const run = async (selector, scenario) => runHooked((await hookApp(`r { ${selector}, ${PAIR} }`)).output, scenario);

    test('a suspend function gives one balanced pair for each resumption', async () => {
      const sum = 'MainKt.sum(Continuation)->Object';
      expect(await run('exactClass = MainKt, methods = sum', 'suspend')).toEqual([
        ...pair(sum, 'first part'),
        ...pair(sum, 'second part'),
        ...pair(sum),
        '3',
      ]);
    });

    test('an inline function with a lock, left by a return and by a throw', async () => {
      const guarded = pair('MainKt.guarded(int)->int');
      expect(await run('exactClass = MainKt, methods = guarded', 'locks')).toEqual([
        ...guarded,
        '-1',
        ...guarded,
        'inside',
        ...guarded,
        '1',
      ]);
    });

    test('default arguments and companions give one pair for one call', async () => {
      expect(await run('class = "Greeter*", methods = ["make*", "greet*", "<init>(String)"]', 'defaults')).toEqual([
        ...pair('Greeter$Companion.make()->Greeter', ...pair('Greeter.<init>(String)->void')),
        ...pair('Greeter.greet(String)->String'),
        'Hello, world',
      ]);
    });

    test("an object's method", async () => {
      expect(await run('exactClass = Counter, methods = next', 'object')).toEqual([
        ...pair('Counter.next()->int'),
        '1',
      ]);
    });

    test('a hook in a companion object', async () => {
      expect(
        await runHooked(
          (await hookApp('r { exactClass = Counter, methods = next, begin = Holder.begin }')).output,
          'object',
        ),
      ).toEqual(['companion hook', '1']);
    });

    test.each(['Hooks.forgotten', 'Holder.forgotten', 'Holder.Companion.forgotten'])(
      '%s lacks @JvmStatic, and the error says so',
      async (name) => {
        expect((await faultOf(hookApp(`r { exactClass = Counter, methods = next, begin = ${name} }`))).hint).toContain(
          '@JvmStatic',
        );
      },
    );

    test.each(['values', 'around'])('with %s on every method, it behaves as before', async (kind) => {
      const { output } = await hookApp(everywhere(kind), { hooks: [await hooksFor(backEnd)] });
      expect(await runHooked(output, 'suspend')).toEqual(['first part', 'second part', '3']);
      expect(await runHooked(output, 'locks')).toEqual(['-1', 'inside', '1']);
    });
  },
  [JVM, ART_DEBUG, ART],
);
