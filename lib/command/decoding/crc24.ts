// OpenPGP's armour checksum (RFC 4880, section 6.1).
import { lazy } from '../../base/lazy.js';

export const CRC24_START = 0xb704ce;
const GENERATOR = 0x1864cfb;

const table = lazy(() =>
  Int32Array.from({ length: 256 }, (_, byte) => {
    let remainder = byte << 16;
    for (let bit = 0; bit < 8; bit++)
      remainder = (remainder << 1) ^ (remainder >> 23 ? GENERATOR : 0);
    return remainder;
  }),
);

export function crc24(sum: number, bytes: Uint8Array, length: number): number {
  const remainders = table();
  for (let at = 0; at < length; at++)
    sum = ((sum & 0xffff) << 8) ^ remainders[(sum >> 16) ^ bytes[at]];
  return sum;
}
