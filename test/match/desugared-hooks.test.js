// Hooks for an app with core library desugaring. The corpus shows that one which takes a java.* type works.
import { expect } from 'vitest';
import { artObjections } from '../tools/art.js';
import { debianTest } from '../tools/back-ends.js';
import { DESUGARED_BUILDS } from '../tools/builds.js';
import { compileJar, dex } from '../tools/compile.js';
import { once } from '../tools/files.js';
import { faultOf, hook } from '../tools/product.js';

const app = once(async () => {
  const jar = await compileJar({
    'Main.java': `import java.util.*; public class Main {
      static void show(Optional<String> name) {}
      static long either(boolean first, List<String> list, Set<String> set) { return (first ? list : set).stream().count(); }
      static int letters(String text) { return text.chars().sum(); }
      static long fetched() { return Arrays.asList("a").stream().count(); }
    }`,
  });
  return (await DESUGARED_BUILDS['D8 9, desugared library']([jar])).input;
});

debianTest('a hook that would call what the desugared library lacks is refused', async () => {
  const spy =
    'import java.util.*; public class Spy { public static void see(Optional<String> name) { new ArrayList<>().stream(); } }';
  const hooks = [await dex(await compileJar({ 'Spy.java': spy }), { minApi: 26 })];
  const fault = await faultOf(
    hook(await app(), 'r { class = Main, methods = show, begin { hook = Spy.see, args = [arg0] } }', { hooks }),
  );
  expect(fault).toMatchObject({
    code: 'hook-dependency',
    message: expect.stringContaining('java.util.ArrayList.stream'),
  });
});

debianTest("a default method's call is found by its receiver, or named where that is lost", async () => {
  const { hooked, warnings } = await hook(await app(), 'r { class = Main, calls = java.util.List.stream, type = log }');
  expect(hooked.map(({ method }) => method)).toEqual(['fetched()->long']);
  expect(warnings).toMatchObject([{ code: 'left-unhooked', message: expect.stringContaining('Main.either') }]);
});

debianTest('a call whose result D8 converts is found, and ART accepts its hook', async () => {
  const { hooked, warnings, output } = await hook(await app(), 'r { class = Main, calls = chars, type = log }');
  expect([hooked.map(({ method }) => method), warnings]).toEqual([['letters(String)->int'], []]);
  const objections = await artObjections(output, { withFramework: true });
  expect(objections.filter((each) => each.includes('Main'))).toEqual([]);
});
