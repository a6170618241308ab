// Timers for the async and stream code that keep working under a test runner's mock timers. Mocks
// replace the timer functions that Node exports, before or after this library loads. The methods on
// the prototype of `scheduler` still call the real timers, so they are used where they exist.
import { scheduler, setImmediate, setTimeout } from 'node:timers/promises';

const schedulerMethods = Object.getPrototypeOf(scheduler ?? {}) as Partial<typeof scheduler>;

/** Resolves in a later turn of the event loop, as `setImmediate` does, so that I/O can run. */
export function nextTurn(): Promise<void> {
  return schedulerMethods.yield?.call(scheduler) ?? setImmediate();
}

/**
 * Calls `call` after a delay, and returns a function that cancels the call. If `keepsProcessAlive`
 * is false, the process may exit while the timer is pending.
 */
export function callAfter(
  milliseconds: number,
  call: () => void,
  keepsProcessAlive = true,
): () => void {
  const controller = new AbortController();
  const options = { signal: controller.signal, ref: keepsProcessAlive };
  const waiting =
    schedulerMethods.wait?.call(scheduler, milliseconds, options) ??
    setTimeout(milliseconds, undefined, options);
  waiting.then(
    () => controller.signal.aborted || call(),
    () => undefined,
  );
  return () => controller.abort();
}
