// Baseline profiles, written and read by the Android Gradle Plugin's profgen.
import { helper } from './compile.js';
import { folderWith, readFolder, scratch } from './files.js';
import { ANDROID_PLUGIN } from './setup.js';

/** The profile of `rules` for an APK, in each version. */
export async function profilesFor(apk, rules) {
  const folder = folderWith();
  const versions = { '010': 'V0_1_0_P', '015': 'V0_1_5_S', '001': 'METADATA_FOR_N', '002': 'METADATA_0_0_2' };
  await helper(
    'Profgen',
    ANDROID_PLUGIN,
    'write',
    apk,
    scratch('rules.txt', rules),
    folder,
    ...Object.values(versions),
  );
  return Object.fromEntries(Object.entries(versions).map(([name, file]) => [name, readFolder(folder)[file]]));
}

export async function rulesIn(apk, profile) {
  return (await helper('Profgen', ANDROID_PLUGIN, 'dump', apk, scratch('primary.prof', profile)))
    .trim()
    .split('\n')
    .sort();
}
