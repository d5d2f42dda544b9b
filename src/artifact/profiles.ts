// A baseline profile names methods by index, and DEX files by checksum. This keeps it true when they change.
import { basename } from 'node:path/posix';
import { crc32 } from 'node:zlib';
import { Ref } from '../dex/opcodes.js';
import { classesOf } from '../dex/read/classes.js';
import { DexFile } from '../dex/read/file.js';
import { corrupt, MethodhookError } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import { cached } from '../model/cached.js';
import { type ClassInfo, keyOfMember, keyOfMethod } from '../model/program.js';
import { typeOfClass } from '../model/types.js';
import { dexNameOf, type Line, type ProfileFile, readProfile, writeMetadata, writeProfile } from '../profile/format.js';
import { beforeMoving } from '../source/index.js';
import type { Entry } from '../zip/entry.js';
import { readEntry } from '../zip/inflate.js';
import type { Archive } from './archive.js';
import type { Layout } from './layout.js';

/** A DEX file of the input, and the files that its classes are in now. The first has its name. */
export interface Rewritten {
  readonly archive: Archive;
  readonly before: DexFile;
  readonly after: readonly { readonly name: string; readonly bytes: Buffer }[];
}

const PROFILES = ['assets/dexopt/baseline.prof', 'BUNDLE-METADATA/com.android.tools.build.profiles/baseline.prof'];
const MOST_LINES = 255;

export function hasProfiles({ root, dexHomes }: Layout): boolean {
  return (
    dexHomes.some(({ archive }) => PROFILES.some((name) => archive.find(name))) ||
    (root.nested.size > 0 && root.entries.some(({ name }) => name.endsWith('.dm')))
  );
}

export function updateProfiles({ root }: Layout, all: readonly Rewritten[]): void {
  for (const archive of new Set(all.map((each) => each.archive))) {
    const own = all.filter((each) => each.archive === archive);
    for (const name of PROFILES) {
      const entry = archive.find(name);
      if (entry) orWarn(archive, 'was left as it is', () => update(archive, entry, own));
    }
    // The installer takes NAME.dm with NAME.apk, and Gradle writes one for each range of API levels.
    const apk = [...root.nested].find(([, inner]) => inner === archive)?.[0];
    const sidecar = apk && basename(apk.name).replace(/\.apk$/i, '.dm');
    for (const entry of root.entries.filter(({ name }) => basename(name) === sidecar)) {
      if (!orWarn(root, 'was left out', () => updateSidecar(root.open(entry), own))) root.remove(entry);
      const signature = root.find(`${entry.name}.idsig`);
      if (signature) root.remove(signature);
    }
  }
}

function orWarn({ workspace }: Archive, outcome: string, attempt: () => void): boolean {
  try {
    attempt();
    return true;
  } catch (error) {
    if (!(error instanceof MethodhookError)) throw error;
    const { message, file } = error.diagnostics[0]!;
    workspace.warnings.push({
      code: 'stale-profile',
      message: `the baseline profile cannot be updated, and ${outcome}: ${message}`,
      file,
      hint: 'Android will not use it, so the app may start more slowly at first.',
    });
    return false;
  }
}

function updateSidecar(sidecar: Archive, rewritten: readonly Rewritten[]): void {
  const profile = sidecar.find('primary.prof');
  if (!profile) throw corrupt(sidecar.zip.file, 'it has no primary.prof');
  update(sidecar, profile, rewritten);
  const verified = sidecar.find('primary.vdex');
  if (verified) sidecar.remove(verified);
}

function update(archive: Archive, entry: Entry, rewritten: readonly Rewritten[]): void {
  const read = (each: Entry): ProfileFile => ({
    bytes: readEntry(each, archive.workspace.budget, LIMITS.profileBytes),
    file: each.file,
  });
  const metadata = archive.find(`${entry.name}m`);
  const profile = readProfile(read(entry), metadata && read(metadata));
  const byChecksum = new Map(rewritten.map((each) => [crc32(each.before.bytes), each]));
  const renumbered = profile.lines.map((line) => {
    const changed = byChecksum.get(line.checksum);
    return changed ? renumber(line, changed, entry.file) : [line];
  });
  // ART wants the lines in the order of the files, and those that were split off come last.
  const lines = [...renumbered.map(([first]) => first!), ...renumbered.flatMap((each) => each.slice(1))];
  if (lines.length > MOST_LINES) throw corrupt(entry.file, `it would list more than ${MOST_LINES} DEX files`);
  archive.replace(entry, writeProfile({ ...profile, lines }));
  if (metadata) archive.replace(metadata, writeMetadata({ ...profile, lines }));
}

function renumber(line: Line, { before, after }: Rewritten, file: string): Line[] {
  const definitions = classesOf(before).map(({ name }) => name);
  const isPast = (indexes: Iterable<number>, count: number): boolean => [...indexes].some((index) => index >= count);
  if (
    line.methodCount !== before.counts[Ref.method] ||
    isPast(line.methods.keys(), line.methodCount) ||
    isPast(line.types, before.counts[Ref.type]!) ||
    isPast(line.classDefs, definitions.length)
  )
    throw corrupt(file, `it does not fit ${line.key}`);
  const flags = new Map<string, Map<string, number>>();
  for (const [index, own] of line.methods) {
    const method = before.method(index);
    cached(flags, method.owner, () => new Map()).set(keyOfMethod(method), own);
  }
  const types = new Set(line.types.map((index) => before.type(index)));
  const classDefs = new Set(line.classDefs.map((index) => definitions[index]));
  const definedIn = (classes: readonly ClassInfo[]): Set<string> =>
    new Set(
      classes.flatMap((each) => [
        typeOfClass(each.name),
        ...(flags.has(each.name) ? each.methods() : []).map((method) => keyOfMember({ ...method, owner: each.name })),
      ]),
    );
  const isDivided = after.length > 1;
  const wasDefined = definedIn(isDivided ? classesOf(before) : []);
  const placed = new Set<string>();

  return after.map(({ name, bytes }, position): Line => {
    const dex = new DexFile(bytes, name);
    const defined = classesOf(dex).map((each) => each.name);
    const isDefined = definedIn(isDivided ? classesOf(dex) : []);
    // Each counts where it is defined. What is defined elsewhere counts in the first file that mentions it.
    const belongs = (key: string): boolean =>
      wasDefined.has(key) ? isDefined.has(key) : !placed.has(key) && Boolean(placed.add(key));
    const methods = new Map<number, number>();
    for (let index = 0; index < dex.counts[Ref.method]!; index++) {
      const ofClass = flags.get(dex.memberOwner(Ref.method, index));
      const method = ofClass && dex.method(index);
      const own = method && (ofClass.get(keyOfMethod(method)) ?? ofClass.get(keyOfMethod(beforeMoving(method))));
      if (own && (!isDivided || belongs(keyOfMember(method)))) methods.set(index, own);
    }
    const typeCount = dex.counts[Ref.type]!;
    return {
      key: position === 0 ? line.key : keyLike(line.key, basename(name)),
      checksum: crc32(bytes),
      methodCount: dex.counts[Ref.method]!,
      typeCount,
      methods,
      types: Array.from({ length: typeCount }, (_, index) => index).filter(
        (index) => types.has(dex.type(index)) && belongs(dex.type(index)),
      ),
      classDefs: defined.flatMap((each, index) => (classDefs.has(each) ? index : [])),
    };
  });
}

function keyLike(other: string, dexName: string): string {
  return other.endsWith('.dex') ? other.slice(0, -dexNameOf(other).length) + dexName : `${other}!${dexName}`;
}
