// Writes to a request of follow-redirects. It is a Writable in name, which hands each call to its current
// request, and never finishes. On a redirect it cancels the write in flight, and writes all that it was
// given to the next request, a piece at a time. Anything written meanwhile would go out twice.
import { closedEarly } from '../../base/errors.js';
import { callAfter, nextTurn } from '../../base/timers.js';
import { exchangeForCopy } from '../../memory/chunks.js';
import { announce, type NodeDestination } from '../http.js';
import { OTHER_DESTINATION } from '../../memory/reuse.js';
import type { Transfer } from '../transfer.js';
import { destroy } from './ending.js';
import type { Outlet } from './outlet.js';

export function isRedirectable(destination: object): boolean {
  const { setHeader, abort, hasHeader } = destination as Record<string, unknown>;
  const isRequest = typeof setHeader === 'function' && typeof abort === 'function';
  return isRequest && !hasHeader && 'socket' in destination;
}

export function redirectableOutlet(request: NodeDestination, transfer: Transfer): Outlet {
  const forget = transfer.onFailure((error) => destroy(request, error));
  const closed = (): void => transfer.fail(closedEarly('destination'));
  const contentHeader = (): unknown =>
    request.getHeader('content-type') ?? request.getHeader('content-length');
  let hadContent = false;
  transfer.line?.inMemory(OTHER_DESTINATION);
  request.on('error', transfer.fail).on('abort', closed);

  /** No event tells of a redirect or of the end of a replay, but its socket is busy until then. */
  async function whenIdle<T>(act: () => Promise<T> | undefined): Promise<T | undefined> {
    for (await nextTurn(); ; await new Promise<void>((resolve) => callAfter(1, resolve))) {
      const { socket } = request;
      if (request.destroyed || socket?.destroyed) closed();
      transfer.throwIfFailed();
      if (socket?.writableLength === 0) return act();
    }
  }

  function write(copy: Buffer): Promise<unknown> | undefined {
    // A redirect that makes it a GET takes those headers away, with the body.
    if (hadContent && contentHeader() === undefined) return undefined;
    // The error of a cancelled write is no failure. Any other comes as an event too.
    return new Promise((resolve) => request.write(copy, resolve));
  }

  const send: Outlet['send'] = (...filled) => whenIdle(() => write(exchangeForCopy(...filled)));
  const end = (): Promise<void> =>
    new Promise((resolve) => request.once('response', () => resolve()).end(resolve));
  return {
    takesBody: true,
    announce(length, type): void {
      announce(request, length, type);
      hadContent = contentHeader() !== undefined;
    },
    send,
    async end(last): Promise<void> {
      if (last) await send(...last);
      await whenIdle(end);
      forget();
    },
  };
}
