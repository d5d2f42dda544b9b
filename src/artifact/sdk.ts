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

const IS_WINDOWS = process.platform === 'win32';

function studioFolders(): string[] {
  if (IS_WINDOWS) return [join(process.env.ProgramFiles ?? 'C:\\Program Files', 'Android', 'Android Studio')];
  if (process.platform === 'darwin')
    return ['/', homedir()].map((parent) => join(parent, 'Applications', 'Android Studio.app', 'Contents'));
  return [
    ...[homedir(), '/opt', '/usr/local'].map((parent) => join(parent, 'android-studio')),
    '/snap/android-studio/current',
  ];
}

export function jdkTool(tool: 'java' | 'javac'): string | undefined {
  const name = IS_WINDOWS ? `${tool}.exe` : tool;
  const inside = (home: string): string => join(home, 'bin', name);
  const isMac = process.platform === 'darwin';
  const studio = studioFolders().map((folder) => inside(join(folder, 'jbr', isMac ? 'Contents/Home' : '')));
  const [named, found] = [process.env.JAVA_HOME ? inside(process.env.JAVA_HOME) : [], onPath(name) ?? []];
  // macOS has a javac on the PATH even without a JDK.
  return (isMac ? [named, studio, found] : [named, found, studio]).flat().find(existsSync);
}

export function kotlinCompiler(): string | undefined {
  const name = IS_WINDOWS ? 'kotlinc.bat' : 'kotlinc';
  const { KOTLIN_HOME } = process.env;
  const studio = studioFolders().map((folder) => join(folder, 'plugins', 'Kotlin', 'kotlinc', 'bin', name));
  return [KOTLIN_HOME ? join(KOTLIN_HOME, 'bin', name) : [], onPath(name) ?? [], studio].flat().find(existsSync);
}
