// What an APK needs of its host beside code: room for its resources, the manifest, an ABI and an API level.
import type { App } from '../edits/app.js';
import { componentsOf } from '../edits/entry-point.js';
import { nameOf } from '../edits/merge.js';
import type { DiagnosticCode } from '../errors/codes.js';
import type { Diagnostic } from '../errors/diagnostic.js';
import { childrenOf } from '../resources/model.js';
import type { Plugin } from './plugin.js';

function packageIdsOf(app: App | undefined): Set<number> {
  return new Set(app?.parts.flatMap(({ resources }) => resources.map(({ id }) => id >>> 24)));
}

function permissionsOf({ parts }: App): string[] {
  return parts.flatMap(({ manifest }) =>
    childrenOf(manifest)
      .filter(({ name }) => name.startsWith('uses-permission'))
      .map(nameOf),
  );
}

function abisOf({ parts }: App): Set<string> {
  return new Set(
    parts.flatMap((part) => part.paths().flatMap((path) => /^lib\/([^/]+)\/[^/]+\.so$/.exec(path)?.[1] ?? [])),
  );
}

export function androidFaults(plugin: Plugin, earlier: readonly Plugin[], host: App, hostMinSdk: number): Diagnostic[] {
  const { app, file, layout } = plugin;
  const faults: Diagnostic[] = [];
  if (!app) return faults;
  const report = (code: DiagnosticCode, message: string, hint: string): unknown =>
    faults.push({ code, message, file, hint });
  for (const id of packageIdsOf(app)) {
    const other = packageIdsOf(host).has(id)
      ? 'the host'
      : earlier.find((each) => each.id !== plugin.id && packageIdsOf(each.app).has(id))?.id;
    if (other)
      report(
        'resource-clash',
        `its resources have the package id 0x${id.toString(16)}, as those of ${other} do`,
        "Link it with an id of its own, such as aapt2's --package-id 0x64 --allow-reserved-package-id.",
      );
  }
  const asked = new Set(permissionsOf(host));
  // androidx gives each app one of these for itself.
  for (const name of permissionsOf(app).filter(
    (each) => !asked.has(each) && !each.endsWith('.DYNAMIC_RECEIVER_NOT_EXPORTED_PERMISSION'),
  ))
    report(
      'missing-permission',
      `it asks for ${name}, and the host does not`,
      `Add a rule for the host: plugins { type = manifest, addPermissions = [${JSON.stringify(name)}] }`,
    );
  const declared = componentsOf(host);
  for (const [name, { name: tag }] of componentsOf(app))
    if (declared.get(name)?.name !== tag)
      report(
        'missing-component',
        `the host's manifest lacks its ${tag} ${name}`,
        `Add a rule for the host: plugins { type = manifest, merge = "plugins.xml" }, and put <${tag} android:name="${name}"/> in that file's <application>.`,
      );
  const abis = abisOf(app);
  const lacking = [...abisOf(host)].filter((abi) => abis.size > 0 && !abis.has(abi));
  if (lacking.length > 0)
    report(
      'missing-abi',
      `it has native libraries for ${[...abis].join(', ')}, but the host also runs as ${lacking.join(', ')}`,
      "Build them for each of the host's ABIs.",
    );
  if (layout.platform.minSdk! > hostMinSdk)
    report(
      'min-sdk',
      `it needs API ${layout.platform.minSdk}, but the host starts at ${hostMinSdk}`,
      `Build it with minSdk ${hostMinSdk}.`,
    );
  return faults;
}
