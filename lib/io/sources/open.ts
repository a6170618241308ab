// Reads any kind of streamed source (a Blob, a Node-style or web stream, or an async iterable)
// through one interface, with backpressure. The code that writes Base64 fields and the code that
// reads JSON bodies both call `openSource`.
//
// "The call" is one call of a public function, such as `readJson` or `writeJson`. Each source is
// tied to its `Transfer`, which tracks whether the call has failed. If it fails, the source is
// released: destroyed or cancelled, or drained if it is a server's request.
import { Buffer } from 'node:buffer';
import { stream } from '../../base/builtins.js';
import { lengthOf, readBytes } from '../../base/bytes.js';
import { inputChanged } from '../../base/errors.js';
import { isServerRequest, type NodeSource } from '../http.js';
import { Transfer } from '../transfer.js';
import { discardBody, discardWebBody } from './discard.js';
import {
  isBlob,
  isNodeSource,
  isStreamed,
  isSubprocess,
  isWriteOnly,
  sizeOfStreamed,
  webSourceOf,
  type Streamed,
} from './kinds.js';
import { SharedSource } from './shared.js';

/**
 * Receives each chunk of a source. To apply backpressure it returns a promise, and the next chunk
 * waits for that. The bytes may change once the consumer has finished, so it must not keep them.
 */
export type Consumer = (bytes: Uint8Array) => Promise<unknown> | undefined;

/**
 * Reads an opened source to its end, and passes each chunk to `consume`. After a failure, which
 * goes to the transfer, the promise may never settle.
 */
export type Read = (consume: Consumer) => Promise<void>;

type Fail = (error: unknown) => void;

function bytesOfChunk(chunk: unknown): Uint8Array {
  return readBytes('Each chunk of a stream', chunk);
}

/**
 * Also accepts a string, for the oldest streams, such as form-data's. Those have no `read` method,
 * and no encoding setting that could make a string anything but UTF-8.
 */
function bytesOfLegacyChunk(chunk: unknown): Uint8Array {
  return typeof chunk === 'string' ? Buffer.from(chunk) : bytesOfChunk(chunk);
}

/** Opens a Node-style stream. `SharedSource` reads it, since other code may be using it too. */
function openNodeStream(source: NodeSource, transfer: Transfer, fail: Fail): Read {
  if (typeof source.resume !== 'function' || typeof source.pause !== 'function') {
    // Only `pipe` can start a stream that lacks these methods, so we read it through a PassThrough.
    const piped = new (stream().PassThrough)();
    source.on('error', fail);
    transfer.onFailure(() => source.destroy?.());
    if (!transfer.hasFailed) source.pipe(piped);
    return openNodeStream(piped as unknown as NodeSource, transfer, fail);
  }
  const shared = new SharedSource(source, transfer, fail);
  transfer.onFailure(() => {
    shared.abandon();
    if (isServerRequest(source)) discardBody(source);
    else source.destroy?.();
  });
  const bytesOf = typeof source.read === 'function' ? bytesOfChunk : bytesOfLegacyChunk;
  return (consume) => shared.read((chunk) => consume(bytesOf(chunk)));
}

/**
 * Returns an iterator over a web stream, whose `return` cancels the stream at once. The stream's
 * own iterator would cancel only after the read in progress had finished. The body of a Fetch
 * request is drained first, because cancelling it may close the connection that the response needs.
 */
function webIteratorOf(
  source: ReadableStream,
  fail: Fail,
  isRequest: boolean,
): AsyncIterator<unknown> {
  const reader = source.getReader();
  reader.closed.catch(fail);
  return {
    async next(): Promise<IteratorResult<unknown>> {
      const next = await reader.read();
      if (next.done) reader.releaseLock();
      return next as IteratorResult<unknown>;
    },
    return(): never {
      if (isRequest) return discardWebBody(reader) as never;
      const cancelling = reader.cancel();
      reader.releaseLock();
      return cancelling as never;
    },
  };
}

function iteratorOf(source: Streamed, fail: Fail, isRequest: boolean): AsyncIterator<unknown> {
  const web = webSourceOf(source);
  if (web !== undefined) return webIteratorOf(web, fail, isRequest);
  if (!isSubprocess(source)) return (source as AsyncIterable<unknown>)[Symbol.asyncIterator]();
  // An execa subprocess is also a promise, and may reject before we start to read it.
  source.catch(fail);
  return source.iterable({ binary: true })[Symbol.asyncIterator]();
}

/** Opens a source that is read by iteration: a web stream, a Blob or any other async iterable. */
function openIterable(source: Streamed, transfer: Transfer, fail: Fail, isRequest: boolean): Read {
  // A Blob holds nothing open until it is read, so its stream is created only then.
  let iterator = isBlob(source) ? undefined : iteratorOf(source, fail, isRequest);
  transfer.onFailure(() => void Promise.resolve(iterator?.return?.()).catch(() => undefined));
  return async (consume) => {
    transfer.throwIfFailed();
    iterator ??= iteratorOf((source as Blob).stream(), fail, false);
    let count = 0;
    for (; ; transfer.throwIfFailed()) {
      let next;
      try {
        next = await iterator.next();
      } catch (error) {
        fail(error);
        throw error;
      }
      transfer.throwIfFailed();
      if (next.done) break;
      const bytes = bytesOfChunk(next.value);
      count += lengthOf(bytes);
      await consume(bytes);
    }
    if (count !== (sizeOfStreamed(source) ?? count)) throw inputChanged('changed its size');
  };
}

/**
 * Ties `source` to the transfer, and returns the function that reads it. A call opens all of its
 * sources before it reads the first. That way each stream is held back until its turn, its errors
 * are noticed meanwhile, and a failure of the call releases it.
 *
 * This never throws, so that the sources after this one get opened too. `fail` receives the
 * source's own errors, and `isRequest` says that the source is the body of a Fetch request.
 */
export function openSource(
  source: Streamed,
  transfer: Transfer,
  fail: Fail = transfer.fail,
  isRequest = false,
): Read {
  try {
    if (isNodeSource(source)) return openNodeStream(source, transfer, fail);
    return openIterable(source, transfer, fail, isRequest);
  } catch (error) {
    transfer.fail(error);
    return () => Promise.resolve().then(() => transfer.throwIfFailed());
  }
}

/**
 * Releases `source` as a failed transfer would, for a call that fails before its transfer starts or
 * that will not read the source. Any value that is not a readable source is ignored.
 */
export function releaseSource(source: unknown, error: unknown, isRequest = false): void {
  if (!isStreamed(source) || isWriteOnly(source)) return;
  const transfer = new Transfer();
  transfer.fail(error);
  openSource(source, transfer, transfer.fail, isRequest);
}
