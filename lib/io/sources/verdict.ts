// Decides whether a Node-style readable stream that is done gave all of its bytes. The `end` event
// does not prove that: an HTTP/2 stream that was reset, a request whose body Node dropped, and some
// libraries' destroyed streams all emit it. shared.ts uses this, so that `readJson`, `writeJson`
// and `writeEncoded` reject on truncated input.
import type { IncomingHttpHeaders } from 'node:http2';
import { closedEarly } from '../../base/errors.js';
import { recordsItsClose, whenDone, type DoneCallback } from '../done.js';
import {
  http2StreamOf,
  isServerRequest,
  statusForbidsBody,
  wasReset,
  type NodeSource,
} from '../http.js';

/** Private state of Node's streams, which we read because it has no public equivalent. */
interface ReadableInternals {
  /**
   * Set when a server has dropped a request's body, which Node does if the response finishes before
   * anyone has begun to read the request.
   */
  readonly _dumped?: boolean;
  readonly _readableState?: { readonly ended?: boolean; readonly endEmitted?: boolean };
}

/**
 * Whether the stream has emitted `end`. In a library whose state has no `endEmitted`, `ended` has
 * that meaning. A stream with no state at all is judged by `readable`.
 */
export function hasEnded(source: NodeSource & ReadableInternals): boolean {
  const state = source._readableState;
  if (state === undefined) return source.readable === false;
  return (state.endEmitted ?? state.ended) === true;
}

/**
 * Starts to watch an HTTP/2 message, and returns a function to call at its end. Given the number of
 * bytes received, that function says whether the message was cut short. For a source that is not
 * HTTP/2, it always says no.
 */
function watchForReset(source: NodeSource & ReadableInternals): (size: number) => boolean {
  const http2 = http2StreamOf(source);
  if (http2 === undefined || isServerRequest(source)) return () => wasReset(http2);
  // The source is a response that a client is reading. A server that has answered in full may stop
  // the upload, which Node also reports as `aborted`. So an abort counts only if it comes before
  // the end of the response.
  let wasAbortedEarly = false;
  http2.on('aborted', () => (wasAbortedEarly = !source._readableState?.ended));
  // After a reset with NO_ERROR, only the Content-Length can show that bytes are missing. The
  // stream does not keep the response's headers, so the length is noted as they arrive.
  let expectedLength = 0;
  http2.once('response', (headers: IncomingHttpHeaders) => {
    const isHead = http2.sentHeaders?.[':method'] === 'HEAD';
    if (!isHead && !statusForbidsBody(headers[':status']))
      expectedLength = Number(headers['content-length']);
  });
  return (size) => wasAbortedEarly || http2.rstCode !== 0 || size < expectedLength;
}

/**
 * Calls `done` when the source is done, with an error if it failed or was cut short. The caller
 * keeps `counter.size` at the number of bytes that it has received from the source.
 */
export function whenSourceDone(
  source: NodeSource & ReadableInternals,
  counter: { size: number },
  done: DoneCallback,
): void {
  // HTTP/2 streams, and some streams from npm, also emit `end` when they are destroyed. For those,
  // `end` counts only if the stream was not destroyed at that moment. Our listener goes first,
  // before another can destroy the stream in response to a normal end.
  let endedNormally = recordsItsClose(source) && http2StreamOf(source) !== (source as object);
  if (!endedNormally) source.prependListener('end', () => (endedNormally = !source.destroyed));
  const isTruncated = watchForReset(source);
  const reportOutcome = (): void =>
    done(
      endedNormally && !source._dumped && !isTruncated(counter.size)
        ? undefined
        : closedEarly('source'),
    );
  whenDone(source, 'end', (error) => {
    if (!error) return reportOutcome();
    // An HTTP/2 request, for example, closes with the stream under it, while its last chunks are
    // still buffered. `finished` calls that premature, but all the data came, so we wait for `end`.
    const onlyClosed = error.code === 'ERR_STREAM_PREMATURE_CLOSE' && !source.destroyed;
    if (onlyClosed && source._readableState?.ended)
      source.once('end', reportOutcome).once('error', done);
    else done(error);
  });
}
