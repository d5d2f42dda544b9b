// Makes a signed hot fix from a released build and the next one.

import { writeOutputs } from '../artifact/output.js';
import { Workspace } from '../artifact/workspace.js';
import type { Method } from '../compare/build.js';
import { type Caveat, warningsOf } from '../compare/caveats.js';
import type { CodeChanges } from '../compare/code-changes.js';
import { LeftOut } from '../compare/left-out.js';
import { nameOfChanged } from '../compare/merged-parts.js';
import { type Diagnostic, fault } from '../errors/diagnostic.js';
import { codeOfCarried, contentsOfFix, type Draft, HOTFIX_MAGIC } from '../hotfix/fix.js';
import { reasonsAgainst } from '../hotfix/reasons.js';
import { stampsOf } from '../model/program.js';
import { dotted } from '../model/types.js';
import { signedContainer } from '../sign/container.js';
import { checkKeyOptions, loadSigner } from '../sign/keys.js';
import { CONTINUATION, isOfEarlierRun, RUNTIME_PACKAGE } from '../source/index.js';
import {
  type Artifact,
  changedItems,
  compareCode,
  describeItemChange,
  openArtifact,
  openBuilds,
  unusedPatternWarnings,
} from './builds.js';
import type { HotfixOptions, HotfixResult } from './job-types.js';
import { keyOptionsOf } from './options.js';
import { checkOutput } from './paths.js';
import { checkTrusted, type Made, refusal } from './signed-code.js';

const GUARD = /^methodhook\/(?:Guard|Released)$/;
const HIGHEST_SEQUENCE = 2 ** 31 - 1;

/** Throws a `MethodhookError` with every reason why the change cannot be carried, and has then written nothing. */
export async function hotfix(options: HotfixOptions): Promise<HotfixResult> {
  const { base, input, output, baseUnshrunk, sequence = 1 } = options;
  if (!Number.isInteger(sequence) || sequence < 1 || sequence > HIGHEST_SEQUENCE)
    throw fault('usage', `the sequence has to be a whole number from 1 to ${HIGHEST_SEQUENCE}`);
  if (options.atRestart && options.leaveOut?.length)
    throw fault('usage', 'an update brings the whole build, so it takes no --leave-out');
  if (baseUnshrunk !== undefined && (options.atRestart || options.mapping !== undefined))
    throw fault(
      'usage',
      `--base-unshrunk takes builds without R8, so it goes without ${options.atRestart ? '--at-restart' : '--mapping'}`,
    );
  checkKeyOptions(keyOptionsOf(options));
  checkOutput(output, [
    base,
    input,
    baseUnshrunk,
    options.mapping,
    options.baseMapping,
    options.ks,
    options.key,
    options.cert,
  ]);
  return Workspace.during(options.signal, async (workspace) => {
    const [artifacts, signer, shrunk] = await Promise.all([
      openBuilds({ base: baseUnshrunk ?? base, input }, workspace),
      loadSigner(keyOptionsOf(options)),
      baseUnshrunk === undefined ? undefined : openArtifact(base, workspace),
    ]);
    const { released } = shrunk ?? artifacts[0];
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
      : await makeFix(artifacts, shrunk, options, sequence, workspace);
    const bytes = signedContainer(magic, contents, signer, output);
    await writeOutputs([{ path: output, content: { pieces: [bytes] } }], workspace);
    return { output, sequence, bytes: bytes.length, ...made, warnings: workspace.warnings };
  });
}

