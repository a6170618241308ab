// Waiting that goes on under a test runner's mock timers. Those replace the functions that Node
// exports, before or after we load. The scheduler's own methods call the real ones.
import { scheduler, setImmediate, setTimeout } from 'node:timers/promises';

const own = Object.getPrototypeOf(scheduler ?? {}) as Partial<typeof scheduler>;

export function nextTurn(): Promise<void> {
  return own.yield?.call(scheduler) ?? setImmediate();
}

/** Returns a function that takes the call back. */
export function callAfter(milliseconds: number, call: () => void, holdsProcess = true): () => void {
  const controller = new AbortController();
  const options = { signal: controller.signal, ref: holdsProcess };
  const waiting =
    own.wait?.call(scheduler, milliseconds, options) ??
    setTimeout(milliseconds, undefined, options);
  waiting.then(
    () => controller.signal.aborted || call(),
    () => undefined,
  );
  return () => controller.abort();
}
