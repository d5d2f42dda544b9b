// What type = log prints for a value that the source has, and R8 took out.

import { expect, test } from 'vitest';
import { frameworkDex } from '../tools/android.js';
import { linesOf, onBackEnds } from '../tools/back-ends.js';
import { compileJar, shrink } from '../tools/compile.js';
import { once } from '../tools/files.js';
import { hook } from '../tools/product.js';
import { tool } from '../tools/setup.js';

const app = once(() =>
  compileJar({
    'Main.java': `public class Main {
      public static void main(String[] args) {
        for (String text : new String[] {"?", "<removed>"}) show(text, args.length);
        show(args.length + "", 7);
      }
      static int show(String text, long unused) {
        for (int index = 0; index < text.length(); index++) {
          // Long enough that R8 does not inline it.
          ${'System.out.println(text.charAt(index) + " of " + text);'.repeat(10)}
        }
        return text.length();
      }
    }`,
  }),
);

const KEEP = '-keep class Main { public static void main(...); }';

onBackEnds('an argument or a result that R8 removed', (backEnd) => {
  test('is logged unlike any string', async () => {
    const { input, mapping } = await shrink(await app(), KEEP, {
      minApi: backEnd.isDex ? 24 : undefined,
      libraries: [tool('java-api.jar')],
    });
    const { output } = await hook(input, 'r { type = log, class = Main, methods = show }', { mapping });
    const lines = backEnd.isDex
      ? await backEnd.run([output, await frameworkDex()], 'Main')
      : linesOf((await backEnd.start(output, 'Main')).stderr);
    expect(lines.flatMap((line) => /--> (.*)/.exec(line)?.[1] ?? [])).toEqual([
      'Main.show("?", <removed>)',
      'Main.show("<removed>", <removed>)',
      'Main.show("0", <removed>)',
    ]);
    expect(lines.at(-1)).toContain('<-- Main.show = <removed>');
  });
});
