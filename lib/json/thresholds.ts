// Where a server does better with strings. They die young, where a new Buffer for each body brings on
// full collections, which a large heap makes costly. Each figure is where the two ways measured level.
import type { IncomingHttpHeaders } from 'node:http';
import {
  areCollectionsCheap,
  LONGEST_HEAP_STRING,
  RECYCLES_HEAP_STRINGS,
} from '../codecs/external-strings.js';

/** Of binary data, before it pays to write the body in memory that is used again. */
export const MOST_BYTES_BEFORE_REUSE = (RECYCLES_HEAP_STRINGS ? 96 : 24) * 1024;

/** Of binary data, before it pays to write the body in a new Buffer. */
export const MOST_BYTES_AS_STRING = RECYCLES_HEAP_STRINGS
  ? (LONGEST_HEAP_STRING / 4) * 3
  : 96 * 1024;

/** Of a body, before it pays to cut its fields out. */
export const MOST_TEXT_AS_STRING = 128 * 1024;

const MOST_TEXT_IN_A_LARGE_HEAP = RECYCLES_HEAP_STRINGS ? 8 * 1024 * 1024 : LONGEST_HEAP_STRING;

/** Whether a request of this length is best read through strings. */
export function isBestAsString(length: number): boolean {
  if (length <= MOST_TEXT_AS_STRING) return true;
  return length <= MOST_TEXT_IN_A_LARGE_HEAP && !areCollectionsCheap(length);
}

/** For a framework's reader, which inflates a body before we see it. */
export function isBestAsBytes(headers: IncomingHttpHeaders): boolean {
  const isCoded = headers['content-encoding'] !== undefined;
  return isCoded || !isBestAsString(Number(headers['content-length']));
}
