// Shop shows the same screens plain and hooked, under each action and each preset, and the hooks fire.
import { describe, expect, test } from 'vitest';
import { deviceDescribe, expectPrinted, hookedTour, recordingOf, saw, say } from '../tools/device/tours.js';
import { runOnDevice } from '../tools/device.js';
import { once } from '../tools/files.js';
import { PRESET_NAMES, preset } from '../tools/presets.js';
import { namesOf } from '../tools/product.js';
import { SHOP_DEBUG, SHOP_MAPPING, SHOP_RELEASE } from '../tools/shop.js';

const RELEASE = { apk: SHOP_RELEASE, mapping: SHOP_MAPPING };
const OWN = 'com.acme.shop';
const PRICE = `class = ${OWN}.ui.ScreensKt, methods = price`;
const CHECKOUT = `class = ${OWN}.ShopViewModel, methods = checkout`;

/** The device traces only an app that is debuggable. */
const TRACEABLE = 'traceable { type = manifest, debuggable = true }';

const TOUR = [
  ...['launch', 'texts'],
  ...['click Tea', 'click Add for 2.50', 'texts'],
  ...['click Back', 'click Cart', 'texts'],
  ...['click Pay', 'texts'],
];
const plain = once(() => runOnDevice(SHOP_RELEASE, TOUR));

async function expectPlainScreens(tour) {
  const { screens } = await tour();
  expect(screens.slice(0, 4)).toEqual((await plain()).screens);
}

/** `everywhere` selects the classes whose every method gets a begin and an end hook. */
const actionsOn = (everywhere) => `
  _own { priority = 0, class = "*", packageId = ${OWN} }
  every { priority = 0, ${everywhere}, methods = ["*", "<init>", "<clinit>"], begin ${say('begin')}, end ${say('end')} }
  log { type = log, packageId = ${OWN}, methods = [] }
  trace { type = trace, packageId = ${OWN}, methods = [] }
  values { priority = 0, ${PRICE}, begin ${saw('arg0')}, end ${saw('result')} }
  whole { priority = 0, class = ${OWN}.data.RemoteRepository, methods = products, wholeCall = true, end ${saw('result')} }
  around = \${_own} { methods = "*", around { hook = hooks.Probe.around, args = [call, class, name] } }
  calls = \${_own} { calls = "**.price", end ${saw('result')} }
  launched { priority = 0, exactClass = ${OWN}.ShopViewModel, calls = ${OWN}.data.ProductRepository.offers, end ${say('launched')} }
  buttons { priority = 0, class = ${OWN}.ui.ScreensKt, methods = ListScreen, insideLambdas = true, calls = "androidx.compose.material3.*.TextButton", begin ${say('buttons')} }
  composables { priority = 0, packageId = ${OWN}, annotatedWith = androidx.compose.runtime.Composable, methods = "*Row", begin ${saw('arg0')} }
  reads = \${_own} { reads = ${OWN}.ShopViewModel.mutable, end ${say('reads')} }
  writes = \${_own} { writes = ${OWN}.ShopState.offer, begin ${saw('arg0')} }
  creates = \${_own} { creates = ${OWN}.ShopState, end ${saw('result')} }
  replaceWith { priority = 0, packageId = okhttp3, calls = "java.util.List.add(Object)", replaceWith = hooks.Probe.add }
  returns { priority = 0, packageId = com.vendor.ads, calls = android.util.Log.v, returns = 0 }
  ${preset('coverage', OWN)}`;

