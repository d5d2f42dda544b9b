import { describe, expect, test } from 'vitest';
import { ART, ART_DEBUG, debianTest, JVM, onBackEnds, program } from '../tools/back-ends.js';
import { H, hooksFor, PAIR, WITH_RUNTIME } from '../tools/common-hooks.js';
import { apkOf, compileJar, dex, javac } from '../tools/compile.js';
import { once, readFolder, unzip, zipFile } from '../tools/files.js';
import { codesOf, faultOf, faultsOf, find, hook, namesOf } from '../tools/product.js';

const app = program(
  {
    ...H,
    'a/Base.java': `package a; public abstract class Base implements Runnable {
    private int size;
    public Base() {}
    static { System.gc(); }
    public void run() { helper(); }
    public int getSize() { return size; }
    public void setSize(int size) { this.size = size; }
    protected static synchronized void helper() { System.out.println("a secret"); }
    public static class Nested { void onInner() {} }
  }`,
    'a/b/Leaf.java': `package a.b; @a.Marked public class Leaf extends a.Base {
    public void run() {}
    public String load(String name) { return name; }
    public String load(String name, int[] flags) { return name.trim(); }
    public void onTap(java.util.Map.Entry<String, String> entry) {}
  }`,
    'a/Marked.java':
      'package a; @java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME) public @interface Marked {}',
    'a/Faint.java':
      'package a; @java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.SOURCE) public @interface Faint {}',
    'ab/Other.java':
      'package ab; public class Other extends java.util.ArrayList<String> { @a.Marked void one() {} @a.Faint void two() {} }',
  },
  WITH_RUNTIME,
);

const LEAF = ['Leaf.load(String)', 'Leaf.load(String,int[])', 'Leaf.onTap(Map$Entry)', 'Leaf.run()'];
const short = (rows) =>
  namesOf(rows.map((row) => ({ class: row.class.split('.').at(-1), method: row.method.split('->')[0] })));

