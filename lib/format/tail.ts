// The last group of a message, when it is short of three bytes.
import { PAD } from '../base/alphabets.js';
import type { Format } from './format.js';

/** A kernel's `tail` for a group of `count` bytes, which lead the 24 `bits`. The rest are zero. */
export function tailOfBits(format: Format, bits: number, count: number): number {
  if (count === 0) return 0;
  const { symbols } = format;
  const pad = format.settings.padding ? PAD : 0;
  return (
    symbols[bits >> 18] |
    (symbols[(bits >> 12) & 63] << 8) |
    ((count > 1 ? symbols[(bits >> 6) & 63] : pad) << 16) |
    (pad << 24)
  );
}

/** A kernel's `tail` for `source[start, end)`, which is less than a group. */
export function tailOf(format: Format, source: Uint8Array, start: number, end: number): number {
  const count = end - start;
  const bits = (count > 0 ? source[start] << 16 : 0) | (count > 1 ? source[start + 1] << 8 : 0);
  return tailOfBits(format, bits, count);
}
