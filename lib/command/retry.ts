import { codeOf, fileError } from './failure.js';

const sleeper = new Int32Array(new SharedArrayBuffer(4));

/** Another process may have made a shared pipe non-blocking. Pauses if so, and throws otherwise. */
export function pauseOrThrow(name: string, error: unknown): void {
  if (codeOf(error) !== 'EAGAIN') throw fileError(name, error);
  Atomics.wait(sleeper, 0, 0, 1);
}
