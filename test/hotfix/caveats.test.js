// A fix does what the new build does, or `hotfix` says where it will not.
import { expect, test } from 'vitest';
import { JVM, onBackEnds } from '../tools/back-ends.js';
import { compileJar, javac, RUNTIME_JAR } from '../tools/compile.js';
import { once, readFolder, scratch, unzip, zipFile } from '../tools/files.js';
import { drive, PATCHABLE, release, versionsOf } from '../tools/fixes.js';
import { codesOf, compare, faultOf, hook, hotfix, packPlugin } from '../tools/product.js';

const pairOf = (text) => Promise.all(versionsOf(text).map((each) => compileJar({ 'Main.java': each })));

const app = once(() =>
  pairOf(`import java.util.*;
    public class Main {
      static [[int||long]] total;
      static final List<String> SEEN = new ArrayList<>([[1||2]]);
      static final int RATE = twice();
      static int twice() { return 2 * rate() + Rates.all(); }
      static class Rates { static int all() { return reduced(); } static int reduced() { return [[5||7]]; } }
      static class Limit { int most = [[10||12]]; [[||int least = 1;]] }
      static class Gains { int kept = 3; [[||int more = 4;]] }
      static int rate() { return [[1||2]]; }
      List<[[String||Long]]> ids;
      [[||Object late; Object late() { return late; }]]
      [[||private final long started = System.nanoTime();]]
      [[private||public]] void load() [[||throws Exception]] { total++; SEEN.add("" [[||+ started + late()]]); }
      static class Stored implements java.io.Serializable { static final long serialVersionUID = 1; [[||int more;]] int get() { return [[0||more]]; } }
      static class Version { static int number() { return [[1||2]]; } }
      abstract static class Token<T> {}
      static Object[] tokens() { return new Object[] { [[||new Token<Set<String>>() {},]] new Token<List<Long>>() {} }; }
      public static void main(String[] args) throws Exception { new Main().load(); System.out.println(Version.number() [[||+ new Job().cost]]); }
    }
    [[||class Job { int cost = 10; }]]`),
);

onBackEnds('hotfix', (backEnd) => {
  const released = once(async () => {
    const [old, next] = await Promise.all((await app()).map(async (jar) => ({ input: await backEnd.build(jar) })));
    return { old, next, ...(await release(old)) };
  });
  const warned = once(async () => {
    const { fixTo, next } = await released();
    return (await fixTo(next, { sequence: 2 })).warnings.map(({ message }) => message);
  });

  test.each([
    ['a widened field', /Main\.total.*: this field starts anew/],
    ['a changed first value', /^Main\.SEEN: the first value/],
    [
      'a new field that only a constructor can compute',
      /^(?=.*Main\.started)(?=.*Main\.late).*: in an object that was made before/,
    ],
    ['a new field of a stored class', /Main\$Stored\.more: reflection does not find/],
    ['what an initialiser has computed', /Main\.rate\(\)->int.*: a static initialiser calls/],
    ['what it has computed through another class', /Main\$Rates\.reduced\(\)->int.*: a static initialiser calls/],
    [
      'a constructor that does more than set new fields',
      /^Main\$Limit\.<init>\(\)->void: an object that was made before/,
    ],
    ['a type argument', /^Main\.ids: .* released type arguments/],
    ['a modifier', /^Main\.load\(\)->void: .* released modifiers/],
    ['throws', /^Main\.load\(\)->void: .* released `throws`/],
    ['what an earlier fix may have too', /Job.*: each fix has its own copy/],
  ])('warns of %s', async (_, pattern) => expect(await warned()).toContainEqual(expect.stringMatching(pattern)));

  test('does not take one type token for another', async () => {
    const { old, next } = await released();
    const { added } = await compare({ base: old.input, input: next.input });
    expect(added.map(({ name }) => name).filter((name) => /\$\d/.test(name))).toEqual(['Main$1']);
  });

  test('--leave-out leaves a class as it was released, and says so', async () => {
    const { fixTo, next, released: base } = await released();
    const { output, leftOut, warnings } = await fixTo(next, { leaveOut: ['Main.Version', 'Nothing'] });
    expect(leftOut).toEqual(['Main$Version']);
    expect(warnings[0]).toMatchObject({ code: 'unused-pattern', message: expect.stringContaining('Nothing') });
    expect(await drive(backEnd, [base], `apply=${output}`, 'run')).toEqual(['11']);
  });

  test('refuses to undo the rule of another run, unless the next build has it too', async () => {
    const { old, next } = await released();
    const rule = 'other { exactClass = Main.Version, methods = number, type = log }';
    const [first, second] = [await hook(old.input, rule), await hook(next.input, rule)];
    const later = await hook((await released()).released, rule);
    const { released: earlier } = await release({ input: first.output });
    for (const base of [earlier, later.output]) {
      const fix = (input) => hotfix({ base, input, output: scratch('fix.hotfix') });
      expect((await faultOf(fix(next.input))).message).toContain('another run of instrument');
      expect((await fix(second.output)).methods).toContain('Main$Version.number()->int');
    }
  });
});

test('a licence never blocks a fix, and another entry only until it is left out', async () => {
  const [old, next] = await app();
  const entries = {
    'META-INF/proguard/app.pro': 'new',
    'META-INF/Parser-NOTICE': 'new',
    'app/version.properties': 'new',
  };
  const input = await zipFile('next.jar', { ...(await unzip(next)), ...entries });
  const { fixTo } = await release({ input: old });
  expect((await faultOf(fixTo({ input }))).message).toContain('app/version.properties is new');
  expect((await fixTo({ input }, { leaveOut: ['app/*.properties'] })).leftOut.sort()).toEqual(
    Object.keys(entries).sort(),
  );
});

test('compare calls builds the same only if no attribute that it does not know can differ', async () => {
  const marked = `import java.lang.annotation.*; public class Main {
    @Retention(RetentionPolicy.RUNTIME) @Target(ElementType.TYPE_USE) @interface Size { int value(); }
    java.util.List<@Size([[1||2]]) String> names; }`;
  const [base, input] = await pairOf(marked);
  expect(await compare({ base, input })).toMatchObject({ verdict: 'hot', changed: [{ name: 'Main' }] });
});

test('a fix loads on the module path', async () => {
  const main = `package app; public class Main {
    private int base = 40;
    int price() { return base + [[1||2]]; }
    public static void main(String[] args) throws Exception {
      methodhook.HotFix.apply(new java.io.File(args[0]));
      System.out.println(new Main().price());
    } }`;
  const options = { release: 11, classpath: [RUNTIME_JAR], flags: ['--add-reads', 'app=ALL-UNNAMED'] };
  const [old, next] = await Promise.all(
    versionsOf(main).map(async (text) => ({
      input: await zipFile(
        'app.jar',
        readFolder(await javac({ 'module-info.java': 'module app {}', 'app/Main.java': text }, options)),
      ),
    })),
  );
  const { released, fixTo } = await release(old);
  const { output, warnings } = await fixTo(next);
  expect(codesOf(warnings)).toEqual([]);
  expect(await JVM.run([], '-p', released, '-m', 'app/app.Main', output)).toEqual(['42']);
});

test("a patchable plugin is refused, since it would take its host's fixes", async () => {
  const [jar] = await app();
  const host = (await hook(jar, PATCHABLE, { pluginHost: true })).output;
  const plugin = (await hook(await compileJar({ 'Extra.java': 'public class Extra {}' }), PATCHABLE)).output;
  const fault = await faultOf(packPlugin({ input: plugin, host, output: scratch('extra.plugin') }));
  expect(fault.message).toContain('a plugin cannot be patchable');
});
