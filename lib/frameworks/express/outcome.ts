// Decides when the promise from `sendJson` settles, and when its AbortSignal may still interrupt
// the response. send.ts calls this.
//
// Waiting for 'finish' is not enough: the client may leave, middleware may end a response later
// than it was told to, and a mock response never finishes.
import type { Socket } from 'node:net';
import type { Response } from 'express';
import { http } from '../../base/builtins.js';
import { destroy } from '../../io/destinations/ending.js';
import { connectionOf, isConnected } from '../../io/http.js';
import { Transfer } from '../../io/transfer.js';

/** Whether the whole body has gone out, or the client has left. */
function isOver(response: Response): boolean {
  const hasLeft = response.destroyed === true || connectionOf(response)?.destroyed === true;
  return hasLeft || response.writableFinished === true;
}

/**
 * Calls `send` with a signal that follows `signal` only until the response is over. Applications
 * often abort a signal when the response closes. Such an abort interrupts nothing, so it must not
 * reject the promise.
 */
export async function withSignalUntilOver(
  response: Response,
  signal: AbortSignal | undefined,
  send: (signal: AbortSignal | undefined) => Promise<void>,
): Promise<void> {
  if (signal === undefined) return send(undefined);
  const limited = new AbortController();
  const abort = (): unknown => isOver(response) || limited.abort(signal.reason);
  signal.addEventListener('abort', abort);
  if (signal.aborted) abort();
  try {
    await send(limited.signal);
  } finally {
    signal.removeEventListener('abort', abort);
  }
}

/**
 * Whether an override of `json` or `send` has kept the reply back, so that waiting for its end
 * could hang. If the headers are sent and middleware has replaced `end`, that middleware is taken
 * to be only delaying the end.
 */
function mayNeverEnd(response: Response): boolean {
  if (response.headersSent !== true) return true;
  return !response.writableEnded && response.end === http().OutgoingMessage.prototype.end;
}

const closeCallbacks = new WeakMap<Socket, Set<() => void>>();

/**
 * Returns the set of functions to call when `connection` closes. One 'close' listener serves them
 * all, because Node warns of a leak when many pipelined responses each add their own.
 */
function closeCallbacksOf(connection: Socket): Set<() => void> {
  const callbacks = closeCallbacks.get(connection) ?? new Set();
  if (!closeCallbacks.has(connection))
    connection.once('close', () => callbacks.forEach((call) => call()));
  closeCallbacks.set(connection, callbacks);
  return callbacks;
}

/** Resolves when the response finishes or closes, or at once if it may never do either. */
function whenOver(response: Response): Promise<void> {
  if (isOver(response) || !isConnected(response) || mayNeverEnd(response)) return Promise.resolve();
  // A response that waits behind a pipelined one has no socket yet, and gets no 'close' event when
  // the connection closes. So the connection itself is watched.
  const callbacks = response.socket === null ? closeCallbacksOf(response.req.socket) : undefined;
  return new Promise((resolve) => {
    const settle = (): void => (callbacks?.delete(settle), resolve());
    response.once('finish', settle).once('close', settle);
    callbacks?.add(settle);
  });
}

/**
 * Waits for a response that has been given its whole body to go out, or for the client to leave. If
 * `signal` aborts before then, the connection is closed and the promise rejects.
 */
export function whenSent(response: Response, signal: AbortSignal | undefined): Promise<void> {
  if (signal === undefined) return whenOver(response);
  const transfer = new Transfer();
  transfer.onFailure((error) => destroy(response, error));
  return withSignalUntilOver(response, signal, (limited) =>
    transfer.run(limited, () => whenOver(response)),
  );
}
