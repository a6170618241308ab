// When `sendJson` settles. Middleware may end a response later than it was told to, and a mock never does.
import type { Socket } from 'node:net';
import type { Response } from 'express';
import { http } from '../../base/builtins.js';
import { destroy } from '../../io/destinations/ending.js';
import { connectionOf, isConnected } from '../../io/http.js';
import { Transfer } from '../../io/transfer.js';

/** Whether the body has gone out, or the client has left. */
function isOver(response: Response): boolean {
  const hasLeft = response.destroyed === true || connectionOf(response)?.destroyed === true;
  return hasLeft || response.writableFinished === true;
}

/** Many a signal aborts when the response closes, and then it has cut nothing. */
export async function heeding(
  response: Response,
  signal: AbortSignal | undefined,
  send: (signal: AbortSignal | undefined) => Promise<void>,
): Promise<void> {
  if (signal === undefined) return send(undefined);
  const cutting = new AbortController();
  const abort = (): unknown => isOver(response) || cutting.abort(signal.reason);
  signal.addEventListener('abort', abort);
  if (signal.aborted) abort();
  try {
    await send(cutting.signal);
  } finally {
    signal.removeEventListener('abort', abort);
  }
}

/** An override may never end the reply. Middleware that has replaced `end` only puts it off. */
function isKeptBack(response: Response): boolean {
  if (response.headersSent !== true) return true;
  return !response.writableEnded && response.end === http().OutgoingMessage.prototype.end;
}

const queues = new WeakMap<Socket, Set<() => void>>();

/** What to call when a connection closes. One listener serves all, since Node warns of many. */
function queueOf(connection: Socket): Set<() => void> {
  const queue = queues.get(connection) ?? new Set();
  if (!queues.has(connection)) connection.once('close', () => queue.forEach((call) => call()));
  queues.set(connection, queue);
  return queue;
}

function whenOver(response: Response): Promise<void> {
  if (isOver(response) || !isConnected(response) || isKeptBack(response)) return Promise.resolve();
  // A response that waits behind a pipelined one is not told when the connection closes.
  const queue = response.socket === null ? queueOf(response.req.socket) : undefined;
  return new Promise((resolve) => {
    const settle = (): void => (queue?.delete(settle), resolve());
    response.once('finish', settle).once('close', settle);
    queue?.add(settle);
  });
}

/** For a response that was given its whole body. An abort before then closes the connection. */
export function whenSent(response: Response, signal: AbortSignal | undefined): Promise<void> {
  if (signal === undefined) return whenOver(response);
  const transfer = new Transfer();
  transfer.onFailure((error) => destroy(response, error));
  return heeding(response, signal, (cutting) => transfer.run(cutting, () => whenOver(response)));
}
