// Sizes as people write and read them. K is 1,024 bytes.
import { usageError } from '../failure.js';

const UNITS: Record<string, number> = { '': 1, K: 2 ** 10, M: 2 ** 20, G: 2 ** 30 };

// The benchmark holds about six times the size at once.
const LARGEST_SIZE = UNITS.G;

/** Reads a value of `--size`, such as 4096, 64K or 5M, as a number of bytes. */
export function readSize(written: string): number {
  const [, number, unit = ''] =
    /^(\d+|\d+\.\d+(?=[KMG]))([KMG])?$/.exec(written.toUpperCase()) ?? [];
  const bytes = Math.round(Number(number) * UNITS[unit]);
  if (bytes >= 1 && bytes <= LARGEST_SIZE) return bytes;
  throw usageError(`invalid size: '${written}'. Give one from 1 to 1G, such as 4096, 64K or 5M`);
}

/** A size in B, KiB or MiB. */
export function sizeName(bytes: number): string {
  if (bytes < UNITS.K) return `${bytes} B`;
  const [unit, name] = bytes < UNITS.M ? [UNITS.K, 'KiB'] : [UNITS.M, 'MiB'];
  return `${Number((bytes / unit).toFixed(1))} ${name}`;
}
