// Makes a fix from the two builds before R8, for a release that went through R8. docs/architecture.md says how.
import { buildClasses } from '../../artifact/build.js';
import { renameClasses } from '../../artifact/rename.js';
import { Build, type Class, type Method } from '../../compare/build.js';
import type { Caveat } from '../../compare/caveats.js';
import type { CodeChanges, Obstacle } from '../../compare/code-changes.js';
import { once } from '../../model/cached.js';
import type { ClassInfo, Platform } from '../../model/program.js';
import { packageOf } from '../../model/types.js';
import { isKotlinsLibrary, openProgram, type Program, Remnants } from '../../source/index.js';
import type { FixCode } from '../fix.js';
import type { Release } from '../release.js';
import { fieldHabitsOf } from './field-habits.js';
import { Homes } from './homes.js';
import { Linker } from './linker.js';
import { Origins } from './origins.js';
import { Purity } from './purity.js';
import { Residuals } from './residuals.js';
import { Users } from './users.js';
import { Findings, type World } from './world.js';

export interface Unshrunk {
  readonly old: Build;
  readonly next: Build;
  readonly changes: CodeChanges;
}

export interface Shrunk {
  readonly program: Program;
  readonly classes: readonly ClassInfo[];
  readonly release: Release;
  readonly platform: Platform;
  /** Whether other rules have hooked this method. */
  isHooked(owner: ClassInfo, method: Method['info']): boolean;
}

export interface Linked {
  readonly obstacles: Obstacle[];
  readonly caveats: Caveat[];
  /** What each fix has its own copy of. */
  readonly ownState: string[];
  /** Only where there is no obstacle. */
  code(): FixCode;
}

/** Each further attempt copies more of the libraries, and takes longer. */
const MOST_FAILURES = 3;

export function link(builds: Unshrunk, shrunk: Shrunk): Linked {
  const world = worldOf(builds, shrunk);
  const homes = new Homes(world);
  const findings = new Findings();
  const groundwork = {
    world,
    homes,
    findings,
    residuals: new Residuals(world, homes),
    habits: once(() => fieldHabitsOf(world)),
  };
  let linker: Linker;
  let known: number;
  let mayRecover: boolean;
  let failures = 0;
  do {
    known = findings.count();
    const givenUp = findings.givenUp.size;
    linker = new Linker(groundwork).run();
    // Only a class that the fix now brings itself takes an obstacle away.
    mayRecover = linker.obstacles.length === 0 || (findings.givenUp.size > givenUp && ++failures <= MOST_FAILURES);
  } while (findings.count() > known && mayRecover);

  for (const method of world.changes.fixed)
    if (isReleasedAlready(linker, method))
      linker.refuse(
        method,
        'the released build has its new texts and not its old ones, so the two builds may be swapped',
      );
  const released = linker.releasedCode.finish();
  const [anyChange] = world.changes.fixed;
  for (const reason of released.obstacles)
    linker.refuse(anyChange!, `R8 has merged it with other code, and there ${reason}`);
  const { format } = world.platform;
  const newClasses = [...findings.created].filter(({ partner, isNumbered }) => !partner && !isNumbered);
  return {
    obstacles: linker.obstacles,
    caveats: [...linker.caveats, ...lostHooks(linker, shrunk), ...newLibraryCode(linker)],
    ownState: [...linker.ownState, ...newClasses.map((each) => world.next.nameOf(each))],
    code: () => ({
      classes: [
        ...renameClasses(buildClasses(format, { added: linker.classes() }), linker.types),
        ...buildClasses(format, { added: released.added }),
      ],
      links: linker.parts.links,
      routes: linker.routes,
    }),
  };
}

function isReleasedAlready({ residuals }: Linker, { info, partner }: Method): boolean {
  const [before, after] = [partner!.info.code().strings, info.code().strings];
  const released = residuals.remnantsOf(partner!).flatMap(({ method }) => method.code().strings);
  const [gone, added] = [
    before.filter((each) => !after.includes(each)),
    after.filter((each) => !before.includes(each)),
  ];
  const isThere = (text: string): boolean => released.some((each) => each.includes(text));
  return (
    gone.length > 0 &&
    added.length > 0 &&
    added.every((each) => each.length > 3 && released.includes(each)) &&
    !gone.some(isThere)
  );
}

/** Such code meets the insides of its library, of which R8 may have assumed more than the mapping shows. */
function newLibraryCode({ copies, findings, world }: Linker): Caveat[] {
  const owners = [...copies.keys()].filter((each) => findings.unseen.has(each)).map(({ owner }) => owner);
  return owners
    .filter((owner) => !world.isOwnCode(owner) && !isKotlinsLibrary(owner.original) && !owner.isNumbered)
    .map((owner) => ({ kind: 'newLibraryCode', place: world.next.nameOf(owner) }));
}

/** Other rules are woven into the released methods, which a copy does not pass through. */
function lostHooks({ copies, residuals, staleness, world }: Linker, shrunk: Shrunk): Caveat[] {
  const losesHooks = (method: Method): boolean =>
    residuals.of(method.partner!).some(({ remnant: { owner, method: info } }) => {
      const released = world.plain.resolve({
        owner: owner.name,
        name: info.name,
        descriptor: info.descriptor,
      }) as Method;
      const isOnlyEntered =
        staleness.isEntered(method) && !world.users.of(method.partner!).some((use) => copies.has(use.method.partner!));
      return world.release.redirectsOf(released).length > 0 || (!isOnlyEntered && shrunk.isHooked(owner, info));
    });
  return [...copies.keys()]
    .filter((method) => method.partner && losesHooks(method))
    .map((method) => ({ kind: 'lostHooks', place: world.next.nameOf(method) }));
}

function worldOf({ old, next, changes }: Unshrunk, { program, classes, release, platform }: Shrunk): World {
  const plain = new Build(openProgram(program.hierarchy, undefined, []), classes, platform.format === 'dex');
  for (const owner of plain.classes.values()) {
    owner.partner = owner;
    for (const member of plain.membersOf(owner)) (member as { partner: unknown }).partner = member;
  }
  const changed = [...changes.changed, ...changes.added].map((each) => (each.kind === 'class' ? each : each.owner));
  const origins = { old: new Origins(old), next: new Origins(next) };
  const roots = new Set(changed.map(rootPackageOf));
  return {
    old,
    next,
    changes,
    origins,
    purity: { old: new Purity(origins.old), next: new Purity(origins.next) },
    users: new Users(old),
    released: program,
    plain,
    release,
    remnants: new Remnants(program),
    platform,
    isOwnCode: (owner) => roots.has(rootPackageOf(owner)),
  };
}

/** `com/acme` for `com/acme/shop/Cart`, and `shop` for `shop/ui/Cart`. */
function rootPackageOf({ original }: Class): string {
  const [first = '', second] = packageOf(original).split('/');
  return first.length <= 3 && second ? `${first}/${second}` : first;
}
