// Where a server does better with strings. They die young, where a new Buffer for each body brings on
// full collections, which a large heap makes costly. Each figure is where the two ways measured level.
import type { IncomingHttpHeaders } from 'node:http';
import { NODE_MAJOR } from '../base/runtime.js';
import {
  areCollectionsCheap,
  LONGEST_HEAP_STRING,
  RECYCLES_HEAP_STRINGS,
} from '../codecs/external-strings.js';

/** Of binary data, before it pays to write the body in memory that is used again. */
export const MOST_BYTES_BEFORE_REUSE = 6 * 1024;

/** Of binary data, before it pays to write the body in a new Buffer. */
export const MOST_BYTES_AS_STRING = RECYCLES_HEAP_STRINGS
  ? (LONGEST_HEAP_STRING / 4) * 3
  : 96 * 1024;

/** Of a body, before it pays to take it from a framework as bytes. */
const MOST_TEXT_AS_STRING = 128 * 1024;

/**
 * Of a body, before it pays to cut its fields out. The strings of smaller ones also keep V8's cheap young
 * collections coming. Node 24 needs more of them: without, a large heap costs it five times the CPU.
 */
export const MOST_TEXT_UNCUT = NODE_MAJOR === 24 ? MOST_TEXT_AS_STRING : 48 * 1024;

/** The same where `arrayBuffer` has left two more copies behind, which in a large heap doubles the cost. */
export const MOST_TEXT_UNCUT_AFTER_COPIES = RECYCLES_HEAP_STRINGS
  ? LONGEST_HEAP_STRING
  : MOST_TEXT_UNCUT;

/** Whether a request may prove worth taking as bytes. A framework inflates a body before we see it. */
export function mayBeLarge(headers: IncomingHttpHeaders): boolean {
  const isSmall = Number(headers['content-length']) <= MOST_TEXT_AS_STRING;
  return !isSmall || headers['content-encoding'] !== undefined;
}

const MOST_TEXT_IN_A_LARGE_HEAP = RECYCLES_HEAP_STRINGS ? 8 * 1024 * 1024 : LONGEST_HEAP_STRING;

/** Express's reader leaves the most dead Buffers, so its strings win for longer: up to threefold in a large heap. */
export function isBestAsStringInExpress(length: number): boolean {
  if (RECYCLES_HEAP_STRINGS && length <= LONGEST_HEAP_STRING) return true;
  return length <= MOST_TEXT_IN_A_LARGE_HEAP && !areCollectionsCheap(length);
}
