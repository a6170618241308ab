// Lets go of a source whose bytes are not wanted, as those of a field are not in an answer to HEAD. The
// source may have no end, so the answer never waits for it to be read. send.ts calls this.
import { closedEarly } from '../../base/errors.js';
import { callAfter, nextTurn } from '../../base/timers.js';
import type { NodeSource } from '../http.js';
import { LONGEST_DISCARD_MILLISECONDS, MOST_DISCARDED_BYTES } from './discard.js';
import { fixedExtentOf } from './file.js';
import { isFileHandle, isNodeSource, type Streamed } from './kinds.js';
import { releaseSource } from './open.js';

const release = (source: Streamed): void => releaseSource(source, closedEarly('stream'));

/**
 * Drops the bytes of a stream that other code writes to, and closes it only if it outlasts the limits.
 * Closing it at once would fail the `pipeline` that feeds it, or strand the source of a `pipe`.
 */
function drain(source: NodeSource): void {
  const cancelTimer = callAfter(LONGEST_DISCARD_MILLISECONDS, () => release(source), false);
  let size = 0;
  source.on('end', cancelTimer).on('close', cancelTimer);
  source.on('data', (chunk: Buffer | undefined) => {
    size += chunk?.length ?? 1;
    if (size > MOST_DISCARDED_BYTES) release(source);
  });
  source.resume?.();
}

/** Waits for a file's stream to open, and rejects if it has failed. Any other stream is not waited for. */
async function whenOpen(source: NodeSource & { path?: unknown; pending?: boolean }): Promise<void> {
  if (source.path !== undefined && source.pending && !source.destroyed)
    await new Promise((resolve) =>
      source.once('ready', resolve).once('error', resolve).once('close', resolve),
    );
  if (source.errored) throw source.errored;
}

/**
 * Closes `source` unread. A Node-style stream that other code reads too is left to that code, which has
 * until the next turn of the event loop to start. Rejects for a file that cannot be opened, since the
 * answer to GET would fail too.
 */
export async function closeUnwanted(source: Streamed): Promise<void> {
  // A file is measured first, for the Content-Length.
  if (isFileHandle(source))
    return fixedExtentOf(source).then(
      () => source.close(),
      () => source.close(),
    );
  if (!isNodeSource(source)) return release(source);
  // The stream was handed over, so it may have no other listener for its errors.
  source.on('error', () => undefined);
  await whenOpen(source);
  void nextTurn().then(() => {
    if (['data', 'readable'].some((event) => source.listenerCount?.(event) > 0)) return;
    if ('write' in source) drain(source);
    else release(source);
  });
}
