// The builds of samples/shop, made by the real Gradle and Android plugin. The benchmark uses this too, so no vitest here.
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { keyedName, provideAsync, tool } from './cache.js';
import { folderWith, readFolder } from './files.js';
import { ROOT, succeed } from './machine.js';
import { SHOP_SDK } from './shop/sdk.js';

const SAMPLE = join(ROOT, 'samples/shop');
const ANDROID_USER_HOME = tool('shop-android-home');

/** Without what a build by hand leaves in the sample's folder, such as `app/build/`. */
const SOURCES = Object.fromEntries(
  Object.entries(readFolder(join(SAMPLE, 'project')))
    .filter(([path]) => !/(^|\/)(build\/|\.|local\.properties)/.test(path))
    .map(([path, bytes]) => [path, String(bytes)]),
);

const GRADLE_FLAGS = [
  ...['-g', tool('shop-gradle-home'), '--no-daemon', '--console=plain', '--no-watch-fs', '--max-workers=2'],
  // Each build has a new folder. With this, one that only adds R8 rules does not compile again.
  '--build-cache',
  '-Dorg.gradle.jvmargs=-Xms2g -Xmx4g -XX:+UseParallelGC -XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=400m',
  '-Pandroid.builder.sdkDownload=false',
  `-Pandroid.aapt2FromMavenOverride=${tool(SHOP_SDK, 'build-tools/36.0.0/aapt2')}`,
];

const OUTPUTS = {
  'release.apk': 'apk/release/app-release.apk',
  'mapping.txt': 'mapping/release/mapping.txt',
  'debug.apk': 'apk/debug/app-debug.apk',
};

function nameOf({ files, rules, patch, appScript, dataScript, withDebug = false }) {
  return keyedName('shop', { ...SOURCES, ...files }, rules, patch, appScript, dataScript, withDebug);
}

function pathsOf(variant) {
  const path = (file) => tool(nameOf(variant), file);
  return {
    release: path('release.apk'),
    mapping: path('mapping.txt'),
    debug: variant.withDebug ? path('debug.apk') : undefined,
  };
}

async function runGradle(work, { files, rules, patch, appScript, dataScript, withDebug }) {
  const cwd = folderWith({ ...SOURCES, ...files });
  if (patch) {
    writeFileSync(join(cwd, 'change.patch'), patch);
    await succeed('git', ['apply', 'change.patch'], { cwd });
  }
  const args = [...GRADLE_FLAGS, ':app:assembleRelease', ...(withDebug ? [':app:assembleDebug'] : [])];
  // Shop's build scripts take the name of a file from each of these properties.
  for (const [property, text] of Object.entries({ extraRules: rules, appScript, dataScript })) {
    if (text === undefined) continue;
    writeFileSync(join(cwd, property), text);
    args.push(`-P${property}=${property}`);
  }
  mkdirSync(ANDROID_USER_HOME, { recursive: true });
  writeFileSync(join(ANDROID_USER_HOME, 'analytics.settings'), '{"userId":"test","hasOptedIn":false}');
  const env = { ANDROID_HOME: tool(SHOP_SDK), ANDROID_SDK_ROOT: undefined, ANDROID_USER_HOME };
  await succeed(tool('gradle-9/bin/gradle'), args, { cwd, env, timeout: 20 * 60_000 });
  for (const [name, path] of Object.entries(OUTPUTS)) {
    const output = join(cwd, 'app/build/outputs', path);
    if (existsSync(output)) cpSync(output, join(work, 'built', name));
  }
  return join(work, 'built');
}

/**
 * Builds Shop, unless the cache has a build of the same inputs. Gives the paths `release` and `mapping`, and `debug` if
 * `withDebug` is set. `variant` may have more `files`. Its other keys are texts: more R8 `rules`, a `patch` for the project, and an `appScript`
 * or a `dataScript` that Gradle applies to that module.
 */
export async function buildShop(variant = {}) {
  await provideAsync(nameOf(variant), (work) => runGradle(work, variant));
  return pathsOf(variant);
}

/** As `buildShop`, for a build that runs methodhook itself, and so is never taken from the cache. Gradle's own cache still helps. */
export async function buildShopAnew(variant) {
  const folder = await runGradle(folderWith(), variant);
  return { release: join(folder, 'release.apk'), mapping: join(folder, 'mapping.txt') };
}

/** The patch of one bug fix: `coroutine`, `composable` or `field`. */
export const shopFix = (name) => readFileSync(join(SAMPLE, 'fixes', `${name}.patch`), 'utf8');

/** The set-up has built these. */
export const { debug: SHOP_DEBUG, release: SHOP_RELEASE, mapping: SHOP_MAPPING } = pathsOf({ withDebug: true });

/** The debug key that the plugin has made, which signs every build. Its password is `android`. */
export const SHOP_KEYSTORE = join(ANDROID_USER_HOME, 'debug.keystore');

const WITHOUT_R8 = 'android.buildTypes.release { minifyEnabled = false; shrinkResources = false }';

/** The release variant as R8 gets it. Another variant would have other names for what is `internal` in Kotlin. */
export const buildUnshrunkShop = async (patch) => (await buildShop({ patch, appScript: WITHOUT_R8 })).release;
