// Decodes a string in place, in JavaScript, when it is too short to be worth a copy or a call of
// the addon. shortcuts.ts and js-decode.ts use this. A group is 4 characters, which decode to 3
// bytes.
import { packProgress, type Progress } from './kernel.js';

/**
 * Turns a table of each character's 6-bit value into four tables of 256 entries, one for each place
 * in a group, with the values shifted to that place. ORing four entries gives a group's 24 bits.
 * The entry for a character outside the alphabet is -1, which makes the result negative.
 */
export function placedValuesOf(values: Uint8Array): Int32Array {
  const placed = new Int32Array(1024);
  for (let i = 0; i < 1024; i++) {
    const value = values[i & 255];
    placed[i] = value < 64 ? value << (18 - 6 * (i >> 8)) : -1;
  }
  return placed;
}

/**
 * Decodes whole groups of `text[start, end)` into `target[offset, limit)`, and returns the counts
 * of characters unread and bytes written. Stops before the first group that has a character outside
 * the alphabet, even whitespace. `placed` comes from `placedValuesOf`.
 */
export function decodeInPlace(
  placed: Int32Array,
  text: string,
  start: number,
  end: number,
  target: Uint8Array,
  offset: number,
  limit: number,
): Progress {
  let to = offset;
  for (; start + 4 <= end && to + 3 <= limit; start += 4, to += 3) {
    const a = text.charCodeAt(start);
    const b = text.charCodeAt(start + 1);
    const c = text.charCodeAt(start + 2);
    const d = text.charCodeAt(start + 3);
    if ((a | b | c | d) > 0xff) break;
    const bits = placed[a] | placed[256 + b] | placed[512 + c] | placed[768 + d];
    if (bits < 0) break;
    target[to] = bits >> 16;
    target[to + 1] = bits >> 8;
    target[to + 2] = bits;
  }
  return packProgress(end - start, to - offset);
}
