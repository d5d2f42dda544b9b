// Maven has no distribution of Gradle or of the Android SDK, so Gradle 8 and the SDK are put together from their parts.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const GRADLE_VERSION = '8.11.1';
const run = (command, args, options) =>
  execFileSync(command, args, { encoding: 'utf8', maxBuffer: 1 << 26, ...options });

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** The API JAR has Guava under another name, but not in the texts by which the configuration cache restores a lambda. */
function mendLambdas(api, lib) {
  for (const name of ['DefaultListProperty', 'DefaultSetProperty']) {
    const path = `org/gradle/api/internal/provider/${name}.class`;
    const mended = run('unzip', ['-p', api, path], { encoding: 'latin1' }).replace(
      /\0.(\(\)Lcom\/google\/[\w/$]+;)/gs,
      (_, descriptor) => {
        const text = descriptor.replace('com/', 'org/gradle/internal/impldep/com/');
        return `\0${String.fromCharCode(text.length)}${text}`;
      },
    );
    write(join(lib, path), Buffer.from(mended, 'latin1'));
  }
}

/** `jars` is a folder with the API JAR and its dependencies. Gradle looks for a JAR of each module, so each gets an empty one. */
export function buildGradle(work, jars, kotlinReflect) {
  const lib = join(work, 'gradle/lib');
  mkdirSync(join(lib, 'plugins'), { recursive: true });
  const wanted =
    /^(?:gradle-api|groovy(?:-ant|-json|-xml|-templates|-nio|-datetime)?|ant(?:-launcher)?|kotlin-stdlib|slf4j-api|javaparser-core)-\d/;
  for (const name of readdirSync(jars).filter((each) => wanted.test(each)))
    renameSync(join(jars, name), join(lib, name));
  cpSync(kotlinReflect, join(lib, 'kotlin-reflect-2.jar'));
  const api = join(lib, `gradle-api-${GRADLE_VERSION}.jar`);
  const listed =
    run('unzip', ['-Z1', api, '*-classpath.properties']) + run('unzip', ['-p', api, 'gradle-*plugins.properties']);
  for (const name of new Set([
    ...listed.replaceAll('-classpath.properties', '').match(/gradle-[\w-]+/g),
    'javax.inject',
  ])) {
    write(join(work, `${name}-classpath.properties`), 'projects=\nruntime=\n');
    run('zip', ['-q', join(lib, `plugins/${name}-${GRADLE_VERSION}.jar`), `${name}-classpath.properties`], {
      cwd: work,
    });
  }
  mendLambdas(api, lib);
  run('javac', ['-cp', api, '-d', lib, join(import.meta.dirname, 'Launch.java')]);
  return dirname(lib);
}

/** The plugin checks that these are there, and runs none of them. */
const UNUSED_TOOLS = `aapt aidl dexdump zipalign split-select llvm-rs-cc bcc_compat lld renderscript/include/none
  renderscript/clang-include/none arm-linux-androideabi-ld aarch64-linux-android-ld i686-linux-android-ld
  mipsel-linux-android-ld x86_64-linux-android-ld`.split(/\s+/);

/** Otherwise the plugin writes this in the first build, which voids that build's configuration cache. */
function describePackage(sdk, path, major, type, details = '') {
  const schemas = 'http://schemas.android.com';
  write(
    join(sdk, ...path.split(';'), 'package.xml'),
    `<c:repository xmlns:c="${schemas}/repository/android/common/02" xmlns:g="${schemas}/repository/android/generic/02"
      xmlns:s="${schemas}/sdk/android/repo/repository2/03" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
      <localPackage path="${path}"><type-details xsi:type="${type}">${details}</type-details>
      <revision><major>${major}</major><minor>0</minor><micro>0</micro></revision><display-name>${path}</display-name></localPackage>
    </c:repository>`,
  );
}

export function buildSdk(work, { androidJar, aapt2Jar, r8Jar, api = 30, release = 11 }) {
  const [sdk, platform, tools] = ['', `platforms/android-${api}`, 'build-tools/36.0.0'].map((path) =>
    join(work, 'sdk', path),
  );
  write(
    join(platform, 'source.properties'),
    `AndroidVersion.ApiLevel=${api}\nPkg.Revision=1\nPlatform.Version=${release}\nLayoutlib.Api=15\n`,
  );
  write(
    join(platform, 'build.prop'),
    `ro.build.version.sdk=${api}\nro.build.version.codename=REL\nro.build.version.release=${release}\n`,
  );
  write(join(platform, 'framework.aidl'), '');
  symlinkSync(androidJar, join(platform, 'android.jar'));
  for (const folder of [tools, join(sdk, 'platform-tools')])
    write(join(folder, 'source.properties'), 'Pkg.Revision=36.0.0\n');
  describePackage(sdk, 'platform-tools', 36, 'g:genericDetailsType');
  describePackage(sdk, 'build-tools;36.0.0', 36, 'g:genericDetailsType');
  describePackage(
    sdk,
    `platforms;android-${api}`,
    1,
    's:platformDetailsType',
    `<api-level>${api}</api-level><base-extension>true</base-extension><layoutlib api="15"/>`,
  );
  for (const name of UNUSED_TOOLS) write(join(tools, name), '');
  run('unzip', ['-q', aapt2Jar, 'aapt2', '-d', tools]);
  write(
    join(tools, 'd8'),
    `#!/bin/sh\nexec java -XX:TieredStopAtLevel=1 -cp '${r8Jar}' com.android.tools.r8.D8 "$@"\n`,
  );
  for (const name of ['aapt2', 'd8']) chmodSync(join(tools, name), 0o755);
  run('unzip', ['-q', androidJar, 'java/lang/invoke/LambdaMetafactory.class', '-d', work]);
  run('zip', ['-qr', join(tools, 'core-lambda-stubs.jar'), 'java'], { cwd: work });
  rmSync(join(work, 'java'), { recursive: true });
  return sdk;
}