onBackEnds('selectors', (backEnd) => {
  test.each([
    [{ superClass: 'a.Base', methods: 'run' }, ['Leaf.run()']],
    [{ superClass: 'java.lang.Runnable', methods: 'run' }, ['Base.run()', 'Leaf.run()']],
    [{ superClass: 'java.lang.Iterable', methods: 'one' }, ['Other.one()']],
    [
      { interfaces: ['java.util.RandomAccess', 'java.lang.Runnable'], methods: ['one', 'run'] },
      ['Base.run()', 'Leaf.run()', 'Other.one()'],
    ],
    [{ exactClass: 'a.Base', methods: 'run' }, ['Base.run()']],
    [{ exactClass: 'a.Base.Nested', methods: '*' }, ['Base$Nested.onInner()']],
    [{ exactClass: 'a.Base$Nested', methods: '*' }, ['Base$Nested.onInner()']],
    [{ class: 'a.*', methods: ['run', 'on*'] }, ['Base$Nested.onInner()', 'Base.run()']],
    [{ class: 'a.**', methods: 'run' }, ['Base.run()', 'Leaf.run()']],
    [{ class: '*', packageId: 'a', methods: ['run', 'one'] }, ['Base.run()', 'Leaf.run()']],
    [{ class: '*', packageId: ['a.b', 'ab'], methods: ['run', 'one'] }, ['Leaf.run()', 'Other.one()']],
    [{ class: '*', exclude: '**.Leaf', methods: 'run' }, ['Base.run()']],
    [{ exactClass: 'a.b.Leaf', methods: 'load' }, LEAF.slice(0, 2)],
    [
      { exactClass: 'a.b.Leaf', methods: ['load(java.lang.String, int[])', 'onTap(Map.Entry<String, String>)'] },
      LEAF.slice(1, 3),
    ],
    [{ exactClass: 'a.Base', methods: '*' }, ['Base.getSize()', 'Base.helper()', 'Base.run()', 'Base.setSize(int)']],
    [{ exactClass: 'a.Base', methods: ['<init>', '<clinit>'] }, ['Base.<clinit>()', 'Base.<init>()']],
    [{ exactClass: 'a.Base', methods: '*', skipTrivial: true }, ['Base.helper()', 'Base.run()']],
    [
      { exactClass: 'a.Base', methods: '*', modifiers: ['public', '!static'], returnType: 'void' },
      ['Base.run()', 'Base.setSize(int)'],
    ],
    [{ class: '*', methods: '*', modifiers: 'synchronized' }, ['Base.helper()']],
    [{ class: 'a.**', methods: '*', descriptor: '(Ljava/lang/String;)Ljava/lang/String;' }, ['Leaf.load(String)']],
    [{ annotatedWith: 'a.Marked' }, [...LEAF, 'Other.one()']],
    [{ usesString: 'a secret' }, ['Base.helper()']],
    [{ calls: 'java.lang.String.trim' }, ['Leaf.load(String,int[])']],
    [{ exactClass: 'a.b.Leaf', methods: 'getSize', createIfMissing: true }, ['Leaf.getSize()']],
  ])('%j selects the same in a rule and in find', async (selector, expected) => {
    const rules = JSON.stringify({ r: { ...selector, begin: 'H.quiet' } });
    expect(short((await app.hook(backEnd, rules)).hooked)).toEqual(expected);
    expect(short((await find({ input: await app.on(backEnd), ...selector })).methods)).toEqual(expected);
  });

  test.each([
    ['exactClass = a.Bsae, methods = run', 'Did you mean a.Base?'],
    ['exactClass = Leaf, methods = run', 'a.b.Leaf'],
    ['superClass = android.app.Activty, methods = run', 'android.app.Activity'],
    ['exactClass = a.b.Leaf, methods = laod', 'Did you mean load?'],
    ['exactClass = a.b.Leaf, methods = "load(int)"', 'load(String,int[])->String'],
    ['exactClass = a.b.Leaf, methods = getSize', 'createIfMissing'],
    ['superClass = a.b.Leaf, methods = run', 'exactClass'],
    ['class = "*", packageId = a.c, methods = run', 'a.b'],
    ['annotatedWith = a.Faint', 'runtime retention'],
    ['usesString = secret', '"a secret"'],
  ])('%s matches nothing, which warns and offers %s', async (selector, hint) => {
    const { warnings } = await app.hook(
      backEnd,
      `good { exactClass = ab.Other, methods = one, ${PAIR} }\nidle { ${selector}, ${PAIR} }`,
    );
    expect(warnings).toMatchObject([
      { code: 'no-match', line: 2, message: expect.stringContaining('idle'), hint: expect.stringContaining(hint) },
    ]);
  });

  test('a rule that finds only some of the methods it names says so', async () => {
    const { warnings } = await app.hook(backEnd, `r { exactClass = a.Base, methods = [run, getSzie], ${PAIR} }`);
    expect(warnings).toMatchObject([
      { message: expect.stringContaining('getSzie'), hint: expect.stringContaining('getSize') },
    ]);
  });

  test('the run fails if no rule matches anything', async () => {
    expect(codesOf(await faultsOf(app.hook(backEnd, `r { exactClass = a.Base, methods = nope, ${PAIR} }`)))).toEqual([
      'no-match',
      'nothing-hooked',
    ]);
  });

  test('two rules in one class are an error that names both, unless one has a priority', async () => {
    const rules = (more) =>
      `first { exactClass = a.Base, methods = run, ${PAIR} }\nsecond { class = "a.*", methods = getSize, ${PAIR}, ${more} }`;
    expect((await faultOf(app.hook(backEnd, rules('')))).message).toMatch(/first.*second.*a\.Base/);
    expect((await app.hook(backEnd, rules('priority = 0'))).hooked).toHaveLength(2);
  });
});

