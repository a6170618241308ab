// Reads the sizes that are given to `sextet --bench`, and formats those in its report. The units
// are binary, so K is 1,024 bytes.
import { usageError } from '../failure.js';

const UNITS: Record<string, number> = { '': 1, K: 2 ** 10, M: 2 ** 20, G: 2 ** 30 };

/**
 * The limit on `--size`, because the benchmark holds about six times the size in memory at once.
 */
const LARGEST_SIZE = UNITS.G;

/** Reads a value of `--size`, such as 4096, 64K or 5M, as a number of bytes. */
export function readSize(written: string): number {
  const [, number, unit = ''] =
    /^(\d+|\d+\.\d+(?=[KMG]))([KMG])?$/.exec(written.toUpperCase()) ?? [];
  const bytes = Math.round(Number(number) * UNITS[unit]);
  if (bytes >= 1 && bytes <= LARGEST_SIZE) return bytes;
  throw usageError(`invalid size: '${written}'. Give one from 1 to 1G, such as 4096, 64K or 5M`);
}

/** Formats a number of bytes in B, KiB or MiB, with at most one decimal place. */
export function sizeName(bytes: number): string {
  if (bytes < UNITS.K) return `${bytes} B`;
  const [unit, name] = bytes < UNITS.M ? [UNITS.K, 'KiB'] : [UNITS.M, 'MiB'];
  return `${Number((bytes / unit).toFixed(1))} ${name}`;
}

/** Formats a number of bytes with no rounding, so that two sizes never share a name. */
export function exactSizeName(bytes: number): string {
  return bytes % (bytes < UNITS.M ? UNITS.K : UNITS.M) === 0 ? sizeName(bytes) : `${bytes} B`;
}
