// Compose compiles only against platform 35 or later. Maven has no SDK, so that is made of Robolectric's android-all.
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { jdkHome } from '../machine.js';

/** Its name in the cache. */
export const SHOP_SDK = 'android-sdk-35';

const ANDROID = ['android', 'org/json', 'org/xmlpull', 'com/android/internal'].map((folder) => `${folder}/*.class`);

/** No app uses these, and R8 and kotlinc would read them in every build. */
const SYSTEM_ONLY = [
  ...['radio', 'wifi', 'tv', 'biometrics', 'gnss'].map((name) => `android/hardware/${name}/*`),
  ...['net/connectivity', 'net/wifi', 'adservices', 'health'].map((name) => `android/${name}/*`),
  ...['telephony', 'org'].map((name) => `com/android/internal/${name}/*`),
];

/** Android has these too, but android-all leaves them to the JDK. */
const FROM_JDK = 'regex:/java\\.(base|xml|sql|logging)/(javax|org/w3c|org/xml|java/sql|java/util/logging)/.*';

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, stdio: ['ignore', 2, 2] });

/** Gives a folder with the platform's two JARs. `stubsJar` has the declarations of `java.*` and `dalvik.*`. */
export function buildPlatform(work, androidAll, stubsJar) {
  const platform = join(work, 'platform');
  mkdirSync(platform);
  const [androidJar, coreJar] = ['android.jar', 'core-for-system-modules.jar'].map((name) => join(platform, name));
  const wanted = [...ANDROID, 'resources.arsc', 'AndroidManifest.xml'];
  run(work, 'zip', '-qU', androidAll, ...wanted, '--out', androidJar, '-x', ...SYSTEM_ONLY);
  run(work, 'zip', '-qU', stubsJar, 'java/*', 'dalvik/*', '--out', coreJar);
  run(work, 'unzip', '-q', coreJar, '-d', 'core');
  run(work, join(jdkHome(), 'bin/jimage'), 'extract', '--include', FROM_JDK, join(jdkHome(), 'lib/modules'));
  for (const folder of ['core', 'java.base', 'java.xml', 'java.sql', 'java.logging'])
    run(join(work, folder), 'zip', '-qr0', androidJar, '.');
  return platform;
}
