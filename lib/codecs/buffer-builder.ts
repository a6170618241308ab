// Builds a Base64 string in several steps, in an ordinary Buffer, for `encodeAsync`. The JavaScript
// codec always does so, and a native codec does when it is not using the addon's own memory.
import type { Kernel, StringBuilder } from './kernel.js';
import { latin1Of } from './node-slices.js';

/**
 * Returns a builder that encodes into `text`, which must have the length of the whole result, and
 * has Node copy it to a string at the end. Concatenating a string for each step would avoid that
 * copy, but would fill the heap with the pieces.
 */
export function builderIn(text: Uint8Array, encodeBytes: Kernel['encodeBytes']): StringBuilder {
  let filled = 0;
  return {
    append(source, groups, tail, column): void {
      filled += encodeBytes(source, groups, tail, column, text, filled);
    },
    finish: () => latin1Of(text, filled),
    discard: () => undefined,
  };
}
