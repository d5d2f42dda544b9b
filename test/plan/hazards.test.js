import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ART, ART_DEBUG, debianTest, JVM, linesOf, onBackEnds, program } from '../tools/back-ends.js';
import { EVERYTHING, hooksFor, PAIR, SHOW } from '../tools/common-hooks.js';
import { assemble } from '../tools/compile.js';
import { once, zipFile } from '../tools/files.js';
import { hook, namesOf } from '../tools/product.js';

const FIXTURE = join(import.meta.dirname, '../fixtures/hazards');
const RULES = `all { ${EVERYTHING}, exclude = "Main*", ${PAIR} }`;
const hazards = program(FIXTURE);

function scenariosOf(lines) {
  const blocks = lines.join('\n').split('## ').slice(1).map(linesOf);
  return Object.fromEntries(blocks.map(([name, ...rest]) => [name, rest]));
}

const EXPECTED = scenariosOf(linesOf(readFileSync(join(FIXTURE, 'expected.txt'), 'utf8')));

onBackEnds(
  'begin and end',
  (backEnd) => {
    const hooked = once(() => hazards.hook(backEnd, RULES));
    const printed = once(async () => scenariosOf(await backEnd.run((await hooked()).output, 'Main')));

    test.each(Object.keys(EXPECTED))('%s', async (name) => expect((await printed())[name]).toEqual(EXPECTED[name]));

    test("of methods with code, only forwarders and the hook's own are skipped", async () => {
      const others = (await hooked()).skipped.filter(
        (row) => row.class !== 'H' && !/is (abstract|native)/.test(row.reason),
      );
      expect(new Set(others.map(({ reason }) => reason))).toEqual(new Set(["it is a compiler's forwarder"]));
      // Below API 24, D8 also gives a class a forwarder to each default method.
      expect(namesOf(others)).toEqual([
        ...(backEnd === ART_DEBUG ? ['Square.describe()->String'] : []),
        'Square.name()->Object',
      ]);
    });

    test('abstract and native methods are reported as skipped when a rule names them', async () => {
      const { skipped, hooked } = await hazards.hook(
        backEnd,
        `r { class = "*", methods = ["name()->Object", unlinked, loop], ${PAIR} }`,
      );
      expect(namesOf(hooked)).toEqual(['Flow.loop(int)->int']);
      expect(skipped.map(({ reason }) => reason).sort()).toEqual([
        "it is a compiler's forwarder",
        'it is abstract',
        'it is native',
      ]);
    });

    test('running the rules on their own output does not double the calls', async () => {
      const again = await hook((await hooked()).output, RULES);
      expect(again.hooked).toEqual([]);
      expect(again.warnings).toMatchObject([{ code: 'already-hooked' }]);
      expect(readFileSync(again.output).equals(readFileSync((await hooked()).output))).toBe(true);
    });

    test('nor does an edited rule with the same hooks', async () => {
      const first = await hazards.hook(backEnd, `r { exactClass = Flow, methods = thrower, ${PAIR} }`);
      const second = await hook(first.output, `r { exactClass = Flow, methods = [thrower, callsThrower], ${PAIR} }`);
      expect(scenariosOf(await backEnd.run(second.output, 'Main'))['a callee throws']).toEqual(
        EXPECTED['a callee throws'],
      );
    });
  },
  [JVM, ART_DEBUG, ART],
);

const SHAPES = `
  class Shapes 52
  method <init> (I)V
    iload 1 ; ifeq other ; aload 0 ; invokespecial java/lang/Object <init> ()V ; say first path ; return
    other: ; aload 0 ; invokespecial java/lang/Object <init> ()V ; say second path ; return
  method overwritesThis (Ljava/lang/String;J)I
    iconst_1 ; istore 0 ; fconst_0 ; fstore 1 ; aconst_null ; astore 3 ; iload 0 ; ifeq zero ; bipush 7 ; ireturn
    zero: ; iconst_0 ; ireturn
  class Main 52
  method main ([Ljava/lang/String;)V static
    new Shapes ; iconst_1 ; invokespecial Shapes <init> (I)V
    new Shapes ; dup ; iconst_0 ; invokespecial Shapes <init> (I)V
    ldc given ; lconst_1 ; invokevirtual Shapes overwritesThis (Ljava/lang/String;J)I ; pop ; return`;
const shapes = once(async () => zipFile('shapes.jar', await assemble(SHAPES)));

onBackEnds(
  'shapes that javac does not make',
  (backEnd) => {
    const run = async (rules) =>
      backEnd.run(
        (await hook(await backEnd.build(await shapes()), rules, { hooks: [await hooksFor(backEnd)] })).output,
        'Main',
      );

    debianTest('several super calls on different paths', async () => {
      const around = (line) => ['> Shapes.<init>(int)->void', line, '< Shapes.<init>(int)->void'];
      expect(await run(`r { exactClass = Shapes, methods = "<init>", ${PAIR} }`)).toEqual([
        ...around('first path'),
        ...around('second path'),
      ]);
    });

    debianTest('the body overwrites this and its parameters', async () => {
      const rules = `a { exactClass = Shapes, methods = overwritesThis, priority = 1, ${PAIR} }
      b { exactClass = Shapes, methods = overwritesThis, ${SHOW} }`;
      const name = 'Shapes.overwritesThis(String,long)->int';
      expect((await run(rules)).slice(2)).toEqual([`> ${name}`, '[given, 1] gave 7', `< ${name}`]);
    });
  },
  [JVM, ART_DEBUG, ART],
);

onBackEnds('text', (backEnd) => {
  const app = program({
    'Main.java': `public class Main {
      public static void main(String[] args) { System.out.println(("\\0" + args.length + "\\uffff" + args.length + "\\ud83d\\ude00").length()); }
      public static void units(String a, String b, String c) { for (char unit : (a + b + c).toCharArray()) System.out.println(Integer.toHexString(unit)); }
    }
    class Other { static void f() {} }`,
  });

  test('NUL and lone surrogates keep their order and their units', async () => {
    const args = '[{ text = "\\u0000\\u0001" }, { text = "\\ud800" }, { text = "\\ue000\\udc00" }]';
    const hooks = program(
      { 'U.java': 'public class U { public static void f(String a, String b, String c) { Main.units(a, b, c); } }' },
      async () => ({ classpath: [await app.jar()] }),
    );
    const { output } = await app.hook(
      backEnd,
      `r { exactClass = Main, methods = main, begin { hook = U.f, args = ${args} } }`,
      { hooks: [await hooks.on(backEnd)] },
    );
    expect(await backEnd.run(output, 'Main')).toEqual(['0', '1', 'd800', 'e000', 'dc00', '6']);
  });
});
