// R8 merges the body of a `launch { }` with those of libraries, and names the result after any one of them.
import { dotted } from '../model/types.js';
import { displayName, partAt } from '../source/index.js';
import { type Build, isSameMeaning, type Method } from './build.js';

/** For a changed method of the new build. In a merged class it is the name of the part that has changed. */
export function nameOfChanged([old, next]: readonly [Build, Build], method: Method): string {
  const { owner, info, partner } = method;
  if (!partner || !info.hasCode || !next.program.source.classes.classIdOf(owner.info)) return next.nameOf(method);
  const [before, after] = [partner.info.listing(), info.listing()];
  const reference = after.references.findIndex((each, index) => {
    const former = before.references[index];
    return !former || !isSameMeaning(old.meaningOf(former), next.meaningOf(each));
  });
  // The jumps at its start lead to all parts, and differ whenever one of them has grown. So names come first, and then the end.
  const shift = before.numbers.length - after.numbers.length;
  const position =
    reference >= 0
      ? after.positions[reference]! - 1
      : after.numbers.findLastIndex((number, index) => number !== before.numbers[index + shift]);
  const trace = info.trace();
  const start = after.addressOf(position);
  // Only an instruction that can throw is sure to have a line.
  const at = Math.min(...[...trace.throwing].filter((each) => each >= start));
  if (position < 0 || !Number.isFinite(at)) return next.nameOf(method);
  const frame = partAt({ owner: owner.info, method: info }, at, next.program);
  return `${dotted(frame.owner)}.${displayName(frame)}`;
}
