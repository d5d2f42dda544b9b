// The whole way through: read, match, plan, weave, pack, sign, write.

import { extname } from 'node:path';
import { type Archive, openArchive } from '../artifact/archive.js';
import type { Code } from '../artifact/code.js';
import { declaredModuleOf } from '../artifact/java-module.js';
import { type Layout, recognise } from '../artifact/layout.js';
import { type OutputFile, writeOutputs } from '../artifact/output.js';
import { Packer } from '../artifact/pack.js';
import { readCode, readHooks } from '../artifact/sources.js';
import { inBackground, Workspace } from '../artifact/workspace.js';
import { inMemory } from '../bytes/source.js';
import { fault, MethodhookError } from '../errors/diagnostic.js';
import { type RuleSet, readRules } from '../rules/read-rules.js';
import type { Rule } from '../rules/rule.js';
import { entryPointFor } from './abilities.js';
import { addHooks } from './additions.js';
import { checkComponents, checkModuleClasses, type Edited, edit } from './editing.js';
import type { KeepRulesFile } from './keep-rules.js';
import { hookOptionsOf, keyOptionsOf, programOptionsOf } from './options.js';
import { checkApart, checkReplaceableFile, checkReplaceableFolder, outputFor } from './paths.js';
import { programOf } from './program.js';
import {
  checkSameSigner,
  describeKey,
  describeSigner,
  describeSigningBlock,
  hasKey,
  shouldSign,
  signatureBeside,
} from './signing.js';
import type { Trust } from './trust.js';
import type { InstrumentOptions, InstrumentResult } from './types.js';
import { nothingWoven, type WovenCode, weave } from './weave.js';

const NO_RULES: RuleSet = { rules: [], edits: [], files: [], warnings: [] };

/** Hooks an artifact. On a fault it throws a `MethodhookError`, and has changed no file but `keepRules`. */
export async function instrument(options: InstrumentOptions): Promise<InstrumentResult> {
  await checkOptions(options);
  const keepRules = await keepRulesFileFor(options);
  return Workspace.during(options.signal, async (workspace) => {
    try {
      return await run(options, keepRules, workspace);
    } catch (error) {
      const faults = error instanceof MethodhookError ? error.diagnostics : [];
      if (keepRules && faults.length > 0 && !faults.some(({ code }) => code === 'usage'))
        await writeOutputs([keepRules.render(faults).file], workspace);
      throw error;
    }
  });
}

async function keepRulesFileFor(options: InstrumentOptions): Promise<KeepRulesFile | undefined> {
  const { keepRules, input, report, config, module = [] } = options;
  if (keepRules === undefined) return undefined;
  const needed = [input, report, ...[config ?? []].flat(), ...module];
  return new (await import('./keep-rules.js')).KeepRulesFile(keepRules, [...needed, ...filesReadBy(options)]);
}

function filesReadBy({
  hooks = [],
  classpath = [],
  mapping,
  ks,
  key,
  cert,
}: InstrumentOptions): (string | undefined)[] {
  return [...hooks, ...classpath, mapping, ks, key, cert];
}

async function checkOptions(options: InstrumentOptions): Promise<void> {
  const { input, output, inPlace, report, sign } = options;
  if (!input || output === '') throw fault('usage', `the path of the ${input ? 'output' : 'input'} is empty`);
  if (output !== undefined && inPlace) throw fault('usage', 'give either --output or --in-place');
  if (report !== undefined && !/^\.(?:json|html)$/i.test(extname(report)))
    throw fault('usage', 'the name of the report must end in .json or .html');
  if (sign === false && hasKey(options)) throw fault('usage', 'give either --no-sign or a key');
  if (hasKey(options)) (await import('../sign/keys.js')).checkKeyOptions(keyOptionsOf(options));
}

