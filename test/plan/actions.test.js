// What hooks receive, and the actions beyond begin and end.

import { expect, test } from 'vitest';
import { frameworkJar } from '../tools/android.js';
import { ART, ART_DEBUG, debianTest, JVM, java, linesOf, onBackEnds, program } from '../tools/back-ends.js';
import { RUNTIME_JAR } from '../tools/compile.js';
import { fixture, unzip } from '../tools/files.js';
import { codesOf, faultOf, find, hook } from '../tools/product.js';

const app = program(
  {
    'K.java': fixture('actions/K.java'),
    'Tag.java': `import java.lang.annotation.*; @Retention(RetentionPolicy.RUNTIME)
    public @interface Tag { String name(); int level() default 4; Class<?> type() default void.class; ElementType kind(); String[] more() default {}; }`,
    'Main.java': fixture('actions/Main.java'),
  },
  { classpath: [RUNTIME_JAR] },
);

const on = (method, action) => `r { exactClass = Main, methods = "${method}", ${action} }`;
const call = (role, name, args) => `${role} { hook = K.${name}, args = [${args}] }`;
const WORK = 'work 1a';
const NEGATIVE = 'java.lang.Exception: negative';

onBackEnds('actions', (backEnd) => {
  test.each([
    [
      'name, descriptor and rule',
      'work',
      on('work', call('begin', 'three', 'name, descriptor, rule')),
      ['work (ILjava/lang/String;)I r', WORK, '0'],
    ],
    [
      'this, a constant, and runtimeClass',
      'heir',
      on('work', call('begin', 'three', 'this, { text = "t" }, runtimeClass')),
      ['main t Main$Grandchild', WORK, '0'],
    ],
    [
      'this, runtimeClass and result in a static void method',
      'idle',
      on('idle', call('end', 'three', 'this, runtimeClass, result')),
      ['null Main null'],
    ],
    [
      'arguments at the end, as it was called',
      'work',
      on('work', call('end', 'three', 'arg0, arg1, args')),
      [WORK, '1 a [1, a]', '0'],
    ],
    ['result and thrown on a return', 'work', on('work', call('end', 'two', 'result, thrown')), [WORK, '0 null', '0']],
    [
      'result and thrown on a throw',
      'fail',
      on('work', call('end', 'two', 'result, thrown')),
      ['work -1a', `null ${NEGATIVE}`, 'caught negative'],
    ],
    [
      'zero for a primitive result where there is none',
      'fail',
      on('work', call('end', 'number', 'result')),
      ['work -1a', '0', 'caught negative'],
    ],
    ['widening', 'work', on('work', call('begin', 'wide', 'arg0, arg0')), ['1.0 1', WORK, '0']],
    [
      'the most specific overload',
      'work',
      on('work', `${call('begin', 'pick', 'arg1')}, ${call('end', 'pick', 'arg0')}`),
      ['String', WORK, 'long', '0'],
    ],
    [
      'token, also on a throw',
      'fail',
      on('work', `${call('begin', 'ticket', '')}, ${call('end', 'one', 'token')}`),
      ['work -1a', '1099511627776', 'caught negative'],
    ],
    [
      'annotation elements',
      'work',
      `r { annotatedWith = Tag, ${call('begin', 'three', 'annotation.name, annotation.level, annotation.more')}, ${call('end', 'two', 'annotation.type, annotation.kind')} }`,
      ['n 4 [x, y]', WORK, 'java.lang.String FIELD', '0'],
    ],
    [
      'every primitive, boxed and through around',
      'all',
      on('all', `around = K.twice, ${call('begin', 'three', 'arg0, arg2, arg7')}`),
      ['true c 6.5', 'true-1c-2345.56.57'],
    ],

    ['around that never proceeds', 'work', on('work', 'around = K.never'), ['0']],
    ['around that proceeds twice', 'work', on('work', 'around = K.twice'), [WORK, WORK, '0']],
    ['target() and args()', 'work', on('work', 'around = K.inspect'), ['main [1, a]', WORK, '0']],
    ['proceed with other arguments', 'work', on('work', 'around = K.other'), ['work 9z', '8']],
    ['proceed with too few', 'work', on('work', 'around = K.miscount'), ['caught proceed needs 2 arguments, not 1']],
    ['a checked exception through proceed', 'fail', on('work', 'around = K.twice'), ['work -1a', 'caught negative']],
    ['around that catches', 'fail', on('work', 'around = K.rescue'), ['work -1a', '-1']],
    [
      'around on a method and its override',
      'sub',
      'r { class = "Main*", methods = work, around = K.inspect }',
      ['main [1, a]', 'main [1, a]', WORK, '0'],
    ],
    [
      'two arounds',
      'work',
      `${on('work', 'around = K.other, priority = 2')}\ninner { exactClass = Main, methods = work, around = K.inspect }`,
      ['main [9, z]', 'work 9z', '8'],
    ],
    ['replaceWith', 'work', on('work', 'replaceWith = K.instead'), ['main 1 a', '100']],
    [
      'returns',
      'constants',
      Object.entries({ z: true, c: '"q"', j: '9007199254740993', f: 1.5, d: -2, s: null, boxed: 70000 })
        .map(([name, value]) => `${name} { exactClass = Main, methods = ${name}, returns = ${value}, priority = 0 }`)
        .join('\n'),
      ['true q 9007199254740993 1.5 -2.0 null 70000'],
    ],

    [
      'calls: the caller',
      'caller',
      on('caller', `calls = Main.work, ${call('begin', 'three', 'this, method, line')}`),
      ['main caller()->int 12', 'work 2c', '1'],
    ],
    [
      'calls: the callee',
      'caller',
      on(
        'caller',
        `calls = Main.work, ${call('begin', 'three', 'receiver, callee, arg0')}, ${call('end', 'two', 'args, result')}`,
      ),
      ['main Main.work(int,String)->int 2', 'work 2c', '[2, c] 1', '1'],
    ],
    ['calls: around', 'caller', on('caller', 'calls = work, around = K.other'), ['work 9z', '8']],
    ['calls: returns', 'caller', on('caller', 'calls = work, returns = 6'), ['6']],
    [
      'calls: a super call stays one',
      'sub',
      'r { exactClass = Main.Sub, calls = Main.work, around = K.other }',
      ['work 9z', '8'],
    ],
    [
      'createIfMissing, once for each chain',
      'heir',
      `r { superClass = Main, methods = work, createIfMissing = true, ${call('begin', 'one', 'class')} }`,
      ['Main$Heir', WORK, '0'],
    ],

    [
      'equal priorities go by file order',
      'idle',
      ['b', 'a']
        .map(
          (name) =>
            `${name} { exactClass = Main, methods = idle, priority = 1, ${call('begin', 'one', 'rule')}, ${call('end', 'one', 'rule')} }`,
        )
        .join('\n'),
      ['b', 'a', 'a', 'b'],
    ],
    [
      "an outer rule sees what an inner one's hook throws",
      'idle',
      `${on('idle', `priority = 1, ${call('end', 'one', 'thrown')}`)}\ninner { exactClass = Main, methods = idle, ${call('begin', 'boom', '')}, ${call('end', 'one', 'rule')} }`,
      ['java.lang.IllegalStateException: hook', 'caught hook'],
    ],

    [
      "the plugin's type = default",
      'work',
      'r { type = default, package = "*", superClass = "*", interfaces = [], class = Main, methods = [work], enter = K.three, exit = K.three }',
      ['Main work (ILjava/lang/String;)I', WORK, 'Main work (ILjava/lang/String;)I', '0'],
    ],
    [
      "the plugin's type = descriptor",
      'fail',
      'r { type = descriptor, class = Main, methods = [work], enter = K.own, exit = K.one }',
      ['-1 a', 'work -1a', NEGATIVE, 'caught negative'],
    ],
    [
      "the plugin's methods = []",
      'sub',
      'r { type = descriptor, class = "Main$Sub", methods = [], exit = K.one }',
      ['null', WORK, '0', '0'],
    ],
  ])('%s', async (_, scenario, rules, expected) => {
    expect(await app.run(backEnd, rules, scenario)).toEqual(expected);
  });

  test("lambdas and method references take an interface's rules", async () => {
    const rules = `r { interfaces = [java.util.function.IntFunction, java.util.function.Function], methods = apply, around = K.twice, ${call('end', 'two', 'arg0, result')} }`;
    expect(await app.run(backEnd, rules, 'lambdas')).toEqual(['1 2', '5', '3 3', '2 3']);
  });

  test('calls also covers a method reference', async () => {
    expect(await app.run(backEnd, `r { calls = Main.widen, ${call('begin', 'one', 'arg0')} }`, 'lambdas')).toEqual([
      '3',
      '2 3',
    ]);
  });

  test('id is the one in the report', async () => {
    const { output, hooked } = await app.hook(
      backEnd,
      `r { exactClass = Main, methods = "*", ${call('begin', 'number', 'id')} }`,
    );
    const idOf = (name) => String(hooked.find(({ method }) => method.startsWith(name)).id);
    expect(new Set(hooked.map(({ id }) => id)).size).toBe(hooked.length);
    expect(await backEnd.run(output, 'Main', 'idle')).toEqual([idOf('main'), idOf('idle')]);
  });

  test('trace sections are balanced, and cut to 127 characters', async () => {
    const { output } = await app.hook(backEnd, on('work', `type = trace, msgPrefix = ${'p'.repeat(120)}`));
    const lines = await backEnd.run([output, await backEnd.build(await frameworkJar())], 'Main', 'fail');
    expect(lines).toEqual([
      `Trace.beginSection ${'p'.repeat(120)}Main.wo`,
      'work -1a',
      'Trace.endSection',
      'caught negative',
    ]);
  });

  test.each([
    ['around on a constructor', on('<init>', 'around = K.twice'), 'around cannot work on a constructor'],
    ['returns on a constructor', on('<init>', 'returns = null'), 'returns cannot work on a constructor'],
    ['a constant that does not fit', on('work', 'returns = 3000000000'), 'it returns int'],
    ['an argument that is not there', on('work', call('begin', 'one', 'arg2')), 'it has no arg2'],

    [
      'a value that does not fit',
      on('work', call('begin', 'number', 'arg1')),
      'arg1 is java.lang.String, but K.number takes int',
    ],
    ['a replacement with other parameters', on('idle', 'replaceWith = K.instead'), 'cannot take ()'],
    [
      'a token from a void hook',
      on('work', `${call('begin', 'boom', '')}, ${call('end', 'one', 'token')}`),
      'that is void',
    ],
    ['a call of a constructor', on('main', 'calls = "Main.<init>", around = K.twice'), "a constructor's call"],
  ])('%s is an error for a named method', async (_, rules, message) => {
    expect(await faultOf(app.hook(backEnd, rules))).toMatchObject({
      code: 'misfit',
      line: 1,
      message: expect.stringContaining(message),
    });
  });

  test('what does not fit is a reported skip for a pattern', async () => {
    const { skipped, hooked, warnings } = await app.hook(
      backEnd,
      'r { type = default, class = "Main$Sub", methods = [], around = K.twice }',
    );
    expect(skipped).toMatchObject([{ method: '<init>()->void', reason: expect.stringContaining('constructor') }]);
    expect({ hooked: hooked.length, warnings }).toEqual({ hooked: 1, warnings: [] });
  });

  test.each([
    ['begin', call('begin', 'one', 'args'), []],
    ['around', 'around = K.twice', ['Invocation', 'Unbox']],
    ['log', 'type = log', ['Logger']],
  ])('%s adds only the runtime classes that are used', async (_, action, expected) => {
    const { output } = await app.hook(backEnd, on('work', action));
    const { methods } = await find({ input: output, class: '*' });
    expect(methods.filter((method) => method.class.includes('methodhook'))).toEqual([]);
    const bytes = Buffer.concat(
      Object.entries(await unzip(output)).flatMap(([name, content]) => [Buffer.from(name), content]),
    );
    const present = ['Invocation', 'Logger', 'Names', 'Tracer', 'Unbox'].filter((name) =>
      bytes.includes(`methodhook/${name}`),
    );
    expect(present).toEqual(expected);
  });

  test.each([
    ['around', on('work', 'around = K.twice'), 'work'],
    ['calls', on('caller', 'calls = work, around = K.twice'), 'caller'],
    [
      'lambdas',
      `r { superClass = java.util.function.Function, methods = apply, ${call('begin', 'one', 'arg0')} }`,
      'lambdas',
    ],
  ])('%s is not applied twice', async (_, rules, scenario) => {
    const { output } = await app.hook(backEnd, rules);
    const again = await hook(output, rules);
    expect(codesOf(again.warnings)).toEqual(['already-hooked']);
    expect(await backEnd.run(again.output, 'Main', scenario)).toEqual(await backEnd.run(output, 'Main', scenario));
  });

  test('another around can go on an output later', async () => {
    const { output } = await app.hook(backEnd, on('work', 'around = K.inspect'));
    expect(await backEnd.run((await hook(output, on('work', 'around = K.other'))).output, 'Main', 'work')).toEqual([
      'main [9, z]',
      'work 9z',
      '8',
    ]);
  });
});

