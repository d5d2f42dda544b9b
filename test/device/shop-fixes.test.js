// Shop's fixes change the screen while it runs. Each takes two builds, so they go together unless METHODHOOK_SHOP_FIXES=each.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { artObjections } from '../tools/art.js';
import { deviceDescribe } from '../tools/device/tours.js';
import { runOnDevice } from '../tools/device.js';
import { once, scratch } from '../tools/files.js';
import { hook, hotfix } from '../tools/product.js';
import { buildShop, buildUnshrunkShop, SHOP_MAPPING, SHOP_RELEASE, shopFix } from '../tools/shop.js';

const FIXES = ['coroutine', 'composable', 'field'];
const GROUPS = process.env.METHODHOOK_SHOP_FIXES === 'each' ? FIXES.map((name) => [name]) : [FIXES];
const BUILD_TIME = 15 * 60_000;

const released = once(async () => {
  const rules = 'own { type = patchable, packageId = com.acme.shop }';
  return (await hook(SHOP_RELEASE, rules, { mapping: SHOP_MAPPING, sign: true })).output;
});

const WAYS = {
  'the builds before R8': async (patch) => ({
    baseUnshrunk: await buildUnshrunkShop(),
    input: await buildUnshrunkShop(patch),
  }),
  async 'the finished builds'(patch) {
    const { release, mapping } = await buildShop({ patch });
    return { input: release, mapping };
  },
};

const tourWith = (fix) => [
  ...['launch', 'texts', `call methodhook.HotFix.apply ${fix}`],
  ...['click Refresh', 'texts'],
  ...['click Tea', 'click Add for 2.50', 'click Add for 2.50', 'click Back', 'click Cart', 'texts'],
  ...['click Pay', 'texts'],
];

function dexIn(fix) {
  const bytes = readFileSync(fix);
  const start = bytes.indexOf('dex\n03');
  return scratch('fix.dex', bytes.subarray(start, start + bytes.readUInt32LE(start + 32)));
}

deviceDescribe.each(Object.keys(WAYS))('a fix from %s', (way) => {
  test.each(GROUPS.map((names) => [names.join(' and '), names]))(
    '%s',
    async (_, names) => {
      const base = await released();
      const builds = await WAYS[way](names.map(shopFix).join(''));
      const { output } = await hotfix({ base, baseMapping: SHOP_MAPPING, ...builds, output: scratch('fix.hotfix') });
      expect(await artObjections([base, dexIn(output)], { withFramework: true })).toEqual([]);
      const { screens } = await runOnDevice(base, tourWith(output));
      const [before, list, cart, paid] = screens.map((lines) => lines.map((line) => line.replace(/^\S+: /, '')));
      expect(before).toContain('Loading');
      expect(list.includes('Loading')).toBe(!names.includes('coroutine'));
      expect(cart).toContain(names.includes('field') ? 'Total 2.50' : 'Total 5.00');
      expect(paid).toContain(names.includes('composable') ? 'Pay (disabled)' : 'Pay');
    },
    BUILD_TIME,
  );
});
