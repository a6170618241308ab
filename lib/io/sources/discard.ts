// Reads and drops the rest of a request's body after a function such as `readJson` has failed, as
// when the body is over the size limit. open.ts destroys or cancels any other source, but doing
// that to a server's request would close the connection that the error response needs.
import { stream } from '../../base/builtins.js';
import { lengthOf, readBytes } from '../../base/bytes.js';
import { callAfter, nextTurn } from '../../base/timers.js';
import type { NodeSource } from '../http.js';
import { Puller } from './puller.js';

/**
 * The most bytes that are read only to be dropped, as of a Fetch request's body, before their stream is
 * closed. Node's own requests need no limit, because the server's `requestTimeout` bounds them.
 */
export const MOST_DISCARDED_BYTES = 256 * 1024 * 1024;
/** The longest that such bytes are read for. */
export const LONGEST_DISCARD_MILLISECONDS = 10_000;

/**
 * Keeps an HTTP/1 connection open for reading until the whole request has arrived.
 *
 * After a response with `Connection: close`, Node closes the socket with `destroySoon`. If the
 * client is still sending, that resets the connection, and the client loses the response. So we
 * replace the method, to close in stages (RFC 9112, section 9.6): first our sending side, and then
 * the socket once the request has ended.
 */
function lingerUntilRead(request: NodeSource): void {
  const { socket } = request;
  if (request.complete || request.httpVersionMajor !== 1 || !socket?.destroySoon) return;
  if (Object.hasOwn(socket, 'destroySoon')) return;
  let isClosing = false;
  socket.destroySoon = (): void => {
    isClosing = true;
    socket.end();
  };
  stream().finished(request, () => {
    Reflect.deleteProperty(socket, 'destroySoon');
    if (isClosing) socket.destroySoon();
  });
}

/**
 * Drops the rest of a Node request's body. The request is left to flow, so if other code has piped
 * it somewhere, that pipe still gets every chunk and its backpressure sets the pace.
 */
export function discardBody(request: NodeSource): void {
  const dropChunks = { wantsMore: true, receive: () => undefined };
  // A stream does not flow while other code has a `readable` listener on it. In that case a
  // `Puller` moves it along by calling `read`, whenever that code does not.
  const puller =
    request.listenerCount('readable') > 0 ? new Puller(request, dropChunks) : undefined;
  // Removing a pipe leaves the request paused. So we undo any pause, unless there is a `data`
  // listener besides ours, which may be a pipe that is applying backpressure.
  const resumeIfAlone = (): unknown => request.listenerCount('data') > 1 || request.resume();
  request.on('pause', () => void Promise.resolve().then(resumeIfAlone));
  request.on('data', () => puller?.noteChunk());
  // The failed call may have removed its own `readable` listener in this tick. A `resume` in the
  // same tick would make the stream flow despite the other listener, which would miss chunks.
  if (puller) void nextTurn().then(() => request.resume());
  else request.resume();
  if (puller) stream().finished(request, () => puller.stop());
  puller?.pull();
  lingerUntilRead(request);
}

/** Drops the rest of a Fetch request's body, within the limits above, and unlocks the stream. */
export async function discardWebBody(reader: ReadableStreamDefaultReader): Promise<void> {
  const cancel = (): void => void reader.cancel().catch(() => undefined);
  const cancelTimer = callAfter(LONGEST_DISCARD_MILLISECONDS, cancel, false);
  try {
    for (let size = 0; size < MOST_DISCARDED_BYTES; await nextTurn()) {
      const next = await reader.read();
      if (next.done) return;
      size += lengthOf(readBytes('chunk', next.value));
    }
  } finally {
    cancelTimer();
    cancel();
    reader.releaseLock();
  }
}
