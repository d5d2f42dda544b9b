// What differs between the kinds of artifact. Outside `layout.ts`, which tells them apart, no code asks for a kind by name.
import type { ArtifactKind } from '../model/report.js';

export interface Traits {
  /** It has a compiled manifest and resources, and Android installs it only if it is signed. */
  readonly isAndroidApp?: true;
  /** As a rule it runs where there is no `android.*`. */
  readonly runsOnJvm?: true;
  /** The file itself is an APK, or it holds several. */
  readonly apks?: 'one' | 'several';
  /** A key has no use, since nothing would check the signature. */
  readonly takesNoSignature?: true;
  /** Only for a kind that can be updatable: the class of ours at which it then starts, and the kind's name in messages. */
  readonly updates?: { readonly entryPoint: string; readonly name: string };
  readonly mayBePlugin?: true;
  /** The entry in which it brings its own mapping. */
  readonly mappingEntry?: string;
}

const TRAITS: Record<ArtifactKind, Traits> = {
  apk: {
    isAndroidApp: true,
    apks: 'one',
    updates: { entryPoint: 'methodhook.AndroidUpdates', name: 'an APK' },
    mayBePlugin: true,
  },
  aab: { isAndroidApp: true, mappingEntry: 'BUNDLE-METADATA/com.android.tools.build.obfuscation/proguard.map' },
  splits: { isAndroidApp: true, apks: 'several' },
  dex: { mayBePlugin: true },
  aar: { takesNoSignature: true },
  jar: { runsOnJvm: true, updates: { entryPoint: 'methodhook.Launcher', name: 'a plain JAR' }, mayBePlugin: true },
  war: { runsOnJvm: true },
  'spring-boot': { runsOnJvm: true },
  class: { runsOnJvm: true },
  folder: { runsOnJvm: true },
};

export function traitsOf({ kind }: { readonly kind: ArtifactKind }): Traits {
  return TRAITS[kind];
}
