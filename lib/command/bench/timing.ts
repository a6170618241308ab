// Reading the clock costs as much as a short call, so short calls are timed in batches.
const BYTES_PER_BATCH = 2 ** 20;
const MOST_CALLS_PER_BATCH = 1024;

/** Calls `work`, which handles `size` bytes, until the time is up. Returns the gigabytes per second. */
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
