import type { Kernel, StringBuilder } from './kernel.js';
import { latin1Of } from './node-slices.js';

/**
 * Builds a string in `text`, which has its exact length, and lets Node make the string at the end.
 * Joining a piece for each step would spare that copy, but would fill the heap with the pieces.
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
