// `hotfix --base-unshrunk`: takes the change from the two builds before R8, and links it to the released one.
import { dexClasses } from '../artifact/d8.js';
import { traitsOf } from '../artifact/kinds.js';
import { classesOfBytes } from '../artifact/loose-code.js';
import type { ClassFile } from '../classfile/read/class-file.js';
import { Build } from '../compare/build.js';
import { codeChangesOf, type Obstacle } from '../compare/code-changes.js';
import { differsOnlyInKeys } from '../compare/compose-keys.js';
import { compositionCaveats } from '../compare/compositions.js';
import { contentsOf } from '../compare/contents.js';
import type { LeftOut } from '../compare/left-out.js';
import { fault } from '../errors/diagnostic.js';
import { listOf } from '../errors/suggest.js';
import type { Draft } from '../hotfix/fix.js';
import { link } from '../hotfix/linking/link.js';
import { usesOfShrunkResources } from '../hotfix/linking/shrunk-resources.js';
import { patchableRelease } from '../hotfix/release.js';
import { append } from '../model/cached.js';
import { type ClassInfo, keyOfMethod, type MethodInfo, stampsOf } from '../model/program.js';
import { dotted } from '../model/types.js';
import { isOfEarlierRun, javaName } from '../source/index.js';
import { type Artifact, buildOf } from './builds.js';
import type { HotfixOptions } from './job-types.js';
import { programOf } from './program.js';

const MOST_REASONS = 5;

export async function draftFromUnshrunk(
  shrunk: Artifact,
  unshrunk: readonly [Artifact, Artifact],
  options: HotfixOptions,
  leftOut: LeftOut,
): Promise<Draft> {
  const { platform } = shrunk.layout;
  const { notes } = shrunk.released!;
  const released = await buildOf(shrunk, options.baseMapping, options.classpath);
  checkInputs(shrunk, released, unshrunk);
  const classes =
    platform.format === unshrunk[0].layout.platform.format
      ? unshrunk.map((each) => each.classes)
      : await dexed(shrunk, released, unshrunk, options);
  const [old, next] = (await Promise.all(
    unshrunk.map(async ({ path, layout }, side) => {
      const program = await programOf(classes[side]!, layout, { input: path, classpath: options.classpath });
      return new Build(program, classes[side]!, platform.format === 'dex');
    }),
  )) as [Build, Build];
  const changes = codeChangesOf([old, next], {
    isPatchable: () => true,
    isOpened: false,
    leftOut,
    isBeforeR8: true,
  });
  for (const method of changes.fixed) if (differsOnlyInKeys([old, next], method)) changes.fixed.delete(method);
  checkSameBuild(released, old, unshrunk[0].path);
  const shrunkResources = traitsOf(shrunk.layout).isAndroidApp
    ? usesOfShrunkResources([old, next], changes, resourcesOf(unshrunk[1]), new Set(resourcesOf(shrunk).keys()))
    : [];
  const hooked = new Map(shrunk.classes.map((each) => [each.name, each]));
  const linked = link(
    { old, next, changes },
    {
      program: released.program,
      classes: [...released.classes.values()].map(({ info }) => info),
      release: patchableRelease(shrunk.classes, notes),
      platform,
      isHooked: (owner, method) => hasOtherCalls(hooked.get(owner.name)!, method),
    },
  );
  return {
    builds: [old, next],
    changes,
    reasons: firstReasons([...changes.obstacles, ...shrunkResources, ...linked.obstacles]),
    caveats: [...changes.caveats, ...linked.caveats, ...compositionCaveats([old, next], changes)],
    ownState: linked.ownState,
    addedClasses: changes.added.filter((each) => each.kind === 'class').filter(({ isNumbered }) => !isNumbered),
    code: linked.code,
  };
}

function checkInputs(shrunk: Artifact, released: Build, [old, next]: readonly [Artifact, Artifact]): void {
  if (!released.program.names.isMapped)
    throw fault('usage', '--base-unshrunk needs --base-mapping, the mapping.txt of the released build');
  const shrunkOne = [old, next].find(({ classes }) => classes.every((each) => each.r8Markers().length > 0));
  if (shrunkOne)
    throw fault('usage', 'R8 has shrunk this build', {
      file: shrunkOne.path,
      hint: 'With --base-unshrunk, give both builds without R8.',
    });
  if (old.released)
    throw fault('not-plain', 'methodhook has already prepared this build', {
      file: old.path,
      hint: 'Give the plain build.',
    });
  if (old.layout.platform.format === 'dex' && shrunk.layout.platform.format === 'class')
    throw fault('unsupported', 'this build is DEX, and the released one class files', { file: old.path });
  const known = new Set([...(shrunk.released!.notes.stamps ?? stampsOf(shrunk.classes))]);
  if (stampsOf(shrunk.classes).some((each) => !known.has(each)))
    throw fault(
      'cannot-carry',
      'another run of instrument has changed the released build, and a fix would undo its rules',
      {
        file: shrunk.path,
        hint: 'For later releases, give all rules to one run.',
      },
    );
}

