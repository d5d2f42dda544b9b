// One more R8 build is enough: Shop, built with the rules that a run wrote, passes --strict.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { artObjections } from '../tools/art.js';
import { deviceDescribe, expectPrinted, recordingOf } from '../tools/device/tours.js';
import { runOnDevice } from '../tools/device.js';
import { folderWith, once, scratch } from '../tools/files.js';
import { ROOT } from '../tools/machine.js';
import { preset } from '../tools/presets.js';
import { codesOf, faultsOf, find, hook, methodhook, namesOf } from '../tools/product.js';
import { tool } from '../tools/setup.js';
import { buildShop, SHOP_MAPPING, SHOP_RELEASE } from '../tools/shop.js';

const OWN = 'com.acme.shop';
const BUILD_TIME = 20 * 60_000;

/** R8 has removed `Http.client`, the builder's methods and `Product.getName`. The hook never names the builder's class. */
const HOOK = `package hooks;
  import com.acme.shop.data.*;
  public class Spy {
    public static void added(Product product) {
      int seconds = Http.INSTANCE.client().newBuilder().followRedirects(false).build().connectTimeoutMillis() / 1000;
      android.util.Log.d("Spy", product.getName() + " within " + seconds);
    }
  }`;
const RULES = `${['record', 'privacy', 'threads', 'lifecycle'].map((name) => preset(name, OWN)).join('\n')}
  spy { priority = 1, class = ${OWN}.ShopViewModel, methods = add, begin { hook = hooks.Spy.added, args = [arg0] } }
  price { priority = 1, packageId = ${OWN}, calls = ${OWN}.ShopViewModel.average, type = log }
  whole { priority = 1, interfaces = ${OWN}.data.ProductRepository, methods = products, wholeCall = true, type = log }`;

deviceDescribe('Shop, from init to one more build', () => {
  test('init looks at the app under its original names, and says when it needs the mapping', async () => {
    const init = (...flags) =>
      methodhook(['init', SHOP_RELEASE, '--preset', 'record', ...flags], { cwd: folderWith() });
    expect((await init()).stderr).toContain('the app looks minified');
    const mapped = await init('--mapping', SHOP_MAPPING);
    expect(mapped.stderr).toBe('');
    expect(mapped.stdout).toContain(`-c hook.conf --mapping ${SHOP_MAPPING}`);
  });

  test('an inherited method that R8 renamed needs no override where the class has its own', async () => {
    const { methods, warnings } = await find({
      input: SHOP_RELEASE,
      mapping: SHOP_MAPPING,
      config: scratch('hook.conf', preset('lifecycle', OWN)),
    });
    expect([...warnings, ...methods.filter(({ skipped }) => skipped)]).toEqual([]);
  });

  test('each inlined method has its rule, and the getters that skipTrivial leaves out have none', async () => {
    const options = { mapping: SHOP_MAPPING, keepRules: scratch('keep.pro'), dryRun: true };
    const { skipped, warnings, keepRules } = await hook(SHOP_RELEASE, preset('record', OWN), options);
    const inlined = namesOf(skipped.filter(({ reason }) => reason.startsWith('R8 inlined')));
    expect(inlined).toEqual(expect.arrayContaining([`${OWN}.ShopViewModel.average(List)->int`]));
    expect(inlined).toContain(`${OWN}.ShopViewModel.getScope()->CoroutineScope`);
    expect(inlined.filter((name) => /\.(?:ShopState|Product)\.get/.test(name))).toEqual([]);
    expect(warnings[0].keepRules).toHaveLength(inlined.length);
    expect(keepRules).toEqual(expect.arrayContaining(warnings.flatMap((each) => each.keepRules)));
  });

  const rebuilt = once(async () => {
    const hooks = [scratch('Spy.java', HOOK), join(ROOT, 'samples/recipes/hooks/Lifecycle.java')];
    const options = { hooks, classpath: [tool('android.jar')], d8: tool('r8-9.jar'), strict: true, sign: true };
    const keepRules = scratch('keep.pro');
    const faults = await faultsOf(hook(SHOP_RELEASE, RULES, { ...options, mapping: SHOP_MAPPING, keepRules }));
    const { release, mapping } = await buildShop({ rules: readFileSync(keepRules, 'utf8') });
    return { faults, result: await hook(release, `${RULES}\n${preset('inspect')}`, { ...options, mapping }) };
  });

  test('a run that fails at its hook writes rules with which the next build passes --strict', {
    timeout: BUILD_TIME,
  }, async () => {
    const { faults, result } = await rebuilt();
    expect(codesOf(faults)).toContain('compile');
    expect(result.warnings).toEqual([]);
    expect(await artObjections(result.output, { withFramework: true })).toEqual([]);
  });

  test('that build runs, and records what R8 had inlined', { timeout: BUILD_TIME }, async () => {
    const steps = ['launch', 'click Tea', 'click Add for 2.50', 'click Back', 'click Cart', 'click Pay'];
    const run = await runOnDevice((await rebuilt()).result.output, steps);
    expectPrinted(run, 'D/Spy: Tea within 5', /calls com\.acme\.shop\.ShopViewModel\.average = 250/);
    expect(namesOf((await recordingOf(run)).methods)).toContain(`${OWN}.ShopApp.startAnalytics()->void`);
  });
});
