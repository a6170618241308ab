// Writes a body to a request made by the follow-redirects package. open.ts chooses this outlet (see
// outlet.ts) for such a request, because the usual way of writing to a stream fails on it.
//
// The request is a Writable in name only. It forwards each call to its current native request, and
// never emits `finish`. On a redirect it cancels the write in flight, and replays all that it was
// given to the next native request, a piece at a time. Anything written during the replay would go
// out twice, so each write waits until the socket is idle.
import { closedEarly } from '../../base/errors.js';
import { nextTurn } from '../../base/timers.js';
import { exchangeForCopy } from '../../memory/chunks.js';
import { pause } from '../files/waiting.js';
import { setContentHeaders, takesHeaders, type NodeDestination } from '../http.js';
import { OTHER_DESTINATION } from '../../memory/reuse.js';
import type { Transfer } from '../transfer.js';
import { destroy } from './ending.js';
import type { Outlet } from './outlet.js';

/** Recognises the request by its shape: it looks like a `ClientRequest` with no `hasHeader`. */
export function isFollowRedirectsRequest(destination: object): boolean {
  const { setHeader, abort, hasHeader } = destination as Record<string, unknown>;
  const isRequest = typeof setHeader === 'function' && typeof abort === 'function';
  return isRequest && !hasHeader && 'socket' in destination;
}

/**
 * Returns the outlet for such a request. The request keeps what it is given, for a replay, so it
 * gets a copy of each pooled chunk. Failures go to `transfer`, which rejects the user's
 * `writeJson`, `writeEncoded` or `readJson`.
 */
export function redirectableOutlet(
  request: NodeDestination,
  transfer: Transfer,
  ends: boolean,
): Outlet {
  const failAsClosed = (): void => transfer.fail(closedEarly('destination'));
  const stopWatching = (): unknown =>
    request.off('error', transfer.fail).off('abort', failAsClosed);
  const contentHeader = (): unknown =>
    request.getHeader('content-type') ?? request.getHeader('content-length');
  let hadContentHeader = false;
  transfer.line?.inMemory(OTHER_DESTINATION);
  request.on('error', transfer.fail).on('abort', failAsClosed);
  const cancelCleanUp = transfer.onFailure((error) =>
    ends ? destroy(request, error) : stopWatching(),
  );

  /**
   * Runs `act` once the request has a socket with nothing left to write. This polls every
   * millisecond, because no event reports a redirect or the end of a replay, but the socket is busy
   * until then.
   */
  async function whenIdle<T>(act: () => Promise<T> | undefined): Promise<T | undefined> {
    for (await nextTurn(); ; await pause(1)) {
      const { socket } = request;
      if (request.destroyed || socket?.destroyed) failAsClosed();
      transfer.throwIfFailed();
      if (socket?.writableLength === 0) return act();
    }
  }

  function write(copy: Buffer): Promise<unknown> | undefined {
    // A redirect that turns the request into a GET drops the body, and removes its Content-Type and
    // Content-Length. If those headers have gone, the rest of the body must not be sent.
    if (hadContentHeader && contentHeader() === undefined) return undefined;
    // The callback's error is ignored. A write that a redirect cancelled is not a failure, and any
    // other error also arrives as an `error` event.
    return new Promise((resolve) => request.write(copy, resolve));
  }

  const send: Outlet['send'] = (...filled) => whenIdle(() => write(exchangeForCopy(...filled)));
  // The response also ends the wait, because after a redirect the native request that would have
  // called back is gone.
  const end = (): Promise<void> =>
    new Promise((resolve) => request.once('response', () => resolve()).end(resolve));
  return {
    takesBody: true,
    takesLength: takesHeaders(request),
    setContentHeaders(length, type): void {
      setContentHeaders(request, length, type);
      hadContentHeader = contentHeader() !== undefined;
    },
    send,
    async end(last): Promise<void> {
      if (last) await send(...last);
      await (ends ? whenIdle(end) : stopWatching());
      cancelCleanUp();
    },
  };
}
