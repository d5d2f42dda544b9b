// The presets clicks, screens and network, from `init` to the log of a tour through the app.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { artObjections } from '../tools/art.js';
import { deviceDescribe } from '../tools/device/tours.js';
import { runOnDevice } from '../tools/device.js';
import { codeBlocks } from '../tools/docs.js';
import { folderWith, readFolder } from '../tools/files.js';
import { gallery, NEWER, OLDER } from '../tools/gallery.js';
import { ROOT } from '../tools/machine.js';
import { methodhook } from '../tools/product.js';
import { tool } from '../tools/setup.js';
import { SHOP_SDK } from '../tools/shop/sdk.js';
import { buildShop, buildShopAnew, SHOP_DEBUG, SHOP_MAPPING, SHOP_RELEASE } from '../tools/shop.js';

const BUILD_TIME = 20 * 60_000;
const PRESETS = ['--preset', 'clicks,screens,network'];

const click = (label, screen) => `Clicks: "${label}" on ${screen}`;
const screen = (name) => `Screens: ${name}`;
const clicksOn =
  (place) =>
  (name, label, ...more) => [`click ${name}`, click(label ?? name, place), ...more];
const [inList, inDetail] = ['list', 'detail/{id}'].map((route) => clicksOn(`MainActivity > ${route}`));
const [inViews, inCompose] = ['Views', 'Compose'].map((kind) => clicksOn(`GalleryActivity > ${kind}Fragment`));

/** Each step with all that it logs. The lines of `App` show which taps the app took for clicks. */
const SHOP_TOUR = [
  ['launch', screen('MainActivity'), screen('list'), 'Network: GET http://127.0.0.1/products 200'],
  inList('Tea', 'Tea', screen('detail/{id}')),
  inDetail('[ ]', 'Switch'),
  inDetail('Add for 2.50'),
  inDetail('Back', 'Back', screen('list')),
  inList('cart', 'Cart', screen('cart')),
];

const GALLERY_TOUR = [
  ['launch .gallery.GalleryActivity', screen('GalleryActivity'), screen('ViewsFragment')],
  inViews('Save'),
  inViews('share', 'Share'),
  inViews('more'),
  inViews('Rename', 'Rename', 'App: rename'),
  ['click Delete'],
  inViews('Ask', 'Ask', screen('Question')),
  ['click No', click('No', 'GalleryActivity > Question')],
  inViews('Warn'),
  inViews('Got it'),
  inViews(
    'Fetch',
    'Fetch',
    'Network: POST http://127.0.0.1:8080/a,b/@me 404',
    'Network: DELETE http://127.0.0.1/cart java.io.IOException',
  ),
  inViews('Dark mode'),
  inViews('name', 'Your name'),
  inViews('Inside Views', 'Inside Views', 'App: inside'),
  inViews('Row 1', 'Row 1', 'App: row 1'),
  ['swipe Row 5'],
  ['swipe-and-stop rows'],
  inViews('Next', 'Next', screen('ComposeFragment')),
  inCompose('Like', 'Like', 'App: like'),
  inCompose('swatch', 'swatch', 'App: swatch'),
  ['click Buy'],
  inCompose('Confirm'),
  inCompose('Yes'),
  inCompose('Sort'),
  inCompose('By price'),
  inCompose('Inside Compose', 'Inside Compose', 'App: view'),
  inCompose('Gift'),
  inCompose('Offers', 'Offers', 'App: tab'),
  ['click note'],
  inCompose('date', 'date', 'App: date'),
  inCompose('coupon', 'coupon', 'App: coupon'),
  inCompose('Item 1', 'Item 1', 'App: item 1'),
  ['swipe items'],
  ['swipe-and-stop items'],
  // It waits for a second tap, in real time.
  inCompose('Twice', 'Twice', 'App: twice'),
  ['sleep 0.5'],
  ...SHOP_TOUR,
  ['back', screen('GalleryActivity'), screen('ComposeFragment')],
];

async function expectLog(apk, tour) {
  const steps = tour.map(([step]) => step);
  const { output } = await runOnDevice(apk, steps);
  const lines = output
    .split('\n')
    .filter((line) => /^> (?!sleep)|^.\/(Clicks|Screens|Network|App):/.test(line))
    .map((line) => line.replace(/^> |^D\/|com\.acme\.shop\.(gallery\.)?| \d+ ms$/g, ''));
  expect(lines).toEqual(tour.flat().filter((line) => !line.startsWith('sleep')));
  expect(output).not.toContain('secret');
}

/** Runs `init`, and the command that it prints. */
async function tracked(apk, mapping) {
  const options = { cwd: folderWith(), env: { ANDROID_HOME: tool(SHOP_SDK) } };
  const { stdout } = await methodhook(['init', apk, ...PRESETS, ...(mapping ? ['--mapping', mapping] : [])], options);
  const printed = stdout.trim().split('\n').at(-1).trim().split(' ').slice(1);
  expect(await methodhook([...printed, '--strict', '-o', 'out.apk'], options)).toMatchObject({ status: 0, stderr: '' });
  return join(options.cwd, 'out.apk');
}

deviceDescribe('clicks, screens and network', () => {
  test("on Shop's release build", async () => {
    await expectLog(await tracked(SHOP_RELEASE, SHOP_MAPPING), SHOP_TOUR);
  });

  test("on Shop's debug build", async () => {
    await expectLog(await tracked(SHOP_DEBUG), SHOP_TOUR);
  });

  test('on Views and Compose in newer versions, after R8', { timeout: BUILD_TIME }, async () => {
    const { release, mapping } = await buildShop(gallery(NEWER));
    const apk = await tracked(release, mapping);
    const objections = (file) => artObjections(file, { withFramework: true });
    expect(await objections(apk)).toEqual(await objections(release));
    await expectLog(apk, GALLERY_TOUR);
  });

  test("on older versions, with the guide's beforeShrinking", { timeout: BUILD_TIME }, async () => {
    const cwd = folderWith();
    await methodhook(['init', ...PRESETS], { cwd });
    const variant = gallery(
      OLDER,
      `apply from: ${JSON.stringify(join(ROOT, 'gradle/methodhook.gradle'))}
      ${codeBlocks('docs/guides/track.md', 'groovy')[0]}
      androidMethodHook.configs.release.args('--strict')`,
    );
    for (const [path, bytes] of Object.entries(readFolder(cwd))) variant.files[`app/${path}`] = String(bytes);
    await expectLog((await buildShopAnew(variant)).release, GALLERY_TOUR);
  });
});