describe('the hierarchy', () => {
  const framework = once(() =>
    compileJar({
      'android/app/ListActivity.java': 'package android.app; public class ListActivity {}',
      'lib/Screen.java': 'package lib; public class Screen extends android.app.ListActivity {}',
    }),
  );
  const screens = once(async () =>
    readFolder(
      await javac(
        {
          'A.java': 'public class A extends android.app.ListActivity {}',
          'B.java': 'public class B extends A { void f() {} }',
          'C.java': 'public class C extends lib.Screen { void f() {} }',
        },
        { classpath: [await framework()] },
      ),
    ),
  );
  const ACTIVITIES = { superClass: 'android.app.Activity', methods: 'f' };

  onBackEnds('ancestors', (backEnd) => {
    const input = once(async () => backEnd.build(await zipFile('app.jar', await screens())));

    test('a subclass of ListActivity is found with no SDK', async () => {
      expect(short((await find({ input: await input(), ...ACTIVITIES })).methods)).toEqual(['B.f()']);
    });

    test('--classpath fills a gap', async () => {
      const classpath = [
        await zipFile('lib.jar', { 'lib/Screen.class': (await unzip(await framework()))['lib/Screen.class'] }),
      ];
      expect(short((await find({ input: await input(), classpath, ...ACTIVITIES })).methods)).toEqual([
        'B.f()',
        'C.f()',
      ]);
    });
  });

  debianTest('it reaches across DEX files', async () => {
    const dexOf = async (name) =>
      (await unzip(await dex(await zipFile('part.jar', { [name]: (await screens())[name] }))))['classes.dex'];
    const input = await apkOf(undefined, {
      extra: { 'classes.dex': await dexOf('B.class'), 'classes2.dex': await dexOf('A.class') },
    });
    expect(short((await find({ input, ...ACTIVITIES })).methods)).toEqual(['B.f()']);
  });
});

const hooks = program({
  'Main.java': `public class Main {
    private static int hidden() { return 1; }
    static class Inner { int peek() { return hidden(); } }
    public static void main(String[] args) { System.out.println(new Inner().peek()); }
  }`,
  'Util.java':
    'public class Util { static final Object LOCK = new Object(); static void log(String text) { System.out.println(text); } static void unused() {} }',
  'Hooks.java': `public class Hooks {
    public static void good(String a, String b, String c) { Util.log(b + "." + c); }
    public void instance(String a, String b, String c) {}
    static void hidden(String a, String b, String c) {}
    public static void two(String a, String b) {}
    public static void numbers(int a, int b, int c) {}
  }
  class Private { public static void f(String a, String b, String c) {} }`,
});
const onMain = (hookName) => `r { exactClass = Main, methods = main, begin = ${hookName} }`;

