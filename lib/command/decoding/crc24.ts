// The CRC-24 checksum that may end an OpenPGP block (RFC 4880, section 6.1). armour.ts uses it to
// check the bytes that `sextet -d` has decoded.
import { lazy } from '../../base/lazy.js';

/** The checksum of no bytes, which is the `sum` to pass to the first call of `crc24`. */
export const CRC24_START = 0xb704ce;
/** The generator polynomial that the RFC gives, with its x^24 term. */
const GENERATOR = 0x1864cfb;

/** The remainder for each value of a byte, so that `crc24` need not work bit by bit. */
const table = lazy(() =>
  Int32Array.from({ length: 256 }, (_, byte) => {
    let remainder = byte << 16;
    for (let bit = 0; bit < 8; bit++)
      remainder = (remainder << 1) ^ (remainder >> 23 ? GENERATOR : 0);
    return remainder;
  }),
);

/** Returns the running checksum `sum`, updated with the first `length` of `bytes`. */
export function crc24(sum: number, bytes: Uint8Array, length: number): number {
  const remainders = table();
  for (let at = 0; at < length; at++)
    sum = ((sum & 0xffff) << 8) ^ remainders[(sum >> 16) ^ bytes[at]];
  return sum;
}