/** Another variant, or other source, has other classes or methods than the mapping names. */
function checkSameBuild(released: Build, old: Build, file: string): void {
  const { source, names } = released.program;
  const written = [...released.classes.values()].filter(
    ({ info, original }) => !source.classes.isSynthetic(info) && javaName(original) === original,
  );
  const missing = written.flatMap(({ original }) => {
    const owner = old.classes.get(original);
    if (!owner) return dotted(original);
    const has = new Set(owner.info.methods().map(({ name }) => name));
    return names.ownMethodNamesOf(original).flatMap((name) => (has.has(name) ? [] : `${dotted(original)}.${name}`));
  });
  if (missing.length === 0) return;
  throw fault('mapping', `the released build has code that this one lacks: ${listOf(missing, 3)}`, {
    file,
    hint: 'Give --base-unshrunk all that R8 was given for the released build: the same source and variant, with the libraries.',
  });
}

function resourcesOf({ layout }: Artifact): Map<number, string> {
  return new Map(
    [...contentsOf(layout).values()].flatMap(({ id, name }) => (id === undefined ? [] : [[id, name] as const])),
  );
}

function hasOtherCalls(hooked: ClassInfo, plain: MethodInfo): boolean {
  const now = hooked.methods().find((each) => keyOfMethod(each) === keyOfMethod(plain));
  const callsOf = (method: MethodInfo): string =>
    method
      .code()
      .calls.flatMap(({ target }) => (/^methodhook\/(?:Guard|Released)$/.test(target.owner) ? [] : target.name))
      .join();
  return (
    !now ||
    callsOf(now) !== callsOf(plain) ||
    now.code().calls.some(({ target }) => isOfEarlierRun(target) && target.name === 'hooks')
  );
}

/** One for each of the user's methods, since the others follow from it. */
function firstReasons(obstacles: readonly Obstacle[]): string[] {
  const byPlace = new Map(obstacles.toReversed().map(({ place, reason }) => [place, `${place}: ${reason}`]));
  const all = [...byPlace.values()].reverse();
  return all.length > MOST_REASONS + 1
    ? [...all.slice(0, MOST_REASONS), `and ${all.length - MOST_REASONS} more places`]
    : all;
}

/** What the two builds have in common goes through d8 once. A class goes with those nested in it. */
async function dexed(
  shrunk: Artifact,
  released: Build,
  unshrunk: readonly [Artifact, Artifact],
  options: HotfixOptions,
): Promise<ClassInfo[][]> {
  const { path, layout } = unshrunk[0];
  if ([...released.classes.values()].some(({ original }) => javaName(original) !== original))
    throw fault('unsupported', 'the released build has a desugared library, which class files do not use', {
      file: path,
      hint: 'Give two APKs that were built with shrinking off.',
    });
  const [before, after] = unshrunk.map(({ classes }) => {
    const nests = new Map<string, ClassFile[]>();
    for (const each of classes)
      if (each.name !== 'module-info') append(nests, each.name.replace(/(?<=[^/$])\$.*/, ''), each as ClassFile);
    return nests;
  }) as [Map<string, ClassFile[]>, Map<string, ClassFile[]>];
  const isCommon = (nest: string): boolean => {
    const [ones = [], others = []] = [before.get(nest), after.get(nest)];
    return ones.length === others.length && ones.every((one) => others.some((other) => other.bytes.equals(one.bytes)));
  };
  const dex = async (nests: ReadonlyMap<string, ClassFile[]>, wantsCommon: boolean): Promise<Buffer[]> => {
    const pick = (wanted: boolean): ClassFile[] =>
      [...nests].flatMap(([nest, own]) => (isCommon(nest) === wanted ? own : []));
    const distinct = (list: ClassFile[]): Map<string, ClassFile> =>
      new Map(list.toReversed().map((each) => [each.name, each]));
    const input = [...distinct(pick(wantsCommon)).values()];
    if (input.length === 0) return [];
    const files = await dexClasses(input, path, {
      d8: options.d8,
      minSdk:
        shrunk.layout.platform.minSdk ??
        Number(/"min-api":(\d+)/.exec(shrunk.classes[0]!.r8Markers().join())?.[1] ?? 1),
      classpath: options.classpath?.filter((each) => /\.jar$/i.test(each)) ?? [],
      stubs: new Map([...distinct(pick(!wantsCommon))].map(([name, { bytes }]) => [name, bytes])),
      signal: layout.root.workspace.signal,
      subject: 'builds',
    });
    return files.map(({ bytes }) => bytes);
  };
  const common = await dex(before, true);
  const own = await Promise.all([dex(before, false), dex(after, false)]);
  return own.map((files, side) => classesOfBytes([...files, ...common], unshrunk[side]!.path));
}
