// Reads any kind of source for a transfer, and releases it if that fails.
import { clearTimeout, setTimeout } from 'node:timers';
import { lengthOf, readBytes } from '../base/bytes.js';
import { inputChanged } from '../base/errors.js';
import { nextTurn } from '../base/slices.js';
import { isNodeSource, SharedSource } from './node-source.js';
import { isBlob, isStreamed, sizeOfStreamed, type Streamed } from './sources.js';
import { Transfer } from './transfer.js';

/** Takes the bytes, which may change once it has returned. A promise, if any, holds back the next. */
export type Consumer = (bytes: Uint8Array) => Promise<unknown> | undefined;

/** Reads a source to its end. After a failure, which goes to the transfer, it may never settle. */
export type Read = (consume: Consumer) => Promise<void>;

type Fail = (error: unknown) => void;

export interface Opening {
  /** Takes the source's own error, which otherwise goes to the transfer. */
  readonly fail?: Fail;
  /** Whether it will be read in this same tick. */
  readonly isNext?: boolean;
  /** Whether it is the body of a Fetch request. */
  readonly isRequest?: boolean;
}

// Node's own `requestTimeout` bounds the discarding of its requests. These do for a Fetch request.
const MOST_DISCARDED = 256 * 1024 * 1024;
const LONGEST_DISCARD_MILLISECONDS = 10_000;

function readChunk(chunk: unknown): Uint8Array {
  return readBytes('Each chunk of a stream', chunk);
}

/** Cancelling a request's body may take the connection that its answer needs, so that comes last. */
async function discardWebBody(reader: ReadableStreamDefaultReader): Promise<void> {
  const cancel = (): Promise<void> => reader.cancel().catch(() => undefined);
  const timer = setTimeout(() => void cancel(), LONGEST_DISCARD_MILLISECONDS).unref();
  try {
    for (let size = 0; size < MOST_DISCARDED; await nextTurn()) {
      const next = await reader.read();
      if (next.done) return;
      size += lengthOf(readChunk(next.value));
    }
  } finally {
    clearTimeout(timer);
    await cancel();
  }
}

function iteratorOf(source: Streamed, fail: Fail, isRequest: boolean): AsyncIterator<unknown> {
  if (isBlob(source)) return iteratorOf(source.stream(), fail, false);
  if (!('getReader' in source)) return (source as AsyncIterable<unknown>)[Symbol.asyncIterator]();
  // A web stream's own iterator would cancel only after the read in progress.
  const reader = (source as ReadableStream).getReader();
  reader.closed.catch(fail);
  return {
    next: () => reader.read() as Promise<IteratorResult<unknown>>,
    return: () => (isRequest ? discardWebBody(reader) : reader.cancel()) as Promise<never>,
  };
}

function openIterable(source: Streamed, transfer: Transfer, fail: Fail, isRequest: boolean): Read {
  // Streams from npm, such as readable-stream 3's, are heard and closed only through these.
  const emitter = source as Partial<NodeJS.ReadStream>;
  if (typeof emitter.on === 'function' && typeof emitter.destroy === 'function') {
    emitter.on('error', fail);
    transfer.onFailure(() => emitter.destroy?.());
  }
  // A Blob holds nothing open until it is read.
  let iterator = isBlob(source) ? undefined : iteratorOf(source, fail, isRequest);
  transfer.onFailure(() => void Promise.resolve(iterator?.return?.()).catch(() => undefined));
  return async (consume) => {
    transfer.throwIfFailed();
    iterator ??= iteratorOf(source, fail, isRequest);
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
 */
export function openSource(source: Streamed, transfer: Transfer, opening: Opening = {}): Read {
  const { fail = transfer.fail, isNext = false, isRequest = false } = opening;
  try {
    if (!isNodeSource(source)) return openIterable(source, transfer, fail, isRequest);
    const shared = new SharedSource(source, transfer, fail, isNext);
    return (consume) => shared.read((chunk) => consume(readChunk(chunk)));
  } catch (error) {
    transfer.fail(error);
    return () => Promise.resolve().then(() => transfer.throwIfFailed());
  }
}

/** For a call that fails before its transfer starts: does what a later failure would. */
export function releaseSource(source: unknown, error: unknown, isRequest = false): void {
  if (!isStreamed(source)) return;
  const transfer = new Transfer();
  transfer.fail(error);
  openSource(source, transfer, { isRequest });
}
