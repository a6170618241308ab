// Times calls for `sextet --bench` that may be too short to time one by one.

/**
 * About how much data is processed between two readings of the clock. Reading the clock costs as
 * much as a short call, so short calls are timed in batches.
 */
const BYTES_PER_BATCH = 2 ** 20;
const MOST_CALLS_PER_BATCH = 1024;

/** Returns how many calls on `size` bytes to make between two readings of the clock. */
export function callsPerBatch(size: number): number {
  return Math.min(Math.ceil(BYTES_PER_BATCH / size), MOST_CALLS_PER_BATCH);
}

/**
 * Calls `work` repeatedly for at least `milliseconds`, and returns its speed in gigabytes (10^9
 * bytes) a second. Each call of `work` processes `size` bytes.
 */
export function gigabytesPerSecond(
  work: () => unknown,
  size: number,
  milliseconds: number,
): number {
  const batch = callsPerBatch(size);
  const start = performance.now();
  let calls = 0;
  let elapsed;
  do {
    for (let i = 0; i < batch; i++, calls++) work();
  } while ((elapsed = performance.now() - start) < milliseconds);
  return (calls * size) / elapsed / 1e6;
}
