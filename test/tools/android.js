import { join } from 'node:path';
import { runOnArt } from './art.js';
import { ANDROID_JAR, compileJar, dex, javac } from './compile.js';
import { fixturePath, folderWith, once, readFolder, unzip, zipFile } from './files.js';
import { ROOT, succeed } from './machine.js';
import { tool } from './setup.js';

/** It plays the system for the samples. */
export const launcherJar = once(() => compileJar(join(ROOT, 'samples/launcher'), { classpath: [ANDROID_JAR] }));

/** Only to compile against: ART's library has the real ones. */
export const loaderStubs = once(() =>
  javac({
    'BaseDexClassLoader.java':
      'package dalvik.system; public class BaseDexClassLoader extends ClassLoader { public native String findLibrary(String name); }',
    'PathClassLoader.java':
      'package dalvik.system; public class PathClassLoader extends BaseDexClassLoader { public PathClassLoader(String paths, String libraries, ClassLoader parent) {} }',
  }),
);

/** A working fake of a few classes of Android, for programs that run without the simulated device. */
export const frameworkJar = once(async () => {
  const real = folderWith();
  await succeed('jar', ['xf', tool('android-11.jar'), 'android/app/AppComponentFactory.class'], { cwd: real });
  return zipFile('framework.jar', {
    ...readFolder(real),
    ...(await unzip(await launcherJar())),
    ...readFolder(await javac(fixturePath('framework'), { classpath: [real, await loaderStubs()] })),
  });
});
export const frameworkDex = once(async () => dex(await frameworkJar()));
const manifests = new Map();

/** The factory and the Application class are those that aapt2 reads in the manifest. */
export async function startApk(apk, { main, data = folderWith(), api = 30, libraries = '' }, ...args) {
  if (!manifests.has(apk))
    manifests.set(apk, succeed('aapt2', ['dump', 'xmltree', '--file', 'AndroidManifest.xml', apk]));
  const attributes = /E: application.*((?:\n +A: .*)*)/.exec(await manifests.get(apk))[1];
  const attribute = (name) => new RegExp(`:${name}\\(.*?="(.*?)"`).exec(attributes)?.[1];
  const properties = {
    apk,
    data,
    main,
    libraries,
    'art.api': api,
    factory: attribute('appComponentFactory') ?? 'android.app.AppComponentFactory',
    application: attribute('name') ?? 'android.app.Application',
  };
  const flags = Object.entries(properties).map(([name, value]) => `-D${name}=${value}`);
  return runOnArt(await frameworkDex(), ...flags, 'android.app.Boot', ...args);
}
