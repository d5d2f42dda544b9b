import { afterAll, expect, test } from 'vitest';
import { debianTest, onBackEnds } from '../tools/back-ends.js';
import { closeBrowser, open } from '../tools/browser.js';
import { apkOf, compileJar, dex, shrink } from '../tools/compile.js';
import { once, scratch, unzip, zipFile } from '../tools/files.js';
import { versionsOf } from '../tools/fixes.js';
import { commonKey } from '../tools/keys.js';
import { compare, hook, methodhook, SAMPLE_APK } from '../tools/product.js';

afterAll(closeBrowser);

const KEEP = '-keep class a.Main { public static void main(java.lang.String[]); }\n-dontoptimize';
/** The second has its members in another order, so lambdas and anonymous classes get other numbers. */
const REORDERED = `package a; public class Main {
  [[static Runnable one() { return () -> System.out.println(1); } static Object two() { return new Object() { public int hashCode() { return 2; } }; }||]]
  static Runnable three() { return () -> System.out.println(new Helper().name()); }
  static Object four() { return new Object() { public int hashCode() { return 4; } }; }
  [[||static Runnable one() { return () -> System.out.println(1); } static Object two() { return new Object() { public int hashCode() { return 2; } }; }]]
  public static void main(String[] args) { one().run(); three().run(); System.out.println(two().hashCode() + four().hashCode()); }
}
class Helper { String name() { return "helper"; } }`;
const CHANGED = `package a; public class B {
  static int [[gone||fresh]];
  void f(int n) { System.out.println(n + [[1||2]]); }
}
[[class Old {}||class New {}]]`;

const jarsOf = (text, name) => Promise.all(versionsOf(text).map((each) => compileJar({ [`a/${name}.java`]: each })));
const namesIn = (changes) => changes.map(({ kind, name }) => `${kind} ${name}`).sort();
const changedJars = once(() => jarsOf(CHANGED, 'B'));

onBackEnds('compare', (backEnd) => {
  test('finds a build the same that only renumbers, or that R8 names otherwise', async () => {
    const jars = await jarsOf(REORDERED, 'Main');
    const [base, input] = await Promise.all(jars.map((jar) => backEnd.build(jar)));
    const same = { verdict: 'same', added: [], removed: [], changed: [] };
    expect(await compare({ base, input })).toMatchObject(same);
    const minApi = backEnd.isDex ? 24 : undefined;
    const [old, next] = [
      await shrink([jars[0]], KEEP, { minApi }),
      await shrink([jars[1]], `${KEEP}\n-repackageclasses other`, { minApi }),
    ];
    expect(await compare({ base: old.input, baseMapping: old.mapping, ...next })).toMatchObject(same);
  });

  test('lists classes, methods and fields', async () => {
    const [base, input] = await Promise.all((await changedJars()).map((jar) => backEnd.build(jar)));
    const { verdict, added, removed, changed } = JSON.parse(
      (await methodhook(['compare', base, input, '--json'])).stdout,
    );
    expect([verdict, ...[added, removed, changed].map(namesIn)]).toEqual([
      'hot',
      ['class a.New', 'field a.B.fresh'],
      ['class a.Old', 'field a.B.gone'],
      ['method a.B.f(int)->void'],
    ]);
  });
});

debianTest('the verdict is that of the heaviest change, and the reasons name it', async () => {
  const code = await dex((await changedJars())[0]);
  const base = await apkOf(code);
  const outcome = async (input, old = base) => {
    const { verdict, reasons } = await compare({ base: old, input: await input });
    return [verdict, ...reasons];
  };
  const asset = { 'assets/a.txt': 'a' };
  expect(await outcome(apkOf(code, { attributes: 'android:versionName="2"' }))).toEqual(['same']);
  expect(await outcome(apkOf(code, { extra: asset }))).toEqual(['warm', 'the asset assets/a.txt is new']);
  expect((await outcome(apkOf(code, { extra: { ...asset, 'lib/x86/liba.so': 'a' } }))).slice(0, 2)).toEqual([
    'cold',
    'the library lib/x86/liba.so is new',
  ]);
  expect(await outcome(apkOf(code, { inside: '<application><service android:name="a.B"/></application>' }))).toEqual([
    'install',
    "the manifest's service a.B is new",
  ]);
  const entries = await unzip(base);
  const manifest = entries['AndroidManifest.xml'];
  manifest.write('com', manifest.indexOf('org.example', 0, 'utf16le'), 'utf16le');
  expect((await outcome(zipFile('app.apk', entries))).slice(0, 2)).toEqual([
    'install',
    'the package changed from org.example to com.example',
  ]);
  const { output } = await hook(
    SAMPLE_APK,
    'r { type = resource, asset = a, file = "hook.conf" }',
    (await commonKey()).options,
  );
  expect((await outcome(output, SAMPLE_APK))[1]).toMatch(/^the signer changed from .* to CN=upload/);
});

debianTest('the page groups by package, with sizes, and names stay text', async () => {
  const [base, jar] = await changedJars();
  const input = await zipFile('app.jar', { ...(await unzip(jar)), '<img src=x onerror=alert(1)>': 'abc' });
  const report = scratch('changes.html');
  await compare({ base, input, report });
  const page = await open(report);
  await page.getByText('2 added, 2 removed, 1 changed; 15 → 15 bytes').click();
  await page.locator('td').first().waitFor();
  expect(await page.locator('body').innerText()).toMatch(/warm.*a\.B\.f\(int\)->void/s);
  expect(await page.getByText('<img src=x onerror=alert(1)>').count()).toBeGreaterThan(0);
  expect(await page.locator('img').count()).toBe(0);
});
