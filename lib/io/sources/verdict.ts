// Whether a source that is done gave all of its bytes. Several kinds end as usual when they did not.
import type { IncomingHttpHeaders } from 'node:http2';
import { closedEarly } from '../../base/errors.js';
import { recordsItsClose, whenDone, type Done } from '../done.js';
import {
  http2StreamOf,
  isServerRequest,
  statusForbidsBody,
  wasReset,
  type NodeSource,
} from '../http.js';

/** Node's state has no public form of either. */
interface Internals {
  /** A server drops a request's body if the answer is done before anyone has begun to read. */
  readonly _dumped?: boolean;
  readonly _readableState?: { readonly ended?: boolean; readonly endEmitted?: boolean };
}

/** Whether it has emitted `end`. Where a library keeps no `endEmitted`, its `ended` says that. */
export function hasEnded(source: NodeSource & Internals): boolean {
  const state = source._readableState;
  if (state === undefined) return source.readable === false;
  return (state.endEmitted ?? state.ended) === true;
}

/** Returns a test for an HTTP/2 message that was cut short, which is given the bytes that came. */
function watchForReset(source: NodeSource & Internals): (size: number) => boolean {
  const http2 = http2StreamOf(source);
  if (http2 === undefined || isServerRequest(source)) return () => wasReset(http2);
  // A server that has answered in full may stop the upload, which Node also calls an abort.
  let isCut = false;
  http2.on('aborted', () => (isCut = !source._readableState?.ended));
  // After a reset with NO_ERROR only the length tells, and the stream does not keep its headers.
  let length = 0;
  http2.once('response', (headers: IncomingHttpHeaders) => {
    const isHead = http2.sentHeaders?.[':method'] === 'HEAD';
    if (!isHead && !statusForbidsBody(headers[':status']))
      length = Number(headers['content-length']);
  });
  return (size) => isCut || http2.rstCode !== 0 || size < length;
}

/** `counter` has the number of bytes that the source has given. */
export function whenRead(
  source: NodeSource & Internals,
  counter: { size: number },
  done: Done,
): void {
  // HTTP/2 streams, and some from npm, emit `end` when they are destroyed too.
  let isWhole = recordsItsClose(source) && http2StreamOf(source) !== (source as object);
  if (!isWhole) source.prependListener('end', () => (isWhole = !source.destroyed));
  const isReset = watchForReset(source);
  const judge = (): void =>
    done(isWhole && !source._dumped && !isReset(counter.size) ? undefined : closedEarly('source'));
  whenDone(source, 'end', (error) => {
    if (!error) return judge();
    // A stream may close with what is under it, though its last chunks are still to be read.
    const onlyClosed = error.code === 'ERR_STREAM_PREMATURE_CLOSE' && !source.destroyed;
    if (onlyClosed && source._readableState?.ended) source.once('end', judge).once('error', done);
    else done(error);
  });
}
