// The Compose compiler gives each group a key from its place in the file, and names its line for tracing:
//
//   composer.startReplaceGroup(-1633490746);  traceEventStart(569543544, dirty, -1, "CartScreen (Screens.kt:77)");
//
// So an edit changes all composables below it. With their released keys they do the same, and keep what they remember.
import type { Listing } from '../model/listing.js';
import type { Known } from '../model/trace.js';
import { arePartners, type Build, isSameMeaning, type Method } from './build.js';

const TAKES_KEY =
  /^androidx\/compose\/runtime\/.*\.(?:start(?:Restart|Replace|Replaceable|Movable)Group|traceEventStart|sourceInformation\w*|\w*[cC]omposableLambda\w*)$/;

export function differsOnlyInKeys(builds: readonly [Build, Build], method: Method): boolean {
  const methods = [method.partner!, method] as const;
  const [before, after] = [keysIn(methods[0]), keysIn(methods[1])];
  const [one, other] = methods.map(({ info }) => info.listing()) as [Listing, Listing];
  const isAlike = one.numbers.length === other.numbers.length && one.references.length === other.references.length;
  if (before.length === 0 || before.length !== after.length || !isAlike || one.isOpaque || other.isOpaque) return false;
  const pairs = new Set(before.map((key, index) => `${key} ${after[index]}`));
  return (
    one.numbers.every((number, at) => number === other.numbers[at] || pairs.has(`${number} ${other.numbers[at]}`)) &&
    one.references.every((reference, at) => {
      const partner = other.references[at]!;
      const meanings = [builds[0].meaningOf(reference), builds[1].meaningOf(partner)] as const;
      return isSameMeaning(...meanings, arePartners) || pairs.has(`${reference.key} ${partner.key}`);
    })
  );
}

/** The first number and the text that each such call gets, as a listing has them. */
function keysIn({ info }: Method): string[] {
  const calls = info.code().calls.filter(({ target }) => TAKES_KEY.test(`${target.owner}.${target.name}`));
  const trace = calls.length > 0 ? info.trace() : undefined;
  return calls.flatMap(({ at }) => {
    const operands = trace!.calls.get(at) ?? [];
    // A small number may be shared with other code.
    const isKey = (each: Known): boolean => each?.kind === 'number' && Math.abs(Number(each.bits)) > 0xffff;
    const [key, text] = [operands.find(isKey), operands.find((each) => each?.kind === 'text')];
    return [key?.kind === 'number' ? String(key.bits) : '', text?.kind === 'text' ? `"${text.text}` : ''];
  });
}
