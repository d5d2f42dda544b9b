// Finds the name that was probably meant.
import { distance } from 'fastest-levenshtein';

const LONGEST_COMPARED = 300;
/** Beside a near miss, a far one is only noise. */
const MOST_EDITS_BEHIND = 2;

/** The candidates that `name` is most likely a slip for, best first. */
export function nearest(name: string, candidates: Iterable<string>, count = 1): string[] {
  const wanted = name.slice(0, LONGEST_COMPARED).toLowerCase();
  const tolerance = Math.max(2, Math.floor(wanted.length / 3));
  const scored: [string, number][] = [];
  for (const candidate of new Set(candidates)) {
    if (Math.abs(candidate.length - wanted.length) > tolerance) continue;
    const edits = distance(wanted, candidate.toLowerCase());
    if (edits <= tolerance) scored.push([candidate, edits]);
  }
  return scored
    .sort((a, b) => a[1] - b[1])
    .filter(([, edits]) => edits <= scored[0]![1] + MOST_EDITS_BEHIND)
    .slice(0, count)
    .map(([candidate]) => candidate);
}

export function didYouMean(names: readonly string[]): string | undefined {
  return names.length > 0 ? `Did you mean ${names.join(' or ')}?` : undefined;
}

/** Stricter than `nearest`: near enough to be a slip of the hand, and too near to be another name. */
export function isSlipOf(written: string, meant: string): boolean {
  if (written === meant || Math.abs(written.length - meant.length) > 2 || written.length > LONGEST_COMPARED)
    return false;
  const [one, other] = [written.toLowerCase(), meant.toLowerCase()];
  const edits = distance(one, other);
  if (edits > 2) return false;
  const word = one.split('.').find((part, index) => part !== other.split('.')[index]) ?? '';
  const isSwap = [...one].sort().join() === [...other].sort().join();
  return edits === 0 || (word.length >= 3 && (edits === 1 || isSwap || word.length >= 8));
}

/** `a, b, c and 4 more` */
export function listOf(names: readonly string[], most = 3): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}

/** For a hint: a few keep rules, one on each line, and where to get the others. */
export function firstRules(rules: readonly string[], most = 3): string {
  const more = rules.length > most ? [`and ${rules.length - most} more, which --keep-rules FILE writes.`] : [];
  return [...rules.slice(0, most), ...more].join('\n');
}
