// Reduces a recording to what a page can draw: the longest calls for the timeline, and a tree for the flame graph.
import { Ending, visitCalls } from './calls.js';
import type { Recording } from './format.js';

/** A page stays responsive with this many boxes. */
const MOST_BOXES = 200_000;
/** Steps for each doubling of a duration. */
const STEPS = 8;
const LONGEST_STEP = 96 * STEPS;

export interface Timeline {
  /** For each thread, five numbers for each call: method, depth, start, duration, and 1 if it threw. */
  readonly threads: number[][];
  /** No call that is left out is longer. Zero if none is. */
  readonly hiddenBelow: number;
}

export function timelineOf(recording: Recording): Timeline {
  const stepOf = (duration: number): number => Math.min(LONGEST_STEP, Math.floor(Math.log2(duration + 1) * STEPS));
  const counts = new Float64Array(LONGEST_STEP + 1);
  visitCalls(recording, { exit: (_thread, _method, _depth, start, end) => counts[stepOf(end - start)]!++ });
  // The longer calls all fit. Of those in the last step, the first ones fill the rest.
  let [step, room] = [LONGEST_STEP, MOST_BOXES];
  for (; step >= 0 && counts[step]! <= room; step--) room -= counts[step]!;
  const threads = recording.threads.map((): number[] => []);
  visitCalls(recording, {
    exit(thread, method, depth, start, end, _inner, ending) {
      const own = stepOf(end - start);
      if (own > step || (own === step && room-- > 0))
        threads[thread]!.push(method, depth, start, end - start, Number(ending === Ending.threw));
    },
  });
  return { threads, hiddenBelow: step < 0 ? 0 : Math.ceil(2 ** ((step + 1) / STEPS)) };
}

/** Four numbers for each path of calls: its parent, method, calls and time. The first is the root, and parents come first. */
export function flameOf(recording: Recording): number[] {
  const nodes = [-1, -1, 0, 0];
  const children: (Map<number, number> | undefined)[] = [undefined];
  const path = [0];
  visitCalls(recording, {
    enter(method) {
      const parent = path[path.length - 1]!;
      let node = parent < 0 ? -1 : (children[parent]?.get(method) ?? -1);
      // Past the limit, a new path counts as its caller's own time.
      if (node < 0 && parent >= 0 && children.length < MOST_BOXES) {
        node = children.push(undefined) - 1;
        nodes.push(parent, method, 0, 0);
        children[parent] ??= new Map();
        children[parent].set(method, node);
      }
      path.push(node);
    },
    exit(_thread, _method, depth, start, end) {
      const node = path.pop()!;
      if (node < 0) return;
      nodes[node * 4 + 2]!++;
      nodes[node * 4 + 3]! += end - start;
      if (depth === 0) nodes[3]! += end - start;
    },
  });
  return nodes;
}
