// Baseline profiles, written and read by the Android Gradle Plugin's profgen.
import { readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { helper } from './compile.js';
import { folderWith, readFolder, scratch } from './files.js';
import { ANDROID_PLUGIN, tool } from './setup.js';

/** That of version 8 comes first, since it also lists methods that a DEX file only calls. */
const jars = () =>
  [tool('agp-8.jar'), ...readdirSync(ANDROID_PLUGIN).map((name) => join(ANDROID_PLUGIN, name))].join(delimiter);

/** The profile of `rules` for an APK, in each version. */
export async function profilesFor(apk, rules) {
  const folder = folderWith();
  const versions = { '010': 'V0_1_0_P', '015': 'V0_1_5_S', '001': 'METADATA_FOR_N', '002': 'METADATA_0_0_2' };
  await helper('Profgen', jars(), 'write', apk, scratch('rules.txt', rules), folder, ...Object.values(versions));
  return Object.fromEntries(Object.entries(versions).map(([name, file]) => [name, readFolder(folder)[file]]));
}

export async function rulesIn(apk, profile) {
  return (await helper('Profgen', jars(), 'dump', apk, scratch('primary.prof', profile))).trim().split('\n').sort();
}
