// Shop with one more Activity, which mixes Views, Fragments and Compose, on other versions of its libraries.
import { fixturePath, readFolder } from './files.js';

/** By the start of a library's coordinates. Shop itself has versions between these two sets. */
export const NEWER = {
  'androidx.compose.material3:': '1.5.0',
  'androidx.compose.(ui|foundation|runtime|animation):': '1.13.1',
  'androidx.navigation:': '2.10.2',
  'androidx.fragment:': '1.9.1',
  'com.squareup.okhttp3:': '5.5.1',
};

export const OLDER = {
  'androidx.compose.material3:': '1.2.1',
  'androidx.compose.(ui|foundation|runtime|animation|material):': '1.6.8',
  'androidx.navigation:': '2.7.7',
  'androidx.fragment:': '1.6.2',
  'androidx.lifecycle:': '2.7.0',
  'androidx.activity:': '1.8.2',
  'androidx.savedstate:': '1.2.1',
  'com.squareup.okhttp3:': '4.9.3',
};

const sources = () =>
  Object.entries(readFolder(fixturePath('gallery'))).map(([path, bytes]) => [`app/src/gallery/${path}`, String(bytes)]);

/** A variant for `buildShop`. */
export function gallery(versions, script = '') {
  const choices = Object.entries(versions).map(
    ([start, version]) => `if ("$requested.group:" ==~ '${start}') useVersion('${version}')`,
  );
  const appScript = `
    for (type in ['debug', 'release']) android.sourceSets[type].setRoot('src/gallery')
    configurations.configureEach { resolutionStrategy.eachDependency { details -> details.with { ${choices.join('\n')} } } }
    // The newer libraries ask for a newer platform and Kotlin than the tests have.
    tasks.matching { it.name ==~ /check.*AarMetadata/ }.configureEach { enabled = false }
    kotlin.compilerOptions.freeCompilerArgs.add('-Xskip-metadata-version-check')
    dependencies {
      implementation 'androidx.appcompat:appcompat:1.7.1'
      implementation 'androidx.recyclerview:recyclerview:1.3.2'
      implementation 'androidx.navigation:navigation-fragment:2.7.7'
    }
    ${script}`;
  // The older OkHttp names optional providers of TLS, and brings no rule for them.
  const rules = versions === OLDER ? '-dontwarn org.**' : undefined;
  return { files: Object.fromEntries(sources()), appScript, rules };
}
