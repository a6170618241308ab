// The timing loop of `sextet --bench`, which codecs.ts and run-job.ts share.

/**
 * About how much data is processed between two readings of the clock. Reading the clock costs as
 * much as a short call, so short calls are timed in batches.
 */
const BYTES_PER_BATCH = 2 ** 20;
const MOST_CALLS_PER_BATCH = 1024;

/**
 * Calls `work` repeatedly for at least `milliseconds`, and returns its speed in gigabytes (10^9
 * bytes) a second. Each call of `work` processes `size` bytes.
 */
export function gigabytesPerSecond(
  work: () => unknown,
  size: number,
  milliseconds: number,
): number {
  const batch = Math.min(Math.ceil(BYTES_PER_BATCH / size), MOST_CALLS_PER_BATCH);
  const start = performance.now();
  let calls = 0;
  let elapsed;
  do {
    for (let i = 0; i < batch; i++, calls++) work();
  } while ((elapsed = performance.now() - start) < milliseconds);
  return (calls * size) / elapsed / 1e6;
}
