// Where a server does better with strings. They die young, where a new Buffer for each body brings on
// full collections, which a large heap makes costly. Each figure is where the two ways measured level.
import {
  areCollectionsCheap,
  LONGEST_HEAP_STRING,
  RECYCLES_HEAP_STRINGS,
} from '../codecs/external-strings.js';

/** Of binary data, before it pays to write the body in reused chunks. */
export const MOST_BYTES_BEFORE_CHUNKS = (RECYCLES_HEAP_STRINGS ? 96 : 24) * 1024;

/** Of Base64 text, before it pays to have the whole body in one Buffer. */
export const MOST_TEXT_BEFORE_A_BUFFER = RECYCLES_HEAP_STRINGS ? LONGEST_HEAP_STRING : 128 * 1024;

export const MOST_BYTES_BEFORE_A_BUFFER = (MOST_TEXT_BEFORE_A_BUFFER / 4) * 3;

/** Whether a Fetch request of this length is best read through strings. */
export function isBestAsString(length: number): boolean {
  return length <= MOST_TEXT_BEFORE_A_BUFFER && !areCollectionsCheap(length);
}

const MOST_TEXT_IN_A_LARGE_HEAP = 8 * 1024 * 1024;

/** The same for Express, whose strings cost little enough on Node 26 to win for longer. */
export function isBestAsStringInExpress(length: number): boolean {
  return (
    RECYCLES_HEAP_STRINGS && length <= MOST_TEXT_IN_A_LARGE_HEAP && !areCollectionsCheap(length)
  );
}
