// Reads any kind of source for a transfer, and releases it if that fails.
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

/** Takes the bytes, which may change once it has returned. A promise, if any, holds back the next. */
export type Consumer = (bytes: Uint8Array) => Promise<unknown> | undefined;

/** Reads a source to its end. After a failure, which goes to the transfer, it may never settle. */
export type Read = (consume: Consumer) => Promise<void>;

type Fail = (error: unknown) => void;

function readChunk(chunk: unknown): Uint8Array {
  return readBytes('Each chunk of a stream', chunk);
}

/** The oldest streams have no `read`, and no encoding that could make a string anything but UTF-8. */
function readOldChunk(chunk: unknown): Uint8Array {
  return typeof chunk === 'string' ? Buffer.from(chunk) : readChunk(chunk);
}

function openStream(source: NodeSource, transfer: Transfer, fail: Fail): Read {
  if (typeof source.resume !== 'function' || typeof source.pause !== 'function') {
    // Only `pipe` can start such a stream.
    const piped = new (stream().PassThrough)();
    source.on('error', fail);
    transfer.onFailure(() => source.destroy?.());
    if (!transfer.hasFailed) source.pipe(piped);
    return openStream(piped as unknown as NodeSource, transfer, fail);
  }
  const shared = new SharedSource(source, transfer, fail);
  transfer.onFailure(() => {
    shared.leave();
    if (isServerRequest(source)) discardBody(source);
    else source.destroy?.();
  });
  const bytesOf = typeof source.read === 'function' ? readChunk : readOldChunk;
  return (consume) => shared.read((chunk) => consume(bytesOf(chunk)));
}

/** A web stream's own iterator would cancel only after the read in progress. */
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
  // It may fail while it waits its turn.
  source.catch(fail);
  return source.iterable({ binary: true })[Symbol.asyncIterator]();
}

function openIterable(source: Streamed, transfer: Transfer, fail: Fail, isRequest: boolean): Read {
  // A Blob holds nothing open until it is read.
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
      const bytes = readChunk(next.value);
      count += lengthOf(bytes);
      await consume(bytes);
    }
    if (count !== (sizeOfStreamed(source) ?? count)) throw inputChanged('changed its size');
  };
}

/**
 * Ties a source to the transfer before its turn comes, so that it is held, its error is heard, and a
 * failure releases it. It never throws, so that the sources after this one get tied too.
 * `fail` takes the source's own error, and `isRequest` says that it is the body of a Fetch request.
 */
export function openSource(
  source: Streamed,
  transfer: Transfer,
  fail: Fail = transfer.fail,
  isRequest = false,
): Read {
  try {
    if (isNodeSource(source)) return openStream(source, transfer, fail);
    return openIterable(source, transfer, fail, isRequest);
  } catch (error) {
    transfer.fail(error);
    return () => Promise.resolve().then(() => transfer.throwIfFailed());
  }
}

/** For a call that fails before its transfer starts: does what a later failure would. */
export function releaseSource(source: unknown, error: unknown, isRequest = false): void {
  if (!isStreamed(source) || isWriteOnly(source)) return;
  const transfer = new Transfer();
  transfer.fail(error);
  openSource(source, transfer, transfer.fail, isRequest);
}
