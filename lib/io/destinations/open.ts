// Recognises the kind of destination that the user gave, and wraps it in an outlet: the one
// interface (outlet.ts) through which Base64 output and the decoded bytes for a `sink` are written.
//
// "The call" is the user's call of a function such as `writeJson` or `readJson`.
import { wrongType } from '../../base/errors.js';
import { exchangeForCopy, type FilledChunk } from '../../memory/chunks.js';
import type { NodeDestination } from '../http.js';
import { OTHER_DESTINATION } from '../../memory/reuse.js';
import type { Transfer } from '../transfer.js';
import { checkOpen, isFileHandle } from '../sources/kinds.js';
import { FileOutlet } from './file-outlet.js';
import { NodeOutlet } from './node-outlet.js';
import type { Outlet, WebDestination } from './outlet.js';
import { isFollowRedirectsRequest, redirectableOutlet } from './redirectable.js';

/**
 * Returns the outlet for a web `WritableStream`. The stream may keep what it is given, so it gets a
 * copy of each pooled chunk. Its lock is released whether the call succeeds or fails.
 */
function webOutlet(destination: WebDestination, transfer: Transfer, ends: boolean): Outlet {
  const writer = destination.getWriter();
  let isReleased = false;
  transfer.line?.inMemory(OTHER_DESTINATION);
  const cancelCleanUp = transfer.onFailure((error) => {
    if (ends) writer.abort(error).catch(() => undefined);
    writer.releaseLock();
  });
  // Releasing the lock of a stream that is still open rejects this promise.
  writer.closed.catch((error: unknown) => isReleased || transfer.fail(error));
  const send = (...filled: FilledChunk): Promise<void> =>
    writer.write(exchangeForCopy(...filled)).catch(transfer.fail);
  return {
    takesBody: true,
    takesLength: false,
    setContentHeaders: () => undefined,
    send,
    async end(last): Promise<void> {
      await Promise.all([last && send(...last), ends && writer.close()]);
      transfer.throwIfFailed();
      cancelCleanUp();
      isReleased = true;
      writer.releaseLock();
    },
  };
}

/** Whether `value` has the methods of a Node-style writable stream. */
export function isNodeDestination(value: unknown): value is NodeDestination {
  const { write, end, on } = Object(value) as Record<string, unknown>;
  return typeof write === 'function' && typeof end === 'function' && typeof on === 'function';
}

/**
 * Returns an outlet for `destination`, and ties the two to `transfer`: a failure of the destination
 * fails the call, and a failure of the call destroys or aborts the destination. If `ends` is false, the
 * destination is left open whatever happens, as `pipeline` leaves it.
 *
 * Throws a TypeError, which refers to the value as `name`, if it cannot be written to.
 */
export function openOutlet(
  name: string,
  destination: unknown,
  transfer: Transfer,
  ends = true,
): Outlet {
  if (isFileHandle(destination)) return new FileOutlet(checkOpen(destination), transfer, ends);
  if (isNodeDestination(destination)) {
    return isFollowRedirectsRequest(destination)
      ? redirectableOutlet(destination, transfer, ends)
      : new NodeOutlet(destination, transfer, ends);
  }
  const { writable } = Object(destination) as Record<string, unknown>;
  const web = Object(writable ?? destination) as WebDestination;
  if (typeof web.getWriter === 'function') return webOutlet(web, transfer, ends);
  throw wrongType(
    name,
    'a Writable, an HTTP message, a FileHandle or a WritableStream',
    destination,
  );
}
