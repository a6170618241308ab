// What every benchmark draws on: bands of sizes, and a large live heap.
import { readFileSync } from 'node:fs';

export type Band = readonly [smallest: number, largest: number];
export type Heap = 'small' | 'large';

export const HEAPS = ['small', 'large'] as const;
export const MIB = 2 ** 20;

export const TINY: Band = [20, 300];
export const SMALL: Band = [500, 90e3];
export const MEDIUM: Band = [100e3, 700e3];
export const LARGE: Band = [1e6, 5e6];
export const LARGER: Band = [5e6, 20e6];
export const HUGE: Band = [20e6, 70e6];

/** The number of files, of 10 KB each, in the benchmark of small files. */
export const SMALL_FILES = 1000;

const LIVE_RECORDS = 1_000_000;

/**
 * Spread evenly on a log scale, in an order that jumps about. One repeated size would measure how it
 * happens to suit the allocator. `count` must be odd.
 */
export function sizesIn([smallest, largest]: Band, count: number): number[] {
  return Array.from({ length: count }, (_, turn) => {
    const share = ((turn * ((count + 1) / 2)) % count) / (count - 1);
    return Math.round(smallest * (largest / smallest) ** share);
  });
}

export function bandName([smallest, largest]: Band): string {
  const [unit, name] = largest >= 1e6 ? [1e6, 'MB'] : largest >= 1e3 ? [1e3, 'KB'] : [1, 'B'];
  return `${smallest / unit}-${largest / unit} ${name}`;
}

export const liveRecords: unknown[] = [];

/** Ends with a full collection, without which Node 26 settles at one of two speeds. */
export function fillHeap(heap: Heap | undefined): void {
  for (let id = 0; heap === 'large' && id < LIVE_RECORDS; id++) {
    liveRecords.push({ id, name: `user ${id}`, tags: [id] });
  }
  globalThis.gc?.();
}

/** On Linux, `maxRSS` would start at the size of the process that spawned this one. */
export function peakBytes(): number {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS * 1024;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1]) * 1024;
}
