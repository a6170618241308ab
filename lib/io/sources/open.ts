// Reads any kind of streamed source (a Blob, a FileHandle, a Node-style or web stream, or an async iterable)
// through one interface, with backpressure. The code that writes Base64 fields and the code that
// reads JSON bodies both call `openSource`.
//
// "The call" is one call of a public function, such as `readJson` or `writeJson`. Each source is
// tied to its `Transfer`, which tracks whether the call has failed. If it fails, the source is
// released: destroyed or cancelled, or drained if it is a server's request.
import { Buffer } from 'node:buffer';
import type { FileHandle } from 'node:fs/promises';
import { stream } from '../../base/builtins.js';
import { lengthOf, readBytes, type Characters } from '../../base/bytes.js';
import { inputChanged } from '../../base/errors.js';
import { isServerRequest, type NodeSource } from '../http.js';
import { Transfer } from '../transfer.js';
import { discardBody, discardWebBody } from './discard.js';
import { fixedExtentOf, readAhead } from './file.js';
import {
  isBlob,
  isFileHandle,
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
export type Consumer<Chunk = Uint8Array> = (chunk: Chunk) => Promise<unknown> | undefined;

/**
 * Reads an opened source to its end, and passes each chunk to `consume`. After a failure, which
 * goes to the transfer, the promise may never settle.
 */
export type Read<Chunk = Uint8Array> = (consume: Consumer<Chunk>) => Promise<void>;

type Fail = (error: unknown) => void;

/** Checks a chunk of a source, and returns it in the form that the consumer takes. */
export type ChunkReader<Chunk> = (chunk: unknown) => Chunk;

/** The `ChunkReader` for binary data. */
export function bytesOfChunk(chunk: unknown): Uint8Array {
  return readBytes('Each chunk of a stream', chunk);
}

/** The `ChunkReader` for Base64 text, which may also come as strings. */
export function textOfChunk(chunk: unknown): Characters {
  return typeof chunk === 'string' ? chunk : bytesOfChunk(chunk);
}

/**
 * Turns a string into bytes, for the oldest streams, such as form-data's. Those have no `read` method,
 * and no encoding setting that could make a string anything but UTF-8.
 */
function fromLegacyChunk(chunk: unknown): unknown {
  return typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
}

/** Opens a Node-style stream. `SharedSource` reads it, since other code may be using it too. */
function openNodeStream(source: NodeSource, transfer: Transfer, fail: Fail): Read<unknown> {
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
  if (typeof source.read === 'function') return (consume) => shared.read(consume);
  return (consume) => shared.read((chunk) => consume(fromLegacyChunk(chunk)));
}

/** Opens a FileHandle, which is closed after its last byte, or when the call fails. */
function openFileHandle(file: FileHandle, transfer: Transfer): Read<unknown> {
  transfer.onFailure(() => void file.close().catch(() => undefined));
  return async (consume) => {
    const extent = await fixedExtentOf(file);
    await readAhead(file, extent, extent.isRegular ? 0 : null, transfer, consume);
    await file.close();
  };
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
function openIterable(
  source: Streamed,
  transfer: Transfer,
  fail: Fail,
  isRequest: boolean,
): Read<unknown> {
  // A Blob holds nothing open until it is read, so its stream is created only then.
  let iterator = isBlob(source) ? undefined : iteratorOf(source, fail, isRequest);
  transfer.onFailure(() => void Promise.resolve(iterator?.return?.()).catch(() => undefined));
  return async (consume) => {
    transfer.throwIfFailed();
    iterator ??= iteratorOf((source as Blob).stream(), fail, false);
    const size = sizeOfStreamed(source);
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
      if (size !== undefined) count += lengthOf(bytesOfChunk(next.value));
      await consume(next.value);
    }
    if (count !== (size ?? 0)) throw inputChanged('changed its size');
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
export function openSource<Chunk>(
  source: Streamed,
  transfer: Transfer,
  readChunk: ChunkReader<Chunk>,
  fail: Fail = transfer.fail,
  isRequest = false,
): Read<Chunk> {
  try {
    let read: Read<unknown>;
    if (isFileHandle(source)) read = openFileHandle(source, transfer);
    else if (isNodeSource(source)) read = openNodeStream(source, transfer, fail);
    else read = openIterable(source, transfer, fail, isRequest);
    return (consume) => read((chunk) => consume(readChunk(chunk)));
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
  openSource(source, transfer, bytesOfChunk, transfer.fail, isRequest);
}