const ACTIONS = {
  'begin and end': [/^D\/Probe: begin$/, /^D\/Probe: end$/, 'values in price: 250', 'values in price: 2.50'],
  wholeCall: ['whole in products: [Product(id=2, name=Coffee, cents=400), '],
  around: [`around ${OWN}.ShopViewModel.checkout`, `around ${OWN}.ui.ScreensKt.CartScreen`],
  calls: ['calls in CartScreen: 0.00'],
  'calls in launch { }': ['Probe: launched'],
  insideLambdas: ['Probe: buttons'],
  'annotatedWith = Composable': ['composables in ProductRow: Product(id=1'],
  reads: ['Probe: reads'],
  writes: ['writes in <init>: 15'],
  creates: [/creates in \w+: ShopState\(.*cart=\[Product\(id=1/],
  replaceWith: ['Probe: replaceWith'],
  log: [`--> ${OWN}.ShopViewModel.add(Product(id=1, name=Tea, cents=250))`, `<-- ${OWN}.ShopViewModel.checkout = 250`],
  trace: ['section ShopViewModel.checkout()'],
};

function describeActions(title, tour) {
  describe(title, () => {
    test('shows the plain screens', () => expectPlainScreens(tour));

    test.each(Object.keys(ACTIONS))('%s fires', async (action) => expectPrinted(await tour(), ...ACTIONS[action]));

    test('returns takes the place of a call', async () => {
      expect((await plain()).log).toContain('V/ads: ready=true');
      expect((await tour()).log).not.toContain('V/ads: ready=true');
    });

    test('the coverage preset tells what never ran', async () => {
      const run = await tour();
      const neverRan = namesOf((await recordingOf(run)).neverRan);
      expect(neverRan).toContain(`${OWN}.Smoke.main(String[])->void`);
      expect(neverRan).not.toContain(`${OWN}.ShopViewModel.checkout()->int`);
    });
  });
}

/** For each preset, what has to change so that it selects something in Shop, and what the run then prints. */
const PRESETS = {
  'after-call': [{ '"foo"': '"CartScreen"', '"bar"': '"price"' }, /^in CartScreen.*price\(int\)->String gave 2\.50/],
  async: [
    { 'annotatedWith = "hooks.Async"': `class = ${OWN}.ShopViewModel, methods = add` },
    'Probe: add on background',
  ],
  timing: [{ 'annotatedWith = "hooks.Trace"': PRICE }, `D/Timing: ${OWN}.ui.ScreensKt.price took`],
  cacheable: [{ 'annotatedWith = "hooks.Cacheable"': PRICE, 'annotation.key': '{ text = price }' }],
  'log-method': [{ 'annotatedWith = "hooks.LogMethod"': PRICE }, 'ScreensKt.price = "4.00"'],
  clicks: [{}, `D/Clicks: "Pay" on ${OWN}.MainActivity > cart`],
  screens: [{}, 'D/Screens: detail/{id}'],
  network: [{}, 'D/Network: GET http://127.0.0.1/products 200'],
  constant: [{ debug_menu_enabled: 'io.sentry.auto-init', 'returns = true': 'returns = false' }],
  inspect: [{}, 'Probe: debuggable: true'],
  lifecycle: [{}, `D/Lifecycle: ${OWN}.MainActivity onCreate`, `D/Lifecycle: ${OWN}.MainActivity onResume`],
  live: [{ 'annotatedWith = "methodhook.live.Hooked"': CHECKOUT }, 'Probe: live hook'],
  prefs: [{ 'annotatedWith = "hooks.Prefs"': CHECKOUT, 'annotation.key': '{ text = stored }' }, 'Probe: stored 250'],
  privacy: [{}, /com\.vendor\.ads\.Ads\.androidId calls .*getString = "0123456789abcdef"/],
  record: [{}],
  safe: [{ 'annotatedWith = "hooks.Safe"': CHECKOUT }, 'checkout threw java.lang.ArithmeticException'],
  systrace: [{}, 'section app:ShopViewModel.checkout()'],
  threads: [{}, /--> okhttp3\.\S+ creates java\.util\.concurrent\.ThreadPoolExecutor/],
  touch: [
    { '"org.example"': '"androidx.compose"' },
    /^D\/Touches: .*AndroidComposeView.dispatchTouchEvent\(action 1\) = true/,
  ],
};

deviceDescribe('Shop', () => {
  test('shows its list, a product and the cart', async () => {
    const texts = (await plain()).screens.map((screen) => screen.map((line) => line.split(': ')[1]));
    expect(texts).toEqual([
      ['Cart', 'Refresh', 'Loading', 'Coffee', '4.00', 'Free sample', '0.00', 'Tea', '2.50'],
      ['Tea', '[ ]', 'Add for 2.50', 'Back'],
      ['Total 2.50', 'Pay'],
      ['Total 0.00', 'Pay'],
    ]);
  });

  const released = hookedTour(RELEASE, {
    rules: actionsOn('class = "*"') + preset('patchable', OWN) + TRACEABLE,
    fix: `free { ${PRICE}, returns = free }`,
    steps: [...TOUR, 'sections', 'call methodhook.HotFix.apply fix.hotfix', 'recreate', 'texts'],
  });
  describeActions('release, under each action', released);

  test('release, under the patchable preset, takes a hot fix', async () => {
    expect((await released()).screens.at(-1)).toContain('android.widget.TextView: Total free');
  });

  const debugRules = actionsOn(`class = ["${OWN}.**", "androidx.navigation.**"]`);
  describeActions(
    'debug, under each action',
    hookedTour({ apk: SHOP_DEBUG }, { rules: debugRules, steps: [...TOUR, 'sections'] }),
  );

  describe('release, under each preset', () => {
    const tour = hookedTour(RELEASE, {
      rules: `${Object.entries(PRESETS)
        .map(([name, [changes]]) => preset(name, OWN, changes))
        .join('\n')}
        thread { priority = 0, class = ${OWN}.ShopViewModel, methods = add, begin { hook = hooks.Probe.sayThread, args = [name] } }`,
      liveMethod: `${OWN}.ShopViewModel.checkout`,
      steps: [
        ...['call hooks.Live.start', ...TOUR, 'sections'],
        ...['call hooks.Probe.sayStored', 'call hooks.Probe.sayIfDebuggable'],
        // The plain app dies of paying for an empty cart.
        'click Pay',
      ],
    });

    test('leaves out only those that have nothing to select in it', () => {
      const withActions = ['coverage', 'patchable'];
      // It has no WebView, and no method of two ints whose result may change.
      const withoutUse = ['webview', 'stacked'];
      expect([...Object.keys(PRESETS), ...withActions, ...withoutUse].sort()).toEqual(PRESET_NAMES.toSorted());
    });

    test('shows the plain screens', () => expectPlainScreens(tour));

    const printing = Object.keys(PRESETS).filter((name) => PRESETS[name].length > 1);
    test.each(printing)('%s fires', async (name) => expectPrinted(await tour(), ...PRESETS[name].slice(1)));

    test('cacheable computes the price of tea once, though three screens show it', async () => {
      expect((await tour()).log.filter((line) => line.endsWith('ScreensKt.price(250)'))).toHaveLength(1);
    });

    test('constant takes the place of the method that reads a setting', async () => {
      const read = 'D/Sentry: io.sentry.auto-init read: false';
      expect((await plain()).log).toContain(read);
      expect((await tour()).log).not.toContain(read);
    });

    test('record counts calls under the names of the source', async () => {
      const { methods } = await recordingOf(await tour());
      const checkout = { class: `${OWN}.ShopViewModel`, method: 'checkout()->int', calls: 2 };
      expect(methods).toContainEqual(expect.objectContaining(checkout));
    });
  });
});
