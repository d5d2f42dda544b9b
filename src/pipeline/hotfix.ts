// Makes a signed hot fix from a released build and the next one.

import { writeOutputs } from '../artifact/output.js';
import { Workspace } from '../artifact/workspace.js';
import { type Diagnostic, fault } from '../errors/diagnostic.js';
import { contentsOfFix, HOTFIX_MAGIC } from '../hotfix/fix.js';
import { signedContainer } from '../sign/container.js';
import { checkKeyOptions, loadSigner } from '../sign/keys.js';
import { CONTINUATION } from '../source/index.js';
import { type Artifact, compareCode, compareContents, describeItemChange, openBuilds } from './builds.js';
import type { HotfixOptions, HotfixResult } from './job-types.js';
import { keyOptionsOf } from './options.js';
import { checkOutput } from './paths.js';
import { checkTrusted, type Made, refusal } from './signed-code.js';

const HIGHEST_SEQUENCE = 2 ** 31 - 1;

/** Throws a `MethodhookError` with every reason why the change cannot be carried, and has then written nothing. */
export async function hotfix(options: HotfixOptions): Promise<HotfixResult> {
  const { base, input, output, sequence = 1 } = options;
  if (!Number.isInteger(sequence) || sequence < 1 || sequence > HIGHEST_SEQUENCE)
    throw fault('usage', `the sequence has to be a whole number from 1 to ${HIGHEST_SEQUENCE}`);
  checkKeyOptions(keyOptionsOf(options));
  checkOutput(output, [base, input, options.mapping, options.baseMapping, options.ks, options.key, options.cert]);
  return Workspace.during(options.signal, async (workspace) => {
    const [artifacts, signer] = await Promise.all([openBuilds(options, workspace), loadSigner(keyOptionsOf(options))]);
    const { released } = artifacts[0];
    if (options.atRestart && !released?.notes.isUpdatable)
      throw fault('not-updatable', 'this build is not updatable', {
        file: base,
        hint: 'Give the output of instrument --updatable.',
      });
    if (!released || !(options.atRestart || released.notes.isPatchable))
      throw fault('not-patchable', 'this build is not patchable', {
        file: base,
        hint: 'Give the output of instrument with a rule of type = patchable.',
      });
    checkTrusted(released, signer, base);
    const { magic, contents, ...made } = options.atRestart
      ? await (await import('./update.js')).makeUpdate(artifacts, sequence, workspace)
      : await makeFix(artifacts, options, sequence, workspace.warnings);
    const bytes = signedContainer(magic, contents, signer, output);
    await writeOutputs([{ path: output, content: { pieces: [bytes] } }], workspace);
    return { output, sequence, bytes: bytes.length, ...made, warnings: workspace.warnings };
  });
}

async function makeFix(
  artifacts: readonly [Artifact, Artifact],
  options: HotfixOptions,
  sequence: number,
  warnings: Diagnostic[],
): Promise<Made> {
  const [old, next] = artifacts;
  if (next.released)
    throw fault('not-plain', 'methodhook has already prepared this build', {
      file: next.path,
      hint: 'Give the plain build.',
    });
  const { builds, changes, carried } = await compareCode(artifacts, options);
  const reasons = [
    ...carried.obstacles.map(({ place, reason }) => `${place}: ${reason}`),
    ...compareContents(artifacts).changes.map(describeItemChange),
  ];
  if (reasons.length > 0)
    throw refusal(
      'cannot-carry',
      reasons.map((each) => `a hot fix cannot carry this: ${each}`),
      next.path,
      'Leave these changes out, or deliver the whole build, as --at-restart does.',
    );
  const methods = changes.fixed.map((each) => builds[1].nameOf(each));
  if (methods.length === 0)
    warnings.push({
      code: 'empty-fix',
      message: 'no released method changes, so this fix only undoes earlier ones',
      file: next.path,
    });
  const { names } = builds[1].program;
  const suspending = changes.fixed.find(
    ({ info, original }) =>
      original === 'invokeSuspend' || names.originalTypes(info.descriptor).includes(`${CONTINUATION})`),
  );
  if (suspending)
    warnings.push({
      code: 'suspended-calls',
      message: `a call of ${builds[1].nameOf(suspending)} that is suspended when the fix is applied resumes in the new code, which may not fit its state`,
      hint: 'Apply this fix when the app starts.',
    });
  return {
    magic: HOTFIX_MAGIC,
    contents: contentsOfFix(carried, old.layout.platform.format, old.released!.build, sequence),
    methods,
    addedClasses: carried.classes.map(({ name }) => builds[1].nameOf(builds[1].classes.get(name)!)),
  };
}
