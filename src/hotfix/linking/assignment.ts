// R8 drops parameters and fields, and sorts the rest by their types. Those of one type keep their order.

/**
 * `candidates` has, for each place in the released build, the places before R8 that it may stand for. Takes out those
 * that the order or another place rules out. With `(int a, int b, String c)` turned into `(String, int, int)` one is left
 * for each.
 */
export function narrowDown(candidates: readonly (readonly number[])[], types: readonly string[]): number[][] {
  const sets = candidates.map((each) => [...each]);
  for (let left = -1; left !== sets.flat().length; ) {
    left = sets.flat().length;
    for (const [position, own] of sets.entries()) {
      const isPossible = (index: number): boolean =>
        sets.every((other, at) => {
          if (at === position || other.length === 0) return true;
          if (types[at] !== types[position]) return other.length > 1 || other[0] !== index;
          return other.some((each) => (at < position ? each < index : each > index));
        });
      sets[position] = own.filter(isPossible);
    }
  }
  return sets;
}