async function makeFix(
  artifacts: readonly [Artifact, Artifact],
  shrunk: Artifact | undefined,
  options: HotfixOptions,
  sequence: number,
  workspace: Workspace,
): Promise<Made> {
  const { warnings } = workspace;
  const [old, next] = [shrunk ?? artifacts[0], artifacts[1]];
  if (next.released)
    throw fault('not-plain', 'methodhook has already prepared this build', {
      file: next.path,
      hint: 'Give the plain build.',
    });
  const leftOut = new LeftOut(options.leaveOut);
  const draft = shrunk
    ? await (await import('./unshrunk.js')).draftFromUnshrunk(shrunk, artifacts, options, leftOut)
    : await draftFromFinished(artifacts, options, leftOut);
  const { builds, changes } = draft;
  const reasons = [...draft.reasons, ...changedItems(artifacts, leftOut).map(describeItemChange)];
  if (reasons.length > 0)
    throw refusal(
      'cannot-carry',
      reasons.map((each) => `a hot fix cannot carry this: ${each}`),
      next.path,
      `Take these changes back or name them with --leave-out, or deliver the whole build, as --at-restart does.${adviceAfterR8(options)}`,
    );
  const methods = [
    ...[...changes.fixed].map((each) => nameOfChanged(builds, each)),
    ...changes.dropped.map((each) => builds[0].nameOf(each)),
  ];
  const ofEarlierFix = sequence > 1 ? draft.ownState.map((place): Caveat => ({ kind: 'earlierFix', place })) : [];
  warnings.push(
    ...unusedPatternWarnings(leftOut),
    ...warningsOf([...draft.caveats, ...ofEarlierFix]),
    ...moduleWarnings(old),
  );
  if (methods.length === 0)
    warnings.push({
      code: 'empty-fix',
      message: 'no released method changes, so this fix only undoes earlier ones',
      file: next.path,
    });
  const { names } = builds[1].program;
  const suspending = [...changes.fixed].find(
    ({ info, original }) =>
      original === 'invokeSuspend' || names.originalTypes(info.descriptor).includes(`${CONTINUATION})`),
  );
  if (suspending)
    warnings.push({
      code: 'suspended-calls',
      message: `a call of ${nameOfChanged(builds, suspending)} that is suspended when the fix is applied resumes in the new code, which may not fit its state`,
      hint: 'Apply this fix when the app starts.',
    });
  return {
    magic: HOTFIX_MAGIC,
    contents: await contentsOfFix(draft.code(), old.layout.platform, old.released!.build, sequence, workspace),
    ...(leftOut.names.size > 0 && { leftOut: [...leftOut.names] }),
    methods,
    addedClasses: draft.addedClasses.map((each) => builds[1].nameOf(each)),
  };
}

function adviceAfterR8({ baseMapping, baseUnshrunk }: HotfixOptions): string {
  if (baseMapping === undefined) return '';
  return baseUnshrunk === undefined
    ? '\nMore can be carried from the builds before R8, with --base-unshrunk.'
    : '\nIn a later release, a keep rule for the class that is named lets a fix use it.';
}

async function draftFromFinished(
  artifacts: readonly [Artifact, Artifact],
  options: HotfixOptions,
  leftOut: LeftOut,
): Promise<Draft> {
  const { builds, changes, release, carried } = await compareCode(artifacts, options, leftOut);
  checkSameRules(artifacts, changes);
  return {
    ...carried,
    builds,
    changes,
    reasons: reasonsAgainst(carried.obstacles, builds[0], release),
    addedClasses: carried.classes.map(({ name }) => builds[1].classes.get(name)!),
    code: () => codeOfCarried(carried, artifacts[0].layout.platform),
  };
}

/** A fix brings the code of the next build, which would undo what another run of `instrument` has woven into the released one. */
function checkSameRules([old, next]: readonly [Artifact, Artifact], { fixed }: CodeChanges): void {
  const { stamps } = old.released!.notes;
  const known = new Set([...(stamps ?? []), ...stampsOf(next.classes)]);
  const owners = new Map(old.classes.map((each) => [each.name, each]));
  const usesHelper = ({ info }: Method): boolean =>
    info.code().calls.some(({ target }) => isOfEarlierRun(target) && !GUARD.test(target.owner));
  // The notes of older releases have no stamps, so there only the helpers show it.
  const isUndone = (method: Method): boolean =>
    stamps
      ? stampsOf([owners.get(method.partner!.owner.info.name)!]).some((each) => !known.has(each))
      : usesHelper(method.partner!) && !usesHelper(method);
  const undone = [...fixed].find(isUndone);
  if (undone)
    throw fault(
      'cannot-carry',
      `another run of instrument has changed the released build, and a fix would undo its rules, as in ${dotted(undone.owner.original)}`,
      {
        file: old.path,
        hint: 'Apply the rules of that run to the next build too. For later releases, give all rules to one run.',
      },
    );
}

/** From this runtime on, a module opens its packages to a fix. */
function moduleWarnings({ classes, path }: Artifact): Diagnostic[] {
  const loader = classes.find(({ name }) => name === `${RUNTIME_PACKAGE}MemoryLoader`);
  const isShut =
    classes.some(({ name }) => name === 'module-info') &&
    !loader?.methods().some(({ name }) => name === 'openModuleTo');
  if (!isShut) return [];
  const hint =
    'On the module path, start it with --add-opens MODULE/PACKAGE=ALL-UNNAMED for each of its packages, and for methodhook.';
  return [
    {
      code: 'differs-from-build',
      message: 'this module has an older runtime, so it takes a fix only on the class path',
      file: path,
      hint,
    },
  ];
}
