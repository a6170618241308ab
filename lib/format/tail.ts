// Encodes the tail of a message: the one or two bytes left after its last whole group of three. The
// codecs encode only whole groups, and append a tail that they are given ready-made.
//
// A tail's characters, with any padding, are packed into one number, with the first in the low
// byte. An unused byte is zero, so 0 means that there is no tail.
import { PAD } from '../base/alphabets.js';
import type { Format } from './format.js';

/**
 * Returns the packed tail for `count` bytes (0 to 2), which are at the top of the 24-bit number
 * `bits`. The other bits must be zero.
 */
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

/** Returns the packed tail for `source[start, end)`, which must be fewer than three bytes. */
export function tailOf(format: Format, source: Uint8Array, start: number, end: number): number {
  const count = end - start;
  const bits = (count > 0 ? source[start] << 16 : 0) | (count > 1 ? source[start + 1] << 8 : 0);
  return tailOfBits(format, bits, count);
}
