// What a hook leaves of stack traces, handlers and the names of methods.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ART, ART_DEBUG, debianTest, JVM, onBackEnds, program } from '../tools/back-ends.js';
import { H, WITH_RUNTIME } from '../tools/common-hooks.js';
import { dex } from '../tools/compile.js';
import { scratch, unzip } from '../tools/files.js';
import { succeed } from '../tools/machine.js';
import { hook } from '../tools/product.js';

const app = program(
  {
    ...H,
    'Main.java': `public class Main {
      static String where() { return at(new Throwable().getStackTrace()[1]); }
      static String at(StackTraceElement frame) { return frame.getMethodName() + ":" + frame.getLineNumber(); }
      static void pay() {
        throw new IllegalStateException("declined");
      }
      static void note() {
        System.out.println(where());
      }
      static int risky(int n) { if (n > 0) throw new IllegalArgumentException(); return n; }
      static void guarded(Object lock, int n) {
        long before = 5;
        synchronized (lock) {
          try { n = risky(n); System.out.println("gave " + n); }
          catch (IllegalArgumentException | ArithmeticException e) { System.out.println("caught " + e.getClass().getName() + " " + n + before); }
        }
      }
      public static void main(String[] args) {
        note();
        try { pay(); } catch (IllegalStateException e) { System.out.println(at(e.getStackTrace()[0])); }
        for (int n = 0; n < 2; n++) guarded(args, n);
        int named = 0;
        for (java.lang.reflect.Method each : Main.class.getDeclaredMethods()) if (each.getName().equals("pay")) named++;
        System.out.println(named + " named pay");
      }
    }`,
    'K.java': `public class K {
      public static void end(Object result, Throwable thrown) { System.out.println("end " + result + " " + (thrown != null)); }
      public static void fails() { throw new ArithmeticException(); }
    }`,
  },
  WITH_RUNTIME,
);
const SITES = 'exactClass = Main, calls = where, creates = "java.lang.IllegalStateException"';
const GUARDED = ['gave 0', 'caught java.lang.IllegalArgumentException 15'];

onBackEnds(
  'stack traces',
  (backEnd) => {
    test.each([
      'begin = H.quiet',
      'begin = H.quiet, end = H.quiet',
      'begin { hook = H.enter, args = [this, args] }, end { hook = H.leave, args = [this, args, result, thrown] }',
      'type = cover',
    ])('with %s, a call stays in its method, at its line', async (action) => {
      expect(await app.run(backEnd, `r { ${SITES}, ${action} }`)).toEqual([
        'note:8',
        'pay:5',
        ...GUARDED,
        '1 named pay',
      ]);
    });

    test("with around, the helper has the caller's name and the line", async () => {
      const [note, pay] = await app.run(backEnd, `r { ${SITES}, around = H.around }`);
      expect([note, pay]).toEqual([expect.stringMatching(/\$note\$.*:8$/), expect.stringMatching(/\$pay\$.*:5$/)]);
    });

    test.each(['around = H.around', 'type = hookable'])('with %s, a moved body has another name', async (action) => {
      const lines = await app.run(backEnd, `r { exactClass = Main, methods = pay, ${action} }`);
      expect([lines[1], lines.at(-1)]).toEqual(['pay$methodhook:5', '1 named pay']);
    });

    test("the end hook of a call runs before the method's own handler", async () => {
      const lines = await app.run(backEnd, 'r { calls = risky, end { hook = K.end, args = [result, thrown] } }');
      expect(lines.slice(2, -1)).toEqual(['end 0 false', GUARDED[0], 'end null true', GUARDED[1]]);
    });

    test('what that hook throws, the call throws, and its result is not stored', async () => {
      const lines = await app.run(backEnd, 'r { calls = risky, end { hook = K.fails, args = [] } }');
      expect(lines.slice(2, -1)).toEqual(
        ['05', '15'].map((values) => `caught java.lang.ArithmeticException ${values}`),
      );
    });
  },
  [JVM, ART_DEBUG, ART],
);

const brush = program({
  'Brush.java': `public class Brush {
    float sum;
    void add(float a, float b, float c, float d, float e) { sum += a + b + c + d + e; }
    void mix(Object tool, float a, float b, float c, float d, float e, float f, float g, float h) {}
    void paint(Object tool, float x, float y, float force, float width, float height, float angle, float gap, float tilt) {
      if (tool != null) {
        if (width <= 0 || height <= 0) width = height = 16;
        switch (tool.hashCode()) {
          case 1: add(x, y, width, height, angle); break;
          case 2: add(x, y, angle, gap, tilt); break;
          default: mix(tool, x, y, force, width, height, angle, gap, tilt);
        }
      }
      sum++;
    }
  }`,
});

debianTest('in a debug build, each local keeps its name, and a parameter is named in its copy', async () => {
  const input = await dex(await brush.jar(), { version: 8, minApi: 26 });
  const { output } = await hook(input, 'r { type = record, exactClass = Brush, methods = paint }');
  const localsOf = async (zip) => {
    const listing = await succeed('dexdump', [
      '-d',
      scratch('classes.dex', (await unzip(readFileSync(zip)))['classes.dex']),
    ]);
    const paint = /name +: 'paint'.*?locals +:(.*?)\n\n/s.exec(listing)[1];
    return new Set(paint.match(/reg=\d+ \S+/g));
  };
  const [before, after] = [await localsOf(input), await localsOf(output)];
  expect([...after].filter((local) => local.includes('(null)'))).toEqual([]);
  expect([...before].filter((local) => !after.has(local) && !local.endsWith(' this'))).toEqual([]);
});
