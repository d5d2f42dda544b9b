// What --updatable and --plugin-host ask of an input, and which classes of the runtime they add.

import { traitsOf } from '../artifact/kinds.js';
import type { Layout } from '../artifact/layout.js';
import { fault } from '../errors/diagnostic.js';
import { RUNTIME_PACKAGE } from '../source/index.js';
import type { InstrumentOptions } from './types.js';

export type Abilities = Pick<InstrumentOptions, 'updatable' | 'pluginHost'>;

/** The class of ours at which the platform is to start, if any. */
export function entryPointFor({ updatable, pluginHost }: Abilities, layout: Layout): string | undefined {
  const { root, platform } = layout;
  // Gradle gives the folder that holds its one APK, beside the listing and the profiles.
  const holdsOneApk = root.form === 'folder' && traitsOf(layout).apks === 'several' && layout.dexHomes.length === 1;
  const { updates } = traitsOf(holdsOneApk ? { kind: 'apk' } : layout);
  if (updatable && !holdsOneApk && (root.form !== 'zip' || !updates))
    throw fault('unsupported', 'only an APK or a plain runnable JAR can be updatable', {
      file: root.zip.file,
      hint: 'An update is a delta from the very file that users have.',
    });
  if (updatable) return updates!.entryPoint;
  return pluginHost && platform.isApp ? 'methodhook.AndroidFactory' : undefined;
}

export function runtimeOf(abilities: Abilities, layout: Layout): string[] {
  return [
    entryPointFor(abilities, layout)?.replace('.', '/') ?? [],
    abilities.pluginHost ? `${RUNTIME_PACKAGE}Plugins` : [],
  ].flat();
}
