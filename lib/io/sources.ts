// Bytes that arrive over time: a Blob, a stream, or any async iterable.
import type { Blob } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { isBytes, lengthOf, readBytes, readData } from '../base/bytes.js';
import { closedEarly, inputChanged, wrongValue } from '../base/errors.js';
import type { Transfer } from './transfer.js';

/** The shapes that Node's types and the DOM's have in common. */
interface BlobLike {
  readonly size: number;
  arrayBuffer(): Promise<ArrayBuffer>;
}
interface WebSource {
  getReader(): { releaseLock(): void };
}

/** A Blob, or an async iterable of bytes such as a Node or web stream. */
export type Streamed = BlobLike | AsyncIterable<ArrayBufferView | ArrayBufferLike> | WebSource;

export type Source = Uint8Array | Streamed;

/** Takes the bytes, which may change once it has returned. A promise, if any, holds back the next. */
export type Consumer = (bytes: Uint8Array) => Promise<unknown> | undefined;

/** The shape of any Readable, with what an HTTP message adds. */
type NodeSource = IncomingMessage;

function isBlob(value: object): value is Blob {
  const { [Symbol.toStringTag]: tag, stream } = value as Record<string | symbol, unknown>;
  return (tag === 'Blob' || tag === 'File') && typeof stream === 'function';
}

export function isAsyncIterable(value: object): boolean {
  return typeof (value as AsyncIterable<unknown>)[Symbol.asyncIterator] === 'function';
}

export function isStreamed(value: unknown): value is Streamed {
  return typeof value === 'object' && value !== null && (isAsyncIterable(value) || isBlob(value));
}

export function isNodeSource(source: object): source is NodeSource {
  const { on, pause, readableEnded } = source as Record<string, unknown>;
  return typeof on === 'function' && typeof pause === 'function' && readableEnded !== undefined;
}

export function isServerRequest(source: object): source is IncomingMessage {
  return isNodeSource(source) && typeof source.method === 'string' && 'headers' in source;
}

/** A stream that was read before would pass for empty data. */
export function checkUnread(source: Streamed): Streamed {
  if (isNodeSource(source) ? source.readableEnded : (source as ReadableStream).locked === true) {
    throw wrongValue('The stream has already been read, or is locked to another reader');
  }
  return source;
}

export function readSource(data: unknown): Source {
  return !isBytes(data) && isStreamed(data) ? checkUnread(data) : readData(data);
}

export function sizeOfStreamed(source: Streamed): number | undefined {
  return isBlob(source) ? source.size : undefined;
}

function readChunk(chunk: unknown): Uint8Array {
  return readBytes('Each chunk of a stream', chunk);
}

/** By events, which cost less than iterating, and leave it to us whether to destroy the stream. */
function pumpNodeSource(source: NodeSource, transfer: Transfer, consume: Consumer): Promise<void> {
  return new Promise((resolve) => {
    let pending: Promise<unknown> | undefined;
    const resume = (): unknown => transfer.hasFailed || source.resume();
    const take = (chunk: unknown): void => {
      try {
        pending = consume(readChunk(chunk));
        if (pending === undefined) return;
        source.pause();
        pending.then(resume, transfer.fail);
      } catch (error) {
        transfer.fail(error);
      }
    };
    const closed = (): void => {
      if (!source.readableEnded) transfer.fail(source.errored ?? closedEarly('source'));
    };
    transfer.onFailure(() => source.off('data', take).pause());
    // A stream that was paused in its last chunk still ends at once.
    source.on(
      'end',
      () => void (pending ? pending.then(() => resolve(), transfer.fail) : resolve()),
    );
    source.on('close', closed).on('data', take).resume();
    if (source.destroyed) closed();
  });
}

function iteratorOf(source: Streamed): AsyncIterator<unknown> {
  if (isBlob(source)) return iteratorOf(source.stream());
  if (!('getReader' in source)) return (source as AsyncIterable<unknown>)[Symbol.asyncIterator]();
  // A web stream's own iterator would cancel only after the read in progress.
  const reader = (source as ReadableStream).getReader();
  return {
    next: () => reader.read() as Promise<IteratorResult<unknown>>,
    return: () => reader.cancel() as Promise<never>,
  };
}

function release(iterator: AsyncIterator<unknown>): void {
  Promise.resolve(iterator.return?.()).catch(() => undefined);
}

/**
 * Ties a source to the transfer before its turn comes, so that its error cannot go unheard and a
 * failure releases it. Returns the function that reads it to its end.
 */
export function openSource(
  source: Streamed,
  transfer: Transfer,
  mayDestroy = true,
): (consume: Consumer) => Promise<void> {
  if (isNodeSource(source)) {
    source.on('error', transfer.fail);
    if (mayDestroy) transfer.onFailure(() => source.destroy());
    return (consume) => pumpNodeSource(source, transfer, consume);
  }
  // A Blob holds nothing open until it is read.
  let iterator = isBlob(source) ? undefined : iteratorOf(source);
  transfer.onFailure(() => iterator && release(iterator));
  return async (consume) => {
    iterator ??= iteratorOf(source);
    let count = 0;
    for (let next; !(next = await iterator.next()).done; transfer.throwIfFailed()) {
      transfer.throwIfFailed();
      const bytes = readChunk(next.value);
      count += lengthOf(bytes);
      await consume(bytes);
    }
    if (count !== (sizeOfStreamed(source) ?? count)) throw inputChanged('changed its size');
  };
}
