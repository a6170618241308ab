// Waits for a pipe or a terminal that does not block. Node has no way to be told when a descriptor is
// ready, short of giving it up to a socket, so the operation is tried again.
import { codeOf } from '../../base/error-code.js';
import { callAfter } from '../../base/timers.js';

/** Throws once there is no more reason to wait. */
export type Stopper = () => void;

/** The first tries follow each other at once, because a busy pipe is ready again within microseconds. */
const TRIES_WITHOUT_PAUSE = 16;
/** Each later pause is a millisecond longer than the last, up to this. */
const LONGEST_PAUSE_MILLISECONDS = 20;

/** Resolves after a delay. */
export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => callAfter(milliseconds, resolve));
}

/** Repeats `operation` for as long as it fails with `code`, and `stopper` does not throw. */
export async function whenReady<T>(
  operation: () => Promise<T> | T,
  code: string,
  stopper?: Stopper,
): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await operation();
    } catch (error) {
      if (codeOf(error) !== code) throw error;
    }
    if (tries > TRIES_WITHOUT_PAUSE)
      await pause(Math.min(tries - TRIES_WITHOUT_PAUSE, LONGEST_PAUSE_MILLISECONDS));
    stopper?.();
  }
}

/** The longest that a call which has failed waits for a file. A pipe may be in a blocking call that never ends. */
const LONGEST_WAIT_MILLISECONDS = 500;

/** Waits for `work` to settle, but not for ever. It never rejects. */
export function waitBriefly(work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const cancelTimer = callAfter(LONGEST_WAIT_MILLISECONDS, resolve);
    const settle = (): void => (cancelTimer(), resolve());
    work.then(settle, settle);
  });
}
