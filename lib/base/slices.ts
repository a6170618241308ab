// Runs long work in slices, so that the event loop keeps turning.
import { lengthOfText, type Characters } from './bytes.js';
import { inputChanged } from './errors.js';
import { nextTurn } from './timers.js';

// Slices grow and shrink with their time, because speed varies a hundredfold with the codec, the
// text and the cost of page faults.
const GROW_UNDER_MILLISECONDS = 0.8;
const SHRINK_OVER_MILLISECONDS = 2;

// In groups. A fault on a huge page can take milliseconds, and a safe slice meets one at most.
// The largest is enough to split across threads.
const SMALLEST_SLICE = 1 << 14;
const SAFE_SLICE = 1 << 18;
const LARGEST_SLICE = 1 << 20;

/**
 * Calls `work` for each slice of `input[0, length)`, in order, and at least once. Each slice but the
 * last is a multiple of `groupSize`.
 */
export async function forEachSlice(
  input: Characters,
  length: number,
  groupSize: number,
  signal: AbortSignal | undefined,
  work: (start: number, end: number) => void,
): Promise<void> {
  let groups = SMALLEST_SLICE;
  let mostGroups = LARGEST_SLICE;
  // Allocating a large output may have cost this turn a garbage collection already.
  if (length > SAFE_SLICE * groupSize) await nextTurn();
  for (let start = 0; ; await nextTurn()) {
    signal?.throwIfAborted();
    if (lengthOfText(input) < length) throw inputChanged('was detached or shrank');
    // An output ends in ordinary pages, whose faults add up to more than a huge page's.
    if (length - start < 2 * LARGEST_SLICE * groupSize) mostGroups = SAFE_SLICE;
    groups = Math.min(groups, mostGroups);
    const end = Math.min(start + groups * groupSize, length);
    const began = performance.now();
    work(start, end);
    if (end === length) return;
    start = end;

    const elapsed = performance.now() - began;
    if (elapsed < GROW_UNDER_MILLISECONDS) groups *= 2;
    if (elapsed > SHRINK_OVER_MILLISECONDS) {
      groups = Math.max(groups / 2, SMALLEST_SLICE);
      mostGroups = SAFE_SLICE;
    }
  }
}
