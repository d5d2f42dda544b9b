// Checks plugins against a host, and packs one.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { openArchive } from '../artifact/archive.js';
import { recognise } from '../artifact/layout.js';
import { writeOutputs } from '../artifact/output.js';
import { readCode } from '../artifact/sources.js';
import { Workspace } from '../artifact/workspace.js';
import { readReleased } from '../compare/released.js';
import { fault } from '../errors/diagnostic.js';
import { dotted } from '../model/types.js';
import { type Checked, checkAll, type Host } from '../plugin/check.js';
import { contentsOfPlugin, isShared, openPlugin, PLUGIN_MAGIC, type Plugin, readPacked } from '../plugin/plugin.js';
import { strippedArchive } from '../plugin/strip.js';
import { signedContainer } from '../sign/container.js';
import { checkKeyOptions, loadSigner } from '../sign/keys.js';
import type {
  CheckPluginsOptions,
  CheckPluginsResult,
  PackPluginOptions,
  PackPluginResult,
  PluginOptions,
  PluginSummary,
} from './job-types.js';
import { keyOptionsOf } from './options.js';
import { checkOutput } from './paths.js';
import { programOf } from './program.js';
import { checkTrusted } from './signed-code.js';

const isPacked = (path: string): boolean => path.endsWith('.plugin');

/** Throws a `MethodhookError` with all that would fail. */
export function checkPlugins(options: CheckPluginsOptions): Promise<CheckPluginsResult> {
  return Workspace.during(options.signal, async (workspace) => {
    const { checked } = await check(options.inputs, [], options, workspace);
    return { plugins: checked.map(summaryOf), warnings: workspace.warnings };
  });
}

/** It checks first, and writes nothing for a plugin that would fail. */
export async function packPlugin(options: PackPluginOptions): Promise<PackPluginResult> {
  const { input, output } = options;
  checkKeyOptions(keyOptionsOf(options));
  checkOutput(output, [
    input,
    options.host,
    options.hostMapping,
    options.ks,
    options.key,
    options.cert,
    ...(options.classpath ?? []),
  ]);
  return Workspace.during(options.signal, async (workspace) => {
    const [
      {
        checked: [own],
        host,
      },
      signer,
    ] = await Promise.all([check([input], [dirname(output)], options, workspace), loadSigner(keyOptionsOf(options))]);
    const { plugin, entry, needsDirectly: needs } = own!;
    const { released, names } = host;
    if (plugin.container) throw fault('unsupported', 'it is packed already', { file: input });
    if (released) checkTrusted(released, signer, options.host);
    if (!entry)
      workspace.warnings.push({
        code: 'no-entry',
        message: 'it names no entry class, so entry() will be null',
        file: input,
        hint: 'Give --entry.',
      });
    // R8 has moved the shared classes out of their packages.
    const renamed = host.hierarchy.input.flatMap(({ name }) =>
      isShared(plugin, dotted(names.originalClass(name))) ? dotted(name) : [],
    );
    const shared = names.isMapped && plugin.shared.length > 0 ? ['methodhook.', ...renamed] : plugin.shared;
    const archive = await strippedArchive(own!);
    const hostBuild = names.isMapped ? (released?.build ?? '') : '';
    const bytes = signedContainer(
      PLUGIN_MAGIC,
      contentsOfPlugin({ ...plugin, entry, needs, shared, hostBuild }, archive),
      signer,
      output,
    );
    const savedBytes = own!.common.length > 0 ? Math.max(0, workspace.files.open(input).length - archive.length) : 0;
    await writeOutputs([{ path: output, content: { pieces: [bytes] } }], workspace);
    const warnings = workspace.warnings.filter(({ code }) => code !== 'signature-dropped');
    return { ...summaryOf(own!), output, bytes: bytes.length, savedBytes, warnings };
  });
}

async function check(
  inputs: readonly string[],
  folders: readonly string[],
  options: PluginOptions,
  workspace: Workspace,
): Promise<{ checked: Checked[]; host: Host }> {
  const { pluginVersion = 1, classpath = [] } = options;
  if (inputs.length === 0 || options.id === '')
    throw fault('usage', inputs.length > 0 ? 'the id is empty' : 'no plugin was given');
  if (!Number.isInteger(pluginVersion) || pluginVersion < 0 || pluginVersion >= 2 ** 31)
    throw fault('usage', 'the version has to be a whole number');
  const layout = recognise(openArchive(options.host, workspace));
  const libraries = classpath.filter((path) => !isPacked(path));
  const [{ classes }, ...plugins] = await Promise.all([
    readCode(layout),
    ...inputs.map((file, index) => openPlugin(file, index === 0 ? options : {}, workspace)),
  ]);
  const program = await programOf(classes, layout, {
    input: options.host,
    mapping: options.hostMapping,
    classpath: libraries,
  });
  const host = { ...program, layout, released: readReleased(classes) };
  const nearby = [...folders, ...inputs.map((file) => dirname(file))]
    .filter((each) => existsSync(each))
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));
  await addNeeded(
    plugins,
    [...new Set([...classpath, ...nearby].filter(isPacked).map((path) => resolve(path)))],
    workspace,
  );
  return { checked: checkAll(plugins, host, libraries.length > 0, workspace.warnings).slice(0, inputs.length), host };
}

/** As the loader does, it takes the newest of each. */
async function addNeeded(plugins: Plugin[], candidates: readonly string[], workspace: Workspace): Promise<void> {
  for (const { needs = [] } of plugins)
    for (const id of needs) {
      if (plugins.some((each) => each.id === id)) continue;
      const described = candidates.map((file) => ({ file, ...readPacked(file, workspace)?.description }));
      const [newest] = described.filter((each) => each.id === id).sort((a, b) => b.version! - a.version!);
      if (newest) plugins.push(await openPlugin(newest.file, {}, workspace));
    }
}

function summaryOf({ plugin: { id, version, entry }, needsDirectly, common, absent }: Checked): PluginSummary {
  return {
    id,
    version,
    ...(entry && { entry }),
    needs: [...needsDirectly],
    commonClasses: [...common],
    absentClasses: [...absent],
  };
}
