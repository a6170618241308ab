// Runs long synchronous work in slices, and yields to the event loop between them. `encodeAsync`
// and `decodeAsync` are built on this. Slices are sized in groups: a group is 3 bytes of data, or
// the 4 characters that encode them.
import { lengthOfText, type Characters } from './bytes.js';
import { inputChanged } from './errors.js';
import { nextTurn } from './timers.js';

// The size of a slice doubles after a quick slice and halves after a slow one. No fixed size would
// do, because speed varies a hundredfold with the codec, the text and the cost of page faults.
const GROW_UNDER_MILLISECONDS = 0.8;
const SHRINK_OVER_MILLISECONDS = 2;

/** The size of the first slice, and the size below which slices never shrink, in groups. */
const SMALLEST_SLICE = 1 << 14;
/**
 * The limit, in groups, after a slow slice and near the end of the input. A fault on a huge page
 * can take milliseconds, and a slice of this size meets at most one.
 */
const SAFE_SLICE = 1 << 18;
/**
 * The limit at other times, in groups. It is large enough for the addon to split across threads.
 */
const LARGEST_SLICE = 1 << 20;

/**
 * Calls `work` for each slice of `input[0, length)`, in order, and at least once. `groupSize` is
 * the number of input elements in a group, and each slice but the last is a multiple of it. Rejects
 * if `signal` aborts, or if the input shrinks or is detached between slices.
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
  // The caller has just allocated a large output, which may have run a garbage collection in this
  // turn of the event loop already.
  if (length > SAFE_SLICE * groupSize) await nextTurn();
  for (let start = 0; ; await nextTurn()) {
    signal?.throwIfAborted();
    if (lengthOfText(input) < length) throw inputChanged('was detached or shrank');
    // The end of an output lies in ordinary pages, whose many faults take longer than the one fault
    // of a huge page. So the last slices are kept smaller.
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
