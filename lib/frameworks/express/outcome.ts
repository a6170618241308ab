// When `sendJson` settles. Middleware may end a response later than it was told to, and a mock never does.
import type { Response } from 'express';
import { destroy } from '../../io/destinations/ending.js';
import { connectionOf, isMockResponse } from '../../io/http.js';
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

function whenOver(response: Response): Promise<void> {
  // An override that has kept the reply back may never send it.
  if (isOver(response) || !response.headersSent || isMockResponse(response))
    return Promise.resolve();
  // A response that waits behind a pipelined one is not told when the connection closes.
  const connection = response.socket === null ? connectionOf(response) : undefined;
  return new Promise((resolve) => {
    const settle = (): void => (connection?.off('close', settle), resolve());
    response.once('finish', settle).once('close', settle);
    connection?.once('close', settle);
  });
}

/** For a response that was given its whole body. An abort before then closes the connection. */
export function whenSent(response: Response, signal: AbortSignal | undefined): Promise<void> {
  if (signal === undefined) return whenOver(response);
  const transfer = new Transfer();
  transfer.onFailure((error) => destroy(response, error));
  return heeding(response, signal, (cutting) => transfer.run(cutting, () => whenOver(response)));
}
