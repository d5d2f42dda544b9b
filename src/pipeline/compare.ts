// Says what changed between two builds, and the lightest way to deliver it.
import { basename } from 'node:path';
import { writeOutputs } from '../artifact/output.js';
import { Workspace } from '../artifact/workspace.js';
import type { Build, Entity } from '../compare/build.js';
import { warningsOf } from '../compare/caveats.js';
import { LeftOut } from '../compare/left-out.js';
import { nameOfChanged } from '../compare/merged-parts.js';
import { type Diagnostic, fault } from '../errors/diagnostic.js';
import type { Change, Comparison, Verdict } from '../model/report.js';
import { dotted, packageOf } from '../model/types.js';
import { framePage } from '../report/page-frame.js';
import {
  type Artifact,
  changedItems,
  compareCode,
  describeItemChange,
  type ItemChange,
  openBuilds,
  unusedPatternWarnings,
} from './builds.js';
import type { CompareOptions, CompareResult } from './job-types.js';
import { checkOutput } from './paths.js';
import { signerOfInput } from './signing.js';

const VERDICT_OF = { manifest: 'install', library: 'cold' } as Partial<Record<Change['kind'], Verdict>>;
const HEAVIEST_FIRST: readonly Verdict[] = ['install', 'cold', 'warm'];

/** Throws a `MethodhookError` on a fault. A difference is none. */
export async function compare(options: CompareOptions): Promise<CompareResult> {
  const { base, input, report } = options;
  if (report !== undefined && !/\.html$/i.test(report))
    throw fault('usage', 'the name of the report must end in .html');
  if (report !== undefined) checkOutput(report, [base, input]);
  return Workspace.during(options.signal, async (workspace) => {
    const comparison = await comparisonOf(await openBuilds(options, workspace), options, workspace.warnings);
    if (report !== undefined) {
      const page = framePage('changes', 'methodhook comparison', {
        title: `${basename(base)} to ${basename(input)}`,
        ...comparison,
      });
      await writeOutputs([{ path: report, content: { pieces: [Buffer.from(page)] } }], workspace);
    }
    return { ...comparison, warnings: workspace.warnings };
  });
}

async function comparisonOf(
  artifacts: readonly [Artifact, Artifact],
  options: CompareOptions,
  warnings: Diagnostic[],
): Promise<Comparison> {
  const leftOut = new LeftOut(options.leaveOut);
  const { builds, changes, carried } = await compareCode(artifacts, options, leftOut);
  const items = changedItems(artifacts, leftOut);
  const itemsThat = (test: (change: ItemChange) => unknown): Change[] => items.filter(test).map(changeOfItem);
  const added = [
    ...changes.added.map((each) => changeOf(builds[1], undefined, each)),
    ...itemsThat(({ before }) => !before),
  ];
  const removed = [
    ...changes.removed.map((each) => changeOf(builds[0], each, undefined)),
    ...itemsThat(({ after }) => !after),
  ];
  const changed = [
    ...[...changes.changed].map((each) => ({
      ...changeOf(builds[1], each.partner, each),
      ...(each.kind === 'method' && { name: nameOfChanged(builds, each) }),
    })),
    ...itemsThat(({ before, after }) => before && after),
  ];
  const reasons = [
    ...items.map((each): [Verdict, string] => [
      VERDICT_OF[(each.after ?? each.before)!.kind] ?? 'warm',
      describeItemChange(each),
    ]),
    ...carried.obstacles.map(({ place, reason }): [Verdict, string] => ['cold', `${place}: ${reason}`]),
  ].sort((a, b) => HEAVIEST_FIRST.indexOf(a[0]) - HEAVIEST_FIRST.indexOf(b[0]));
  const verdict =
    reasons[0]?.[0] ?? (added.length + removed.length + changed.length + leftOut.names.size > 0 ? 'hot' : 'same');
  warnings.push(...unusedPatternWarnings(leftOut), ...(verdict === 'hot' ? warningsOf(carried.caveats) : []));
  return {
    verdict,
    reasons: [...(await identityChanges(artifacts)), ...reasons.map(([, reason]) => reason)],
    added,
    removed,
    changed,
    ...(leftOut.names.size > 0 && { leftOut: [...leftOut.names] }),
  };
}

/** Android installs neither over the old app. */
async function identityChanges([old, next]: readonly [Artifact, Artifact]): Promise<string[]> {
  const [from, to] = [old, next].map(({ layout }) => layout.manifest?.packageName);
  const [signer, newSigner] = await Promise.all([old, next].map(({ layout }) => signerOfInput(layout)));
  return [
    ...(from === to ? [] : [`the package changed from ${from} to ${to}`]),
    ...(signer && newSigner && signer.sha256 !== newSigner.sha256
      ? [`the signer changed from ${signer.subject} to ${newSigner.subject}`]
      : []),
  ];
}

function sizeOf(entity: Entity | undefined): number {
  if (entity?.kind === 'class') return entity.info.methods().reduce((sum, { codeSize }) => sum + codeSize, 0);
  return entity?.kind === 'method' ? entity.info.codeSize : 0;
}

function changeOf(build: Build, before: Entity | undefined, after: Entity | undefined): Change {
  const entity = (after ?? before)!;
  const group = dotted(packageOf((entity.kind === 'class' ? entity : entity.owner).original));
  return {
    kind: entity.kind,
    name: build.nameOf(entity),
    package: group,
    oldBytes: sizeOf(before),
    newBytes: sizeOf(after),
  };
}

function changeOfItem({ before, after }: ItemChange): Change {
  const { kind, name } = (after ?? before)!;
  return { kind, name, oldBytes: before?.bytes ?? 0, newBytes: after?.bytes ?? 0 };
}
