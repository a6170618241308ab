// Takes one sample in a child process of `sextet --bench`, by the clock and by CPU time.
import type { HeapSize, Sample } from './job.js';

/** How long some work runs before it is timed, and then how long it is timed, in milliseconds. */
export type Durations = readonly [warmUp: number, timed: number];

/**
 * From this many bytes, results bring on full garbage collections. A sample must then run for long
 * enough to include several. They also at first fill fresh pages of memory, which is slow, until a
 * collection has freed some for reuse.
 */
const COLLECTIONS_FROM_BYTES = 96 * 1024;

/** Picks the durations for data of `bytes`: `short` if it brings on no full collection, or else the heap's. */
export function durationsFor(
  bytes: number,
  heap: HeapSize,
  choices: Record<HeapSize | 'short', Durations>,
): Durations {
  return choices[bytes < COLLECTIONS_FROM_BYTES ? 'short' : heap];
}

/**
 * Calls `work` repeatedly, first to warm up and then for a sample. Each call returns the number of
 * bytes of data that it processed. `tidy` runs after each call, and is not timed.
 */
export async function takeSample(
  work: () => number | Promise<number>,
  [warmUp, timed]: Durations,
  tidy?: () => void,
): Promise<Sample> {
  async function runFor(least: number): Promise<Sample> {
    let [done, milliseconds, cpuMilliseconds] = [0, 0, 0];
    do {
      const [before, start] = [process.cpuUsage(), performance.now()];
      done += await work();
      milliseconds += performance.now() - start;
      const { user, system } = process.cpuUsage(before);
      cpuMilliseconds += (user + system) / 1000;
      tidy?.();
    } while (milliseconds < least);
    // A coarse CPU clock, such as that of Windows, may report that no time was used.
    return [done / milliseconds / 1e6, done / (cpuMilliseconds || milliseconds) / 1e6];
  }
  await runFor(warmUp);
  return runFor(timed);
}