onBackEnds(
  'arguments by name',
  (backEnd) => {
    test('work for a method and for a call', async () => {
      expect(await app.run(backEnd, on('work', call('end', 'two', 'arg.label, arg.count')), 'work')).toEqual([
        WORK,
        'a 1',
        '0',
      ]);
      expect(
        await app.run(backEnd, on('caller', `calls = work, ${call('begin', 'one', 'arg.label')}`), 'caller'),
      ).toEqual(['c', 'work 2c', '1']);
    });

    test('a name that is not there is an error that lists the names', async () => {
      expect((await faultOf(app.hook(backEnd, on('work', call('begin', 'one', 'arg.cuont'))))).hint).toContain(
        'count, label',
      );
    });
  },
  [JVM, ART_DEBUG],
);

debianTest('a release build has no parameter names, and the error says what to use', async () => {
  expect((await faultOf(app.hook(ART, on('work', call('begin', 'one', 'arg.count'))))).hint).toContain('arg0');
});

test('on a JVM, log and safe write to standard error, and trace does nothing', async () => {
  const rules = ['log', 'safe', 'trace']
    .map((type) => `${type} { exactClass = Main, methods = work, type = ${type} }`)
    .reverse()
    .join('\n');
  const { stdout, stderr } = await java((await app.hook(JVM, rules)).output, 'Main', 'fail');
  expect(linesOf(stdout)).toEqual(['work -1a', '0']);
  expect(linesOf(stderr).slice(0, 3)).toEqual([
    'methodhook: --> Main.work(-1, "a")',
    expect.stringMatching(/^methodhook: <-- Main\.work threw java\.lang\.Exception: negative \[\d+\.\d{3} ms\]$/),
    `methodhook: Main.work threw ${NEGATIVE}`,
  ]);
});

