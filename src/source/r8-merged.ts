// R8 merges classes of one shape. Each object gets an id, and a method that several of them had switches on it.
import type { Declared } from '../hierarchy/hierarchy.js';
import type { FieldRef } from '../model/program.js';
import type { Trace } from '../model/trace.js';
import type { Maker } from './makers.js';
import type { Frame, Frames } from './r8-frames.js';
import type { Branch } from './written.js';

/** The code that runs for one id. */
export interface MergedCode {
  readonly branch: Branch;
  readonly trace: Trace;
  /** The stacks at its instructions, each innermost first. */
  readonly stacks: readonly (readonly Frame[])[];
  /** The class that has this id, where the places that make it tell. */
  readonly className: string | undefined;
}

/**
 * Nothing for a method that only one of the classes had. An override without a switch is one that all of them had, with
 * the same code.
 */
export function mergedCodeOf(
  declared: Declared,
  classId: FieldRef,
  isSharedOverride: boolean,
  frames: Frames,
  makers: () => readonly Maker[],
): MergedCode[] | undefined {
  const { owner, method } = declared;
  if (!isSharedOverride && !method.code().fields.some(({ field }) => field.name === classId.name)) return undefined;
  const tests = [...method.trace().comparisons.values()].filter(
    ({ of }) =>
      of?.kind === 'field' && of.field.name === classId.name && of.of?.kind === 'parameter' && of.of.index === 0,
  );
  if (tests.length === 0 && !isSharedOverride) return undefined;
  const keys = new Set(tests.flatMap((test) => test.keys));
  const made = makers();
  const hasOthers = made.some(({ id }) => id === undefined) || made.every(({ id }) => keys.has(id!));
  for (const { id } of made) if (id !== undefined) keys.add(id);
  const ids = [...keys].sort((a, b) => a - b);
  const branches: Branch['id'][] = hasOthers ? [...ids, { not: ids }] : ids;
  const traces = branches.map((id) =>
    method.trace({ field: { name: classId.name, value: typeof id === 'number' ? id : Math.max(0, ...ids) + 1 } }),
  );
  // What comes before the switch has the line of whichever branch follows it.
  const isCommon = (at: number): boolean => tests.length > 0 && traces.every((trace) => trace.reaches(at));
  return branches.map((id, index) => ({
    branch: { classId, id },
    trace: traces[index]!,
    stacks: [...traces[index]!.throwing].filter((at) => !isCommon(at)).map((at) => frames.at(owner, method, at)),
    className: made.find((maker) => maker.id === id && maker.className)?.className,
  }));
}

export function isInBranch({ id }: Branch, value: number): boolean {
  return typeof id === 'number' ? id === value : !id.not.includes(value);
}
