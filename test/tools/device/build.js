// Puts the simulated device together, from Robolectric, Android 16's framework, dex2jar and the classes in src/.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { keyedName, tool } from '../cache.js';
import { filesIn } from '../files.js';
import { jdkHome } from '../machine.js';

export const DEVICE_ARTIFACTS = [
  'org.robolectric:robolectric:4.18.1',
  'org.robolectric:android-all-instrumented:16-robolectric-13921718-2-i7',
  'de.femtopedia.dex2jar:dex-translator:2.4.38',
  'junit:junit:4.13.2',
];

const PATCH = join(import.meta.dirname, 'Patch.java');
const SOURCES = filesIn(join(import.meta.dirname, 'src'));
const textOf = (file) => readFileSync(file, 'utf8');

/** Names in the cache. */
export const DEVICE_JARS = keyedName('device-jars', DEVICE_ARTIFACTS, textOf(PATCH));
export const DEVICE_CLASSES = keyedName('device-classes', DEVICE_JARS, SOURCES.map(textOf));

const LIBRARIES = [tool(DEVICE_JARS, 'lib/*'), tool(DEVICE_JARS, 'android/*')];

function isJdk21OrLater(home) {
  if (!existsSync(join(home, 'bin/javac')) || !existsSync(join(home, 'release'))) return false;
  return Number(/^JAVA_VERSION="(\d+)/m.exec(textOf(join(home, 'release')))?.[1]) >= 21;
}

/** Android 16's classes need Java 21. Gives the set-up's own JDK, the default one or one beside that, if any is new enough. */
export function deviceJdk() {
  const usual = jdkHome();
  const neighbours = readdirSync(dirname(usual)).map((name) => join(dirname(usual), name));
  return [tool('jdk-21/lib/jvm'), usual, ...neighbours].find(isJdk21OrLater);
}

const runJdk = (command, args, cwd) =>
  execFileSync(join(deviceJdk(), 'bin', command), args, { cwd, stdio: ['ignore', 2, 2] });

/** `jars` is a folder with the artifacts and all that they need. Robolectric wants the framework in a folder of its own. */
export function prepareJars(work, jars) {
  const [lib, android] = ['lib', 'android'].map((name) => join(work, 'device', name));
  mkdirSync(android, { recursive: true });
  renameSync(jars, lib);
  const framework = readdirSync(lib).find((name) => name.startsWith('android-all-'));
  renameSync(join(lib, framework), join(android, framework));
  for (const aar of readdirSync(lib).filter((name) => name.endsWith('.aar'))) {
    runJdk('jar', ['xf', join(lib, aar), 'classes.jar'], work);
    renameSync(join(work, 'classes.jar'), join(lib, aar.replace(/aar$/, 'jar')));
  }
  runJdk('java', ['-cp', join(lib, '*'), PATCH, join(android, framework)]);
  return join(work, 'device');
}

export function compileDevice(work) {
  const flags = ['-J-XX:TieredStopAtLevel=1', '--release', '21', '-nowarn', '-proc:none', '-XDsuppressNotes'];
  runJdk('javac', [...flags, '-cp', LIBRARIES.join(':'), '-d', join(work, 'classes'), ...SOURCES]);
  mkdirSync(join(work, 'device'));
  runJdk('jar', ['cf', join(work, 'device/device.jar'), '-C', join(work, 'classes'), '.']);
  return join(work, 'device');
}

const OPENED = ['java.lang', 'java.io', 'java.nio', 'java.util', 'jdk.internal.access'];

/** What starts one process of an app, up to the arguments of `host.Main`. */
export function javaArguments(scratch, flags) {
  return [
    ...['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-Xmn256m', `-XX:ErrorFile=${join(scratch, 'crash.log')}`],
    // DEX has no stack maps, so the JVM must not verify. That is left to ART.
    ...['-XX:+UnlockDiagnosticVMOptions', '-XX:-BytecodeVerificationRemote'],
    '--enable-native-access=ALL-UNNAMED',
    ...OPENED.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
    `-Djava.io.tmpdir=${scratch}`,
    ...['useRealAni=true', 'offline=true', `dependency.dir=${tool(DEVICE_JARS, 'android')}`].map(
      (each) => `-Drobolectric.${each}`,
    ),
    ...flags,
    ...['-cp', [tool(DEVICE_CLASSES, 'device.jar'), ...LIBRARIES].join(':'), 'host.Main'],
  ];
}
