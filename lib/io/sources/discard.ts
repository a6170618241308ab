// Reads the rest of a request that was refused. Destroying or cancelling it would take the connection
// that its answer needs.
import { stream } from '../../base/builtins.js';
import { lengthOf, readBytes } from '../../base/bytes.js';
import { callAfter, nextTurn } from '../../base/timers.js';
import type { NodeSource } from '../http.js';
import { Puller } from './puller.js';

// Node's own `requestTimeout` bounds the discarding of its requests. These do for a Fetch request.
const MOST_DISCARDED = 256 * 1024 * 1024;
const LONGEST_DISCARD_MILLISECONDS = 10_000;

/**
 * After an answer with `Connection: close`, Node drops the socket. If the client is still sending,
 * that resets the connection and loses the answer, so we close in stages (RFC 9112, section 9.6).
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

/** It is left to flow, so that a pipe that shares it sets the pace. */
export function discardBody(request: NodeSource): void {
  const nobody = { wantsMore: true, receive: () => undefined };
  // Another `readable` listener keeps it from flowing.
  const puller = request.listenerCount('readable') > 0 ? new Puller(request, nobody) : undefined;
  // A pipe that is taken away leaves it paused.
  const resumeIfAlone = (): unknown => request.listenerCount('data') > 1 || request.resume();
  request.on('pause', () => void Promise.resolve().then(resumeIfAlone));
  request.on('data', () => puller?.noteChunk());
  // In the tick in which our own `readable` listener went, `resume` would make it flow past the other's.
  if (puller) void nextTurn().then(() => request.resume());
  else request.resume();
  if (puller) stream().finished(request, () => puller.stop());
  puller?.pull();
  lingerUntilRead(request);
}

export async function discardWebBody(reader: ReadableStreamDefaultReader): Promise<void> {
  const cancel = (): void => void reader.cancel().catch(() => undefined);
  const stopWaiting = callAfter(LONGEST_DISCARD_MILLISECONDS, cancel, false);
  try {
    for (let size = 0; size < MOST_DISCARDED; await nextTurn()) {
      const next = await reader.read();
      if (next.done) return;
      size += lengthOf(readBytes('chunk', next.value));
    }
  } finally {
    stopWaiting();
    cancel();
    reader.releaseLock();
  }
}
