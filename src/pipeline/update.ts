// Makes the contents of an update: a delta to the next build, and what its start needs. docs/formats.md describes them.

import { traitsOf } from '../artifact/kinds.js';
import type { Workspace } from '../artifact/workspace.js';
import type { ContentItem } from '../compare/contents.js';
import { App } from '../edits/app.js';
import { applicationClass, mainClassOf } from '../edits/entry-point.js';
import { fault } from '../errors/diagnostic.js';
import { firstDex } from '../update/application.js';
import { resourceObstacles } from '../update/obstacles.js';
import { deflateNow } from '../zip/deflate.js';
import { type Artifact, compareContents, describeItemChange } from './builds.js';
import { deltaBetween } from './delta.js';
import { type Made, refusal } from './signed-code.js';

export async function makeUpdate(
  artifacts: readonly [Artifact, Artifact],
  sequence: number,
  workspace: Workspace,
): Promise<Made> {
  const [old, next] = artifacts;
  const { isAndroidApp, updates } = traitsOf(old.layout);
  if (next.layout.kind !== old.layout.kind || next.layout.root.form !== 'zip')
    throw fault('unsupported', `the next build has to be ${updates?.name ?? 'of that kind'} too`, { file: next.path });
  const { changes, before, after } = compareContents(artifacts);
  // Rules may have changed the released resources, so those are compared as they are.
  const differing = [...before, ...after].flatMap(([key, item]) =>
    before.get(key)?.digest === after.get(key)?.digest ? [] : item,
  );
  const hasResources = isAndroidApp === true && differing.some(isReadThroughResources);
  const changedResources = new Set(differing.filter(({ kind }) => kind === 'resource').map(({ name }) => name));
  const [from, to] = artifacts.map(({ layout }) => layout.manifest?.packageName);
  const reasons = [
    ...(from === to ? [] : [`the package changed from ${from} to ${to}`]),
    ...changes.filter(({ before, after }) => (before ?? after)!.kind === 'manifest').map(describeItemChange),
    ...(hasResources ? resourceObstacles(old.layout, next.layout, changedResources) : []),
  ];
  if (reasons.length > 0)
    throw refusal(
      'needs-install',
      reasons.map((each) => `only an install can bring this: ${each}`),
      next.path,
      `Leave these changes out, or ship the whole build.${hasResources ? " To keep ids from moving, link with aapt2's --stable-ids." : ''}`,
    );
  if (old.released!.notes.hasRules && !next.released)
    workspace.warnings.push({
      code: 'rules-dropped',
      message: 'the released build has rules or hooks, and this plain one will run without them',
      file: next.path,
      hint: 'To keep them, give it to instrument in the same way first.',
    });
  const app = isAndroidApp ? new App(next.layout) : undefined;
  const entryPoint =
    next.released?.notes.replaced ?? (app ? applicationClass(app, 'appComponentFactory') : mainClassOf(next.layout)!);
  const first = hasResources ? firstDex(next.classes, applicationClass(app!, 'name')) : Buffer.alloc(0);
  return {
    magic: 'MHUPDATE',
    contents: [
      old.released!.build,
      sequence,
      entryPoint,
      Number(next.released !== undefined),
      Number(hasResources),
      first.length,
      deflateNow(first),
      await deltaBetween(old.path, workspace.files.open(next.path), next.path, workspace),
    ],
    methods: [],
    addedClasses: [],
  };
}

function isReadThroughResources({ kind, name }: ContentItem): boolean {
  return kind === 'resource' || (kind === 'asset' && name.startsWith('assets/'));
}