const awkward = program({
  'Main.java': `public class Main {
    public String toString() { throw new IllegalStateException(); }
    static void f(Object a, Object b, Object c) {}
    public static void main(String[] args) { f(new Main(), "two\\nlines\\u001b", new long[50]); }
  }`,
});

onBackEnds('log', (backEnd) => {
  test('survives a hooked toString that throws, and keeps each value on its line', async () => {
    const { output } = await awkward.hook(backEnd, 'r { exactClass = Main, methods = [f, toString], type = log }');
    const [first, ...rest] = await backEnd.run([output, await backEnd.build(await frameworkJar())], 'Main');
    expect(first).toBe(`Log.d methodhook --> Main.f(Main, "two\\nlines?", [${'0, '.repeat(20)}...])`);
    expect(rest).toHaveLength(1);
  });
});

debianTest('begin and end allocate nothing unless a value is boxed', async () => {
  const measured = program(
    {
      'Main.java': `public class Main {
      public static void strings(String a, String b, String c) {}
      public static void typed(int id, Object self, long argument, long result, Throwable thrown) {}
      public static void boxed(Object[] args) {}
      static class Subject { long f(long n) { return n; } }
      public static void main(String[] args) {
        com.sun.management.ThreadMXBean threads = (com.sun.management.ThreadMXBean) java.lang.management.ManagementFactory.getThreadMXBean();
        Subject subject = new Subject();
        long bytes = 0;
        for (int round = 0; round < 2; round++) {
          long start = threads.getCurrentThreadAllocatedBytes();
          for (int n = 0; n < 1000; n++) subject.f(n);
          bytes = threads.getCurrentThreadAllocatedBytes() - start;
        }
        System.out.println(bytes);
      }
    }`,
    },
    { release: 17 },
  );
  const bytesWith = async (action) =>
    Number(await measured.run(JVM, `r { exactClass = Main.Subject, methods = f, ${action} }`));
  expect(
    await bytesWith('begin = Main.strings, end { hook = Main.typed, args = [id, this, arg0, result, thrown] }'),
  ).toBe(0);
  expect(await bytesWith('begin { hook = Main.boxed, args = [args] }')).toBeGreaterThan(16_000);
});