async function run(
  options: InstrumentOptions,
  keepRules: KeepRulesFile | undefined,
  workspace: Workspace,
): Promise<InstrumentResult> {
  const { input, dryRun = false, onProgress } = options;
  const [configs, modules] = [[options.config ?? []].flat(), options.module ?? []];
  const takesCode = Boolean(options.updatable || options.pluginHost);
  const ruleSet = configs.length === 0 && (modules.length > 0 || takesCode) ? NO_RULES : readRules(configs);
  if (options.standardDeflate)
    workspace.compressor.standard = (await import('../zip/standard-deflate.js')).standardDeflated;
  onProgress?.({ stage: 'reading' });
  const layout = recognise(openArchive(input, workspace));
  const output = chooseOutput(options, layout.root, [...ruleSet.files, ...modules]);
  const trusts = takesCode || ruleSet.rules.some(({ type }) => type?.needsKey);
  const entryPoint = entryPointFor(options, layout);
  const signs = shouldSign(layout, options, trusts);

  // These run on other threads, beside each other and beside the weaving.
  const usesCode = takesCode || ruleSet.rules.length + modules.length + (options.hooks?.length ?? 0) > 0;
  const reading = usesCode ? inBackground(readCode(layout)) : undefined;
  const loadingKey =
    signs || trusts
      ? inBackground(import('../sign/keys.js').then(({ loadSigner }) => loadSigner(keyOptionsOf(options))))
      : undefined;
  const code = await reading;
  const packer = new Packer(layout, signs, usesCode);
  const edited = await edit(layout, modules, ruleSet.edits, entryPoint);
  const trust = trusts ? { signer: (await loadingKey)!, layout, abilities: options, edited } : undefined;
  const { report, addedClasses, summary } =
    usesCode || edited.components.length > 0
      ? await changeCode(code ?? (await readCode(layout)), layout, ruleSet.rules, edited, trust, options, keepRules)
      : nothingWoven();
  if (edited.edits.length > 0) report.edits = edited.edits;

  onProgress?.({ stage: 'packing' });
  const signer = signs ? await loadingKey : undefined;
  if (options.keepSigner) await checkSameSigner(signer, layout);
  const content = await packer.pack(signer);
  const beside = await signatureBeside(input, output, content, workspace);
  report.warnings = [...ruleSet.warnings, ...report.warnings, ...workspace.warnings];
  if (options.strict && report.warnings.length > 0) {
    throw new MethodhookError([
      ...report.warnings,
      { code: 'strict', message: 'with --strict a warning fails the run, so nothing was written' },
    ]);
  }

  onProgress?.({ stage: 'writing' });
  const files: OutputFile[] = [];
  if (options.report !== undefined) {
    const { renderReport } = await import('../report/render.js');
    files.push({
      path: options.report,
      content: { parts: [inMemory(Buffer.from(renderReport(report, options.report, input)))] },
    });
  }
  const kept = keepRules?.render(report.warnings);
  if (kept) files.push(kept.file);
  if (!dryRun) files.push({ path: output, content, like: input, isPrecious: options.inPlace }, ...beside);
  const signerSummary = signer && { signer: await describeSigner(signer, layout) };
  await writeOutputs(files, workspace);
  return {
    ...report,
    input,
    kind: layout.kind,
    output,
    dryRun,
    ...signerSummary,
    ...(trust && { trusts: await describeKey(trust.signer) }),
    ...describeSigningBlock(packer),
    addedClasses,
    ...(kept && { keepRules: kept.rules }),
    ...summary,
  };
}

async function changeCode(
  code: Code,
  layout: Layout,
  rules: readonly Rule[],
  edited: Edited,
  trust: Trust | undefined,
  options: InstrumentOptions,
  keepRules: KeepRulesFile | undefined,
): Promise<WovenCode> {
  const { workspace } = layout.root;
  const program = await programOf(code.classes, layout, programOptionsOf(options));
  keepRules?.isAbout(rules, program);
  const isApp = layout.platform.isApp || options.wholeApp === true;
  const module = layout.platform.format === 'class' ? declaredModuleOf(layout.classHome.archive) : undefined;
  const context = { ...program, platform: { ...layout.platform, isApp, dexedFor: code.dexedFor(), module } };
  const hooks = await readHooks(hookOptionsOf(options), context, workspace);
  checkModuleClasses(edited.classes, hooks, context);
  const added = addHooks([...hooks, ...edited.classes], rules, edited.components, context, workspace.warnings);
  // A host declares the components of its plugins.
  if (!options.pluginHost) checkComponents(edited.components, context);
  return weave(
    { rules, code, hooks: added, context, trust, layout, classpath: options.classpath ?? [] },
    options.onProgress,
  );
}

function chooseOutput(options: InstrumentOptions, root: Archive, configFiles: readonly string[]): string {
  const { input, inPlace, report, keepRules } = options;
  const output = inPlace ? input : outputFor(input, root.form === 'folder', options.output);
  const others = [...configFiles, ...filesReadBy(options)];
  if (!inPlace) {
    checkApart(output, [input], 'To change the input itself, use --in-place.');
    checkApart(output, others);
    if (root.form === 'folder') checkReplaceableFolder(output, root);
    else checkReplaceableFile(output);
  }
  if (report !== undefined) {
    checkApart(report, [input, output, ...others]);
    checkReplaceableFile(report);
  }
  if (keepRules !== undefined) checkApart(keepRules, [output, ...configFiles]);
  return output;
}
