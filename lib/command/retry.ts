// Lets the read and write loops of the `sextet` command (input.ts and output.ts) wait for a pipe
// that is not ready.
import { codeOf, fileError } from './failure.js';

/** Nothing ever notifies this array, so `Atomics.wait` on it is a synchronous sleep. */
const sleeper = new Int32Array(new SharedArrayBuffer(4));

/**
 * Handles a failed read or write of the file `name`. For EAGAIN it sleeps for 1 ms and returns, so
 * that the caller can try again. EAGAIN arises when another process that shares a pipe has made it
 * non-blocking. Any other error is thrown, reworded for the user.
 */
export function pauseOrThrow(name: string, error: unknown): void {
  if (codeOf(error) !== 'EAGAIN') throw fileError(name, error);
  Atomics.wait(sleeper, 0, 0, 1);
}
