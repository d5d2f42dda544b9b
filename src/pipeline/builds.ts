// Reads two builds, and finds what differs between them. `compare` and `hotfix` both start here.
import { openArchive } from '../artifact/archive.js';
import { type Layout, recognise } from '../artifact/layout.js';
import { classesOfBytes } from '../artifact/loose-code.js';
import { readCode } from '../artifact/sources.js';
import type { Workspace } from '../artifact/workspace.js';
import { Build } from '../compare/build.js';
import { type CodeChanges, codeChangesOf } from '../compare/code-changes.js';
import { compositionCaveats } from '../compare/compositions.js';
import { type ContentItem, contentsOf, digestsByKind } from '../compare/contents.js';
import type { LeftOut } from '../compare/left-out.js';
import { type Released, readReleased } from '../compare/released.js';
import { type Diagnostic, fault } from '../errors/diagnostic.js';
import { type Carried, carry } from '../hotfix/carrier.js';
import { assumedRelease, patchableRelease, type Release } from '../hotfix/release.js';
import type { ClassInfo } from '../model/program.js';
import { isGeneratedClass } from '../source/index.js';
import type { TwoBuilds } from './job-types.js';
import { programOf } from './program.js';

export interface Artifact {
  readonly path: string;
  readonly layout: Layout;
  readonly classes: readonly ClassInfo[];
  readonly released: Released | undefined;
}

export interface ItemChange {
  readonly before: ContentItem | undefined;
  readonly after: ContentItem | undefined;
}

export interface CodeDifference {
  readonly builds: readonly [Build, Build];
  readonly changes: CodeChanges;
  readonly release: Release;
  /** Its obstacles and caveats include those of the changes. */
  readonly carried: Carried;
}

export async function openArtifact(path: string, workspace: Workspace): Promise<Artifact> {
  const layout = recognise(openArchive(path, workspace));
  const { classes } = await readCode(layout);
  return { path, layout, classes, released: readReleased(classes) };
}

export async function openBuilds({ base, input }: TwoBuilds, workspace: Workspace): Promise<[Artifact, Artifact]> {
  const [old, next] = await Promise.all([openArtifact(base, workspace), openArtifact(input, workspace)]);
  if (old.layout.platform.format !== next.layout.platform.format)
    throw fault('unsupported', 'one of the two builds is DEX, and the other class files', {
      file: input,
      hint: 'Give two builds of the same kind.',
    });
  return [old, next];
}

/** Its classes as they were before methodhook changed them, apart from guards. */
export async function buildOf(
  { path, layout, classes, released }: Artifact,
  mapping: string | undefined,
  classpath: TwoBuilds['classpath'],
): Promise<Build> {
  const { plainCode = [], added = [] } = released?.notes ?? {};
  const plain = new Map(
    classesOfBytes(
      plainCode.map((each) => Buffer.from(each, 'base64')),
      path,
    ).map((each) => [each.name, each]),
  );
  const all = classes.map((each) => plain.get(each.name) ?? each);
  const isAdded = new Set(added);
  const program = await programOf(all, layout, { input: path, mapping, classpath }, true);
  return new Build(
    program,
    all.filter((each) => !isGeneratedClass(each) && !isAdded.has(each.name)),
    layout.platform.format === 'dex',
  );
}

export async function compareCode(
  [old, next]: readonly [Artifact, Artifact],
  options: TwoBuilds,
  leftOut: LeftOut,
): Promise<CodeDifference> {
  const builds = [
    await buildOf(old, options.baseMapping, options.classpath),
    await buildOf(next, options.mapping, options.classpath),
  ] as const;
  const { platform } = old.layout;
  const release = old.released?.notes.isPatchable
    ? patchableRelease(old.classes, old.released.notes)
    : assumedRelease(builds[0], platform);
  const changes = codeChangesOf(builds, {
    isPatchable: (method) => release.guardOf(method) !== undefined,
    isOpened: [old, next].some(({ released }) => released?.notes.isPatchable),
    leftOut,
  });
  const carried = carry(builds, changes, release, platform);
  const obstacles = new Map(
    [...changes.obstacles, ...carried.obstacles].map((each) => [each.place + each.reason, each]),
  );
  return {
    builds,
    changes,
    release,
    carried: {
      ...carried,
      obstacles: [...obstacles.values()],
      caveats: [...changes.caveats, ...carried.caveats, ...compositionCaveats(builds, changes)],
    },
  };
}

/** What methodhook itself changed in the old build is no difference. */
export function compareContents([old, next]: readonly [Artifact, Artifact]): {
  changes: ItemChange[];
  before: Map<string, ContentItem>;
  after: Map<string, ContentItem>;
} {
  const [before, after] = [
    contentsOf(old.layout, old.released?.notes.replaced),
    contentsOf(next.layout, next.released?.notes.replaced),
  ];
  const plain = old.released?.notes.plainContents;
  const digests = plain && (next.released?.notes.plainContents ?? digestsByKind(after));
  const changes = [...new Set([...before.keys(), ...after.keys()])].flatMap((key) => {
    const change = { before: before.get(key), after: after.get(key) };
    const { kind } = (change.before ?? change.after)!;
    return change.before?.digest === change.after?.digest || (plain && plain[kind] === digests![kind]) ? [] : change;
  });
  return { changes, before, after };
}

/** The changed contents that count for a hot fix. */
export function changedItems(artifacts: readonly [Artifact, Artifact], leftOut: LeftOut): ItemChange[] {
  return compareContents(artifacts).changes.filter(({ before, after }) => !leftOut.takesItem((after ?? before)!.name));
}

export function unusedPatternWarnings(leftOut: LeftOut): Diagnostic[] {
  return leftOut.unusedPatterns().map((text) => ({
    code: 'unused-pattern',
    message: `--leave-out ${text} matches no class or entry that has changed`,
  }));
}

/** `asset assets/a.txt is new` */
export function describeItemChange({ before, after }: ItemChange): string {
  const { kind, name } = (after ?? before)!;
  return `${kind === 'manifest' ? `the manifest's ${name}` : `the ${kind} ${name}`} ${before ? (after ? 'changed' : 'is removed') : 'is new'}`;
}
