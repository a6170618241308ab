// Decoding a string in place, for when it is too short to be worth a copy or a native call.
import { packProgress, type Progress } from './kernel.js';

/** Four tables of 256, one for each place. An entry is negative if its character is no symbol. */
export function placedValuesOf(values: Uint8Array): Int32Array {
  const placed = new Int32Array(1024);
  for (let i = 0; i < 1024; i++) {
    const value = values[i & 255];
    placed[i] = value < 64 ? value << (18 - 6 * (i >> 8)) : -1;
  }
  return placed;
}

/** Stops at the first character that is not a symbol. */
export function decodeShortString(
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