onBackEnds('hooks', (backEnd) => {
  test("a hook's class, what it calls, and accessors are skipped", async () => {
    const rules = 'r { class = "*", methods = ["*", "<clinit>"], begin = Hooks.good }';
    const { skipped, hooked, output } = await hooks.hook(backEnd, rules);
    const reasons = Object.fromEntries(skipped.map((row) => [`${row.class}.${row.method.split('(')[0]}`, row.reason]));
    expect(reasons).toMatchObject({
      'Hooks.two': "it is in a hook's class",
      'Util.log': 'a hook calls it',
      'Util.<clinit>': 'a hook calls it',
      'Main.access$000': "it is a compiler's forwarder",
    });
    expect(namesOf(hooked)).toContain('Util.unused()->void');
    expect(await backEnd.run(output, 'Main')).toEqual([
      'Main.main(String[])->void',
      'Main$Inner.peek()->int',
      'Main.hidden()->int',
      '1',
    ]);
  });

  test.each([
    ['Hooks.instance', 'is not static', '@JvmStatic'],
    ['Hooks.hidden', 'is not public', 'public'],
    ['Private.f', 'class that is not public', 'public'],
    ['Hooks.two', 'wrong parameters', 'args'],
    ['Hooks.numbers', 'takes int', 'Object'],
    ['Hooks.god', 'does not exist', 'good'],
    ['Hooks.removed', 'does not exist', '-keep class Hooks { *** removed(...); }'],
  ])('%s is an error', async (name, message, hint) => {
    expect(await faultOf(hooks.hook(backEnd, onMain(name)))).toMatchObject({
      line: 1,
      message: expect.stringContaining(message),
      hint: expect.stringContaining(hint),
    });
  });

  test('a missing hook is a warning for a library, which works once the hook is there', async () => {
    const { warnings, output } = await hooks.hook(backEnd, onMain('H.begin'));
    expect(codesOf(warnings)).toEqual(['missing-hook']);
    expect(await backEnd.run([output, await hooksFor(backEnd)], 'Main')).toEqual(['> Main.main(String[])->void', '1']);
  });

  test('a hook on --classpath is checked, and not added', async () => {
    const { warnings, addedClasses } = await hooks.hook(backEnd, onMain('H.begin'), {
      classpath: [await hooksFor(backEnd)],
    });
    expect({ warnings, addedClasses }).toEqual({ warnings: [], addedClasses: 0 });
  });

  test('what a hook on --classpath calls in the input is skipped too', async () => {
    const { 'Hooks.class': hookClass, ...rest } = await unzip(await hooks.jar());
    const [input, library] = [
      await backEnd.build(await zipFile('app.jar', rest)),
      await backEnd.build(await zipFile('lib.jar', { 'Hooks.class': hookClass })),
    ];
    const { output } = await hook(input, 'r { class = "*", methods = [main, log], begin = Hooks.good }', {
      classpath: [library],
    });
    expect(await backEnd.run([output, library], 'Main')).toEqual(['Main.main(String[])->void', '1']);
  });

  test('a hook class that the input has is not added twice', async () => {
    const { addedClasses, output } = await hooks.hook(backEnd, onMain('Hooks.good'), {
      hooks: [await hooks.on(backEnd)],
    });
    expect(addedClasses).toBe(0);
    expect(await backEnd.run(output, 'Main')).toHaveLength(2);
  });
});

debianTest('a missing hook is an error for an APK, with the keep rule', async () => {
  const fault = await faultOf(hook(await apkOf(await hooks.on(ART)), onMain('a.Gone.start')));
  expect(fault).toMatchObject({
    code: 'missing-hook',
    hint: expect.stringContaining('-keep class a.Gone { *** start(...); }'),
  });
});

debianTest('a hook that calls a class which the APK lacks would crash, and is an error', async () => {
  const classes = await unzip(await hooks.jar());
  const only = async (...names) =>
    dex(await zipFile('part.jar', Object.fromEntries(names.map((name) => [name, classes[name]]))));
  const fault = await faultOf(
    hook(await apkOf(await only('Main.class', 'Main$Inner.class')), onMain('Hooks.good'), {
      hooks: [await only('Hooks.class')],
    }),
  );
  expect(fault).toMatchObject({ code: 'hook-dependency', message: expect.stringContaining('Util.log') });
});

const defaults = program(
  {
    ...H,
    'Main.java': `public class Main implements Shape { public static void main(String[] args) { new Main().scale(3); } }
    interface Shape { default int scale(int by) { return by * 2; } }`,
  },
  WITH_RUNTIME,
);

onBackEnds(
  "an interface's default method",
  (backEnd) => {
    test('is selected and reported by its own name, though D8 moves it below API 24', async () => {
      const rules =
        'r { exactClass = Shape, methods = "scale(int)", modifiers = "!static", begin = H.begin, around = H.around, end { hook = H.show, args = [args, result] } }';
      const { output, skipped } = await defaults.hook(backEnd, rules);
      expect(skipped).toEqual([]);
      expect(await backEnd.run(output, 'Main')).toEqual(['> Shape.scale(int)->int', '[3] gave 6']);
    });
  },
  [JVM, ART_DEBUG, ART],
);
