// Finds the Android SDK and other tools on this machine.
import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

/** Those that are named, and then the one that Android Studio installs. */
function sdkFolders(): string[] {
  const { ANDROID_HOME, ANDROID_SDK_ROOT, LOCALAPPDATA = join(homedir(), 'AppData', 'Local') } = process.env;
  const places: Partial<Record<NodeJS.Platform, string>> = {
    darwin: join(homedir(), 'Library', 'Android', 'sdk'),
    win32: join(LOCALAPPDATA, 'Android', 'Sdk'),
  };
  return [
    ANDROID_HOME || [],
    ANDROID_SDK_ROOT || [],
    places[process.platform] ?? join(homedir(), 'Android', 'Sdk'),
  ].flat();
}

/** In the highest version of one of the SDK's folders. */
export function newestIn(folder: string, name: string): string | undefined {
  const versionsIn = (parent: string): string[] =>
    readdirSync(parent)
      .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
      .map((version) => join(parent, version, name));
  return sdkFolders()
    .map((sdk) => join(sdk, folder))
    .filter(existsSync)
    .flatMap(versionsIn)
    .find(existsSync);
}

export function onPath(name: string): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .filter(Boolean)
    .map((folder) => join(folder, name))
    .find(existsSync);
}
